"""Find last steps that are used as sent, but are too uncertain to confirm a trend."""

import math
from datetime import date, timedelta

import numpy as np

from ..core.arrays import Floats
from ..core.calendar import Calendar, Step, steps_in
from ..core.series import Track
from ..core.smoothing import WEEK, median, relative_noise, window_sums
from . import faults
from .calendar_holidays import Holiday, holidays_in
from .findings import Kind
from .silences import never_zero

_HANDFUL = 12  # With fewer cases in a week, Rt is uncertain by over 30% (Cori et al. 2013).
_NOTABLE_FALL = 0.95  # A step above this share of the level before is no part of a fall.
_SUDDEN_FALL = 0.85  # The top of a wave is too round to fall to this share in one step.
_STEEP_FALL = 0.7  # A week below this share of the one before has fallen steeply.
_NEAR_THE_TOP = 0.75  # Days below this share of their week's mean were falling already.
_RISEN = 3  # An outbreak is young if its top is this many times anything earlier in the year.
_EARLY_WEEKS, _YEAR_WEEKS = 3, 52
# A doubt needs a fall of this many standard deviations, which is less than a repair needs.
_SUDDEN = 3.0
_ALREADY_FALLING = 0.9  # A series below this share of the week before was falling already.
_SHORT_DAYS = 6  # Reports are seldom later than this, so a whole week's fall is believed.
_LEVEL_DAYS = 3  # In a rise, the last days are nearer the level than the week's mean is.
_NOISE_DAYS = 28  # These show the scatter, and are recent enough to be this wave's.
_NOISE_WEEKS = 12  # This is a quarter of a year.
_TREND_WEEKS = 3  # Among three changes, the median can ignore one that is odd.
_LONGEST_STOP_DAYS = 28  # Zeros straight after many cases are believed once they last longer.
_LEEWAY = timedelta(days=3)  # A week may be dated by any of its days.


def provisional_tail(
    track: Track, calendar: Calendar, holiday: Holiday | None, *, is_open: bool
) -> tuple[Kind, int] | None:
    """Return why the last steps are in doubt, and how many they are.

    A nowcast (`is_open`) has allowed for late reports already.
    """
    counts, step = track.counts, calendar.step
    if track.is_counts and (steps := _handful(counts, step)):
        return "handful", steps
    if step == "month":
        return None
    if holiday and (steps := _holiday_fall(counts, calendar, holiday)):
        return "holiday", steps
    if step == "week" and not is_open and (steps := _early_fall(counts)):
        return "early_fall", steps
    if step == "day" and not is_open and (steps := faults.dwindling_steps(counts)):
        return "dwindling", steps
    if not is_open and (steps := _sudden_stop(counts, step) or _sudden_fall(counts, step)):
        return "sudden_fall", steps
    return None


def _handful(counts: Floats, step: Step) -> int:
    week = steps_in(WEEK, step)
    latest = counts[-week:].tolist()
    if not 1 <= sum(latest) < _HANDFUL or sum(latest) < sum(counts[-2 * week : -week].tolist()) + 1:
        return 0
    return len(latest) - next(index for index, count in enumerate(latest) if count > 0)


def holiday_at(today: date, step: Step, country: str | None) -> Holiday | None:
    """Return the holiday that may lower the last step's reports, if there is one."""
    early = timedelta(days=0) if step == "day" else _LEEWAY
    spells = holidays_in(today.year, country)
    return next((h for h in spells if h.first - early <= today <= h.last + _LEEWAY), None)


def _holiday_fall(counts: Floats, calendar: Calendar, holiday: Holiday) -> int:
    week = steps_in(WEEK, calendar.step)
    early = timedelta(days=0) if calendar.step == "day" else _LEEWAY
    start = calendar.index_of(holiday.first - early - timedelta(days=1)) + 1
    if start < 2 * week or not _was_holding(counts[:start], week):
        return 0
    means = window_sums(counts[start - week :], week) / week
    steps = len(means) - 1 - int(means.argmax())
    if steps == 0 or means.max() * week < _HANDFUL:
        return 0
    return steps if counts[-steps:].mean() < _NOTABLE_FALL * means.max() else 0


