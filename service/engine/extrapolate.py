"""Change drawn paths by rule: carry them past the networks' reach, or bend them to a curve.

Paths are ln(1 + count), as [draw, step].
"""

import numpy as np
from scipy.special import ndtri

from ..core.arrays import Floats, Floats32
from .windows import DRAWS

_WIDENING = 0.5  # departures grow by this share for each e-fold of the time ahead
_MEMORY_DAYS = 120.0  # a departure from the usual season fades by e in this time
_NEW_YEAR_SPREAD = 0.4  # in logs: a few earlier years understate how different a new one can be
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly, however many are taken


def widening(logs: Floats32, steps: int) -> Floats32:
    """The median stays where it ended, and the paths move further from it."""
    reach = logs.shape[1]
    departures = logs[:, -1:] - np.median(logs[:DRAWS, -1])
    growth = _WIDENING * np.log(np.arange(reach + 1, steps + 1, dtype=np.float32) / reach)
    return np.concatenate([logs, logs[:, -1:] + departures * growth], axis=1)


def along_earlier_years(logs: Floats32, years: Floats, step_days: float) -> Floats32:
    """Each path joins the course of one earlier year. `years` is [year, step], as the result."""
    reach, draws = logs.shape[1], np.arange(len(logs))
    courses = years[draws // 2 % len(years), reach - 1 :]
    kept = np.exp(-np.arange(1, courses.shape[1]) * step_days / _MEMORY_DAYS)
    newness = _NEW_YEAR_SPREAD * ndtri((0.5 + draws * _GOLDEN) % 1)[:, None]
    later = courses[:, 1:] + (logs[:, -1:] - courses[:, :1]) * kept + newness * np.sqrt(1 - kept**2)
    return np.concatenate([logs, later], axis=1, dtype=np.float32)


def around_curve(logs: Floats32, curve: Floats) -> Floats32:
    """With that curve as their median, and wider by as much as the curve departs from them.

    If the paths are right, the curve's mean square error is their variance plus that gap squared.
    """
    median = np.median(logs[:DRAWS], axis=0)
    spread = logs[:DRAWS].std(axis=0) + 1e-3
    bent: Floats = curve + (logs - median) * np.hypot(1, (curve - median) / spread)
    return bent.astype(np.float32)
