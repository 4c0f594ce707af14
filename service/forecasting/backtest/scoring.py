"""The weighted interval score, and the baseline that a forecast has to beat."""

import numpy as np

from ...core.arrays import Floats
from ...core.calendar import Step, steps_in
from ...core.smoothing import WEEK
from ...schemas.estimates import HUB_LEVELS

LEVELS = np.array(HUB_LEVELS)  # Every array of quantiles here has these.


def weighted_interval_score(quantiles: Floats, observed: Floats) -> Floats:
    """Return each row's score (Bracher et al. 2021, doi:10.1371/journal.pcbi.1008618).

    It is twice the mean quantile loss. Values are taken as ln(1 + value), so that a small wave
    counts as much as a large one.
    """
    errors = np.log1p(observed)[:, None] - np.log1p(quantiles)
    scores: Floats = 2 * np.maximum(LEVELS * errors, (LEVELS - 1) * errors).mean(axis=1)
    return scores


def coverage(quantiles: Floats, observed: Floats, share: float) -> float:
    """Return how often the central interval of that share held the value."""
    low, high = (HUB_LEVELS.index(round((1 + side * share) / 2, 3)) for side in (-1, 1))
    return float(np.mean((quantiles[:, low] <= observed) & (observed <= quantiles[:, high])))


def relative(error: float, other: float) -> float | None:
    """Return one mean score over another, unless the other is 0."""
    return round(error / other, 4) if other > 1e-9 else None


def same_as_last_week(history: Floats, step: Step, horizon: int) -> Floats:
    """Return the baseline's quantiles, as [step ahead, level].

    The median is the latest value, on that weekday for days. Around it lie all of the history's
    changes over as many steps, in logs and taken both up and down.
    """
    week = steps_in(WEEK, step)
    logs = np.log1p(history)
    rows = []
    for lag in range(week, horizon + week, week):
        span = min(lag, len(logs) // 2)
        changes = logs[span:] - logs[:-span]
        spread = np.quantile(np.concatenate([changes, -changes]), LEVELS) * (lag / span) ** 0.5
        rows.append(logs[-week:, None] + spread)
    quantiles: Floats = np.expm1(np.clip(np.concatenate(rows)[:horizon], 0, 50))
    return quantiles
