"""The reporting triangle: each recent step's figure as it stood after each delay.

Delays are counted back from today in whole steps. On a Wednesday, weekly figures are thus compared
with how earlier weeks stood on their Wednesdays, whichever day names a week.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np

from ..core.arrays import Floats, Integers
from ..core.calendar import Calendar, Step
from ..core.series import Reports
from ..core.smoothing import WEEK
from .report_dates import UNDATED, DatedRows

# Delays change, so older steps than these say little about today's.
_STEPS_TO_LEARN_FROM: dict[Step, int] = {"day": 140, "week": 156, "month": 60}
# Without `max_delay`, later changes are taken as one-off corrections.
_LONGEST_DELAY: dict[Step, int] = {"day": 91, "week": 26, "month": 12}
_MOST_UNSEEN = 0.5  # A guess must not outweigh what has been seen.
_DAY_BITS = 22  # These hold any date's ordinal, so that a step and a day sort as one number.


@dataclass(frozen=True)
class Triangle:
    figures: Floats
    """[step, delay], NaN where unknown. The last step is the series' last, and has delay 0 today.

    At the last delay figures are final. For a running total these are its rises.
    """
    lag: int
    """Steps from the series' last one to today."""
    releases: int
    """The number of steps in which the figures are known as they stood."""
    unseen_share: float = 0
    """A guess at what delays will add that are longer than the series is old."""
    late_share: float = 0
    """The share of the counts that was added after `max_delay`."""


def triangle_of(rows: DatedRows, reports: Reports, measure: str, max_delay: int | None) -> Triangle:
    calendar, length, today = reports.calendar, len(reports), rows.today
    lag = max(calendar.index_of(date.fromordinal(today)) - (length - 1), 0)
    longest = _LONGEST_DELAY[calendar.step] if max_delay is None else max(max_delay - lag, 0)
    count = min(length, _STEPS_TO_LEARN_FROM[calendar.step] + longest)
    steps = _nearest_steps(calendar, rows.days) - (length - count)
    values = rows.columns[measure]
    kept = np.flatnonzero((steps >= 0) & (rows.known_on != UNDATED) & ~np.isnan(values))
    if not len(kept):
        return Triangle(np.full((1, 1), np.nan), lag, releases=0)
    kept = kept[np.lexsort((rows.known_on[kept], steps[kept]))]
    history = _History(np.minimum(steps[kept], count - 1), rows.known_on[kept], values[kept])
    cuts = _cuts(calendar.step, today, count)
    if not rows.are_additions:
        is_total = measure.startswith("cumulative")
        figures, releases = _published(history, cuts, calendar, longest, is_total=is_total)
        return Triangle(figures, lag, releases, _unseen_share(figures, longest))
    # The first report may hold all earlier cases at once, so it shows no delays.
    opened = int(rows.known_on[rows.known_on != UNDATED].min())
    figures, late_share = _sums(history, cuts, opened, longest)
    releases = int(np.count_nonzero(cuts >= opened))
    return Triangle(figures, lag, releases, _unseen_share(figures, longest), late_share)


def bridged(figures: Floats) -> Floats:
    """Draw a straight line across each gap inside a row."""
    known = ~np.isnan(figures)
    inside = (
        np.logical_or.accumulate(known, 1) & np.logical_or.accumulate(known[:, ::-1], 1)[:, ::-1]
    )
    gaps = inside & ~known
    if not gaps.any():
        return figures
    filled = figures.copy()
    filled[gaps] = np.interp(np.flatnonzero(gaps), np.flatnonzero(known), figures[known])
    return filled


@dataclass(frozen=True)
class _History:
    """Rows in order of step, and then of the day on which they became known."""

    steps: Integers
    known_on: Integers
    values: Floats

    def last_rows(self, steps: Integers, days: Integers) -> Integers:
        """Return the last row that sorts no later than each step and day, or -1."""
        keys = self.steps << _DAY_BITS | self.known_on
        return np.searchsorted(keys, steps << _DAY_BITS | days, side="right") - 1


