"""Turn signals as they were sent into changes that a typo, a gap or a new unit cannot swing."""

import math
from collections.abc import Mapping

import numpy as np

from ..core.arrays import Flags, Floats, are_whole, known_mean
from ..core.calendar import Calendar
from ..core.messages import Message
from ..core.notices import Notice, notice
from ..core.signals import SIGNAL_PERIODS, WEATHER_SIGNALS, SignalCourses, known_signal
from ..core.smoothing import WEEK

_LEAST_CHANGES = 2
_STALE_PERIODS = 2  # a signal that ended this long ago says nothing that the target does not
_RATE_OFFSET = 0.01  # of a rate's latest values: it keeps the logarithm of a zero finite
_RECENT_PERIODS = 8
_LAST_DAYS = 3
# A value is doubted if it misses what its neighbours suggest by this many of its usual misses,
# and by at least these factors. A false fall at the end does most harm, so it is doubted sooner.
_USUAL_MISSES = 5.0
_LEAST_RISE, _LEAST_FALL = math.log(3), math.log(1.8)
_BENDS_IN_A_MISS = 1.5  # The difference of two changes is about this many times the miss of one.
_NEW_UNIT = math.log(50)  # no epidemic changes so much from one whole week to the next


def courses_of(
    signals: Mapping[str, Floats], calendar: Calendar, notices: list[Notice]
) -> SignalCourses | None:
    """Return the signals that can be read, and add a warning for each doubt about them.

    Weather is never read, since it gained nothing beside the seasons that the engine knows.
    """
    names = [name for name in signals if known_signal(name) not in WEATHER_SIGNALS]
    if not names:
        return None
    period, length = WEEK if calendar.step == "day" else 1, len(signals[names[0]])
    values = _whole_periods([signals[name] for name in names], period)
    is_counts = np.array([are_whole(row) for row in values])
    values, size = _in_own_units(values, is_counts, period)
    doubted = np.zeros(values.shape, dtype=np.bool_)
    last_days = np.full(len(names), np.nan)
    if period > 1:
        doubted[:, -_LAST_DAYS:] = _odd_last_days(values)
        values[doubted] = np.nan
        last_days = _change(values[:, -_LAST_DAYS - WEEK : -WEEK], values[:, -_LAST_DAYS:])
    as_sent = _period_changes(values, period)
    changes, is_last_odd = _without_faults(as_sent.copy(), size, period)
    replaced = np.abs(changes - as_sent)[:, -_RECENT_PERIODS:] > 0
    doubted[is_last_odd, -period:] = True
    last_days[is_last_odd] = np.nan

    is_known = ~np.isnan(changes)
    is_usable = is_known[:, -_STALE_PERIODS:].any(axis=1) & (is_known.sum(axis=1) >= _LEAST_CHANGES)
    is_usable &= size > 0
    notices += _notices(
        names, doubted[:, -length:], replaced.sum(axis=1) > 0, is_usable, calendar, length
    )
    if not is_usable.any():
        return None
    padded = np.full((len(names), SIGNAL_PERIODS), np.nan, dtype=np.float32)
    padded[:, -changes.shape[1] :] = changes
    sizes = np.where(is_counts, np.log1p(size), np.nan)
    return SignalCourses(
        names=tuple(name for name, usable in zip(names, is_usable, strict=True) if usable),
        changes=padded[is_usable],
        last_days=last_days[is_usable].astype(np.float32),
        sizes=sizes[is_usable].astype(np.float32),
    )


