"""Derive how far the paths are spread, how places share them, and how they go on past the reach.

Each constant is the one with the lowest weighted interval score on the sets left out of a fit.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any, get_args

import numpy as np

from service.core.arrays import Floats, Floats32, Integers
from service.core.calendar import Step
from service.engine.peers import order_of_draws
from service.engine.sampling import draw_block, encode_rows, paths_from
from service.engine.spread import SpreadKind, inflation_from
from service.engine.windows import WINDOWS
from service.forecasting.backtest.scoring import LEVELS
from training.calibration.extrapolation import extrapolation_constants
from training.datasets import DataSet
from training.examples import Examples, plain_examples
from training.folds import left_out
from training.loss import quantile_score
from training.scores.steps_ahead import FAR, NEAR

_ORIGINS, _MOST_PLACES, _LEAST_PLACES, _AT_ONCE = 16, 12, 4, 16
_LEAST_LEVEL = np.log1p(2)
_FULL_WEIGHT = 150  # a set with fewer forecasts counts for less
_PRIOR_SETS = 1.5  # each kind of series leans on all kinds together as on this many sets
_FACTORS, _TAILS = np.arange(0.6, 1.65, 0.2), (0.0, 0.06, 0.12)
_CORRELATIONS = np.linspace(0, 1, 6)
_FINE = np.linspace(0, 1, 21)


@dataclass(frozen=True)
class _Scores:
    """The scores of one set's forecasts."""

    kind: str
    levels: Floats32
    errors: Floats
    """[tails, factor, forecast]."""


def derive(sets: list[DataSet]) -> dict[str, Any]:
    examples: dict[str, Examples] = {}
    scores: defaultdict[Step, list[_Scores]] = defaultdict(list)
    for found in left_out(sets):
        if asked := examples_of(found):
            examples[found.name] = asked
            if scored := asked[asked.levels >= _LEAST_LEVEL]:
                scores[found.calendar.step].append(_scores(scored, found.calendar.step))
    spread = {
        step: {kind: _best_spread(scores[step], kind) for kind in get_args(SpreadKind)}
        for step in WINDOWS
    }
    sums: defaultdict[Step, list[Floats]] = defaultdict(list)
    for found in left_out(each for each in sets if each.name in examples):
        step, asked = found.calendar.step, examples[found.name]
        constants = np.array([spread[step][asked.kinds[0]]], dtype=np.float32)
        if rows := list(_sum_errors(asked, step, constants)):
            sums[step].append(np.array(rows))
    return {
        "spread": spread,
        "correlation": {step: _best_correlation(sums[step]) for step in WINDOWS},
        "extrapolation": extrapolation_constants([each for each in sets if not each.is_test]),
    }


