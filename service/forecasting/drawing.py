"""Draw sample paths for a forecast, a batch and a backtest alike."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from ..core.arrays import Flags, Floats, Floats32
from ..core.series import Nowcast
from ..core.smoothing import median
from ..engine import extrapolate
from ..engine.history import History
from ..engine.sampling import draw
from ..engine.windows import DRAWS
from .doubt import Doubt, evenly_chosen, weight_of
from .histories import history_of, to_counts, with_tail_as_sent
from .population import within_population
from .sample_paths import SamplePaths
from .task import ForecastTask

_NOWCAST_VERSIONS = 16
_LEAST_HISTORY = 3  # The engine needs this many steps before the doubtful ones.
_LARGEST_LOG = math.log(1e18)


@dataclass(frozen=True)
class _Start:
    """The versions of a history from which paths are drawn."""

    versions: list[History]
    open_counts: Floats
    """The counts of the open steps on each path, as [DRAWS, open step]."""
    before_doubt: History | None = None
    """The history without its doubtful reports, if it has any."""

    @property
    def readings(self) -> list[list[History]]:
        return [self.versions, [self.before_doubt]] if self.before_doubt else [self.versions]


def draw_sample_paths(tasks: Sequence[ForecastTask], least_steps: int = 0) -> Iterator[SamplePaths]:
    """Yield each task's paths. All tasks must ask for the same number of samples."""
    blocks = math.ceil((tasks[0].options.samples or 1) / DRAWS) if tasks else 0
    for step, run in groupby(tasks, key=lambda task: task.series.calendar.step):
        alike = list(run)
        starts = [_start(task) for task in alike]
        drawn = draw(step, [each for start in starts for each in start.readings], blocks)
        for task, start in zip(alike, starts, strict=True):
            as_sent, past = next(drawn), np.concatenate([start.open_counts] * blocks)
            logs, steps = as_sent.logs, max(task.horizon, least_steps)
            doubt = _mix_in(task, logs, past, next(drawn).logs) if start.before_doubt else None
            values, counts = _values_and_counts(task, logs, past, steps)
            yield SamplePaths(
                values, counts, past.shape[1], task.together, doubt, as_sent.signal_shifts
            )


def readings_of(task: ForecastTask) -> list[list[History]]:
    """Return the versions of the history as sent, and then any without its doubtful reports."""
    return _start(task).readings


def _start(task: ForecastTask) -> _Start:
    series, history, tail = task.series, history_of(task), task.series.doubtful_tail
    steps = len(tail.sent) if tail else 0
    can_be_left_out = tail and len(series) - steps >= _LEAST_HISTORY
    before_doubt = history.without_last(steps) if can_be_left_out else None
    if series.nowcast:
        start = _from_nowcast(task, history, series.nowcast)
        # A nowcast allows for late reports, but knows nothing of the cases that a holiday hides.
        is_holiday = tail and tail.kind == "holiday" and steps <= start.open_counts.shape[1]
        return replace(start, before_doubt=before_doubt) if is_holiday else start
    if tail is None or before_doubt is None:
        return _Start([history], np.empty((DRAWS, 0)))
    as_sent = with_tail_as_sent(history, series.track, tail)
    return _Start([as_sent], np.tile(as_sent.counts[-steps:], (DRAWS, 1)), before_doubt)


def _from_nowcast(task: ForecastTask, history: History, nowcast: Nowcast) -> _Start:
    """Rank and group the nowcast's draws. The middle one of each group stands for the group."""
    counts = nowcast.draws * to_counts(task.series.track, nowcast.draws.shape[1])
    latest = np.log1p(counts[:, -2 * task.view.week :]).sum(axis=1)
    counts = counts[np.argsort(latest, kind="stable")]
    size = DRAWS // _NOWCAST_VERSIONS
    settled = history.counts[: -counts.shape[1]]
    versions = [
        replace(history, counts=np.concatenate([settled, middle]))
        for middle in counts[size // 2 :: size]
    ]
    return _Start(versions, counts)


def _mix_in(task: ForecastTask, logs: Floats32, past: Floats, without: Floats32) -> Doubt | None:
    """Replace some of the paths, in place, by paths that leave out the doubtful reports."""
    series, tail = task.series, task.series.doubtful_tail
    if tail is None:
        return None
    steps = len(tail.sent)
    is_taken = evenly_chosen(len(logs), weight_of(series, tail))
    is_left_out: Flags = ~is_taken
    without = extrapolate.widening(without, logs.shape[1] + steps)
    past[is_left_out, -steps:] = _counts(without[is_left_out, :steps])
    logs[is_left_out] = without[is_left_out, steps:]
    expected = (
        np.expm1(max(median(without[:DRAWS, steps - 1]), 0)) / to_counts(task.series.track, 1)[0]
    )
    return Doubt(
        location=series.location,
        dates=series.calendar.iso_dates(len(series) - steps, steps),
        reported=float(tail.sent[-1]),
        expected=float(expected),
        direction="rise" if tail.kind == "rise" else "fall",
        is_taken=is_taken,
    )


def _values_and_counts(
    task: ForecastTask, logs: Floats32, past: Floats, least_steps: int
) -> tuple[Floats, Floats32]:
    track, open_steps = task.series.track, past.shape[1]
    weekday_adjusted = _counts(_extended(task, logs, least_steps))
    values = weekday_adjusted[:, :least_steps] * (
        track.weekday_factors.take(np.arange(least_steps), mode="wrap") / track.scale
    )
    if open_steps:
        values = np.concatenate([past / to_counts(task.series.track, open_steps), values], axis=1)
        weekday_adjusted = np.concatenate([past, weekday_adjusted], axis=1, dtype=np.float32)
    for counts in (values, weekday_adjusted) if track.is_counts else ():
        np.rint(counts, out=counts)
        within_population(task, counts, open_steps)
    return values, weekday_adjusted


def _counts(logs: Floats32) -> Floats32:
    counts = logs.clip(0, _LARGEST_LOG)
    np.exp(counts, out=counts)  # This is much faster than expm1.
    counts -= 1
    return counts


def _extended(task: ForecastTask, logs: Floats32, least_steps: int) -> Floats32:
    """Carry the paths as far as they are needed, and bend them to a paper's curve if asked."""
    view, seasons = task.view, task.seasons
    steps = task.steps_drawn(least_steps)
    if steps > logs.shape[1] and seasons:
        years = np.log1p(seasons.years_before(view.smooth, steps)[:, 1:])
        logs = extrapolate.along_earlier_years(logs, years, view.step_days)
    elif steps > logs.shape[1]:
        logs = extrapolate.widening(logs, steps)
    if projection := task.projection():
        days = np.arange(1.0, steps + 1) * view.step_days
        logs = extrapolate.around_curve(
            logs, projection.log_values(days, math.log1p(view.smooth[-1]))
        )
    return logs
