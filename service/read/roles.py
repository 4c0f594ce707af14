"""The roles that a column can have, and the options that give it one of them."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..core.series import MEASURES
from ..errors import InflexionError
from .columns.cells import is_count, is_date
from .columns.headings import period_headings
from .columns.locations import place_columns
from .columns.meaning import meaning_of
from .columns.measure_choices import MEANINGS
from .columns.table import Table
from .formats.sheet import Sheet
from .layouts.long import read_long
from .layouts.report_columns import find_date_columns
from .options import EVERY_COLUMN, FileOptions, SavedOptions
from .periods.numbered import year_in
from .periods.row_dates import is_numbered

NOT_USED = "ignore_columns"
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
    "place_columns": "Values of one place",
    "signal": "Signal",
    "capacity_column": "Capacity",
    "population_column": "Population",
    "reporting_column": "Sites reporting",
    NOT_USED: "Not used",
}
_ROWS_SEARCHED = 2000
_LISTS_OF_COLUMNS = ("sum_over", "place_columns", "measure_columns", NOT_USED)
_FACTS = ("capacity_column", "population_column")
_OF_NUMBERS = (*MEANINGS, "measure_columns", "place_columns", "signal", *_FACTS, "reporting_column")
# Of each of these sets of options, only one can be in force.
_RIVALS = (
    {"date", "week", "month"},
    {"reported_on", "published_on", "ignore_report_dates"},
    {*MEASURES, "measure", "line_list", "measure_columns", "place_columns"},
    {"place_columns", "location_column"},
    {"place_columns", "signal"},
)


def possible_roles(table: Table, index: int, *, is_wide: bool) -> Iterator[str]:
    """Yield the roles that fit the column's cells."""
    if table.mostly(index, is_date):
        yield from () if is_wide else ("date", "reported_on", "published_on")
    elif table.sample(index):
        holds_numbers = table.mostly(index, is_count)
        if holds_numbers:
            yield from _FACTS if is_wide else _OF_NUMBERS
        cells = [row[index] for row in table.rows[:_ROWS_SEARCHED]]
        if is_wide or not holds_numbers or 4 * len(set(cells)) <= len(cells):
            yield from ("location_column", "group_column", "sum_over")
    if not is_wide and is_numbered(table, index):
        yield from ("week", "month")
    if table.mostly(index, lambda cell: year_in(cell) is not None):
        yield "year"
    yield NOT_USED


def evident_roles(sheet: Sheet, table: Table, options: FileOptions) -> dict[str, str]:
    """Return the roles that are recognised or named in a file that could not be read."""
    top = table.keeping(np.arange(len(table.rows)) < _ROWS_SEARCHED)
    found: dict[int | None, str] = {}
    with suppress(InflexionError):
        found |= dict.fromkeys(place_columns(top, options)[:1], "location_column")
        if not period_headings(top.header):
            named = options.model_copy(update={"week_system": options.week_system or "iso"})
            dates = find_date_columns(top, named, day_zero=sheet.day_zero)[0]
            found |= dict.fromkeys(dates.sources, "date") | {dates.year_column: "year"}
            sources = read_long(sheet, top, named, None, wants_beds=False).sources
            found |= {each.column: each.measure for each in sources if each.basis != "if_total"}
    roles = {table.names[index]: role for index, role in found.items() if index is not None}
    for role, value in options.saved().items():
        texts = value if isinstance(value, list) else [str(value)]
        for text in texts if role in ROLE_LABELS and role != NOT_USED else ():
            roles |= dict.fromkeys(_columns_in(table, role, text), role)
    return roles


def with_role(
    table: Table, name: str, role: str, roles: dict[str, str], options: SavedOptions
) -> SavedOptions:
    """Return all the file options, with this column in its new role and in no other."""
    if options.get("place_columns") == [EVERY_COLUMN]:
        places = [column for column, own in roles.items() if own == "place_columns"]
        options = options | {"place_columns": places}
    options = _without_column(table, name, options)
    before = options.get(role)
    values = before if isinstance(before, list) else []
    if role == "measure_columns":  # what was forecast so far becomes a group beside this one
        values += [f"{options[measure]}:{measure}" for measure in MEANINGS if measure in options]
    if role == "place_columns":
        values += [str(options[measure]) for measure in MEANINGS if measure in options]
    rivals = {rival for each in _RIVALS if role in each for rival in each}
    rivals -= {"measure"} if role == "place_columns" else set()
    changed = {option: value for option, value in options.items() if option not in rivals}
    if role == "signal":
        return changed | {
            role: [*values, f"{meaning_of(name).topic or name.replace(':', ' ')}:{name}"]
        }
    return changed | {role: [*values, name] if role in _LISTS_OF_COLUMNS else name}


def _without_column(table: Table, name: str, options: SavedOptions) -> SavedOptions:
    kept: SavedOptions = {}
    for option, value in options.items():
        if option not in ROLE_LABELS:
            kept[option] = value
        elif isinstance(value, list):
            texts = [piece for text in value for piece in _pieces(table, option, text)]
            if others := [text for text in texts if name not in _columns_in(table, option, text)]:
                kept[option] = others
        elif name not in _columns_in(table, option, str(value)):
            kept[option] = value
    return kept


def _pieces(table: Table, option: str, text: str) -> list[str]:
    return table.split(text) if option in _LISTS_OF_COLUMNS else [text]


def _columns_in(table: Table, option: str, text: str) -> list[str]:
    """Return the columns that one value of an option names."""
    names = []
    for piece in _pieces(table, option, text):
        before, _, after = piece.partition(":")
        index = table.index_of(piece)
        index = table.index_of(after if option == "signal" else before) if index is None else index
        names += [] if index is None else [table.names[index]]
    return names
