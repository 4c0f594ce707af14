"""Inflexion as a model for CHAP, the modelling platform of DHIS2. MLproject has its commands."""

import argparse
import csv
import math
import re
import sys
from collections import defaultdict
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

import inflexion

Step = Literal["week", "month"]
Reports = dict[int, float]
"""A place's counts, by the number of their period."""
Signals = dict[str, Reports]
"""A place's covariates, by the name that Inflexion gives them."""
Draws = dict[int, NDArray[np.float64]]
"""A place's draws, by the number of their period. Draw k of every period is one future."""

SAMPLES = 100  # Most of CHAP's models give this many.
_MOST_SIGNALS = 20
_NOT_SIGNALS = ("time_period", "location", "disease_cases", "parent", "population")
_SIGNAL_NAMES = {
    "mean_temperature": "temperature",
    "mean_relative_humidity": "humidity",
    "relative_humidity": "humidity",
    "precipitation": "rainfall",
}
_REPORTS_COMPARED = 6  # These are enough to tell a place's size, and recent enough to tell today's.
_PRIOR_CASES = 0.5  # This is Jeffreys' prior for a Poisson rate: no cases yet is not none ever.
_DRIFT = 0.5  # The log of a level moves this much in a step. Nothing is known, so it is wide.


class UnusableFileError(Exception):
    """The file cannot be used, and the message says why."""


def period_of(label: str) -> tuple[Step, int]:
    """Return a period's length, and a number that rises by one with each. Weeks are ISO weeks."""
    if month := re.fullmatch(r"(\d{4})-?(0[1-9]|1[0-2])", label):
        return "month", int(month[1]) * 12 + int(month[2]) - 1
    with suppress(ValueError):  # There is no such week or day.
        if week := re.fullmatch(r"(\d{4})(?:-?W|-S|SunW)(\d\d?)", label):
            return "week", date.fromisocalendar(int(week[1]), int(week[2]), 7).toordinal() // 7
        first, last = map(date.fromisoformat, label.split("/"))
        if last - first == timedelta(days=6):
            return "week", last.toordinal() // 7
    raise UnusableFileError(f"The time_period {label!r} is neither a week nor a month.")


