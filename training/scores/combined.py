"""How often the ranges of a combined load hold: python -m training.scores.combined DATA"""

import argparse
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

import numpy as np

from tools.markdown import print_table
from training.datasets import DataSet, read_folder
from training.scores.asking import forecasts, holds, known_on

_COMBINATIONS = (
    ("flu_japan", "rsv_japan", "strep_a_japan"),
    ("flu_europe_labs", "rsv_europe_labs"),
)
_PLACES, _ORIGINS, _LEAST_HISTORY, _HORIZON = 8, 40, 60, 4
_LEAST_MEAN = 20  # The ranges of smaller counts hold too often, because they are whole numbers.
_KINDS = ("One disease in one place", "A place's combined load", "The sum of everything")


def coverage(sets: Sequence[DataSet]) -> list[float]:
    """Return the share of later reports within the 80% range, for each of `_KINDS`."""
    names = sorted(set.intersection(*(set(each.places) for each in sets)))
    names = names[:: max(len(names) // _PLACES, 1)][:_PLACES]
    start = max(each.calendar.start for each in sets)
    firsts = [each.calendar.index_of(start) for each in sets]
    rows = [[each.places.index(name) for name in names] for each in sets]
    grids = [each.values[r, first:] for each, r, first in zip(sets, rows, firsts, strict=True)]
    values = np.array([grid[:, : min(one.shape[1] for one in grids)] for grid in grids])
    held: defaultdict[int, list[bool]] = defaultdict(list)
    for today in np.linspace(_LEAST_HISTORY, values.shape[2] - 1 - _HORIZON, _ORIGINS, dtype=int):
        around = values[:, :, today - _HORIZON : today + 1 + _HORIZON]
        places = np.flatnonzero(~np.isnan(around).any(axis=(0, 2)))
        sent = [
            known_on(each, rows[group][place], firsts[group] + int(today)) | {"group": each.name}
            for group, each in enumerate(sets)
            for place in places
        ]
        later = around[:, places, -_HORIZON:].reshape(-1, _HORIZON)
        for index, result in enumerate(forecasts(sent, sum_as="All", combine_as="Combined")):
            if "summed" in result and "split" not in result:
                continue
            observed = later[result["summed"]["indexes"] if "split" in result else [index]].sum(0)
            if observed.mean() >= _LEAST_MEAN:
                kind = ("split" in result) + (result["location"] == "All")
                pairs = zip(result["forecast"], observed, strict=True)
                held[kind] += [holds(row, value, 80) for row, value in pairs]
    return [fmean(held[kind]) for kind in range(len(_KINDS))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    sets = {each.name: each for each in read_folder(parser.parse_args().data)}
    print_table(
        ["Data sets", *_KINDS],
        ([", ".join(names), *coverage([sets[name] for name in names])] for names in _COMBINATIONS),
    )


if __name__ == "__main__":
    main()
