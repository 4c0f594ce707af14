"""Derive the constants of the statements: the weights of doubtful reports, and the margins.

They come from training sets alone, each forecast by the network that did not learn from it.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any, TypeVar

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit
from scipy.stats import t as student

from service.core.arrays import Floats
from service.core.calendar import Step
from service.engine.sampling import draw
from service.forecasting.doubt import kind_and_predictors
from service.forecasting.drawing import draw_sample_paths, readings_of
from service.forecasting.outcome import curves_of, kind_of, outcome_of
from service.forecasting.turning import LIKELY, peak_of
from service.forecasting.verification import hindsight_of, peak_verdicts, turn_verdicts
from training.calibration.claims_nowcast import nowcast_widening
from training.calibration.claims_origins import Origin, doubtful_origins, judged_origins
from training.datasets import DataSet
from training.folds import left_out

MarginT = TypeVar("MarginT")
Verdicts = Mapping[str, Sequence[bool]]

# Each list runs from the strictest reading of the paths to the most lenient.
_PEAK_MARGINS = (0.0, 1.0, 2.0, 3.0)
_TURN_MARGINS = tuple(product((1.0, 1.25, 1.5, 2.0, 3.0), (1.5, 1.75, 2.0)))
_MOST_WRONG = {"peak_topped": 0.05, "sure_peak_topped": 0.02, "turn_doubled": 0.05}
_ONE_SIDED_95 = 1.645
_ENOUGH_CALLED = 0.8
_LEAST_GAIN = {"peak_called": 0.05, "turn_called": 0.01}

_DAYS: dict[Step, int] = {"day": 24, "week": 20, "month": 8}
_MORE_DAYS_FOR_LEVELS = 3  # There are few sets of levels.
_TRIES: dict[Step, int] = {"day": 2250, "week": 5000}
_PROOF_STEPS: dict[Step, int] = {"day": 7, "week": 2}  # These show whether a report was real.
_TAIL_DEGREES = 4
_PRIOR_SD = 2.0  # With few examples, a weight stays near an even bet.


def derive(data_sets: Sequence[DataSet]) -> dict[str, Any]:
    training = [each for each in data_sets if not each.is_test and not each.signals]
    return {
        "doubt": doubt_weights(left_out(training)),
        **margins(left_out(training)),
        "nowcast_widening": nowcast_widening(training),
    }


def doubt_weights(data_sets: Iterable[DataSet]) -> dict[str, list[float]]:
    """Fit, for each kind of doubt, the log odds that the reports are real.

    The odds are those that make the reports which came next most likely under the two readings.
    """
    rng, examples = np.random.default_rng(0), defaultdict(list)
    for found in data_sets:
        tries = _TRIES.get(found.calendar.step, 0) * (
            _MORE_DAYS_FOR_LEVELS if found.is_level else 1
        )
        for origin in doubtful_origins(found, tries, rng):
            series = origin.task.series
            if series.doubtful_tail and (likelihoods := _likelihoods(origin)):
                kind, predictors = kind_and_predictors(series, series.doubtful_tail)
                examples[kind].append((predictors, *likelihoods))
    return {
        kind: fit_weight(*map(np.array, zip(*rows, strict=True)))
        for kind, rows in sorted(examples.items())
    }


def fit_weight(predictors: Floats, if_real: Floats, if_not: Floats) -> list[float]:
    """Return a mixture's log odds as a slope on each predictor, given both parts' likelihoods."""

    def cost(slopes: Floats) -> float:
        weights = expit(predictors @ slopes)
        mixed = weights * if_real + (1 - weights) * if_not
        return float(slopes @ slopes / (2 * _PRIOR_SD**2) - np.log(mixed).sum())

    return [round(float(value), 2) for value in minimize(cost, np.zeros(predictors.shape[1])).x]


def _likelihoods(origin: Origin) -> tuple[float, float] | None:
    """Return how likely the next reports were with the doubtful ones, and without them."""
    series, readings = origin.task.series, readings_of(origin.task)
    step, ahead = series.calendar.step, _PROOF_STEPS[series.calendar.step]
    came = origin.future[:ahead]
    if len(readings) < 2 or len(came) < ahead or not (came >= 0).all():
        return None
    found = []
    for drawn, skipped in zip(draw(step, readings, 1), (0, series.provisional_steps), strict=True):
        logs = drawn.logs[:, skipped : skipped + ahead]
        means = np.log1p(np.expm1(logs.clip(0, 40)).mean(axis=1))
        lower, middle, upper = np.quantile(means, [0.16, 0.5, 0.84])
        observed = np.log1p(came.mean() * series.track.scale)
        found.append(
            float(student.pdf(observed, _TAIL_DEGREES, middle, (upper - lower) / 2 + 0.01))
        )
    return found[0], found[1]


def margins(data_sets: Iterable[DataSet]) -> dict[str, Any]:
    """Score every candidate margin on the same paths, and choose one for each kind of series."""
    rng = np.random.default_rng(0)
    peaks: _Tally = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    turns: _Tally = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    for found in data_sets:
        days = _DAYS[found.calendar.step] * (_MORE_DAYS_FOR_LEVELS if found.is_level else 1)
        for origins in judged_origins(found, days, rng):
            _tally(origins, peaks, turns)
    strictest = dict.fromkeys(("active", "new_cases"), _TURN_MARGINS[0])
    return {
        "turn": strictest | {kind: choose(turns[kind], "turn_called") for kind in sorted(turns)},
        "peak": {kind: choose(peaks[kind], "peak_called") for kind in sorted(peaks)},
    }


_Tally = dict[str, dict[Any, dict[str, list[bool]]]]


def _tally(origins: list[Origin], peaks: _Tally, turns: _Tally) -> None:
    for origin, paths in zip(origins, draw_sample_paths([o.task for o in origins]), strict=True):
        task, step = origin.task, origin.task.series.calendar.step
        if (truth := hindsight_of(origin.past, origin.future, step)) is None:
            continue
        curves, as_of = curves_of(task.view, paths), task.series.last_date.isoformat()
        for margin in _PEAK_MARGINS:
            outcome = outcome_of(task, curves, margin)
            peak = peak_of(outcome)
            for name, verdict in peak_verdicts(truth, peak, as_of, step).items():
                peaks[kind_of(task.view)][margin][name].append(verdict)
        for pair in _TURN_MARGINS if truth.is_near_the_top else ():
            is_called = bool(outcome and outcome.chance_of(outcome.turned_within(*pair)) >= LIKELY)
            for name, verdict in turn_verdicts(truth, is_called=is_called).items():
                turns[task.series.target][pair][name].append(verdict)


def choose(verdicts: Mapping[MarginT, Verdicts], called: str) -> MarginT:
    """Return the strictest margin that calls enough, or nearly as many as any safe one does."""

    def share(margin: MarginT, name: str) -> float:
        return float(np.mean(verdicts[margin].get(name) or [False]))

    def is_within(margin: MarginT, name: str, most: float) -> bool:
        """A few hundred statements give only a rough share, so it must be clearly too high."""
        count = max(len(verdicts[margin].get(name, ())), 1)
        return bool(
            share(margin, name) <= most + _ONE_SIDED_95 * np.sqrt(most * (1 - most) / count)
        )

    candidates = sorted(verdicts)  # type: ignore[type-var]
    safe = [
        margin
        for margin in candidates
        if all(is_within(margin, name, most) for name, most in _MOST_WRONG.items())
    ] or candidates[:1]
    enough = min(max(share(each, called) for each in safe) - _LEAST_GAIN[called], _ENOUGH_CALLED)
    return next(margin for margin in safe if share(margin, called) >= enough)
