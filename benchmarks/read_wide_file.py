"""Time and peak memory of reading a file with a row for each place and a column for each day.

    python benchmarks/read_wide_file.py

The peer is Python's csv module turning the same cells into floats, which is the least that any
reader has to do. Each measurement runs in a fresh process, so that its peak memory is its own.
"""

import argparse
import csv
import io
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from service.core.limits import MEGABYTE, Limits
from service.read import FileOptions, read_file

Reader = Callable[[bytes], int]


def write_wide_file(path: Path, places: int, days: int) -> None:
    """Running totals, laid out as Johns Hopkins University published them."""
    rng = np.random.default_rng(0)
    dates = (date(2020, 1, 22) + timedelta(days=offset) for offset in range(days))
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        headings = [f"{day.month}/{day.day}/{day:%y}" for day in dates]
        writer.writerow(["Province/State", "Country/Region", "Lat", "Long", *headings])
        for place in range(places):
            totals = rng.poisson(rng.uniform(1, 500), days).cumsum().tolist()
            writer.writerow(["", f"Place {place}", 12.5, -3.25, *totals])


def with_inflexion(content: bytes) -> int:
    return len(read_file(content, FileOptions(), Limits())["locations"])


def with_csv_module(content: bytes) -> int:
    rows = csv.reader(io.StringIO(content.decode()))
    next(rows)
    return len({row[1]: [float(cell) for cell in row[4:]] for row in rows})


def measure(reader: Reader, path: Path) -> tuple[int, float, float]:
    """Places read, seconds, and the whole process's peak memory in MB."""
    content = path.read_bytes()
    started = time.perf_counter()
    places = reader(content)
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return places, seconds, peak * (1 if sys.platform == "darwin" else 1024) / MEGABYTE


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the reading of a wide file.")
    parser.add_argument("--places", type=int, default=3300)
    parser.add_argument("--days", type=int, default=1100)
    parser.add_argument("--repeats", type=int, default=3, help="the fastest run is shown")
    arguments = parser.parse_args()

    print(f"{'reader':<12}{'places':>8}{'days':>7}{'file MB':>9}{'seconds':>9}{'peak MB':>9}")
    context = multiprocessing.get_context("spawn")
    with TemporaryDirectory() as folder, context.Pool(1, maxtasksperchild=1) as pool:
        path = Path(folder) / "wide.csv"
        for places in (arguments.places // 10, arguments.places):
            write_wide_file(path, places, arguments.days)
            size = path.stat().st_size / MEGABYTE
            for name, reader in (("inflexion", with_inflexion), ("csv module", with_csv_module)):
                runs = [pool.apply(measure, (reader, path)) for _ in range(arguments.repeats)]
                read, seconds, peak = min(runs)
                print(
                    f"{name:<12}{read:>8}{arguments.days:>7}{size:>9.1f}{seconds:>9.2f}{peak:>9.0f}"
                )


if __name__ == "__main__":
    main()
