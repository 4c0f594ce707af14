"""The one form that every layout is brought to, and the steps that they share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, Floats, Integers
from ...core.messages import Message
from ...core.notices import Notice, notice
from ...core.series import Measure
from ...core.series_data import ReportKind as ReportKind
from ...core.withheld import NO_RANGE, bound_names, withheld_codes
from ...dates.cutoff import known_by
from ...dates.parsing import Dates
from ...errors import InflexionError, quoted, refusal
from ..columns import vocabulary
from ..columns.cells import is_count, not_a_number, read_cells
from ..columns.measures import Source
from ..columns.table import Table
from ..formats.sheet import Row, Sheet
from ..imported import Layout
from ..options import DecimalMark, FileOptions
from ..wording import listed, rows_listed

NO_DAY = 0
"""The day of a cell that belongs to no date, or of a report that has no date."""

REPORTING = "sites reporting"
"""The name, among the columns beside the measures, of the number or share of sites."""

_FEWEST_WORDS_OF_A_REMARK = 3


class Faults(NamedTuple):
    """Rows that spoil their own place and no other. An error is worded only when it is needed."""

    rows: Flags
    error_in: Callable[[int], InflexionError]


class ReportDates(NamedTuple):
    """`kind` is None unless an option gave it."""

    column: int
    days: Integers
    kind: ReportKind | None


@dataclass(frozen=True)
class Records:
    """The table's rows as numbers: `values[measure][row, k]` is dated `days[row, k]`.

    A row of a long table has one such pair, and a row of a wide table one for each date.
    `values` also has the bounds of withheld counts, under their `bound_names`.
    `file_days` are the distinct days up to as_of, in order, before one location was picked.
    """

    layout: Layout
    table: Table
    days: Integers
    file_days: Integers
    values: dict[str, Floats]
    sources: list[Source]
    date_columns: list[int]
    location_column: int | None
    dates: Dates
    decimal: DecimalMark | None
    notices: list[Notice]
    faults: list[Faults]
    year_column: int | None = None
    reports: ReportDates | None = None
    group_column: int | None = None
    beside: dict[str, Floats] = field(default_factory=dict)
    """Each row's signals and sites reporting, which help to read the measures."""
    beside_columns: dict[str, int] = field(default_factory=dict)
    number_columns: Sequence[int] = ()
    """All the columns that could have been a measure."""
    unturned: Table | None = None
    """The user's own table, if it had a row for each measure and was turned on its side."""
    listed_places: Sequence[str] = ()
    """The places that an export says it covers, whether or not they have a row."""

    @cached_property
    def row_days(self) -> Integers:
        """The last date of each row."""
        last: Integers = self.days.max(axis=1)
        return last


@dataclass
class Values:
    """The numbers of some columns, as `Records` holds them."""

    by_name: dict[str, Floats] = field(default_factory=dict)
    decimal: DecimalMark | None = None
    notices: list[Notice] = field(default_factory=list)
    faults: list[Faults] = field(default_factory=list)


