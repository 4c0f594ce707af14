"""Estimate each figure's final value from the figure itself and from the steps before it.

A figure over its completeness estimates the final value, but badly while little has come in. It is
therefore weighed against the trend, each by its variance. All variances but `Expected.variance`
are relative: of a value over its mean.
"""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..core.calendar import Step
from ..core.smoothing import WEEK
from .delays import MEMORY, TINY, USUAL_SCATTER, ages, recency

# The trend is followed through a release's last steps: older ones no longer bear on the newest.
_TREND_STEPS: dict[Step, int] = {"day": 14, "week": 5, "month": 4}
# How much a level changes in one step, until the series shows its own.
_USUAL_MOVE: dict[Step, float] = {"day": 0.05, "week": 0.25, "month": 0.5}
_LEAST_COMPLETENESS = 1e-3  # Below this a figure says nothing, and dividing by it is unsafe.
_MOST_SCATTERS = 2.5  # A larger error counts as this large, so that one recount sets no scale.
_SHORTFALL_SCATTERS = 6.0  # A figure this far below the trend probably lacks whole reports.
_UNKNOWN_LEVEL = 100.0  # This variance is so large that the first figure sets the level.
_FEW_CASES = 10  # Below this, counting noise hides the shape of a series.
_LARGEST_MOVE = 2.0  # This is a fourfold jump, squared in logs. A larger one is a fault.
_LEAST_OPEN = 0.02  # This keeps the ratio of two nearly complete figures' open parts near 1.


@dataclass(frozen=True)
class Expected:
    """[step, delay]: what was to be expected of each step when it had that delay."""

    final: Floats
    variance: Floats


@dataclass(frozen=True)
class _Noise:
    """[step, delay]: a scaled figure of size n has the variance counting / n + scatter."""

    counting: Floats
    scatter: Floats


def newest(cells: Floats) -> Floats:
    """Return each step's cell in the newest release."""
    steps = np.arange(len(cells))
    found: Floats = cells[steps, np.minimum(steps[::-1], cells.shape[1] - 1)]
    return found


def expected_finals(figures: Floats, completeness: Floats, step: Step) -> Expected:
    complete = np.maximum(completeness, _LEAST_COMPLETENESS)
    scaled = figures / complete
    settled = np.minimum(newest(complete), 1)
    noise = _noise(scaled, complete, settled, step)
    size = scaled + 0.5
    expected = Expected(scaled, size * (noise.counting + noise.scatter * size))
    _follow_trend(expected, noise, settled, step)
    return expected


def _noise(scaled: Floats, complete: Floats, settled: Floats, step: Step) -> _Noise:
    """The scatter is what past errors show beyond that of counting."""
    counting = np.abs(1 - complete) / complete
    finals, age = newest(scaled)[:, None], ages(*scaled.shape)
    errors = ((scaled - finals) / (finals + 1)) ** 2
    is_known = (age > 0) & ~np.isnan(errors)
    errors, chance = np.where(is_known, errors, 0), np.where(is_known, counting / (finals + 1), 0)
    weights = recency(age, 2 * MEMORY[step]) * is_known * settled[:, None] ** 2
    typical = complete[-WEEK:].mean(axis=0)
    usual = (USUAL_SCATTER * (1 - typical)) ** 2  # It weighs as much as one release.
    scatter = usual + ((weights * np.sqrt(errors)).sum(axis=0) / (weights.sum(axis=0) + 1)) ** 2
    for _ in range(2):
        whole = scatter + chance + TINY
        informative = weights * ((scatter + TINY) / whole) ** 2
        excess = (informative * (np.minimum(errors, _MOST_SCATTERS**2 * whole) - chance)).sum(
            axis=0
        )
        scatter = (np.maximum(excess, 0) + usual) / (informative.sum(axis=0) + 1)
    # A weekday that leaves more open has more scatter.
    by_weekday = (counting + _LEAST_OPEN) / (np.abs(1 - typical) / typical + _LEAST_OPEN)
    return _Noise(counting, scatter * by_weekday)


