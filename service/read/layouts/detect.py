"""Which way a table runs: its dates down a column, or across the top."""

from dataclasses import replace
from datetime import date

from ..columns import vocabulary
from ..columns.table import Table
from ..formats.sheet import Sheet
from ..options import FileOptions
from ..periods.wide_dates import DatesAcross, find_dates_across
from .long import read_long
from .records import Records, check_row_lengths
from .wide import read_wide


def read_records(sheet: Sheet, table: Table, options: FileOptions, as_of: date | None) -> Records:
    across = None if options.line_list else find_dates_across(table, options)
    if across is None:
        return read_long(sheet, table, options, as_of)
    if not _has_a_row_for_each_measure(table, across, options):
        return read_wide(sheet, table, across, options, as_of)
    options = options.model_copy(update={"week_system": across.week_system})
    records = read_long(sheet, _turned(table, across), options, as_of)
    return replace(records, layout="wide", notices=across.notices + records.notices)


def _has_a_row_for_each_measure(table: Table, across: DatesAcross, options: FileOptions) -> bool:
    """Whether this is a long table on its side, with "cases" and "deaths" down its first column."""
    if across.columns[0] != 1 or len(across.labels) > 1:
        return False
    named = {vocabulary.key(name) for name in options.named_measures().values()}
    keys = {vocabulary.key(cell) for cell in table.column(0)}
    # A place may well be coded N or Y.
    return not keys.isdisjoint(named | (vocabulary.ALL_MEASURE_NAMES - vocabulary.COUNT))


def _turned(table: Table, across: DatesAcross) -> Table:
    check_row_lengths(table)
    label_of = dict(zip(across.columns, across.labels[0], strict=True))
    indices = range(1, across.columns[-1] + 1)
    rows = [[label_of.get(index, table.header[index]), *table.column(index)] for index in indices]
    return Table(["date", *table.column(0)], table.header_row, rows, [i + 1 for i in indices])
