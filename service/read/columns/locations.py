"""Which rows to read, and which columns name their place and their group."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ...core.arrays import Flags
from ...core.messages import Message, Text
from ...errors import InflexionError, one_of, quoted, refusal
from ..options import FileOptions
from ..wording import suggestions
from . import vocabulary
from .cells import is_count_or_date, is_number
from .table import Table, folded
from .vocabulary import spaced

_COLUMNS_SEARCHED = 30
_NAMES_SEARCHED = 200


def apply_where(table: Table, conditions: list[str]) -> Table:
    """Rows must match every column that is named, and any of the values named for it."""
    wanted = defaultdict(list)
    for index, value in split_conditions(table, conditions):
        wanted[index].append(value)
    for index, values in wanted.items():
        codes, names = table.labels(index)
        code_of = {folded(name): code for code, name in enumerate(names)}
        for value in values:
            if folded(value) not in code_of:
                message = (
                    f"No row has {quoted(value)} in {quoted(table.names[index])}. "
                    f"{suggestions(value, names)}"
                )
                raise refusal("no_matching_rows", "where", message)
        table = table.keeping(
            np.isin(codes, [code_of[folded(value)] for value in values]), "not_chosen"
        )
    return table


def select_rows(
    table: Table, options: FileOptions, *, row_headings: Iterable[int] = ()
) -> tuple[int | None, Flags]:
    """Return the column of places, if any, and the rows of the place and group asked for.

    `row_headings` are the columns before a wide table's dates.
    """
    column, rows = _select_location(table, options, row_headings)
    rows &= _select_group(table, options)
    if not rows.any():
        raise refusal("no_matching_rows", "group", "That place has no rows in that group.")
    return column, rows


def _select_location(
    table: Table, options: FileOptions, row_headings: Iterable[int]
) -> tuple[int | None, Flags]:
    groups = group_column(table, options)
    candidates = place_columns(table, options) or _words_first(table, set(row_headings) - {groups})
    if not options.location:
        return next(iter(candidates), None), np.ones(len(table.rows), dtype=bool)

    for index in candidates or _columns_of_words(table):
        rows = _rows_with(table, index, options.location)
        if rows.any():
            return index, rows
    names = table.labels(candidates[0]).names if candidates else []
    advice: Text = suggestions(options.location, names)
    if not names:
        advice = Message("No column of places was recognised.", "Set `location_column`.")
    message = f"There is no location {quoted(options.location)}. " + advice
    choices = one_of("location", filter(None, names))
    raise refusal("unknown_location", "location", message, choices=choices)


def group_column(table: Table, options: FileOptions) -> int | None:
    """Return the column of groups that the options point to, by its name or by a value."""
    if options.group_column:
        return table.find(options.group_column, option="group_column")
    if not options.group or options.measure_columns:
        return None
    columns = sorted(_columns_of_words(table), key=lambda index: not holds_diseases(table, index))
    holding = (index for index in columns if _rows_with(table, index, options.group).any())
    return next(holding, columns[0] if columns and holds_diseases(table, columns[0]) else None)


def _select_group(table: Table, options: FileOptions) -> Flags:
    """Return the rows of the group that was asked for, or all rows."""
    if not options.group or options.measure_columns:
        return np.ones(len(table.rows), dtype=bool)
    index = group_column(table, options)
    if index is not None and (rows := _rows_with(table, index, options.group)).any():
        return rows
    raise unknown_group(options.group, [] if index is None else table.labels(index).names)


def unknown_group(wanted: str, names: list[str]) -> InflexionError:
    advice = suggestions(wanted, names) if names else "No column of groups was recognised."
    message = f"There is no group {quoted(wanted)}. {advice}"
    return refusal("unknown_group", "group", message, choices=one_of("group", filter(None, names)))


def holds_diseases(table: Table, index: int) -> bool:
    """Tell by a column's heading, or by its values, whether it names diseases or pathogens."""
    if table.mostly(index, is_number):
        return False
    if vocabulary.mentions(table.header[index], vocabulary.A_DISEASE):
        return True
    names = table.labels(index).names[:_NAMES_SEARCHED]
    found = {
        match[0] for name in names if (match := vocabulary.DISEASES.search(spaced(name[:200])))
    }
    return len(found) > 1


