"""Calibrate the spread of the paths, by constants from data sets that were left out of a fit.

A network is too sure of a disease that it has not seen, and most so where counts are too large for
chance to hide that.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..core.arrays import Floats32
from ..core.calendar import Step
from .history import History
from .weights_store import calibration

SpreadKind = Literal["cases", "severe", "level"]
_SMALL, _LARGE = 3.0, 7.0  # levels, in logs: about 20 and 1,100 a step
_NORMAL_SD_TO_MEAN = 1.25  # a normal's standard deviation over its mean departure


class Inflation(NamedTuple):
    """Each is [place, version]."""

    factor: Floats32
    """Every departure from the mean path grows by this factor."""
    tails: Floats32
    """The factor is larger by this much for each standard deviation of the departure."""


def spread_kind(history: History) -> SpreadKind:
    if history.is_level:
        return "level"
    return "severe" if history.kind in ("admissions", "icu_admissions", "deaths") else "cases"


def inflation_of(step: Step, histories: Sequence[History], levels: Floats32) -> Inflation:
    """`levels` is [place, version]."""
    constants = calibration("engine")["spread"][step]
    rows = np.array([constants[spread_kind(history)] for history in histories], dtype=np.float32)
    return inflation_from(rows, levels)


def inflation_from(constants: Floats32, levels: Floats32) -> Inflation:
    """A row of `constants` has the factors for small and for large counts, and the tails."""
    small, large, tails = constants.T[..., None]
    largeness = ((levels - _SMALL) / (_LARGE - _SMALL)).clip(0, 1)
    return Inflation(small + (large - small) * largeness, tails)


def inflated(trajectories: Floats32, inflation: Inflation) -> Floats32:
    """Spread trajectories of [place, version, draw, knot] about their mean."""
    draws = trajectories.shape[-2]
    equally = np.full((1, draws), 1 / draws, dtype=np.float32)
    centre = equally @ trajectories
    departures = trajectories - centre
    growth = np.abs(departures)
    growth *= inflation.tails[..., None, None] / (_NORMAL_SD_TO_MEAN * (equally @ growth) + 1e-6)
    growth += inflation.factor[..., None, None]
    spread: Floats32 = centre + departures * growth
    return spread


def future_correlation(past: float, step: Step, *, is_level: bool) -> float:
    """Return the correlation to give two places' futures, from what `past_correlation` found."""
    lowest, highest = calibration("engine")["correlation"]["level" if is_level else step]
    return float(lowest + (highest - lowest) * past)
