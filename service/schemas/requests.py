"""The body of each POST route."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    Discriminator,
    Field,
    ModelWrapValidatorHandler,
    SkipValidation,
    Tag,
    model_validator,
)

from ..core.messages import Message, option
from ..core.parameters import SIGMA, SIGMA_RANGE, Solver
from ..core.series import Target
from .base import Day, Request, invalid
from .interval import GenerationInterval
from .scenario import ScenarioOptions
from .series import Name, Population, SentSeries, SeriesInput, SeriesOptions, Threshold
from .surveillance import SurveillanceOptions

Model = Literal["auto", "ebt", "art", "sir"]
Detail = Literal["full", "chart", "brief"]
HIGHEST_RT = 30
MOST_SAMPLES = 500
_MOST_GROUPS = 500
_MOST_OVERRIDES = 10_000
Level = Annotated[float, Field(gt=0, lt=1)]
People = Annotated[float, Field(ge=0, le=1e15)]
Reproduction = Annotated[float, Field(ge=0, le=HIGHEST_RT)]
_SERIES_ONLY = tuple(name for name in SeriesOptions.model_fields if name != "horizon")


class IntervalRequest(Request):
    generation_interval: GenerationInterval


class _WithInterval(SeriesOptions):
    generation_interval: GenerationInterval | None = None
    """Rt and scenarios depend on it. By default it is that of the disease which `group` or `label`
    names, and else that of SARS, with a warning."""


class WithPopulation(_WithInterval):
    population: Population | None = None
    """The place's population. SIR needs it, and no forecast of a count goes above it."""


class ForecastOptions(SurveillanceOptions, WithPopulation):
    model: Model = "auto"
    """`auto` is the learned engine, which scores best; the others follow one paper's curve."""
    quantiles: list[Level] | None = Field(None, max_length=199)
    """The quantile levels to add to each forecast row, in this order."""
    samples: int | None = Field(None, ge=0, le=MOST_SAMPLES)
    """Return this many of the sample paths."""
    capacity: Threshold | None = None
    """A threshold in the target's unit, such as beds or an alert level."""
    label: Name | None = None
    """What the values measure, such as "patients in hospital", for sentences and tables."""
    detail: Detail = "full"
    """`chart` is faster, and `models` are all null. With `brief`, `observed` is empty too."""
    reference_date: Day | None = None
    """For forecast hubs: the step that holds this date is the first step of `horizon`."""
    scenario: ScenarioOptions | None = None
    """What if transmission changes? It adds `scenario` to the answer."""


class ForecastRequest(ForecastOptions):
    series: SentSeries


class GroupOptions(SurveillanceOptions):
    """One group's own settings. Each wins over the batch's option of the same name."""

    generation_interval: GenerationInterval | None = None
    label: Name | None = None
    capacity: Threshold | None = None
    """A series' own capacity wins over it."""
    population: Population | None = None
    """A series' own population wins over it."""
    scenario: ScenarioOptions | None = None
    target: Target | None = None
    model: Model = "auto"
    repair: bool = True
    missing: Literal["unknown", "zero"] = "unknown"
    incomplete_steps: int = Field(0, ge=0, le=366)
    max_delay: int | None = Field(None, ge=0, le=366)


Groups = Annotated[dict[Name, GroupOptions], Field(max_length=_MOST_GROUPS)]


class Override(Request):
    """Figures that win over those in a batch's series, or in their file. Later entries win."""

    location: Name | None = None
    """Without it, the entry applies to every place. It may also name a sum."""
    group: Name | None = None
    """Without it, the entry applies to every group."""
    capacity: Threshold | None = None
    """Null removes the series' own capacity."""
    population: Population | None = None

    @model_validator(mode="wrap")
    @classmethod
    def _keeps_null(cls, data: Any, check: ModelWrapValidatorHandler[Self]) -> Self:
        """In every other request, null is the same as a field that was left out."""
        override = check(data)
        if isinstance(data, dict) and "capacity" in data:
            override.model_fields_set.add("capacity")
        return override


class BatchRequest(ForecastOptions):
    locations: list[SkipValidation[SeriesInput]] = Field(min_length=1)
    """Each is checked on its own, so that a bad one spoils no other."""
    together: bool = False
    """The places of a group inform each other, and path k of every place is the same future."""
    sum_as: Name | None = None
    """For each group, add a result with this `location`: the sum of its places. Implies
    `together`."""
    combine_as: Name | None = None
    """For each place, add a result with this `group`: the sum of its groups, such as all
    respiratory admissions, with their `split`. Implies `together`."""
    groups: Groups | None = None
    """Settings for the series of each group, and for the results of `combine_as` under its name."""
    overrides: list[Override] | None = Field(None, max_length=_MOST_OVERRIDES)
    """Capacities and populations to use in place of those in the series, or in their file."""

    @property
    def is_joint(self) -> bool:
        return self.together or bool(self.sum_as or self.combine_as)


class InflexionPoint(Request):
    date: Day
    value: float = Field(gt=0, le=1e15)
    """F, the count on that date."""
    slope: float = Field(ge=1e-9, le=1e15)
    """G, the rise from the day before."""


def _number_or_other(value: Any) -> str:
    return "<other>" if isinstance(value, list) or value == "fit" else "<number>"


