"""Whether a series follows the year, and where its seasons begin."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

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
_LEAST_ROOT_SWING = 3.0  # The square root of a steady count has a range of about 2 in a year.


@dataclass(frozen=True)
class Seasons:
    """A season runs for a year, from the usual low."""

    start: int
    """The index at which this season began."""
    year: float
    """The length of a year, in steps."""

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
        years: Floats = values[indexes.clip(0, today)]
        return years


def seasons_of(view: WaveView) -> Seasons | None:
    """Return the seasons of a series whose years have much the same shape."""
    years = _by_year(view)
    if len(years) < min(_LEAST_MATCH):
        return None
    shapes = _without_trend(np.log1p(years))
    others = shapes.sum(axis=0) - shapes
    sizes = np.sqrt((shapes**2).sum(axis=1) * (others**2).sum(axis=1))
    match = ((shapes * others).sum(axis=1) / np.maximum(sizes, 1e-9)).mean()
    usual = shapes.mean(axis=0)
    if match < _LEAST_MATCH.get(len(years), _LEAST_MATCH_OF_MANY) or np.ptp(usual) < _LEAST_SWING:
        return None
    return _from_the_low(view, usual)


def irregular_seasons_of(view: WaveView) -> Seasons | None:
    """Return the seasons of a series that has a wave in most years, whatever its date or height."""
    years = _by_year(view)
    if len(years) < _LEAST_IRREGULAR_YEARS:
        return None
    # Means over about a month keep chance from looking like a wave.
    width = round(years.shape[1] / 12)
    means = sliding_window_view(years, width, axis=1).mean(axis=2)
    is_large = np.ptp(_without_trend(np.log1p(means)), axis=1) > _LEAST_IRREGULAR_SWING
    is_clear = np.ptp(np.sqrt(means * width * view.week), axis=1) > _LEAST_ROOT_SWING
    if 2 * np.count_nonzero(is_large & is_clear) <= len(years):
        return None
    return _from_the_low(view, _without_trend(np.log1p(years)).mean(axis=0))


def _by_year(view: WaveView) -> Floats:
    """Return the curve as [year, time of year], a week or a month apart, with today last."""
    year = YEAR_DAYS / view.step_days
    count = min(int((len(view.counts) + 1) / year), MOST_YEARS)
    offsets = np.arange(int(year / view.week))[::-1] * view.week
    indexes = view.today - offsets - (np.arange(count)[::-1, None] * year).round().astype(np.int64)
    return view.smooth.take(indexes, mode="clip")


def _from_the_low(view: WaveView, usual: Floats) -> Seasons:
    """`usual` is the mean shape of a year that ends today."""
    window = np.hanning(2 * round(_LOW_SEASON * len(usual) / 2) + 3)
    around = np.convolve(np.tile(usual, 3), window, "same")[len(usual) : -len(usual)]
    steps_ago = (len(usual) - 1 - int(np.argmin(around))) * view.week
    return Seasons(view.today - steps_ago, YEAR_DAYS / view.step_days)


def _without_trend(years: Floats) -> Floats:
    """Take out a line through the years' means, or steady growth would look like a season."""
    means = years.mean(axis=1)
    within = np.linspace(-0.5, 0.5, years.shape[1])
    shapes: Floats = years - means[:, None] - np.gradient(means)[:, None] * within
    return shapes
