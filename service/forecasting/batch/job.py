"""A batch's work on one chunk of its locations, in this process or another."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, TypeVar

from ...core.arrays import Floats
from ...core.limits import Limits
from ...core.series import Series
from ...core.series_data import SeriesData
from ...core.traces import Trace, trace_of
from ...errors import InflexionError, as_problem, refusal
from ...intake import Sent, data_of, series_of
from ...mechanistic.interval.result import Interval
from ...read import FailedPlace, notices_of
from ...schemas.base import validated
from ...schemas.forecast import FailedLocation, Forecast
from ...schemas.requests import ForecastOptions
from ...schemas.series import SeriesInput
from ..sample_paths import SamplePaths, draw_sample_paths
from ..single import answer
from ..task import ForecastTask, task_of
from .sums import SumWindow

OutputT = TypeVar("OutputT")
ValueT = TypeVar("ValueT")
Chunk = list[tuple[int, object]]
"""With its position, each location: as it was sent, or already a Place or a Failure."""


@dataclass(frozen=True)
class LocationResult(Generic[OutputT]):
    output: OutputT
    failure: FailedLocation | None = None
    bug: Trace | None = None
    """For the log, when the failure is ours."""


@dataclass(frozen=True)
class Failure:
    result: FailedLocation
    bug: Trace | None = None


@dataclass(frozen=True)
class Job(Generic[OutputT]):
    options: ForecastOptions
    interval: Interval
    limits: Limits
    write: Callable[[Forecast | FailedLocation], OutputT]
    frame: SumWindow | None = None

    def read(self, chunk: Chunk) -> list[ForecastTask | SeriesData | Failure]:
        """Series with report dates are only checked, since they are nowcast together."""
        return [
            capture_error(index, name_of(sent), self._read, index, sent) for index, sent in chunk
        ]

    def forecast(self, chunk: Chunk) -> tuple[list[LocationResult[OutputT]], Floats | float]:
        """The results, and these places' part of the sum: NaN if one of them has no paths."""
        found = {index: self._settled(index, sent) for index, sent in chunk}
        places = {index: place for index, place in found.items() if isinstance(place, ForecastTask)}
        results: dict[int, Forecast | Failure] = {}
        summed: Floats | float = 0.0
        for (index, place), future in zip(places.items(), self._futures(places), strict=True):
            is_summed = self.frame and index in self.frame.lags
            if isinstance(future, Failure):
                results[index], summed = future, math.nan if is_summed else summed
                continue
            results[index] = capture_error(index, place.series.location, answer, place, future)
            if self.frame and is_summed:
                summed += self.frame.part(index, place, future)
        ordered = (each if isinstance(each, Failure) else results[i] for i, each in found.items())
        return [self.done(result) for result in ordered], summed

    def done(self, result: Forecast | Failure) -> LocationResult[OutputT]:
        if isinstance(result, Failure):
            return LocationResult(self.write(result.result), result.result, result.bug)
        return LocationResult(self.write(result))

    def place(self, sent: object, valid: Sent, series: Series | InflexionError) -> ForecastTask:
        if isinstance(series, InflexionError):
            raise series
        return task_of(valid, series, self.options, self.interval, self.limits, notices_of(sent))

    def _futures(self, places: dict[int, ForecastTask]) -> Sequence[SamplePaths | Failure]:
        """All at once, which is faster; or one by one, to find the place that fails."""
        steps = self.frame.steps_needed if self.frame else 0
        with suppress(Exception):
            return list(draw_sample_paths(list(places.values()), steps))
        return [
            capture_error(index, place.series.location, next, draw_sample_paths([place], steps))
            for index, place in places.items()
        ]

    def _settled(self, index: int, sent: object) -> ForecastTask | Failure:
        if isinstance(sent, ForecastTask | Failure):
            return sent
        return capture_error(index, name_of(sent), lambda: self._alone(sent, checked(index, sent)))

    def _read(self, index: int, sent: object) -> ForecastTask | SeriesData:
        data = data_of(checked(index, sent), self.options, self.limits)
        return data if data.report_days else self._alone(sent, data)

    def _alone(self, sent: object, valid: Sent) -> ForecastTask:
        return self.place(sent, valid, series_of(valid, self.options, self.limits))


def capture_error(
    index: int, name: str | None, work: Callable[..., ValueT], *arguments: object
) -> ValueT | Failure:
    try:
        return work(*arguments)
    except InflexionError as error:
        return Failure({"location": name, "error": as_problem(error)})
    except Exception as bug:  # even our own fault with one series must spoil no other
        message = "This is our fault. Please report it, with this series if you may."
        fault = refusal("internal_error", f"locations[{index}]", message, status=500)
        return Failure({"location": name, "error": as_problem(fault)}, trace_of(bug))


def name_of(sent: object) -> str | None:
    """Of a location that may be faulty in any way."""
    if isinstance(sent, FailedPlace | SeriesData):
        return sent.location
    first = sent[0] if isinstance(sent, list) and sent else sent
    name = first.get("location") if isinstance(first, dict) else None
    name = name[0] if isinstance(name, list) and name else name
    return str(name)[:200] if isinstance(name, str | int) else None


def checked(index: int, sent: object) -> Sent:
    if isinstance(sent, SeriesInput | SeriesData):
        return sent
    if isinstance(sent, FailedPlace):
        raise sent.error
    return validated(SeriesInput, sent, under=f"locations[{index}]")
