"""Fit and calibrate the engine, and write its files: python -m training.fit DATA"""

import argparse
import json
import re
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass, replace
from functools import partial
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from service.core.arrays import Floats32
from service.core.calendar import Step
from service.engine.network import NOISE_INPUTS
from service.engine.weights_store import SHIPPED, weights_from
from service.engine.windows import DRAWS, WINDOWS
from service.schemas.requests import MOST_SAMPLES
from training import provenance
from training.datasets import DataError, DataSet, read_folder
from training.examples import RowsT, varied_examples
from training.folds import FOLDS, seen_by
from training.recipes import RECIPES, SIGNAL_EXAMPLES, SIGNAL_RECIPE
from training.scenes import scenes, sources_of
from training.signal_examples import SignalExamples, signal_examples

# Each builds on those before it. All but `signals` are modules of `training.calibration`.
_LATER_PARTS = ("engine", "signals", "claims", "jumps", "papers")
Network = dict[str, Floats32]


@dataclass(frozen=True)
class _Fit:
    sets: list[DataSet]
    out: Path
    effort: float
    seed: int


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder laid out as docs/training.md describes")
    parser.add_argument("--out", type=Path, default=SHIPPED, help="default: the shipped weights")
    parser.add_argument("--steps", nargs="*", choices=WINDOWS, default=list(WINDOWS))
    later = _LATER_PARTS
    parser.add_argument("--then", nargs="*", choices=later, default=later, help="the later parts")
    parser.add_argument("--leave-out", metavar="PATTERN", help="sets whose names match it")
    parser.add_argument("--effort", type=float, default=1, help="as a share of the usual")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--processes", type=int, default=2)
    given = parser.parse_args()
    try:
        plan = _Fit(training_sets(given.data, given.leave_out), given.out, given.effort, given.seed)
        _fit(plan, given.steps, [part for part in later if part in given.then], given.processes)
    except DataError as error:
        sys.exit(str(error))


def training_sets(folder: Path, leave_out: str | None) -> list[DataSet]:
    """Refuse a folder that lacks a set which the shipped networks learned from, unless told."""

    def is_wanted(name: str) -> bool:
        return not (leave_out and re.search(leave_out, name))

    sets = [each for each in read_folder(folder) if not each.is_test and is_wanted(each.name)]
    expected = {name for about in provenance.read(SHIPPED).values() for name in about["sets"]}
    if absent := sorted(filter(is_wanted, expected - {each.name for each in sets})):
        raise DataError(
            f"{folder} lacks {len(absent)} of the sets that the shipped model learned from, "
            f"such as {absent[0]}. Add them, or name them with --leave-out."
        )
    if lacking := WINDOWS.keys() - {each.calendar.step for each in sets}:
        raise DataError(f"{folder} has no training set by {' or '.join(sorted(lacking))}.")
    return sets


def _fit(plan: _Fit, steps: list[Step], later: list[str], processes: int) -> None:
    code = provenance.code_version()
    with ProcessPoolExecutor(processes, get_context("spawn")) as pool:
        # The longest comes first, so that the processes end at about the same time.
        steps = sorted(steps, key=lambda step: -RECIPES[step].examples)
        for step, about in zip(steps, pool.map(partial(_fit_step, plan), steps), strict=True):
            provenance.write(plan.out, step, code | about)
    for part in later:
        print(f"Deriving {part}", flush=True)
        with weights_from(plan.out):
            if part == "signals":
                provenance.write(plan.out, part, code | _fit_signals(plan))
            else:
                constants = import_module(f"training.calibration.{part}").derive(plan.sets)
                text = json.dumps(constants, indent=1) + "\n"
                (plan.out / f"{part}.json").write_text(text, encoding="utf-8")


def _fit_step(plan: _Fit, step: Step) -> dict[str, Any]:
    from training.learning import learn  # It needs PyTorch, and checking the folder does not.

    recipe = replace(RECIPES[step], examples=round(RECIPES[step].examples * plan.effort))
    rng = np.random.default_rng(plan.seed)
    examples = varied_examples(scenes(plan.sets, step, recipe.shares, recipe.examples, rng), rng)
    networks = [learn(seen, WINDOWS[step], recipe, seed) for seen, seed in _folds(examples, plan)]
    save(networks, plan.out / f"{step}.npz", _noise_table(len(networks), WINDOWS[step].reach))
    sets = sources_of(plan.sets, recipe.shares)
    return provenance.describe(sets, plan.seed, asdict(recipe), provenance.features(step))


def _fit_signals(plan: _Fit) -> dict[str, Any]:
    from training.signal_learning import learn_signals

    parts = [signal_examples(plan.sets, step, plan.effort, plan.seed) for step in SIGNAL_EXAMPLES]
    examples = SignalExamples.joined(parts)
    networks = [learn_signals(seen, SIGNAL_RECIPE, seed) for seen, seed in _folds(examples, plan)]
    save(networks, plan.out / "signals.npz")
    shares = {name: share for each, _ in SIGNAL_EXAMPLES.values() for name, share in each.items()}
    recipe = asdict(SIGNAL_RECIPE) | {"examples": SIGNAL_EXAMPLES}
    sets = sources_of(plan.sets, shares)
    return provenance.describe(sets, plan.seed, recipe, provenance.signal_features())


def _folds(examples: RowsT, plan: _Fit) -> Iterator[tuple[RowsT, int]]:
    """Yield each network's examples and seed."""
    for fold in FOLDS:
        seen = seen_by(fold, examples)
        print(f"Network {fold + 1} of {len(FOLDS)} learns from {len(seen):,} examples", flush=True)
        yield seen, plan.seed + fold


def save(networks: list[Network], path: Path, noise_table: Floats32 | None = None) -> None:
    arrays: dict[str, Any] = {
        name: np.stack([network[name] for network in networks]).astype(np.float16)
        for name in networks[0]
    }
    if noise_table is not None:
        arrays["noise_table"] = noise_table.astype(np.float16)
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savez_compressed(path, **arrays)


def _noise_table(networks: int, reach: int) -> Floats32:
    """Sobol points cover the noise more evenly than random ones, so fewer draws are needed."""
    draws = DRAWS * -(-MOST_SAMPLES // DRAWS)
    points = qmc.Sobol(NOISE_INPUTS + reach, seed=0).random(draws)
    table: Floats32 = ndtri(points.clip(0.25 / draws, 1 - 0.25 / draws)).astype(np.float32)
    by_block = table.reshape(-1, networks, DRAWS // networks, table.shape[1])
    return by_block.swapaxes(0, 1).reshape(networks, -1, table.shape[1])


if __name__ == "__main__":
    main()