def read_values(
    sheet: Sheet,
    table: Table,
    columns: dict[Measure, list[int]],
    options: FileOptions,
    *,
    skipped: Flags | None = None,
) -> Values:
    """Read the columns of each measure. `skipped[row, k]` marks the cells to pass over."""
    indexes = [index for each in columns.values() for index in each]
    cells = [row[index] for row in table.rows for index in indexes]
    for position in [] if skipped is None else np.flatnonzero(skipped).tolist():
        cells[position] = ""

    def place(position: int) -> str:
        row, k = divmod(position, len(indexes))
        name = table.rows[row][indexes[k] - 1] if table.place_names else table.names[indexes[k]]
        return f" in row {table.row_numbers[row]} of {quoted(name)}"

    def shown(position: int) -> str:
        return quoted(cells[position]) + place(position)

    decimal = "." if sheet.format == "dhis2_json" else options.decimal
    if no_value := {text.strip() for text in options.not_reported}:
        cells = ["" if cell.strip() in no_value else cell for cell in cells]
    numbers = read_cells(cells, decimal=decimal, separator=sheet.separator, place=place)
    found = Values(decimal=numbers.decimal, notices=numbers.notices)
    if numbers.unreadable is not None:
        remarks = [p for p in np.flatnonzero(numbers.unreadable).tolist() if _is_a_remark(cells[p])]
        numbers.unreadable[remarks] = False
        found.notices += [_remark_notice(shown(position)) for position in remarks[:1]]
        unreadable = numbers.unreadable.reshape(-1, len(indexes))

        def error_in(row: int) -> InflexionError:
            position = row * len(indexes) + int(unreadable[row].argmax())
            return not_a_number(cells[position], place(position))

        found.faults.append(Faults(np.asarray(unreadable.any(axis=1)), error_in))

    table_of_values = numbers.values.reshape(-1, len(indexes))
    ranges = None if numbers.ranges is None else numbers.ranges.reshape(-1, len(indexes), 2)
    examples, first = [], 0
    for measure, own in columns.items():
        part = slice(first, first + len(own))
        values = table_of_values[:, part]
        bounds = _bounds(values, None if ranges is None else ranges[:, part], measure)
        found.by_name[measure] = values
        if bounds is not None:
            withheld = ~np.isnan(bounds[..., 0])
            found.by_name[measure] = np.where(withheld, np.nan, values)
            found.by_name.update(zip(bound_names(measure), np.moveaxis(bounds, -1, 0), strict=True))
            row, k = divmod(int(withheld.argmax()), len(own))
            examples.append(shown(row * len(indexes) + first + k))
        first += len(own)
    found.notices += map(_withheld_notice, examples[:1])
    return found


def dated_by(days: Integers, as_of: date | None) -> Flags:
    """Return which days are known by `as_of`. No later row may decide how a file is read."""
    dated = days != NO_DAY
    known: Flags = dated & known_by(days, as_of)
    if not known.any():
        message = Message(
            "The file starts on {first}, after `as_of` ({as_of}).",
            "Choose a later date.",
            first=date.fromordinal(days[dated].min()),
            as_of=as_of,
        )
        raise refusal("no_matching_rows", "as_of", message)
    return known


def has_count(row: Row, columns: Sequence[int]) -> bool:
    return any(is_count(row[index]) for index in columns if row[index])


def check_row_lengths(table: Table) -> None:
    width = len(table.header)
    for number, row in zip(table.row_numbers, table.rows, strict=True):
        if len(row) > width and "".join(row[width:]).strip():
            raise refusal(
                "ragged_row",
                "",
                f"Row {number} has {len(row)} cells where the table has {width} columns: "
                f"{listed(row)}. Put a name or a number that contains the separator, such as "
                "1,234, in double quotes.",
            )


def short_row_notices(table: Table) -> list[Notice]:
    short = [number for number in table.row_numbers if number in table.short_row_numbers]
    if not short:
        return []
    message = (
        f"There are fewer cells than usual in {rows_listed(short)}. The last columns were taken to "
        "be empty; if a cell is missing earlier, the values are under the wrong columns."
    )
    return [notice("short_rows", message)]


def _bounds(values: Floats, ranges: Floats | None, measure: str) -> Floats | None:
    """Return the ranges of withheld cells, including those with a code such as -99, if any."""
    # Only a count per step can be corrected below zero, so elsewhere a code's size says nothing.
    judged = values if measure == "new_cases" else np.minimum(values, 0)
    codes = withheld_codes(judged.ravel()).reshape(values.shape)
    if codes.any():
        ranges = np.full((*values.shape, 2), np.nan) if ranges is None else ranges
        ranges[codes] = NO_RANGE
    return None if ranges is None or np.isnan(ranges).all() else ranges


def _is_a_remark(cell: str) -> bool:
    """A sentence such as "Not collected at weekends" is no mistyped number."""
    has_digits = any(map(str.isdecimal, cell))
    is_a_zero = vocabulary.mentions(cell, vocabulary.NO_CASES)
    return len(cell.split()) >= _FEWEST_WORDS_OF_A_REMARK and not has_digits and not is_a_zero


def _remark_notice(example: str) -> Notice:
    message = f"Remarks such as {example} were read as values that were not reported."
    return notice("remarks_for_values", message, audience="sender")


def _withheld_notice(example: str) -> Notice:
    message = (
        f"Cells such as {example} were read as withheld counts. A range is kept as a range; a "
        "word or a code gives no number, and enters no sum."
    )
    return notice("suppressed_counts", message)
