"""Find the zeros that mean "nothing was reported" rather than "no case"."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..core.arrays import Flags, Floats, Integers, sums_between
from ..core.calendar import STEP_DAYS, Step, steps_in
from ..core.smoothing import WEEK, window_sums

NEVER_ZERO = 10  # With this many cases expected, a true zero has a chance of 1 in 22,000.
_TRICKLE = 0.03  # Stray cases below this share of the last week's mean are no report.
_LONGEST_SILENCE_DAYS = 35  # This allows for a monthly update that is a few days late.
_LONGEST_LAPSE_DAYS = 13  # Without a habit to explain them, two weeks of zeros are believed.
_GROWTH_UNSEEN = 3  # The rate may have risen this many times while nothing was reported.
_GROWTH_IN_TOTAL = 30  # A total that stands still is more often not updated than true.
_HABIT_DAYS = 28  # The silences of this many days show how a publisher reports.
_HABIT_SHARE = 0.4  # With more than this share of those days silent, every zero is suspect.
_HABIT_RUNS = 2  # One silence is no habit.


@dataclass(frozen=True)
class Silences:
    """The steps whose zero may not be a count, from the widest choice to the narrowest."""

    possible: Flags
    """Too many cases were due, over the whole run of zeros, for it to be chance."""
    certain: Flags
    """Too many were due on each step of it."""
    habitual: Flags
    """The publisher is often silent."""
    regular: Flags
    """They come at a fixed interval, such as weekends."""
    pending: int
    """The last so many steps are silent, and their report is still to come."""
    is_expected: bool
    """That wait is the publisher's habit, and the report is not yet overdue."""


def edges(flags: Flags) -> tuple[Integers, Integers]:
    """Return the first index of each run of True, and the index after it."""
    walled = np.concatenate([[False], flags, [False]])
    changes = (walled[1:] != walled[:-1]).nonzero()[0]
    return changes[::2], changes[1::2]


def within(first: Integers, stop: Integers, length: int) -> Flags:
    """Return flags that are true from each `first` up to its `stop`."""
    depth = np.bincount(first, minlength=length + 2) - np.bincount(stop, minlength=length + 2)
    return depth.cumsum()[:length] > 0


def never_zero(step: Step) -> float:
    """Return the count at which a zero is unlikely. Longer steps have more clustered counts."""
    return NEVER_ZERO * math.sqrt(STEP_DAYS[step])


def silences_of(
    counts: Floats, stated: Flags, step: Step, *, is_total: bool, trust_zeros: bool
) -> Silences | None:
    """Return None if every zero is believed. `counts` has NaN where there is no report."""
    end, cases, least = len(counts), np.fmax(counts, 0), never_zero(step)
    quiet = counts == 0
    if step == "day" and end > WEEK and _TRICKLE * cases.max() > 1:
        quiet[WEEK:] |= np.abs(counts[WEEK:]) < _TRICKLE / WEEK * window_sums(cases[:-1], WEEK)
    quiet &= ~stated
    if step == "month" or not quiet.any():
        return None
    first, stop = edges(quiet | np.isnan(counts))
    length, days = stop - first, (stop - first) * STEP_DAYS[step]
    before, after = _rates_around(cases, first, stop, steps_in(WEEK, step))
    is_brief, is_ended = days <= _LONGEST_LAPSE_DAYS, stop < end
    growth = np.where(is_brief & is_total, _GROWTH_IN_TOTAL, _GROWTH_UNSEEN)
    rate = np.minimum(after, growth * before)
    due = rate * length * (is_ended & (days <= _LONGEST_SILENCE_DAYS))
    regular = _regular(first, stop, due, step)
    possible = regular | (due >= least)
    if not possible.any() and before.max() < least:
        return None
    is_lapse = is_brief & (np.where(is_ended, np.minimum(before, after), before) >= least)
    is_lapse &= not trust_zeros

    habitual = regular.copy()
    if step == "day":
        silent = within(first[possible], stop[possible], end)
        share = sums_between(silent, first - _HABIT_DAYS, first) / np.clip(first, 1, _HABIT_DAYS)
        habitual |= is_brief & is_ended & (share >= _HABIT_SHARE) & (first > 2 * WEEK)
    pending, wait = 0, None
    if not is_ended[-1] and quiet[-1]:
        wait = _last_wait(cases, first, stop, possible | habitual, regular, step)
        pending = int(length[-1]) if wait or is_lapse[-1] else 0
        regular[-1] = bool(wait and regular[stop >= first[-1] - WEEK].any())
    certain = habitual | (is_lapse & is_ended)
    kinds = (possible | certain, certain, habitual, regular)
    possible, certain, habitual, regular = (quiet & within(first[k], stop[k], end) for k in kinds)
    return Silences(possible, certain, habitual, regular, pending, wait == "usual")


