"""Last reports that may be real or may be a fault, and the share of paths that believe them."""

import math
from dataclasses import dataclass
from typing import Literal

from ..core.arrays import Flags, evenly_spread
from ..core.series import DoubtfulTail, Series
from ..core.smoothing import WEEK
from ..engine.weights_store import calibration

LEAST_WEIGHT = 1 / 16  # Each reading keeps enough paths to be counted from.
_LARGEST_CHANGE = 3.0  # In logs. Beyond twenty times, a larger change says nothing more.
_USUAL_LEVEL, _HIGHEST_LEVEL = 3.0, 8.0  # In logs, these are about 20 and 3,000 a step.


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


def kind_and_predictors(series: Series, tail: DoubtfulTail) -> tuple[str, list[float]]:
    """Return what a doubtful tail's weight depends on.

    The predictors are 1, and the logarithms of its change, its length and the level before it. A
    change that has lasted is more often real, and so is a fall among small counts. A rise is not
    believed less for being among large counts, where a false all-clear would cost most.
    """
    track, steps = series.track, len(tail.sent)
    before = math.log1p(track.used[:-steps][-series.calendar.steps_in(WEEK) :].mean() * track.scale)
    change = abs(math.log1p(tail.sent.mean() * track.scale) - before)
    level = 0 if tail.kind == "rise" else min(before, _HIGHEST_LEVEL) / _USUAL_LEVEL - 1
    kind = f"{tail.kind} in {series.target} by {series.calendar.step}"
    return kind, [1, min(change, _LARGEST_CHANGE), math.log(steps), level]


def weight_of(series: Series, tail: DoubtfulTail) -> float:
    """Return how often such reports proved real in training. An unseen kind is an even bet."""
    kind, predictors = kind_and_predictors(series, tail)
    slopes = calibration("claims")["doubt"].get(kind, [0] * len(predictors))
    log_odds = sum(slope * each for slope, each in zip(slopes, predictors, strict=True))
    return min(max((1 + math.tanh(log_odds / 2)) / 2, LEAST_WEIGHT), 1 - LEAST_WEIGHT)


def evenly_chosen(count: int, share: float) -> Flags:
    return evenly_spread(count) < share
