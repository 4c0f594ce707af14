"""Names that are written once and hold for the rows below, as merged cells are saved in text."""

from dataclasses import replace
from itertools import pairwise

from ...core.notices import Notice, notice
from ...errors import quoted
from ..columns.cells import is_count
from ..columns.table import Table

_COLUMNS_SEARCHED = 3


def filled_down(table: Table) -> tuple[Table, list[Notice]]:
    notices = []
    for index in range(min(_COLUMNS_SEARCHED, len(table.header) - 1)):
        if not _is_written_once(table, index):
            continue
        name, rows = "", []
        for row in table.rows:
            name = row[index].strip() or name
            rows.append((*row[:index], name, *row[index + 1 :]))
        table = replace(table, rows=rows)
        message = (
            f"Where {quoted(table.names[index])} is empty, the cell above was used. If that is "
            "wrong, fill in those cells."
        )
        notices.append(notice("filled_down", message, audience="sender"))
    return table, notices


def _is_written_once(table: Table, index: int) -> bool:
    """Tell whether each name stands in one row only, with empty cells under it."""
    if len(table.rows) < 2 or not table.rows[0][index].strip() or table.rows[1][index].strip():
        return False
    named = {
        position: row[index]
        for position, row in enumerate(table.rows)
        if row[index].strip() and any(row[index + 1 :])
    }
    return (
        len(set(named.values())) == len(named) > 1
        and not any(map(is_count, named.values()))
        and all(later - earlier > 1 for earlier, later in pairwise(named))
    )
