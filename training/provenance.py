"""Record where each set of weights came from: the code, the recipe, the inputs and the data."""

import json
import platform
import subprocess
import zlib
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from service.core.calendar import Step
from service.core.signals import SIGNAL_PERIODS
from service.engine.features import feature_blocks
from service.engine.history import History
from service.engine.signal_features import kind_features, signal_feature_blocks
from service.engine.windows import WINDOWS
from service.version import __version__
from training.datasets import DataSet

_FILE = "provenance.json"


def read(folder: Path) -> dict[str, Any]:
    path = folder / _FILE
    return dict(json.loads(path.read_text(encoding="utf-8"))) if path.is_file() else {}


def write(folder: Path, part: str, about: dict[str, Any]) -> None:
    text = json.dumps(read(folder) | {part: about}, indent=1)
    (folder / _FILE).write_text(text + "\n", encoding="utf-8")


def code_version() -> dict[str, Any]:
    """Return the commit, marked if the code differs from it, and the libraries' versions."""
    code = ("--", "*.py")
    commit, changes = _git("rev-parse", "HEAD"), _git("status", "--porcelain", *code)
    libraries = {name: version(name) for name in ("numpy", "scipy", "torch")}
    return {
        "commit": commit + ("-changed" if changes else "") if commit else None,
        "versions": {"inflexion": __version__, "python": platform.python_version()} | libraries,
    }


def describe(
    sets: list[DataSet], seed: int, recipe: dict[str, Any], inputs: dict[str, int]
) -> dict[str, Any]:
    checksums = {each.name: _checksum(each) for each in sets}
    return {"seed": seed, "recipe": recipe, "features": inputs, "sets": checksums}


def features(step: Step) -> dict[str, int]:
    """Return the name of each block of a network's inputs, in order, with its width."""
    history = History(np.ones(WINDOWS[step].recent), np.zeros(WINDOWS[step].recent, bool), False)
    blocks, _ = feature_blocks([history], WINDOWS[step])
    return {name: block.shape[1] for name, block in blocks.items()}


def signal_features() -> dict[str, int]:
    changes, single = np.zeros((1, SIGNAL_PERIODS), np.float32), np.zeros(1, np.float32)
    blocks = signal_feature_blocks(changes, changes, changes[:, :2], single, single)
    kinds = kind_features(None, None, "day", is_level=False)
    return {name: block.shape[1] for name, block in blocks.items()} | {"kinds": len(kinds)}


def _checksum(found: DataSet) -> str:
    values = np.nan_to_num([found.values, *found.signals.values()], nan=-1)
    return f"{zlib.crc32(values.tobytes()):08x}"


def _git(*arguments: str) -> str:
    """Outside a checkout, or without git, the answer is empty."""
    try:
        command = ["git", "-C", str(Path(__file__).parents[1]), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()
    except OSError:
        return ""
