"""Measure how real series go on beyond the networks' reach, for `engine.extrapolate`."""

import numpy as np
from scipy.ndimage import convolve1d

from service.core.arrays import Floats
from service.core.smoothing import WEEK
from training.datasets import DataError, DataSet

_YEAR, _QUARTER = 52, 13  # weeks
_YEARS = 4  # as many earlier years as a user typically sends
_LEAST_COUNT = 5
_NORMAL_SD_TO_MEAN = 1.25


def extrapolation_constants(sets: list[DataSet]) -> dict[str, float]:
    """Each constant is a median over the weekly sets that have some years of reports."""
    figures = [
        _figures(convolve1d(np.log1p(busy.clip(0)), np.ones(3) / 3))
        for each in sets
        if each.calendar.step == "week" and each.values.shape[1] > (_YEARS + 2) * _YEAR
        if len(busy := each.values[np.nan_to_num(each.values).mean(axis=1) >= _LEAST_COUNT])
    ]
    if not (figures := [each for each in figures if np.isfinite(each).all()]):
        raise DataError(f"Calibration needs a weekly set with more than {_YEARS + 2} years.")
    growth, memory, spread = np.median(figures, axis=0)
    return {
        "widening": round(max(growth - 1, 0) / np.log(2), 2),
        "memory_days": round(-WEEK * _QUARTER / np.log(np.clip(memory, 0.05, 0.95))),
        # The spread of n years understates that of a new one by 2 / n of its variance.
        "new_year_spread": round(spread * np.sqrt(2 / _YEARS), 2),
    }


def _figures(logs: Floats) -> list[float]:
    """Return how changes grow from one quarter to two, and two figures of the departures.

    A departure is from the mean of the same week in earlier years. Its figures are its
    correlation with that of a quarter later, and its standard deviation.
    """
    one, two = (_mean(np.abs(logs[:, lag:] - logs[:, :-lag])) for lag in (_QUARTER, 2 * _QUARTER))
    earlier = [logs[:, year * _YEAR : (year - _YEARS) * _YEAR] for year in range(_YEARS)]
    departures = logs[:, _YEARS * _YEAR :] - np.mean(earlier, axis=0)
    memory = _mean(departures[:, _QUARTER:] * departures[:, :-_QUARTER]) / _mean(departures**2)
    return [two / one, memory, _NORMAL_SD_TO_MEAN * _mean(np.abs(departures))]


def _mean(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else np.nan
