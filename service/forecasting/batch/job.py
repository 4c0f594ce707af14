"""A batch's work on one chunk of its series, in this process or another."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import groupby
from typing import Generic, TypeVar

from ...core.calendar import Step
from ...core.limits import Limits
from ...core.series import Series
from ...core.series_data import SeriesData
from ...core.traces import Trace, trace_of
from ...errors import InflexionError, as_problem, refusal
from ...intake import Sent, data_of
from ...read import FailedPlace
from ...schemas.base import validated
from ...schemas.forecast import FailedLocation, Forecast
from ...schemas.requests import ForecastOptions
from ...schemas.series import SeriesInput
from ...schemas.sums import Role
from ..drawing import draw_sample_paths
from ..sample_paths import SamplePaths
from ..single import answers
from ..task import ForecastTask, build_task, with_earlier
from .layout import Names
from .sums import Sum, SumWindow, Tally

OutputT = TypeVar("OutputT")
ValueT = TypeVar("ValueT")


@dataclass(frozen=True)
class LocationResult(Generic[OutputT]):
    output: OutputT
    failure: FailedLocation | None = None
    bug: Trace | None = None
    """It is for the log, and is set when the failure is ours."""


@dataclass(frozen=True)
class Failure:
    result: FailedLocation
    bug: Trace | None = None


@dataclass(frozen=True)
class Entry:
    """One series of a batch, with all that is needed to make its task."""

    index: int
    names: Names
    sent: object
    options: ForecastOptions
    figures: dict[str, float | None]
    """They win over the series' own capacity and population."""


Chunk = Sequence[tuple[int, Entry | ForecastTask | Failure]]


@dataclass(frozen=True)
class Job(Generic[OutputT]):
    limits: Limits
    write: Callable[[Forecast | FailedLocation], OutputT]
    newest: dict[Step, date] = field(default_factory=dict)
    roles: dict[int, Role] = field(default_factory=dict)
    windows: dict[int, SumWindow] = field(default_factory=dict)
    """By the index of their result, the sums that are added up while their parts are forecast."""
    only: int | None = None

    def read(self, entries: Sequence[Entry]) -> list[ForecastTask | SeriesData | Failure]:
        """Make each task, except for series with report dates, which are nowcast together."""

        def read_one(entry: Entry) -> ForecastTask | SeriesData:
            data = self._data(entry)
            return data if data.report_days else self.task(entry, data)

        return [capture_error(entry.index, entry.names, read_one, entry) for entry in entries]

    def task(
        self, entry: Entry, data: SeriesData, series: Series | InflexionError | None = None
    ) -> ForecastTask:
        if isinstance(series, InflexionError):
            raise series
        task = build_task(data, entry.options, self.limits, series=series)
        newest = self.newest.get(task.series.calendar.step, date.min)
        if entry.options.incomplete_steps and newest > date.min:
            calendar = replace(task.series.calendar, start=newest)
            newest = calendar.date_at(-entry.options.incomplete_steps)
        return replace(task, newest=max(newest, task.series.last_date))

    def forecast(self, chunk: Chunk) -> tuple[list[LocationResult[OutputT]], dict[int, Tally]]:
        """Return the results, and these series' part of each sum."""
        found = {index: self._settled(each) for index, each in chunk}
        tasks = {index: task for index, task in found.items() if isinstance(task, ForecastTask)}
        results: dict[int, Forecast | Failure]
        results = {index: each for index, each in found.items() if isinstance(each, Failure)}
        drawn: dict[int, SamplePaths] = {}
        tallies: dict[int, Tally] = {}
        for index, paths in self._paths(tasks):
            if isinstance(paths, Failure):
                results[index] = paths
                continue
            if self.only in (None, index):
                drawn[index] = _own_paths(tasks[index], paths)
            for total, window in self.windows.items():
                if index in window.lags:
                    tallies.setdefault(total, Tally()).add(window.part(index, tasks[index], paths))

        def answered(indexes: list[int]) -> list[Forecast]:
            return answers([tasks[i] for i in indexes], [drawn[i] for i in indexes])

        results.update(_all_at_once(answered, list(drawn), tasks))
        wanted = (index for index in found if self.only in (None, index))
        return [self.done(index, results[index]) for index in wanted], tallies

    def add_up(self, sums: Sequence[tuple[int, Sum | Failure]]) -> list[LocationResult[OutputT]]:
        return [self.total(index, each) for index, each in sums]

    def total(
        self, index: int, total: Sum | Failure, tally: Tally | None = None
    ) -> LocationResult[OutputT]:
        if isinstance(total, Failure):
            return self.done(index, total)
        return self.done(index, capture_error(index, Names.of(total.task), total.answer, tally))

    def done(self, index: int, result: Forecast | Failure) -> LocationResult[OutputT]:
        if isinstance(result, Failure):
            return LocationResult(self.write(result.result), result.result, result.bug)
        if index in self.roles:
            result["role"] = self.roles[index]
        return LocationResult(self.write(result))

    def _paths(self, tasks: dict[int, ForecastTask]) -> Iterator[tuple[int, SamplePaths | Failure]]:
        def steps_needed(index: int) -> int:
            windows = (each for each in self.windows.values() if index in each.lags)
            return max((window.steps_needed(index) for window in windows), default=0)

        def drawn(indexes: list[int]) -> list[SamplePaths]:
            return list(draw_sample_paths([tasks[i] for i in indexes], steps_needed(indexes[0])))

        for _, run in groupby(tasks, key=steps_needed):
            yield from _all_at_once(drawn, list(run), tasks)

    def _settled(self, given: Entry | ForecastTask | Failure) -> ForecastTask | Failure:
        def alone(entry: Entry) -> ForecastTask:
            data = self._data(entry)
            return with_earlier(self.task(entry, data), data, self.limits)

        if isinstance(given, Entry):
            return capture_error(given.index, given.names, alone, given)
        return given

    def _data(self, entry: Entry) -> SeriesData:
        data = data_of(checked(entry.index, entry.sent), entry.options, self.limits)
        return replace(data, **entry.figures) if entry.figures else data  # type: ignore[arg-type]


