"""Build the series as it stands today from rows with report dates."""

from dataclasses import replace
from datetime import date

import numpy as np

from ..core.arrays import Floats, Integers
from ..core.calendar import Calendar, Step
from ..core.messages import Message
from ..core.notices import Notice, counted, notice
from ..core.series import Reports
from ..core.withheld import bound_names
from ..dates.grid import GAPS_THAT_SHOW_A_RHYTHM, SHORTEST_MONTH_DAYS, place_on_grid
from ..errors import refusal
from .report_dates import UNDATED, DatedRows, distinct_dates, doubtful_dates

_MONTHS = Calendar(date(1970, 1, 1), "month")


def with_ranges_as_counts(rows: DatedRows) -> DatedRows:
    """Additions are summed, so each withheld one needs a number: the middle of its range."""
    least, most = (rows.columns.get(name) for name in bound_names("new_cases"))
    if not rows.are_additions or least is None or most is None:
        return rows
    has_range = np.isfinite(most)
    counts = np.where(has_range, np.rint((least + most) / 2), rows.columns["new_cases"])
    message = (
        f"The count is a range in {counted(int(has_range.sum()), 'row')}, and its middle was added."
    )
    notices = [notice("withheld", message, distinct_dates(rows.days[has_range]))]
    return replace(
        rows, columns={"new_cases": counts}, notices=rows.notices + notices * bool(has_range.any())
    )


def latest_vintage(rows: DatedRows, location: str | None, max_steps: int) -> Reports:
    calendar, columns, notices = (_added_up if rows.are_additions else _newest)(rows, max_steps)
    notices = rows.notices + doubtful_dates(rows, calendar.step) + notices
    return Reports(location, calendar, columns, notices)


def _added_up(rows: DatedRows, max_steps: int) -> tuple[Calendar, dict[str, Floats], list[Notice]]:
    """Return every step from the first date to today, with zero where no row names it."""
    distinct = np.unique(rows.days)
    step = _step_of_counts(distinct, rows.step)
    first, today = date.fromordinal(int(distinct[0])), date.fromordinal(rows.today)
    calendar = Calendar(first.replace(day=1) if step == "month" else first, step)
    length = calendar.index_of(today) + 1
    if length > max_steps:
        too_long = Message(
            "From {first} to {today} is {span}; the limit is {limit:,}.",
            "Check both ends for a mistyped year, or give a shorter period.",
            first=first,
            today=today,
            span=counted(length, step),
            limit=max_steps,
        )
        raise refusal("too_many_steps", "series.dates", too_long)
    steps, added = calendar.indexes_of(rows.days), rows.columns["new_cases"]
    counts = np.bincount(steps, np.nan_to_num(added), length).astype(np.float64)
    notices = _silence_notices(rows, distinct, calendar)
    if (unknown := np.isnan(added)).any():
        counts[np.setdiff1d(steps[unknown], steps[~unknown])] = np.nan
        message = (
            f"There is no count in {counted(int(unknown.sum()), 'row')}. They added nothing, and "
            "a date with no other row was read as not reported."
        )
        notices.append(notice("missing_dates", message, distinct_dates(rows.days[unknown])))
    return calendar, {"new_cases": counts}, notices


def _newest(rows: DatedRows, max_steps: int) -> tuple[Calendar, dict[str, Floats], list[Notice]]:
    """Return each date's last published value. An empty or withheld one replaces none."""
    rows = rows.where(np.lexsort((rows.known_on, rows.days)))
    distinct, positions = np.unique(rows.days, return_inverse=True)
    columns = {}
    for name, values in rows.columns.items():
        given = np.flatnonzero(~np.isnan(values))
        _refuse_conflicts(rows, name, given)
        last = given[np.diff(positions[given], append=-1) != 0]
        columns[name] = np.full(len(distinct), np.nan)
        columns[name][positions[last]] = values[last]
    for name, values in columns.items():
        for bound in columns.keys() & bound_names(name):
            columns[bound][~np.isnan(values)] = np.nan
    grid = place_on_grid(
        distinct, columns, step=rows.step, max_steps=max_steps, field="series.dates"
    )
    return Calendar(grid.start, grid.step), grid.columns, grid.notices


def _step_of_counts(days: Integers, stated: Step | None) -> Step:
    """Dates without cases are absent, so a long gap does not show a long step."""
    gaps = np.diff(days)
    off_week = np.flatnonzero(gaps % 7)
    if stated == "week" and len(off_week):
        before, after = distinct_dates(days[off_week[0] : off_week[0] + 2])
        message = Message(
            "The step is a week, but {before} and {after} are on different weekdays.",
            "Date every week by the same weekday, or leave `step` out.",
            before=before,
            after=after,
        )
        raise refusal("step_mismatch", "series.dates", message)
    if stated or len(gaps) < GAPS_THAT_SHOW_A_RHYTHM:
        return stated or "day"
    if not len(off_week):
        return "week"
    if gaps.min() < SHORTEST_MONTH_DAYS:
        return "day"
    months = _MONTHS.indexes_of(days)
    from_first, to_next = days - _MONTHS.ordinals_at(months), _MONTHS.ordinals_at(months + 1) - days
    return "month" if np.ptp(from_first) == 0 or np.ptp(to_next) == 0 else "day"


def _refuse_conflicts(rows: DatedRows, name: str, given: Integers) -> None:
    days, known_on, values = rows.days[given], rows.known_on[given], rows.columns[name][given]
    conflicts = (days[1:] == days[:-1]) & (known_on[1:] == known_on[:-1])
    conflicts &= values[1:] != values[:-1]
    if conflicts.any():
        row = int(conflicts.argmax())
        when = date.fromordinal(known_on[row]) if known_on[row] != UNDATED else "no given date"
        message = Message(
            "{day} has {name} {first:.15g} and {second:.15g}, both published on {when}.",
            "Keep one, or use `reported_on` if they are to be added up.",
            day=date.fromordinal(days[row]),
            name=name,
            first=values[row],
            second=values[row + 1],
            when=when,
        )
        raise refusal("conflicting_dates", "series.published_on", message)


def _silence_notices(rows: DatedRows, days: Integers, calendar: Calendar) -> list[Notice]:
    """Zeros up to today are a guess if the rows have never paused for so long."""
    dated = rows.known_on != UNDATED
    report_days = np.unique(rows.known_on[dated])
    usual_delay = max(float(np.median((rows.known_on - rows.days)[dated])), 0)
    for seen, allowed in ((report_days, 0.0), (days, 2 * usual_delay + calendar.step_days)):
        if rows.today - seen[-1] > allowed + max(np.diff(seen).max(initial=0), calendar.step_days):
            last, today = date.fromordinal(seen[-1]), date.fromordinal(rows.today)
            message = Message(
                "No row is {verb} after {last}, which was read as no cases up to {today}.",
                "If the data end earlier, give that day as `as_of`.",
                verb="dated" if seen is days else "reported",
                last=last,
                today=today,
            )
            return [notice("no_recent_reports", message, [last])]
    return []
