"""Turn a generation interval, in any of the forms that a request may give, into one pmf."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ...core.arrays import Floats
from ...core.messages import Message, Text
from ...core.notices import Notice, counted, notice
from ...core.parameters import LONGEST_DAYS
from ...core.series_data import SeriesData
from ...errors import InflexionError, refusal
from ...schemas.interval import GenerationInterval, Preset
from ...schemas.models import IntervalResult
from ...schemas.series import SeriesInput
from . import maxent
from .disease_names import preset_named_in
from .presets import PRESETS

_FIELD = "generation_interval"
_LEAST_SD = 0.01
_PMF_TOLERANCE = 0.01  # published tables are rounded, and EpiEstim takes them as they are


@dataclass(frozen=True)
class Interval:
    pmf: Floats
    mean: float
    sd: float
    density: maxent.Density | None
    notices: list[Notice]
    is_assumed: bool = False
    """Nothing told the disease, so this is the interval of SARS."""

    def from_day_one(self) -> "Interval":
        """Drop day 0, since in Cori's method a day's cases cannot cause each other."""
        if self.pmf[0] == 0:
            return self
        share = self.pmf[0] / self.pmf.sum()
        message = (
            f"The generation interval has {share:.1%} of its weight on day 0, which Cori's method "
            "cannot use. It was shared among the other days. If your first element is day 1, put "
            "a 0 before it."
        )
        pmf = np.concatenate([[0], self.pmf[1:] / self.pmf[1:].sum()])
        return replace(self, pmf=pmf, notices=[*self.notices, _adjusted(message)])


def describe(sent: GenerationInterval) -> IntervalResult:
    interval = resolve(sent)
    density = interval.density
    return {
        "alpha": density.alpha if density else None,
        "beta": density.beta if density else None,
        "gamma": density.gamma if density else None,
        "mean": interval.mean,
        "sd": interval.sd,
        "entropy": density.entropy if density else maxent.pmf_entropy(interval.pmf),
        "pmf": interval.pmf.tolist(),
        "warnings": interval.from_day_one().notices,
    }


def resolve(sent: GenerationInterval | None, *names: str | None) -> Interval:
    """Return the interval that was sent, or else that of the first name that tells a disease."""
    if sent is not None:
        return _as_sent(sent)
    return _by_default(next(filter(None, map(preset_named_in, filter(None, names))), None))


def names_of(series: SeriesInput | SeriesData | None) -> tuple[str | None, ...]:
    """Return the names that may tell a series' disease."""
    return (series.group, series.label) if series else ()


@cache
def _by_default(named: Preset | None) -> Interval:
    interval = _as_sent(GenerationInterval(preset=named or "sars"))
    if named:
        message = Message(
            "The generation interval was chosen by the name: {disease} (mean {mean} days).",
            "Set `generation_interval` to use another.",
            disease=PRESETS[named].title,
            mean=interval.mean,
        )
        said = notice("generation_interval_from_name", message, audience="sender")
    else:
        message = Message(
            "The disease is not known, so the generation interval of SARS (mean {mean} days) was "
            "assumed. Rt and scenarios depend on it.",
            "Set `generation_interval` to the one for your disease.",
            mean=interval.mean,
        )
        said = notice("assumed_generation_interval", message)
    return replace(interval, notices=[said], is_assumed=named is None)


def _as_sent(sent: GenerationInterval) -> Interval:
    if sent.preset == "paper":
        printed = maxent.as_printed()
        return Interval(printed.pmf, PRESETS["paper"].mean, PRESETS["paper"].sd, printed, [])
    if sent.pmf is not None:
        return _given(np.array(sent.pmf))
    notices: list[Notice] = []
    family = sent.family
    if sent.preset:
        published = PRESETS[sent.preset]
        mean, sd = published.mean, published.sd
        family = family if "family" in sent.model_fields_set else published.family
    elif sent.samples is not None:
        mean, sd = _moments_of(np.array(sent.samples), notices)
    else:
        mean, sd = sent.mean or 0, sent.sd or 0
    if sd < _LEAST_SD:
        message = "The intervals must vary: give an sd above 0, such as half of the mean."
        field = f"{_FIELD}.sd" if sent.mean else _FIELD
        raise refusal("invalid_generation_interval", field, message)
    if sent.max_days and sent.max_days <= mean:
        raise _refused(Message("`max_days` must be above the mean, {mean:.4g}.", mean=mean))
    build = _gamma if family == "gamma" else _maxent
    return build(mean, sd, sent.max_days, notices)