def examples_of(found: DataSet) -> Examples | None:
    """Ask about some places of a set together, on days that are spread over its reports."""
    some = found.of_places(np.arange(len(found.values))[:: -(-len(found.values) // _MOST_PLACES)])
    days = np.flatnonzero((some.values[:, :-1] > 0).any(axis=0))
    chosen = np.linspace(0, len(days) - 1, _ORIGINS + 1).astype(int)[1:] if len(days) else []
    return plain_examples(some, np.unique(days[chosen]).tolist())


def paths_of(
    examples: Examples, step: Step, steps: Integers, *choices: Floats32
) -> Iterator[list[Floats32]]:
    """Yield a few examples' paths at a time, as [example, draw, step], for each of the choices.

    A choice is the constants of the spread: one row of them, or a row for each example.
    """
    for first in range(0, len(examples), _AT_ONCE):
        rows = slice(first, first + _AT_ONCE)
        levels = examples.levels[rows, None]
        encoding = encode_rows(step, examples.inputs[rows, None].astype(np.float32))
        smooth, noise = (each[..., steps] for each in draw_block(step, encoding))
        inflations = [inflation_from(c[rows] if len(c) > 1 else c, levels) for c in choices]
        yield [paths_from(smooth.copy(), noise, encoding, levels, i)[:, 0] for i in inflations]


def interval_scores(paths: Floats32, observed: Floats32) -> Floats:
    """Return each example's summed score. `paths` is [example, draw, step], in logs."""
    ranks = (LEVELS * paths.shape[1]).astype(int)
    quantiles = np.sort(paths.swapaxes(1, 2))[..., ranks].swapaxes(1, 2).clip(0)
    return np.asarray(quantile_score(quantiles, LEVELS[:, None], observed).sum(axis=1))


def _scores(examples: Examples, step: Step) -> _Scores:
    steps = np.array([*NEAR[step], *FAR[step][::2]]) - 1
    choices = [np.array([[f, f, tails]], "f") for tails, f in product(_TAILS, _FACTORS)]
    paths = map(np.concatenate, zip(*paths_of(examples, step, steps, *choices), strict=True))
    errors = np.array([interval_scores(each, examples.futures[:, steps]) for each in paths])
    errors = errors.reshape(len(_TAILS), len(_FACTORS), -1)
    # An erratic set counts no more than a smooth one.
    weight = min(len(examples) / _FULL_WEIGHT, 1) / max(errors.mean(axis=(0, 1)).sum(), 1e-9)
    return _Scores(str(examples.kinds[0]), examples.levels, errors * weight)


def _best_spread(scores: list[_Scores], kind: str) -> list[float]:
    """Return the factors for small and for large counts, and the tails."""
    weights = [(each.kind == kind) + _PRIOR_SETS / len(scores) for each in scores]
    errors = np.concatenate([each.errors * w for each, w in zip(scores, weights, strict=True)], 2)
    levels = np.concatenate([each.levels for each in scores])
    # A cubic through each forecast's scores gives them between the factors that were tried.
    cubics = [np.polynomial.polynomial.polyfit(_FACTORS, each, 3) for each in errors]
    choices = _FACTORS[0] + (_FACTORS[-1] - _FACTORS[0]) * _FINE

    def error(constants: tuple[float, float, float]) -> float:
        factors = inflation_from(np.array([constants], "f"), levels[None]).factor[0]
        cubic = cubics[_TAILS.index(constants[2])]
        return float(np.polynomial.polynomial.polyval(factors, cubic, tensor=False).sum())

    return [round(float(each), 2) for each in min(product(choices, choices, _TAILS), key=error)]


def _sum_errors(examples: Examples, step: Step, constants: Floats32) -> Iterator[list[float]]:
    """For each day, yield the places' past correlation, and their sum's score at each new one."""
    steps = np.array(NEAR[step]) - 1
    for origin in np.unique(examples.origins):
        places = examples[examples.origins == origin]
        places = places[~np.isnan(places.futures[:, steps]).any(axis=1)]
        if len(places) < _LEAST_PLACES:
            continue
        logs = np.concatenate([each for [each] in paths_of(places, step, steps, constants)])
        observed = np.log1p(np.expm1(places.futures[:, steps]).sum(axis=0, keepdims=True))
        counts = np.expm1(logs.clip(0, 40))
        sums = [
            sum(own[order_of_draws(shared, place, 1)] for place, own in enumerate(counts))
            for shared in _CORRELATIONS
        ]
        yield [places.correlations[0], *interval_scores(np.log1p(np.array(sums)), observed)]


def _best_correlation(sets: list[Floats]) -> list[float]:
    """Return the correlations to use for places that have moved apart, and as one."""
    if not sets:
        return [0.0, 1.0]
    past = np.concatenate([rows[:, 0] for rows in sets])
    errors = np.concatenate([rows[:, 1:] / rows[:, 1:].mean() for rows in sets])
    cubic = np.polynomial.polynomial.polyfit(_CORRELATIONS, errors.T, 3)

    def error(ends: tuple[float, float]) -> float:
        shared = ends[0] + (ends[1] - ends[0]) * past
        return float(np.polynomial.polynomial.polyval(shared, cubic, tensor=False).sum())

    rising = [ends for ends in product(_FINE, _FINE) if ends[0] <= ends[1]]
    return [round(float(each), 2) for each in min(rising, key=error)]
