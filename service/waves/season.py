"""Whether a series follows the year, and where its seasons begin."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from ..core.arrays import Floats
from ..core.calendar import YEAR_DAYS
from .view import WaveView

MOST_YEARS = 10
# Each year must match the others this well. Two years can match by chance, so they need more.
_LEAST_MATCH = {2: 0.7, 3: 0.55}
_LEAST_MATCH_OF_MANY = 0.45
_LEAST_SWING = 0.25  # This is in logs, from the usual low to the usual high.
_LOW_SEASON = 0.7  # A window this share of a year wide finds the middle of a long quiet spell.
_LEAST_IRREGULAR_YEARS = 3
_LEAST_IRREGULAR_SWING = math.log(2.5)
_LEAST_ROOT_SWING = 2.5  # The square roots of twelve steady counts have a range of about 1.6.


@dataclass(frozen=True)
class Seasons:
    """A season runs for a year, from the usual low."""

    start: int
    """The index at which this season began."""
    year: float
    """The length of a year, in steps."""
    is_regular: bool
    """The years have much the same shape."""

    @property
    def stop(self) -> int:
        return self.start + round(self.year)

    def spans(self) -> list[range]:
        """Return the earlier seasons, oldest first, and this one. They may begin before index 0."""
        edges = [self.start - round(self.year * back) for back in range(MOST_YEARS, -2, -1)]
        return [range(first, stop) for first, stop in pairwise(edges)]

    def years_before(self, values: Floats, steps: int) -> Floats:
        """Return earlier years' values as [year, step], for today and that many steps after it."""
        today = len(values) - 1
        count = min(int(len(values) / self.year), MOST_YEARS)
        ahead = np.arange(steps + 1)
        back = np.arange(count)[:, None] + np.maximum(np.ceil(ahead / self.year), 1)
        indexes = today + ahead - (back * self.year).round().astype(np.int64)
        years: Floats = values.take(indexes, mode="clip")
        return years


def any_seasons_of(view: WaveView) -> Seasons | None:
    """Return the seasons of a series that has a wave in most years, whatever its date or height."""
    year = YEAR_DAYS / view.step_days
    count = min(int((len(view.counts) + 1) / year), MOST_YEARS)
    if count < min(_LEAST_MATCH):
        return None
    # The curve is read as [year, time of year], a week or a month apart, with today last.
    offsets = np.arange(int(year / view.week))[::-1] * view.week
    indexes = view.today - offsets - np.rint(np.arange(count)[::-1, None] * year).astype(np.int64)
    years = view.smooth.take(indexes, mode="clip")
    shapes = _without_trend(np.log1p(years))
    usual = shapes.sum(axis=0) / count
    is_regular = _swing(usual) >= _LEAST_SWING and _are_alike(shapes)
    if not is_regular and not _have_waves(years * view.week, shapes):
        return None
    low = int((usual @ _around_each_time(len(usual))).argmin())
    return Seasons(view.today - int(offsets[low]), year, bool(is_regular))


def _are_alike(shapes: Floats) -> bool:
    others = shapes.sum(axis=0) - shapes
    sizes = np.sqrt((shapes**2).sum(axis=1) * (others**2).sum(axis=1))
    match = ((shapes * others).sum(axis=1) / np.maximum(sizes, 1e-9)).sum() / len(shapes)
    return bool(match >= _LEAST_MATCH.get(len(shapes), _LEAST_MATCH_OF_MANY))


def _have_waves(counts: Floats, shapes: Floats) -> bool:
    """Whole months are compared, so that chance does not look like a wave."""
    years, width = len(counts), counts.shape[1] // 12
    if years < _LEAST_IRREGULAR_YEARS:
        return False
    is_large = _swing(shapes.reshape(years, -1, width).mean(axis=2)) > _LEAST_IRREGULAR_SWING
    is_clear = _swing(np.sqrt(counts.reshape(years, -1, width).sum(axis=2) + 1)) > _LEAST_ROOT_SWING
    return bool(2 * np.count_nonzero(is_large & is_clear) > years)


def _swing(values: Floats) -> Floats:
    swing: Floats = values.max(axis=-1) - values.min(axis=-1)
    return swing


@cache
def _around_each_time(size: int) -> Floats:
    """Return the matrix that sums a year's values in a wide window around each time of year."""
    window = np.hanning(2 * round(_LOW_SEASON * size / 2) + 3)
    tiled = (np.convolve(np.tile(row, 3), window, "same")[size:-size] for row in np.eye(size))
    return np.array(list(tiled))


def _without_trend(years: Floats) -> Floats:
    """Take out a line through the years' means, or steady growth would look like a season."""
    shapes: Floats = years - (years.sum(axis=1) @ _trends(*years.shape)).reshape(years.shape)
    return shapes


@cache
def _trends(count: int, length: int) -> Floats:
    """Return the matrix [year, step of any year] from the years' sums to the line through them."""
    means, within = np.eye(count) / length, np.linspace(-0.5, 0.5, length)
    lines: Floats = means[:, :, None] + np.gradient(means, axis=1)[:, :, None] * within
    return lines.reshape(count, -1)
