"""Change drawn paths by rule: carry them past the networks' reach, or bend them to a curve.

Paths are ln(1 + count), as [draw, step].
"""

import numpy as np
from scipy.special import ndtri

from ..core.arrays import Floats, Floats32, evenly_spread
from .weights_store import calibration
from .windows import DRAWS


def widening(logs: Floats32, steps: int) -> Floats32:
    """Keep the median where it ended, and move the paths from it as the time ahead multiplies."""
    reach = logs.shape[1]
    departures = logs[:, -1:] - np.sort(logs[:DRAWS, -1])[DRAWS // 2]
    per_e_fold = calibration("engine")["extrapolation"]["widening"]
    growth = per_e_fold * np.log(np.arange(reach + 1, steps + 1, dtype=np.float32) / reach)
    return np.concatenate([logs, logs[:, -1:] + departures * growth], axis=1)


def along_earlier_years(logs: Floats32, years: Floats, step_days: float) -> Floats32:
    """Let each path fade into the course of one earlier year. `years` is [year, step]."""
    reach, draws = logs.shape[1], np.arange(len(logs))
    constants = calibration("engine")["extrapolation"]
    courses = years[draws // 2 % len(years), reach - 1 :]
    kept = np.exp(-np.arange(1, courses.shape[1]) * step_days / constants["memory_days"])
    # A few earlier years understate how different a new one can be.
    newness = constants["new_year_spread"] * ndtri(evenly_spread(len(logs)))[:, None]
    later = courses[:, 1:] + (logs[:, -1:] - courses[:, :1]) * kept + newness * np.sqrt(1 - kept**2)
    return np.concatenate([logs, later], axis=1, dtype=np.float32)


def around_curve(logs: Floats32, curve: Floats) -> Floats32:
    """Make that curve their median, and spread them by as much as the curve departs from them.

    If the paths are right, the curve's mean square error is their variance plus that gap squared.
    """
    median = np.median(logs[:DRAWS], axis=0)
    spread = logs[:DRAWS].std(axis=0) + 1e-3
    bent: Floats = curve + (logs - median) * np.hypot(1, (curve - median) / spread)
    return bent.astype(np.float32)
