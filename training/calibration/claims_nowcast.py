"""Derive how much a nowcast's past errors are widened, from simulated delays on real curves."""

from collections.abc import Iterator, Sequence

import numpy as np

from service.core.arrays import Floats
from service.core.calendar import Step
from service.nowcast.revisions import revisions
from service.nowcast.triangle import Triangle
from training.datasets import DataSet

_FACTORS = (0.95, 1.0, 1.05, 1.1, 1.15, 1.2, 1.3)
_LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])
_STEPS: dict[Step, int] = {"day": 90, "week": 50}
_DELAYS: dict[Step, int] = {"day": 15, "week": 6}
_WINDOWS_PER_SET = 8
_LEAST_MEAN = 5


def nowcast_widening(data_sets: Sequence[DataSet]) -> float:
    """Return the factor with the lowest interval score of the logarithms of the final counts."""
    rng, scores = np.random.default_rng(0), np.zeros(len(_FACTORS))
    for step, finals in _windows(data_sets, rng):
        figures = delayed(finals, _DELAYS[step], rng)
        standing = np.nanmax(figures, axis=1)
        for index, factor in enumerate(_FACTORS):
            [changes] = revisions([Triangle(figures, 0, len(finals))], step, factor)
            steps = changes.shape[1]
            quantiles = np.quantile(standing[-steps:] + changes, _LEVELS, axis=0).T
            errors = (np.log1p(finals[-steps:, None]) - np.log1p(quantiles))[-3:]
            scores[index] += np.maximum(_LEVELS * errors, (_LEVELS - 1) * errors).sum()
    return _FACTORS[int(scores.argmin())]


def delayed(finals: Floats, delays: int, rng: np.random.Generator) -> Floats:
    """Return a reporting triangle whose mean delay drifts, and varies from release to release."""
    steps = len(finals)
    mean = rng.uniform(0.1, 0.35) * delays * np.exp(rng.normal(0, 0.04, steps).cumsum())
    releases = np.arange(steps)[:, None] + np.arange(delays)
    effort = rng.lognormal(0, rng.uniform(0.05, 0.4), steps + delays)[releases]
    shares = np.exp(-np.arange(delays) / mean[:, None]) * effort
    added = rng.multinomial(finals.astype(np.int64), shares / shares.sum(axis=1, keepdims=True))
    return np.where(releases < steps, added.cumsum(axis=1), np.nan)


def _windows(
    data_sets: Sequence[DataSet], rng: np.random.Generator
) -> Iterator[tuple[Step, Floats]]:
    for found in data_sets:
        step = found.calendar.step
        if found.is_level or found.values.shape[1] <= _STEPS.get(step, np.inf):
            continue
        for _ in range(_WINDOWS_PER_SET):
            first = rng.integers(found.values.shape[1] - _STEPS[step])
            window = rng.choice(found.values)[first : first + _STEPS[step]]
            if (window >= 0).all() and window[-3:].mean() >= _LEAST_MEAN:
                yield step, window.round()
