"""Whether a series follows the year, and where its seasons begin."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..core.arrays import Floats
from ..core.calendar import YEAR_DAYS
from .view import WaveView

_MOST_YEARS = 10
# How well each year must match the others. Two years can match by chance, so more is asked of them.
_LEAST_MATCH = {2: 0.7, 3: 0.55}
_LEAST_MATCH_OF_MANY = 0.45
_LEAST_SWING = 0.25  # in logs, from the usual low to the usual high
_LOW_SEASON = 0.7  # of a year: a wide window puts the start in the middle of a long quiet spell
_LEAST_SEEN = 0.6  # of a first season, which has then had its peak


@dataclass(frozen=True)
class Seasons:
    """Indexes into the series. A season runs for a year, from the usual low."""

    start: int
    year: float
    """In steps."""

    @property
    def stop(self) -> int:
        return self.start + round(self.year)

    def earlier(self) -> list[range]:
        """Oldest first."""
        edges = [self.start - round(self.year * back) for back in range(_MOST_YEARS, -1, -1)]
        spans = (range(max(first, 0), stop) for first, stop in pairwise(edges))
        return [span for span in spans if len(span) >= _LEAST_SEEN * self.year]

    def years_before(self, values: Floats, steps: int) -> Floats:
        """[year, step]: earlier years' values, for today and so many steps after it."""
        today = len(values) - 1
        count = min(int(len(values) / self.year), _MOST_YEARS)
        ahead = np.arange(steps + 1)
        back = np.arange(count)[:, None] + np.maximum(np.ceil(ahead / self.year), 1)
        indexes = today + ahead - (back * self.year).round().astype(np.int64)
        years: Floats = values[indexes.clip(0, today)]
        return years


def seasons_of(view: WaveView) -> Seasons | None:
    year = YEAR_DAYS / view.step_days
    count = min(int((len(view.counts) + 1) / year), _MOST_YEARS)
    if count < min(_LEAST_MATCH):
        return None
    # [year, time of year], a week or a month apart, with today last.
    offsets = np.arange(int(year / view.week))[::-1] * view.week
    indexes = view.today - offsets - (np.arange(count)[::-1, None] * year).round().astype(np.int64)
    shapes = _without_trend(np.log1p(view.smooth[indexes.clip(0)]))
    others = shapes.sum(axis=0) - shapes
    sizes = np.sqrt((shapes**2).sum(axis=1) * (others**2).sum(axis=1))
    match = ((shapes * others).sum(axis=1) / np.maximum(sizes, 1e-9)).mean()
    usual = shapes.mean(axis=0)
    if match < _LEAST_MATCH.get(count, _LEAST_MATCH_OF_MANY) or np.ptp(usual) < _LEAST_SWING:
        return None
    window = np.hanning(2 * round(_LOW_SEASON * len(usual) / 2) + 3)
    around = np.convolve(np.tile(usual, 3), window, "same")[len(usual) : -len(usual)]
    return Seasons(view.today - int(offsets[np.argmin(around)]), year)


def _without_trend(years: Floats) -> Floats:
    """Less a line through the years' means, or steady growth would look like a season."""
    means = years.mean(axis=1)
    within = np.linspace(-0.5, 0.5, years.shape[1])
    shapes: Floats = years - means[:, None] - np.gradient(means)[:, None] * within
    return shapes
