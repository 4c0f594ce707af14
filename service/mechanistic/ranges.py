"""Ranges for EBT's peak and ART's final size, from how far each was wrong on earlier waves.

A fit's own standard errors assume that the curve has the right shape, and real waves seldom do.
How wrong a fit turns out to be depends above all on how far the wave has come.
"""

from typing import Final, Literal

import numpy as np

from ..core.arrays import Floats
from ..engine.weights_store import calibration
from ..schemas.estimates import Estimate
from ..waves.view import WaveView

Stage = Literal["starting", "rising", "slowing", "at_top", "falling", "halved", "low", "over"]
Kind = Literal["level", "day", "week", "month"]
Quantity = Literal["log_peak", "days_to_peak", "log_to_come"]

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
    """Return the quantiles, at ESTIMATE_LEVELS, of the truth less the fit. The median is 0."""
    return np.array(calibration("papers")[quantity][kind_of(view)][stage_of(view, start)])


def log_to_come(size: float, so_far: float) -> float:
    """Return the log of the cases still to come, padded so that "none" is not infinitely far."""
    return float(np.log(max(size - so_far, 0) + _padding(so_far)))


def final_sizes(size: float, so_far: float, errors: Floats) -> Floats:
    """Undo `log_to_come` for each error. No wave ends smaller than it is already."""
    to_come: Floats = np.exp(log_to_come(size, so_far) + errors) - _padding(so_far)
    return so_far + to_come.clip(0)


def is_too_wide(estimate: Estimate) -> bool:
    return estimate["upper_80"] > _WIDEST_RANGE * estimate["lower_80"]


def _padding(so_far: float) -> float:
    return 0.05 * so_far + so_far**0.5
