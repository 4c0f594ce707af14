"""The fitted networks, as files of plain arrays."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Floats32
from ..core.calendar import Step
from .network import NOISE_INPUTS
from .windows import DRAWS, WINDOWS

SHIPPED = Path(__file__).with_name("weights")
_folder = SHIPPED


@dataclass(frozen=True)
class Ensemble:
    """A few networks for one step length. Every array's first axis is the network."""

    weights: dict[str, Floats32]
    noise_tables: tuple[Floats32, ...]
    """[network, draw, input] and [network, draw, step]. They are fixed, so that answers repeat."""

    def noise(self, block: int, versions: int) -> Iterator[Floats32]:
        """One block of DRAWS from each table, shared among the versions of a history."""
        for table in self.noise_tables:
            count, _, width = table.shape
            draws = table[:, block * DRAWS // count : (block + 1) * DRAWS // count]
            yield draws.reshape(count, versions, -1, width)


def ensemble(step: Step) -> Ensemble:
    return _read(_folder, step)


def calibration(name: str) -> dict[str, Any]:
    """Return the constants that `training.calibration` derived and stored with the weights."""
    return _read_constants(_folder, name)


def load_all() -> None:
    for step in WINDOWS:
        ensemble(step)


@contextmanager
def weights_from(folder: Path) -> Iterator[None]:
    """For scoring another fit in this process."""
    global _folder
    before, _folder = _folder, folder
    try:
        yield
    finally:
        _folder = before


@cache
def _read(folder: Path, step: Step) -> Ensemble:
    with np.load(folder / f"{step}.npz", allow_pickle=False) as stored:
        arrays = {name: values.astype(np.float32) for name, values in stored.items()}
    noise = arrays.pop("noise_table")
    # Each gains an axis for the versions of a history, and a bias one for the draws too.
    weights = {
        name: values[:, None] if values.ndim == 3 else values[:, None, None]
        for name, values in arrays.items()
    }
    return Ensemble(weights, (noise[..., :NOISE_INPUTS].copy(), noise[..., NOISE_INPUTS:].copy()))


@cache
def _read_constants(folder: Path, name: str) -> dict[str, Any]:
    """A fit that has not been calibrated yet uses the shipped constants."""
    path = folder / f"{name}.json"
    path = path if path.is_file() else SHIPPED / path.name
    return dict(json.loads(path.read_text(encoding="utf-8")))
