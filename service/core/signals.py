"""The signals that the engine knows by name, and where each stands in an epidemic's chain."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, Self, get_args

import numpy as np

from .arrays import Floats32

KnownSignal = Literal[
    "wastewater",
    "ili",
    "ed_visits",
    "tests",
    "positivity",
    "cases",
    "admissions",
    "icu_admissions",
    "beds",
    "icu",
    "deaths",
    "rainfall",
    "temperature",
    "humidity",
]
KNOWN_SIGNALS: tuple[KnownSignal, ...] = get_args(KnownSignal)
LEVEL_SIGNALS: tuple[KnownSignal, ...] = ("beds", "icu")
WEATHER_SIGNALS: tuple[KnownSignal, ...] = ("rainfall", "temperature", "humidity")
# The usual days from infection to each measure. They only give the order and rough distances:
# the engine learns from each place's own past how far a signal really leads.
DAYS_AFTER_INFECTION: dict[KnownSignal, int] = {
    "wastewater": 4,
    "ili": 5,
    "ed_visits": 6,
    "tests": 7,
    "positivity": 7,
    "cases": 7,
    "admissions": 11,
    "icu_admissions": 13,
    "beds": 18,
    "icu": 23,
    "deaths": 24,
}
SIGNAL_PERIODS = 52  # how many weeks, or months, of a signal's past are read

# The first pattern that is found in a name decides what it counts.
_NAME_PATTERNS: dict[KnownSignal, str] = {
    "deaths": r"deaths?|mortality|fatalities",
    "icu_admissions": r"(icu|intensive care) admissions?|admissions? to (icu|intensive care)",
    "icu": r"icu|intensive care",
    "admissions": r"admissions?|admitted|hospitali[sz]ations",
    "beds": r"beds?|hospitali[sz]ed|in hospital|inpatients",
    "ed_visits": r"(ed|emergency) visits",
    "positivity": r"positivity|tests positive",
    "wastewater": r"wastewater|viral load",
    "cases": r"cases",
}


@lru_cache(maxsize=256)
def known_signal(name: str) -> KnownSignal | None:
    """Return what a label or a signal's name counts, such as `deaths` for "Weekly deaths"."""
    words = name.lower().replace("_", " ").strip()
    exact = (known for known in KNOWN_SIGNALS if known.replace("_", " ") == words)
    found = (known for known, text in _NAME_PATTERNS.items() if re.search(rf"\b({text})\b", words))
    return next(exact, None) or next(found, None)


@dataclass(frozen=True)
class SignalCourses:
    """The signals of one place that the engine can read, as changes that have no unit.

    A period is a week for daily and weekly series, and a month for monthly ones.
    """

    names: tuple[str, ...]
    changes: Floats32
    """[signal, period]: the log change into each period, with the newest last. NaN is unknown."""
    last_days: Floats32
    """For daily series, the log change of the last three days from a week before; else NaN."""
    sizes: Floats32
    """ln(1 + count) of a recent period, which tells how much is chance. NaN for a rate."""

    def without_last(self, periods: int) -> Self:
        """Return the courses as they stood that many periods earlier."""
        if not periods:
            return self
        changes = np.full_like(self.changes, np.nan)
        changes[:, periods:] = self.changes[:, :-periods]
        return replace(self, changes=changes, last_days=np.full_like(self.last_days, np.nan))
