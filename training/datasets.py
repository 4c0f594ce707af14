"""Read a data folder, laid out as docs/accuracy.md describes."""

import csv
import gzip
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import cast, get_args

import numpy as np

from service.core.arrays import Floats, Integers
from service.core.calendar import Calendar, Step
from service.core.signals import LEVEL_SIGNALS

_TOTALS = ("cumulative_cases", "cumulative_deaths", "cumulative_recovered")
_LEAST_OUTBREAK = 20  # cases
_CHAIN_TARGETS = ("cases", "admissions", "icu_admissions", "beds", "icu", "deaths")
# These places of training sets repeat a test set: Germany's intensive care is one.
_IN_A_TEST_SET = {"signals/covid_europe": ("Germany",)}
# These places of test sets repeat a training set: China is the sum of `measles_china`.
_IN_A_TRAINING_SET = {"measles_world": ("China",)}


class DataError(Exception):
    """The folder cannot be used, and the message says why."""


@dataclass(frozen=True)
class DataSet:
    name: str
    calendar: Calendar
    places: list[str]
    values: Floats
    """[place, step]: a level or a count for each step, and NaN where none was reported."""
    is_level: bool
    is_test: bool = False
    group: str = ""
    """For a test set, the row of the scores to which it counts."""
    label: str = ""
    """What it counts, as a user's `label` would say."""
    signals: Mapping[str, Floats] = field(default_factory=dict)
    """Other measures of the same places and steps."""

    def of_places(self, chosen: Integers) -> "DataSet":
        places = [self.places[index] for index in chosen] if self.places else []
        signals = {name: values[chosen] for name, values in self.signals.items()}
        return replace(self, places=places, values=self.values[chosen], signals=signals)


def read_folder(folder: Path) -> list[DataSet]:
    if not (folder / "diseases" / "index.csv").is_file():
        raise DataError(f"{folder} has no diseases/index.csv. docs/accuracy.md gives the layout.")
    found = [_listed(folder / "diseases", entry) for entry in rows(folder / "diseases/index.csv")]
    for kind in ("occupancy", "cases", "outbreaks"):
        for path in sorted(folder.glob(f"{kind}/*.csv")):
            found += _from_totals(f"{kind}/{path.stem}", rows(path))
    for path in sorted(folder.glob("hubs/*/vintages.csv")):
        final = sorted(rows(path), key=lambda row: row["as_of"])
        found.append(_data_set(f"hubs/{path.parent.name}", final, "value", "week"))
    if (index := folder / "signals" / "index.csv").is_file():
        found += [each for entry in rows(index) for each in _with_signals(index.parent, entry)]
    return found


