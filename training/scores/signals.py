"""Score what signals gain: the same forecasts are made with them and without them."""

from dataclasses import replace
from functools import partial

import numpy as np

from training.datasets import DataSet
from training.scores import waves
from training.scores.asking import Figures
from training.scores.steps_ahead import origins_of, score, service

_ORIGINS, _MOST_PLACES = 24, 14
_BUSY_WARD = 50


def gain(found: DataSet) -> Figures:
    """Return the near scores. "Gain" is the error with signals and label, over that without."""
    found = _some_places(found)
    informed, plain = (
        score(list(origins_of(each, _ORIGINS)), partial(service, with_paths=False))
        for each in (found, without_signals(found))
    )
    return {
        "Forecasts": informed["Forecasts"],
        "Gain": informed["Near"] / plain["Near"],
        "Near": informed["Near"],
        "80% held, near": informed["80% held, near"],
    }


def peaks(found: DataSet) -> dict[str, Figures]:
    """Score what is said of a daily ward's peak while the ward is filling."""
    found = _some_places(found)
    return {
        f"{found.name}, {words}": waves.peaks(each, _BUSY_WARD)[0]
        for words, each in (("with signals", found), ("without", without_signals(found)))
    }


def without_signals(found: DataSet) -> DataSet:
    return replace(found, signals={}, label="")


def _some_places(found: DataSet) -> DataSet:
    reporting = np.flatnonzero((found.values > 0).any(axis=1))
    return found.of_places(reporting[:: max(len(reporting) // _MOST_PLACES, 1)][:_MOST_PLACES])
