"""The one way from places to sample paths, for a forecast, a batch and a backtest alike."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from ..core.arrays import Floats, Floats32, Integers
from ..core.series import Nowcast
from ..engine import extrapolate
from ..engine.peers import order_of_draws
from ..engine.sampling import History, draw_paths
from ..engine.windows import DRAWS
from .histories import history_of
from .task import ForecastTask, JointContext

_NOWCAST_VERSIONS = 16
_LARGEST_LOG = math.log(1e18)
# In steps of the golden section, any run of draws takes evenly from all versions of a history.
_MIXED = np.arange(DRAWS) * 159 % DRAWS


@dataclass(frozen=True)
class SamplePaths:
    """Equally likely paths [draw, step]. Statements are counted from the first DRAWS of them.

    They begin with the last `open` steps of the history, whose true values are not yet sure.
    """

    values: Floats
    """As they would be reported, in the user's unit."""
    weekday_adjusted: Floats32
    """As counts, without the weekday pattern. They run at least to the engine's reach."""
    open: int
    together: JointContext | None = None

    def order(self) -> Integers:
        """In it, draw k belongs with the other places' draw k."""
        if self.together is None:
            return np.arange(len(self.values))
        blocks = len(self.values) // DRAWS
        return order_of_draws(self.together.shared, self.together.position, blocks)

    def samples(self, count: int, steps: int) -> Floats:
        chosen = self.order().reshape(-1, DRAWS)[:, _MIXED].ravel()[:count]
        return self.values[chosen, self.open : self.open + steps]

    def ahead(self, steps: int) -> Floats:
        return self.values[:DRAWS, self.open : self.open + steps]

    def doubt(self, steps: int) -> float:
        """The variance of the logarithm of the last steps' sum."""
        if not self.open:
            return 0.0
        sums = self.weekday_adjusted[:DRAWS, max(self.open - steps, 0) : self.open].sum(axis=1)
        return float(np.log1p(sums).var()) * min(self.open / steps, 1) ** 2


@dataclass(frozen=True)
class _Start:
    """The versions of a history from which paths are drawn."""

    versions: list[History]
    open_counts: Floats
    """[DRAWS, open step]. NaN is to be drawn, from a version that ends before it."""


def draw_sample_paths(
    places: Sequence[ForecastTask], least_steps: int = 0
) -> Iterator[SamplePaths]:
    """The places share their options."""
    blocks = math.ceil((places[0].options.samples or 1) / DRAWS) if places else 0
    for step, run in groupby(places, key=lambda place: place.series.calendar.step):
        alike = list(run)
        starts = [_start(place) for place in alike]
        paths = draw_paths(step, [start.versions for start in starts], blocks)
        for place, start, logs in zip(alike, starts, paths, strict=True):
            yield _future(place, start, logs, max(place.horizon, least_steps))


def _start(place: ForecastTask) -> _Start:
    view, series = place.view, place.series
    history = history_of(place)
    if series.nowcast:
        return _from_nowcast(place, history, series.nowcast)
    doubtful, week = series.provisional_steps, view.week
    trusted = len(series) - doubtful
    if (
        not doubtful
        or trusted < 4
        or view.counts[trusted:].mean() >= view.counts[:trusted][-week:].mean()
    ):
        return _Start([history], np.empty((DRAWS, 0)))
    # A fall that may be a holiday or late reports is believed by half of the paths.
    without = history.without_last(doubtful)
    open_counts = np.tile(view.counts[trusted:], (DRAWS, 1))
    open_counts[DRAWS // 2 :] = np.nan
    return _Start([history, without], open_counts)


def _from_nowcast(place: ForecastTask, history: History, nowcast: Nowcast) -> _Start:
    """Its draws are ranked and grouped, and the middle one of each group stands for them."""
    counts = nowcast.draws * _to_steady(place, nowcast.draws.shape[1])
    latest = np.log1p(counts[:, -2 * place.view.week :]).sum(axis=1)
    counts = counts[np.argsort(latest, kind="stable")]
    size = DRAWS // _NOWCAST_VERSIONS
    settled = history.counts[: -counts.shape[1]]
    versions = [
        replace(history, counts=np.concatenate([settled, middle]))
        for middle in counts[size // 2 :: size]
    ]
    return _Start(versions, counts)


def _to_steady(place: ForecastTask, steps: int) -> Floats:
    """What turns the last steps' values into counts without the weekday pattern."""
    track = place.series.track
    used, weekday_adjusted = (
        track.used[len(track.used) - steps :],
        track.weekday_adjusted[len(track.used) - steps :],
    )
    return track.scale * np.divide(
        weekday_adjusted, used, out=np.ones(steps), where=used * weekday_adjusted > 0
    )


def _future(place: ForecastTask, start: _Start, logs: Floats32, least_steps: int) -> SamplePaths:
    track, open_steps = place.series.track, start.open_counts.shape[1]
    past = np.concatenate([start.open_counts] * (len(logs) // DRAWS))
    if open_steps and (behind := np.isnan(past[:, 0])).any():
        longer = extrapolate.widening(logs[behind], logs.shape[1] + open_steps)
        past[behind], logs[behind] = _counts(longer[:, :open_steps]), longer[:, open_steps:]

    weekday_adjusted = _counts(_by_rule(place, logs, least_steps))
    values = weekday_adjusted[:, :least_steps] * (
        track.weekday_factors.take(np.arange(least_steps), mode="wrap") / track.scale
    )
    if open_steps:
        values = np.concatenate([past / _to_steady(place, open_steps), values], axis=1)
        weekday_adjusted = np.concatenate([past, weekday_adjusted], axis=1, dtype=np.float32)
    for counts in (values, weekday_adjusted) if track.is_counts else ():
        np.rint(counts, out=counts)
        if place.population:
            np.minimum(counts, place.ceiling, out=counts)
    return SamplePaths(values, weekday_adjusted, open_steps, place.together)


def _counts(logs: Floats32) -> Floats32:
    counts: Floats32 = np.exp(logs.clip(0, _LARGEST_LOG))  # several times faster than expm1
    counts -= 1
    return counts


def _by_rule(place: ForecastTask, logs: Floats32, least_steps: int) -> Floats32:
    """Carried as far as is needed, and around a paper's curve if asked."""
    view, seasons = place.view, place.seasons
    steps = place.steps_drawn(least_steps)
    if steps > logs.shape[1] and seasons:
        years = np.log1p(seasons.years_before(view.smooth, steps)[:, 1:])
        logs = extrapolate.along_earlier_years(logs, years, view.step_days)
    elif steps > logs.shape[1]:
        logs = extrapolate.widening(logs, steps)
    if projection := place.projection():
        days = np.arange(1.0, steps + 1) * view.step_days
        logs = extrapolate.around_curve(
            logs, projection.log_values(days, math.log1p(view.smooth[-1]))
        )
    return logs
