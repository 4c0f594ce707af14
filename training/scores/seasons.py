"""Score the season's thresholds and probabilities: python -m training.scores.seasons DATA

Each season is graded by thresholds from the seasons before it, as a user would have had them.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from service.schemas.season import Season
from tools.markdown import print_table
from training.datasets import DataSet, read_folder
from training.folds import left_out
from training.scores.asking import forecasts, known_on

_THRESHOLDS = ("epidemic", "medium", "high", "very_high")
_METHODS = ("peaks", "highest_weeks")
_BINS = (0, 0.05, 0.2, 0.4, 0.6, 0.8, 0.95, 1)
_PLACES, _ORIGINS, _LEAST_YEARS = 2, 20, 6


def graded(found: DataSet) -> Iterator[tuple[dict[str, Season], float]]:
    """Yield a season as each method saw it on some date, and the peak that it reached."""
    rng, calendar = np.random.default_rng(0), found.calendar
    year = calendar.steps_in(365.25)
    origins = np.arange(_LEAST_YEARS * year, found.values.shape[1] - year)
    for today in rng.permutation(origins)[:_ORIGINS].tolist():
        known = found.values[:, today - _LEAST_YEARS * year : today + 1]
        is_reported = (np.isnan(known).mean(axis=1) < 0.5) & ~np.isnan(known[:, -1])
        places = rng.permutation(np.flatnonzero(is_reported))[:_PLACES].tolist()
        sent = [known_on(found, place, today) for place in places]
        answers = [forecasts(sent, intensity_from=method, horizon=1) for method in _METHODS]
        for place, *pair in zip(places, *answers, strict=True):
            seasons = {m: s for m, a in zip(_METHODS, pair, strict=True) if (s := a["season"])}
            if seasons and (season := seasons["peaks"])["thresholds"]:
                ends = (date.fromisoformat(day) for day in (season["start"], season["until"]))
                first, last = map(calendar.index_of, ends)
                yield seasons, float(np.nanmax(found.values[place, first : last + 1]))


def print_scores(data_sets: Iterable[DataSet]) -> None:
    passed: defaultdict[tuple[str, str], list[bool]] = defaultdict(list)
    chances: list[tuple[float, bool]] = []
    for found in data_sets:
        for seasons, peak in graded(found) if found.calendar.step != "day" else ():
            for method, season in seasons.items():
                figures: dict[str, Any] = dict(season)
                for name in _THRESHOLDS:
                    is_passed = peak > figures["thresholds"][name]
                    passed[method, name].append(is_passed)
                    if method == "peaks" and (chance := figures["probability_of"][name]) < 1:
                        chances.append((chance, is_passed))
    print_table(
        ["intensity_from", "Seasons", *(f"Passed {name}, %" for name in _THRESHOLDS)],
        (
            [m, len(passed[m, "high"]), *(100 * np.mean(passed[m, name]) for name in _THRESHOLDS)]
            for m in _METHODS
        ),
    )
    said, happened = np.array(chances).T
    bins = [(said >= low) & (said < high) for low, high in pairwise(_BINS)]
    print_table(
        ["Chance given, %", "Happened, %", "Cases"],
        ([100 * said[each].mean(), 100 * happened[each].mean(), int(each.sum())] for each in bins),
    )
    print(f"Brier score: {np.mean((said - happened) ** 2):.4f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--test", action="store_true", help="score the test sets instead")
    arguments = parser.parse_args()
    sets = [each for each in read_folder(arguments.data) if not each.signals]
    print_scores((each for each in sets if each.is_test) if arguments.test else left_out(sets))


if __name__ == "__main__":
    main()
