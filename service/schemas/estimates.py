"""A value with its intervals, and the rounding that every number in a response gets."""

import math
from collections.abc import Sequence
from itertools import repeat
from typing import Any, TypeVar, cast

import numpy as np
from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

from ..core.arrays import Floats

documented = with_config(ConfigDict(use_attribute_docstrings=True))
RowT = TypeVar("RowT")

ESTIMATE_NAMES = ("median", "lower_50", "upper_50", "lower_80", "upper_80", "lower_95", "upper_95")
ESTIMATE_LEVELS = np.array([0.5, 0.25, 0.75, 0.1, 0.9, 0.025, 0.975])
HUB_LEVELS = (0.01, 0.025, *(round(0.05 * step, 2) for step in range(1, 20)), 0.975, 0.99)
_FORMATS = [f".{digits}g" for digits in range(16)]


class Estimate(TypedDict):
    """A median with its central 50%, 80% and 95% intervals."""

    median: float
    lower_50: float
    upper_50: float
    lower_80: float
    upper_80: float
    lower_95: float
    upper_95: float


class DateEstimate(TypedDict):
    """An Estimate of ISO dates."""

    median: str
    lower_50: str
    upper_50: str
    lower_80: str
    upper_80: str
    lower_95: str
    upper_95: str


def estimate(quantiles: Floats, digits: int = 6) -> Estimate:
    """Build an Estimate from the quantiles at ESTIMATE_LEVELS."""
    values = [significant(value, digits) for value in quantiles.tolist()]
    return cast(Estimate, dict(zip(ESTIMATE_NAMES, values, strict=True)))


def as_estimate(rounded_quantiles: Floats) -> Estimate:
    return cast(Estimate, dict(zip(ESTIMATE_NAMES, rounded_quantiles.tolist(), strict=True)))


def date_estimate(dates: Sequence[str]) -> DateEstimate:
    return cast(DateEstimate, dict(zip(ESTIMATE_NAMES, dates, strict=True)))


def estimate_columns(quantiles: Floats) -> dict[str, list[float]]:
    """Build the columns from one row of quantiles at ESTIMATE_LEVELS for each date."""
    return dict(zip(ESTIMATE_NAMES, quantiles.T.tolist(), strict=True))


def rows_of(kind: type[RowT], /, **columns: Sequence[Any]) -> list[RowT]:
    rows = map(zip, repeat(tuple(columns)), zip(*columns.values(), strict=True))
    return cast(list[RowT], list(map(dict, rows)))


def significant(value: float, digits: int = 6) -> float:
    return float(format(value, _FORMATS[digits]))


def rounded(values: Floats, digits: int = 7) -> list[float]:
    """Round to so many digits of the largest value, which keeps a curve's JSON short."""
    largest = float(np.abs(values).max(initial=0))
    places = digits - math.ceil(math.log10(largest)) if largest > 1e-15 else 15
    shortened: list[float] = (np.round(values, max(places, 2)) + 0.0).tolist()
    return shortened
