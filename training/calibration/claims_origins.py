"""Choose the past days on which the statements are calibrated, and pose each as a task."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from service.clean.prepare import LEAST_VALUES, Handling, prepare
from service.core.arrays import Floats
from service.core.series import Reports
from service.forecasting.batch.together import with_joint_context
from service.forecasting.task import ForecastTask
from service.forecasting.verification import steps_needed
from service.mechanistic.interval.result import resolve
from service.schemas.requests import ForecastOptions
from training.datasets import DataSet
from training.examples import history_start
from training.scores.asking import HISTORY_STEPS

_OPTIONS = ForecastOptions.model_validate({"detail": "brief"})
_PLACES_TOGETHER = 6
_LEAST_TOP = 10
_FAULT_RATE = 1 / 200  # This is an assumption: so many last reports have each kind of fault.
# In the forecast hubs' releases, so many weekly first reports were under 70% of the final count.
_INCOMPLETE_WEEKS = 1 / 20


@dataclass(frozen=True)
class Origin:
    task: ForecastTask
    past: Floats
    future: Floats
    """The values after the origin, with NaN where none was reported."""


def origin_at(
    found: DataSet, place: int, today: int, fault: Floats | None = None, first: int = 0
) -> Origin | None:
    """Return None if the place did not report on that step, or too seldom before it.

    A fault multiplies the last values as the service is shown them. No value is older than `first`.
    """
    step, row = found.calendar.step, found.values[place]
    first = max(today + 1 - HISTORY_STEPS[step], first)
    past = row[first : today + 1]
    if np.isnan(past[-1]) or np.count_nonzero(~np.isnan(past)) < LEAST_VALUES[step]:
        return None
    sent = past.copy()
    if fault is not None:
        sent[-len(fault) :] = np.rint(sent[-len(fault) :] * fault[-len(sent) :])
    columns = {"active" if found.is_level else "new_cases": sent}
    series = prepare(Reports(None, found.calendar.from_index(first), columns, []), Handling())
    task = ForecastTask(series, _OPTIONS, resolve(None), 1, "cases", population=None, capacity=None)
    return Origin(task, past, row[today + 1 :])


def judged_origins(found: DataSet, days: int, rng: np.random.Generator) -> Iterator[list[Origin]]:
    """Yield groups of places that are forecast together, on days that can be judged."""
    before, after = steps_needed(found.calendar.step)
    last = found.values.shape[1] - 1 - after
    for today in np.unique(np.linspace(before, last, days).astype(int)) if last >= before else ():
        around = found.values[:, today + 1 - before : today + 1 + after]
        is_usable = ~np.isnan(around).any(axis=1) & (around[:, :before].max(axis=1) >= _LEAST_TOP)
        places = rng.permutation(np.flatnonzero(is_usable))[:_PLACES_TOGETHER]
        origins = [each for place in places if (each := origin_at(found, place, int(today)))]
        tasks = with_joint_context({position: each.task for position, each in enumerate(origins)})
        yield [Origin(tasks[i], each.past, each.future) for i, each in enumerate(origins)]


def doubtful_origins(found: DataSet, tries: int, rng: np.random.Generator) -> Iterator[Origin]:
    """Yield the origins with doubtful last reports, among so many that are drawn at random."""
    places, days = np.nonzero(~np.isnan(found.values[:, :-1]) & (found.values[:, 1:] >= 0))
    for index in rng.permutation(len(places))[:tries]:
        place, today = int(places[index]), int(days[index])
        origin = origin_at(
            found, place, today, fault_in(found, rng), history_start(found, today, rng)
        )
        if origin and origin.task.series.doubtful_tail:
            yield origin


def fault_in(found: DataSet, rng: np.random.Generator) -> Floats | None:
    """Now and then, return a fault of the kind that publishers have corrected in their archives."""
    if found.calendar.step == "week" and not found.is_level and rng.random() < _INCOMPLETE_WEEKS:
        return np.array([0.7 * rng.random() ** 0.25])  # As there, one in nine is under 40%.
    faults = [np.array([10.0]), np.array([0.0]), np.array([rng.uniform(0.1, 0.7)])]
    if not found.is_level:
        faults.append(np.array([rng.uniform(3, 10)]))
    if not found.is_level and found.calendar.step == "day":
        dwindling = 1 - np.linspace(0, 0.97, rng.integers(8, 19)) ** 2
        faults += [np.array([rng.uniform(0.1, 0.7)]), dwindling]
    return faults[rng.integers(len(faults))] if rng.random() < _FAULT_RATE * len(faults) else None
