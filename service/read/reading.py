"""One reading of a table under one set of options, from its rows to its series."""

from dataclasses import dataclass
from datetime import date

from ..core.calendar import Calendar
from ..core.limits import Limits
from ..core.messages import Message
from ..core.notices import Notice, notice
from ..errors import refusal
from .assemble.finish import Finished, finish
from .assemble.series import Assembled, assemble
from .columns import vocabulary
from .columns.table import Table
from .formats.dhis2 import OMITS_ZEROS, is_dhis2_header
from .formats.sheet import Sheet
from .layouts.detect import read_records
from .measure_groups import as_group, measure_groups
from .options import FileOptions


@dataclass(frozen=True)
class Context:
    """What a request says beside its file options."""

    limits: Limits
    as_of: date | None = None
    wants_beds: bool = False
    """The series will be compared with a capacity."""


@dataclass(frozen=True)
class Part:
    """The series of one set of measures. `measure_columns` gives a part for each column."""

    assembled: Assembled
    finished: Finished
    group: str | None = None


@dataclass(frozen=True)
class Reading:
    parts: list[Part]
    notices: list[Notice]
    """The warnings about the file as a whole."""


def read_table(sheet: Sheet, table: Table, options: FileOptions, context: Context) -> Reading:
    """Read a table that has been reshaped. Raise InflexionError if that needs more options."""
    if options.measure_columns:
        groups = measure_groups(table, options)
        parts = [_part(sheet, group.table, group.options, context) for group in groups.values()]
        parts = [
            Part(*as_group(part.assembled, part.finished, name), name)
            for name, part in zip(groups, parts, strict=True)
        ]
        if sum(len(part.assembled.rows) for part in parts) > context.limits.max_locations:
            message = f"That is over {context.limits.max_locations:,} series. Choose fewer."
            raise refusal("too_many_locations", "measure_columns", message)
    else:
        parts = [_part(sheet, table, options, context)]
    notices = []
    if is_dhis2_header(table.keys) and not options.line_list:
        notices.append(notice("dhis2_omits_zeros", OMITS_ZEROS))
    for part in parts:
        own = part.assembled.records.notices + part.assembled.notices + part.finished.notices
        notices += [each for each in own if each not in notices]
    return Reading(parts, notices + _week_start_notices(parts[0], options))


def _part(sheet: Sheet, table: Table, options: FileOptions, context: Context) -> Part:
    records = read_records(sheet, table, options, context.as_of, wants_beds=context.wants_beds)
    assembled = assemble(records, options, context.limits)
    return Part(assembled, finish(assembled, options))


def _week_start_notices(part: Part, options: FileOptions) -> list[Notice]:
    records = part.assembled.records
    name = records.table.names[records.date_columns[0]]
    by_start = options.week_dates == "start" if options.week_dates else _names_a_start(name)
    calendars = [series.dates for series in part.finished.series.values()]
    has_weeks = any(isinstance(each, Calendar) and each.step == "week" for each in calendars)
    if not (by_start and has_weeks) or records.dates.step:
        return []
    message = Message(
        "Each week is dated by its first day, and the answer keeps those dates. Only the hubverse "
        "format gives the last day, six days later.",
        "If the dates are last days, set `week_dates=end`.",
    )
    return [notice("week_start_dates", message)]


def _names_a_start(name: str) -> bool:
    """Tell whether a heading speaks of the start of a week, and not of the start of symptoms."""
    if not vocabulary.mentions(name, vocabulary.A_START):
        return False
    is_onset = vocabulary.mentions(name, vocabulary.AN_ONSET)
    return not vocabulary.mentions(name, vocabulary.AN_END) and (
        not is_onset or vocabulary.mentions(name, vocabulary.A_WEEK)
    )
