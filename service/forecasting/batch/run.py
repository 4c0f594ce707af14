"""Forecast many locations, in order, on every core."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from itertools import chain
from typing import TypeVar

from ...core.arrays import Floats
from ...core.limits import Limits
from ...core.series import Series
from ...core.series_data import SeriesData
from ...errors import InflexionError, refusal
from ...intake import DEFAULT_HORIZON, horizon_of, series_together
from ...mechanistic.interval.result import resolve
from ...schemas.forecast import FailedLocation, Forecast
from ...schemas.requests import BatchRequest, ForecastOptions
from ..task import ForecastTask
from .job import Chunk, Failure, Job, LocationResult, OutputT, capture_error, name_of
from .parallel import in_order
from .sums import Sum
from .together import with_joint_context

__all__ = ["LocationResult", "check", "name_of", "run"]
ResultT = TypeVar("ResultT")

_CHUNK_LOCATIONS = 32  # some tens of milliseconds, so that a batch can be stopped promptly
_CHUNK_STEPS = 2000  # with a long horizon there are fewer, so that a chunk's output stays small
_LEAST_FOR_PROCESSES = 200  # fewer are done before the first process would have started


def check(request: BatchRequest, limits: Limits) -> None:
    """Refuse what would fail for every location, before any of the answer is sent."""
    count = len(request.locations)
    if count > limits.max_locations:
        message = f"Found {count:,} locations; the limit is {limits.max_locations:,}. Split them."
        raise refusal("too_many_locations", "locations", message)
    resolve(request.generation_interval)
    values = count * (request.samples or 0) * horizon_of(request.horizon, "day", limits)
    if values > limits.max_sample_values:
        message = (
            f"Locations × samples × horizon is {values:,}; the limit is "
            f"{limits.max_sample_values:,}. Ask for fewer samples, or a shorter horizon."
        )
        raise refusal("too_large", "samples", message, status=413)


def run(
    request: BatchRequest,
    limits: Limits,
    *,
    write: Callable[[Forecast | FailedLocation], OutputT],
    processes: int,
) -> Generator[list[LocationResult[OutputT]], None, None]:
    """Yield the results a chunk at a time, and then any sum. Closing the generator stops the work.

    `write` runs in the other processes too, so it must be picklable.
    """
    shared = {name: getattr(request, name) for name in ForecastOptions.model_fields}
    bounds = Limits.model_construct(**{name: getattr(limits, name) for name in Limits.model_fields})
    options = ForecastOptions.model_construct(**shared)
    job = Job(options, resolve(request.generation_interval), bounds, write)
    locations: Chunk = list(enumerate(request.locations))
    size = min(
        max(_CHUNK_STEPS // (options.horizon or DEFAULT_HORIZON["day"]), 1), _CHUNK_LOCATIONS
    )
    total: Sum | Failure | None = None
    if request.together or request.sum_as:
        read = chain.from_iterable(_in_chunks(job.read, locations, _CHUNK_LOCATIONS, processes))
        places, failures = _together(dict(enumerate(read)), request, job)
        locations = sorted((places | failures).items())
        if request.sum_as:
            names = [failure.result["location"] for failure in failures.values()]
            total = capture_error(
                len(locations), request.sum_as, Sum.of, request.sum_as, places, names
            )
    if isinstance(total, Sum):
        job = replace(job, frame=total.frame)

    paths: Floats | float = 0.0
    for done, part in _in_chunks(job.forecast, locations, size, processes):
        paths += part
        yield done
    if isinstance(total, Sum):
        yield [job.done(capture_error(len(locations), request.sum_as, total.answer, paths))]
    elif total:
        yield [job.done(total)]


def _together(
    read: dict[int, ForecastTask | SeriesData | Failure], request: BatchRequest, job: Job[OutputT]
) -> tuple[dict[int, ForecastTask], dict[int, Failure]]:
    dated = {index: each for index, each in read.items() if isinstance(each, SeriesData)}
    nowcast: list[Series | InflexionError]
    try:
        nowcast = series_together(list(dated.values()), job.options, job.limits)
    except InflexionError as error:  # the answer has begun, so each of them has to say it
        nowcast = [error] * len(dated)
    found = read | {
        index: capture_error(
            index, sent.location, job.place, request.locations[index], sent, series
        )
        for (index, sent), series in zip(dated.items(), nowcast, strict=True)
    }
    places = {index: each for index, each in found.items() if isinstance(each, ForecastTask)}
    return with_joint_context(places), {i: f for i, f in found.items() if isinstance(f, Failure)}


def _in_chunks(
    work: Callable[[Chunk], ResultT], locations: Chunk, size: int, processes: int
) -> Iterator[ResultT]:
    chunks = [locations[first : first + size] for first in range(0, len(locations), size)]
    if processes == 1 or len(locations) < _LEAST_FOR_PROCESSES:
        return map(work, chunks)
    return in_order(work, chunks, min(processes, len(chunks)))
