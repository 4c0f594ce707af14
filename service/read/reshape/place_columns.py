"""A table with dates down the side and a column for each place."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...core.messages import Message
from ...core.totals import totals_among
from ...errors import refusal
from ..columns import vocabulary
from ..columns.cells import large_number
from ..columns.locations import place_columns
from ..columns.meaning import names_a_quantity
from ..columns.numbers import columns_of_places
from ..columns.table import Table
from ..options import EVERY_COLUMN, FileOptions

PLACE_COLUMN, VALUE_COLUMN = "place", "value"
# With fewer columns than this, unknown words may as well name measures.
_FEWEST_NAMES_THAT_SHOW_PLACES = 6
_ROWS_COMPARED_WITH_A_TOTAL = 60


def named_place_columns(table: Table, options: FileOptions, dates: Collection[int]) -> list[int]:
    if options.line_list or options.location_column or options.measure_columns:
        message = Message(
            "With `place_columns`, the headings name the places and the cells are the values.",
            "Leave out `line_list`, `location_column` and `measure_columns`.",
        )
        raise refusal("conflicting_options", "place_columns", message)
    if EVERY_COLUMN not in options.place_columns:
        return table.find_all(options.place_columns, option="place_columns")
    if columns := columns_of_places(table, dates):
        return columns
    raise refusal("missing_column", "place_columns", "No column holds numbers.")


def may_have_place_columns(table: Table, options: FileOptions) -> bool:
    """Tell whether neither an option nor a usual heading says what the columns are."""
    is_settled = options.named_measures() or options.line_list or options.signal
    if is_settled or len(table.header) < 4 or table.header_row is None:
        return False
    return not (table.columns_called(vocabulary.ALL_MEASURE_NAMES) or place_columns(table, options))


def evident_place_columns(table: Table, dates: Collection[int]) -> list[int]:
    """Return the columns of numbers if their headings are clearly places, and else none."""
    columns = columns_of_places(table, dates)
    names = [table.header[index] for index in columns]
    others = [name for name in names if not _could_be_a_place(name)]
    if len(others) > 1 or len(names) - len(others) < 2:
        return []
    if not others and len(names) >= _FEWEST_NAMES_THAT_SHOW_PLACES:
        return columns
    rows = table.rows[-_ROWS_COMPARED_WITH_A_TOTAL:]
    values = np.array([[large_number(row[i], None) for row in rows] for i in columns], float)
    totals = [names[position] for position in totals_among(values, names)]
    is_evident = len(names) > _FEWEST_NAMES_THAT_SHOW_PLACES and others == totals
    return columns if totals and is_evident else []


def with_a_row_for_each_place(table: Table, columns: list[int]) -> Table:
    places = set(columns)
    kept = [index for index in range(len(table.header)) if index not in places]
    names = [table.names[index] for index in columns]
    width, rows = len(table.header), []
    for row in table.rows:
        lead, surplus = [row[index] for index in kept], row[width:]
        rows += [
            (*lead, name, row[index], *surplus) for name, index in zip(names, columns, strict=True)
        ]
    return replace(
        table,
        header=[*(table.header[index] for index in kept), PLACE_COLUMN, VALUE_COLUMN],
        rows=rows,
        row_numbers=np.repeat(table.row_numbers, len(columns)).tolist(),
        fixed_names=[*(table.names[index] for index in kept), PLACE_COLUMN, VALUE_COLUMN],
        other_names=(),
        place_names=names,
    )


def _could_be_a_place(name: str) -> bool:
    """A place's name has a capital letter or no letter case, and names no quantity or age."""
    is_a_name = name[:1].isalpha() and not name[0].islower()
    return is_a_name and not names_a_quantity(name) and not any(map(str.isdecimal, name))
