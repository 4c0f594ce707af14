"""Dated rows, in any order and with gaps or repeats, placed on days, weeks or months."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from ..core.arrays import Flags, Floats, Integers
from ..core.calendar import Calendar, Step
from ..core.messages import Message
from ..core.notices import Notice, counted, notice
from ..core.smoothing import WEEK
from ..errors import InflexionError, refusal
from .weeks import month_ends, on_time, weekly_dates

SHORTEST_MONTH_DAYS = 28
# Fewer gaps than this can all be whole weeks by chance.
GAPS_THAT_SHOW_A_RHYTHM = 3
_COUNTED = {"new_cases", "cumulative_cases", "cumulative_deaths", "cumulative_recovered"}
_MID_MONTH = 15  # from here, a date that is a few days off stays in its month
_FOUR_WEEKS = 28
_MONTHS = Calendar(date(1970, 1, 1), "month")


@dataclass(frozen=True)
class Grid:
    """Element i of each column belongs to `start` plus i steps; NaN is "not reported"."""

    start: date
    step: Step
    columns: dict[str, Floats]
    notices: list[Notice]


def place_on_grid(
    days: Integers,
    columns: Mapping[str, Floats],
    *,
    step: Step | None,
    max_steps: int,
    field: str,
) -> Grid:
    """`days` are `date.toordinal()` numbers, one for each element of every column."""
    if len(days) == 0:
        raise refusal("too_short", field, "There are no dates. Give at least one dated value.")
    distinct, reports = np.unique(days, return_counts=True)
    step, dated, is_month = _settle_dates(distinct, step, field)
    start, end = date.fromordinal(dated[0]), date.fromordinal(dated[-1])
    calendar = Calendar(start, step)
    length = calendar.index_of(end) + 1
    if length > max_steps:
        raise refusal(
            "too_many_steps",
            field,
            f"The dates run from {start} to {end}, which is {counted(length, step)}; the limit is "
            f"{max_steps:,}. Check both ends for a mistyped year, or keep a shorter period.",
        )

    positions = calendar.indexes_of(dated)[np.searchsorted(distinct, days)]
    placed = {}
    for name, values in columns.items():
        reported = ~np.isnan(values)
        placed[name] = np.full(length, np.nan)
        placed[name][positions[reported]] = values[reported]
        conflicts = np.flatnonzero(reported & (placed[name][positions] != values))
        if len(conflicts):
            row = conflicts[0]
            raise refusal(
                "conflicting_dates",
                field,
                f"{date.fromordinal(days[row])} appears more than once, with {name} "
                f"{values[row]:.15g} and {placed[name][positions[row]]:.15g}. "
                "Keep one row for each date.",
            )
    notices = _repeat_notices(distinct[reports > 1])
    if (dated != distinct).any() or is_month.any():
        notices.append(_moved_notice(distinct[(dated != distinct) | is_month], step, is_month))
    if step == "week" and (dated != distinct).any():
        offsets = np.zeros(length)
        offsets[calendar.indexes_of(dated)] = np.where(is_month, 0, distinct - dated) / WEEK
        for name in placed.keys() & _COUNTED:
            placed[name] = on_time(placed[name], offsets, is_total=name != "new_cases")
    return Grid(start, step, placed, notices)


def _settle_dates(days: Integers, stated: Step | None, field: str) -> tuple[Step, Integers, Flags]:
    """Return the step, each day's date on its grid, and which are months among weeks."""
    gaps, no_months = np.diff(days), np.zeros(len(days), dtype=bool)
    if stated == "month" and _may_be_months(days, gaps, stated):
        return "month", _first_days(days, field), no_months
    if len(gaps) == 0 or (not stated and gaps.max() == 1):
        return stated or "day", days, no_months
    is_coarse = 2 * np.count_nonzero(gaps >= SHORTEST_MONTH_DAYS) > len(gaps)
    off_week = np.flatnonzero(gaps % WEEK)
    if len(off_week) and stated in (None, "week") and (not is_coarse or WEEK in gaps):
        ends, is_month = month_ends(days, _MONTHS)
        weeks = weekly_dates(ends, is_month, is_stated=stated == "week")
        if weeks is not None and (is_month.any() or not is_coarse):
            return "week", weeks, is_month
    if is_coarse or stated == "month":
        if _may_be_months(days, gaps, stated):
            return "month", _first_days(days, field), no_months
        raise refusal(
            "too_coarse",
            field,
            f"The dates are typically {np.median(gaps):.0f} days apart, which is not a "
            f"{stated or 'day, a week or a month'}. A forecast needs at least 7 daily or 4 "
            "weekly values, or 6 monthly ones.",
        )
    if stated == "week" and len(off_week):
        closest = off_week[gaps[off_week].argmin()]
        raise _mismatch("week", days[closest : closest + 2], field)
    if stated == "day" and not len(off_week) and len(gaps) >= GAPS_THAT_SHOW_A_RHYTHM:
        message = Message(
            "The step is a day, but all dates are whole weeks apart.",
            "Set `step=week`, or leave it out.",
        )
        raise refusal("step_mismatch", field, message)
    return stated or ("day" if len(off_week) else "week"), days, no_months


