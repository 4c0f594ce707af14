"""The formats in which forecasts can be written, what each needs of them, and its writer."""

from collections.abc import Sequence
from typing import Any, Literal, TypeVar

from ..core.messages import Message
from ..core.notices import Notice
from ..errors import refusal
from ..schemas.estimates import HUB_LEVELS
from ..schemas.presentation import Presentation
from ..schemas.requests import BatchRequest, ForecastOptions
from .briefing import BriefingWriter
from .call_list import CallListWriter
from .columns import SUMMARY_COLUMNS, DatedTable, summary_rows
from .delimited import CsvWriter
from .svg import PictureWriter
from .workbook import WorkbookWriter
from .writer import JsonWriter, LinesWriter, ViewWriter, Writer

Format = Literal[
    "json", "ndjson", "csv", "summary", "xlsx", "hubverse", "svg", "html", "alerts", "view"
]
OptionsT = TypeVar("OptionsT", bound=ForecastOptions)

MEDIA_TYPES: dict[Format, str] = {
    "json": "application/json",
    "ndjson": "application/x-ndjson",
    "csv": "text/csv",
    "summary": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "hubverse": "text/csv",
    "svg": "image/svg+xml",
    "html": "text/html",
    "alerts": "text/csv",
    "view": "application/x-ndjson",
}
_JSON_WRITERS: dict[Format, type[JsonWriter | LinesWriter]] = {
    "json": JsonWriter,
    "ndjson": LinesWriter,
    "view": ViewWriter,
}
_WITH_ALERTS = ("summary", "xlsx", "svg", "html", "view")
_PATHS_DRAWN = 5  # They show that the future is no smooth line, and are few enough to follow.


def asking_for(format: Format, options: OptionsT) -> OptionsT:
    """Return the options, changed to compute what the format shows and no more."""
    if format == "hubverse" and options.quantiles and tuple(options.quantiles) != HUB_LEVELS:
        message = Message(
            "The hubverse format always has the 23 standard levels.", "Leave `quantiles` out."
        )
        raise refusal("invalid_request", "quantiles", message)
    stated = options.model_fields_set
    detail = options.detail if "detail" in stated else "chart"
    drawn = options.samples
    if drawn is None and (format == "svg" or not isinstance(options, BatchRequest)):
        drawn = _PATHS_DRAWN
    charts = {"detail": "chart", "quantiles": None, "samples": drawn}
    tables = {"detail": "brief", "quantiles": None, "samples": None}
    needs: dict[Format, dict[str, Any]] = {
        "csv": {"detail": "brief"},
        "summary": tables,
        "alerts": tables | {"alerts": True},
        "xlsx": {"detail": "brief", "samples": None},
        "hubverse": {"detail": "brief", "quantiles": list(HUB_LEVELS)},
        "svg": charts,
        "html": charts | {"detail": "full" if detail == "full" else "chart"},
        "view": {"detail": detail},
    }
    defaults = {"alerts": True} if format in _WITH_ALERTS and "alerts" not in stated else {}
    return options.model_copy(update=defaults | needs[format]) if format in needs else options


def writer_for(
    format: Format,
    request: ForecastOptions,
    notices: Sequence[Notice],
    presentation: Presentation,
    count: int,
) -> Writer[Any]:
    """Return the writer of `count` results. Hubverse has its own, which needs their dates."""
    if format in _JSON_WRITERS:
        return _JSON_WRITERS[format](notices)
    table = dated_table(format, asking_for(format, request))
    writers: dict[Format, Writer[Any]] = {
        "csv": CsvWriter(notices, table.columns, table.rows),
        "summary": CsvWriter(notices, SUMMARY_COLUMNS, summary_rows),
        "alerts": CallListWriter(notices),
        "xlsx": WorkbookWriter(notices, table, request.has_alerts),
        "svg": PictureWriter(notices, presentation),
        "html": BriefingWriter(notices, presentation, count),
    }
    return writers[format]


def dated_table(format: Format, asked: ForecastOptions) -> DatedTable:
    groups = (asked.groups or {}).values() if isinstance(asked, BatchRequest) else ()
    return DatedTable(
        tuple(asked.quantiles or ()),
        asked.samples or 0,
        repeats_the_wave=format != "xlsx",
        has_scenario=bool(asked.scenario or any(group.scenario for group in groups)),
    )