def _was_holding(counts: Floats, week: int) -> bool:
    """Tell whether the counts were rising or level at their end."""
    earlier = counts[-2 * week : -week] if week > 1 else counts[-3:-1]
    return len(earlier) > 0 and bool(counts[-week:].mean() >= _ALREADY_FALLING * earlier.mean())


def _early_fall(counts: Floats) -> int:
    """Count the weeks since a young outbreak's top, if that is recent and the last fall is steep.

    Early reports are uneven, and there is no earlier wave to show how this disease declines.
    """
    recent, earlier = counts[-_NOISE_WEEKS:], counts[-_YEAR_WEEKS:-_NOISE_WEEKS]
    top, steps = float(recent.max()), int(recent[::-1].argmax())
    if not 0 < steps <= _EARLY_WEEKS or counts[-1] >= _STEEP_FALL * counts[-2]:
        return 0
    is_young = top > _RISEN * max(recent[0], earlier.max(initial=0))
    return steps if is_young and top - counts[-1] > _SUDDEN * math.sqrt(top + counts[-1]) else 0


def _sudden_stop(counts: Floats, step: Step) -> int:
    if counts[-1] > 0:
        return 0
    recent = counts[-steps_in(_LONGEST_STOP_DAYS, step) - 1 :]
    steps = int(np.argmax(recent[::-1] > 0))
    before = counts[:-steps][-steps_in(WEEK, step) :] if steps else counts[-1:]
    due = min(before[-1], before.mean()) * min(steps, steps_in(WEEK, step))
    return steps if due >= 2 * never_zero(step) else 0


def _sudden_fall(counts: Floats, step: Step) -> int:
    if step == "day":
        return _short_days(counts)
    if steps := faults.incomplete_steps(counts, step):
        return steps
    last, before = counts[-1], counts[-2]
    if last >= _SUDDEN_FALL * before or not _was_holding(counts[:-1], 1):
        return 0
    # The fall is measured from the trend, since it is more sudden after a steady rise.
    logs = np.log1p(counts[-_NOISE_WEEKS:])
    changes = np.diff(logs)
    trend = max(median(changes[-_TREND_WEEKS - 1 : -1]), 0)
    noise = max(float(np.std(changes[:-1])), math.sqrt(2 / (counts[-2] + 1)))
    return int(trend - changes[-1] > _SUDDEN * noise)


def _short_days(counts: Floats) -> int:
    recent = counts[-_SHORT_DAYS - 2 * WEEK :].tolist()
    if len(recent) <= 2 * WEEK or recent[-1] >= _SUDDEN_FALL * max(recent[-WEEK:]):
        return 0
    for steps in range(min(_SHORT_DAYS, len(recent) - 2 * WEEK), 0, -1):
        tail, week = recent[-steps:], recent[-steps - WEEK : -steps]
        if sum(week) < sum(recent[-steps - 2 * WEEK : -steps - WEEK]):
            continue  # A fall that was under way before is believed.
        if sum(week[-_LEVEL_DAYS:]) / _LEVEL_DAYS < _NEAR_THE_TOP * sum(week) / WEEK:
            continue
        level = max(sum(week) / WEEK, sum(week[-_LEVEL_DAYS:]) / _LEVEL_DAYS)
        if tail[-1] >= _SUDDEN_FALL * level or max(tail) > _NOTABLE_FALL * level:
            continue
        fall = math.log((level + 1) / (sum(tail) / steps + 1))
        most_noise = fall / (_SUDDEN * math.sqrt(1 / steps + 1 / _LEVEL_DAYS))
        if most_noise > 1 / math.sqrt(level) and most_noise > relative_noise(counts[-_NOISE_DAYS:]):
            return steps
    return 0