def _weekday_pattern(finals: Floats, settled: Floats, step: Step) -> Floats:
    """Return each step's final value divided by the mean of the week around it."""
    steps = np.arange(len(finals))
    if step != "day" or len(steps) < 2 * WEEK:
        return np.ones(len(steps))
    around = np.convolve(finals, np.ones(WEEK) / WEEK, "valid")
    is_known = ~np.isnan(around)
    middle, around = steps[3:-3][is_known], around[is_known]
    weights = recency(steps[-1] - middle, 2 * MEMORY[step]) * settled[middle + 3]
    weights /= around + _FEW_CASES
    found, due = (
        np.bincount(middle % WEEK, weights * values, WEEK) + 2 / _FEW_CASES
        for values in (finals[middle], around)
    )
    pattern: Floats = (found / due)[steps % WEEK]
    return pattern


def _wobble_and_move(levels: Floats, settled: Floats, step: Step) -> tuple[float, float]:
    """Values k steps apart differ with the variance 2 wobble + k move, beyond that of counting."""
    far, usual = WEEK if step == "day" else 3, _USUAL_MOVE[step] ** 2
    logs = np.log1p(levels)
    recent = recency(ages(len(levels), 1)[:, 0], 4 * MEMORY[step]) * settled**4

    def variance(apart: int) -> float:
        chance = 4 / (levels[apart:] + levels[:-apart] + 2)
        excess = np.minimum((logs[apart:] - logs[:-apart]) ** 2, _LARGEST_MOVE) - chance
        weights = recent[apart:] / (1 + _FEW_CASES * chance) ** 2
        is_known = ~np.isnan(excess)
        weights = weights[is_known]
        return max(float(weights @ excess[is_known] + usual * apart) / (weights.sum() + 1), 0)

    near = variance(1)
    move = max((variance(far) - near) / (far - 1), usual / 4)
    return max(near - move, 0) / 2, move


def _follow_trend(expected: Expected, noise: _Noise, settled: Floats, step: Step) -> None:
    """Run a Kalman filter for a wandering level along every release, from old steps to new."""
    steps, width = expected.final.shape
    finals = newest(expected.final)
    pattern = _weekday_pattern(finals, settled, step)
    wobble, move = _wobble_and_move(finals / pattern, settled, step)
    reach = min(_TREND_STEPS[step] + np.count_nonzero(settled < 0.25), steps)
    levels, level_variances = np.full(steps, np.nan), np.zeros(steps)
    for delay in range(reach - 1, -1, -1):
        cells = slice(steps - delay), min(delay, width - 1)
        own, counting, usual = expected.final[cells], noise.counting[cells], pattern[cells[0]]
        trend = levels[delay:] * usual
        is_first = np.isnan(trend)
        trend = np.where(is_first, own, trend)
        gap = own - trend
        size = trend + np.maximum(gap, 0) * np.maximum(1 - counting, 0) + 0.5
        level_variance = np.where(is_first, _UNKNOWN_LEVEL, level_variances[delay:] + move)
        of_trend = level_variance + (wobble + 1 / size)
        of_own = counting / size + noise.scatter[cells]
        shortfall = np.log(np.maximum((trend + 1) / (own + 1), 1)) ** 2 / (of_trend + of_own)
        of_own *= 1 + (shortfall / _SHORTFALL_SCATTERS**2) ** 2
        trust = 1 / (of_trend + of_own)
        gain = level_variance * trust
        levels[delay:], level_variances[delay:] = (
            (trend + gain * gap) / usual,
            level_variance * (1 - gain),
        )
        if delay < width - 1:
            gain = of_trend * trust
            final = expected.final[cells] = trend + gain * gap
            expected.variance[cells] = gain * of_own * (final + 0.5) * (final + 0.5 + size) / 2
