"""Gather what the engine is told about one series."""

from ..engine.sampling import History
from .task import ForecastTask


def history_of(task: ForecastTask) -> History:
    view = task.view
    peers = task.together.peers if task.together else None
    return History(view.counts, view.track.imputed, view.is_level, peers)
