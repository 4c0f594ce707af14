"""Forecast many series, in order, on every core."""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from itertools import groupby

from ...core.limits import Limits
from ...intake import DEFAULT_HORIZON
from ...schemas.forecast import FailedLocation, Forecast
from ...schemas.requests import BatchRequest, ForecastRequest
from ..task import ForecastTask
from .checks import check
from .job import Entry, Failure, Job, LocationResult, OutputT
from .joint import joint_tasks
from .layout import Layout
from .parallel import CHUNK_SIZE, Pool
from .sums import Sum, Tally
from .survey import newest_reports, next_step, with_series_read
from .totals import Totals, series_behind

__all__ = ["LocationResult", "check", "count_of", "next_step", "run", "with_series_read"]
_CHUNK_STEPS = 2000  # With a long horizon a chunk has fewer series, so that its output stays small.


def count_of(request: ForecastRequest | BatchRequest) -> int:
    """Return the number of results that the request will have."""
    if not isinstance(request, BatchRequest):
        return 1
    return len(Layout(request)) if request.sum_as or request.combine_as else len(request.locations)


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
    bounds = Limits.model_construct(**{name: getattr(limits, name) for name in Limits.model_fields})
    with Pool(processes) as pool:
        yield from _results(request, Job(bounds, write, only=only), pool)


def _results(
    request: BatchRequest, job: Job[OutputT], pool: Pool
) -> Iterator[list[LocationResult[OutputT]]]:
    layout, limits, only = Layout(request), job.limits, job.only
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
        series = {**joint_tasks(needed, layout, request, job, pool)}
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
    size = min(max(_CHUNK_STEPS // (request.horizon or DEFAULT_HORIZON["day"]), 1), CHUNK_SIZE)
    tallies: defaultdict[int, Tally] = defaultdict(Tally)
    for done, added in pool.in_chunks(job.forecast, wanted, size):
        for index, tally in added.items():
            tallies[index].add(tally)
        yield done
    yield from _totals(job, sums, tallies, pool)


def _totals(
    job: Job[OutputT], sums: dict[int, Sum | Failure], tallies: dict[int, Tally], pool: Pool
) -> Iterator[list[LocationResult[OutputT]]]:
    for is_tallied, run in groupby(sums.items(), key=lambda pair: pair[0] in job.windows):
        if is_tallied:
            yield from ([job.total(index, each, tallies[index])] for index, each in run)
        else:
            yield from pool.in_chunks(job.add_up, list(run), CHUNK_SIZE // 4)
