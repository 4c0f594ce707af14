"""Quantiles and probabilities, counted from equally likely draws."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from ..core.arrays import Flags, Floats, Floats32, Integers
from ..core.series import Series
from ..schemas.estimates import (
    ESTIMATE_LEVELS,
    DateEstimate,
    Estimate,
    as_estimate,
    date_estimate,
)

MAX_PROBABILITY = 0.99  # A few hundred paths from a model cannot show that anything is certain.
_FEWEST_FOR_A_DATE = 0.1  # An event on a smaller share of the paths is given no date.
_TAIL_DRAWS = 8  # The spacing of this many extreme draws is continued beyond them.


def quantiles(draws: Floats | Floats32, levels: Floats = ESTIMATE_LEVELS) -> Floats:
    """Return the quantiles of [draw] as [level], or those of [draw, column] as [column, level]."""
    ordered = draws.T.copy()
    ordered.sort()
    below, above, share = _positions(len(draws), tuple(levels.tolist()))
    lower = ordered.take(below, axis=-1)
    found: Floats = np.maximum(lower + (ordered.take(above, axis=-1) - lower) * share, 0.0)
    return found


@lru_cache(maxsize=64)
def _positions(count: int, asked: tuple[float, ...]) -> tuple[Integers, Integers, Floats]:
    """Return the two ranks that give each level. Beyond the draws, a normal tail continues."""
    levels = np.array(asked)
    ranks = levels * count - 0.5
    lower = np.floor(ranks).clip(0, count - 2).astype(np.int64)
    upper, share = lower + 1, ranks - lower
    outermost, inner = ndtri((np.array([0, _TAIL_DRAWS]) + 0.5) / count)
    further = (np.abs(ndtri(levels)) + outermost) / (inner - outermost)
    is_low, is_high = ranks < 0, ranks > count - 1
    upper[is_low], share[is_low] = _TAIL_DRAWS, -further[is_low]
    lower[is_high], share[is_high] = count - 1 - _TAIL_DRAWS, 1 + further[is_high]
    return lower, upper, share


def as_reported(values: Floats, series: Series) -> Floats:
    """Round to whole counts, or to six digits of a rate."""
    if series.track.is_counts:
        return values.round()
    places = 5 - np.floor(np.log10(np.maximum(values, 1e-15)))
    # Powers of ten are exact only above 1, so a large rate keeps all of its whole digits.
    unit = 10.0 ** places.clip(0)
    rounded: Floats = (values * unit).round() / unit
    return rounded


def interval(draws: Floats, series: Series) -> Estimate:
    return as_estimate(as_reported(quantiles(draws), series))


def probability(happens: Flags) -> float:
    share = int(np.count_nonzero(happens)) / len(happens)
    return round(min(max(share, 1 - MAX_PROBABILITY), MAX_PROBABILITY), 2)


def date_quantiles(indexes: Integers, series: Series) -> DateEstimate:
    return date_estimate(series.calendar.iso_dates_at(np.sort(indexes)[_ranks(len(indexes))]))


@lru_cache(maxsize=256)
def _ranks(count: int) -> Integers:
    ranks: Integers = np.ceil(ESTIMATE_LEVELS * count).astype(np.int64) - 1
    return ranks


def dates_if_common(indexes: Integers, happens: Flags, series: Series) -> DateEstimate | None:
    is_common = np.count_nonzero(happens) >= _FEWEST_FOR_A_DATE * len(happens)
    return date_quantiles(indexes[happens], series) if is_common else None