def _own_paths(task: ForecastTask, paths: SamplePaths) -> SamplePaths:
    """A sum may need longer paths than its part does, which must not change the part's answer."""
    stop = paths.open_steps + task.steps_drawn(task.horizon)
    if stop == paths.weekday_adjusted.shape[1]:
        return paths
    return replace(paths, weekday_adjusted=paths.weekday_adjusted[:, :stop])


def _all_at_once(
    work: Callable[[list[int]], list[ValueT]], indexes: list[int], tasks: dict[int, ForecastTask]
) -> list[tuple[int, ValueT | Failure]]:
    """Work on all series at once, which is faster. If that fails, find the one at fault."""
    with suppress(Exception):
        return list(zip(indexes, work(indexes), strict=True))
    return [
        (index, capture_error(index, Names.of(tasks[index]), lambda i: work([i])[0], index))
        for index in indexes
    ]


def capture_error(
    index: int, names: Names, work: Callable[..., ValueT], *arguments: object
) -> ValueT | Failure:
    try:
        return work(*arguments)
    except InflexionError as error:
        return Failure(failed(names, error))
    except Exception as bug:  # Even our own fault with one series must spoil no other.
        message = "This is our fault. Please report it, with this series if you may."
        fault = refusal("internal_error", f"locations[{index}]", message, status=500)
        return Failure(failed(names, fault), trace_of(bug))


def failed(names: Names, error: InflexionError) -> FailedLocation:
    result: FailedLocation = {"location": names.location, "error": as_problem(error)}
    if names.group is not None:
        result["group"] = names.group
    return result


def checked(index: int, sent: object) -> Sent:
    if isinstance(sent, FailedPlace):
        raise sent.error
    if isinstance(sent, SeriesInput | SeriesData):
        return sent
    return validated(SeriesInput, sent, under=f"locations[{index}]")
