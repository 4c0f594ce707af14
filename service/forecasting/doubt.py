"""Last reports that may be real or may be a fault, and the share of paths that believe them."""

import math
from dataclasses import dataclass
from typing import Literal

from ..core.arrays import Flags, evenly_spread
from ..core.series import DoubtfulTail, Series
from ..engine.weights_store import calibration

LEAST_WEIGHT = 1 / 16  # Each reading keeps enough paths to be counted from.
_LARGEST_SIZE = 3.0  # In logs. Beyond twenty times, a larger change says nothing more.


@dataclass(frozen=True)
class Doubt:
    location: str | None
    dates: list[str]
    reported: float
    """The value sent for the last of the dates."""
    expected: float
    """The median for that date of the paths that leave these reports out."""
    direction: Literal["rise", "fall"]
    is_taken: Flags
    """For each path, whether it takes the reports as they were sent."""


def kind_and_size(series: Series, tail: DoubtfulTail) -> tuple[str, float]:
    """Return what a doubtful tail's weight depends on. Its size is the change in logs."""
    track, steps = series.track, len(tail.sent)
    before = track.used[:-steps][-series.calendar.steps_in(7) :].mean()
    size = abs(math.log1p(tail.sent.mean() * track.scale) - math.log1p(before * track.scale))
    return f"{tail.kind} in {series.target} by {series.calendar.step}", min(size, _LARGEST_SIZE)


def weight_of(series: Series, tail: DoubtfulTail) -> float:
    """Return how often such reports proved real in training. An unseen kind is an even bet."""
    kind, size = kind_and_size(series, tail)
    intercept, slope = calibration("claims")["doubt"].get(kind, (0, 0))
    weight = (1 + math.tanh((intercept + slope * size) / 2)) / 2
    return min(max(weight, LEAST_WEIGHT), 1 - LEAST_WEIGHT)


def evenly_chosen(count: int, share: float) -> Flags:
    return evenly_spread(count) < share
