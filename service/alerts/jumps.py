"""Is the last report a jump above the recent course?

The engine forecasts the last three steps from the reports before them. The departures from its
paths are then weighed so as to pick out a young outbreak best (generalised least squares).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ..core.arrays import Floats
from ..core.calendar import Step
from ..engine.history import History
from ..engine.sampling import draw
from ..engine.weights_store import calibration

STEPS = 3
LEAST_STEPS_BEFORE: dict[Step, int] = {"day": 4, "week": 3, "month": 3}
# This is the mean shape of an outbreak that doubles in each step, and is one to three steps old.
_OUTBREAK = np.array([1 / 12, 1 / 3, 1])
_CUT_SHARE = 0.02
_LARGEST_LOG = 42
_LEAST_VARIANCE = 0.1  # Paths that are all zero still leave room for a case.
# The last report must supply a part of the score itself. Otherwise a return to normal after a
# holiday, or after a spike, would count as a jump.
_LEAST_OWN_SHARE = 0.5


@dataclass(frozen=True)
class Contrast:
    """The score of the last report, given the ones before it. It is the lower of two lines."""

    lines: tuple[tuple[float, float], ...]
    """Each holds the report that scores zero, and how many more cases raise the score by one."""

    def score(self, last: float) -> float:
        return float(min((last - zero) / unit for zero, unit in self.lines))

    def value_at(self, score: float) -> float:
        return max(zero + score * unit for zero, unit in self.lines)


@dataclass(frozen=True)
class Course:
    """What the paths expected of the last steps, as counts."""

    mean: Floats
    covariance: Floats

    @classmethod
    def of(cls, paths: Floats) -> Self:
        """`paths` is [draw, step]. The highest few are cut back, or one could set the spread."""
        paths = np.minimum(paths, np.sort(paths, axis=0)[-1 - int(_CUT_SHARE * len(paths))])
        mean = paths.sum(axis=0) / len(paths)
        departures = paths - mean
        covariance = departures.T @ departures / len(paths)
        covariance.flat[:: len(mean) + 1] += _LEAST_VARIANCE + 1e-9 * covariance.diagonal()
        return cls(mean, covariance)

    @cached_property
    def units(self) -> Floats:
        """For each step taken alone, this many more cases raise the score by one.

        It is the standard deviation times one plus the coefficient of variation. The further that
        counts can stray for their size, the longer their upper tail is.
        """
        deviations = np.sqrt(self.covariance.diagonal())
        units: Floats = deviations * (1 + deviations / (self.mean + _LEAST_VARIANCE**0.5))
        return units

    def contrast(self, observed: Floats) -> Contrast:
        """Return how the last report is scored, after the earlier ones among `observed`."""
        shape = _OUTBREAK[-len(self.mean) :]
        weights = np.linalg.solve(self.covariance, shape)
        mean, unit, weight = float(self.mean[-1]), float(self.units[-1]), float(weights[-1])
        joint = mean, unit
        if weight > 0:
            earlier = float((observed - self.mean)[:-1] @ weights[:-1])
            narrowing = math.sqrt(weights @ shape / self.covariance[-1, -1]) / weight
            joint = mean - earlier / weight, unit * narrowing
        return Contrast((joint, (mean, unit * _LEAST_OWN_SHARE)))


def courses_before(histories: Sequence[History], step: Step) -> list[Course]:
    """Return the course that was expected of each history's last steps, before they came."""
    lengths = [min(STEPS, len(each.counts) - LEAST_STEPS_BEFORE[step]) for each in histories]
    before = [[each.without_last(steps)] for each, steps in zip(histories, lengths, strict=True)]
    return [
        Course.of(np.expm1(drawn.logs[:, :steps].clip(0, _LARGEST_LOG), dtype=np.float64))
        for drawn, steps in zip(draw(step, before, 1, slice(STEPS)), lengths, strict=True)
    ]


def p_value(score: float, step: Step) -> float:
    """Return the share of real reports that score at least this high."""
    scores, log_chances = _scale(step)
    if score <= scores[-1]:
        return float(np.exp(np.interp(score, scores, log_chances)))
    return float(np.exp(log_chances[-1]) * (score / scores[-1]) ** _tail(scores, log_chances))


def score_at(chance: float, step: Step) -> float:
    """Return the score that has this p-value."""
    scores, log_chances = _scale(step)
    if (further := np.log(chance) - log_chances[-1]) >= 0:
        return float(np.interp(-np.log(chance), -log_chances, scores))
    return float(scores[-1] * np.exp(further / _tail(scores, log_chances)))


def _scale(step: Step) -> tuple[Floats, Floats]:
    """Real reports stray much further than a normal variable, so the scale is counted from them."""
    table = calibration("jumps")
    return np.array(table["scores"][step]), np.log(table["chances"])


def _tail(scores: Floats, log_chances: Floats) -> float:
    """Return the power by which the chance falls beyond the table."""
    return float((log_chances[-1] - log_chances[-3]) / np.log(scores[-1] / scores[-3]))
