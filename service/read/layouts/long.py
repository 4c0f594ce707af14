"""A table with a row for each date and place, or for each case."""

from dataclasses import replace
from datetime import date
from itertools import compress

import numpy as np

from ...core.arrays import Flags, Integers
from ...core.messages import Message
from ...core.notices import Notice, counted, notice
from ...core.numbers import is_missing_word
from ...dates.lone import check_lone_dates
from ...dates.parsing import Dates, read_dates
from ...dates.spellings import not_a_date, spelling_of
from ...errors import InflexionError, quoted, refusal
from ..columns import vocabulary
from ..columns.facts import fact_columns
from ..columns.locations import group_column, select_rows
from ..columns.meaning import meaning_of
from ..columns.measure_choices import FORECAST_TOPICS, MEANINGS
from ..columns.measures import Candidates, Source, find_sources, unnamed_source
from ..columns.numbers import number_columns
from ..columns.signals import find_reporting_column, find_signals, named_signals, read_beside
from ..columns.table import Table
from ..formats import dhis2
from ..formats.sheet import Sheet
from ..imported import Reason
from ..options import FileOptions
from ..periods.numbered import unit_named
from ..periods.row_dates import DateColumn, day_first_of
from ..periods.undated import dated_rows, where_in
from .records import (
    NO_DAY,
    REPORTING,
    Faults,
    Records,
    ReportDates,
    check_row_lengths,
    dated_by,
    read_values,
    short_row_notices,
)
from .report_columns import find_date_columns, stated_kind

_ROWS_OF_ONE_SERIES = 400
_FEWEST_DATES_OF_A_TABLE = 7
_SHARE_OF_DATES_ALIKE_IN_A_TABLE = 0.7


def read_long(
    sheet: Sheet, whole: Table, options: FileOptions, as_of: date | None, *, wants_beds: bool
) -> Records:
    column, report = find_date_columns(whole, options, day_zero=sheet.day_zero)
    if no_value := {text.strip() for text in options.not_reported}:
        column = replace(column, texts=["" if text in no_value else text for text in column.texts])
    is_dated, is_mistyped, notices = dated_rows(whole, column, line_list=options.line_list)
    check_row_lengths(whole.keeping(is_dated | is_mistyped))
    covered = dhis2.period_labels(sheet.periods)
    days, dates = _row_days(whole, column, is_dated, options.day_first, also=covered)
    kept = dated_by(days, as_of)
    mistyped = [(column, is_mistyped.copy())]
    file_days = np.unique(dates.days[dated_by(dates.days, as_of)])
    if report is not None:
        report_days, is_wrong = _report_days(whole, report, kept, day_first_of(dates, options))
        kept &= dated_by(np.where(kept, np.maximum(report_days, 1), NO_DAY), as_of)
        mistyped.append((report, is_wrong))
        file_days = np.unique(days[kept])
    is_known = kept.copy()
    if not covered:
        lone = check_lone_dates(days[kept], options.lone_dates, offers_choice=True)
        kept[kept], notices = lone.kept, notices + lone.notices
        file_days = np.unique(days[kept])

    # A row with a mistyped date stays, so that it is an error of its own place.
    days[is_mistyped] = file_days[0]
    table, positions = whole, np.arange(len(days))
    reasons: dict[Reason, Flags] = {"no_date": is_dated, "after_as_of": is_known, "lone_date": kept}
    for reason, rows in reasons.items():
        stays = (rows | is_mistyped)[positions]
        table, positions = table.keeping(stays, reason), positions[stays]
    location_column, chosen = select_rows(table, options)
    table, positions = table.keeping(chosen, "not_chosen"), positions[chosen]
    records = Records(
        layout="long",
        table=table,
        days=days[positions, np.newaxis],
        file_days=file_days,
        values={},
        sources=[],
        date_columns=column.sources,
        location_column=location_column,
        group_column=group_column(table, options),
        dates=dates,
        decimal=None,
        notices=column.notices
        + dates.notices
        + notices
        + short_row_notices(table)
        + _empty_end_notices(file_days, days),
        faults=[_date_faults(whole, *each, positions, location_column) for each in mistyped],
        year_column=column.year_column,
        reports=None
        if report is None
        else ReportDates(report.sources[0], report_days[positions], stated_kind(options)),
        listed_places=[] if options.location or options.where else sheet.places,
    )
    if options.line_list:
        return _as_line_list(records, options)
    return _with_values(records, sheet, options, wants_beds=wants_beds)


def _with_values(
    records: Records, sheet: Sheet, options: FileOptions, *, wants_beds: bool
) -> Records:
    table = records.table
    numbers: list[int] = []
    beside: dict[str, int] = {}
    if table.place_names:
        source = unnamed_source(table, options)
        sources = [replace(source, column=len(table.header) - 1)]
    else:
        facts, one_series = fact_columns(table, options), _one_series(records)
        has_places = records.location_column is not None
        taken = _columns_of_labels(records) | set(named_signals(table, options).values())
        taken |= set(table.find_all(options.sum_over, option="sum_over"))
        found = Candidates(table, taken, facts, one_series, has_places, wants_beds)
        sources, numbers = find_sources(found, options), number_columns(table, taken)
        forecast = {each.column for each in sources if each.measure in MEANINGS}
        free = [index for index in numbers if index not in forecast]
        beside = find_signals(table, options, sources, free, one_series)
        if (reporting := find_reporting_column(table, options, free)) is not None:
            beside[REPORTING] = reporting
    columns = {each.measure: [each.column] for each in sources if each.column is not None}
    values = read_values(sheet, table, columns, options)
    if records.reports:
        beside = {}  # a signal's own revisions are not known
    return replace(
        records,
        values=values.by_name,
        sources=sources,
        decimal=values.decimal,
        notices=records.notices + values.notices,
        faults=records.faults + values.faults,
        beside={name: read_beside(sheet, table, index, options) for name, index in beside.items()},
        beside_columns=beside,
        number_columns=numbers,
    )


