"""From a request and a format to what must be computed, and the writer of its results."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any, TypeVar

from ..core.calendar import Calendar
from ..core.limits import Limits
from ..core.notices import Notice
from ..errors import InflexionError, refusal
from ..intake import DEFAULT_HORIZON, data_of, reports_of
from ..report.briefing import BriefingWriter
from ..report.columns import SUMMARY_COLUMNS, DatedTable, summary_rows
from ..report.delimited import CsvWriter
from ..report.formats import Format, asking_for
from ..report.hubverse import HubWriter
from ..report.svg import PictureWriter
from ..report.workbook import WorkbookWriter
from ..report.writer import JsonWriter, LinesWriter, OnlyWriter, Writer
from ..schemas.estimates import HUB_LEVELS
from ..schemas.requests import BatchRequest, ForecastRequest
from .batch import run as batch
from .batch.job import checked

RequestT = TypeVar("RequestT", ForecastRequest, BatchRequest)
_MOST_WORKBOOK_CELLS = 2_000_000  # it is built in memory, at about 230 bytes a cell
_FOR_PROGRAMS = ("json", "ndjson", "hubverse")
_WEEK_START_DATES = "week_start_dates"


def prepare(
    format: Format,
    request: RequestT,
    limits: Limits,
    *,
    notices: Sequence[Notice] = (),
    hub_target: str | None = None,
    only: int | None = None,
) -> tuple[RequestT, Writer[Any]]:
    """Refuses what cannot be written, before any forecast is made.

    `notices` are the file's. `only` picks one of a batch's results, to be written as a forecast.
    """
    asked = asking_for(format, _with_alerts(format, request))
    if isinstance(asked, BatchRequest):
        batch.check(asked, limits)
        _check_choice(format, count_of(asked), only)
    _check_size(format, asked, count_of(asked) if only is None else 1, limits)
    writer: Writer[Any]
    if format == "hubverse":
        writer = _hub_writer(asked, limits, notices, hub_target)
        asked = asked.model_copy(
            update={"reference_date": writer.reference - timedelta(days=writer.days_to_week_end)}
        )
    else:
        writer = _writer(format, asked, notices)
    return asked, writer if only is None else OnlyWriter(notices, only, writer)


def _with_alerts(format: Format, request: RequestT) -> RequestT:
    """Alerts are on by default in every format that people read."""
    is_declined = "alerts" in request.model_fields_set and format != "alerts"
    if format not in _FOR_PROGRAMS and not is_declined:
        return request.model_copy(update={"alerts": True})
    return request


def count_of(request: ForecastRequest | BatchRequest) -> int:
    """Of its results."""
    return len(request.locations) + _has_sum(request) if isinstance(request, BatchRequest) else 1


def _has_sum(request: ForecastRequest | BatchRequest) -> bool:
    return isinstance(request, BatchRequest) and bool(request.sum_as)


def _writer(
    format: Format, asked: ForecastRequest | BatchRequest, notices: Sequence[Notice]
) -> Writer[Any]:
    table = _dated_table(format, asked)
    writers: dict[Format, Writer[Any]] = {
        "json": JsonWriter(notices),
        "ndjson": LinesWriter(notices),
        "csv": CsvWriter(notices, table.columns, table.rows),
        "summary": CsvWriter(notices, SUMMARY_COLUMNS, summary_rows),
        "xlsx": WorkbookWriter(notices, table),
        "svg": PictureWriter(notices),
        "html": BriefingWriter(notices, asked.sum_as if isinstance(asked, BatchRequest) else None),
    }
    return writers[format]


def _dated_table(format: Format, asked: ForecastRequest | BatchRequest) -> DatedTable:
    levels = tuple(asked.quantiles or ())
    return DatedTable(levels, asked.samples or 0, repeats_the_wave=format != "xlsx")


def _check_choice(format: Format, count: int, only: int | None) -> None:
    if only is None and format == "svg":
        message = f"An SVG shows one place, and there are {count:,}. Choose one."
        raise refusal("several_locations", "location", message)
    if only is not None and only >= count:
        raise refusal("invalid_request", "only", f"The results are numbered 0 to {count - 1:,}.")


def _check_size(
    format: Format, asked: ForecastRequest | BatchRequest, places: int, limits: Limits
) -> None:
    """These two formats are held until they are complete."""
    steps = places * (asked.horizon or max(DEFAULT_HORIZON.values()))
    if format == "hubverse":
        size, most = steps * (len(HUB_LEVELS) + (asked.samples or 0)), limits.max_hubverse_rows
    elif format == "xlsx":
        size, most = steps * len(_dated_table(format, asked).columns), _MOST_WORKBOOK_CELLS
    else:
        return
    if size > most:
        unit = "cells" if format == "xlsx" else "rows"
        message = f"That is {size:,} {unit}; the limit is {most:,}. Split them, or shorten horizon."
        raise refusal("too_large", "locations", message, status=413)


def _hub_writer(
    asked: ForecastRequest | BatchRequest,
    limits: Limits,
    notices: Sequence[Notice],
    target: str | None,
) -> HubWriter:
    coming = _next_step(asked, limits)
    is_dated_by_start = any(notice["code"] == _WEEK_START_DATES for notice in notices)
    to_end = timedelta(days=6 if is_dated_by_start and coming.step == "week" else 0)
    reference = asked.reference_date or coming.start + to_end
    if coming.step == "week" and reference.weekday() != (coming.start + to_end).weekday():
        message = (
            f"{reference} is not the last day of one of the series' weeks, as "
            f"{coming.start + to_end} is. Send such a date, or date each week by its last day."
        )
        raise refusal("invalid_request", "reference_date", message)
    is_joint = isinstance(asked, BatchRequest) and (asked.together or _has_sum(asked))
    return HubWriter(notices, reference, target, to_end.days, is_joint)


def _next_step(asked: ForecastRequest | BatchRequest, limits: Limits) -> Calendar:
    found = []
    for sent in asked.locations if isinstance(asked, BatchRequest) else [asked.series]:
        try:
            reports = reports_of(data_of(checked(0, sent), asked, limits), asked.as_of, limits)
        except InflexionError:
            continue
        last = min(len(reports) - 1, reports.calendar.index_of(asked.as_of or date.max))
        found.append(reports.calendar.from_index(last + 1))
    return max(found, key=lambda one: one.start, default=Calendar(date(2000, 1, 1), "day"))
