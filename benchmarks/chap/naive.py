"""Two naive models, with the commands of deploy/chap/adapter.py. They run inside CHAP's folder."""

import csv
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Counts = NDArray[np.float64]
_LEVELS = (np.arange(100) + 0.5) / 100  # The draws are evenly spaced, so no luck enters the score.


def last_value(counts: Counts, ahead: int, _year: int) -> Counts:
    """Return the last report plus the changes over as many steps in the past, both up and down."""
    last = np.flatnonzero(np.isfinite(counts))[-1]
    ahead += len(counts) - 1 - last
    changes = counts[ahead:] - counts[:-ahead]
    possible: Counts = counts[last] + np.concatenate([changes, -changes])
    return possible


def earlier_years(counts: Counts, ahead: int, year: int) -> Counts:
    """Return the counts of the same week or month in earlier years."""
    return counts[len(counts) - 1 + ahead - year :: -year]


def predict(kind: str, historic_data: str, future_data: str, out_file: str) -> None:
    """CHAP writes every period of every place, in order."""
    history = defaultdict(list)
    for row in _rows(historic_data):
        history[row["location"]].append(float(row["disease_cases"] or "nan"))
    ahead: dict[str, int] = defaultdict(int)
    with Path(out_file).open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["time_period", "location", *(f"sample_{k}" for k in range(len(_LEVELS)))])
        for row in _rows(future_data):
            period, place = row["time_period"], row["location"]
            ahead[place] += 1
            counts, year = np.array(history[place]), 12 if len(period) == len("2024-01") else 52
            possible = MODELS[kind](counts, ahead[place], year)
            draws = np.nanquantile(possible if np.isfinite(possible).any() else counts, _LEVELS)
            writer.writerow([period, place, *draws.clip(0)])


def _rows(path: str) -> list[dict[str, str]]:
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


MODELS = {"last_value": last_value, "earlier_years": earlier_years}

if __name__ == "__main__" and sys.argv[2] == "predict":
    predict(sys.argv[1], *sys.argv[4:])
