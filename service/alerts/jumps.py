"""Is the last report a jump above the recent course?

The engine forecasts the last three steps from the reports before them. The departures from its
paths are then weighed so as to pick out a young outbreak best (generalised least squares).
They are taken in square roots, in which small and large counts scatter alike.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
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
_ROOT_OFFSET = 3 / 8  # With this added, a count's root has the steadiest variance (Anscombe 1948).
_LEAST_VARIANCE = 0.075  # Paths that are all zero still leave room for a case.
# The last report must supply a part of the score itself. Otherwise a return to normal after a
# holiday, or after a spike, would count as a jump.
_LEAST_OWN_SHARE = 0.5


@dataclass(frozen=True)
class Contrast:
    """The score of the last report, given the ones before it. It is the lower of two lines."""

    lines: tuple[tuple[float, float], ...]
    """Each holds the root that scores zero, and how much more raises the score by one."""

    def score(self, last: float) -> float:
        root = math.sqrt(last + _ROOT_OFFSET)
        return min((root - zero) / unit for zero, unit in self.lines)

    def value_at(self, score: float) -> float:
        root = max(0, *(zero + score * unit for zero, unit in self.lines))
        return root**2 - _ROOT_OFFSET


@dataclass(frozen=True)
class Course:
    """What the paths expected of the square roots of the last steps' counts."""

    mean: Floats
    covariance: Floats

    @classmethod
    def of(cls, paths: Floats) -> Self:
        """`paths` is [draw, step]. The highest few are cut back, or one could set the spread."""
        roots = np.sqrt(paths.T + _ROOT_OFFSET, order="C")
        roots = np.minimum(roots, np.sort(roots)[:, -1 - int(_CUT_SHARE * len(paths)), None])
        mean = roots.sum(axis=1) / len(paths)
        departures = roots - mean[:, None]
        covariance = departures @ departures.T / len(paths)
        covariance.flat[:: len(mean) + 1] += _LEAST_VARIANCE + 1e-9 * covariance.diagonal()
        return cls(mean, covariance)

    def values_at(self, score: float) -> Floats:
        """Return the count that has this score, for each step taken alone."""
        roots: Floats = self.mean + score * np.sqrt(self.covariance.diagonal())
        return np.maximum(roots * roots - _ROOT_OFFSET, 0)

    def contrast(self, observed: Floats) -> Contrast:
        """Return how the last report is scored, after the earlier ones among `observed`."""
        shape = _OUTBREAK[-len(self.mean) :]
        weights = np.linalg.solve(self.covariance, shape)
        mean, deviation = float(self.mean[-1]), math.sqrt(self.covariance[-1, -1])
        joint, weight = (mean, deviation), float(weights[-1])
        if weight > 0:
            earlier = float((np.sqrt(observed + _ROOT_OFFSET) - self.mean)[:-1] @ weights[:-1])
            joint = mean - earlier / weight, math.sqrt(weights @ shape) / weight
        return Contrast((joint, (mean, deviation * _LEAST_OWN_SHARE)))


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