def _moments_of(samples: Floats, notices: list[Notice]) -> tuple[float, float]:
    kept = samples[samples >= 0]
    if len(kept) < 2 or kept.mean() < 0.5:
        raise _refused(
            "Give at least two samples that are not negative, with a mean of 0.5 or more."
        )
    if dropped := len(samples) - len(kept):
        message = (
            f"Left out {counted(dropped, 'negative sample')}: a generation interval cannot be "
            "negative, though a serial interval can. This lengthens the mean."
        )
        notices.append(_adjusted(message))
    return float(kept.mean()), float(kept.std(ddof=1))


def _maxent(mean: float, sd: float, max_days: int | None, notices: list[Notice]) -> Interval:
    if max_days is None and sd > mean:
        max_days = min(math.ceil(mean + max(6 * sd, 2 * sd**2 / mean)), LONGEST_DAYS)
        message = Message(
            "With an sd above the mean there is no density of most entropy on [0, ∞), so "
            "intervals were bounded at {days} days.",
            "Set `max_days` to choose the bound.",
            days=max_days,
        )
        notices = [*notices, notice("bounded_support", message)]
    try:
        density = maxent.solve(mean, sd, max_days)
    except maxent.NoSolutionError:
        problem = Message(
            "No density on 0 to {days} days has a mean of {mean:.4g} and an sd of {sd:.4g}.",
            "Raise `max_days` or lower the sd.",
            days=max_days,
            mean=mean,
            sd=sd,
        )
        raise _refused(problem) from None
    return Interval(density.pmf, mean, sd, density, notices)


def _gamma(mean: float, sd: float, max_days: int | None, notices: list[Notice]) -> Interval:
    if mean < 1.01:
        raise _refused("The gamma is shifted by one day, so its mean must be above 1. Use maxent.")
    pmf = maxent.shifted_gamma_pmf(mean, sd, max_days)
    if pmf.sum() < 1 - 1e-6:
        if pmf.sum() < 0.5:
            raise _refused(Message("Most of this gamma lies beyond `max_days`.", "Raise it."))
        message = f"The gamma was cut at {len(pmf) - 1} days and scaled to add up to 1."
        pmf, notices = pmf / pmf.sum(), [*notices, _adjusted(message)]
        mean, sd = maxent.pmf_moments(pmf)
    return Interval(pmf, mean, sd, None, notices)


def _given(pmf: Floats) -> Interval:
    if pmf[1:].sum() < 1e-9:
        raise _refused("The pmf has no weight after day 0. Element k is the chance of k days.")
    if pmf[LONGEST_DAYS + 1 :].sum() > 1e-6 * pmf.sum():
        raise _refused(f"The pmf has weight beyond {LONGEST_DAYS} days. Shorten it.")
    pmf, notices = np.trim_zeros(pmf[: LONGEST_DAYS + 1], "b"), []
    if abs(pmf.sum() - 1) > _PMF_TOLERANCE:
        notices.append(_adjusted(f"The pmf added up to {pmf.sum():.4g}, and was scaled to 1."))
        pmf = pmf / pmf.sum()
    return Interval(pmf, *maxent.pmf_moments(pmf), None, notices)


def _adjusted(message: str) -> Notice:
    return notice("adjusted_generation_interval", message)


def _refused(message: Text) -> InflexionError:
    return refusal("invalid_generation_interval", _FIELD, message)