def _as_line_list(records: Records, options: FileOptions) -> Records:
    if options.named_measures() or options.measure not in (None, "new_cases") or options.signal:
        message = Message(
            "A line list is counted row by row, so no other measure or column of counts applies.",
            "Leave out either `line_list` or the measure.",
        )
        raise refusal("conflicting_options", "line_list", message)
    return replace(
        records,
        layout="line_list",
        values={"new_cases": np.ones((len(records.days), 1))},
        sources=[Source("new_cases", "named")],
        notices=records.notices + _table_of_counts_notices(records),
    )


def _table_of_counts_notices(records: Records) -> list[Notice]:
    """Warn if the rows of a supposed line list look like counts, which it would ignore."""
    table = records.table
    counts = [
        index
        for index in number_columns(table, _columns_of_labels(records))
        if _names_a_count(table.names[index])
        if not set(table.column(index)) <= {"", "0", "1"}
    ]
    sizes = np.unique(records.row_days, return_counts=True)[1]
    # A table has a row for each place on every date, while the cases of a list vary by date.
    alike = np.mean(sizes == np.median(sizes)) if len(sizes) >= _FEWEST_DATES_OF_A_TABLE else 0
    is_regular = alike == 1 or (alike > _SHARE_OF_DATES_ALIKE_IN_A_TABLE and np.median(sizes) > 1)
    if not counts and not is_regular:
        return []
    message = Message(
        "Each row was counted as one case, but {evidence}. The figures may be far too low.",
        "If the rows hold counts, leave out `line_list`.",
        evidence=f"{table.listed(counts[:3])} holds counts"
        if counts
        else f"nearly every date has {counted(int(np.median(sizes)), 'row')}",
    )
    return [notice("counts_as_line_list", message)]


def _names_a_count(name: str) -> bool:
    """Tell a count from what a line list has of each patient, such as days in hospital."""
    meaning = meaning_of(name)
    is_usual = vocabulary.key(name) in vocabulary.ALL_MEASURE_NAMES
    is_plain = meaning.is_plain and meaning.topic in FORECAST_TOPICS
    return is_usual or is_plain or meaning.topic in ("cases", "admissions", "deaths")


def _columns_of_labels(records: Records) -> set[int | None]:
    report = records.reports.column if records.reports else None
    return {*records.date_columns, report, records.location_column, records.group_column}


def _one_series(records: Records) -> list[int]:
    """Return the latest rows of the first place, with one row for each date, in order."""
    rows = np.arange(len(records.days))
    for index in (records.location_column, records.group_column):
        if index is not None:
            codes = records.table.labels(index).codes[rows]
            rows = rows[codes == codes[0]]
    first_of_each = np.unique(records.row_days[rows], return_index=True)[1]
    latest: list[int] = rows[first_of_each][-_ROWS_OF_ONE_SERIES:].tolist()
    return latest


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
        distinct,
        field="date",
        day_first=day_first,
        week_system=column.week_system,
        place=place,
        are_months=unit_named(table.names[column.sources[0]]) == "month",
    )
    day_of = dict(zip(distinct, dates.days.tolist(), strict=True))
    days = np.array([day_of.get(text, NO_DAY) for text in column.texts])
    return np.where(rows, days, NO_DAY), dates


def _report_days(
    table: Table, column: DateColumn, rows: Flags, day_first: bool | None
) -> tuple[Integers, Flags]:
    """Return the day of each row's report, and the rows where it is neither a date nor empty."""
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
        error = not_a_date(text, quoted(text) + where_in(whole, position, column), field="date")
        label = f"Leave out the rows dated {quoted(text)}"
        error.choices = [{"label": label, "options": {"not_reported": text}}]
        return error

    for position in np.flatnonzero(wrong).tolist():
        if places is None or not whole.rows[position][places].strip():
            raise error_at(position)
    return Faults(wrong[positions], lambda row: error_at(int(positions[row])))


def _empty_end_notices(file_days: Integers, days: Integers) -> list[Notice]:
    """An export can be asked for periods that nobody has reported yet."""
    empty = file_days[file_days > days.max()].tolist()
    if not empty:
        return []
    message = Message(
        "The export covers {periods} after its last value, up to {last}.",
        "If these are not zeros but are still to be reported, set `as_of` to the last one that "
        "is complete.",
        periods=counted(len(empty), "period"),
        last=date.fromordinal(empty[-1]),
    )
    return [notice("dhis2_empty_periods", message, map(date.fromordinal, empty))]