def _mismatch(step: Step, pair: Integers, field: str) -> InflexionError:
    before, after = map(date.fromordinal, pair.tolist())
    message = Message(
        "The step is a {unit}, but {before} and {after} are {gap} apart.",
        "Give one value for each {unit}, or leave `step` out.",
        unit=step,
        before=before,
        after=after,
        gap=counted((after - before).days, "day"),
    )
    return refusal("step_mismatch", field, message)


def _may_be_months(days: Integers, gaps: Integers, stated: Step | None) -> bool:
    """Tell months from quarters, years and periods of four weeks."""
    months_apart = np.diff(_months(days))
    shows_rhythm = len(gaps) >= GAPS_THAT_SHOW_A_RHYTHM
    if stated:
        return stated == "month" and not (shows_rhythm and np.gcd.reduce(months_apart) > 1)
    return bool(months_apart.min() == 1 and not (shows_rhythm and (gaps == _FOUR_WEEKS).all()))


def _months(days: Integers) -> Integers:
    """Return the month of each date. Among months' last days, a report on the 1st is only late."""
    months = _MONTHS.indexes_of(days)
    day_of_month = np.sort(days - _MONTHS.ordinals_at(months) + 1)
    aligned = _MONTHS.indexes_of(days - day_of_month[len(days) // 2] + _MID_MONTH)
    return months if np.diff(months).all() else aligned


def _first_days(days: Integers, field: str) -> Integers:
    months = _months(days)
    if len(shared := np.flatnonzero(np.diff(months) == 0)):
        raise _mismatch("month", days[shared[0] : shared[0] + 2], field)
    return _MONTHS.ordinals_at(months)


def _repeat_notices(repeated: Integers) -> list[Notice]:
    if len(repeated) == 0:
        return []
    message = (
        f"{counted(len(repeated), 'date')} appeared more than once with the same values. "
        "The repeats were dropped, not added up."
    )
    return [notice("duplicate_dates", message, map(date.fromordinal, repeated.tolist()))]


def _moved_notice(moved: Integers, step: Step, is_month: Flags) -> Notice:
    if step == "month":
        message = "Each value was read as that of a whole month, and dated by its first day."
        return notice("assumed_step", message)
    message = (
        "Some values are a month apart and others a week. Each month was put on the week in which "
        "it ends."
        if is_month.any()
        else f"The values are weekly. On {counted(len(moved), 'date')} the weekday is unusual, so "
        "the report was moved to the usual one. If its size showed that it held more or fewer "
        "than seven days, the difference was left to the next week."
    )
    return notice("irregular_weeks", message, map(date.fromordinal, moved.tolist()))
