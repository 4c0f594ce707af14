"""Simulate the chain from infection to death, as each kind of surveillance would see it.

Nearly all real chains are COVID-19. These have other delays and stays, ratios that drift, and
changes in testing, so that the engine does not take one pandemic's habits for laws.
"""

from functools import partial

import numpy as np
from scipy.signal import lfilter

from service.core.arrays import Floats
from service.core.smoothing import WEEK
from training.simulation import log_uniform, reported
from training.variations import occupancy

EARLY_INDICATOR = "an early indicator"  # it stands for a signal whose name the engine does not know
_RUN_IN_DAYS = 90
_LARGEST_LOG = 7.0


def chain(rng: np.random.Generator, places: int, days: int) -> dict[str, Floats]:
    """Return each signal of one simulated disease as [place, day]."""
    between, days = partial(log_uniform, rng), days + _RUN_IN_DAYS
    pace = between(0.6, 2.5)
    drifting = partial(_drift, rng, (places, days))
    exposure = _waves(rng, places, days, pace) * np.exp(rng.normal(0, 0.9, (places, 1)))
    infections = _delayed(exposure, between(1, 20) * pace) * between(3, 3000)

    def later(source: Floats, delay_days: float, share: float, drift: float) -> Floats:
        return _delayed(source, delay_days * between(0.5, 1.7)) * share * drifting(drift)

    def count(expected: Floats, most_noise: float) -> Floats:
        weekdays = np.exp(rng.normal(0, rng.choice([0, most_noise]) * rng.random(), WEEK))
        pattern = weekdays[np.arange(days) % WEEK]
        return reported(rng, expected * pattern, between(0.02, most_noise))

    def rate(expected: Floats, floor: float, most_noise: float) -> Floats:
        background = expected.mean(axis=1, keepdims=True) * floor * between(0.05, 1) * drifting(1)
        noise = rng.normal(0, between(most_noise / 8, most_noise), expected.shape)
        return np.asarray((expected + background) * np.exp(noise) * between(1e-3, 1e3))

    ill = later(infections, 4, 1, 0.2)
    # More tests find more cases, but fewer than in proportion.
    effort = drifting(2)
    cases = count(later(ill, 3, between(0.1, 1), 0.3) * effort ** rng.uniform(0.3, 0.9), 0.4)
    sought = ill.mean(axis=1, keepdims=True) * between(1, 20) + ill * between(0.2, 2)
    tests = cases + count(sought * effort, 0.4)
    severe = later(ill, 6, between(0.01, 0.3), 0.7)
    admissions = count(severe, 0.2)
    critical = later(severe, 2, between(0.08, 0.4), 0.5)
    icu_admissions = count(critical, 0.15)
    signals = {
        EARLY_INDICATOR: rate(exposure * drifting(1.5), 1, 0.8),
        "wastewater": rate(later(infections, 4, 1, 1.5), 0.1, 1.3),
        "ili": rate(ill * drifting(0.7), 3, 0.3),
        "ed_visits": rate(later(ill, 2, 1, 0.6), 0.4, 0.3),
        "tests": tests,
        "positivity": 100 * cases / np.maximum(tests, 1),
        "cases": cases,
        "admissions": admissions,
        "icu_admissions": icu_admissions,
        "beds": occupancy(_partly_shared(admissions, severe, rng), between(3, 16), rng),
        "icu": occupancy(_partly_shared(icu_admissions, critical, rng), between(5, 22), rng),
        "deaths": count(later(severe, 12, between(0.03, 0.4), 0.7), 0.35),
    }
    return {name: values[:, _RUN_IN_DAYS:] for name, values in signals.items()}


def _waves(rng: np.random.Generator, places: int, days: int, pace: float) -> Floats:
    """Growth wanders and now and then breaks, and a high or low level slowly turns it back."""
    shared = rng.uniform(0.3, 0.97)

    def shocks(chance: float) -> Floats:
        own, common = (
            rng.normal(size=shape) * (rng.random(shape) < chance)
            for shape in ((places, days), days)
        )
        return np.asarray(shared * common + (1 - shared**2) ** 0.5 * own)

    pushes = shocks(1) * log_uniform(rng, 0.002, 0.01) + shocks(0.02) * log_uniform(rng, 0.01, 0.08)
    kept = 1 - 1 / (log_uniform(rng, 15, 70) * pace)
    pull = (2 * np.pi / (log_uniform(rng, 130, 450) * pace)) ** 2
    logs = lfilter([1], [1, pull - 1 - kept, kept], pushes / pace**1.5, axis=1)
    return np.asarray(np.exp(_LARGEST_LOG * np.tanh(logs / _LARGEST_LOG)))


def _delayed(values: Floats, mean_days: float) -> Floats:
    """Three stages in a row give a delay of a realistic shape."""
    waiting = mean_days / (mean_days + 3)
    for _ in range(3):
        values, _ = lfilter([1 - waiting], [1, -waiting], values, zi=waiting * values[:, :1])
    return values


def _drift(rng: np.random.Generator, shape: tuple[int, int], size: float) -> Floats:
    """Return a factor that wanders, and sometimes jumps as when a rule of reporting changes."""
    shocks = rng.normal(size=shape) + rng.uniform(0, 2) * rng.normal(size=shape[1])
    shocks += rng.normal(0, 12, shape[1]) * (rng.random(shape[1]) < 0.003)
    shocks *= size * log_uniform(rng, 0.003, 0.03)
    return np.asarray(np.exp(lfilter([1], [1, -0.99], _delayed(shocks, 3), axis=1)))


def _partly_shared(counted: Floats, expected: Floats, rng: np.random.Generator) -> Floats:
    """The patients in a ward are seldom exactly those whom the admissions count."""
    share = rng.random()
    kept = rng.binomial(counted.astype(np.int64), share)
    others = (1 - share) * expected * _drift(rng, (len(counted), counted.shape[1]), 1)
    return np.asarray(kept + reported(rng, others, 0.1))
