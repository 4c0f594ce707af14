"""Whether and when a series passes its capacity, and how urgently a place needs attention."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.smoothing import WEEK
from ..schemas.forecast import BelowCapacity, Capacity, Growth
from . import summaries
from .sample_paths import SamplePaths
from .silence import silent_steps
from .task import ForecastTask

AT_RISK = 0.1  # A planner prepares for a one in ten chance of running out of beds.


def capacity_of(task: ForecastTask, paths: SamplePaths, growth: Growth) -> Capacity | None:
    """Count the paths that pass the capacity. A sum's paths may be passed in too."""
    if task.capacity is None:
        return None
    series = task.series
    is_over = paths.ahead(task.horizon) > task.capacity
    passes, firsts = np.asarray(is_over.any(axis=1)), len(series) + is_over.argmax(axis=1)
    probability = round(float(passes.mean()), 2)
    over_since = at_current_growth = None
    if not silent_steps(task):  # Nothing is known of the present in a place that has gone silent.
        over_since = _over_since(task, task.capacity)
        if not over_since:
            at_current_growth = _date_at_current_growth(task, task.capacity, growth)
    capacity: Capacity = {
        "value": task.capacity,
        "probability": probability,
        "date": summaries.dates_if_common(firsts, passes, series),
        "at_risk": bool(over_since or at_current_growth or probability >= AT_RISK),
        "over_since": over_since,
        "falls_below": _falls_below(task, paths, task.capacity) if over_since else None,
        "date_at_current_growth": at_current_growth,
    }
    return capacity


def urgency_of(capacity: Capacity | None, growth: Growth) -> float:
    """Rank by capacity first. Growth counts by its lower bound, so a few cases do not lead."""
    sure_growth = math.tanh(WEEK * growth["rate"]["lower_80"])
    if capacity is None or not capacity["at_risk"]:
        return round(sure_growth, 5)
    rank = 3 if capacity["over_since"] else 1
    # Probabilities have two decimals, so growth only decides between equal ones.
    return round(rank + capacity["probability"] + 0.004 * (1 + sure_growth), 7)


def _over_since(task: ForecastTask, capacity: float) -> str | None:
    """Only reports count: a value that was filled in neither begins a spell nor ends one."""
    track = task.series.track
    reported = np.flatnonzero(~track.imputed)
    if not len(reported) or track.used[reported[-1]] <= capacity:
        return None
    within = np.flatnonzero(track.used[reported] <= capacity)
    return task.series.calendar.iso_date(int(reported[within[-1] + 1 if len(within) else 0]))


def _falls_below(task: ForecastTask, paths: SamplePaths, capacity: float) -> BelowCapacity:
    """One day within capacity is no relief, so a path must stay there for a week."""
    week = min(task.view.week, task.horizon)
    is_within = paths.ahead(task.horizon) <= capacity
    stays = np.asarray(sliding_window_view(is_within, week, axis=1).all(axis=2))
    falls, firsts = np.asarray(stays.any(axis=1)), len(task.series) + stays.argmax(axis=1)
    return {
        "probability": summaries.probability(falls),
        "date": summaries.dates_if_common(firsts, falls, task.series),
    }


def _date_at_current_growth(task: ForecastTask, capacity: float, growth: Growth) -> str | None:
    view, rate = task.view, growth["rate"]
    now = view.level_at(view.today) / view.track.scale
    if growth["doubling_days"] is None or now <= 0:
        return None
    steps = max(math.floor(math.log(capacity / now) / (rate["median"] * view.step_days)) + 1, 1)
    return task.series.calendar.iso_date(view.today + steps) if steps <= task.horizon else None
