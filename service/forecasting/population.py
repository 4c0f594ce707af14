"""Keep paths within the number of people who are left to infect."""

import numpy as np

from ..core.arrays import Floats, Floats32
from .task import ForecastTask

_IMMUNE_DAYS = 182  # Within one wave, or half a year, hardly anyone is counted twice.
_NOTABLE_SHARE = 0.02  # A path that takes less of those left is not slowed by a whole case.


def within_population(task: ForecastTask, counts: Floats | Floats32, open_steps: int) -> None:
    """Bound whole-number paths [draw, step] in place. Their first steps are the open ones.

    No value exceeds the population. New cases also slow down as their running total nears the
    number of people left, which it never passes.
    """
    if task.ceiling == np.inf:
        return
    np.minimum(counts, task.ceiling, out=counts)
    if task.view.is_level or (left := people_left(task, counts[:, :open_steps])) <= 0:
        return  # With more cases than people, the cases are not different people.
    totals = counts[:, open_steps:].cumsum(axis=1, dtype=np.float64)
    is_slowed = totals > _NOTABLE_SHARE * left
    slowed = np.minimum(np.rint(left * np.tanh(totals[is_slowed] / left)), np.floor(left))
    totals[is_slowed] = np.maximum(slowed, np.floor(_NOTABLE_SHARE * left))
    counts[:, open_steps:] = np.diff(totals, axis=1, prepend=0)


def people_left(task: ForecastTask, open_counts: Floats | Floats32) -> float:
    """Count each recent step at the highest value that it may have."""
    track, calendar = task.series.track, task.series.calendar
    cases = np.fmax(track.used, track.reported)
    if steps := open_counts.shape[1]:
        cases[-steps:] = np.maximum(cases[-steps:], open_counts.max(axis=0))
    first = max(len(cases) - calendar.steps_in(_IMMUNE_DAYS), 0)
    if wave := task.view.current:
        first = min(first, wave.start)
    return task.ceiling - float(cases[first:].sum())
