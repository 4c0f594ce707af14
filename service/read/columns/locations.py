"""Which rows to read (`where`, `location`), and which column names their place."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ...core.arrays import Flags
from ...errors import one_of, quoted, refusal
from ..options import FileOptions
from ..wording import suggestions
from . import vocabulary
from .cells import is_number
from .table import Table, folded


def apply_where(table: Table, conditions: list[str]) -> Table:
    """Rows must match every column that is named, and any of the values named for it."""
    wanted = defaultdict(list)
    for condition in conditions:
        index, value = _split_condition(table, condition)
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
        table = table.keeping(np.isin(codes, [code_of[folded(value)] for value in values]))
    return table


def select_location(
    table: Table, options: FileOptions, *, row_headings: Iterable[int] = ()
) -> tuple[int | None, Flags]:
    """The column of places, if there is one, and the rows of the places that were asked for.

    `row_headings` are the columns before a wide table's dates.
    """
    candidates = place_columns(table, options) or _words_first(table, row_headings)
    if not options.location:
        return next(iter(candidates), None), np.ones(len(table.rows), dtype=bool)

    for index in candidates:
        rows = _rows_with(table, index, options.location)
        if rows.any():
            return index, rows
    advice = "No column of places was recognised: set location_column, or leave location out."
    names = table.labels(candidates[0]).names if candidates else []
    if names:
        advice = suggestions(options.location, names)
    message = f"There is no location {quoted(options.location)}. {advice}"
    raise refusal(
        "unknown_location", "location", message, choices=one_of("location", filter(None, names))
    )


def place_columns(table: Table, options: FileOptions) -> list[int]:
    """Those that may name the place, best first."""
    if options.location_column:
        return [table.find(options.location_column, option="location_column")]
    if options.line_list and not options.location:
        return []  # the cases of one outbreak, wherever each patient lives
    return _named_as_places(table)


def columns_in_options(table: Table, options: FileOptions) -> set[int]:
    """The columns that the user filters by, adds up, or takes places from."""
    columns = {_split_condition(table, condition)[0] for condition in options.where}
    columns.update(table.find(name, option="sum_over") for name in options.sum_over)
    return columns.union(place_columns(table, options) if options.location_column else ())


def smaller_places(table: Table, location_column: int | None) -> list[int]:
    """The columns that divide a location, such as its provinces, from large parts to small."""
    for level, (names, codes) in enumerate(vocabulary.PLACE_LEVELS):
        if location_column is not None and table.keys[location_column] in names | codes:
            lower = vocabulary.PLACE_LEVELS[level + 1 :]
            return [
                index for each in lower for keys in each for index in table.columns_called(keys)
            ]
    return []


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
    """Best first: the largest kind of place that varies, or else the smallest that is named."""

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
    filled = [index for index in columns if table.sample(index)]
    return sorted(filled, key=lambda index: table.mostly(index, is_number))
