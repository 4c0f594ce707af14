"""Derive how far the paths are spread, how places share them, and how they go on past the reach.

The spread is the one with the lowest weighted interval score on the sets left out of a fit. That
score hardly minds ranges that are a little too narrow, so the 80% ranges must also hold.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any, get_args

import numpy as np
from numpy.polynomial import polynomial

from service.core.arrays import Floats, Floats32, Integers
from service.core.calendar import Step
from service.engine.network import Encoding
from service.engine.sampling import draw_block, encode_rows
from service.engine.spread import SpreadKind, inflation_from
from service.engine.windows import DRAWS, WINDOWS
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
# The four networks together hold a little more often than one does. Levels get a margin all the
# same: beds are planned from them, and their few sets are nearly all of one pandemic.
_LEAST_HELD = {"cases": 0.78, "severe": 0.78, "level": 0.82}
_REPEATED = ("cases", "beds")  # The sets with signals mostly repeat other sets in these.
_FINE = np.linspace(0, 1, 21)


@dataclass(frozen=True)
class _Scores:
    """The scores of one set's forecasts."""

    kind: str
    levels: Floats32
    errors: Floats
    """[tails, factor, forecast]."""
    held: Floats
    """[tails, factor, forecast]: how often the 80% range held, less the least that is accepted."""


def derive(sets: list[DataSet]) -> dict[str, Any]:
    examples: dict[str, Examples] = {}
    scores: defaultdict[Step, list[_Scores]] = defaultdict(list)
    for found in left_out(e for e in sets if not (e.signals and e.label in _REPEATED)):
        if asked := examples_of(found):
            examples[found.name] = asked
            if scored := asked[asked.levels >= _LEAST_LEVEL]:
                scores[found.calendar.step].append(_scores(scored, found.calendar.step))
    spread = {
        step: {kind: _best_spread(scores[step], kind) for kind in get_args(SpreadKind)}
        for step in WINDOWS
    }
    joint: defaultdict[str, list[list[float]]] = defaultdict(list)
    for found in left_out(each for each in sets if each.name in examples and not each.signals):
        step, asked = found.calendar.step, examples[found.name]
        constants = np.array([spread[step][asked.kinds[0]]], dtype=np.float32)
        joint["level" if found.is_level else step] += _joint_errors(asked, step, constants)
    return {
        "spread": spread,
        "correlation": {kind: _correlation_line(joint[kind]) for kind in (*WINDOWS, "level")},
        "extrapolation": extrapolation_constants([each for each in sets if not each.is_test]),
    }


