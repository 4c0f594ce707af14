"""Make examples for the network that reads signals: the forecast without them, and what came."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from service.core.arrays import Floats32
from service.core.calendar import Step
from service.engine.signal_network import forecast_features, knot_steps
from service.engine.weights_store import calibration, only_network
from service.engine.windows import DRAWS, WINDOWS
from training.calibration.engine import paths_of
from training.datasets import DataSet
from training.examples import Examples, Rows, varied_examples
from training.folds import FOLDS, folds_of
from training.recipes import SIGNAL_EXAMPLES
from training.scenes import scenes

QUANTILE_LEVELS = (0.02, 0.07, 0.15, 0.25, 0.37, 0.5, 0.63, 0.75, 0.85, 0.93, 0.98)


@dataclass(frozen=True)
class SignalExamples(Rows):
    signals: NDArray[np.float16]
    forecast: Floats32
    """[example, 1, input], from `forecast_features`."""
    centre: Floats32
    """[example, 1, knot]: the mean of the paths, in logs."""
    quantiles: Floats32
    """[example, level, knot]."""
    observed: Floats32
    """[example, knot]."""


def signal_examples(sets: list[DataSet], step: Step, effort: float, seed: int) -> SignalExamples:
    rng, (shares, count) = np.random.default_rng(seed), SIGNAL_EXAMPLES[step]
    chosen = scenes(sets, step, shares, round(count * effort), rng)
    examples = varied_examples(chosen, rng, with_signals=True)
    examples = examples[examples.signals.any(axis=(1, 2))]
    folds = folds_of(examples.sources)
    folds[folds < 0] = rng.choice(FOLDS, np.count_nonzero(folds < 0))
    parts = []
    # Networks that had seen a set would leave the signals less to explain than they really do.
    for fold in np.unique(folds):
        with only_network(fold):
            parts.append(with_forecasts(examples[folds == fold], step))
    return SignalExamples.joined(parts)


def with_forecasts(examples: Examples, step: Step) -> SignalExamples:
    knots, spread = knot_steps(WINDOWS[step]), calibration("engine")["spread"][step]
    constants = np.array([spread[kind] for kind in examples.kinds.tolist()], dtype=np.float32)
    paths = np.concatenate(
        [each for [each] in paths_of(examples, step, np.array(knots), constants)]
    )
    ranks = (np.array(QUANTILE_LEVELS) * DRAWS).astype(int)
    return SignalExamples(
        signals=examples.signals,
        forecast=forecast_features(paths, examples.levels),
        centre=paths.mean(axis=1, keepdims=True),
        quantiles=np.sort(paths, axis=1)[:, ranks],
        observed=examples.futures[:, knots],
        sources=examples.sources,
    )
