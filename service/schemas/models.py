"""The responses of the models' own routes. Dates are ISO strings."""

from typing import Annotated, Literal

from pydantic import Field
from typing_extensions import TypedDict

from ..core.notices import Notice
from ..core.parameters import Verdict
from .estimates import DateEstimate, Estimate, documented

# Each paper's curve answers an "if". People read it under this name, and not as a rival forecast.
CONDITIONS = {
    "ebt": "If strong control holds",
    "art": "If the wave relaxes to its equilibrium",
    "sir": "If Rt stays as it is",
}


@documented
class InflexionCandidate(TypedDict):
    date: str
    slope: float
    """The rise per day."""
    verdict: Verdict
    """A rise that was not `chosen` was `slower`, a lone `late_report`, or at the `series_start`."""


class EbtInflexion(TypedDict):
    date: str
    value: float
    slope: float


@documented
class EbtPoint(TypedDict):
    date: str
    value: float
    growth_rate: float
    """α(t), per day."""


class Conditional(TypedDict):
    """A paper's curve holds only under a condition, so it is no rival to the forecast."""

    # A class that inherits a field does not inherit its docstring.
    condition: Annotated[str, Field(description="The name under which to show it to people.")]
    summary: Annotated[str, Field(description="What follows under that condition, in words.")]


@documented
class PeakRange(TypedDict):
    """The ranges come from how far the fit was wrong on earlier waves at the same stage."""

    date: DateEstimate
    value: Estimate


@documented
class EbtResult(Conditional):
    is_too_early: bool
    """The range of the peak is too wide to act on. Show none of these figures to people."""
    peak_range: PeakRange | None
    """Null once the peak is past, and unless the curve is the default fit to a series."""
    method: Literal["fit", "paper"]
    sigma: float
    inflexion: EbtInflexion
    """With `paper`, the rule's F and G; with `fit`, the fitted curve's own."""
    candidates: list[InflexionCandidate]
    """The fast rises found in the series' current wave."""
    days_to_inflexion: float
    """The paper's L, counted from the start."""
    days_to_peak: float
    """The paper's D, counted from the start."""
    start_date: str
    peak_date: str
    peak_value: float
    end_date: str
    """When the curve is down to 1% of its value at the inflexion."""
    entropy: float
    curve: list[EbtPoint]
    warnings: list[Notice]


class HerdImmunity(TypedDict):
    """The threshold as a share of the pool: ART's x_e, and SIR's with R₀ = r_e."""

    art: float
    sir: float


class ArtPoint(TypedDict):
    date: str
    cumulative_cases: float
    new_cases: float
    affinity: float


@documented
class ArtResult(Conditional):
    is_too_early: bool
    """The final size is not yet known. Show none of these figures to people."""
    equilibrium_fraction: Estimate
    """x_e: a share of the fitted pool, never of a country."""
    equilibrium_ratio: Estimate
    """The paper's r_e = x_e / (1 − x_e), which plays the part of R₀."""
    relaxation_days: Estimate
    """The paper's τ, the time in which the affinity falls by a factor of e."""
    final_size: Estimate
    """This wave's cases in the end, on top of `cases_before`. The ranges come from how far
    the fit was wrong on earlier waves at the same stage."""
    cases_before: float
    """The total from which this wave started."""
    pool: float
    """The paper's N₀, the people whom this wave can reach. It is fitted, and is no census."""
    peak_date: str
    """The date on which new cases are highest."""
    peak_fraction: float
    """The infected share of the pool, x, at the peak."""
    peak_rate: float
    """Cases a day at the peak."""
    herd_immunity: HerdImmunity
    fit_error: float | None
    """Root mean square error of the total, as a share of the wave's cases; null in a simulation."""
    curve: list[ArtPoint]
    warnings: list[Notice]


@documented
class IntervalResult(TypedDict):
    """For MaxEnt, p(τ) = α exp(−βτ − γ(τ − mean)²); otherwise α, β and γ are null."""

    alpha: float | None
    beta: float | None
    gamma: float | None
    mean: float
    sd: float
    entropy: float
    """In nats: of the density for MaxEnt, else of the pmf."""
    pmf: list[float]
    """Element 0 is day 0."""
    warnings: list[Notice]


class CoriPoint(Estimate):
    date: str
    mean: float
    probability_above_1: float


class PaperPoint(TypedDict):
    date: str
    mean: float


@documented
class Period(TypedDict):
    start: str
    end: str
    rt: float
    reduction: float | None
    """The fall from the period before, as a share of it."""


@documented
class RtResult(TypedDict):
    method: Literal["cori", "paper"]
    rt: list[CoriPoint] | list[PaperPoint]
    """Dated by the window's last day. Days without a basis are left out."""
    periods: list[Period]
    """Empty with `cori`."""
    warnings: list[Notice]


class SirPoint(TypedDict):
    date: str
    susceptible: float
    active: float
    removed: float
    new_cases: float
    rt: float


@documented
class SirRun(TypedDict):
    curve: list[SirPoint]
    """Daily, from the start day to the horizon."""
    peak_date: str
    """When active cases are highest, from the start day on. It may lie beyond the horizon."""
    peak_value: float
    end_date: str | None
    """When active cases round to 0; null if not within two years."""


class SirScenario(SirRun):
    name: str


class SirPeriod(Period):
    projected: bool


@documented
class SirResult(Conditional, SirRun):
    infectious_days: float
    periods: list[SirPeriod]
    """R as estimated and then projected, or as given."""
    decay_r_squared: float | None
    """How well a line fits ln R. Null unless `rt_future` is `decay`."""
    scenarios: list[SirScenario]
    warnings: list[Notice]
