"""Decide what goes into each sum of a batch, and which result stands for all the places."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ...core.messages import Message
from ...core.notices import Notice, notice
from ...core.panel import Panel
from ...core.totals import totals_among
from ...engine.windows import WINDOWS
from ...mechanistic.interval.result import resolve
from ...schemas.requests import BatchRequest
from ...schemas.sums import Role
from ..task import PLAIN_LABELS, ForecastTask
from .job import Entry, Failure, capture_error
from .layout import Layout, Names, Total, facts_of
from .sums import Sum, Tasks, left_out, listed


class Totals:
    """The sums of one batch, and the `role` of each result that is not a single place."""

    def __init__(
        self,
        request: BatchRequest,
        layout: Layout,
        series: Mapping[int, Entry | ForecastTask | Failure],
        only: int | None,
    ) -> None:
        self._request, self._layout = request, layout
        self._tasks = {i: each for i, each in series.items() if isinstance(each, ForecastTask)}
        self.roles: dict[int, Role] = {}
        for members in layout.groups.values():
            for rank, index in enumerate(self._reported_totals(members)):
                self.roles[index] = "duplicate_total" if rank else "total"
        self._reported = set(self.roles)
        self.sums: dict[int, Sum | Failure] = {}
        for total in layout.totals:
            if self._is_needed(total, only):
                self.sums[total.index] = capture_error(total.index, total.names, self._sum, total)
                self._give_roles(total)

    def _is_needed(self, total: Total, only: int | None) -> bool:
        last = self._layout.totals[-1]
        is_part = total.over == "groups" and last.over == "both" and only == last.index
        decides_role = total.over == "places" and only in self._reported and only in total.members
        return only in (None, total.index) or is_part or decides_role

    def _give_roles(self, total: Total) -> None:
        reported = self._reported.intersection(total.members)
        if total.over == "groups":
            if reported:
                self.roles[total.index] = "duplicate_total" if self._request.sum_as else "total"
        elif isinstance(self.sums[total.index], Sum):
            self.roles |= dict.fromkeys(reported, "duplicate_total")
            self.roles[total.index] = "total"

    def _reported_totals(self, members: Sequence[int]) -> list[int]:
        """Return the places of a group that already sum its others, as stated or as found."""
        stated = {i: facts_of(self._request.locations[i], "is_total")[0] for i in members}
        if totals := [index for index in members if stated[index] is True]:
            return totals
        if all(flag is False for flag in stated.values()):
            return []
        tasks = self._among(members)
        found = _totals_in(tasks, [task.series.location for task in tasks.values()])
        return [index for index in found if stated[index] is None]

    def _among(self, members: Iterable[int]) -> Tasks:
        return {index: self._tasks[index] for index in members if index in self._tasks}

    def _sum(self, total: Total) -> Sum:
        tasks = self._among(total.members)
        missing = [index for index in total.members if index not in tasks]
        if total.over != "groups":
            missing = [index for index in missing if index not in self._reported]
        if total.over == "groups":
            repeats = set(_totals_in(tasks, [task.group for task in tasks.values()]))
        else:
            repeats = self._reported.intersection(tasks)
        combined = self._combined_places() if total.over == "both" else []
        if combined:
            repeats |= {index for each in combined for index in each.repeats}
        made = Sum.of(total, tasks, [self._layout.names[index] for index in missing], repeats)
        made = replace(made, task=self._with_absent_groups(made.task, total))
        # The beds of a place whose patients were left out must not count either.
        places = [
            each.task for each in combined if any(index in made.parts for index in each.parts)
        ]
        parts = places or list(made.parts.values())
        return replace(made, task=self._with_settings(made.task, total, parts))

    def _with_absent_groups(self, task: ForecastTask, total: Total) -> ForecastTask:
        """Warn if a combined place has no series at all for a group that others have."""
        if total.over != "groups":
            return task
        present = {self._layout.keys[index].group for index in total.members}
        absent = [Names(None, group) for group in self._layout.groups if group not in present]
        return replace(
            task, notices=[*left_out(total, absent, "no series was sent"), *task.notices]
        )

    def _combined_places(self) -> list[Sum]:
        sums = (each for index, each in self.sums.items() if index not in self.roles)
        return [each for each in sums if isinstance(each, Sum) and each.total.over == "groups"]

    def _with_settings(
        self, task: ForecastTask, total: Total, parts: Sequence[ForecastTask]
    ) -> ForecastTask:
        """Give a sum its capacity and population, and a combination its own group's options."""
        options = self._layout.options_of(total.names.group)
        capacity = _sum_if_all(part.capacity for part in parts)
        population = _sum_if_all(part.population for part in parts)
        if total.over != "places":
            labels = {part.label for part in parts}
            label = labels.pop() if len(labels) == 1 else PLAIN_LABELS[task.series.target]
            interval = resolve(options.generation_interval)
            task = replace(task, options=options, interval=interval, label=options.label or label)
        if total.over == "groups":
            capacity = self._of_the_place(total, "capacity") or options.capacity or capacity
            population = self._of_the_place(total, "population") or options.population or population
        figures = self._layout.figures_of(total.names, is_sum=True)
        capacity = figures.get("capacity", capacity)
        notices = [*task.notices, *([] if capacity else _lacking_capacity(total, parts))]
        population = figures.get("population", population)
        return replace(task, capacity=capacity, population=population, notices=notices)

    def _of_the_place(self, total: Total, name: str) -> float | None:
        """Return a figure that the place's groups all state alike, such as its beds."""
        stated = set()
        for index in self._among(total.members):
            [own] = facts_of(self._request.locations[index], name)
            stated.add(self._layout.figures_of(self._layout.names[index]).get(name, own))
        return stated.pop() if len(stated) == 1 else None


def series_behind(layout: Layout, only: int | None) -> Sequence[int]:
    """Return the indexes of the series on which one result of a joint batch depends."""
    if only is None or any(total.over == "groups" for total in layout.totals):
        return range(len(layout.names))
    if only < len(layout.names):
        return layout.groups[layout.keys[only].group]
    return layout.totals[only - len(layout.names)].members


def _totals_in(tasks: Tasks, names: Sequence[str | None]) -> list[int]:
    """Return the indexes of the series whose values are the sum of the others'."""
    series = [task.series for task in tasks.values()]
    if len({(each.calendar.step, each.target) for each in series}) != 1:
        return []
    width = min(max(map(len, series)), WINDOWS[series[0].calendar.step].window)
    values = Panel.of(series).aligned([each.track.reported for each in series], width)
    indexes = list(tasks)
    return [indexes[row] for row in totals_among(values, [name or None for name in names])]


def _sum_if_all(values: Iterable[float | None]) -> float | None:
    given = list(values)
    return sum(filter(None, given)) if all(given) else None


def _lacking_capacity(total: Total, parts: Sequence[ForecastTask]) -> list[Notice]:
    lacking = [part for part in parts if part.capacity is None]
    if len(lacking) in (0, len(parts)):
        return []
    names = listed(total, [Names.of(part) for part in lacking])
    message = Message("The sum has no capacity, since none was given for {names}.", names=names)
    return [notice("missing_from_sum", message)]
