"""Whether a second column of dates says when each count or case became known."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date

import numpy as np

from ...core.arrays import Flags, Integers
from ...core.messages import Message
from ...dates.parsing import Dates, read_dates
from ...dates.spellings import spelling_of
from ...errors import InflexionError, refusal
from ..columns import vocabulary
from ..columns.cells import is_number
from ..columns.locations import columns_in_options, place_columns
from ..columns.table import Table, combined
from ..formats.dhis2 import is_dhis2_header
from ..options import FileOptions
from ..periods.date_columns import (
    dated_columns,
    find_date_column,
    named_date_column,
    period_columns,
)
from ..periods.numbered import unit_named
from ..periods.row_dates import DateColumn, dates_in, day_first_of
from .records import NO_DAY, ReportKind

MOST_CANDIDATES = 3
MOST_COLUMNS_SEARCHED = 30
# The other rows are taken for typing errors.
SHARE_REPORTED_AFTERWARDS = 0.9
# A longer usual wait lies between two events, such as birth and illness.
LONGEST_USUAL_DELAY_DAYS = 120
# Every case was reported at some time, while only some die or go to hospital.
SHARE_OF_CASES_WITH_A_REPORT = 0.9


def stated_kind(options: FileOptions) -> ReportKind | None:
    if options.published_on:
        return "published_on"
    return "reported_on" if options.reported_on else None


def find_date_columns(
    table: Table, options: FileOptions, *, day_zero: date | None
) -> tuple[DateColumn, DateColumn | None]:
    """Return the dates of the rows, and those of their reports if the table has them."""

    def pair(index: int) -> tuple[DateColumn, DateColumn]:
        event = find_date_column(table, options, day_zero=day_zero, besides=[index])
        unit = unit_named(table.names[index])
        return event, dates_in(table, index, unit, options, day_zero=day_zero)

    if kind := stated_kind(options):
        _check_options(options)
        return pair(table.find(getattr(options, kind), option=kind))
    for index in _candidates(table, options):
        # A column that does not fit is no error: the table is then read without it.
        with suppress(InflexionError):
            event, report = pair(index)
            if _are_reports(table, event, report, options):
                return event, report
    return find_date_column(table, options, day_zero=day_zero), None


def _check_options(options: FileOptions) -> None:
    if options.reported_on and options.published_on:
        message = Message("A column holds either `reported_on` or `published_on`.", "Keep one.")
    elif options.line_list and options.published_on:
        message = Message(
            "The cases of a list are added up.", "Name their column with `reported_on`."
        )
    elif options.ignore_report_dates:
        message = Message(
            "A column of report dates is named, and `ignore_report_dates` is set.", "Keep one."
        )
    else:
        return
    raise refusal("conflicting_options", stated_kind(options) or "", message)


def _candidates(table: Table, options: FileOptions) -> list[int]:
    if options.ignore_report_dates or is_dhis2_header(table.keys):
        return []
    dated, named = dated_columns(table), named_date_column(table, options)
    if len(dated) < 2 and named is None and not period_columns(table):
        return []
    in_use = {named, *columns_in_options(table, options)}
    free = [index for index in dated if index not in in_use]
    likely = _named_as_reports(table, free)
    others = [index for index in free if index not in likely]
    if options.line_list:
        events = table.columns_mentioning(vocabulary.ANOTHER_EVENT, others)
        others = [index for index in others if index not in events and len(dated) <= 2]
    return (likely + others)[:MOST_CANDIDATES]


def _named_as_reports(table: Table, columns: Iterable[int]) -> list[int]:
    return [
        index
        for index in columns
        if vocabulary.mentions(table.header[index], vocabulary.A_REPORT)
        or vocabulary.mentions(table.header[index], vocabulary.A_PUBLICATION)
    ]


def _are_reports(table: Table, event: DateColumn, report: DateColumn, options: FileOptions) -> bool:
    if event.sources[0] in {report.sources[0], *columns_in_options(table, options)}:
        return False
    days, dates = _days(event, options.day_first)
    later, _ = _days(report, day_first_of(dates, options))
    both = (days != NO_DAY) & (later != NO_DAY)
    # A week is dated by its last day, and may be reported on while it lasts.
    delays = (later - days)[both] + (6 if dates.step == "week" else 0)
    if not both.any() or (delays >= 0).mean() < SHARE_REPORTED_AFTERWARDS:
        return False
    is_named = bool(_named_as_reports(table, report.sources[:1]))
    if options.line_list and is_named and _is_an_onset(table, event):
        return True
    # Where one date fixes the other, they are two names for it, such as a day and its week.
    days, later = days[both], later[both]
    if _count(combined(days, later)) <= max(_count(days), _count(later)):
        return False
    if not options.line_list:
        return _repeats_dates(table, options, both, days, later)
    is_complete = both.mean() >= SHARE_OF_CASES_WITH_A_REPORT
    is_event = bool(table.columns_mentioning(vocabulary.ANOTHER_EVENT, event.sources[:1]))
    is_meant = named_date_column(table, options) is not None or not is_event
    return bool(
        is_meant and (is_named or is_complete) and np.median(delays) <= LONGEST_USUAL_DELAY_DAYS
    )


def _is_an_onset(table: Table, event: DateColumn) -> bool:
    return bool(table.columns_mentioning(vocabulary.AN_ONSET, event.sources[:1]))


def _repeats_dates(
    table: Table, options: FileOptions, rows: Flags, days: Integers, later: Integers
) -> bool:
    """Tell whether a date comes again with another report, in the same place and subgroup."""
    dated, in_use = (
        dated_columns(table),
        {*place_columns(table, options), *columns_in_options(table, options)},
    )
    groups = days
    for index in range(min(len(table.header), MOST_COLUMNS_SEARCHED)):
        if index in in_use or not (index in dated or table.mostly(index, is_number)):
            codes, names = table.labels(index)
            if index in in_use or 2 * len(names) <= len(codes):
                groups = combined(groups, codes[rows])
    return _count(combined(groups, later)) > _count(groups)


def _days(column: DateColumn, day_first: bool | None) -> tuple[Integers, Dates]:
    texts = [text for text in dict.fromkeys(column.texts) if spelling_of(text) is not None]
    dates = read_dates(texts, field="date", day_first=day_first, week_system=column.week_system)
    day_of = dict(zip(texts, dates.days.tolist(), strict=True))
    return np.array([day_of.get(text, NO_DAY) for text in column.texts]), dates


def _count(codes: Integers) -> int:
    return len(np.unique(codes))
