"""The network that turns a history and some noise into a future.

It is written with what numpy and PyTorch share, so that training fits the very code that serves.
"""

import math
from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from .features import BASELINES

Array = Any  # of numpy or of PyTorch
Weights = Mapping[str, Array]
ENCODER_LAYERS = 3
NOISE_INPUTS = 24
_WIDEST_LOG_SCALE = 6.0


class Encoding(NamedTuple):
    """What a network makes of a history, once for all of its draws. Each is [row, 1, ...]."""

    context: Array
    second_context: Array
    centre: Array
    spread: Array
    baseline: Array
    scatter: Array
    """The sizes that `with_scatter` takes."""


def encode(
    weights: Weights,
    inputs: Array,
    *,
    xp: ModuleType = np,
    dropout: Callable[[Array], Array] = lambda values: values,
) -> Encoding:
    """`inputs` is [row, 1, input]. Weights with leading axes run several networks at once."""

    def layer(name: str, values: Array) -> Array:
        return values @ weights[name] + weights[f"{name}_bias"]

    def scale(name: str, values: Array) -> Array:
        return xp.exp(layer(name, values).clip(-_WIDEST_LOG_SCALE, _WIDEST_LOG_SCALE))

    state = layer("entry", inputs)
    for number in range(ENCODER_LAYERS):
        state = state + dropout(_positive(layer(f"encoder_{number}", state)))

    periods = weights["periods_to_steps"].shape[-2]
    guides = inputs[..., -BASELINES * periods :] * layer("guide_weights", state)
    baseline = guides.reshape(*guides.shape[:-1], BASELINES, periods).sum(-2)
    return Encoding(
        context=layer("context", state),
        second_context=layer("second_context", state),
        centre=layer("centre", state),
        spread=scale("spread", state),
        baseline=baseline @ weights["periods_to_steps"],
        scatter=scale("scatter", state),
    )


def draw_trajectories(weights: Weights, encoding: Encoding, noise: Array) -> Array:
    """Smooth courses [row, draw, step], in logs from the present level.

    `noise` is [row, draw, NOISE_INPUTS], and normal.
    """
    hidden = _positive(encoding.context + noise @ weights["noise"])
    hidden = _positive(hidden @ weights["decoder"] + encoding.second_context)
    departures = (hidden @ weights["exit"] + noise @ weights["shortcut"]) * encoding.spread
    return (encoding.centre + departures) @ weights["knots_to_steps"] + encoding.baseline


def with_scatter(logs: Array, sizes: Array, noise: Array, *, xp: ModuleType = np) -> Array:
    """Add each step's own noise to ln(1 + μ): a share of μ, and that of counting μ cases."""
    share = 1 - xp.exp(-_positive(logs))  # μ / (1 + μ)
    relative, counting = sizes[..., :1] ** 2, sizes[..., 1:] ** 2
    return logs + noise * xp.sqrt(share * (counting + (relative - counting) * share) + 1e-6)


def _positive(values: Array) -> Array:
    return values.clip(0, math.inf)  # numpy is three times as slow with one bound as with two
