"""Which way a table runs: its dates down a column, or across the top."""

from dataclasses import replace
from datetime import date

from ...core.messages import Message
from ...core.notices import Notice, notice
from ...errors import refusal
from ..columns import vocabulary
from ..columns.meaning import meaning_of
from ..columns.table import Table
from ..formats.sheet import Sheet
from ..options import FileOptions
from ..periods.wide_dates import DatesAcross, find_dates_across
from ..reshape.place_columns import (
    evident_place_columns,
    may_have_place_columns,
    named_place_columns,
    with_a_row_for_each_place,
)
from ..wording import listed
from .long import read_long
from .records import Records, check_row_lengths
from .report_columns import find_date_columns
from .wide import read_wide

_MOST_MEASURES_DOWN_THE_SIDE = 100


def read_records(
    sheet: Sheet, table: Table, options: FileOptions, as_of: date | None, *, wants_beds: bool
) -> Records:
    across = None if options.line_list else find_dates_across(table, options)
    if across is None:
        table, notices = _with_places_in_rows(sheet, table, options)
        records = read_long(sheet, table, options, as_of, wants_beds=wants_beds)
        return replace(records, notices=notices + records.notices) if notices else records
    if not has_a_row_for_each_measure(table, across, options):
        _check_no_column_is_named(options)
        return read_wide(sheet, table, across, options, as_of)
    options = options.model_copy(update={"week_system": across.week_system})
    records = read_long(sheet, turned(table, across), options, as_of, wants_beds=wants_beds)
    notices = across.notices + records.notices
    return replace(records, layout="wide", notices=notices, unturned=table)


def has_a_row_for_each_measure(table: Table, across: DatesAcross, options: FileOptions) -> bool:
    """Tell whether this is a long table on its side, with "cases" and "deaths" in column one."""
    if across.columns[0] != 1 or len(across.labels) > 1:
        return False
    cells = table.column(0)
    named = {vocabulary.key(name) for name in options.named_measures().values()}
    # A place may well be coded N or Y.
    usual = vocabulary.ALL_MEASURE_NAMES - vocabulary.COUNT
    if not {vocabulary.key(cell) for cell in cells}.isdisjoint(named | usual):
        return True
    if options.location or options.location_column or options.measure or options.group_column:
        return False
    topics = [meaning_of(cell).topic for cell in cells[:_MOST_MEASURES_DOWN_THE_SIDE]]
    return len(set(topics) - {None}) > 1 and 2 * topics.count(None) < len(topics)


def turned(table: Table, across: DatesAcross) -> Table:
    check_row_lengths(table)
    label_of = dict(zip(across.columns, across.labels[0], strict=True))
    indices = range(1, across.columns[-1] + 1)
    rows = [[label_of.get(index, table.header[index]), *table.column(index)] for index in indices]
    return Table(["date", *table.column(0)], table.header_row, rows, [i + 1 for i in indices])


def _with_places_in_rows(
    sheet: Sheet, table: Table, options: FileOptions
) -> tuple[Table, list[Notice]]:
    if not options.place_columns and not may_have_place_columns(table, options):
        return table, []
    dates = find_date_columns(table, options, day_zero=sheet.day_zero)[0].sources
    if options.place_columns:
        return with_a_row_for_each_place(table, named_place_columns(table, options, dates)), []
    if not (columns := evident_place_columns(table, dates)):
        return table, []
    message = Message(
        "The columns {names} were each read as a place.",
        "To read one column alone, set `new_cases`, `active` or `cumulative_cases` to it.",
        names=listed([table.names[index] for index in columns], most=4),
    )
    assumed = notice("assumed_place_columns", message, audience="sender")
    return with_a_row_for_each_place(table, columns), [assumed]


def _check_no_column_is_named(options: FileOptions) -> None:
    for name in ("place_columns", "signal", "reporting_column"):
        if getattr(options, name):
            message = "This file has dates across the top, so its columns have no other role."
            raise refusal("conflicting_options", name, message)