def place_columns(table: Table, options: FileOptions) -> list[int]:
    """Return the columns that may name the place, with the best first."""
    if table.place_names:
        return [len(table.header) - 2]
    if options.location_column:
        return [table.find(options.location_column, option="location_column")]
    if options.line_list and not options.location:
        return []  # the cases of one outbreak, wherever each patient lives
    return [index for index in _named_as_places(table) if index != group_column(table, options)]


def columns_in_options(table: Table, options: FileOptions) -> set[int]:
    """Return the columns that the user filters by, adds up, or takes places or groups from."""
    columns = {index for index, _ in split_conditions(table, options.where)}
    columns.update(table.find_all(options.sum_over, option="sum_over"))
    columns.update(index for index in [group_column(table, options)] if index is not None)
    return columns.union(place_columns(table, options) if options.location_column else ())


def smaller_places(table: Table, location_column: int | None) -> list[int]:
    """Return the columns that divide a location, such as its provinces, largest first."""
    for level, (names, codes) in enumerate(vocabulary.PLACE_LEVELS):
        if location_column is not None and table.keys[location_column] in names | codes:
            lower = vocabulary.PLACE_LEVELS[level + 1 :]
            return [
                index for each in lower for keys in each for index in table.columns_called(keys)
            ]
    return []


def split_conditions(table: Table, texts: Iterable[str]) -> list[tuple[int, str]]:
    """Return each condition's column and value. One text may join several with commas."""
    conditions: list[str] = []
    for text in texts:
        first, *pieces = text.split(",")
        conditions.append(first)
        for piece in pieces:
            name, colon, _ = piece.partition(":")
            if colon and name in table.names and ":" in conditions[-1]:
                conditions.append(piece)
            else:
                conditions[-1] += f",{piece}"
    return [_split_condition(table, condition) for condition in conditions]


def _columns_of_words(table: Table) -> list[int]:
    columns = range(min(len(table.header), _COLUMNS_SEARCHED))
    return [i for i in columns if table.sample(i) and not table.mostly(i, is_count_or_date)]


def _split_condition(table: Table, condition: str) -> tuple[int, str]:
    if ":" not in condition:
        message = f"{quoted(condition)} has no colon. Write column:value, such as sex:female."
        raise refusal("invalid_option", "where", message)
    for index, name in enumerate(table.names):
        if ":" in name and condition.startswith(f"{name}:"):
            return index, condition[len(name) + 1 :]
    name, _, value = condition.partition(":")
    return table.find(name, option="where"), value


def _rows_with(table: Table, index: int, value: str) -> Flags:
    codes, names = table.labels(index)
    wanted = folded(value)
    return np.array([folded(name) == wanted for name in names])[codes]


def _named_as_places(table: Table) -> list[int]:
    """Put first the largest kind of place that varies, or else the smallest that is named."""

    def filled(keys: frozenset[str]) -> list[int]:
        return [index for index in table.columns_called(keys) if table.sample(index)]

    general = [index for keys in vocabulary.LOCATION for index in filled(keys)]
    levels = [filled(names) + filled(codes) for names, codes in vocabulary.PLACE_LEVELS]
    largest_first = general + [index for level in levels for index in level]
    smallest_first = general + [index for level in reversed(levels) for index in level]
    # A blank is no second place: a country with rows for itself and for one island is one country.
    varied = [i for i in largest_first if sum(map(bool, table.labels(i).names)) > 1]
    complete = [index for index in smallest_first if all(table.labels(index).names)]
    return list(dict.fromkeys(varied + complete + smallest_first))


def _words_first(table: Table, columns: Iterable[int]) -> list[int]:
    filled = [index for index in sorted(columns) if table.sample(index)]
    return sorted(filled, key=lambda index: table.mostly(index, is_number))
