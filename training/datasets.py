"""Read a data folder, laid out as docs/accuracy.md describes."""

import csv
import gzip
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import cast, get_args

import numpy as np

from service.core.arrays import Floats
from service.core.calendar import Calendar, Step

_TOTALS = ("cumulative_cases", "cumulative_deaths", "cumulative_recovered")
_LEAST_OUTBREAK = 20  # cases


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
    return found


def rows(path: Path) -> list[dict[str, str]]:
    opener = gzip.open if path.suffix == ".gz" else open
    with opener(path, "rt", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def _listed(folder: Path, entry: dict[str, str]) -> DataSet:
    name = entry.get("name", "")
    allowed = {
        "step": get_args(Step),
        "measure": ("new_cases", "active"),
        "role": ("train", "test"),
    }
    for column, words in allowed.items():
        if entry.get(column) not in words:
            raise DataError(f"index.csv: the {column} of {name!r} must be {' or '.join(words)}.")
    paths = [path for end in (".csv", ".csv.gz") if (path := folder / f"{name}{end}").is_file()]
    if not paths:
        raise DataError(f"index.csv lists {name}, but {folder} has no {name}.csv or {name}.csv.gz.")
    found = _data_set(name, rows(paths[0]), "value", cast(Step, entry["step"]))
    is_level, is_test = entry["measure"] == "active", entry["role"] == "test"
    group = entry.get("group", "")
    return DataSet(name, found.calendar, found.places, found.values, is_level, is_test, group)


def _data_set(name: str, table: list[dict[str, str]], column: str, step: Step) -> DataSet:
    """A later row for the same place and date replaces an earlier one."""
    try:
        table = [row for row in table if row[column]]
        days = np.array([date.fromisoformat(row["date"]).toordinal() for row in table])
        places, positions = np.unique([row["location"] for row in table], return_inverse=True)
        numbers = [float(row[column]) for row in table]
        calendar = Calendar(date.fromordinal(days.min()), step)
    except (KeyError, TypeError, ValueError) as error:
        message = f"{name} needs rows of location, an ISO date and a number as {column}: {error}"
        raise DataError(message) from None
    # Publishers differ by a day or two in how they date a week.
    indexes = calendar.indexes_of(days + (3 if step == "week" else 0))
    values = np.full((len(places), indexes.max() + 1), np.nan)
    values[positions, indexes] = numbers
    return DataSet(name, calendar, places.tolist(), values, is_level=False)


def _from_totals(name: str, table: list[dict[str, str]]) -> Iterator[DataSet]:
    """Patients, new cases and deaths; and for an outbreak, the people ill."""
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
            label = f"{name}/{column.removeprefix('cumulative_')}"
            yield DataSet(label, found.calendar, places, values, is_level)


def _rises(totals: Floats) -> Floats:
    """A day without a total has no cases, and the next report has them all."""
    rises = np.full(totals.shape, np.nan)
    for row, values in zip(rises, totals, strict=True):
        known = np.flatnonzero(~np.isnan(values))
        row[known[0] + 1 : known[-1] + 1] = 0
        row[known[1:]] = np.diff(values[known])
    return rises
