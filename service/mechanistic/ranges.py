"""Ranges for EBT's peak and ART's final size, from how far each was wrong on earlier waves.

A fit's own standard errors assume that the curve has the right shape, and real waves seldom do.
How wrong a fit turns out to be depends above all on how far the wave has come.
"""

import math
from dataclasses import dataclass
from typing import Final, Literal

import numpy as np

from ..core.arrays import Floats
from ..engine.weights_store import calibration
from ..schemas.estimates import Estimate
from ..waves.view import WaveView

Stage = Literal["starting", "rising", "slowing", "at_top", "falling", "halved", "low", "over"]
Kind = Literal["level", "day", "week", "month"]
Quantity = Literal["peak_value", "days_to_peak", "final_size"]

EIGHTY_PERCENT: Final = ("lower_80", "median", "upper_80")
_AT_TOP = 0.8
_SHARES_OF_TOP: tuple[tuple[float, Stage], ...] = ((0.5, "falling"), (0.25, "halved"), (0.1, "low"))
_STARTED = 4  # Until a wave is this many times its trough, it may be the foot of a larger one.
_SLOWING = 0.7  # The last week's rise is under this share of the fastest.
_WIDEST_RANGE = 2.5  # An 80% range whose top is more times its bottom than this guides nobody.


def kind_of(view: WaveView) -> Kind:
    return "level" if view.is_level else view.series.calendar.step


def stage_of(view: WaveView, start: int) -> Stage:
    """Return how far the wave that began on that index has come."""
    smooth = view.smooth[start:]
    latest, top = float(smooth[-1]), float(smooth.max())
    if latest < _AT_TOP * top:
        return next((stage for share, stage in _SHARES_OF_TOP if latest >= share * top), "over")
    if top < _STARTED * (smooth[0] + 1):
        return "starting"
    if latest < top:
        return "at_top"
    rises = smooth[view.week :] - smooth[: -view.week]
    return "slowing" if len(rises) and rises[-1] < _SLOWING * rises.max() else "rising"


def errors_of(quantity: Quantity, view: WaveView, start: int) -> Floats:
    """Return the quantiles, at ESTIMATE_LEVELS, of the fit's error. The median is 0."""
    return np.array(calibration("papers")[quantity][kind_of(view)][stage_of(view, start)])


@dataclass(frozen=True)
class Expectation:
    """A fit's figure for something that can only grow from what has been seen, in counts.

    An error of −1 means that it grew no further, and 0 that the fit was right. A positive error
    is the log of how many times larger the growth was than the fit's, with `padding` added to both
    so that a fit of no growth is not infinitely wrong.
    """

    seen: float
    fitted: float
    padding: float

    @property
    def median(self) -> float:
        return max(self.fitted, self.seen)

    def error(self, truth: float) -> float:
        growth, expected = max(truth - self.seen, 0), self.median - self.seen
        if growth < expected:
            return growth / expected - 1
        return math.log((growth + self.padding) / (expected + self.padding))

    def at(self, errors: Floats) -> Floats:
        """Return the values that would have these errors."""
        expected = self.median - self.seen
        above = (expected + self.padding) * np.expm1(errors)
        values: Floats = self.median + np.where(errors < 0, expected * errors, above)
        return values


def expected_peak(view: WaveView, fitted: float) -> Expectation:
    """The last three days' mean is partly estimated, so it does not count as seen."""
    settled = view.smooth[view.start : max(len(view.smooth) - view.week // 2, view.start + 1)]
    seen = float(settled.max())
    return Expectation(seen, fitted, padding=seen + 1)


def expected_size(so_far: float, fitted: float) -> Expectation:
    return Expectation(so_far, fitted, padding=0.05 * so_far + so_far**0.5)


def is_too_wide(estimate: Estimate) -> bool:
    return estimate["upper_80"] > _WIDEST_RANGE * estimate["lower_80"]
