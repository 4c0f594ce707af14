"""Print the tables of docs/accuracy.md and draw its pictures: python -m training.accuracy DATA"""

import argparse
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from service.core.arrays import Floats
from service.core.calendar import Step
from service.engine.weights_store import weights_from
from tools.markdown import print_table
from training.datasets import DataError, DataSet, read_folder
from training.fit import PROVENANCE, fit, training_sets
from training.scores import hubs, peer, pictures, waves
from training.scores.asking import Figures
from training.scores.steps_ahead import Origin, Prediction, origins_of, score, service

_IMAGES = Path(__file__).parents[1] / "docs" / "images"
# Sets from one publisher, or of one disease in one country, are left out together.
FOLDS: dict[str, tuple[Step, str]] = {
    "first": ("day", r"occupancy/italy|outbreaks/|hubs/(flusight|us_covid)|ili_us"),
    "second": ("day", r"occupancy/us_states|cases/|hubs/eu"),
    "hubs": ("week", r"hubs/|cases/|ili_us"),
}
_FOLD_EFFORT = 0.4
_BUSY_WARD, _BUSY_DAY, _SMALL_OUTBREAK = 200, 50, 5
_OUTBREAK_ORIGIN_DAYS = 5
Table = dict[str, Figures]


def main() -> None:
    parts = {"tests": _test_sets, "peer": _peer, "left-out": _left_out, "hubs": _hubs}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--folds", type=Path, default=Path("build/left-out"), help="kept here")
    given = parser.parse_args()
    try:
        sets = read_folder(given.data)
        if not any(each.is_test for each in sets):
            raise DataError(f"{given.data} has no set whose role is test.")
        for name in given.only:
            parts[name](sets, given)
    except DataError as error:
        sys.exit(str(error))


def _test_sets(sets: list[DataSet], _: argparse.Namespace) -> None:
    tested = {each.name: list(origins_of(each)) for each in sets if each.is_test}
    for title, together in (("Test set, places together", True), ("Test set, each alone", False)):
        forecaster = partial(service, together=together)
        _show(title, _with_groups({n: score(o, forecaster) for n, o in tested.items()}, sets))
    shown = {
        f"{each.name}: {each.places[largest]}": (each, largest)
        for each in {each.calendar.step: each for each in reversed(sets) if each.is_test}.values()
        for largest in [int(np.nansum(each.values, axis=1).argmax())]
    }
    pictures.draw_forecasts(shown, _IMAGES / "forecasts.png")


def _peer(sets: list[DataSet], _: argparse.Namespace) -> None:
    def chronos(origin: Origin) -> Prediction:
        scored = peer.quantiles(origin.history()[origin.scored], origin.horizon)
        quantiles = np.full((len(origin.sent), *scored.shape[1:]), np.nan)
        quantiles[origin.scored] = scored
        return Prediction(quantiles)

    table = {each.name: score(list(origins_of(each)), chronos) for each in sets if each.is_test}
    _show(f"Test set, {peer.MODEL}", _with_groups(table, sets))


def _left_out(sets: list[DataSet], given: argparse.Namespace) -> None:
    tables: defaultdict[str, Table] = defaultdict(dict)
    turns: dict[str, Floats] = {}
    beds: dict[str, Floats] = {}
    for found in _unseen(sets, given):
        kind, name = found.name.split("/")[0], found.name
        is_ward = found.is_level and kind != "outbreaks"
        if is_ward or name == "cases/countries/cases":
            origins = list(origins_of(found, least_level=_BUSY_DAY))
            for model in ("auto", "ebt", "art", "sir") if not found.is_test else ():
                forecaster = partial(service, model=model, together=False)
                tables[f"Left out, {model}"][name] = score(origins, forecaster)
            tables["Peaks"][name], turns[name] = waves.peaks(found, _BUSY_WARD)
        if is_ward:
            beds[name] = waves.capacity(found)
        if not found.is_level and "outbreaks" in (kind, found.group):
            tables["Size of a wave"][name] = waves.sizes(found)
        if not found.is_level and kind == "outbreaks":
            origins = list(origins_of(found, found.values.shape[1] // _OUTBREAK_ORIGIN_DAYS))
            tables["Left out, auto"][name] = score(origins, partial(service, together=False))
            tables["Peaks"][name], _ = waves.peaks(found, _SMALL_OUTBREAK, every=2)
    every_ward = {"All": np.concatenate(list(beds.values()), axis=1)}
    tables["Capacity"] = {name: waves.skill(pairs) for name, pairs in (beds | every_ward).items()}
    tables["Size of a wave"]["All"] = _pooled(list(tables["Size of a wave"].values()))
    for title, table in tables.items():
        _show(title, table)
    panels = {"The inflexion is past": turns, "Capacity will be passed": beds}
    pictures.draw_reliability(panels, _IMAGES / "calibration.png")


def _hubs(sets: list[DataSet], given: argparse.Namespace) -> None:
    names = (found.name for found in _unseen(sets, given) if found.name.startswith("hubs/"))
    _show("Hub", {name: hubs.score(given.data / name) for name in names})


def _unseen(sets: list[DataSet], given: argparse.Namespace) -> Iterator[DataSet]:
    """Each is yielded while the networks in use are ones that have not seen it."""
    yield from (each for each in sets if each.is_test)
    for name, (step, pattern) in FOLDS.items():
        folder = given.folds / name
        if not (folder / PROVENANCE).is_file():
            fit(training_sets(given.data, pattern), folder, [step], _FOLD_EFFORT, 0, 2)
        with weights_from(folder):
            yield from (
                each
                for each in sets
                if each.calendar.step == step and re.search(pattern, each.name)
            )


def _with_groups(table: Table, sets: list[DataSet]) -> Table:
    """A group's figures are the means of its sets', so that each disease counts once."""
    groups: defaultdict[str, list[Figures]] = defaultdict(list)
    for each in sets:
        groups[f"All {each.group}"] += [table[each.name]] if each.is_test else []
    return table | {
        name: {key: float(np.mean([each[key] for each in members])) for key in members[0]}
        | {"Forecasts": sum(each["Forecasts"] for each in members)}
        for name, members in groups.items()
        if members
    }


def _pooled(rows: list[Figures]) -> Figures:
    """Shares of origins, each of which counts once."""
    rows = [row for row in rows if row["Origins"]]
    counts = [row["Origins"] for row in rows]
    shares = {key: float(np.average([row[key] for row in rows], weights=counts)) for key in rows[0]}
    return shares | {"Origins": sum(counts)}


def _show(title: str, table: Table) -> None:
    columns = list(dict.fromkeys(key for figures in table.values() for key in figures))
    print_table(
        [title, *columns],
        ([name, *(row.get(key, "") for key in columns)] for name, row in table.items()),
    )


if __name__ == "__main__":
    main()
