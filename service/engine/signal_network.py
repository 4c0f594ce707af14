"""The network that corrects a forecast by its signals.

Each signal proposes a shift and a change of spread, and the network weighs the proposals against
each other and against no change at all. Like the main network, it runs in numpy and in PyTorch.
"""

from functools import cache
from types import ModuleType
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats32
from .network import Array, Weights, relu
from .signal_features import EVIDENCE
from .windows import Window

KNOT_PERIODS = (1, 2, 3, 4, 6, 9, 12)  # the periods ahead for which a correction is made
_LARGEST_SHIFT = 2.5
_LARGEST_LOG_STRETCH = 0.6
_LARGEST_VOTE = 8.0


class Correction(NamedTuple):
    shifts: Array
    """[row, signal, knot]: what each signal adds to the logarithm of every path."""
    log_stretch: Array
    """[row, knot]: by how much the paths move apart, in logs."""


def correct(
    weights: Weights, signals: Array, forecast: Array, is_sent: Array, *, xp: ModuleType = np
) -> Correction:
    """`signals` is [row, signal, input], and `is_sent` [row, signal, 1], as 0 or 1.

    `forecast` is [row, 1, input], as `forecast_features` gives it.
    """

    def layer(name: str, values: Array) -> Array:
        return values @ weights[name] + weights[f"{name}_bias"]

    state = relu(layer("entry", signals) + forecast @ weights["forecast"])
    others = (state * is_sent).sum(-2)[..., None, :] / (is_sent.sum(-2)[..., None, :] + 1)
    state = state + relu(layer("first", state) + others @ weights["others"])
    state = state + relu(layer("second", state))

    knots = len(KNOT_PERIODS)
    slopes = layer("slopes", state).reshape(*state.shape[:-1], knots, EVIDENCE + 1)
    # A signal that confirms the target's trend can also undo the fading that the forecast expects.
    proposed = (slopes[..., :-1] * signals[..., None, :EVIDENCE]).sum(-1)
    proposed = proposed + slopes[..., -1] * forecast[..., :knots]
    votes = xp.exp(layer("votes", state).clip(-_LARGEST_VOTE, _LARGEST_VOTE)) * is_sent
    shares = votes / (1 + votes.sum(-2)[..., None, :])
    stretch = _LARGEST_LOG_STRETCH * xp.tanh(layer("stretch", state))
    shifts = shares * _LARGEST_SHIFT * xp.tanh(proposed / _LARGEST_SHIFT)
    return Correction(shifts, (shares * stretch).sum(-2))


def forecast_features(paths: Floats32, levels: Floats32) -> Floats32:
    """Describe the forecast without signals. `paths` is [..., draw, knot], and `levels` [...]."""
    centre, levels = paths.mean(axis=-2, keepdims=True), levels[..., None, None]
    spread = np.abs(paths - centre).mean(axis=-2, keepdims=True)
    sizes = [np.minimum(levels, 9) / 3 - 1, 2 * np.exp(-levels / 2)]
    return np.concatenate([(centre - levels).clip(-3, 3), np.log(spread + 0.02) + 1, *sizes], -1)


@cache
def knot_steps(sizes: Window) -> list[int]:
    """Return the index of each knot among the steps ahead."""
    return [periods * sizes.period - 1 for periods in KNOT_PERIODS]


@cache
def knots_to_steps(sizes: Window) -> Floats32:
    """Return the matrix that draws lines through the knots, from 0 today, and flat after them."""
    steps, points = np.arange(1, sizes.reach + 1), [0, *(np.array(knot_steps(sizes)) + 1)]
    return np.array([np.interp(steps, points, unit) for unit in np.eye(len(points))[1:]], "f")
