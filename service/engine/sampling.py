"""Draw sample paths from histories."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ..core.arrays import Floats32, Integers
from ..core.calendar import Step
from .features import build_features
from .history import History
from .network import Encoding, draw_trajectories, encode, with_step_noise
from .signal_features import SIGNAL_INPUTS, build_signal_features
from .signal_network import correct, forecast_features, knot_steps, knots_to_steps
from .spread import Inflation, inflated, inflation_of
from .weights_store import ensemble, signal_weights
from .windows import DRAWS, WINDOWS

_TOLD_STEPS: dict[Step, int] = {"day": 28, "week": 4, "month": 3}
_PLACES_AT_ONCE = 8  # The paths of more would no longer fit in the processor's cache.
_ALL_STEPS = slice(None)


@dataclass(frozen=True)
class Drawn:
    logs: Floats32
    """ln(1 + count) as [draw, step]. Paths may dip below zero."""
    signal_shifts: dict[str, float]
    """What each signal added to the paths four weeks, or three months, ahead."""


def draw(
    step: Step, places: Sequence[Sequence[History]], blocks: int, steps: slice = _ALL_STEPS
) -> Iterator[Drawn]:
    """Draw `blocks` × DRAWS paths for each place. Signals need all of the `steps`.

    A place whose last values are unsure comes in several versions, a power of two. Within a block
    the draws are shared among them evenly, and in order.
    """
    inputs, levels = build_features([each for place in places for each in place], WINDOWS[step])
    encodings, first = encode_rows(step, inputs), 0
    for run in _runs(places):
        shape = len(run), len(run[0])
        rows = slice(first, first := first + shape[0] * shape[1])
        run_levels = levels[rows].reshape(shape)
        inflation = inflation_of(step, [place[0] for place in run], run_levels)
        encoding = Encoding(*(each[rows].reshape(*shape, *each.shape[1:]) for each in encodings))
        drawn = [
            draw_block(step, encoding, run_levels, inflation, block, steps)
            for block in range(blocks)
        ]
        by_place = np.stack(drawn, axis=1) if blocks > 1 else drawn[0][:, None]
        for place, logs, level in zip(run, by_place, run_levels, strict=True):
            shifts = _correct_by_signals(logs, place, level, step)
            yield Drawn(logs.reshape(blocks * DRAWS, -1), shifts)


def encode_rows(step: Step, inputs: Floats32) -> Encoding:
    """`inputs` is [row, input]. Each result is [row, network, 1, ...]."""
    # Row by row and not as one matrix, so that a place's digits owe nothing to the rest of a batch.
    # With the network as the outer axis, its weights stay in the processor's cache for all rows.
    encoding = encode(ensemble(step).weights_by_row, inputs[:, None])
    return Encoding(*(np.ascontiguousarray(each.swapaxes(0, 1)) for each in encoding))


def draw_block(
    step: Step,
    encoding: Encoding,
    levels: Floats32,
    inflation: Inflation,
    block: int = 0,
    steps: slice | Integers = _ALL_STEPS,
) -> Floats32:
    """Return DRAWS paths of each place as [place, version, draw, step].

    `levels` is [place, version], and each part of `encoding` has those two axes first.
    """
    networks = ensemble(step)
    noise, step_noise = networks.noise(block, versions=levels.shape[1])
    trajectories = draw_trajectories(networks.weights, encoding, noise)
    of_all_networks = trajectories.reshape(*levels.shape, -1, trajectories.shape[-1])
    logs = inflated(of_all_networks, inflation) + levels[..., None, None]
    to_steps = networks.weights["knots_to_steps"][..., steps]
    paths: Floats32 = with_step_noise(
        logs.reshape(trajectories.shape), encoding.dispersion, step_noise[..., steps], to_steps
    )
    return paths.reshape(*levels.shape, -1, paths.shape[-1])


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
