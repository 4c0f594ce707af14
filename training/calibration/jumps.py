"""Derive the scale that turns a jump's score into a p-value, from how real reports stray."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from service.alerts import jumps
from service.core.calendar import YEAR_DAYS
from training.datasets import DataSet
from training.scores.asking import forecasts, known_on

_CHANCES = (0.999, 0.9, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002)
_ORIGINS = {"day": 50, "week": 30, "month": 36}
_PLACES = 8
_FIRST_ORIGIN = 20


def derive(data_sets: Sequence[DataSet]) -> dict[str, Any]:
    """Return, for each step, the score that each share of the training sets' reports passes."""
    scores: defaultdict[str, list[float]] = defaultdict(list)
    for found in data_sets:
        if not found.is_test:
            scores[found.calendar.step] += _scores(found)
    levels = 1 - np.array(_CHANCES)
    table = {step: np.quantile(each, levels).round(3).tolist() for step, each in scores.items()}
    return {
        "chances": list(_CHANCES),
        "scores": jumps.calibration("jumps")["scores"] | table,
        "reports": {step: len(each) for step, each in scores.items()},
    }


def _scores(found: DataSet) -> Iterator[float]:
    """The answers give p-values on the present scale, from which the scores are read back."""
    step, rng = found.calendar.step, np.random.default_rng(0)
    year, length = round(YEAR_DAYS / found.calendar.step_days), found.values.shape[1]
    origins = np.arange(_FIRST_ORIGIN, length)
    for today in rng.permutation(origins)[: _ORIGINS[step]].tolist():
        known = found.values[:, max(today + 1 - year, 0) : today + 1]
        # A series of little but zeros cannot jump by chance, and would make the scale too keen.
        is_active = np.nansum(known, axis=1) >= known.shape[1]
        places = np.flatnonzero(is_active & ~np.isnan(known[:, -8:]).any(axis=1))
        sent = [known_on(found, place, today) for place in rng.permutation(places)[:_PLACES]]
        for answer in forecasts(sent, alerts=True, horizon=1, together=today % 2 == 0):
            yield jumps.score_at(answer["alert"]["jump"]["p_value"], step)
