"""A first look at a batch's dates, for the answers that depend on where the whole batch ends."""

from collections.abc import Iterator
from datetime import date
from typing import TypeVar

import numpy as np

from ...core.calendar import Calendar, Step
from ...core.limits import Limits
from ...core.series import Reports
from ...core.series_data import SeriesData
from ...errors import InflexionError
from ...intake import data_of, reports_of
from ...schemas.requests import BatchRequest, ForecastRequest
from .job import checked

RequestT = TypeVar("RequestT", ForecastRequest, BatchRequest)


def with_series_read(request: RequestT, limits: Limits) -> RequestT:
    """Read each series' dates and numbers once. A faulty one stays as it is, and fails later."""

    def read(sent: object) -> object:
        try:
            return data_of(checked(0, sent), request, limits)
        except InflexionError:
            return sent

    if isinstance(request, BatchRequest):
        return request.model_copy(update={"locations": list(map(read, request.locations))})
    return request.model_copy(update={"series": read(request.series)})


def next_step(request: ForecastRequest | BatchRequest, limits: Limits) -> Calendar:
    """Return a calendar that begins after the last date of the series that have been read."""
    after = (each.calendar.from_index(len(each)) for each in _reports(request, None, limits))
    return max(after, key=lambda one: one.start, default=Calendar(date(2000, 1, 1), "day"))


def newest_reports(request: BatchRequest, as_of: date | None, limits: Limits) -> dict[Step, date]:
    """Return for each step the last date with a value, among the series that have been read."""
    newest: dict[Step, date] = {}
    for reports in _reports(request, as_of, limits):
        known = np.flatnonzero(~np.isnan(list(reports.columns.values())).all(axis=0))
        if len(known):
            step, last = reports.calendar.step, reports.calendar.date_at(int(known[-1]))
            newest[step] = max(last, newest.get(step, last))
    return newest


def _reports(
    request: ForecastRequest | BatchRequest, as_of: date | None, limits: Limits
) -> Iterator[Reports]:
    for sent in request.locations if isinstance(request, BatchRequest) else [request.series]:
        if isinstance(sent, SeriesData):
            try:
                yield reports_of(sent, as_of or request.as_of, limits)
            except InflexionError:
                continue
