"""Read the fitted networks and their calibration, which are files of plain arrays and numbers."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Floats32
from ..core.calendar import Step
from .network import NOISE_INPUTS
from .windows import DRAWS, WINDOWS

SHIPPED = Path(__file__).with_name("weights")
NETWORKS = 4  # they share the paths, and each has learned without a quarter of the data sets
_networks = [list(range(NETWORKS))]
_folders = [SHIPPED]  # each file is read from the last of these that has it


@dataclass(frozen=True)
class Ensemble:
    """A few networks for one step length. Every array's first axis is the network."""

    weights: dict[str, Floats32]
    noise_tables: tuple[Floats32, ...]
    """[network, draw, input] and [network, draw, step]. They are fixed, so that answers repeat."""

    @cached_property
    def weights_by_row(self) -> dict[str, Floats32]:
        """The same arrays, with an axis for the rows after that of the networks."""
        return {name: each[:, None] for name, each in self.weights.items()}

    def noise(self, block: int, versions: int) -> Iterator[Floats32]:
        """Yield one block of DRAWS from each table, as [version, network, draw, ...]."""
        for table in self.noise_tables:
            count, _, width = table.shape
            draws = table[:, block * DRAWS // count : (block + 1) * DRAWS // count]
            yield draws.reshape(count, versions, -1, width).swapaxes(0, 1)


@cache
def ensemble(step: Step) -> Ensemble:
    arrays = _read_arrays(f"{step}.npz")
    noise = arrays.pop("noise_table")
    # A bias gains an axis for the draws.
    weights = {name: each if each.ndim == 3 else each[:, None] for name, each in arrays.items()}
    return Ensemble(weights, (noise[..., :NOISE_INPUTS].copy(), noise[..., NOISE_INPUTS:].copy()))


@cache
def signal_weights() -> dict[str, Floats32]:
    """Each array gains an axis for the versions of a history, and a bias one for the signals."""
    arrays = _read_arrays("signals.npz").items()
    return {name: each[:, None] if each.ndim == 3 else each[:, None, None] for name, each in arrays}


@cache
def calibration(name: str) -> dict[str, Any]:
    """Return the constants that `training.calibration` derived and stored with the weights."""
    return dict(json.loads(_path_of(f"{name}.json").read_text(encoding="utf-8")))


def load_all() -> None:
    for step in WINDOWS:
        ensemble(step)
    signal_weights()


@contextmanager
def weights_from(folder: Path) -> Iterator[None]:
    """Use another fit in this process. For a file that it lacks, the one in use so far stays."""
    with _pushed(_folders, folder):
        yield


@contextmanager
def only_network(number: int) -> Iterator[None]:
    """Let one network draw all paths, so that it can be scored on the sets that it has not seen."""
    with _pushed(_networks, [number] * NETWORKS):
        yield


@contextmanager
def _pushed(stack: list[Any], item: object) -> Iterator[None]:
    stack.append(item)
    _forget()
    try:
        yield
    finally:
        stack.pop()
        _forget()


def _forget() -> None:
    for reader in (ensemble, signal_weights, calibration):
        reader.cache_clear()


def _read_arrays(name: str) -> dict[str, Floats32]:
    with np.load(_path_of(name), allow_pickle=False) as stored:
        return {
            key: (values if key == "noise_table" else values[_networks[-1]]).astype(np.float32)
            for key, values in stored.items()
        }


def _path_of(name: str) -> Path:
    found = (folder / name for folder in reversed(_folders) if (folder / name).is_file())
    return next(found, SHIPPED / name)
