"""From a request and a format to what must be computed, and the writer of its results."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any, TypeVar, cast

from ..core.limits import Limits
from ..core.messages import Message
from ..core.notices import Notice
from ..errors import refusal
from ..intake import DEFAULT_HORIZON
from ..report.delimited import ByteOrderMarkWriter
from ..report.formats import MEDIA_TYPES, Format, asking_for, dated_table, writer_for
from ..report.hubverse import HubWriter
from ..report.writer import OnlyWriter, Writer
from ..schemas.base import validated
from ..schemas.estimates import HUB_LEVELS
from ..schemas.presentation import Presentation
from ..schemas.requests import BatchRequest, ForecastRequest
from .batch import run as batch

RequestT = TypeVar("RequestT", ForecastRequest, BatchRequest)
_MOST_WORKBOOK_CELLS = 2_200_000  # A workbook is built in memory, at about 230 bytes a cell.
_WEEK_START_DATES = "week_start_dates"


def prepare(
    format: Format,
    request: RequestT,
    limits: Limits,
    *,
    notices: Sequence[Notice] = (),
    only: int | None = None,
    **presentation: object,
) -> tuple[RequestT, Writer[Any]]:
    """Return the request that the format needs, and its writer. Refuse what cannot be written.

    `notices` are the file's. `only` picks one of a batch's results, to be written as a forecast.
    The other keywords are the fields of `Presentation`.
    """
    shown = validated(Presentation, presentation)
    asked: RequestT = asking_for(format, request)
    if isinstance(asked, BatchRequest):
        notices = [*notices, *batch.check(cast(BatchRequest, asked), limits)]
        _check_choice(format, batch.count_of(asked), only)
    count = batch.count_of(asked) if only is None else 1
    _check_size(format, asked, count, limits)
    writer: Writer[Any]
    if format == "hubverse":
        asked = batch.with_series_read(asked, limits)
        writer = _hub_writer(asked, limits, notices, shown.hub_target)
        asked = asked.model_copy(
            update={"reference_date": writer.reference - timedelta(days=writer.days_to_week_end)}
        )
    else:
        writer = writer_for(format, request, notices, shown, count)
    if shown.bom and MEDIA_TYPES[format] == "text/csv":
        writer = ByteOrderMarkWriter(notices, writer)
    return asked, writer if only is None else OnlyWriter(notices, writer)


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
        size, most = steps * len(dated_table(format, asked).columns), _MOST_WORKBOOK_CELLS
    else:
        return
    if size > most:
        unit = "cells" if format == "xlsx" else "rows"
        message = Message(
            "That is {size:,} {unit}; the limit is {most:,}.",
            "Split the places, or shorten `horizon`.",
            size=size,
            unit=unit,
            most=most,
        )
        raise refusal("too_large", "locations", message, status=413)


def _hub_writer(
    asked: ForecastRequest | BatchRequest,
    limits: Limits,
    notices: Sequence[Notice],
    target: str | None,
) -> HubWriter:
    coming = batch.next_step(asked, limits)
    is_dated_by_start = any(notice["code"] == _WEEK_START_DATES for notice in notices)
    to_end = timedelta(days=6 if is_dated_by_start and coming.step == "week" else 0)
    reference = asked.reference_date or coming.start + to_end
    if coming.step == "week" and reference.weekday() != (coming.start + to_end).weekday():
        message = Message(
            "{reference} is not the last day of one of the series' weeks, as {example} is.",
            "Give such a date, or date each week by its last day.",
            reference=reference,
            example=coming.start + to_end,
        )
        raise refusal("invalid_request", "reference_date", message)
    is_joint = isinstance(asked, BatchRequest) and asked.is_joint
    return HubWriter(notices, reference, target, to_end.days, is_joint)
