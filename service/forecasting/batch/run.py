"""Forecast many series, in order, on every core."""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby
from typing import Any, TypeVar

from ...core.limits import Limits
from ...core.messages import Message
from ...core.notices import Notice, notice
from ...errors import quoted, refusal
from ...intake import DEFAULT_HORIZON, handling_of, horizon_of
from ...mechanistic.interval.result import resolve
from ...schemas.forecast import FailedLocation, Forecast
from ...schemas.requests import BatchRequest, ForecastRequest
from ...schemas.series import tidy_name
from ..task import ForecastTask, check_since, options_since
from .job import Entry, Failure, Job, LocationResult, OutputT, capture_error
from .joint import joined, nowcast_together
from .layout import Layout, names_of
from .parallel import in_order
from .sums import Sum, Tally
from .survey import newest_reports, next_step, with_series_read
from .totals import Totals, series_behind

__all__ = ["LocationResult", "check", "count_of", "next_step", "run", "with_series_read"]
ItemT = TypeVar("ItemT")
ResultT = TypeVar("ResultT")

_CHUNK_SERIES = 32  # some tens of milliseconds, so that a batch can be stopped promptly
_CHUNK_STEPS = 2000  # with a long horizon there are fewer, so that a chunk's output stays small
_LEAST_FOR_PROCESSES = 200  # fewer are done before the first process would have started
_MOST_GROUPS_SUMMED = 500  # each sum's paths are held until all of the series are forecast


def name_of(sent: object) -> str | None:
    return names_of(sent).location


def count_of(request: ForecastRequest | BatchRequest) -> int:
    """Return the number of results that the request will have."""
    if not isinstance(request, BatchRequest):
        return 1
    return len(Layout(request)) if request.sum_as or request.combine_as else len(request.locations)


def check(request: BatchRequest, limits: Limits) -> list[Notice]:
    """Refuse what would fail for every series, before any of the answer is sent.

    Return the warnings about the request as a whole.
    """
    count = len(request.locations)
    if count > limits.max_locations:
        message = f"Found {count:,} locations; the limit is {limits.max_locations:,}. Split them."
        raise refusal("too_many_locations", "locations", message)
    values = count * (request.samples or 0) * horizon_of(request.horizon, "day", limits)
    if values > limits.max_sample_values:
        too_many = Message(
            "Locations × samples × horizon is {values:,}; the limit is {most:,}.",
            "Ask for fewer `samples`, or a shorter `horizon`.",
            values=values,
            most=limits.max_sample_values,
        )
        raise refusal("too_large", "samples", too_many, status=413)
    handling_of(request)
    for options in (request, *(request.groups or {}).values()):
        resolve(options.generation_interval)
        check_since(options.since, request.as_of)
    layout = Layout(request)
    _check_groups(request, layout)
    return _unused_overrides(layout)


def _check_groups(request: BatchRequest, layout: Layout) -> None:
    known = [name for name in (*layout.groups, tidy_name(request.combine_as)) if name]
    if request.sum_as and len(layout.groups) > _MOST_GROUPS_SUMMED:
        message = Message(
            "Found {count:,} groups; `sum_as` adds up at most {most:,}.",
            "Split the batch.",
            count=len(layout.groups),
            most=_MOST_GROUPS_SUMMED,
        )
        raise refusal("too_large", "sum_as", message, status=413)
    if request.combine_as and list(layout.groups) == [None]:
        message = Message(
            "`combine_as` adds up the groups of each place, and no series has a group.",
            "Give each series its group. To add up places, use `sum_as`.",
        )
        raise refusal("invalid_request", "combine_as", message)
    for name in request.groups or ():
        if tidy_name(name) not in known:
            message = Message(
                "No series has the group {name}. {known}",
                name=quoted(name),
                known=f"The groups include {', '.join(map(quoted, known[:10]))}."
                if known
                else "None of them has a group.",
            )
            raise refusal("invalid_request", "groups", message)


