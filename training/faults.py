"""Give examples the faults that users' data have, so that the networks learn to bear them."""

from dataclasses import replace

import numpy as np

from service.core.arrays import Floats, are_whole
from service.core.series import Reports
from service.core.signals import DAYS_AFTER_INFECTION, WEATHER_SIGNALS
from service.engine.windows import WINDOWS
from training.datasets import DataSet
from training.simulation import log_uniform

_MISTYPED = 0.02
_SIGNAL_COUNTS = (1, 1, 2, 2, 3, 4, 6)
# The shares of the signals that are renamed, useless, or faulty in each way.
_UNNAMED, _USELESS = 0.12, 0.1
_LATE_START, _GAPS, _LATE, _INCOMPLETE, _TYPO, _NEW_UNIT = 0.1, 0.08, 0.08, 0.07, 0.03, 0.03


def with_faults(places: list[Reports], found: DataSet, rng: np.random.Generator) -> list[Reports]:
    """Change the places of one request, which all send the same choice of signals."""
    for reports in places:
        [values] = reports.columns.values()
        if rng.random() < _MISTYPED and len(values) > 3:
            age = int(log_uniform(rng, 3, min(len(values), WINDOWS[found.calendar.step].recent)))
            values[-age] = np.round(values[-age] * np.exp(rng.uniform(-7, 2.5)))
    if not found.signals:
        return places
    offered = [name for name in found.signals if name not in WEATHER_SIGNALS]
    chosen = rng.permutation(offered)[: rng.choice(_SIGNAL_COUNTS)].tolist()
    sent: list[dict[str, Floats]] = [{} for _ in places]
    for number, name in enumerate(chosen):
        is_useless = rng.random() < _USELESS
        is_unnamed = rng.random() < (0.65 if is_useless else _UNNAMED)
        called = f"signal {number}" if is_unnamed or name not in DAYS_AFTER_INFECTION else name
        first = int(rng.integers(found.values.shape[1]))
        for reports, signals in zip(places, sent, strict=True):
            values = reports.signals[name]
            if is_useless:
                values = _useless(found.signals[name], first, len(values), rng)
            signals[called] = _faulty(values, WINDOWS[found.calendar.step].period, rng)
    return [replace(each, signals=signals) for each, signals in zip(places, sent, strict=True)]


def _useless(signal: Floats, first: int, length: int, rng: np.random.Generator) -> Floats:
    """Return the same measure at another time, or noise."""
    if first % 2:
        row: Floats = signal[rng.integers(len(signal))]
        return row.take(np.arange(first, first + length), mode="wrap")
    walk = np.cumsum(rng.normal(0, log_uniform(rng, 0.005, 0.2), length))
    noise = rng.normal(0, log_uniform(rng, 0.01, 0.7), length)
    return np.asarray(50 * np.exp(walk.clip(-9, 9) + noise))


def _faulty(values: Floats, period: int, rng: np.random.Generator) -> Floats:
    late_start, gaps, late, incomplete, typo, new_unit = rng.random(6)
    is_counts = are_whole(values)
    last = int(rng.integers(1, period // 2 + 2))
    if late_start < _LATE_START:
        values[: -int(log_uniform(rng, 3, 30) * period)] = np.nan
    if gaps < _GAPS:
        values[rng.random(len(values)) < rng.uniform(0.05, 0.7 if period > 1 else 0.4)] = np.nan
    if late < _LATE:
        values[-last:] = np.nan
    if incomplete < _INCOMPLETE:
        values[-last:] *= rng.uniform(0.1, 0.85) ** np.linspace(1, 0.3, len(values[-last:]))[::-1]
    if typo < _TYPO:
        values[-1] *= rng.choice([0.1, 10])
    if new_unit < _NEW_UNIT:
        values[: -int(log_uniform(rng, 2, 30) * period)] *= rng.choice([0.001, 0.1, 10, 100])
    return values.round() if is_counts else values
