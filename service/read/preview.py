"""The first rows of the user's own sheet, with each column's role and the roles it could have."""

from collections.abc import Iterator

from ..core.series import MEASURES
from .columns.cells import is_count, is_date
from .columns.headings import period_headings
from .columns.meaning import meaning_of
from .columns.table import Table
from .formats.sheet import Sheet
from .imported import Preview, PreviewColumn, RoleChoice
from .options import EVERY_COLUMN, FileOptions, SavedOptions
from .periods.numbered import year_in
from .periods.row_dates import is_numbered

ROLE_LABELS = {
    "date": "Date",
    "week": "Week number",
    "month": "Month",
    "year": "Year",
    "reported_on": "Date reported",
    "published_on": "Date published",
    "location_column": "Place",
    "group_column": "Group",
    "sum_over": "Subgroups, added up",
    "where": "Filter",
    "new_cases": "Counts",
    "active": "Level",
    "cumulative_cases": "Running total",
    "cumulative_deaths": "Running total of deaths",
    "cumulative_recovered": "Running total of recoveries",
    "measure_columns": "Forecast as a group",
    "place_columns": "A place",
    "signal": "Signal",
    "capacity_column": "Capacity",
    "population_column": "Population",
    "reporting_column": "Sites reporting",
    "ignore_columns": "Not used",
}
_ROWS_SHOWN, _TITLES_SHOWN, _COLUMNS_SHOWN, _LONGEST_CELL = 10, 5, 40, 80
_DATE_ROLES = ("date", "week", "month")
_COLUMN_LISTS = ("sum_over", "place_columns", "ignore_columns")
_OF_NUMBERS = ("new_cases", "active", "cumulative_cases", "measure_columns", "place_columns")
_BESIDE_NUMBERS = ("signal", "capacity_column", "population_column", "reporting_column")
_OF_NAMES = ("location_column", "group_column", "sum_over")


def preview_of(sheet: Sheet, table: Table, roles: dict[str, str], options: SavedOptions) -> Preview:
    """`roles` gives the option that each column fills, and `options` are those that do so."""
    header = table.header_row or 0
    numbers = [*range(max(header - _TITLES_SHOWN, 1), header + 1)]
    numbers += range(header + 1, table.row_numbers[:_ROWS_SHOWN][-1] + 1)
    width = min(len(table.header), _COLUMNS_SHOWN)
    # R leaves its column of row names out of the header.
    shift = [""] * (table.header[0] == "row" and header > 0 and sheet.rows[header - 1][0] != "row")
    rows = {
        n: [*shift * (n == header), *sheet.rows[n - 1], *[""] * width][:width]
        for n in numbers[:100]
    }
    dated = set(period_headings(table.header))
    return {
        "sheet": sheet.name,
        "sheets": sheet.sheet_names,
        "header_row": table.header_row,
        "rows": [
            {
                "number": number,
                "cells": [_shown(cell, sheet) for cell in row],
                "is_heading": number < table.row_numbers[0],
            }
            for number, row in rows.items()
            if "".join(row).strip()
        ],
        "columns": [_column(table, index, roles, options, dated) for index in range(width)],
        "more_columns": len(table.header) - width,
    }


def given_roles(table: Table, options: FileOptions) -> dict[str, str]:
    """Return the roles that the options name, for a file that could not be read."""
    roles = {}
    for role, value in options.saved().items():
        for text in value if isinstance(value, list) else [str(value)]:
            if role in ROLE_LABELS and role != "ignore_columns":
                roles |= {name: role for name in _names_in(table, role, text)}
    return roles


def _shown(cell: str, sheet: Sheet) -> str:
    """Take off the exponent that marks a workbook's true numbers."""
    is_marked = sheet.day_zero and cell.endswith("e0") and is_count(cell)
    return f"{float(cell):.6g}" if is_marked else cell[:_LONGEST_CELL]


