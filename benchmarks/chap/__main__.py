"""The real `chap eval` of deploy/chap on two sets of dengue, beside two naive models.

python -m benchmarks.chap DATA [--chap PROGRAM] [--models inflexion]
"""

import argparse
import csv
import gzip
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from service.core.calendar import Calendar, Step
from tools.markdown import print_table

from . import naive

_ADAPTER = Path(__file__).parents[2] / "deploy" / "chap"
_MODELS = ["inflexion", *naive.MODELS]
_SPLITS = 12
_METRICS = {"crps": "CRPS", "mae": "Mean error", "coverage_10_90": "80% intervals hold"}
_ENVIRONMENT = {
    # MLproject's `python` has to be this one, which has Inflexion.
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "DO_NOT_TRACK": "true",
}


@dataclass(frozen=True)
class Trial:
    name: str
    step: Step
    horizon: int
    stride: int
    """The steps between origins. It does not divide a year, so they fall in every season."""


_TRIALS = (Trial("dengue_colombia", "week", 4, 8), Trial("dengue_vietnam", "month", 3, 5))


def write_data(source: Path, step: Step, target: Path) -> None:
    """Write CHAP's layout: a row for every place and period, empty if there was no report."""
    with gzip.open(source, "rt", encoding="utf-8") as file:
        cases = {
            (row["location"], date.fromisoformat(row["date"])): row["value"]
            for row in csv.DictReader(file)
        }
    places, days = (sorted(set(column)) for column in zip(*cases, strict=True))
    calendar = Calendar(days[0], step)
    periods = [calendar.date_at(index) for index in range(calendar.index_of(days[-1]) + 1)]
    with target.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["time_period", "location", "disease_cases"])
        for place in places:
            writer.writerows([_label(day, step), place, cases.get((place, day))] for day in periods)


def _label(first_day: date, step: Step) -> str:
    return f"{first_day:%Y-%m}" if step == "month" else f"{first_day + timedelta(days=3):%G-W%V}"


def write_model(name: str, folder: Path) -> None:
    shutil.copytree(_ADAPTER, folder)
    if name in naive.MODELS:
        shutil.copy(naive.__file__, folder)
        project = (folder / "MLproject").read_text().replace("name: inflexion", f"name: {name}")
        (folder / "MLproject").write_text(project.replace("adapter.py", f"naive.py {name}"))


def evaluate(
    chap: str, data: Path, trial: Trial, names: list[str], folder: Path
) -> Iterator[list[object]]:
    def run(*arguments: object) -> None:
        command, environment = [chap, *map(str, arguments)], os.environ | _ENVIRONMENT
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stdout + done.stderr)

    write_data(data / "diseases" / f"{trial.name}.csv.gz", trial.step, folder / "data.csv")
    for name in names:
        write_model(name, folder / name)
        run(
            *("eval", "--model-name", folder / name, "--dataset-csv", "data.csv"),
            *("--output-file", f"{name}.nc", "--backtest-params.n-splits", _SPLITS),
            *("--backtest-params.n-periods", trial.horizon),
            *("--backtest-params.stride", trial.stride),
        )
    run("export-metrics", *(f"--input-files={name}.nc" for name in names), "--output-file=all.csv")
    with (folder / "all.csv").open(encoding="utf-8") as file:
        for name, row in zip(names, csv.DictReader(file), strict=True):
            crps, error, held = (float(row[metric]) for metric in _METRICS)
            yield [trial.name, name, f"{crps:.1f}", f"{error:.1f}", f"{held:.0%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of surveillance data")
    parser.add_argument("--chap", default="chap", help="the program of the package chap-core")
    parser.add_argument("--models", nargs="+", choices=_MODELS, default=_MODELS)
    arguments = parser.parse_args()
    if not (chap := shutil.which(arguments.chap)):
        parser.error("chap was not found. docs/chap.md says how to install it.")
    chap = str(Path(chap).absolute())
    rows: list[list[object]] = []
    for trial in _TRIALS:
        with tempfile.TemporaryDirectory() as folder:
            rows += evaluate(chap, arguments.data, trial, arguments.models, Path(folder))
    print_table(["Data", "Model", *_METRICS.values()], rows)


if __name__ == "__main__":
    main()
