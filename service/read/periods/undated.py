"""Rows without a readable date: footnotes, totals, repeated headers and typing errors."""

import re

import numpy as np

from ...core.arrays import Flags
from ...core.messages import Message
from ...core.notices import Notice, counted, notice
from ...dates.spellings import is_day_without_year, not_a_date, spelling_of
from ...errors import InflexionError, quoted, refusal
from ..columns import vocabulary
from ..columns.table import Table
from ..layouts.records import has_count
from ..wording import listed, rows_listed
from .date_columns import period_choices
from .row_dates import DateColumn
from .years import missing_year

# The shape of a date, alone or with the rest of a row that uses another separator.
MEANT_AS_A_DATE = re.compile(r"(?:\d+[-/.]\d+[-/.]\d+|\d{4}-?[WM]\d+|\d{8})(?:[,;|\t].*| \d+)?")
_DIGIT = re.compile(r"\d")


def dated_rows(
    table: Table, column: DateColumn, *, line_list: bool
) -> tuple[Flags, Flags, list[Notice]]:
    """Return the rows that have a date, and those with a mistyped one."""
    undated = {text for text in set(column.texts) if spelling_of(text) is None}
    is_dated = np.array([text not in undated for text in column.texts])
    if not is_dated.any():
        raise _no_readable_date(table, column)
    last_dated = np.flatnonzero(is_dated)[-1]
    main = column.sources[0]
    others = [index for index in range(len(table.header)) if index not in column.sources]
    is_mistyped = np.zeros_like(is_dated)
    skipped = []
    for position in np.flatnonzero(~is_dated).tolist():
        row, text = table.rows[position], column.texts[position]
        if position < last_dated and vocabulary.key(row[main]) == table.keys[main] != "":
            _check_header_is_repeated(table, position)
            continue
        has_more = any(row[index] for index in others)
        has_data = has_more if line_list else has_count(row, others)
        if MEANT_AS_A_DATE.fullmatch(text) or (has_data and _is_mistyped_date(text)):
            is_mistyped[position] = True
        elif has_data or (position < last_dated and (has_more or line_list)):
            skipped.append(table.row_numbers[position])
    if not skipped:
        return is_dated, is_mistyped, []
    message = (
        f"Left out {counted(len(skipped), 'row')} with no date in {quoted(table.names[main])}: "
        f"{rows_listed(skipped)}."
    )
    return is_dated, is_mistyped, [notice("undated_rows", message)]


def where_in(table: Table, position: int, column: DateColumn) -> str:
    return f" in row {table.row_numbers[position]} of {quoted(table.names[column.sources[0]])}"


def _is_mistyped_date(text: str) -> bool:
    """Tell a mistyped date from a remark such as "Total 2020", "# 3 rows" or "Updated: 3 April"."""
    if not _DIGIT.search(text):
        return False
    first_word = text.split()[0].lower()
    return not (text[0] in "#*" or first_word.endswith(":") or first_word in vocabulary.TOTAL)


def _check_header_is_repeated(table: Table, position: int) -> None:
    """Files that were joined repeat their header. A different one would change what rows mean."""
    row = table.rows[position]
    if list(map(vocabulary.key, row[: len(table.keys)])) != table.keys:
        message = (
            f"Row {table.row_numbers[position]} starts a second table, with the columns "
            f"{listed(row)}. Keep one table in the file."
        )
        raise refusal("several_tables", "", message)


def _no_readable_date(table: Table, column: DateColumn) -> InflexionError:
    first = next((i for i, text in enumerate(column.texts) if _DIGIT.search(text)), 0)
    text = column.texts[first]
    error = not_a_date(text, quoted(text) + where_in(table, first, column), field="date")
    message = Message.of(error.errors[0]) + f" The columns are {listed(table.names)}."
    if is_day_without_year(text):
        unknown = missing_year("", table)
        message += Message(" Or set `year` to that of the first date.")
        return refusal(error.code, "date", message, choices=unknown.choices)
    choices = period_choices(table)
    if choices:
        message += Message(" If a column numbers weeks or months, set `week` or `month` to it.")
    return refusal(error.code, "date", message, choices=choices)
