"""The first rows of the user's own sheet, with each column's role and the roles it could have."""

from .columns.cells import is_number
from .columns.headings import period_headings
from .columns.table import Table
from .formats.sheet import Sheet
from .imported import Preview, PreviewColumn, PreviewRow, RoleChoice
from .options import SavedOptions
from .roles import NOT_USED, ROLE_LABELS, possible_roles, with_role

_ROWS_SHOWN, _TITLES_SHOWN, _COLUMNS_SHOWN, _LONGEST_CELL = 10, 5, 40, 80


def preview_of(sheet: Sheet, table: Table, roles: dict[str, str], options: SavedOptions) -> Preview:
    """`roles` gives the option that each column fills, and `options` are those that do so."""
    width = min(len(table.header), _COLUMNS_SHOWN)
    dated = set(period_headings(table.header))
    return {
        "sheet": sheet.name,
        "sheets": sheet.sheet_names,
        "header_row": table.header_row,
        "rows": _rows(sheet, table, width),
        "columns": [_column(table, index, roles, options, dated) for index in range(width)],
        "more_columns": len(table.header) - width,
    }


def _rows(sheet: Sheet, table: Table, width: int) -> list[PreviewRow]:
    headings = [n for reason, numbers in table.left_out if reason == "heading" for n in numbers]
    rows: list[PreviewRow] = []
    for number in [*headings[-_TITLES_SHOWN - 1 :], *table.row_numbers[:_ROWS_SHOWN]]:
        cells = list(sheet.rows[number - 1])
        if number == table.header_row and len(cells) < len(table.header):
            cells.insert(0, "")  # R leaves its column of row names out of the header
        shown = [_shown(cell, sheet) for cell in [*cells, *[""] * width][:width]]
        rows.append({"number": number, "cells": shown, "is_heading": number in headings})
    return rows


def _shown(cell: str, sheet: Sheet) -> str:
    """Take off the exponent that marks a workbook's true numbers."""
    is_marked = sheet.day_zero and cell.endswith("e0") and is_number(cell)
    return f"{float(cell):.6g}" if is_marked else cell[:_LONGEST_CELL]


def _column(
    table: Table, index: int, roles: dict[str, str], options: SavedOptions, dated: set[int]
) -> PreviewColumn:
    name = table.names[index]
    if index in dated:
        return {"name": name, "role": "date", "label": "Values of this date", "roles": []}
    role = roles.get(name) or NOT_USED
    others: list[RoleChoice] = [
        {"label": ROLE_LABELS[other], "options": with_role(table, name, other, roles, options)}
        for other in possible_roles(table, index, is_wide=bool(dated))
        if other != role
    ]
    shown = None if role == NOT_USED else role
    return {"name": name, "role": shown, "label": ROLE_LABELS[role], "roles": others}