def _rates_around(
    cases: Floats, first: Integers, stop: Integers, week: int
) -> tuple[Floats, Floats]:
    """Return the cases per step before and after each run, if each report covers its run."""
    last_span = first - 1
    follows_run = (stop[:-1] == last_span[1:]).nonzero()[0]
    last_span[follows_run + 1] = first[follows_run]
    starts = np.maximum([last_span, np.minimum(last_span, first - week), first, first], 0)
    stops = np.minimum([first, first, stop + 1, stop + 1 + week], len(cases))
    rates = sums_between(cases, starts, stops) / np.maximum(stops - starts, 1)
    # Take the lower rate before a run, so that an outbreak that dwindles to zero is seen to end.
    return np.minimum(rates[0], rates[1]), np.maximum(rates[2], rates[3])


def _regular(first: Integers, stop: Integers, due: Floats, step: Step) -> Flags:
    """Runs that repeat a week or a report apart pool their evidence, so small series count too."""
    regular = np.zeros(len(first), dtype=bool)
    week = steps_in(WEEK, step)
    periods = np.maximum(stop - first + 1, week)
    # Runs of one chain share their length and their place in the period.
    kinds = (stop - first) * (stop - first + week) + first % periods
    is_near = due > 0
    if np.bincount(kinds[is_near], due[is_near], 1).max() < never_zero(step):
        return regular
    chains: dict[tuple[int, int], list[int]] = {}
    runs = zip(first.tolist(), stop.tolist(), periods.tolist(), strict=True)
    for run, (start, until, period) in enumerate(runs):
        chains[start, until] = chains.pop((start - period, until - period), [])
        chains[start, until].append(run)
    least_runs = 2 if step == "day" else 3  # Two zero weeks around a busy one are often true.
    for chain in chains.values():
        if len(chain) >= least_runs and due[chain].sum() >= never_zero(step):
            regular[chain] = True
    return regular


def _last_wait(
    cases: Floats, first: Integers, stop: Integers, silent: Flags, regular: Flags, step: Step
) -> Literal["usual", "unusual"] | None:
    """Tell whether the last run, which reaches the end, is like the silences before it.

    An unusual wait may as well be the end of the cases, so the forecast takes both readings.
    """
    start, length = int(first[-1]), int(stop[-1] - first[-1])
    recent = silent & (stop >= start - steps_in(_LONGEST_SILENCE_DAYS + 1, step))
    recent[-1] = False  # The wait itself is no evidence of a habit.
    if not recent.any() or length * STEP_DAYS[step] > _LONGEST_SILENCE_DAYS:
        return None
    since, lengths = int(first[recent][0]), (stop - first)[recent]
    if len(lengths) < _HABIT_RUNS:
        # It may be the start of one, if it came straight after a report of like size per step.
        rate = cases[start - 1] / (lengths[0] + 1)
        earlier = cases[max(since - WEEK, 0) : since].mean()
        follows = stop[recent][0] == start - 1 and rate <= _GROWTH_UNSEEN * earlier
        if not follows or length > lengths[0]:
            return None
        return "usual" if lengths[0] < steps_in(WEEK, step) else "unusual"
    repeats = regular & (first == start - steps_in(WEEK, step))
    if lengths.sum() < _HABIT_SHARE * (start - since) and not repeats.any():
        return None
    usual = int(lengths.max())
    if length <= usual:
        return "usual"
    is_due = cases[since:start].mean() * (usual + 1) >= never_zero(step)
    return "unusual" if is_due and length <= 2 * usual + 1 else None  # One update was missed.
