"""Columns of percentages that are written with their sign."""

from dataclasses import replace

from ..columns.cells import is_number
from ..columns.table import Table

_COLUMNS_SEARCHED = 100


def without_percent_signs(table: Table) -> Table:
    """Read 3.4% as 3.4, in a column that holds percentages throughout."""
    columns = [
        index
        for index in range(min(len(table.header), _COLUMNS_SEARCHED))
        if table.sample(index) and all(map(_is_a_percentage, table.sample(index)))
    ]
    if not columns:
        return table
    rows = [list(row) for row in table.rows]
    for row in rows:
        for index in columns:
            row[index] = row[index].strip().removesuffix("%").strip()
    return replace(table, rows=rows)


def _is_a_percentage(cell: str) -> bool:
    return cell.rstrip().endswith("%") and is_number(cell.strip()[:-1])