def _unseen_share(figures: Floats, longest: int) -> float:
    """If each third of the delays adds half as much as the one before, the last equals the rest.

    The guess fades until the series is twice as old as its longest delay.
    """
    width = figures.shape[1]
    age = len(figures) - int((figures > 0).any(axis=1).argmax())
    if not 1 < width <= longest or age >= 2 * width:
        return 0
    added = np.diff(figures)
    shares = np.nansum(added, 0) / (np.abs(figures[:, 1:]).sum(0, where=~np.isnan(added)) + 1e-9)
    last_third = shares[-max(width // 3, 1) :].sum()
    return float(np.clip(last_third, 0, _MOST_UNSEEN) * min(2 - age / width, 1))


def _nearest_steps(calendar: Calendar, days: Integers) -> Integers:
    """A week's date may have slipped by a day or two."""
    return calendar.indexes_of(days + (3 if calendar.step == "week" else 0))


def _cuts(step: Step, today: int, count: int) -> Integers:
    """Return the days a whole number of steps before today, oldest first and ending with today."""
    day, back = date.fromordinal(today), np.arange(1 - count, 1)
    if step != "month":
        return Calendar(day, step).ordinals_at(back)
    months = Calendar(day.replace(day=1), step)
    firsts, lasts = months.ordinals_at(back), months.ordinals_at(back + 1) - 1
    return lasts if today == lasts[-1] else np.minimum(firsts + day.day - 1, lasts)


def _sums(history: _History, cuts: Integers, opened: int, longest: int) -> tuple[Floats, float]:
    count = len(cuts)
    delays = np.maximum(np.searchsorted(cuts, history.known_on) - history.steps, 0)
    is_informative = (history.values != 0) & (history.known_on > opened)
    in_time = delays <= longest
    width = int(delays[is_informative & in_time].max(initial=0)) + 1
    cells = history.steps * width + np.minimum(delays, width - 1)
    added = np.bincount(cells, history.values * (in_time | ~is_informative), count * width)
    releases = np.arange(count)[:, None] + np.arange(width)
    is_known = (releases >= np.searchsorted(cuts, opened)) | (np.arange(width) == width - 1)
    sums = added.reshape(count, width).cumsum(axis=1)
    figures = np.where(is_known & (releases < count), sums, np.nan)
    late = history.values[is_informative & ~in_time].sum()
    return figures, float(late / max(history.values.sum(), 1))


def _published(
    history: _History, cuts: Integers, calendar: Calendar, longest: int, *, is_total: bool
) -> tuple[Floats, int]:
    count, days = len(cuts), np.unique(history.known_on)
    # Each cut takes the release nearest to it, since holidays move a release by a few days.
    nearest = days[np.searchsorted((days[:-1] + days[1:]) / 2, cuts)]
    has_release = np.abs(nearest - cuts) < calendar.step_days / 2
    has_release[-1] = True
    cuts = np.where(has_release, nearest, cuts)
    again = np.flatnonzero(np.diff(history.steps) == 0) + 1
    changed = again[history.values[again] != history.values[again - 1]]
    changed_after = np.searchsorted(cuts, history.known_on[changed]) - history.steps[changed]
    width = min(int(changed_after.max(initial=0)), longest) + 1

    def stood(steps: Integers, releases: Integers) -> Floats:
        rows = history.last_rows(steps, cuts[releases])
        is_known = (rows >= 0) & (history.steps[rows] == steps) & has_release[releases]
        # Where unchanged figures are sent again, one that is left out is unknown, not unchanged.
        if len(changed) < len(again):
            is_fresh = cuts[releases] - history.known_on[rows] < calendar.step_days
            is_known &= is_fresh | (releases == count - 1)
        return np.where(is_known, history.values[rows], np.nan)

    steps, delays = np.arange(count)[:, None], np.arange(width)
    releases = np.minimum(steps + delays, count - 1)
    newest = stood(steps.T, np.full((1, 1), count - 1))
    if is_total:
        # A rise is the difference of two totals in one release, across any dates that it lacks.
        totals = stood(steps - np.arange(width + calendar.steps_in(WEEK)), steps)
        figures = -np.diff(bridged(totals))[releases, delays]
        newest = np.diff(bridged(newest), prepend=np.nan)
    else:
        figures = stood(steps, releases)
    figures[:, -1] = np.where(np.isnan(figures[:, -1]), newest[0], figures[:, -1])
    return np.where(steps + delays < count, figures, np.nan), int(has_release.sum())
