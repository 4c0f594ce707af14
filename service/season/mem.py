"""The Moving Epidemic Method: a season's epidemic threshold and its levels of intensity.

Vega et al. (2013), doi:10.1111/j.1750-2659.2012.00422.x. Values are arrays of [season, step].
"""

import math
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtri, stdtrit

from ..core.arrays import Floats, Integers

LEAST_SEASONS = 5
_VALUES_IN_ALL = 30  # The seasons together give about this many values to each threshold.
_LEAST_WEEKLY_GAIN = 0.028  # An epidemic takes in another week if that adds this share of its year.
# Seasons that happen to be alike would otherwise make one case more than usual "very high".
_LEAST_DEVIATION = 0.1
_EPIDEMIC_SCORE = ndtri(0.95)
_INTENSITY_LEVELS = np.array([0.4, 0.9, 0.975])
_INTENSITY_SCORES = ndtri(_INTENSITY_LEVELS)


def thresholds(seasons: Floats, *, from_peaks: bool, step_weeks: float = 1) -> Floats:
    """Return the epidemic, medium, high and very high thresholds. Every season must have cases.

    With `from_peaks`, the intensity levels are Bracher and Littek's (2024): they rest on one value
    from each season, and allow for the small sample.
    """
    count, length = seasons.shape
    each = max(round(_VALUES_IN_ALL / count / step_weeks), 1)
    first, stop = epidemic_periods(seasons, step_weeks)
    steps = np.arange(length)
    is_before = steps < first[:, None]

    mean, deviation = _mean_and_deviation(_highest(np.where(is_before, seasons, -1), each))
    epidemic = mean + _EPIDEMIC_SCORE * deviation

    during = np.where(~is_before & (steps < stop[:, None]), seasons, -1)
    highest = _highest(during, 1 if from_peaks else each)
    shift = float(highest.min() == 0)
    mean, deviation = _mean_and_deviation(np.log(highest + shift))
    scores = _small_sample_scores(count) if from_peaks else _INTENSITY_SCORES
    intensity = np.exp(mean + scores * max(deviation, _LEAST_DEVIATION)) - shift
    # With a weak season, "medium" can fall below the epidemic threshold, which makes no sense.
    ordered: Floats = np.maximum([epidemic, *intensity], epidemic)
    return ordered


def epidemic_periods(seasons: Floats, step_weeks: float = 1) -> tuple[Integers, Integers]:
    """Return the first step of each season's epidemic, and the step after its last."""
    count, length = seasons.shape
    totals = np.zeros((count, 2 * length))
    totals[:, 1 : length + 1] = seasons.cumsum(axis=1)
    totals[:, length + 1 :] = totals[:, length, None]
    # This holds the sum of every run, as [season, first step, length of the run].
    runs = sliding_window_view(totals, length + 1, axis=1) - totals[:, :length, None]
    gains = (runs.max(axis=1) / totals[:, -1:]) @ _smoothed_rises(length + 1, 1 / step_weeks)
    is_small = gains < _LEAST_WEEKLY_GAIN * step_weeks
    lengths = np.where(is_small.any(axis=1), is_small.argmax(axis=1), length)
    lengths = np.maximum(lengths, 1)
    first: Integers = runs[np.arange(count), :, lengths].argmax(axis=1)
    return first, first + lengths


@lru_cache(maxsize=16)
def _small_sample_scores(count: int) -> Floats:
    """Return the limits for one more value, in standard deviations of a sample of that size."""
    scores: Floats = stdtrit(count - 1, _INTENSITY_LEVELS) * np.sqrt(1 + 1 / count)
    return scores


def _highest(seasons: Floats, each: int) -> Floats:
    """Return up to that many of each season's highest values. Negative ones are left out."""
    values = np.sort(seasons, axis=1)[:, -each:]
    return values[values >= 0]


def _mean_and_deviation(values: Floats) -> tuple[float, float]:
    """Both are 0 without values."""
    mean = float(values.sum()) / max(len(values), 1)
    departures = values - mean
    return mean, math.sqrt(departures @ departures / max(len(values) - 1, 1))


@lru_cache(maxsize=64)
def _smoothed_rises(size: int, width: float) -> Floats:
    """Return the matrix [value, rise] of a local linear fit with a Gaussian kernel."""
    distances = np.subtract.outer(np.arange(size), np.arange(size))
    kernel = np.exp(-0.5 * (distances / width) ** 2)
    first, second = (kernel * distances).sum(axis=0), (kernel * distances**2).sum(axis=0)
    weights: Floats = kernel * (second - distances * first)
    weights /= weights.sum(axis=0)
    return np.diff(weights, axis=1)
