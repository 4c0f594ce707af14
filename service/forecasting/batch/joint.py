"""Make the tasks of a batch whose series depend on each other."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from ...core.panel import Panel
from ...core.series import Series
from ...core.series_data import SeriesData
from ...engine.peers import past_correlation
from ...engine.windows import WINDOWS
from ...errors import InflexionError
from ...intake import series_together
from ...schemas.requests import BatchRequest
from ..task import ForecastTask, check_since, options_since
from .job import Entry, Failure, Job, capture_error
from .layout import Layout
from .parallel import CHUNK_SIZE, Pool
from .sums import Tasks
from .survey import newest_reports
from .together import with_joint_context

_PLACES_COMPARED = 20  # The largest places show best how the groups move together.


def joint_tasks(
    entries: Sequence[Entry], layout: Layout, request: BatchRequest, job: Job[Any], pool: Pool
) -> dict[int, ForecastTask | Failure]:
    """With `since`, the whole batch is also put together as it stood on that date."""

    def tasks_of(these: Sequence[Entry], job: Job[Any]) -> dict[int, ForecastTask | Failure]:
        read = list(chain.from_iterable(pool.in_chunks(job.read, these, CHUNK_SIZE)))
        found = _nowcast_together(these, read, job)
        tasks = {index: each for index, each in found.items() if isinstance(each, ForecastTask)}
        return found | _joined(tasks, layout, across_groups=bool(request.combine_as))

    found = tasks_of(entries, job)
    for since in {entry.options.since for entry in entries} - {None}:
        again = [
            replace(entry, options=options_since(entry.options))
            for entry in entries
            if entry.options.since == since
        ]
        then = replace(job, newest=newest_reports(request, since, job.limits))
        for index, earlier in tasks_of(again, then).items():
            if isinstance(task := found[index], ForecastTask):
                found[index] = capture_error(index, layout.names[index], _since, task, earlier)
    return found


def _since(task: ForecastTask, earlier: ForecastTask | Failure) -> ForecastTask:
    check_since(task.options.since, task.options.as_of or task.newest)
    return replace(task, earlier=earlier) if isinstance(earlier, ForecastTask) else task


def _nowcast_together(
    entries: Sequence[Entry], read: Sequence[ForecastTask | SeriesData | Failure], job: Job[Any]
) -> dict[int, ForecastTask | Failure]:
    """Finish the tasks of the series with report dates. A group's places share their delays."""
    found: dict[int, ForecastTask | Failure] = {}
    dated: defaultdict[str | None, list[tuple[Entry, SeriesData]]] = defaultdict(list)
    for entry, each in zip(entries, read, strict=True):
        if isinstance(each, SeriesData):
            dated[entry.names.key().group].append((entry, each))
        else:
            found[entry.index] = each
    for group in dated.values():
        nowcast: list[Series | InflexionError]
        try:
            nowcast = series_together([data for _, data in group], group[0][0].options, job.limits)
        except InflexionError as error:  # The answer has begun, so each of them has to say it.
            nowcast = [error] * len(group)
        for (entry, data), series in zip(group, nowcast, strict=True):
            found[entry.index] = capture_error(
                entry.index, entry.names, job.task, entry, data, series
            )
    return dict(sorted(found.items()))


def _joined(tasks: Tasks, layout: Layout, *, across_groups: bool) -> Tasks:
    """Give each task its peers, and the order in which its paths go with the others'.

    Within a group nothing depends on the other groups. `across_groups` also ties each place's
    groups together, as closely as their pasts moved together.
    """
    found: Tasks = {}
    numbers = _place_numbers(layout)
    between = _group_correlation(tasks, layout) if across_groups else 1.0
    for number, members in enumerate(layout.groups.values()):
        positions = {numbers[i] if across_groups else n: i for n, i in enumerate(members)}
        group = {position: tasks[i] for position, i in positions.items() if i in tasks}
        for position, task in with_joint_context(group).items():
            if task.together and across_groups:
                together = replace(task.together, group_shared=between, group_position=number)
                task = replace(task, together=together)
            found[positions[position]] = task
    return dict(sorted(found.items()))


def _place_numbers(layout: Layout) -> list[int]:
    """Give a place the same number in each group, but never one number twice in a group."""
    seen: Counter[object] = Counter()
    numbers: dict[tuple[str | None, int], int] = {}
    found = []
    for key in layout.keys:
        seen[key] += 1
        found.append(numbers.setdefault((key.location, seen[key]), len(numbers)))
    return found


def _group_correlation(tasks: Tasks, layout: Layout) -> float:
    places = [[tasks[i].series for i in each if i in tasks] for each in layout.places.values()]
    places = [each for each in places if len(each) > 1]
    places = [each for each in places if len({one.calendar.step for one in each}) == 1]
    places.sort(key=lambda groups: -sum(one.track.used.mean() for one in groups))
    found = []
    for groups in places[:_PLACES_COMPARED]:
        window = WINDOWS[groups[0].calendar.step]
        width = min(max(map(len, groups)), window.window)
        counts = Panel.of(groups).aligned([one.track.counts for one in groups], width)
        found.append(past_correlation(counts, window))
    return float(np.mean(found)) if found else 1.0
