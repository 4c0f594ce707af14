"""Derive the scale that turns a jump's score into a p-value, from how real reports stray."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

from service.alerts.jumps import courses_before
from service.core.calendar import YEAR_DAYS
from service.core.limits import Limits
from service.engine.weights_store import calibration
from service.forecasting.alerts import detector_of
from service.forecasting.batch.together import with_joint_context
from service.forecasting.task import ForecastTask, build_task
from service.schemas.requests import ForecastOptions
from service.schemas.series import SeriesInput
from training.datasets import DataSet
from training.folds import left_out
from training.scores.asking import known_on

_CHANCES = (0.999, 0.9, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002)
_ORIGINS = {"day": 40, "week": 30, "month": 36}
_PLACES = 8
_SETS_KEPT, _HIGH_SCORES = 0.8, 0.98
_FIRST_ORIGIN = 20


def derive(data_sets: Sequence[DataSet]) -> dict[str, Any]:
    """Return, for each step, the score that each share of the training sets' reports passes."""
    by_set: defaultdict[str, list[list[float]]] = defaultdict(list)
    # The sets with signals repeat series of the others.
    for found in left_out(each for each in data_sets if not each.signals):
        if own := [score for tasks in _batches(found) for score in _scores(tasks)]:
            by_set[found.calendar.step].append(own)
    scores = {step: _without_erratic(sets) for step, sets in by_set.items()}
    levels = 1 - np.array(_CHANCES)
    table = {step: np.quantile(each, levels).round(3).tolist() for step, each in scores.items()}
    return {
        "chances": list(_CHANCES),
        "scores": calibration("jumps")["scores"] | table,
        "reports": {step: len(each) for step, each in scores.items()},
    }


def _without_erratic(sets: list[list[float]]) -> list[float]:
    """Sets that are full of outbreaks and backlogs would make the alarm deaf in all the others."""
    ordered = sorted(sets, key=lambda scores: float(np.quantile(scores, _HIGH_SCORES)))
    return list(chain.from_iterable(ordered[: math.ceil(_SETS_KEPT * len(sets))]))


def _scores(tasks: list[ForecastTask]) -> Iterator[float]:
    detectors = [detector_of(task) for task in tasks]
    histories = [each.history_at(0) for each in detectors]
    courses = courses_before(histories, tasks[0].series.calendar.step) if tasks else []
    for detector, history, course in zip(detectors, histories, courses, strict=True):
        reports, _ = detector.last_reports(history, len(course.mean))
        yield course.contrast(reports).score(reports[-1])


def _batches(found: DataSet) -> Iterator[list[ForecastTask]]:
    """Yield a few places as they stood on each of some dates. On half, they inform each other."""
    rng, options, limits = np.random.default_rng(0), ForecastOptions(), Limits()
    year = round(YEAR_DAYS / found.calendar.step_days)
    origins = rng.permutation(np.arange(_FIRST_ORIGIN, found.values.shape[1]))
    for today in origins[: _ORIGINS[found.calendar.step]].tolist():
        known = found.values[:, max(today + 1 - year, 0) : today + 1]
        # A series of little but zeros cannot jump by chance, and would make the scale too keen.
        is_active = np.nansum(known, axis=1) >= known.shape[1]
        places = np.flatnonzero(is_active & ~np.isnan(known[:, -8:]).any(axis=1))
        sent = (known_on(found, place, today) for place in rng.permutation(places)[:_PLACES])
        tasks = [build_task(SeriesInput.model_validate(each), options, limits) for each in sent]
        yield list(with_joint_context(dict(enumerate(tasks))).values()) if today % 2 else tasks
