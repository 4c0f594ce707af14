"""Time a large brief batch with its sums, on one core and on all, and watch memory and /healthz.

python -m benchmarks.batch [--series 5000] [--groups 10] [--repeats 3]
"""

import argparse
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import httpx
import numpy as np
import orjson

from service.settings import usable_cores
from tests.support.servers import Server, running_server
from tests.support.workload import districts

_SETTLE_SECONDS = 0.2  # The batch's processes need this long to end, and to have their time booked.
_WATCH_SECONDS = 0.05
_WATCHES_PER_MEMORY = 5  # Walking the process tree takes time from the cores being measured.


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    peak_megabytes: float
    health_ms: list[float]


def send_batch(url: str, body: bytes) -> tuple[int, float]:
    """Return the number of forecasts that came back, and the seconds that they took."""
    began, lines, failures = time.perf_counter(), 0, 0
    headers = {"Accept": "application/x-ndjson", "Accept-Encoding": "identity"}
    with httpx.stream(
        "POST", f"{url}/v1/batch", content=body, headers=headers, timeout=300, trust_env=False
    ) as response:
        for piece in response.raise_for_status().iter_raw():
            lines += piece.count(b"\n")
            failures += piece.count(b'"error":')
    return lines - failures, time.perf_counter() - began


def watched_batch(server: Server, count: int, groups: int) -> Run:
    """Each group is summed over its places, and each place over its groups."""
    places = count // groups
    series = [
        each | {"location": f"District {index % places}", "group": f"Disease {index // places}"}
        for index, each in enumerate(districts(places * groups))
    ]
    sums = {"sum_as": "All", "combine_as": "Any"}
    body = orjson.dumps({"locations": series, "detail": "brief", **sums})
    peak, health_ms, cpu_before = 0.0, list[float](), server.cpu_seconds()
    with ThreadPoolExecutor(1) as thread, httpx.Client(trust_env=False) as client:
        batch = thread.submit(send_batch, server.url, body)
        while not batch.done():
            if len(health_ms) % _WATCHES_PER_MEMORY == 0:
                peak = max(peak, server.resident_megabytes())
            waited = client.get(f"{server.url}/healthz").raise_for_status().elapsed
            health_ms.append(1000 * waited.total_seconds())
            time.sleep(_WATCH_SECONDS)
    forecasts, seconds = batch.result()
    if forecasts != (places + 1) * (groups + 1):
        raise SystemExit(f"{count:,} series and their sums gave only {forecasts:,} forecasts.")
    time.sleep(_SETTLE_SECONDS)
    return Run(seconds, server.cpu_seconds() - cpu_before, peak, health_ms)


def report(title: str, count: int, runs: list[Run]) -> float:
    """Print a row of the table, and return the median seconds."""
    seconds = float(np.median([run.seconds for run in runs]))
    health_ms = [ms for run in runs for ms in run.health_ms]
    print(
        f"| {title} | {count:,} | {seconds:.2f} | {count / seconds:.0f} "
        f"| {np.median([run.cpu_seconds for run in runs]):.2f} "
        f"| {max(run.peak_megabytes for run in runs):.0f} "
        f"| {np.median(health_ms):.1f} | {max(health_ms):.0f} |"
    )
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=5000)
    parser.add_argument("--groups", type=int, default=10)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    count, tenth, cores = arguments.series, arguments.series // 10, usable_cores()

    watch = partial(watched_batch, groups=arguments.groups)
    began = time.perf_counter()
    with running_server(batch_processes=1) as one:
        started, idle = time.perf_counter() - began, one.resident_megabytes()
        with running_server(batch_processes=cores) as every:
            first, least = watch(every, count), watch(one, tenth)
            # They take turns, so that any other load on the machine slows each alike.
            rounds = [
                (watch(one, count), watch(every, count), watch(one, tenth))
                for _ in range(arguments.repeats)
            ]
            resting = [process.memory_info().rss / 2**20 for process in every.processes()]

    on_one, on_every, smaller = map(list, zip(*rounds, strict=True))
    print("| Batch | Series | Seconds | Series/s | CPU s | Peak MB | /healthz ms | Slowest |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: |")
    # A process keeps the memory that it once had, so only the first small batch shows its own.
    smaller = [replace(run, peak_megabytes=least.peak_megabytes) for run in smaller]
    small = report("1 core", tenth, smaller)
    alone = report("1 core", count, on_one)
    cold = report(f"{cores} cores, a server's first batch", count, [first])
    warm = report(f"{cores} cores", count, on_every)
    print(
        f"\n{cores} cores: {alone / warm:.2f} times one core's rate ({alone / cold:.2f} at first)."
    )
    print(f"Ten times the series: {alone / small:.1f} times the time.")
    print(f"A worker starts in {started:.2f} s and idles at {idle:.0f} MB.")
    print(f"After batches it rests at {resting[0]:.0f} MB, and its pool at {sum(resting[1:]):.0f}.")


if __name__ == "__main__":
    main()
