"""Gather what the engine is told about one series."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Floats
from ..core.series import DoubtfulTail, Track
from ..engine.sampling import History
from .task import ForecastTask


def history_of(task: ForecastTask) -> History:
    view = task.view
    peers = task.together.peers if task.together else None
    return History(view.counts, view.track.imputed, view.is_level, peers)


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