class EbtRequest(SeriesOptions):
    series: SentSeries | None = None
    inflexion: InflexionPoint | None = None
    """In place of a series: the three numbers that the paper's rule needs."""
    method: Literal["fit", "paper"] = "fit"
    """Fit the curve to the latest reports, or apply the paper's rule to the inflexion."""
    inflexion_date: Day | None = None
    """The date of the fastest rise. By default it is found in the series."""
    sigma: Annotated[
        Annotated[float, Field(ge=SIGMA_RANGE[0], le=SIGMA_RANGE[1]), Tag("<number>")]
        | Annotated[Literal["fit"], Tag("<other>")],
        Discriminator(_number_or_other),
    ] = SIGMA
    """The curve's width. `fit` is least squares with the start, peak date and height held fixed."""
    start_date: Day | None = None
    """With `sigma: "fit"`, the start to hold fixed. Default: the model's own."""

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        self.require_one_of("series", "inflexion")
        if self.sigma != "fit":
            self.forbid("start_date", when=Message("without `sigma=fit`"))
        if self.series is None:
            self.forbid("inflexion_date", *_SERIES_ONLY, when="without a series")
        if self.sigma == "fit" or (self.method == "fit" and "method" in self.model_fields_set):
            self.require("series", when="for a fit")
        return self


class ArtParameters(Request):
    equilibrium_fraction: float | None = Field(None, ge=1e-6, le=1 - 1e-6)
    """x_e, the share of the pool that is infected in the end."""
    equilibrium_ratio: float | None = Field(None, ge=1e-6, le=1e6)
    """r_e = x_e / (1 − x_e), in place of x_e."""
    relaxation_days: float = Field(ge=0.1, le=10_000)
    """τ, the days in which the affinity falls by a factor of e."""
    pool: Population
    """N₀, the people whom this wave can reach."""
    start: Day
    initial_cases: float = Field(1, ge=1e-6, le=1e15)
    """Cumulative cases on the start date."""

    @property
    def fraction(self) -> float:
        ratio = self.equilibrium_ratio or 0
        return self.equilibrium_fraction or ratio / (1 + ratio)

    @model_validator(mode="after")
    def _can_grow(self) -> Self:
        self.require_one_of("equilibrium_fraction", "equilibrium_ratio")
        if self.initial_cases >= (final_size := self.fraction * self.pool):
            raise invalid(
                Message(
                    "`initial_cases` must be below the final size, {size:.6g}.", size=final_size
                )
            )
        return self


class ArtRequest(SeriesOptions):
    series: SentSeries | None = None
    parameters: ArtParameters | None = None
    """The parameters to simulate, in place of a series."""
    wave_start: Day | None = None
    """Fit the cases from this date on. Default: the start of the current wave."""

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        self.require_one_of("series", "parameters")
        if self.series is None:
            self.forbid("wave_start", *_SERIES_ONLY, when="without a series")
        return self


class GrowthSpan(Request):
    start: Day = Field(alias="from")
    end: Day = Field(alias="to")


class PeriodOptions(_WithInterval):
    period_start: Day | None = None
    """The first day of the first period. By default the last one ends on the last report."""
    period_days: int = Field(14, ge=1, le=365)
    restore_growth: GrowthSpan | None = None
    """Up to `to`, replace sparse reports by exponential growth through these two dates' totals."""


_PERIODS_ONLY = ("period_start", "period_days", "restore_growth")


class RtRequest(PeriodOptions):
    series: SentSeries
    method: Literal["cori", "paper"] = "cori"
    """`cori` works on new cases, and `paper`, the method of the MaxEnt paper, on active cases."""
    window: int = Field(7, ge=1, le=365)
    """Days over which Cori's method takes R to be constant."""

    @model_validator(mode="after")
    def _has_the_options_of_its_method(self) -> Self:
        others = _PERIODS_ONLY if self.method == "cori" else ("window",)
        self.forbid(*others, when=Message("with {chosen}", chosen=option("method", self.method)))
        return self


class RtStep(Request):
    start: Day = Field(alias="from")
    """The first day whose change follows this R."""
    value: Reproduction


class Scenario(Request):
    name: Name
    start: Day = Field(alias="from")
    """The first day whose change follows the altered R."""
    rt_factor: float = Field(ge=0, le=10)
    """R is multiplied by it, so 0.7 cuts transmission by 30%."""


class SirRequest(PeriodOptions):
    population: Population
    infectious_days: float | None = Field(None, ge=1, le=365)
    """τ, the days for which a case is infectious. By default it is the generation interval's mean,
    with a warning."""
    solver: Solver = "rk4"
    """`euler` takes the paper's daily steps."""
    series: SentSeries | None = None
    rt_future: Literal["constant", "decay"] = "constant"
    """With a series: keep the last period's R, or continue the fall of ln R."""
    start: Day | None = None
    """The first day of a run without a series. It needs `active` and `rt`."""
    active: People | None = None
    removed: People = 0
    rt: (
        Annotated[
            Annotated[Reproduction, Tag("<number>")]
            | Annotated[list[RtStep], Field(min_length=1, max_length=1000), Tag("<other>")],
            Discriminator(_number_or_other),
        ]
        | None
    ) = None
    """R as one number, or as a list of the dates on which it changes."""
    scenarios: list[Scenario] = Field(default_factory=list, max_length=1000)

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        self.require_one_of("series", "start")
        if self.series is None:
            self.require("active", "rt", when=Message("with `start`"))
            self.forbid("rt_future", *_PERIODS_ONLY, *_SERIES_ONLY, when="without a series")
        else:
            self.forbid("active", "removed", "rt", when="with a series")
        return self