def _whole_periods(signals: list[Floats], period: int) -> Floats:
    """Return the latest periods as [signal, step]. A negative value is unknown."""
    length = len(signals[0])
    periods = min(max(-(-length // period), _RECENT_PERIODS), SIGNAL_PERIODS + 1)
    values = np.full((len(signals), periods * period), np.nan)
    values[:, -length:] = [each[-periods * period :] for each in signals]
    values[values < 0] = np.nan
    return values


def _in_own_units(values: Floats, is_counts: Flags, period: int) -> tuple[Floats, Floats]:
    """Return the values and a recent period's total, in units that suit ln(1 + value)."""
    recent = known_mean(values[:, -_RECENT_PERIODS * period :])
    latest = known_mean(values[:, -2 * period :])
    unit = _RATE_OFFSET * period * np.where(latest > 0, latest, recent)
    unit[is_counts | ~(recent > 0)] = 1
    return values / unit[:, None], recent * period / unit


def _odd_last_days(values: Floats) -> Flags:
    """Each day is compared with the same day of the week before, so no weekday pattern matters."""
    logs = np.log1p(values[:, -4 * WEEK :])
    by_week = (logs[:, WEEK:] - logs[:, :-WEEK]).reshape(len(values), -1, WEEK)
    misses = by_week - _known_median(by_week)[..., None]
    usual = _known_median(np.abs(misses).reshape(len(values), -1))[:, None]
    chance = 1 / np.sqrt(1 + values[:, -_LAST_DAYS - WEEK : -WEEK])
    return _is_odd(misses[:, -1, -_LAST_DAYS:], np.maximum(usual, chance))


def _period_changes(values: Floats, period: int) -> Floats:
    """Return the log change into each period. A change across a gap is shared over the gap."""
    by_period = values.reshape(len(values), -1, period)
    logs, indexes = np.log1p(known_mean(by_period) * period), np.arange(by_period.shape[1])
    for row in logs:
        if 0 < len(known := np.flatnonzero(~np.isnan(row))) < len(row):
            row[:] = np.interp(indexes, known, row[known], np.nan, np.nan)
    changes = logs[:, 1:] - logs[:, :-1]
    if period == 1:
        return changes
    paired = _change(by_period[:, :-1], by_period[:, 1:])
    return np.where(np.isnan(paired), changes, paired)


def _change(before: Floats, after: Floats) -> Floats:
    """Return the log change between two runs of days, over the weekdays that both have."""
    both, days = 0 * (before + after), before.shape[-1]
    means = known_mean(np.stack([before + both, after + both]))
    change: Floats = np.log1p(means[1] * days) - np.log1p(means[0] * days)
    return change


def _without_faults(changes: Floats, size: Floats, period: int) -> tuple[Floats, Flags]:
    """A spike or a new unit shows as a change unlike its neighbours, whose median replaces it.

    The last change has no later neighbour to judge it by, so an odd one becomes unknown.
    """
    bends = np.abs(changes[:, 1:-1] - changes[:, :-2])[:, -2 * _RECENT_PERIODS :]
    usual = np.fmax(_known_median(bends) / _BENDS_IN_A_MISS, 1 / np.sqrt(1 + size))[:, None]
    around = _median_around(changes, 2)
    is_odd = _is_odd(np.abs(changes - around), usual)
    is_odd[:, -1] = False
    if is_odd.any():
        # The return from a spike, or the rest of a new unit that began in midweek, is beside it.
        trusted = np.where(is_odd, np.nan, changes)
        trusted[:, -1] = np.nan
        around = _median_around(trusted, 4)
        misses = changes - around
        is_beside = np.roll(is_odd, 1, axis=1) | np.roll(is_odd, -1, axis=1)
        is_beside[:, -1] = is_odd[:, -2] & ~_is_odd(misses[:, -2:].sum(axis=1), usual[:, 0])
        is_odd |= is_beside & (np.abs(misses) > _USUAL_MISSES * usual)
        changes = np.where(is_odd, around, changes)
    last = changes[:, -1:]
    if period > 1:
        is_last_odd = np.abs(last) > _NEW_UNIT
    else:
        # The last value is trusted if it either stays level or follows the trend.
        is_last_odd = _is_odd(last, usual) & _is_odd(last - around[:, -1:], usual)
    last[is_last_odd] = np.nan
    return changes, is_last_odd[:, 0]


def _median_around(changes: Floats, reach: int) -> Floats:
    """Return the median of each change and so many on either side of it."""
    padded = np.full((len(changes), changes.shape[1] + 2 * reach), np.nan)
    padded[:, reach:-reach] = changes
    windows = np.arange(changes.shape[1])[:, None] + np.arange(2 * reach + 1)
    return _known_median(padded[:, windows])


def _is_odd(misses: Floats, usual: Floats) -> Flags:
    least = np.where(misses > 0, _LEAST_RISE, _LEAST_FALL)
    is_odd: Flags = np.abs(misses) > np.maximum(least, _USUAL_MISSES * usual)
    return is_odd


def _known_median(values: Floats) -> Floats:
    """Return the median along the last axis. numpy's nanmedian warns, and is far slower."""
    ordered = np.sort(values, axis=-1).reshape(-1, values.shape[-1])
    rows, counts = np.arange(len(ordered)), np.count_nonzero(~np.isnan(ordered), axis=1)
    medians: Floats = (ordered[rows, (counts - 1) // 2] + ordered[rows, counts // 2]) / 2
    return medians.reshape(values.shape[:-1])


def _notices(
    names: list[str],
    doubted: Flags,
    is_repaired: Flags,
    is_usable: Flags,
    calendar: Calendar,
    length: int,
) -> list[Notice]:
    notices = []
    for name, steps, repaired, usable in zip(names, doubted, is_repaired, is_usable, strict=True):
        if steps.any():
            dates = calendar.dates_at(np.flatnonzero(steps) + length - len(steps))
            message = Message(
                "The report of {name} for {day} is far from those before it. It may be incomplete "
                "or mistyped, or the first sign of a change. The forecast does not use it.",
                name=name,
                day=dates[-1],
            )
            notices.append(notice("doubtful_signal", message, dates))
        if repaired and usable:
            message = Message(
                "The signal {name} has a recent jump that looks like a spike or a change of unit. "
                "The forecast uses its trend before and after the jump.",
                name=name,
            )
            notices.append(notice("repaired_signal", message, audience="sender"))
        if not usable:
            message = Message(
                "The signal {name} was not used. It needs values in at least three weeks or "
                "months, and a recent one above zero.",
                name=name,
            )
            notices.append(notice("unused_signal", message, audience="sender"))
    return notices
