"""Time a batch's alerts and forecasts beside R's Farrington: python -m benchmarks.alerts

It needs Debian's r-cran-surveillance. Each series has ten years of weeks. R judges only the last
week and makes no forecast. R uses one core, and the server all of them, so the table compares
both the time that a user waits and the CPU time.
"""

import argparse
import subprocess
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np
import orjson

from benchmarks.batch import send_batch
from tests.support.servers import running_server
from tools.markdown import print_table

Series = dict[str, Any]
_WEEKS, _DISEASES = 522, 10
_SERIES_IN_R = 30
_WARM_UP = 200  # So many series start the other processes. R's start is not timed either.
_WATCH_SECONDS = 0.25


def weekly_round(count: int) -> list[Series]:
    """Return seasonal diseases in many places, with seasons that differ in height and date."""
    rng, weeks = np.random.default_rng(0), np.arange(_WEEKS)
    found = []
    for index in range(count):
        disease = index % _DISEASES
        tops = 5 * disease + 52.18 * np.arange(-1, 11) + rng.normal(0, 2, 12)
        waves = np.exp(-0.5 * ((weeks[:, None] - tops) / (4 + disease / 2)) ** 2)
        expected = 10 ** rng.uniform(0, 2) * (1 + 10 * waves @ rng.lognormal(0, 0.4, 12))
        found.append(
            {
                "group": f"Disease {disease}",
                "location": f"District {index // _DISEASES}",
                "start": "2015-01-05",
                "step": "week",
                "new_cases": rng.poisson(expected * rng.lognormal(0, 0.15, _WEEKS)).tolist(),
            }
        )
    return found


@contextmanager
def farrington_in_r() -> Iterator[Callable[[Series], tuple[float, float]]]:
    """Yield a function that gives R's CPU seconds for a series, and its bound or NaN."""
    command = ["Rscript", str(Path(__file__).with_name("farrington.R"))]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as r:

        def judge(series: Series) -> tuple[float, float]:
            assert r.stdin is not None
            assert r.stdout is not None
            print(series["start"], *series["new_cases"], file=r.stdin, flush=True)
            seconds, bound = r.stdout.readline().replace("NA", "nan").split()
            return float(seconds), float(bound)

        yield judge


def run_batch(workload: list[Series]) -> tuple[float, float, float]:
    """Return a new server's seconds and CPU seconds for the batch, and the memory it gained."""

    def body(series: list[Series]) -> bytes:
        options = {"alerts": True, "together": True, "detail": "brief"}
        return orjson.dumps({"locations": series, **options})

    with running_server() as server, ThreadPoolExecutor(1) as thread:
        send_batch(server.url, body(workload[:_WARM_UP]))
        cpu_before = server.cpu_seconds()
        idle = peak = server.resident_megabytes()
        batch = thread.submit(send_batch, server.url, body(workload))
        while not batch.done():
            peak = max(peak, server.resident_megabytes())
            time.sleep(_WATCH_SECONDS)
        forecasts, seconds = batch.result()
        if forecasts != len(workload):
            raise SystemExit(f"{len(workload):,} series gave only {forecasts:,} forecasts.")
        time.sleep(_WATCH_SECONDS)  # The time of the batch's processes is booked when they end.
        return seconds, server.cpu_seconds() - cpu_before, peak - idle


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, nargs="+", default=[500, 5000])
    rows = []
    with farrington_in_r() as judge:
        for count in parser.parse_args().series:
            workload = weekly_round(count)
            judge(workload[0])
            # R runs before and after, so that whatever else the machine does slows both alike.
            in_r = [judge(series)[0] for series in workload[:_SERIES_IN_R]]
            seconds, cpu_seconds, megabytes = run_batch(workload)
            in_r += [judge(series)[0] for series in workload[-_SERIES_IN_R:]]
            ours, cpu = 1000 * seconds / count, 1000 * cpu_seconds / count
            theirs = 1000 * mean(in_r)
            rows.append([count, theirs, ours, theirs / ours, cpu, theirs / cpu, megabytes])
    times = ["R, ms", "Ours, ms", "Times as fast", "Ours, CPU ms", "Times as fast by CPU"]
    print_table(["Series", *times, "Memory gained, MB"], rows)


if __name__ == "__main__":
    main()
