"""The wave that matters, followed along every path: its fastest rise, its peak and its end."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Flags, Floats, Floats32, Integers
from ..engine.windows import DRAWS, WINDOWS
from ..waves.detect import FALL, next_peaks
from ..waves.view import RISE, WaveView
from .sample_paths import SamplePaths
from .task import ForecastTask

_END_SHARE = 0.1  # of the peak
_ABOVE_THE_PEAK = 1.05  # if the median goes on to top most paths' peaks, those were only bumps
# A level's paths wander more than wards do, so some rise of theirs often just tops the last.
# With these margins the probability was truest on data that were left out of the fit.
_CLEARLY_FASTER = {"active": 1.5, "new_cases": 1.0}
_DEEPEST_DIP = 0.5  # if the median falls further than this, what follows it is another wave
_UNSEASONAL_RISE = 1.5  # that the median must expect, before a wave that has not begun is named
_SOON_SHARE = 1 / 3  # of the reach: a later rise, without seasons, is what other diseases did
_LOOK_BACK_DAYS = 56  # for the low that a first wave rises from
_SLOPE_DAYS = 5  # the mean of daily counts still jitters, so its rise is taken over these


@dataclass(frozen=True)
class Curves:
    """The smoothed history continued by each path, from the first step on which they differ."""

    view: WaveView
    first: int
    """The series' index of row 0."""
    values: Floats32
    """[row, draw], as counts. With a row for each step, most of the work runs along memory."""

    @cached_property
    def line(self) -> Floats32:
        """The median of each row."""
        return np.sort(self.values, axis=1)[:, DRAWS // 2]

    @property
    def now(self) -> int:
        """Today's row."""
        return self.view.today - self.first

    def highest(self, first: int, stop: int) -> Floats32:
        """Of each path between two indexes, of which the second is after today."""
        seen = self.view.smooth[first : self.first].max(initial=0)
        drawn = self.values[max(first - self.first, 0) : stop - self.first]
        highest: Floats32 = drawn.max(axis=0, initial=seen)
        return highest


def curves_of(view: WaveView, future: SamplePaths) -> Curves:
    half, drawn = view.week // 2, future.weekday_adjusted[:DRAWS].T
    settled = view.today + 1 - future.open
    first = max(settled - max(half, view.series.provisional_steps) - 1, 0)
    # Before the series' first day and after the last one drawn, the nearest stands in.
    lead = view.counts.take(np.arange(first - half, settled), mode="clip")
    counts = np.empty((len(lead) + len(drawn) + half, DRAWS), dtype=np.float32)
    counts[: len(lead)], counts[len(lead) : len(lead) + len(drawn)] = lead[:, None], drawn
    counts[len(lead) + len(drawn) :] = drawn[-1]
    sums = counts[: len(counts) - 2 * half].copy()
    for shift in range(1, view.week):
        sums += counts[shift : shift + len(sums)]
    sums /= view.week
    return Curves(view, first, sums)


@dataclass(frozen=True)
class WaveOutcome:
    """Indexes are the series', and arrays have an element for each path."""

    curves: Curves
    start: int
    is_coming: bool
    """It has yet to rise clearly."""
    peaks: Integers
    heights: Floats

    @cached_property
    def has_turned(self) -> Flags:
        """Whether no rise between today and the peak is clearly faster than the fastest so far."""
        curves, view, last_peak = self.curves, self.curves.view, int(self.peaks.max())
        if last_peak <= view.today or self.start >= view.today:
            return self.peaks <= view.today
        span = _SLOPE_DAYS if view.is_daily and not view.is_level else 1
        rises = curves.values[: last_peak - curves.first + span].copy()
        rises[span:] -= curves.values[: max(len(rises) - span, 0)]
        lead = view.smooth.take(np.arange(curves.first - span, curves.first), mode="clip")
        rises[:span] -= lead[: len(rises), None].astype(np.float32)

        def row_after(index: int) -> int:
            """A rise is dated by its middle."""
            return max(index + 1 + span // 2 - curves.first, 0)

        seen, ahead = view.smooth[self.start : curves.first], row_after(view.today)
        fastest_seen = (seen[span:] - seen[:-span]).max(initial=0)
        fastest = rises[row_after(self.start) : ahead].max(axis=0, initial=fastest_seen)
        # A rise that is still gathering speed has not turned, however little it gains.
        latest = rises[row_after(view.today - view.week // 2 - 1) : ahead].max(axis=0, initial=0)
        to_beat = np.where(latest >= fastest, fastest, _CLEARLY_FASTER[view.target] * fastest)
        is_faster = rises[ahead:] > to_beat
        is_faster &= _up_to(self.peaks - view.today - 1, len(is_faster))
        has_turned: Flags = ~is_faster.any(axis=0)
        return has_turned

    @cached_property
    def ends(self) -> Integers:
        """The first step after the peak that is below a tenth of it, or one past the last drawn."""
        curves, floors = self.curves, (_END_SHARE * self.heights).astype(np.float32)
        if (top := int(self.peaks.max())) < curves.first:
            seen = np.flatnonzero(curves.view.smooth[top : curves.first] < floors[0])
            if len(seen):
                return np.full(DRAWS, top + seen[0])
        is_over = np.ones((len(curves.values) + 1, DRAWS), dtype=np.bool_)
        np.less(curves.values, floors, out=is_over[:-1])
        if top >= curves.first:
            is_over &= ~_up_to(self.peaks - curves.first, len(is_over))
        ends: Integers = curves.first + is_over.argmax(axis=0)
        return ends

    def sums(self, drawn: Floats32, first: int) -> Floats32:
        """Of paths [draw, step] that begin on that index, each up to its end."""
        lasts = (self.ends - first).astype(np.float32)
        is_counted = np.arange(drawn.shape[1], dtype=np.float32) <= lasts[:, None]
        sums: Floats32 = np.einsum("ij,ij->i", drawn, is_counted)
        return sums


def _up_to(lasts: Integers, rows: int) -> Flags:
    """[row, draw]: true up to each draw's last row. Numpy compares singles fastest."""
    return np.arange(rows, dtype=np.float32)[:, None] <= lasts.astype(np.float32)


def outcome_of(place: ForecastTask, curves: Curves) -> WaveOutcome | None:
    view, wave = place.view, place.view.current
    if wave and not wave.fallen:
        return _followed(curves, wave.start, wave.top, is_coming=False)
    if (start := _coming_start(place, curves)) is not None:
        return _followed(curves, start, start, is_coming=True)
    if wave is None:
        return None
    peaks, heights = np.full(DRAWS, wave.top), np.full(DRAWS, view.smooth[wave.top])
    return WaveOutcome(curves, wave.start, False, peaks, heights)


def peak_in_hindsight(outcome: WaveOutcome, final: WaveView, today: int) -> int | None:
    """As an index into a longer view of the same series, in which today has that index."""
    view, wave = outcome.curves.view, outcome.curves.view.current
    top = outcome.start if outcome.is_coming or wave is None else wave.top - view.week // 2
    first = max(top + today - view.today, 0)
    if first >= final.today:
        return None
    rest = final.smooth[first:, None].astype(np.float32)
    expected = (
        _expected_top(outcome.curves, top) + today - view.today if outcome.is_coming else first
    )
    peaks, falls = next_peaks(rest, view.noise, expected - first)
    return first + int(peaks[0]) if falls[0] else None


def _followed(curves: Curves, start: int, top: int, *, is_coming: bool) -> WaveOutcome:
    view = curves.view
    skipped = max(start - curves.first, 0)
    indexes, values = curves.first + np.arange(skipped, len(curves.values)), curves.values[skipped:]
    if start < curves.first:
        # One row stands for all of the settled history: its highest point.
        seen = start + int(view.smooth[start : curves.first].argmax())
        row = np.full((1, DRAWS), view.smooth[seen], dtype=np.float32)
        indexes, values = np.concatenate([[seen], indexes]), np.concatenate([row, values])
    expected = _expected_top(curves, top)
    not_before, draws = int(indexes.searchsorted(expected)), np.arange(DRAWS)
    rows, _ = next_peaks(values, view.noise, not_before if is_coming else 0)
    line = curves.line[expected - curves.first] if expected >= curves.first else 0
    if np.count_nonzero(_ABOVE_THE_PEAK * values[rows, draws] < line) > DRAWS / 2:
        rows, _ = next_peaks(values, view.noise, not_before)
    return WaveOutcome(
        curves, start, is_coming, indexes[rows], values[rows, draws].astype(np.float64)
    )


def _expected_top(curves: Curves, top: int) -> int:
    """Where the median is highest, in this wave."""
    skipped = max(top - curves.first, 0)
    line = curves.line[skipped:]
    seen = curves.view.smooth[top] if top < curves.first else 0.0
    highest = np.maximum(np.maximum.accumulate(line), seen)
    is_over = (line < _DEEPEST_DIP * highest) & (highest - line > 2 * np.sqrt(highest))
    line = line[: is_over.argmax()] if is_over.any() else line
    is_ahead = line.max(initial=0) > seen
    return curves.first + skipped + int(line.argmax()) if is_ahead else top


def _coming_start(place: ForecastTask, curves: Curves) -> int | None:
    """The low from which the paths expect a new wave, if that now matters more than the last."""
    view, seasons, wave = place.view, place.seasons, place.view.current
    soon = view.today + 1 + round(_SOON_SHARE * WINDOWS[view.series.calendar.step].reach)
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
