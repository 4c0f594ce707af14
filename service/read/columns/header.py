"""Where the table is in a sheet: below any titles, with a header or without one."""

from collections.abc import Sequence
from functools import partial
from itertools import islice
from statistics import median_low

from ...core.limits import Limits
from ...core.numbers import is_missing_word
from ...errors import refusal
from ..formats.sheet import Row, Sheet, check_cell_count, too_large
from ..imported import Reason
from ..periods.serials import with_dated_headings
from . import vocabulary
from .cells import is_count, is_date, is_date_or_six_digits, is_number
from .headings import date_headings, days_without_year, numbered_headings
from .table import Table

SEARCHED_ROWS = 100
SEARCHED_COLUMNS = 200
ROWS_THAT_CONFIRM = 5


def find_table(sheet: Sheet, limits: Limits, header_row: int | None = None) -> Table:
    numbers = [number for number, row in enumerate(sheet.rows, start=1) if "".join(row).strip()]
    if not numbers:
        raise refusal("empty_file", "", "The file is empty. It needs a table of dates and counts.")
    rows = [sheet.rows[number - 1] for number in numbers]
    top = [row[:SEARCHED_COLUMNS] for row in rows[:SEARCHED_ROWS]]
    restore_dates = partial(with_dated_headings, day_zero=sheet.day_zero)
    if header_row is None:
        position = _header_position([restore_dates(row) for row in top])
    elif header_row in numbers:
        position = numbers.index(header_row)
    else:
        message = f"Row {header_row:,} is empty. The last row that is not is {numbers[-1]:,}."
        raise refusal("invalid_option", "header_row", message)
    header: Row
    above = _rows_of_titles(rows, position or 0) if header_row else range(position or 0)
    titles = [(sheet.name or "",), *(rows[index][:SEARCHED_COLUMNS] for index in above)]
    left_out: list[tuple[Reason, Sequence[int]]] = [
        ("other_table", numbers[: above.start]),
        ("heading", [] if position is None else numbers[above.start : position + 1]),
    ]
    if position is None:
        # The usual length, so that a row split by an unquoted 1,234 still stands out.
        header, header_row = [""] * _usual_length(rows), None
    else:
        header, header_row = restore_dates(rows[position]), numbers[position]
        rows, numbers = rows[position + 1 :], numbers[position + 1 :]
    if not rows:
        message = "The file has one line of names or text and no rows of dates and counts below it."
        if sum(any(map(str.isdecimal, cell)) for cell in header) > 1:  # rows that ran together
            message += " With curl, use --data-binary, since -d removes the line ends."
        raise refusal("empty_file", "", message)
    if _has_row_names(header, rows):
        header = ["row", *header]

    width = len(header)
    if width > limits.max_steps + SEARCHED_COLUMNS:
        raise too_large(
            f"The table has {width:,} columns, and a series may have {limits.max_steps:,} steps. "
            "Keep a shorter period."
        )
    check_cell_count(width * len(rows), limits)
    padded = [row if len(row) >= width else (*row, *[""] * (width - len(row))) for row in rows]
    full_length = min(width, _usual_length(rows))
    short = {n for n, row in zip(numbers, rows, strict=True) if len(row) < full_length}
    return Table(header, header_row, padded, numbers, short, titles, left_out)


def _rows_of_titles(rows: list[Row], header: int) -> range:
    """Return the rows above a header that do not belong to an earlier table."""
    first = header
    while first > 0 and not any(map(is_number, rows[first - 1][1:SEARCHED_COLUMNS])):
        first -= 1
    return range(first, header)


def _header_position(rows: list[Row]) -> int | None:
    fewest_cells = min(2, max(map(_filled, rows)))
    for position, row in enumerate(rows):
        below = rows[position + 1 :]
        if _heads_a_wide_table(row, below):
            return position
        is_data = _filled(row) >= fewest_cells and _starts_a_date_column(row, below)
        if is_data and not _is_a_dated_title(rows, position):
            return _header_above(rows, position)
    # No column is one of dates on its face: there may be year and week columns, or day numbers.
    usual_width = _filled(rows[len(rows) // 2])
    position = max(range(len(rows)), key=lambda i: _likeness_to_a_header(rows[i], usual_width))
    row = rows[position]
    return None if any(map(is_date_or_six_digits, row)) and not _names_a_date(row) else position


def _heads_a_wide_table(row: Row, below: list[Row]) -> bool:
    cells = [cell for index in date_headings(row) for cell in _first_cells(below, index)]
    return 2 * sum(is_count(cell) and not is_date(cell) for cell in cells) > len(cells)


def _starts_a_date_column(row: Row, below: list[Row]) -> bool:
    for index, cell in enumerate(row):
        if is_date(cell):
            dated = [is_date(cell) for cell in _first_cells(below, index)]
            if not below or (dated and dated[0] and 2 * sum(dated) >= len(dated)):
                return True
    return False


def _is_a_dated_title(rows: list[Row], position: int) -> bool:
    """A title such as "From, 2020-04-01" has no count, and the header is still to come."""
    soon_after = rows[position + 1 : position + 1 + ROWS_THAT_CONFIRM]
    return (
        not any(map(is_number, rows[position]))
        and not any(map(_names_a_date, rows[:position]))
        and any(map(_names_a_date, soon_after))
    )


def _header_above(rows: list[Row], first_dated: int) -> int | None:
    width = _filled(rows[first_dated])

    def may_be_header(row: Row) -> bool:
        # pandas leaves the first heading blank, while a title fills only the first cell.
        is_title = _filled(row[1:]) == 0 and width > 1
        is_data = any(map(is_date, row)) or (any(map(is_number, row)) and not _names_a_date(row))
        return not is_title and not is_data

    nearest_first = [i for i in reversed(range(first_dated)) if may_be_header(rows[i])]
    return max(nearest_first, key=lambda i: _likeness_to_a_header(rows[i], width), default=None)


def _likeness_to_a_header(row: Row, table_width: int) -> tuple[bool, int]:
    """A header names a date and spans the table. A line such as "Week, 14" does not span it."""
    if numbered_headings(row) or days_without_year(row):
        return True, table_width
    width = min(_filled(row), table_width)
    return _names_a_date(row) and 2 * width >= table_width, width


def _has_row_names(header: Row, rows: Sequence[Row]) -> bool:
    """R's write.table numbers the rows, and leaves that column out of the header."""
    return all(
        len(row) == len(header) + 1 and row[0] == str(number)
        for number, row in enumerate(rows[:ROWS_THAT_CONFIRM], start=1)
    ) and any(row[-1] for row in rows[:ROWS_THAT_CONFIRM])


def _usual_length(rows: Sequence[Row]) -> int:
    return median_low(map(len, rows[:SEARCHED_ROWS]))


def _first_cells(rows: list[Row], index: int) -> list[str]:
    cells = (row[index] for row in rows if index < len(row) and not is_missing_word(row[index]))
    return list(islice(cells, ROWS_THAT_CONFIRM))


def _names_a_date(row: Row) -> bool:
    return any(vocabulary.key(cell) in vocabulary.ALL_DATE_NAMES for cell in row)


def _filled(row: Row) -> int:
    return sum(1 for cell in row if cell.strip())
