"""Which columns hold quantities, as opposed to codes, row numbers and parts of dates."""

from collections.abc import Collection
from itertools import groupby, islice, pairwise

from . import vocabulary
from .cells import is_count, is_number
from .meaning import names_a_quantity
from .table import Table

# Such as <5, with a word for the rest. More kinds of range are bands of age.
_MOST_KINDS_OF_WITHHELD_CELL = 2
_MOST_COLUMNS_SEARCHED = 100
_ROWS_SEARCHED = 2000
# Fewer numbers than this can rise by one, or repeat with a label, by chance.
_FEWEST_ROWS_OF_A_CODE = 12
_NEVER_COUNTS = (
    vocabulary.NOT_COUNTS
    | vocabulary.YEAR
    | vocabulary.MONTH
    | vocabulary.ALL_DATE_NAMES
    | vocabulary.ALL_PLACE_NAMES
)


def number_columns(table: Table, taken: Collection[int | None]) -> list[int]:
    """Return the columns that could be a measure, apart from those that are `taken`."""
    free = [index for index in range(len(table.header)) if index not in taken]
    found = [index for index in free[:_MOST_COLUMNS_SEARCHED] if _holds_quantities(table, index)]
    return [index for index in found if not _looks_like_a_code(table, index)] or [
        index for index in found if not _numbers_the_rows(table, index) or len(table.header) < 3
    ]


def columns_of_places(table: Table, dates: Collection[int]) -> list[int]:
    """Return every column of numbers. A place may well be called ID or NO."""
    not_places = _NEVER_COUNTS - {"id", "no"} | vocabulary.CAPACITY | {""}
    return [
        index
        for index, key in enumerate(table.keys)
        if index not in dates and key not in not_places and _holds_numbers(table, index)
        if not _numbers_the_rows(table, index) and not _repeats_in_a_cycle(table, index)
    ]


def is_named_as_code(table: Table, index: int) -> bool:
    key = table.keys[index]
    return key.endswith(("unitcode", "unitid")) or (
        key not in vocabulary.ALL_MEASURE_NAMES
        and vocabulary.mentions(table.header[index], vocabulary.A_CODE)
    )


def _holds_quantities(table: Table, index: int) -> bool:
    if table.keys[index] in _NEVER_COUNTS or is_named_as_code(table, index):
        return False
    if not table.keys[index] and table.header_row is not None and index == 0:
        return False  # pandas and R write their row numbers under an empty heading
    return _holds_numbers(table, index)


def _holds_numbers(table: Table, index: int) -> bool:
    """Withheld counts are numbers too, but bands of age, which look like them, are not."""
    if table.mostly(index, is_number):
        return True
    if not table.mostly(index, is_count):
        return False
    others = {cell for cell in table.sample(index) if not is_number(cell)}
    has_few_ranges = len(others) <= _MOST_KINDS_OF_WITHHELD_CELL
    return has_few_ranges and (others == {"*"} or any(map(is_number, set(table.column(index)))))


def _looks_like_a_code(table: Table, index: int) -> bool:
    """Tell whether the cells number the rows, or stand for the names in another column."""
    if _numbers_the_rows(table, index) or _repeats_in_a_cycle(table, index):
        return True
    if any(cell[0] == "0" and cell[1:].isdecimal() for cell in table.sample(index)):
        return True
    rows = table.rows[:_ROWS_SEARCHED]
    distinct = len({row[index] for row in rows})
    if distinct < 2 or len(rows) < max(_FEWEST_ROWS_OF_A_CODE, 4 * distinct):
        return False
    if vocabulary.mentions(table.header[index], vocabulary.A_CAPACITY):
        return False
    beside = [other for other in (index - 1, index + 1) if 0 <= other < len(table.header)]
    return any(
        len({row[other] for row in rows}) == distinct
        and len({(row[index], row[other]) for row in rows}) == distinct
        for other in beside
        if not table.mostly(other, is_count)
    )


def _repeats_in_a_cycle(table: Table, index: int) -> bool:
    """Tell whether the same few values come round again and again, as those of a subgroup do."""
    name = table.header[index]
    if names_a_quantity(name) or vocabulary.mentions(name, vocabulary.A_CAPACITY):
        return False
    cells = (row[index] for row in islice(table.rows, _ROWS_SEARCHED))
    runs = [(cell, len(list(run))) for cell, run in groupby(cells)][:-1]
    period = len(set(runs))
    is_long = len(runs) >= max(_FEWEST_ROWS_OF_A_CODE, 4 * period)
    return is_long and runs[period:] == runs[:-period]


def _numbers_the_rows(table: Table, index: int) -> bool:
    if table.keys[index] in vocabulary.ALL_MEASURE_NAMES:
        return False
    cells = [row[index] for row in islice(table.rows, 2 * _FEWEST_ROWS_OF_A_CODE)]
    return (
        len(cells) >= _FEWEST_ROWS_OF_A_CODE
        and cells[0] in ("0", "1")
        and all(cell.isdecimal() and len(cell) < 3 for cell in cells)
        and all(int(later) - int(earlier) == 1 for earlier, later in pairwise(cells))
    )