def _column(
    table: Table, index: int, roles: dict[str, str], options: SavedOptions, dated: set[int]
) -> PreviewColumn:
    name = table.names[index]
    if index in dated:
        return {"name": name, "role": "date", "label": "Values of this date", "roles": []}
    role = roles.get(name) or None
    others: list[RoleChoice] = [
        {"label": ROLE_LABELS[other], "options": _with_role(table, name, other, roles, options)}
        for other in _possible_roles(table, index, is_wide=bool(dated))
        if other != (role or "ignore_columns")
    ]
    return {
        "name": name,
        "role": role,
        "label": ROLE_LABELS[role or "ignore_columns"],
        "roles": others,
    }


def _possible_roles(table: Table, index: int, *, is_wide: bool) -> Iterator[str]:
    """Yield the roles that fit the column's cells."""
    if table.mostly(index, lambda cell: year_in(cell) is not None):
        yield "year"
    if table.mostly(index, is_date):
        yield from () if is_wide else ("date", "reported_on", "published_on")
    elif table.mostly(index, is_count):
        yield from (
            ("capacity_column", "population_column")
            if is_wide
            else (*_OF_NUMBERS, *_BESIDE_NUMBERS)
        )
    if not is_wide and is_numbered(table, index):
        yield from ("week", "month")
    cells = [row[index] for row in table.rows[:2000]]
    has_names = not table.mostly(index, is_count) or 4 * len(set(cells)) <= len(cells)
    if table.sample(index) and has_names and not table.mostly(index, is_date):
        yield from _OF_NAMES
    yield "ignore_columns"


def _with_role(
    table: Table, name: str, role: str, roles: dict[str, str], options: SavedOptions
) -> SavedOptions:
    """Return all the file options, with this column in its new role and in no other."""
    options = dict(options)
    if options.get("place_columns") == [EVERY_COLUMN]:
        options["place_columns"] = [each for each, own in roles.items() if own == "place_columns"]
    changed: SavedOptions = {}
    for option, value in options.items():
        if isinstance(value, list) and option in ROLE_LABELS:
            texts = [piece for text in value for piece in _pieces(table, option, text)]
            changed[option] = [text for text in texts if name not in _names_in(table, option, text)]
        elif option not in ROLE_LABELS or name not in _names_in(table, option, str(value)):
            changed[option] = value
    if role == "measure_columns":
        # The columns that were forecast so far become groups beside this one.
        for measure in ("active", "new_cases", "cumulative_cases"):
            if column := changed.get(measure):
                _add(changed, role, f"{column}:{measure}")
    if role in _OF_NUMBERS:
        rivals = {*MEASURES, "measure", "line_list", "measure_columns", "place_columns"} - {role}
        rivals |= {"location_column", "signal"} if role == "place_columns" else set()
        changed = {option: value for option, value in changed.items() if option not in rivals}
    for rival in _DATE_ROLES if role in _DATE_ROLES else ():
        changed.pop(rival, None)
    for rival in (
        ("reported_on", "published_on", "ignore_report_dates") if role.endswith("_on") else ()
    ):
        changed.pop(rival, None)
    if role == "signal":
        _add(changed, role, f"{meaning_of(name).topic or name.replace(':', ' ')}:{name}")
    elif role in (*_COLUMN_LISTS, "measure_columns"):
        _add(changed, role, name)
    else:
        changed[role] = name
    return {option: value for option, value in changed.items() if value != []}


def _add(options: SavedOptions, option: str, text: str) -> None:
    before = options.get(option)
    options[option] = [*before, text] if isinstance(before, list) else [text]


def _pieces(table: Table, option: str, text: str) -> list[str]:
    return table.split(text) if option in (*_COLUMN_LISTS, "measure_columns") else [text]


def _names_in(table: Table, option: str, text: str) -> list[str]:
    """Return the columns that one value of an option names."""
    names = []
    for piece in _pieces(table, option, text):
        before, _, after = piece.partition(":")
        index = table.index_of(piece)
        index = table.index_of(after if option == "signal" else before) if index is None else index
        names += [] if index is None else [table.names[index]]
    return names
