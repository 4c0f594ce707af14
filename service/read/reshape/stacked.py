"""Several tables on one sheet, one under another."""

from collections import defaultdict
from dataclasses import replace
from itertools import islice

import numpy as np

from ...core.arrays import Flags
from ...core.messages import Choice, Message
from ...core.notices import Notice, notice
from ...errors import refusal
from ..columns import vocabulary
from ..columns.cells import is_count, is_date
from ..columns.headings import numbered_headings, period_headings
from ..columns.table import Table
from ..formats.sheet import Row
from ..options import FileOptions
from ..wording import listed

TITLE_COLUMN = "table"
_MOST_GAPS_SEARCHED = 200
_ROWS_AFTER_A_GAP = 3
_CELLS_SEARCHED = 200


def first_table(table: Table, options: FileOptions) -> tuple[Table, list[Notice]]:
    """Keep the rows down to the first table that has other headings."""
    starts = _other_headers(table)
    if not starts:
        return table, []
    has_title = starts[0] > 1 and _title_in(table.rows[starts[0] - 1]) is not None
    first = table.keeping(np.arange(len(table.rows)) < starts[0] - has_title, "other_table")
    if options.header_row or not first.rows:
        return (first if first.rows else table), []
    choices = [_choice(table, start) for start in starts]
    row, number = table.rows[starts[0]], table.row_numbers[starts[0]]
    message = Message(
        "Row {row} starts a second table, with the columns {names}.",
        "Set `header_row` to the row with the headings of the one to read.",
        row=number,
        names=listed([cell for cell in row if cell]),
    )
    # Where the two tables begin alike, nothing says that the first is the main one.
    if table.header_row and vocabulary.key(row[0]) == table.keys[0] != "":
        own: Choice = {"label": "The first table", "options": {"header_row": str(table.header_row)}}
        raise refusal("several_tables", "header_row", message, choices=[own, *choices])
    return first, [notice("assumed_table", message, choices=choices, audience="sender")]


def joined(table: Table) -> Table:
    """Drop repeated headers. If titles divide the rows, give each row its title in a column."""
    first = _first_headed(table)
    heading = table.header[first].strip().casefold()
    is_heading = np.zeros(len(table.rows), dtype=bool)
    for position, row in enumerate(table.rows):
        if heading and row[first].strip().casefold() == heading and _keys(row, table) == table.keys:
            is_heading[position] = True
    if is_heading.all():
        return table
    titles = _titles(table)
    if not titles and is_heading.any() and period_headings(table.header):
        starts = [-1, *np.flatnonzero(is_heading).tolist()]
        titles = {start: f"Table {number}" for number, start in enumerate(starts, start=1)}
    if not titles or not _repeats_across(table, titles, is_heading):
        return table.keeping(~is_heading, "heading")

    is_heading[[position for position in titles if position >= 0]] = True
    at = next(iter(period_headings(table.header)), 0)
    title, rows = titles.get(-1, ""), []
    for position, row in enumerate(table.rows):
        title = titles.get(position, title)
        rows.append((*row[:at], title, *row[at:]))
    titled = replace(
        table,
        header=[*table.header[:at], TITLE_COLUMN, *table.header[at:]],
        rows=rows,
        titles=table.titles[:-1] if titles.get(-1) == _title_in(table.titles[-1]) else table.titles,
        fixed_names=None,
        title_column=TITLE_COLUMN,
    )
    return table if is_heading.all() else titled.keeping(~is_heading, "heading")


def _other_headers(table: Table) -> list[int]:
    """Return the rows that head another table. They begin like the header, or follow a gap."""
    if table.header_row is None:
        return []
    first = _first_headed(table)
    heading = table.header[first].strip().casefold()
    alike = [i for i, row in enumerate(table.rows) if row[first].casefold() == heading]
    gaps = (np.flatnonzero(np.diff(table.row_numbers) > 1) + 1).tolist()[:_MOST_GAPS_SEARCHED]
    after = [gap + step for gap in gaps for step in range(_ROWS_AFTER_A_GAP)]
    candidates = sorted({*islice(alike, _MOST_GAPS_SEARCHED), *after} - {len(table.rows) - 1})
    return [
        position
        for position in candidates
        if position < len(table.rows)
        and _keys(table.rows[position], table) != table.keys
        and _is_header(table.rows[position][:_CELLS_SEARCHED])
        and any(map(is_count, table.rows[position + 1][:_CELLS_SEARCHED]))
    ]


def _is_header(row: Row) -> bool:
    filled = [cell for cell in row if cell.strip()]
    if any(heading.word for heading in numbered_headings(row).values()):
        return True
    if 2 * sum(map(is_date, filled)) > len(filled) and period_headings(row):
        return not any(is_count(cell) and not is_date(cell) for cell in filled) and all(
            earlier != later for earlier, later in zip(filled, filled[2:], strict=False)
        )
    names_a_date = any(vocabulary.key(cell) in vocabulary.ALL_DATE_NAMES for cell in filled)
    return names_a_date and len(filled) > 1 and not any(is_count(c) or is_date(c) for c in filled)


def _choice(table: Table, start: int) -> Choice:
    number = table.row_numbers[start]
    title = (start and _title_in(table.rows[start - 1])) or table.rows[start][0].strip()
    label = f"The table from row {number}" + (f": {title[:60]}" if title else "")
    return {"label": label, "options": {"header_row": str(number)}}


def _titles(table: Table) -> dict[int, str]:
    """Return the titles by position. The one above the header, if it is one of them, has -1."""
    if len(table.header) < 2:
        return {}
    lone = {
        position: title
        for position, row in enumerate(table.rows[:-1])
        if row.count("") == len(row) - 1 and (title := _title_in(row))
    }
    # Of a footnote and the title under it, only the title leads on to rows.
    titles = {position: title for position, title in lone.items() if position + 1 not in lone}
    if titles and 0 not in lone and len(table.titles) > 1:
        titles[-1] = _title_in(table.titles[-1]) or ""
    return titles if len(titles) > 1 else {}


def _title_in(row: Row) -> str | None:
    filled = [cell.strip() for cell in row if cell.strip()]
    return filled[0] if len(filled) == 1 and not is_date(filled[0]) else None


def _repeats_across(table: Table, titles: dict[int, str], is_header: Flags) -> bool:
    """Tell whether the same place or date comes again under another title."""
    under: dict[str, set[str]] = defaultdict(set)
    title = titles.get(-1, "")
    for position, row in enumerate(table.rows):
        title = titles.get(position, title)
        if position not in titles and not is_header[position]:
            under[row[0].strip() or row[1].strip()].add(title)
    return 2 * sum(len(each) > 1 for each in under.values()) > len(under)


def _first_headed(table: Table) -> int:
    return next((index for index, key in enumerate(table.keys) if key), 0)


def _keys(row: Row, table: Table) -> list[str]:
    return list(map(vocabulary.key, row[: len(table.keys)]))
