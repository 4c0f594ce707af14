"""A table with a row for each date and place, or for each case."""

from datetime import date
from itertools import compress

import numpy as np

from ...core.arrays import Flags, Integers
from ...core.notices import Notice, counted, notice
from ...core.numbers import is_missing_word
from ...dates.parsing import Dates, read_dates
from ...dates.spellings import not_a_date, spelling_of
from ...errors import InflexionError, quoted, refusal
from ..columns.facts import fact_columns
from ..columns.locations import select_location
from ..columns.measures import Source, find_sources
from ..columns.table import Table
from ..formats import dhis2
from ..formats.sheet import Sheet
from ..options import FileOptions
from ..periods.row_dates import DateColumn, day_first_of
from ..periods.undated import dated_rows, where_in
from .records import (
    NO_DAY,
    Faults,
    Records,
    ReportDates,
    Values,
    check_row_lengths,
    known_by,
    read_values,
    short_row_notices,
)
from .report_columns import find_date_columns, stated_kind


def read_long(sheet: Sheet, whole: Table, options: FileOptions, as_of: date | None) -> Records:
    column, report = find_date_columns(whole, options, in_workbook=sheet.is_workbook)
    is_dated, is_mistyped, notices = dated_rows(whole, column, line_list=options.line_list)
    check_row_lengths(whole.keeping(is_dated | is_mistyped))
    covered = dhis2.period_labels(sheet.periods)
    days, dates = _row_days(whole, column, is_dated, options.day_first, also=covered)
    kept = known_by(days, as_of)
    slips = [(column, is_mistyped.copy())]
    file_days = np.unique(dates.days[known_by(dates.days, as_of)])
    if report is not None:
        report_days, is_wrong = _report_days(whole, report, kept, day_first_of(dates, options))
        kept &= known_by(np.where(kept, np.maximum(report_days, 1), NO_DAY), as_of)
        slips.append((report, is_wrong))
        file_days = np.unique(days[kept])

    # A row with a mistyped date stays, so that it is an error of its own place.
    days[is_mistyped] = file_days[0]
    positions = np.flatnonzero(kept | is_mistyped)
    table = whole.keeping(kept | is_mistyped)
    location_column, chosen = select_location(table, options)
    faults = [
        _date_faults(whole, each, rows, positions[chosen], location_column) for each, rows in slips
    ]
    table, positions = table.keeping(chosen), positions[chosen]

    if options.line_list:
        _check_no_measure_is_named(options)
        sources = [Source("new_cases", "named")]
        values = Values({"new_cases": np.ones((len(positions), 1))})
    else:
        taken = {*column.sources, *(report.sources if report else ()), location_column}
        sources = find_sources(table, options, taken, fact_columns(table, options))
        columns = {each.measure: [each.column] for each in sources if each.column is not None}
        values = read_values(sheet, table, columns, options)
    return Records(
        layout="line_list" if options.line_list else "long",
        table=table,
        days=days[positions, np.newaxis],
        file_days=file_days,
        values=values.by_name,
        sources=sources,
        date_columns=column.sources,
        location_column=location_column,
        dates=dates,
        decimal=values.decimal,
        notices=column.notices
        + dates.notices
        + notices
        + values.notices
        + short_row_notices(table)
        + _empty_end_notices(file_days, days),
        faults=faults + values.faults,
        year_column=column.year_column,
        reports=None
        if report is None
        else ReportDates(report.sources[0], report_days[positions], stated_kind(options)),
    )


def _row_days(
    table: Table, column: DateColumn, rows: Flags, day_first: bool | None, *, also: list[str]
) -> tuple[Integers, Dates]:
    """Each distinct date is read once, however many places repeat it."""
    own = dict.fromkeys(compress(column.texts, rows.tolist()))
    distinct = list(own | dict.fromkeys(also))

    def place(index: int) -> str:
        if index >= len(own):
            return " among the periods in metaData"
        return where_in(table, column.texts.index(distinct[index]), column)

    dates = read_dates(
        distinct, field="date", day_first=day_first, week_system=column.week_system, place=place
    )
    day_of = dict(zip(distinct, dates.days.tolist(), strict=True))
    days = np.array([day_of.get(text, NO_DAY) for text in column.texts])
    return np.where(rows, days, NO_DAY), dates


def _report_days(
    table: Table, column: DateColumn, rows: Flags, day_first: bool | None
) -> tuple[Integers, Flags]:
    """The day of each row's report, and the rows in which that is neither a date nor empty."""
    unreadable = {text for text in set(column.texts) if spelling_of(text) is None}
    wrong = {text for text in unreadable if not is_missing_word(text)}
    is_readable = np.array([text not in unreadable for text in column.texts])
    days, _ = _row_days(table, column, is_readable, day_first, also=[])
    return days, rows & np.array([text in wrong for text in column.texts])


def _date_faults(
    whole: Table, column: DateColumn, wrong: Flags, positions: Integers, places: int | None
) -> Faults:
    """`wrong` goes by the whole table, and `positions` are those of its rows that are read."""

    def error_at(position: int) -> InflexionError:
        text = column.texts[position]
        return not_a_date(text, quoted(text) + where_in(whole, position, column), field="date")

    for position in np.flatnonzero(wrong).tolist():
        if places is None or not whole.rows[position][places].strip():
            raise error_at(position)
    return Faults(wrong[positions], lambda row: error_at(int(positions[row])))


def _empty_end_notices(file_days: Integers, days: Integers) -> list[Notice]:
    """An export can be asked for periods that nobody has reported yet."""
    empty = file_days[file_days > days.max()].tolist()
    if not empty:
        return []
    message = (
        f"The export covers {counted(len(empty), 'period')} after its last value, up to "
        f"{date.fromordinal(empty[-1])}. If these are not zeros but still to be reported, set "
        "as_of to the last one that is complete."
    )
    return [notice("dhis2_empty_periods", message, map(date.fromordinal, empty))]


def _check_no_measure_is_named(options: FileOptions) -> None:
    if options.named_measures() or options.measure not in (None, "new_cases"):
        message = (
            "A line list is counted row by row into new_cases, so no other measure or column of "
            "counts applies. Leave out one or the other."
        )
        raise refusal("conflicting_options", "line_list", message)