def rows(path: Path) -> list[dict[str, str]]:
    opener = gzip.open if path.suffix == ".gz" else open
    with opener(path, "rt", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def _listed(folder: Path, entry: dict[str, str]) -> DataSet:
    _check(entry, "measure", ("new_cases", "active"))
    name, table = _table(folder, entry)
    found = _data_set(name, table, "value", cast(Step, entry["step"]))
    is_level, is_test = entry["measure"] == "active", entry["role"] == "test"
    return replace(found, is_level=is_level, is_test=is_test, group=entry.get("group", ""))


def _with_signals(folder: Path, entry: dict[str, str]) -> Iterator[DataSet]:
    """Yield each column that can be forecast, with the other columns as its signals."""
    name, table = _table(folder, entry)
    calendar, places, grids = _grids(name, table, list(table[0])[2:], cast(Step, entry["step"]))
    is_test = entry["role"] == "test"
    for target in entry.get("targets", "").split() if is_test else _CHAIN_TARGETS:
        if target in grids:
            yield DataSet(
                name=f"{name}/{target}",
                calendar=calendar,
                places=places,
                values=grids[target],
                is_level=target in LEVEL_SIGNALS,
                is_test=is_test,
                group=entry.get("group", ""),
                label=target,
                signals={other: grid for other, grid in grids.items() if other != target},
            )


def _table(folder: Path, entry: dict[str, str]) -> tuple[str, list[dict[str, str]]]:
    """Return the name and the rows of the set that a row of an index lists."""
    _check(entry, "step", get_args(Step))
    _check(entry, "role", ("train", "test"))
    name = entry.get("name", "")
    paths = [path for end in (".csv", ".csv.gz") if (path := folder / f"{name}{end}").is_file()]
    if not paths:
        raise DataError(f"index.csv lists {name}, but {folder} has no {name}.csv or {name}.csv.gz.")
    name = name if folder.name == "diseases" else f"{folder.name}/{name}"
    repeated = (_IN_A_TEST_SET | _IN_A_TRAINING_SET).get(name, ())
    if not (table := [row for row in rows(paths[0]) if row.get("location") not in repeated]):
        raise DataError(f"{paths[0]} has no rows.")
    return name, table


def _check(entry: dict[str, str], column: str, words: tuple[str, ...]) -> None:
    if entry.get(column) not in words:
        name = entry.get("name", "")
        raise DataError(f"index.csv: the {column} of {name!r} must be {' or '.join(words)}.")


def _data_set(name: str, table: list[dict[str, str]], column: str, step: Step) -> DataSet:
    calendar, places, grids = _grids(name, table, [column], step)
    return DataSet(name, calendar, places, grids[column], is_level=False)


def _grids(
    name: str, table: list[dict[str, str]], columns: list[str], step: Step
) -> tuple[Calendar, list[str], dict[str, Floats]]:
    """Return each column as [place, step]. A later row for the same place and date wins."""
    try:
        table = [row for row in table if any(row[column] for column in columns)]
        days = np.array([date.fromisoformat(row["date"]).toordinal() for row in table])
        places, positions = np.unique([row["location"] for row in table], return_inverse=True)
        numbers = [[float(row[column] or "nan") for row in table] for column in columns]
        calendar = Calendar(date.fromordinal(days.min()), step)
    except (KeyError, TypeError, ValueError) as error:
        wanted = " and ".join(columns)
        message = f"{name} needs rows of location, an ISO date and a number as {wanted}: {error}"
        raise DataError(message) from None
    # Publishers differ by a day or two in how they date a week.
    indexes = calendar.indexes_of(days + (3 if step == "week" else 0))
    values = np.full((len(columns), len(places), indexes.max() + 1), np.nan)
    values[:, positions, indexes] = numbers
    return calendar, places.tolist(), dict(zip(columns, values, strict=True))


def _from_totals(name: str, table: list[dict[str, str]]) -> Iterator[DataSet]:
    """Yield patients, new cases and deaths; or for an outbreak, new cases and the people ill."""
    if not table or "cumulative_cases" not in table[0]:
        return
    is_outbreak = name.startswith("outbreaks/")
    for row in table if is_outbreak else []:
        if all(row.get(column) for column in _TOTALS):
            cases, deaths, recovered = (float(row[column]) for column in _TOTALS)
            row["ill"] = str(cases - deaths - recovered)
    wanted = ("cumulative_cases", "ill") if is_outbreak else ("hospitalised", *_TOTALS[:2])
    for column in wanted:
        if present := [row for row in table if row.get(column)]:
            found = _data_set(name, present, column, "day")
            kept = np.flatnonzero(np.nanmax(found.values, axis=1) >= _LEAST_OUTBREAK)
            is_level = column not in _TOTALS
            values = found.values[kept] if is_level else _rises(found.values[kept])
            places = [found.places[index] for index in kept]
            label = column.removeprefix("cumulative_")
            yield DataSet(f"{name}/{label}", found.calendar, places, values, is_level, label=label)


def _rises(totals: Floats) -> Floats:
    """A day without a total has no cases, and the next report has them all."""
    rises = np.full(totals.shape, np.nan)
    for row, values in zip(rises, totals, strict=True):
        known = np.flatnonzero(~np.isnan(values))
        row[known[0] + 1 : known[-1] + 1] = 0
        row[known[1:]] = np.diff(values[known])
    return rises
