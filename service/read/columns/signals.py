"""The columns beside a measure that may lead it, and the one that says how many sites reported."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...core.arrays import Floats
from ...core.messages import Message
from ...errors import InflexionError, quoted, refusal
from ..formats.sheet import Sheet
from ..options import FileOptions
from . import vocabulary
from .cells import is_date, is_number, read_cells
from .meaning import meaning_of
from .measure_choices import MEANINGS
from .measures import Source
from .table import Table

_MOST_SIGNALS = 20  # as in a request
_LONGEST_NAME = 60
_ROWS_SEARCHED = 500
# Beds that are in use change on most days, and beds that exist change seldom.
_SHARE_OF_CHANGES_IN_A_LEVEL = 0.2


def find_signals(
    table: Table,
    options: FileOptions,
    sources: Sequence[Source],
    free: Sequence[int],
    one_series: Sequence[int],
) -> dict[str, int]:
    """Return each signal's column: those that are named, and those whose heading is known."""
    named = named_signals(table, options)
    # The engine reads a second measure of the series by itself.
    forecast = [s for s in sources if s.measure in MEANINGS]
    covered = {meaning_of(source.name or "").topic for source in forecast}
    if all(source.measure == "active" for source in forecast):
        covered.discard("cases")  # new cases lead the active ones
    taken = {*named.values(), *(source.column for source in forecast)}
    found: dict[str, int] = {}
    # Counts per step come before running totals of the same thing.
    for index in sorted(free, key=lambda i: _is_named_as_total(table.names[i])):
        meaning = meaning_of(table.names[index])
        if not (meaning.topic and meaning.is_plain) or meaning.topic in covered or index in taken:
            continue
        if _could_be_a_capacity(table, index) and not _changes_often(table, index, one_series):
            continue
        if not _is_in_another_table(table, index, sources[0].column or 0):
            found.setdefault(meaning.topic, index)
    others = [(name, index) for name, index in found.items() if name not in named]
    return dict([*named.items(), *others][:_MOST_SIGNALS])


def named_signals(table: Table, options: FileOptions) -> dict[str, int]:
    return dict(_named(table, text) for text in options.signal)


def find_reporting_column(table: Table, options: FileOptions, free: Sequence[int]) -> int | None:
    """Return the column with the number or share of sites that reported, if there is one."""
    if options.reporting_column:
        return table.find(options.reporting_column, option="reporting_column")
    return next(iter(table.columns_mentioning(vocabulary.SITES_REPORTING, free)), None)


def read_beside(sheet: Sheet, table: Table, index: int, options: FileOptions) -> Floats:
    """Return a column's numbers, with NaN for any that cannot be read.

    A fault in a column that only helps must not spoil the series.
    """
    cells = table.column(index)
    with suppress(InflexionError):
        numbers = read_cells(
            cells, decimal=options.decimal, separator=sheet.separator, place=lambda _: ""
        )
        return numbers.values
    return np.full(len(cells), np.nan)


def _named(table: Table, text: str) -> tuple[str, int]:
    name, colon, column = text.partition(":")
    if not colon or text in table.names:
        index = table.find(text, option="signal")
        meaning = meaning_of(table.names[index])
        name = meaning.topic if meaning.topic and meaning.is_plain else table.names[index]
    else:
        index = table.find(column, option="signal")
    if not name.strip() or not any(map(is_number, table.sample(index))):
        message = Message(
            "{text} does not give a name and a column of numbers.",
            "Write `signal` as name:column, such as cases:confirmed.",
            text=quoted(text),
        )
        raise refusal("invalid_option", "signal", message)
    return name.strip()[:_LONGEST_NAME], index


def _is_in_another_table(table: Table, index: int, measure: int) -> bool:
    """Beyond an empty column, a second column of dates starts a table with rows of its own."""
    first, last = sorted((index, measure))
    return any(
        not table.keys[gap] and not table.sample(gap) and table.mostly(gap + 1, is_date)
        for gap in range(first, last)
    )


def _is_named_as_total(name: str) -> bool:
    return vocabulary.mentions(name, vocabulary.A_RUNNING_TOTAL)


def _could_be_a_capacity(table: Table, index: int) -> bool:
    return vocabulary.mentions(table.header[index], vocabulary.A_CAPACITY)


def _changes_often(table: Table, index: int, one_series: Sequence[int]) -> bool:
    cells = np.array([table.rows[row][index] for row in one_series[-_ROWS_SEARCHED:]])
    changes = int(np.count_nonzero(cells[1:] != cells[:-1]))
    return changes > _SHARE_OF_CHANGES_IN_A_LEVEL * len(cells)