def date_of(step: Step, period: int) -> str:
    """Date a period as Inflexion does: a month by its first day, and a week by its last."""
    day = (
        date(period // 12, period % 12 + 1, 1) if step == "month" else date.fromordinal(period * 7)
    )
    return day.isoformat()


def read_rows(path: Path, *columns: str) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        reader = csv.DictReader(file, restval="")
        rows = list(reader)
        needed = ("time_period", "location", *columns)
        if not rows or not set(needed) <= rows[0].keys():
            raise UnusableFileError(f"{path.name} needs rows with the columns {', '.join(needed)}.")
    return rows


def read_history(
    path: Path, step: Step, before: int
) -> tuple[dict[str, Reports], dict[str, Signals]]:
    """Return each place's counts and covariates, from before that period."""
    history: dict[str, Reports] = defaultdict(dict)
    signals: dict[str, Signals] = defaultdict(lambda: defaultdict(dict))
    rows = read_rows(path, "disease_cases")
    columns = _signal_columns(rows)
    for row in rows:
        length, period = period_of(row["time_period"])
        if length != step:
            raise UnusableFileError(f"{path.name} has a {length}, but {step}s are to be forecast.")
        if period >= before:
            continue
        if math.isfinite(cases := _count(row["disease_cases"])):
            history[row["location"]][period] = cases
        for name, column in columns.items():
            if math.isfinite(value := _count(row[column])):
                signals[row["location"]][name][period] = value
    if not history:
        raise UnusableFileError(
            f"{path.name} has no disease_cases before the first period to forecast."
        )
    return dict(history), signals


def _signal_columns(rows: list[dict[str, str]]) -> dict[str, str]:
    """Return the column of each signal. A column that cannot be one is named in the log."""
    columns: dict[str, str] = {}
    for column in (name for name in rows[0] if name and name not in _NOT_SIGNALS):
        try:
            for row in rows:
                _count(row[column])
        except UnusableFileError:
            print(f"The column {column} is not used, because it holds text.", file=sys.stderr)
            continue
        if len(columns) == _MOST_SIGNALS:
            print(f"The column {column} is not used: {_MOST_SIGNALS} are read.", file=sys.stderr)
            continue
        name = _SIGNAL_NAMES.get(column, column)
        columns[column if name in columns or name in rows[0] else name] = column
    return columns


def _count(cell: str) -> float:
    try:
        return math.nan if cell in ("", "NA") else float(cell)
    except ValueError:
        raise UnusableFileError(f"disease_cases holds {cell!r}, which is no number.") from None


def forecast(
    history: dict[str, Reports], signals: dict[str, Signals], step: Step, periods: list[int]
) -> dict[str, Draws]:
    """Return the draws of the places whose history is long and recent enough."""
    results = inflexion.batch(
        [_series(reports, signals[place], step) for place, reports in history.items()],
        reference_date=date_of(step, periods[0]),
        horizon=periods[-1] - periods[0] + 1,
        together=True,
        samples=SAMPLES,
        detail="brief",
        label="cases",
    )
    draws = {}
    for place, result in zip(history, results, strict=True):
        if "error" in result:
            print(f"{place}: {result['error']['detail']}", file=sys.stderr)
            continue
        dates = (row["date"] for row in result["forecast"])
        by_date = dict(zip(dates, np.array(result["samples"]).T, strict=True))
        draws[place] = {period: by_date[date_of(step, period)] for period in periods}
    return draws


def _series(reports: Reports, signals: Signals, step: Step) -> dict[str, object]:
    periods = range(min(reports), max(reports) + 1)
    return {
        "start": date_of(step, periods[0]),
        "step": step,
        "new_cases": [reports.get(period) for period in periods],
        "signals": {name: list(map(values.get, periods)) for name, values in signals.items()},
    }


def borrowed(
    reports: Reports, others: list[tuple[Reports, Draws]], rng: np.random.Generator
) -> Draws:
    """Each draw follows another place, scaled by how the two compared when both reported."""
    paths = []
    for draw in range(SAMPLES):
        theirs, their_draws = others[rng.integers(len(others))]
        shared = sorted(reports.keys() & theirs.keys())[-_REPORTS_COMPARED:]
        own, other = (sum(max(each[period], 0) for period in shared) for each in (reports, theirs))
        ratio = rng.gamma(own + _PRIOR_CASES) / (other + _PRIOR_CASES)
        paths.append([rng.poisson(ratio * values[draw]) for values in their_draws.values()])
    return dict(zip(their_draws, np.array(paths, float).T, strict=True))


def drifting(reports: Reports, periods: list[int], rng: np.random.Generator) -> Draws:
    """Draw a random walk from the recent mean, for when no place could be forecast."""
    recent = [max(reports[period], 0) for period in sorted(reports)[-_REPORTS_COMPARED:]]
    level = rng.gamma(sum(recent) + _PRIOR_CASES, size=SAMPLES) / len(recent)
    walk = rng.normal(0, _DRIFT, (len(periods), SAMPLES)).cumsum(axis=0)
    return dict(zip(periods, rng.poisson(level * np.exp(walk)).astype(float), strict=True))


def train(train_data: Path, model: Path) -> None:
    """The weights come with the package, so this only checks the file and notes the version."""
    for row in read_rows(train_data, "disease_cases"):
        period_of(row["time_period"])
    model.write_text(f"inflexion {inflexion.__version__}\n", encoding="utf-8")


def predict(_model: Path, historic_data: Path, future_data: Path, out_file: Path) -> None:
    rows = read_rows(future_data)
    asked = [period_of(row["time_period"]) for row in rows]
    step, periods = asked[0][0], sorted({period for _, period in asked})
    if any(length != step for length, _ in asked):
        raise UnusableFileError(f"{future_data.name} has both weeks and months.")
    history, signals = read_history(historic_data, step, before=periods[0])

    rng = np.random.default_rng(0)
    draws = forecast(history, signals, step, periods)
    if not draws:
        print("No place has enough history. The draws are random walks.", file=sys.stderr)
        draws = {place: drifting(reports, periods, rng) for place, reports in history.items()}
    others = [(history[place], own) for place, own in draws.items()]
    for place in sorted({row["location"] for row in rows} - draws.keys()):
        print(f"{place}: too little recent history, so it follows the others.", file=sys.stderr)
        draws[place] = borrowed(history.get(place, {}), others, rng)

    with out_file.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["time_period", "location", *(f"sample_{k}" for k in range(SAMPLES))])
        for row, (_, period) in zip(rows, asked, strict=True):
            writer.writerow([row["time_period"], row["location"], *draws[row["location"]][period]])


def main(words: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", choices=["train", "predict"])
    parser.add_argument("files", nargs="+", type=Path)
    arguments = parser.parse_args(words)
    try:
        (train if arguments.command == "train" else predict)(*arguments.files)
    except (UnusableFileError, OSError, inflexion.InflexionError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
