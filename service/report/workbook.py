"""An Excel workbook: sheets of places, of forecast dates, of warnings and of whom to call."""

import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from ..core.notices import Notice
from ..core.text import printable
from .call_list import CALL_LIST_COLUMNS, Call, call_list_row, call_of, ranked
from .columns import SUMMARY_COLUMNS, DatedTable, Row, summary_rows
from .writer import Result, Writer

# Left to itself the library writes the present time, and no two answers would be the same.
_CREATED = datetime(2000, 1, 1)
_FIRST_DAY = "1900-03-01"  # Excel has no earlier dates, or misnumbers them
_WARNING_COLUMNS = ("location", "code", "message", "first_date", "last_date", "group")
_WIDTHS = {"location": 24, "label": 20, "summary": 100, "message": 120, "warnings": 40, "code": 28}
_WIDTHS |= {"group": 20, "alert_reason": 80, "reason": 100}
_LEAST_WIDTH = 11  # In a narrower column, a date shows as ####.
_FILTER_BUTTON_WIDTH = 4


@dataclass(frozen=True)
class _Place:
    summary: list[Row]
    forecast: list[Row]
    warnings: list[Row]
    calls: list[tuple[Call, Row]]
    has_group: bool


@dataclass(frozen=True)
class WorkbookWriter(Writer[_Place]):
    """The workbook is built in memory: health data must not wait in temporary files."""

    table: DatedTable
    has_call_list: bool
    """Whether alerts were asked for. Series in groups get that sheet in any case."""

    def result(self, result: Result) -> _Place:
        name, group = result["location"], result.get("group")
        if "error" in result:
            failure = [name, result["error"]["code"], result["error"]["detail"], None, None, group]
            return _Place(summary_rows(result), [], [failure], [], bool(group))
        warnings = [_warning_row(warning, name, group) for warning in self.own_warnings(result)]
        summary, dated = summary_rows(self.with_notices(result)), self.table.rows(result)
        calls = [(call, call_list_row(result))] if (call := call_of(result)) else []
        return _Place(summary, dated, warnings, calls, bool(group) and "alert" in result)

    def document(self, parts: Iterable[_Place]) -> Iterator[bytes]:
        # It is imported here, since that takes as long as dozens of forecasts.
        from xlsxwriter import Workbook  # type: ignore[import-untyped]

        content = io.BytesIO()
        book = Workbook(content, {"in_memory": True})
        book.set_properties({"created": _CREATED})
        summary = _Sheet(book, "Summary", SUMMARY_COLUMNS)
        forecasts = _Sheet(book, "Forecasts", self.table.columns)
        warnings = _Sheet(book, "Warnings", _WARNING_COLUMNS)
        warnings.add(_warning_row(notice) for notice in self.notices)
        sheets, calls, has_call_list = [summary, forecasts, warnings], [], self.has_call_list
        for place in parts:
            summary.add(place.summary)
            forecasts.add(place.forecast)
            warnings.add(place.warnings)
            calls += place.calls
            has_call_list |= place.has_group
        if has_call_list:
            sheets.append(_Sheet(book, "Call list", CALL_LIST_COLUMNS))
            sheets[-1].add(ranked(calls, with_every_total=True))
        for sheet in sheets:
            sheet.add_filter()
        book.close()
        yield content.getvalue()


class _Sheet:
    def __init__(self, book: Any, name: str, columns: Sequence[str]) -> None:
        self._sheet, self._columns, self._last_row = book.add_worksheet(name), columns, 0
        self._dated = {index for index, name in enumerate(columns) if _holds_dates(name)}
        day, share = (book.add_format({"num_format": form}) for form in ("yyyy-mm-dd", "0%"))
        for index, name in enumerate(columns):
            width = _WIDTHS.get(name, max(len(name) + _FILTER_BUTTON_WIDTH, _LEAST_WIDTH))
            style = day if index in self._dated else share if _holds_shares(name) else None
            self._sheet.set_column(index, index, width, style)
        self._sheet.write_row(0, 0, columns, book.add_format({"bold": True, "bottom": 1}))
        self._sheet.freeze_panes(1, 1)
        self._day = day

    def add(self, rows: Iterable[Row]) -> None:
        for row in rows:
            self._last_row += 1
            for column, cell in enumerate(row):
                if isinstance(cell, str):
                    self._write_text(column, cell)
                elif isinstance(cell, bool):
                    self._sheet.write_boolean(self._last_row, column, cell)
                elif cell is not None:
                    self._sheet.write_number(self._last_row, column, cell)

    def add_filter(self) -> None:
        self._sheet.autofilter(0, 0, self._last_row, len(self._columns) - 1)

    def _write_text(self, column: int, text: str) -> None:
        """The library's general `write` would turn text into formulas and links."""
        if column in self._dated and text >= _FIRST_DAY:
            self._sheet.write_datetime(self._last_row, column, date.fromisoformat(text), self._day)
        else:
            self._sheet.write_string(self._last_row, column, printable(text))


def _holds_dates(column: str) -> bool:
    others = ("as_of", "horizon_end", "over_since", "season_began")
    return "date" in column.split("_") or column in others


def _holds_shares(column: str) -> bool:
    return "probability" in column or column == "change"


def _warning_row(warning: Notice, location: str | None = None, group: str | None = None) -> Row:
    first, last = min(warning["dates"], default=None), max(warning["dates"], default=None)
    return location, warning["code"], warning["message"], first, last, group
