"""Trend, noise and weekday pattern of a series of counts. None of these takes NaN."""

import math
import statistics
from functools import lru_cache
from itertools import accumulate

import numpy as np

from .arrays import Floats, Floats32

WEEK = 7
_PATTERN_WEEKS = 8
_PATTERN_MEMORY_WEEKS = 4.0
_LEAST_PATTERN_LEVEL = 3.0  # Fewer cases a day show no weekday pattern.
_MAD_TO_SD = 1.4826


def median(values: Floats | Floats32) -> float:
    """Use the standard library, which takes a twentieth of numpy's time on a few dozen values."""
    return float(statistics.median(values.tolist()))


def increments(totals: Floats) -> Floats:
    """Return the rise into each value, the first from 0. np.diff with `prepend` is far slower."""
    rises = totals.copy()
    rises[1:] -= totals[:-1]
    return rises


def window_sums(values: Floats, length: int) -> Floats:
    """Element i is the sum of `values[i : i + length]`."""
    return np.correlate(values, _ones(length))


@lru_cache(maxsize=16)
def _ones(length: int) -> Floats:
    return np.ones(length)


def continued(values: Floats, count: int, *, damping: float = 1.0) -> Floats:
    """Return the next `count` values on the exponential trend through the given ones."""
    return np.array(_continued(values.tolist(), count, damping))


def _continued(values: list[float], count: int, damping: float = 1.0) -> list[float]:
    """Work in plain floats, which are faster than arrays for a few values."""
    total = sum(values)
    if len(values) < 2 or total <= 0:
        return [total] * count
    half = len(values) // 2
    early, late = sum(values[:half]), sum(values[-half:])
    # A step from 0 to 3 is no explosive growth: what counting noise could explain is shrunk away.
    signal = (late - early) ** 2
    rate = math.log((late + 1) / (early + 1)) / (len(values) - half) * signal / (signal + total)
    latest = total / sum([math.exp(-rate * age) for age in range(len(values))])
    faded = accumulate([damping**step for step in range(1, count + 1)])
    return [latest * math.exp(min(rate * steps, 5)) for steps in faded]


def centred_week(values: Floats) -> Floats:
    """Return the centred 7-day mean. The three days beyond each end follow that end's trend."""
    before = _continued(values[:WEEK].tolist()[::-1], 3)[::-1]
    after = _continued(values[-WEEK:].tolist(), 3)
    return window_sums(np.concatenate([before, values, after]), WEEK) / WEEK


def relative_noise(values: Floats) -> float:
    """Return the sd of one report around the trend, in logs, from robust second differences."""
    if len(values) < 4:
        return 0.0
    logs = np.log1p(values)
    second_differences = logs[2:] - 2 * logs[1:-1] + logs[:-2]
    return (
        _MAD_TO_SD * median(np.abs(second_differences - median(second_differences))) / math.sqrt(6)
    )


def excess_noise(values: Floats) -> float:
    """Return c in variance = μ + (c μ)², which is the relative noise beyond that of counting."""
    if len(values) < 4:
        return 0.0
    counts = values + 0.5
    logs, inverse = np.log(counts), 1 / counts
    second_differences = logs[2:] - 2 * logs[1:-1] + logs[:-2]
    counting = inverse[2:] + 4 * inverse[1:-1] + inverse[:-2]
    weights = 1 / (counting + 0.3) ** 2  # Tiny counts say little about the excess.
    weights /= weights.sum()
    departures = second_differences - second_differences @ weights
    squares = departures * departures * (len(departures) / (len(departures) - 1))
    return math.sqrt(max(float((squares - counting) @ weights), 0) / 6)


def weekday_factors(values: Floats) -> Floats:
    """Return each weekday's ratio to the trend. Element 0 is the day after the last value.

    A pattern that noise could explain is shrunk to none.
    """
    weeks = min((len(values) - 6) // WEEK, _PATTERN_WEEKS)
    if weeks < 2:
        return np.ones(WEEK)
    recent = values[-weeks * WEEK - 6 :]
    trend = window_sums(recent, WEEK).reshape(weeks, WEEK) / WEEK
    by_week = recent[3:-3].reshape(weeks, WEEK)
    if trend.min() < _LEAST_PATTERN_LEVEL:
        is_informative = trend.min(axis=1) >= _LEAST_PATTERN_LEVEL
        trend, by_week, weeks = (
            trend[is_informative],
            by_week[is_informative],
            int(is_informative.sum()),
        )
    if weeks < 2:
        return np.ones(WEEK)
    ratios = by_week / trend
    ordered = np.sort(ratios, axis=0)
    usual = (ordered[weeks // 2] + ordered[(weeks - 1) // 2]) / 2
    leeway = 0.2 + 3 / np.sqrt(trend)  # A holiday is not part of the pattern.
    weights = trend / (trend + 30) * np.exp(np.arange(weeks) / _PATTERN_MEMORY_WEEKS)[:, None]
    weights /= weights.sum(axis=0)
    departures = np.maximum(np.minimum(ratios - usual, leeway), -leeway)
    factors = usual + (weights * departures).sum(axis=0)
    misses = (weights * np.minimum(np.abs(ratios - factors), 3 * leeway)).ravel()
    noise = float(misses @ misses) / WEEK * weeks / (weeks - 1)
    factors *= WEEK / max(factors.sum(), 1e-9)
    signal = float((factors - 1) @ (factors - 1)) / (WEEK - 1)
    by_chance = (1.5 + 7 / weeks) * noise + 1e-8  # This is about the 97th percentile of F.
    if signal <= by_chance:
        return np.ones(WEEK)
    shrunk: Floats = np.maximum(factors, 0) ** (1 - (by_chance / signal) ** 2)
    return np.concatenate([shrunk[3:], shrunk[:3]]) * (WEEK / float(shrunk.sum()))


def spread_over_days(weekly: Floats) -> Floats:
    """Return daily counts on a smooth curve that add up to each week's count."""
    days = np.arange(WEEK * len(weekly))
    centres = np.arange(-4.0, WEEK * (len(weekly) + 1), WEEK)
    # The guide has one more week at each end, which continues the line.
    guide, wanted = np.empty(len(weekly) + 2), np.log(weekly + 0.5)
    guide[1:-1], inward = wanted, min(len(weekly), 2)
    for _ in range(3):
        guide[0], guide[-1] = 2 * guide[1] - guide[inward], 2 * guide[-2] - guide[-1 - inward]
        daily = np.exp(np.interp(days, centres, guide)).reshape(-1, WEEK)
        sums = daily @ _ones(WEEK)
        guide[1:-1] += wanted - np.log(sums / WEEK)
    spread: Floats = daily * (weekly / sums)[:, None]
    return spread.ravel()
