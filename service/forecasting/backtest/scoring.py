"""The weighted interval score, and the baseline that a forecast has to beat."""

import numpy as np

from ...core.arrays import Floats
from ...core.calendar import Step, steps_in
from ...core.smoothing import WEEK
from ...schemas.estimates import HUB_LEVELS

LEVELS = np.array(HUB_LEVELS)  # of every array of quantiles here
_BASELINE_STEPS: dict[Step, int] = {"day": 182, "week": 26, "month": 36}


def weighted_interval_score(quantiles: Floats, observed: Floats) -> Floats:
    """On ln(1 + value), so that a small wave counts as much as a large one. One for each row."""
    errors = np.log1p(observed)[:, None] - np.log1p(quantiles)
    scores: Floats = 2 * np.maximum(LEVELS * errors, (LEVELS - 1) * errors).mean(axis=1)
    return scores


def coverage(quantiles: Floats, observed: Floats, share: float) -> float:
    """How often the central interval of that share held the value."""
    low, high = (HUB_LEVELS.index(round((1 + side * share) / 2, 3)) for side in (-1, 1))
    return float(np.mean((quantiles[:, low] <= observed) & (observed <= quantiles[:, high])))


def same_as_last_week(history: Floats, step: Step, horizon: int, memory: int = 0) -> Floats:
    """Quantiles around the latest value on that weekday, as wide as `memory` steps' changes."""
    week = steps_in(WEEK, step)
    logs = np.log1p(history[-(memory or _BASELINE_STEPS[step]) :])
    rows = []
    for lag in range(week, horizon + week, week):
        span = min(lag, len(logs) // 2)
        changes = logs[span:] - logs[:-span]
        spread = np.quantile(np.concatenate([changes, -changes]), LEVELS) * (lag / span) ** 0.5
        rows.append(logs[-week:, None] + spread)
    quantiles: Floats = np.expm1(np.clip(np.concatenate(rows)[:horizon], 0, 50))
    return quantiles
