"""Follow the wave that matters along every path, to its fastest rise, its peak and its end."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Flags, Floats, Floats32, Integers
from ..core.smoothing import WEEK
from ..engine.weights_store import calibration
from ..engine.windows import DRAWS, WINDOWS
from ..waves.detect import FALL, SOON, next_peaks
from ..waves.view import RISE, WaveView
from .sample_paths import SamplePaths
from .summaries import probability
from .task import ForecastTask

_END_SHARE = 0.1  # A wave has ended when it is below this share of its peak.
_DEEPEST_DIP = 0.5  # If the median falls further than this, what follows is another wave.
_UNSEASONAL_RISE = 1.5  # The median must expect this rise before a coming wave is named.
_UNSEASONAL_REACH = 1 / 3  # Without seasons, a rise later in the reach is a guess.
_LOOK_BACK_DAYS = 56  # The low that a first wave rises from is sought over this time.
_SLOPE_DAYS = 5  # The mean of daily counts still jitters, so its rise is taken over these days.


@dataclass(frozen=True)
class Curves:
    """The smoothed history continued by each path, from the first step on which they differ."""

    view: WaveView
    first: int
    """The series' index of row 0."""
    values: Floats32
    """Counts as [row, draw]. With a row for each step, most of the work runs along memory."""
    leaves_out: Flags | None
    """If the last reports are in doubt, whether each path was drawn without them."""

    @cached_property
    def line(self) -> Floats:
        """The median of each row. Weekly means of days are smooth, so one in three is counted."""
        rows, stride = np.arange(len(self.values)), self.view.week // 2 or 1
        counted = slice(self.now % stride, None, stride)
        return np.interp(rows, rows[counted], np.sort(self.values[counted])[:, DRAWS // 2])

    @property
    def now(self) -> int:
        """Today's row."""
        return self.view.today - self.first

    def highest(self, first: int, stop: int) -> Floats32:
        """Return each path's highest value between two indexes. The second is after today."""
        seen = self.view.smooth[first : self.first].max(initial=0)
        drawn = self.values[max(first - self.first, 0) : stop - self.first]
        highest: Floats32 = drawn.max(axis=0, initial=seen)
        return highest


def curves_of(view: WaveView, paths: SamplePaths) -> Curves:
    half, drawn = view.week // 2, paths.weekday_adjusted[:DRAWS].T
    settled = view.today + 1 - paths.open_steps
    first = max(min(settled - 1, view.last_sure) - half, 0)
    # Before the series' first day and after the last one drawn, the nearest value stands in.
    lead = view.counts.take(np.arange(first - half, settled), mode="clip")
    counts = np.empty((len(lead) + len(drawn) + half, DRAWS), dtype=np.float32)
    counts[: len(lead)], counts[len(lead) : len(lead) + len(drawn)] = lead[:, None], drawn
    counts[len(lead) + len(drawn) :] = drawn[-1]
    leaves_out = ~paths.doubt.is_taken[:DRAWS] if paths.doubt else None
    return Curves(view, first, _weekly_means(counts) if view.is_daily else counts, leaves_out)


def _weekly_means(days: Floats32) -> Floats32:
    """Add the rows in pairs first, which takes four additions and not six."""
    twos = days[:-1] + days[1:]
    sevens = twos[:-5] + twos[2:-3]
    sevens += twos[4:-1]
    sevens += days[6:]
    sevens /= WEEK
    return sevens


@dataclass(frozen=True)
class WaveOutcome:
    """Indexes are those of the series, and arrays have an element for each path."""

    curves: Curves
    start: int
    is_coming: bool
    """Whether the wave has yet to rise clearly."""
    peaks: Integers
    heights: Floats

    @cached_property
    def steepening(self) -> Floats:
        """How many times faster than the fastest rise so far each path rises before its peak.

        A turn must show in the reports. So this is infinite if the latest report is part of the
        fastest rise, whatever the path does next, and 0 if the peak came before that report.
        """
        curves, view = self.curves, self.curves.view
        # The smoothed curve depends on the latest sure report, or on later steps, from here on.
        recent = max(view.last_sure - view.week // 2, curves.first)
        has_peaked = self.peaks < recent
        if self.start >= recent or has_peaked.all():
            return np.where(has_peaked, 0, np.inf)
        span = _SLOPE_DAYS if view.is_daily and not view.is_level else 1
        first = max(self.start, recent - SOON[view.series.calendar.step] - span)
        seen = view.smooth.take(np.arange(min(first, recent - span - 1), recent), mode="clip")
        fastest = max(float((seen[span:] - seen[:-span]).max()), 1e-9)

        values = curves.values[recent - curves.first : int(self.peaks.max()) - curves.first + span]
        rises = values.copy()
        rises[span:] -= values[: max(len(values) - span, 0)]
        rises[:span] -= seen[-span:][: len(rises), None].astype(np.float32)
        is_gathering = rises[: view.last_sure + 1 - recent].max(axis=0) >= fastest
        # A rise is dated by its middle.
        rises *= _up_to(self.peaks + span // 2 - recent, len(rises))
        steepening = np.where(is_gathering, np.inf, rises.max(axis=0) / fastest)
        return np.where(has_peaked, 0, steepening)

    def chance_of(self, good_news: Flags) -> float:
        """Return the share of paths with that news. Doubtful reports can only lower it."""
        chance, leaves_out = probability(good_news), self.curves.leaves_out
        return chance if leaves_out is None else min(chance, probability(good_news[leaves_out]))

    def turned_within(self, faster: float, higher: float) -> Flags:
        """Find the paths that rise at most that many times faster, and that many times higher."""
        view = self.curves.view
        so_far = view.smooth[min(self.start, view.today) :].max()
        has_turned: Flags = (self.steepening <= faster) & (self.heights <= higher * so_far)
        return has_turned

    @cached_property
    def has_turned(self) -> Flags:
        """Whether the fastest rise is past. Paths wander, so a little faster does not count."""
        return self.turned_within(*calibration("claims")["turn"][self.curves.view.target])

    @cached_property
    def probability_turned(self) -> float:
        return self.chance_of(self.has_turned)

    @cached_property
    def has_peaked(self) -> Flags:
        has_peaked: Flags = self.has_turned & (self.peaks <= self.curves.view.today)
        return has_peaked

    @cached_property
    def ends(self) -> Integers:
        """The first step after the peak that is below a tenth of it, or one past the last drawn."""
        curves, floors = self.curves, (_END_SHARE * self.heights).astype(np.float32)
        is_over = np.ones((len(curves.values) + 1, DRAWS), dtype=np.bool_)
        np.less(curves.values, floors, out=is_over[:-1])
        is_over &= ~_up_to(np.minimum(self.peaks - curves.first, len(is_over) - 2), len(is_over))
        ends: Integers = curves.first + is_over.argmax(axis=0)
        if (top := int(self.peaks.min())) < curves.first:
            smooth = curves.view.smooth
            seen = np.flatnonzero(smooth[top : curves.first] < _END_SHARE * smooth[top])
            if len(seen):
                ends[self.peaks == top] = top + seen[0]
        return ends

    def sums(self, drawn: Floats32, first: int) -> Floats32:
        """Add up paths [draw, step] that begin on that index, each as far as its wave's end."""
        lasts = (self.ends - first).astype(np.float32)
        is_counted = np.arange(drawn.shape[1], dtype=np.float32) <= lasts[:, None]
        sums: Floats32 = np.einsum("ij,ij->i", drawn, is_counted)
        return sums


def _up_to(lasts: Integers, rows: int) -> Flags:
    """Return [row, draw], true up to each draw's last row. Numpy compares float32 fastest."""
    return np.arange(rows, dtype=np.float32)[:, None] <= lasts.astype(np.float32)


def outcome_of(
    task: ForecastTask, curves: Curves, peak_margin: float | None = None
) -> WaveOutcome | None:
    """Follow the current wave, or the coming one once that matters more.

    Once the curve is well below its top, a path must pass that top by `peak_margin` standard
    deviations of chance to have a new peak. The margin is the calibrated one unless it is given.
    """
    view, wave = task.view, task.view.current
    if (wave is None or wave.fallen) and (start := _coming_start(task, curves)) is not None:
        return _followed(curves, start, is_coming=True)
    if wave is None:
        return None
    outcome = _followed(curves, wave.start, is_coming=False)
    top = wave.start + int(view.smooth[wave.start :].argmax())
    height = float(view.smooth[top])
    if top >= curves.first or view.smooth[view.last_sure] >= FALL * height:
        return outcome
    if peak_margin is None:
        peak_margin = calibration("claims")["peak"].get(kind_of(view), 0)
    is_chance = outcome.heights <= height + peak_margin * view.noise.sd(height)
    outcome.peaks[is_chance], outcome.heights[is_chance] = top, height
    return outcome


def kind_of(view: WaveView) -> str:
    """Name the kind of series that has calibration constants of its own."""
    return f"{view.target} by {view.series.calendar.step}"


def peak_in_hindsight(outcome: WaveOutcome, final: WaveView, today: int) -> int | None:
    """Find the same wave's peak in a longer view of the series, in which today has that index."""
    shift = today - outcome.curves.view.today
    first = max(outcome.start + shift, 0)
    if first >= final.today:
        return None
    rest = final.smooth[first:, None].astype(np.float32)
    until = _followed_until(outcome.curves, outcome.start, is_coming=outcome.is_coming) + shift
    not_before = min(until, final.today) - first
    peaks, falls = next_peaks(rest, outcome.curves.view.noise, not_before)
    return first + int(peaks[0]) if falls[0] else None


def _followed(curves: Curves, start: int, *, is_coming: bool) -> WaveOutcome:
    view = curves.view
    skipped = max(start - curves.first, 0)
    indexes, values = curves.first + np.arange(skipped, len(curves.values)), curves.values[skipped:]
    if start < curves.first:
        # One row stands for all of the settled history: its highest point.
        seen = start + int(view.smooth[start : curves.first].argmax())
        row = np.full((1, DRAWS), view.smooth[seen], dtype=np.float32)
        indexes, values = np.concatenate([[seen], indexes]), np.concatenate([row, values])
    until = _followed_until(curves, start, is_coming=is_coming)
    rows, _ = next_peaks(values, view.noise, int(indexes.searchsorted(until)))
    heights = values[rows, np.arange(DRAWS)].astype(np.float64)
    return WaveOutcome(curves, start, is_coming, indexes[rows], heights)


def _followed_until(curves: Curves, start: int, *, is_coming: bool) -> int:
    """Return the index before which a fall is only a dip: soon, or where the median is highest."""
    view = curves.view
    skipped = max(start - curves.first, 0)
    line = curves.line[skipped:]
    seen = 0 if is_coming else view.smooth[start : curves.first].max(initial=0)
    highest = np.maximum(np.maximum.accumulate(line), seen)
    is_over = (line < _DEEPEST_DIP * highest) & (highest - line > 2 * np.sqrt(highest))
    line = line[: is_over.argmax()] if is_over.any() else line
    top = curves.first + skipped + int(line.argmax()) if line.max(initial=0) > seen else start
    return max(top, view.today + SOON[view.series.calendar.step])


def _coming_start(task: ForecastTask, curves: Curves) -> int | None:
    """Return the low from which the paths expect a new wave, if they do."""
    view, seasons, wave = task.view, task.seasons, task.view.current
    soon = view.today + 1 + round(_UNSEASONAL_REACH * WINDOWS[view.series.calendar.step].reach)
    line = curves.line[curves.now : (seasons.stop if seasons else soon) - curves.first]
    top = int(line.argmax())
    low, high = float(line[: top + 1].min()), float(line[top])
    if seasons:
        is_next = not wave or wave.top < seasons.start or high > view.smooth[wave.top]
        least_rise = RISE[view.target]
    else:
        is_next, least_rise = low >= FALL * line[0] - 1, _UNSEASONAL_RISE
    if not (is_next and high > least_rise * low and view.noise.tells_apart(low, high, margin=2)):
        return None
    first = wave.top if wave else view.today - view.series.calendar.steps_in(_LOOK_BACK_DAYS)
    first = max(first, seasons.start if seasons else 0)
    since = np.concatenate([view.smooth[first : view.today], line[: top + 1]])
    return first + len(since) - 1 - int(since[::-1].argmin())
