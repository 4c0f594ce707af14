"""The signals that the engine knows by name, and where each stands in an epidemic's chain."""

from typing import Literal, get_args

# The engine's inputs follow this order, so a change to it needs a refit.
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