def _unused_overrides(layout: Layout) -> list[Notice]:
    if not layout.overrides:
        return []
    results = (*layout.names, *(total.names for total in layout.totals))
    keys = {key for names in results for key in names.matching_keys()}
    unused = [key.location or key.group for key in layout.overrides if key not in keys]
    if not unused:
        return []
    message = Message(
        "No series matches {count:,} of the `overrides`, such as that for {name}.",
        "Check their names.",
        count=len(unused),
        name=quoted(unused[0]),
    )
    return [notice("unused_override", message, audience="sender")]


def run(
    request: BatchRequest,
    limits: Limits,
    *,
    write: Callable[[Forecast | FailedLocation], OutputT],
    processes: int,
    only: int | None = None,
) -> Generator[list[LocationResult[OutputT]], None, None]:
    """Yield the results a chunk at a time. Closing the generator stops the work.

    `write` runs in the other processes too, so it must be picklable. With `only`, just the result
    of that index is yielded, and nothing is computed that it does not need.
    """
    layout = Layout(request)
    bounds = Limits.model_construct(**{name: getattr(limits, name) for name in Limits.model_fields})
    job = Job(bounds, write, only=only)
    if request.is_joint or any(layout.options_of(group).has_alerts for group in layout.groups):
        request = with_series_read(request, limits)
        job = replace(job, newest=newest_reports(request, None, limits))
    entries = [
        Entry(index, names, sent, layout.options_of(names.group), layout.figures_of(names))
        for index, (names, sent) in enumerate(zip(layout.names, request.locations, strict=True))
    ]
    series: dict[int, Entry | ForecastTask | Failure] = dict(enumerate(entries))
    if request.is_joint:
        needed = [entries[index] for index in series_behind(layout, only)]
        series = {**_joint_tasks(needed, layout, request, job, processes)}
    totals = Totals(request, layout, series, only)
    sums = {index: each for index, each in totals.sums.items() if only in (None, index)}
    # A sum of places is added up as they pass. The combinations are too many to hold like that.
    windows = {
        index: each.window
        for index, each in sums.items()
        if isinstance(each, Sum) and each.total.over != "groups"
    }
    job = replace(job, roles=totals.roles, windows=windows)

    parts = {index for window in windows.values() for index in window.lags}
    wanted = [pair for pair in series.items() if only in (None, pair[0]) or pair[0] in parts]
    size = min(max(_CHUNK_STEPS // (request.horizon or DEFAULT_HORIZON["day"]), 1), _CHUNK_SERIES)
    tallies: defaultdict[int, Tally] = defaultdict(Tally)
    for done, added in _in_chunks(job.forecast, wanted, size, processes):
        for index, tally in added.items():
            tallies[index].add(tally)
        yield done
    yield from _totals(job, sums, tallies, processes)


def _totals(
    job: Job[OutputT], sums: dict[int, Sum | Failure], tallies: dict[int, Tally], processes: int
) -> Iterator[list[LocationResult[OutputT]]]:
    for is_tallied, run in groupby(sums.items(), key=lambda pair: pair[0] in job.windows):
        if is_tallied:
            yield from ([job.total(index, each, tallies[index])] for index, each in run)
        else:
            yield from _in_chunks(job.add_up, list(run), _CHUNK_SERIES // 4, processes)


def _joint_tasks(
    entries: Sequence[Entry], layout: Layout, request: BatchRequest, job: Job[Any], processes: int
) -> dict[int, ForecastTask | Failure]:
    def tasks_of(these: Sequence[Entry], job: Job[Any]) -> dict[int, ForecastTask | Failure]:
        read = list(chain.from_iterable(_in_chunks(job.read, these, _CHUNK_SERIES, processes)))
        found = nowcast_together(these, read, job)
        tasks = {index: each for index, each in found.items() if isinstance(each, ForecastTask)}
        return found | joined(tasks, layout, across_groups=bool(request.combine_as))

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


def _in_chunks(
    work: Callable[[Sequence[ItemT]], ResultT], items: Sequence[ItemT], size: int, processes: int
) -> Iterator[ResultT]:
    chunks = [items[first : first + size] for first in range(0, len(items), size)]
    if processes == 1 or len(items) < _LEAST_FOR_PROCESSES:
        return map(work, chunks)
    return in_order(work, chunks, min(processes, len(chunks)))
