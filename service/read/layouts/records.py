"""The one form that every layout is brought to, and the steps that they share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ...core.arrays import Flags, Floats, Integers
from ...core.notices import Notice, notice
from ...core.series import Measure
from ...core.withheld import NO_RANGE, bound_names, withheld_codes
from ...dates.parsing import Dates
from ...errors import InflexionError, quoted, refusal
from ..columns.cells import is_count, not_a_number, read_cells
from ..columns.measures import Source
from ..columns.table import Table
from ..formats.sheet import Row, Sheet
from ..imported import Layout
from ..options import DecimalMark, FileOptions
from ..wording import listed, rows_listed

NO_DAY = 0
"""In place of a day's number: a cell that belongs to no date, or a case with no date of report."""

ReportKind = Literal["reported_on", "published_on"]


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
    """`columns` has those of each measure. `skipped[row, k]` marks the cells to pass over."""
    indexes = [index for each in columns.values() for index in each]
    cells = [row[index] for row in table.rows for index in indexes]
    for position in [] if skipped is None else np.flatnonzero(skipped).tolist():
        cells[position] = ""

    def place(position: int) -> str:
        row, k = divmod(position, len(indexes))
        return f" in row {table.row_numbers[row]} of {quoted(table.names[indexes[k]])}"

    def shown(position: int) -> str:
        return quoted(cells[position]) + place(position)

    decimal = "." if sheet.format == "dhis2_json" else options.decimal
    numbers = read_cells(cells, decimal=decimal, separator=sheet.separator, place=place)
    found = Values(decimal=numbers.decimal, notices=numbers.notices)
    if numbers.unreadable is not None:
        unreadable = numbers.unreadable.reshape(-1, len(indexes))

        def error_in(row: int) -> InflexionError:
            return not_a_number(shown(row * len(indexes) + int(unreadable[row].argmax())))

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


def known_by(days: Integers, as_of: date | None) -> Flags:
    dated = days != NO_DAY
    known: Flags = dated & (days <= (as_of or date.max).toordinal())
    if not known.any():
        first = date.fromordinal(days[dated].min())
        message = f"The file starts on {first}, after as_of ({as_of}). Choose a later date."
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
    """The ranges of withheld cells, among them those with a code such as -99; None without any."""
    # Only a count per step can be corrected below zero, so elsewhere a code's size says nothing.
    judged = values if measure == "new_cases" else np.minimum(values, 0)
    codes = withheld_codes(judged.ravel()).reshape(values.shape)
    if codes.any():
        ranges = np.full((*values.shape, 2), np.nan) if ranges is None else ranges
        ranges[codes] = NO_RANGE
    return None if ranges is None or np.isnan(ranges).all() else ranges


def _withheld_notice(example: str) -> Notice:
    message = (
        f"Cells such as {example} were read as withheld counts. A range is kept as a range; a "
        "word or a code gives no number, and enters no sum."
    )
    return notice("suppressed_counts", message)
