"""Gather what the engine is told about a series. Training calls the same functions."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.arrays import Floats
from ..core.panel import Panel
from ..core.series import DoubtfulTail, Series, Track
from ..core.signals import LEVEL_SIGNALS, KnownSignal, known_signal
from ..engine.history import History
from ..engine.peers import PeerCurve, past_correlation, peer_curves
from ..engine.windows import WINDOWS
from .task import ForecastTask

_ARRIVALS: dict[KnownSignal, KnownSignal] = {"beds": "admissions", "icu": "icu_admissions"}


def history_of(task: ForecastTask) -> History:
    return series_history(task.series, task.label, task.together.peers if task.together else None)


def series_history(series: Series, label: str, peers: PeerCurve | None) -> History:
    return History(
        counts=series.track.counts,
        imputed=series.track.imputed,
        is_level=series.target == "active",
        peers=peers,
        kind=_kind(label, is_level=series.target == "active"),
        signals=series.signal_courses,
        period=WINDOWS[series.calendar.step].period,
    )


def with_tail_as_sent(history: History, track: Track, tail: DoubtfulTail) -> History:
    """Return the history that takes its doubtful last reports as real."""
    steps = len(tail.sent)
    counts, imputed = history.counts.copy(), history.imputed.copy()
    counts[-steps:] = tail.sent * to_counts(track, steps)
    imputed[-steps:] &= tail.sent == track.used[-steps:]
    return replace(history, counts=counts, imputed=imputed)


def to_counts(track: Track, steps: int) -> Floats:
    """Return the factors that turn the last steps' values into counts without a weekday pattern."""
    used, adjusted = track.used[-steps:], track.weekday_adjusted[-steps:]
    return track.scale * np.divide(adjusted, used, out=np.ones(steps), where=used * adjusted > 0)


def peers_of(places: Sequence[Series]) -> tuple[list[PeerCurve | None], float]:
    """Return what each place is told of the others, and how they have moved together so far."""
    panel = Panel.of(places)
    sizes = WINDOWS[panel.calendar.step]
    # It is wide enough for a place that lags to have a whole history of the others too.
    longest = min(max(map(len, places)), sizes.window)
    width = longest + min(-int(panel.ends.min()), sizes.window)
    counts = panel.aligned([series.track.counts for series in places], width)
    signals = [series.signal_courses for series in places]
    return peer_curves(counts, panel.ends, signals, sizes), past_correlation(counts, sizes)


def _kind(label: str, *, is_level: bool) -> KnownSignal | None:
    """The measure has the last word: new patients "in hospital" are admissions, and not beds."""
    kind = known_signal(label)
    if is_level:
        return kind if kind in LEVEL_SIGNALS else None
    return kind and _ARRIVALS.get(kind, kind)
