"""Score the statements about peaks, turns and trends against what came next."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from service.forecasting.verification import judge, steps_needed
from training.datasets import DataSet
from training.scores.asking import Figures, forecasts, known_on

COLUMNS = {
    "peak_called": "Peaks called",
    "peak_topped": "Topped, of 90% or more",
    "sure_peak_topped": "Topped, of 98% or more",
    "turn_called": "Turns called",
    "turn_doubled": "Doubled after a turn",
    "trend_reversed": "Trend reversed",
}
_DAYS, _PLACES = 30, 25


def table(data_sets: Iterable[DataSet]) -> dict[str, Figures]:
    """Return a row for each set, and a last row in which every statement counts once."""
    rows: dict[str, Figures] = {}
    pooled: defaultdict[str, list[bool]] = defaultdict(list)
    for found in data_sets:
        own = verdicts(found)
        rows[found.name] = _shares(own)
        for name, outcomes in own.items():
            pooled[name] += outcomes
    return rows | {"All": _shares(pooled)}


def verdicts(found: DataSet, days: int = _DAYS) -> dict[str, list[bool]]:
    """Forecast the places together on evenly spread days, wherever no report is missing."""
    before, after = steps_needed(found.calendar.step)
    last, outcomes = found.values.shape[1] - 1 - after, defaultdict(list)
    for today in np.unique(np.linspace(before, last, days).astype(int)) if last >= before else ():
        around = found.values[:, today + 1 - before : today + 1 + after]
        earlier = np.count_nonzero(~np.isnan(found.values[:, : today + 1]), axis=1)
        places = np.flatnonzero(~np.isnan(around).any(axis=1) & (earlier >= 7))[:_PLACES].tolist()
        answers = forecasts((known_on(found, place, int(today)) for place in places), together=True)
        for place, answer in zip(places, answers, strict=True):
            for name, verdict in judge(answer, *np.split(around[place], [before])).items():
                outcomes[name].append(verdict)
    return outcomes


def _shares(outcomes: Mapping[str, list[bool]]) -> Figures:
    return {
        title: float(np.mean(outcomes[name])) for name, title in COLUMNS.items() if name in outcomes
    }
