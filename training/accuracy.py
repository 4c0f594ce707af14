"""Print the tables of docs/accuracy.md and draw its pictures: python -m training.accuracy DATA"""

import argparse
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from service.core.arrays import Floats
from tools.markdown import print_table
from training.datasets import DataError, DataSet, read_folder
from training.folds import left_out
from training.scores import claims, hubs, outbreaks, papers, peer, pictures, signals, waves
from training.scores.asking import Figures
from training.scores.steps_ahead import Origin, Prediction, origins_of, score, service

_IMAGES = Path(__file__).parents[1] / "docs" / "images"
_BUSY_WARD, _BUSY_DAY = 200, 50
_DAILY_SETS = ("occupancy/italy/hospitalised", "occupancy/us_states/hospitalised")
_DAILY_CASES = "cases/countries/cases"
_SIGNAL_SETS = ("signals/covid_italy/beds", "signals/covid_us_states/beds", "signals/flu_us/")
Table = dict[str, Figures]


def main() -> None:
    parts: dict[str, Callable[[list[DataSet]], None]] = {
        "tests": _test_sets,
        "peer": _peer,
        "statements": lambda sets: _show("Statements", claims.table(_tested(sets))),
        "papers": lambda sets: _show("Papers", papers.score(_tested(sets))),
        "daily": _daily,
        "outbreaks": _outbreaks,
        "signals": _signals,
        "hubs": lambda sets: _hubs(sets, given.data),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    given: argparse.Namespace = parser.parse_args()
    try:
        sets = read_folder(given.data)
        if not _tested(sets):
            raise DataError(f"{given.data} has no set whose role is test.")
        for name in given.only:
            parts[name](sets)
    except DataError as error:
        sys.exit(str(error))


def _tested(sets: list[DataSet]) -> list[DataSet]:
    return [each for each in sets if each.is_test and not each.signals]


def _test_sets(sets: list[DataSet]) -> None:
    sets = _tested(sets)
    origins = {each.name: list(origins_of(each)) for each in sets}
    for title, together in (("Test set, places together", True), ("Test set, each alone", False)):
        forecaster = partial(service, together=together)
        _show(title, _with_groups({n: score(o, forecaster) for n, o in origins.items()}, sets))
    shown = {
        f"{each.name}: {each.places[largest]}": (each, largest)
        for each in {each.calendar.step: each for each in reversed(sets)}.values()
        for largest in [int(np.nansum(each.values, axis=1).argmax())]
    }
    pictures.draw_forecasts(shown, _IMAGES / "forecasts.png")


def _peer(sets: list[DataSet]) -> None:
    def chronos(origin: Origin) -> Prediction:
        scored = peer.quantiles(origin.history()[origin.scored], origin.horizon)
        quantiles = np.full((len(origin.sent), *scored.shape[1:]), np.nan)
        quantiles[origin.scored] = scored
        return Prediction(quantiles)

    table = {each.name: score(list(origins_of(each)), chronos) for each in _tested(sets)}
    _show(f"Test set, {peer.MODEL}", _with_groups(table, _tested(sets)))


def _daily(sets: list[DataSet]) -> None:
    tables: defaultdict[str, Table] = defaultdict(dict)
    turns: dict[str, Floats] = {}
    beds: dict[str, Floats] = {}
    chosen = [each for each in sets if each.name in (*_DAILY_SETS, _DAILY_CASES)]
    for found in _unseen([*chosen, *(each for each in _tested(sets) if each.is_level)]):
        origins = list(origins_of(found, least_level=_BUSY_DAY))
        tables["Daily, each alone"][found.name] = score(origins, partial(service, together=False))
        tables["Peaks"][found.name], turns[found.name] = waves.peaks(found, _BUSY_WARD)
        if found.is_level:
            beds[found.name] = waves.capacity(found)
    tables["Capacity"] = _capacity(beds)
    for title, table in tables.items():
        _show(title, table)
    panels = {"The inflexion is past": turns, "Capacity will be passed": beds}
    pictures.draw_reliability(panels, _IMAGES / "calibration.png")


def _outbreaks(sets: list[DataSet]) -> None:
    sizes: Table = {}
    totals: Table = {}
    chosen = [e for e in sets if e.name.startswith("outbreaks/") or e.group == "outbreaks"]
    for found in _unseen([each for each in chosen if not (each.is_level or each.signals)]):
        sizes[found.name] = outbreaks.sizes(found)
        if found.name.startswith("outbreaks/"):
            totals[found.name] = outbreaks.far_off(found)
    _show("Size of a wave", sizes)
    _show("Totals of two weeks", totals)


def _signals(sets: list[DataSet]) -> None:
    chosen = [e for e in sets if e.signals and (e.is_test or e.name.startswith(_SIGNAL_SETS))]
    gains: Table = {}
    peaks: Table = {}
    informed, plain = {}, {}
    for found in _unseen(chosen):
        gains[found.name] = signals.gain(found)
        if found.label == "beds" and found.calendar.step == "day":
            peaks |= signals.peaks(found)
            informed[found.name] = waves.capacity(found)
            plain[found.name] = waves.capacity(signals.without_signals(found))
    _show("Signals", _with_groups(gains, [each for each in chosen if each.is_test]))
    _show("Peaks", peaks)
    _show("Capacity, with signals", _capacity(informed))
    _show("Capacity, without", _capacity(plain))


def _hubs(sets: list[DataSet], data: Path) -> None:
    chosen = left_out(each for each in sets if each.name.startswith("hubs/"))
    _show("Hub", {found.name: hubs.score(data / found.name) for found in chosen})


def _unseen(sets: list[DataSet]) -> Iterator[DataSet]:
    """Yield each set while the networks in use are ones that have not seen it."""
    yield from (each for each in sets if each.is_test)
    yield from left_out(sets)


def _capacity(wards: dict[str, Floats]) -> Table:
    every_ward = {"All": np.concatenate(list(wards.values()), axis=1)} if wards else {}
    return {name: waves.skill(pairs) for name, pairs in (wards | every_ward).items()}


def _with_groups(table: Table, tested: list[DataSet]) -> Table:
    """A group's figures are the means of its sets', so that each disease counts once."""
    groups: defaultdict[str, list[Figures]] = defaultdict(list)
    for each in tested:
        groups[f"All {each.group}"].append(table[each.name])
    return table | {
        name: {key: float(np.mean([each[key] for each in members])) for key in members[0]}
        | {"Forecasts": sum(each["Forecasts"] for each in members)}
        for name, members in groups.items()
    }


def _show(title: str, table: Table) -> None:
    columns = list(dict.fromkeys(key for figures in table.values() for key in figures))
    print_table(
        [title, *columns],
        ([name, *(row.get(key, "") for key in columns)] for name, row in table.items()),
    )


if __name__ == "__main__":
    main()
