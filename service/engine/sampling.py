"""Draw sample paths from histories."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ..core.arrays import Floats32
from ..core.calendar import Step
from .features import build_features
from .history import History
from .network import Encoding, draw_trajectories, encode, with_step_noise
from .signal_features import SIGNAL_INPUTS, build_signal_features
from .signal_network import correct, forecast_features, knot_steps, knots_to_steps
from .spread import Inflation, inflate, inflation_of
from .weights_store import ensemble, signal_weights
from .windows import DRAWS, WINDOWS

__all__ = ["Drawn", "History", "draw", "draw_paths"]

_TOLD_STEPS: dict[Step, int] = {"day": 28, "week": 4, "month": 3}
_PLACES_AT_ONCE = 8  # more would no longer fit in the processor's cache


@dataclass(frozen=True)
class Drawn:
    logs: Floats32
    """ln(1 + count) as [draw, step]. Paths may dip below zero."""
    signal_shifts: dict[str, float]
    """What each signal added to the paths four weeks, or three months, ahead."""


def draw_paths(step: Step, places: Sequence[Sequence[History]], blocks: int) -> Iterator[Floats32]:
    """Return only the paths of `draw`."""
    return (drawn.logs for drawn in draw(step, places, blocks))


def draw(step: Step, places: Sequence[Sequence[History]], blocks: int) -> Iterator[Drawn]:
    """Draw `blocks` × DRAWS paths for each place.

    A place whose last values are unsure comes in several versions, a power of two. Within a block
    the draws are shared among them evenly, and in order.
    """
    inputs, levels = build_features([each for place in places for each in place], WINDOWS[step])
    first = 0
    for run in _runs(places):
        shape = len(run), len(run[0])
        rows = slice(first, first := first + shape[0] * shape[1])
        run_levels = levels[rows].reshape(shape)
        inflation = inflation_of(step, [place[0] for place in run], run_levels)
        encoding = encode_rows(step, inputs[rows].reshape(*shape, -1))
        drawn = [
            paths_from(*draw_block(step, encoding, block), encoding, run_levels, inflation)
            for block in range(blocks)
        ]
        for place, logs, level in zip(run, np.stack(drawn, axis=1), run_levels, strict=True):
            shifts = _correct_by_signals(logs, place, level, step)
            yield Drawn(logs.reshape(blocks * DRAWS, -1), shifts)


def encode_rows(step: Step, inputs: Floats32) -> Encoding:
    """`inputs` is [place, version, input]. Each result is [place, version, network, 1, ...]."""
    # Row by row and not as one matrix, so that a place's digits owe nothing to the rest of a batch.
    return encode(ensemble(step).weights, inputs[:, :, None, None])


def draw_block(step: Step, encoding: Encoding, block: int = 0) -> tuple[Floats32, Floats32]:
    """Return DRAWS smooth trajectories of each place, and the noise for each of their steps."""
    networks = ensemble(step)
    trajectory_noise, step_noise = networks.noise(block, versions=encoding.centre.shape[1])
    return draw_trajectories(networks.weights, encoding, trajectory_noise), step_noise


def paths_from(
    trajectories: Floats32,
    step_noise: Floats32,
    encoding: Encoding,
    levels: Floats32,
    inflation: Inflation,
) -> Floats32:
    """Return the paths as [place, version, draw, step]. The trajectories are overwritten."""
    shape = *levels.shape, -1, trajectories.shape[-1]
    inflate(trajectories.reshape(shape), inflation)
    trajectories += levels[..., None, None, None]
    paths: Floats32 = with_step_noise(trajectories, encoding.dispersion, step_noise)
    return paths.reshape(shape)


def _runs(places: Sequence[Sequence[History]]) -> Iterator[list[Sequence[History]]]:
    """Neighbours with the same number of versions are drawn in one array."""
    for _, neighbours in groupby(places, key=len):
        alike = list(neighbours)
        for first in range(0, len(alike), _PLACES_AT_ONCE):
            yield alike[first : first + _PLACES_AT_ONCE]


def _correct_by_signals(
    logs: Floats32, versions: Sequence[History], levels: Floats32, step: Step
) -> dict[str, float]:
    """Change `logs`, which is [block, version, draw, step], and return the signals' shifts."""
    if not (signals := versions[0].signals):
        return {}
    sizes = WINDOWS[step]
    inputs = build_signal_features(versions, step).reshape(len(versions), -1, SIGNAL_INPUTS)
    forecast = forecast_features(logs[0][..., knot_steps(sizes)], levels)
    correction = correct(signal_weights(), inputs, forecast, np.ones_like(inputs[..., :1]))
    # The first axis of both is the network, and the networks' mean is used.
    shifts: Floats32 = correction.shifts.mean(axis=0) @ knots_to_steps(sizes)
    stretch = np.exp(correction.log_stretch.mean(axis=0) @ knots_to_steps(sizes))[:, None]
    centre = logs[0].mean(axis=1, keepdims=True)
    logs *= stretch
    logs += centre * (1 - stretch) + shifts.sum(axis=1, keepdims=True)
    told = shifts[..., _TOLD_STEPS[step] - 1].mean(axis=0)
    return dict(zip(signals.names, told.tolist(), strict=True))
