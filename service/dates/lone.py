"""A date that lies months from all others, as one with a mistyped year or month does."""

from contextlib import suppress
from datetime import date
from typing import Literal, NamedTuple

import numpy as np

from ..core.arrays import Flags, Integers
from ..core.messages import Choice, Message
from ..core.notices import Notice, notice

_FEWEST_DATES = 7
_SHORTEST_GAP_DAYS = 45
_TIMES_THE_LONGEST_OTHER_GAP = 4
_MOST_LONE_DATES = 2
# Within a longer span than this, a date with another year always finds a place.
_LONGEST_SPAN_DAYS = 300


class LoneDates(NamedTuple):
    kept: Flags
    notices: list[Notice]


def check_lone_dates(
    days: Integers, wanted: Literal["keep", "drop"] | None = None, *, offers_choice: bool = False
) -> LoneDates:
    """Return which rows to keep. `days` are each row's `date.toordinal()`, in the order sent.

    A lone date is left out only if it looks mistyped, since a real case after a long pause is the
    very thing that must not be hidden.
    """
    distinct = np.unique(days)
    lone = _lone_days(distinct)
    is_lone = np.isin(days, lone)
    every_row = np.ones(len(days), dtype=bool)
    if not len(lone) or wanted == "keep":
        return LoneDates(every_row, [])
    rest = np.setdiff1d(distinct, lone)
    is_dropped = (
        wanted == "drop"
        or _is_out_of_order(days, is_lone)
        or all(_has_a_correction(day, rest) for day in lone.tolist())
    )
    if not is_dropped and lone[0] < rest[0]:
        return LoneDates(every_row, [])  # an early first case changes no forecast
    dates = [date.fromordinal(day) for day in lone.tolist()]
    found = Message(
        "{day} lies far from the other dates, which run from {first} to {last}.",
        day=dates[0],
        first=date.fromordinal(rest[0]),
        last=date.fromordinal(rest[-1]),
    )
    if is_dropped:
        message = found + Message(" It looks mistyped, and was left out.", "Correct the date.")
        other: Choice = {"label": f"Keep {dates[0]}", "options": {"lone_dates": "keep"}}
    else:
        message = found + Message(" If it is mistyped, this answer is wrong.", "Check the date.")
        other = {"label": f"Leave out {dates[0]}", "options": {"lone_dates": "drop"}}
    warning = notice("lone_date", message, dates, choices=[other] * (offers_choice and not wanted))
    return LoneDates(~is_lone if is_dropped else every_row, [warning])


def _lone_days(days: Integers) -> Integers:
    """Return the one or two days that a gap far longer than any other cuts off at either end."""
    if len(days) < _FEWEST_DATES:
        return days[:0]
    gaps = np.diff(days)
    for count in range(1, _MOST_LONE_DATES + 1):
        ends = (
            (gaps[-count], gaps[:-count], days[-count:]),
            (gaps[count - 1], gaps[count:], days[:count]),
        )
        for gap, others, lone in ends:
            if gap >= max(_SHORTEST_GAP_DAYS, _TIMES_THE_LONGEST_OTHER_GAP * others.max()):
                return lone
    return days[:0]


def _is_out_of_order(days: Integers, is_lone: Flags) -> bool:
    """Tell whether the lone rows stand amid rows that are otherwise sorted by date."""
    if is_lone[0] or is_lone[-1]:
        return False
    steps = np.diff(days[~is_lone])
    return bool((steps >= 0).all() or (steps <= 0).all())


def _has_a_correction(day: int, others: Integers) -> bool:
    """Tell whether another year, or day and month swapped, would put the day among the others."""
    typed, step = date.fromordinal(day), int(np.median(np.diff(others)))
    first, last = int(others[0]), int(others[-1]) + step
    years = {date.fromordinal(first).year, date.fromordinal(last).year}
    readings = [(year, typed.month, typed.day) for year in years]
    for parts in [*readings, (typed.year, typed.day, typed.month)]:
        with suppress(ValueError):
            meant = date(*parts).toordinal()
            if first <= meant <= last and (
                last - first <= _LONGEST_SPAN_DAYS or meant not in others
            ):
                return True
    return False
