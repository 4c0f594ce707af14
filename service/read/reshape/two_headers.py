"""Two rows of headings, in which a cell of the upper row spans several of the lower."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ...core.numbers import is_missing_word
from ..columns.cells import is_count, is_date
from ..columns.headings import period_headings
from ..columns.table import Table
from ..formats.sheet import Row

HEADING_COLUMN = "heading"


def with_joined_headings(table: Table) -> Table:
    """In a long table, name each column by both rows, as in "Cases Women"."""
    if table.header_row is None or period_headings(table.header):
        return table
    width, below = len(table.header), table.rows[0]
    uses = Counter(table.keys)
    is_unclear = [
        (not key or uses[key] > 1) and bool(table.sample(index))
        for index, key in enumerate(table.keys)
    ]
    if len(table.rows) > 1 and _is_headings(below) and _tells_apart(below, is_unclear):
        upper, lower = table.header, below[:width]
        table = table.keeping(np.arange(len(table.rows)) > 0, "heading")
    elif len(table.titles) > 1 and _tells_apart(_spread(table.titles[-1], width), is_unclear):
        upper, lower = table.titles[-1], table.header
        if not _is_headings(upper) or not any(map(str.strip, upper[1:])):
            return table
    else:
        return table
    header = [
        " ".join(dict.fromkeys(filter(None, (top.strip(), own.strip()))))
        if own.strip()
        else single.strip()
        for top, own, single in zip(
            _spread(upper, width), lower, _padded(upper, width), strict=True
        )
    ]
    return replace(table, header=header, other_names=table.names)


def with_a_row_for_each_heading(table: Table) -> Table:
    """In a wide table with several columns for each date, give each of them a row of its own."""
    dated = period_headings(table.header)
    if not dated:
        return table
    width, first, below = len(table.header), dated[0], table.rows[0]
    if len(table.rows) > 1 and _is_headings(below[first:]):
        parts = below[:width]
        table = table.keeping(np.arange(len(table.rows)) > 0, "heading")
    elif len({table.header[index] for index in dated}) < len(dated) and len(table.titles) > 1:
        parts = _spread(table.titles[-1], width)
        if not _is_headings(parts[first:]):
            return table
        table = replace(table, titles=table.titles[:-1])
    else:
        return table

    spread = _spread(table.header, width)
    dates = list(dict.fromkeys(table.header[index] for index in dated))
    is_a_date = set(dates)
    column_of = {
        (spread[index], parts[index].strip()): index
        for index in range(first, width)
        if spread[index] in is_a_date and parts[index].strip()
    }
    names = list(dict.fromkeys(name for _, name in column_of))
    # Weekdays under the dates say nothing new, and neither does one word under them all.
    if len(column_of) <= len(dates) or len(names) * len(dates) > 2 * len(column_of):
        return table
    columns = [[column_of.get((day, name)) for day in dates] for name in names]
    after = [i for i in range(first, width) if spread[i] not in is_a_date]
    kept = [*range(first), *(i for i in after if table.sample(i) and not table.mostly(i, is_count))]
    rows = [
        (
            *(row[index] for index in kept),
            name,
            *("" if index is None else row[index] for index in own),
        )
        for row in table.rows
        for name, own in zip(names, columns, strict=True)
    ]
    lead = [table.header[index] or parts[index] for index in kept]
    return replace(
        table,
        header=[*lead, HEADING_COLUMN, *dates],
        rows=rows,
        row_numbers=[number for number in table.row_numbers for _ in names],
        fixed_names=None,
    )


def _is_headings(row: Row) -> bool:
    filled = [cell for cell in row if not is_missing_word(cell)]
    return len(filled) > 1 and not any(is_date(c) or (is_count(c) and "-" not in c) for c in filled)


def _tells_apart(row: Row, is_unclear: list[bool]) -> bool:
    return any(
        unclear and cell.strip() for unclear, cell in zip(is_unclear[1:], row[1:], strict=False)
    )


def _padded(row: Row, width: int) -> list[str]:
    return [*row[:width], *[""] * (width - len(row))]


def _spread(row: Row, width: int) -> list[str]:
    """Repeat each cell in the empty ones to its right, as a merged cell is meant."""
    cells = _padded(row, width)
    for index in range(1, width):
        cells[index] = cells[index] if cells[index].strip() else cells[index - 1]
    return cells
