"""Fit the engine's networks, and write them with their provenance: python -m training.fit DATA"""

import argparse
import json
import platform
import re
import sys
import zlib
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, replace
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from service.core.arrays import Floats32
from service.core.calendar import Step
from service.engine.network import NOISE_INPUTS
from service.engine.weights_store import SHIPPED
from service.engine.windows import DRAWS, WINDOWS
from service.schemas.requests import MOST_SAMPLES
from service.version import __version__
from training.datasets import DataError, DataSet, read_folder
from training.examples import make_examples, sources_of
from training.recipes import NETWORKS, RECIPES, Recipe

PROVENANCE = "provenance.json"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder laid out as docs/accuracy.md describes")
    parser.add_argument("--out", type=Path, default=SHIPPED, help="default: the shipped weights")
    parser.add_argument("--steps", nargs="+", choices=WINDOWS, default=list(WINDOWS))
    parser.add_argument("--leave-out", metavar="PATTERN", help="sets whose names match it")
    parser.add_argument("--effort", type=float, default=1, help="as a share of the usual")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--processes", type=int, default=2)
    given = parser.parse_args()
    try:
        sets = training_sets(given.data, given.leave_out)
    except DataError as error:
        sys.exit(str(error))
    fit(sets, given.out, given.steps, given.effort, given.seed, given.processes)


def training_sets(folder: Path, leave_out: str | None) -> list[DataSet]:
    """Refused if any that the shipped networks learned from is absent, unless it is left out."""

    def is_wanted(name: str) -> bool:
        return not (leave_out and re.search(leave_out, name))

    sets = [each for each in read_folder(folder) if not each.is_test and is_wanted(each.name)]
    expected = {name for about in _provenance(SHIPPED).values() for name in about["sets"]}
    if absent := sorted(filter(is_wanted, expected - {each.name for each in sets})):
        raise DataError(
            f"{folder} lacks {len(absent)} of the sets that the shipped model learned from, "
            f"such as {absent[0]}. Add them, or name them with --leave-out."
        )
    if lacking := WINDOWS.keys() - {each.calendar.step for each in sets}:
        raise DataError(f"{folder} has no training set by {' or '.join(sorted(lacking))}.")
    return sets


def fit(
    sets: list[DataSet], out: Path, steps: list[Step], effort: float, seed: int, processes: int
) -> None:
    recipes = {
        step: replace(RECIPES[step], examples=round(RECIPES[step].examples * effort))
        for step in steps
    }
    with ProcessPoolExecutor(processes, get_context("spawn")) as pool:
        running = {
            step: [pool.submit(_network, sets, step, recipe, seed + n) for n in range(NETWORKS)]
            for step, recipe in recipes.items()
        }
        fitted = {step: [each.result() for each in networks] for step, networks in running.items()}
    out.mkdir(parents=True, exist_ok=True)
    provenance = _provenance(out)
    for step, networks in fitted.items():
        save(networks, step, out)
        provenance[step] = {
            "seed": seed,
            "networks": NETWORKS,
            "weights": sum(values.size for network in networks for values in network.values()),
            "recipe": asdict(recipes[step]),
            "versions": {"inflexion": __version__, "python": platform.python_version()}
            | {name: version(name) for name in ("numpy", "scipy", "torch")},
            "sets": {each.name: _checksum(each) for each in sources_of(sets, step)},
        }
    (out / PROVENANCE).write_text(json.dumps(provenance, indent=1) + "\n", encoding="utf-8")


def save(networks: list[dict[str, Floats32]], step: Step, out: Path) -> None:
    arrays: dict[str, Any] = {
        name: np.stack([network[name] for network in networks]).astype(np.float16)
        for name in networks[0]
    }
    arrays["noise_table"] = _noise_table(len(networks), WINDOWS[step].reach).astype(np.float16)
    np.savez_compressed(out / f"{step}.npz", **arrays)


def _network(sets: list[DataSet], step: Step, recipe: Recipe, seed: int) -> dict[str, Floats32]:
    """Each network has examples of its own, so that they err differently."""
    from training.learning import learn  # PyTorch, which checking the folder does not need

    examples = make_examples(sets, step, recipe.examples, np.random.default_rng(seed))
    print(f"{step}, seed {seed}: learning from {len(examples.levels):,} examples", flush=True)
    return learn(examples, WINDOWS[step], recipe, seed)


def _noise_table(networks: int, reach: int) -> Floats32:
    """Sobol points cover the noise more evenly than random ones, so fewer draws are needed."""
    draws = DRAWS * -(-MOST_SAMPLES // DRAWS)
    points = qmc.Sobol(NOISE_INPUTS + reach, seed=0).random(draws)
    table: Floats32 = ndtri(points.clip(0.25 / draws, 1 - 0.25 / draws)).astype(np.float32)
    by_block = table.reshape(-1, networks, DRAWS // networks, table.shape[1])
    return by_block.swapaxes(0, 1).reshape(networks, -1, table.shape[1])


def _checksum(found: DataSet) -> str:
    return f"{zlib.crc32(np.nan_to_num(found.values, nan=-1).tobytes()):08x}"


def _provenance(folder: Path) -> dict[str, Any]:
    path = folder / PROVENANCE
    return dict(json.loads(path.read_text(encoding="utf-8"))) if path.is_file() else {}


if __name__ == "__main__":
    main()