def examples_of(found: DataSet) -> Examples | None:
    """Ask about some places of a set together, on days that are spread over its reports."""
    some = found.of_places(np.arange(len(found.values))[:: -(-len(found.values) // _MOST_PLACES)])
    days = np.flatnonzero((some.values[:, :-1] > 0).any(axis=0))
    if not len(days):
        return None
    chosen = np.linspace(0, len(days) - 1, _ORIGINS + 1).astype(int)[1:]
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
        encoded = encode_rows(step, examples.inputs[rows].astype(np.float32))
        encoding = Encoding(*(each[:, None] for each in encoded))
        inflations = [inflation_from(c[rows] if len(c) > 1 else c, levels) for c in choices]
        yield [draw_block(step, encoding, levels, each, steps=steps)[:, 0] for each in inflations]


def interval_scores(paths: Floats32, observed: Floats32) -> Floats:
    """Return each example's summed score. `paths` is [example, draw, step], in logs."""
    ranks = (LEVELS * paths.shape[1]).astype(int)
    quantiles = np.sort(paths.swapaxes(1, 2))[..., ranks].swapaxes(1, 2).clip(0)
    return np.asarray(quantile_score(quantiles, LEVELS[:, None], observed).sum(axis=1))


def _scores(examples: Examples, step: Step) -> _Scores:
    steps = np.array([*NEAR[step], *FAR[step][::2]]) - 1
    choices = [np.array([[f, f, tails]], "f") for tails, f in product(_TAILS, _FACTORS)]
    paths = map(np.concatenate, zip(*paths_of(examples, step, steps, *choices), strict=True))
    observed, kind = examples.futures[:, steps], str(examples.kinds[0])
    both = np.array(
        [(interval_scores(each, observed), _held(each, observed, kind)) for each in paths]
    )
    errors, held = both.swapaxes(0, 1).reshape(2, len(_TAILS), len(_FACTORS), -1)
    weight = min(len(examples) / _FULL_WEIGHT, 1)
    # An erratic set counts no more than a smooth one.
    errors *= weight / max(errors.mean(axis=(0, 1)).sum(), 1e-9)
    return _Scores(kind, examples.levels, errors, held * weight / len(examples))


def _held(paths: Floats32, observed: Floats32, kind: str) -> Floats:
    """Return by how many steps each example's 80% range held more often than it must."""
    low, high = np.sort(paths, axis=1)[:, [DRAWS // 10, -1 - DRAWS // 10]].clip(0).swapaxes(0, 1)
    low, high = (np.expm1(each.clip(max=40)).round() for each in (low, high))
    counts = np.expm1(observed).round()
    holds = (low <= counts) & (counts <= high)
    return np.asarray(holds.sum(axis=1) - _LEAST_HELD[kind] * (~np.isnan(observed)).sum(axis=1))


def _best_spread(scores: list[_Scores], kind: str) -> list[float]:
    """Return the factors for small and for large counts, and the tails."""
    weighted = [(each, (each.kind == kind) + _PRIOR_SETS / len(scores)) for each in scores]
    levels = np.concatenate([each.levels for each in scores])
    is_large = levels > np.median(levels)
    # A cubic through each forecast's scores gives them between the factors that were tried.
    errors, held = (
        [polynomial.polyfit(_FACTORS, each, 3) for each in np.concatenate(tables, axis=2)]
        for tables in zip(*((each.errors * w, each.held * w) for each, w in weighted), strict=True)
    )
    choices = _FACTORS[0] + (_FACTORS[-1] - _FACTORS[0]) * _FINE

    def faults(constants: tuple[float, float, float]) -> tuple[float, float]:
        factors = inflation_from(np.array([constants], "f"), levels[None]).factor[0]
        tails = _TAILS.index(constants[2])
        spare = polynomial.polyval(factors, held[tails], tensor=False)
        shortfall = -min(spare[is_large].sum(), spare[~is_large].sum(), 0)
        return shortfall, polynomial.polyval(factors, errors[tails], tensor=False).sum()

    return [round(float(each), 2) for each in min(product(choices, choices, _TAILS), key=faults)]


def _joint_errors(examples: Examples, step: Step, constants: Floats32) -> Iterator[list[float]]:
    """For each day, yield the places' past correlation, and two moments of their errors.

    An error is the rank of what came among the paths. The moments are the mean product of two
    places' errors, and the mean square. Each place counts by its size, as it does in a sum.
    """
    steps = np.array(NEAR[step]) - 1
    for origin in np.unique(examples.origins):
        places = examples[examples.origins == origin]
        places = places[~np.isnan(places.futures[:, steps]).any(axis=1)]
        if len(places) < _LEAST_PLACES:
            continue
        logs = np.concatenate([each for [each] in paths_of(places, step, steps, constants)])
        errors = np.sign(places.futures[:, None, steps] - logs.clip(0)).mean(axis=1)
        sizes = np.exp(logs.clip(0, 40).mean(axis=(1, 2)), dtype=np.float64)
        pairs = np.outer(sizes, sizes) * (1 - np.eye(len(sizes)))
        products = errors @ errors.T / len(steps)
        moments = products, np.add.outer(products.diagonal(), products.diagonal()) / 2
        yield [places.correlations[0], *(np.average(each, weights=pairs) for each in moments)]


def _correlation_line(days: list[list[float]]) -> list[float]:
    """Return the errors' correlation for places that have moved apart, and that moved as one."""
    if len(days) < _LEAST_PLACES:
        return [0.0, 1.0]
    past, products, squares = np.array(days).T
    lowest, slope = polynomial.polyfit(past, products / squares.mean(), 1)
    if slope < 0:
        lowest, slope = products.mean() / squares.mean(), 0
    return [round(float(np.clip(each, 0, 1)), 2) for each in (lowest, lowest + slope)]
