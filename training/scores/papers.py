"""How often the ranges of EBT's peak and ART's final size held, where they were not too early."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from service.errors import InflexionError
from service.mechanistic.art import result as art
from service.mechanistic.ebt import result as ebt
from training.calibration.papers import Origin, origins_in
from training.datasets import DataSet
from training.scores.asking import Figures, holds


def score(data_sets: Sequence[DataSet]) -> dict[str, Figures]:
    """Return a row of figures for each statement, over all of the data sets."""
    outcomes: defaultdict[str, list[tuple[bool, bool]]] = defaultdict(list)
    for found in data_sets:
        for origin in origins_in(found):
            with suppress(InflexionError):  # ART does not apply to a level, or to a few cases.
                for statement, is_too_early, held in _outcomes(origin):
                    outcomes[statement].append((is_too_early, held))
    return {statement: _figures(pairs) for statement, pairs in sorted(outcomes.items())}


def _outcomes(origin: Origin) -> Iterator[tuple[str, bool, bool]]:
    view, scale = origin.view, origin.view.track.scale
    if (peak := origin.peak()) and (said := (curve := ebt.fit(view, 1))["peak_range"]):
        day = view.series.calendar.iso_date(peak[0])
        height = float(f"{peak[1] / scale:.4g}")  # The answer has four digits too.
        yield "EBT's peak date", curve["is_too_early"], holds(said["date"], day, 80)
        yield "EBT's peak height", curve["is_too_early"], holds(said["value"], height, 80)
    wave = art.fit_wave(art.cases_view(view))
    if (to_come := origin.cases_to_come(wave.first)) is not None:
        result, size = art.fit(view, 1), float(f"{(wave.so_far + to_come) / scale:.9g}")
        yield "ART's final size", result["is_too_early"], holds(result["final_size"], size, 80)


def _figures(pairs: list[tuple[bool, bool]]) -> Figures:
    is_too_early, held = np.array(pairs).T
    figures = {
        "Origins": len(pairs),
        "80% held": float(held.mean()),
        "Too early": float(is_too_early.mean()),
    }
    given = held[~is_too_early]
    return figures | ({"80% held, of the others": float(given.mean())} if len(given) else {})
