"""The network that turns a history and some noise into a future.

It is written with what numpy and PyTorch share, so that training fits the very code that serves.
A trajectory is drawn at a few steps, the knots, and runs straight between them.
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
_MISS_RAMP = 0.5  # Near the limit a report is partly missed, which gives the fit a slope to follow.


class Encoding(NamedTuple):
    """What a network makes of a history, once for all of its draws. Each is [row, 1, ...]."""

    context: Array
    second_context: Array
    centre: Array
    spread: Array
    dispersion: Array
    """The two sizes of noise that `with_step_noise` takes, and perhaps its limit for a miss."""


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
        state = state + dropout(relu(layer(f"encoder_{number}", state)))

    to_knots, sizes = weights["periods_to_knots"], weights["knot_sizes"]
    periods = to_knots.shape[-2]
    weighted = inputs[..., -BASELINES * periods :] * layer("baseline_weights", state)
    baseline = weighted.reshape(*weighted.shape[:-1], BASELINES, periods).sum(-2)
    return Encoding(
        context=layer("context", state),
        second_context=layer("second_context", state),
        centre=layer("centre", state) * sizes + baseline @ to_knots,
        spread=scale("spread", state) * sizes,
        dispersion=scale("dispersion", state),
    )


def draw_trajectories(weights: Weights, encoding: Encoding, noise: Array) -> Array:
    """Return smooth trajectories as [row, draw, knot], in logs from the present level.

    `noise` is [row, draw, NOISE_INPUTS], and normal.
    """
    hidden = relu(encoding.context + noise @ weights["noise"])
    hidden = relu(hidden @ weights["decoder"] + encoding.second_context)
    departures = hidden @ weights["exit"] + noise @ weights["shortcut"]
    return encoding.centre + departures * encoding.spread


def with_step_noise(
    logs: Array, dispersion: Array, noise: Array, to_steps: Array, *, xp: ModuleType = np
) -> Array:
    """Turn ln(1 + μ) at the knots into paths. `to_steps` is [knot, step], and `noise` is normal.

    Each step has noise of its own: a share of μ, and that of counting μ cases. If `dispersion` has
    a third part, a step whose noise is below its logarithm is a missed report, and is zero.
    """
    share = 1 - xp.exp(-relu(logs))  # μ / (1 + μ)
    relative, counting = dispersion[..., :1] ** 2, dispersion[..., 1:2] ** 2
    deviations = xp.sqrt(share * (counting + (relative - counting) * share) + 1e-6)
    paths = logs @ to_steps + noise * (deviations @ to_steps)
    if dispersion.shape[-1] == 2:
        return paths
    return paths * ((noise - xp.log(dispersion[..., 2:])) / _MISS_RAMP + 0.5).clip(0, 1)


def relu(values: Array) -> Array:
    return values.clip(0, math.inf)  # numpy is three times as slow with one bound as with two
