"""Weekly dates as they really fall: moved by a holiday, or mixed with months."""

import numpy as np

from ..core.arrays import Flags, Floats, Integers
from ..core.calendar import Calendar
from ..core.smoothing import WEEK

_MONTH_DAYS = (28, 31)
_LEAST_DATES = 4  # fewer can be nearly weeks apart by chance
_REGULAR_SHARE = 0.6  # of the dates on one weekday, or of the gaps within a day of whole weeks
_RECENT_DATES = 8  # the weekday is that of the latest reports, which the forecast continues
_LONGEST_OFFSET_DAYS = 5  # from Thursday to the next Tuesday


def month_ends(days: Integers, months: Calendar) -> tuple[Integers, Flags]:
    """Return the days with each month among the weeks dated by its end, and which those are."""
    index = months.indexes_of(days)
    first, last = months.ordinals_at(index), months.ordinals_at(index + 1) - 1
    gaps = np.diff(days)
    is_month_long = (gaps >= _MONTH_DAYS[0]) & (gaps <= _MONTH_DAYS[1])
    is_month = np.zeros(len(days), dtype=bool)
    for is_edge in (days == first, days == last):
        pairs = is_month_long & is_edge[1:] & is_edge[:-1]
        is_month |= np.append(pairs, False) | np.append(False, pairs)
    # A first day that a week follows within the month is that week's date.
    is_month[:-1] &= (days != first)[:-1] | (gaps > _MONTH_DAYS[0] - WEEK)
    return np.where(is_month, last, days), is_month


def weekly_dates(days: Integers, is_month: Flags, *, is_stated: bool) -> Integers | None:
    """Move each sorted date to the usual weekday of its week, or return None if not weekly."""
    weeks = days[~is_month]
    if len(weeks) < (2 if is_stated or is_month.any() else _LEAST_DATES):
        return None
    usual = np.bincount(weeks[-_RECENT_DATES:] % WEEK, minlength=WEEK) * len(weeks)
    weekday = np.argmax(usual + np.bincount(weeks % WEEK, minlength=WEEK))
    nearest = (days - weekday + WEEK // 2) // WEEK
    # Of two reports nearest to one week, the first is the week before's, late.
    order = np.arange(len(days))
    moved = (np.minimum.accumulate((nearest - order)[::-1])[::-1] + order) * WEEK + weekday
    offsets, gaps = np.abs(moved - days), np.diff(weeks)
    if (offsets > np.where(is_month, 2 * WEEK, _LONGEST_OFFSET_DAYS)).any():
        return None
    is_weekly = (gaps >= WEEK - 1) & ((gaps + 1) % WEEK <= 2)
    regularity = max(np.mean(offsets[~is_month] == 0), is_weekly.mean())
    return moved if is_stated or regularity >= _REGULAR_SHARE else None


def on_time(values: Floats, offsets: Floats, *, is_total: bool) -> Floats:
    """Return weekly values as they stood on the usual weekday, where their sizes show a shift.

    A report that is three days late may hold ten days' cases and leave four to the next, or be
    the same week's figure published late. `offsets` is in weeks, and positive for a late report.
    """
    result = values.copy()
    for index in np.flatnonzero(offsets).tolist():
        near = slice(max(index - (2 if is_total else 1), 0), index + 3)
        at = index - near.start - is_total
        counts = np.diff(result[near]) if is_total else result[near].copy()
        if at < 1 or not (counts > 0).all():
            continue
        corrected = counts.copy()
        extra = counts[at] * offsets[index] / (1 + offsets[index])
        extra = extra if (counts % 1).any() else round(extra)
        corrected[at] -= extra
        corrected[at + 1 : at + 2] += extra
        if (corrected > 0).all() and _roughness(corrected) < _roughness(counts) / 2:
            result[index] -= extra
            result[index + 1 : index + 2] += 0 if is_total else extra
    return result


def _roughness(counts: Floats) -> float:
    return float((np.diff(np.log(counts)) ** 2).sum())
