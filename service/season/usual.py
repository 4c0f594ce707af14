"""What earlier years brought: the usual range (the endemic channel), and years unlike the rest."""

import math

import numpy as np

from ..core.arrays import Flags, Floats, Integers
from ..core.smoothing import median
from ..waves.season import MOST_YEARS

_QUARTILES = np.array([0.25, 0.5, 0.75])
_LEAST_SEASONS = 5
_LEAST_RATIO = 5
_LEAST_DEVIATIONS = 3.5
_LEAST_CASES = 100  # In smaller seasons, chance alone makes such ratios.
_DEVIATIONS_IN_A_MAD = 1.48


def earlier_years(values: Floats, indexes: Integers, year: float) -> Floats:
    """Return [index, year]: the values at the same time of year, or NaN where there is none.

    An index may lie beyond the values. `year` is in steps.
    """
    first_back = np.maximum(np.ceil((indexes - len(values) + 1) / year), 1)
    back = first_back[:, None] + np.arange(MOST_YEARS)
    earlier = indexes[:, None] - np.rint(back * year).astype(np.int64)
    return np.where(earlier >= 0, values.take(earlier, mode="clip"), np.nan)


def quartiles(years: Floats, least_years: int) -> Floats:
    """Return [index, quartile] from [index, year]. It is NaN where too few years are known."""
    ordered = np.sort(years, axis=1)
    known = (~np.isnan(ordered)).sum(axis=1, keepdims=True)
    ranks = (known - 1) * _QUARTILES
    rows, below = np.arange(len(years))[:, None], ranks.astype(np.int64)
    lower, upper = ordered[rows, below], ordered[rows, np.minimum(below + 1, known - 1)]
    return np.where(known >= least_years, lower + (upper - lower) * (ranks - below), np.nan)


def stand_apart(totals: Floats) -> Flags:
    """Return which seasons' totals lie far from all the usual ones, as in a pandemic's years."""
    if len(totals) < _LEAST_SEASONS:
        return np.zeros(len(totals), dtype=np.bool_)
    logs = np.log1p(totals)
    middle = median(logs)
    distances = np.abs(logs - middle)
    least = max(
        math.log(_LEAST_RATIO), _LEAST_DEVIATIONS * _DEVIATIONS_IN_A_MAD * median(distances)
    )
    flags: Flags = (distances > least) & (np.maximum(logs, middle) > math.log(_LEAST_CASES))
    return flags
