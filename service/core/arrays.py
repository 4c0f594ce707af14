"""Array types, and a few sums over them. In a float array NaN means "not reported", never zero."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Floats32 = NDArray[np.float32]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
FloatsT = TypeVar("FloatsT", Floats, Floats32)

_GOLDEN = (5**0.5 - 1) / 2


def known_mean(values: FloatsT) -> FloatsT:
    """Return the mean along the last axis, and NaN without a warning where nothing is known."""
    is_unknown = np.isnan(values)
    counts = values.shape[-1] - is_unknown.sum(axis=-1, dtype=values.dtype)
    means: FloatsT = mean_of(np.where(is_unknown, 0, values).sum(axis=-1), counts)
    return means


def mean_of(sums: FloatsT, counts: FloatsT) -> FloatsT:
    """Divide, with NaN for a count of zero. `counts` is changed."""
    counts[counts == 0] = np.nan
    return sums / counts


def sums_between(values: Floats | Flags, start: Integers, stop: Integers) -> Floats:
    """Return the sum of each slice. Slices are cut to the array's ends."""
    so_far = np.concatenate([[0.0], values.cumsum()])
    sums: Floats = so_far.take(stop, mode="clip") - so_far.take(start, mode="clip")
    return sums


def are_whole(values: Floats) -> bool:
    return not (values > np.floor(values)).any()


def evenly_spread(count: int) -> Floats:
    """Return numbers between 0 and 1, of which any run covers that range evenly."""
    return (np.arange(count) * _GOLDEN + 0.5) % 1
