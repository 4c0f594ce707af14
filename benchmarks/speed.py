"""Time the service over HTTP beside its peers in process: python -m benchmarks.speed

It needs Debian's r-cran-epiestim. AutoETS and Chronos-2 are timed too if they are installed. Every
call has a series of its own, and the contenders take turns, so that whatever else the machine is
doing slows them alike.
"""

import argparse
import subprocess
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import date, timedelta
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from typing import Any

import httpx
import numpy as np
import orjson

from benchmarks.batch import send_batch
from tests.support.servers import free_port, running, running_server
from tests.support.workload import districts
from tools.markdown import print_table
from training.scores import peer

Timer = Callable[[dict[str, Any]], float]
_CALLS, _CALLS_A_TURN = 220, 20  # The first turn only warms up.
_BATCH, _BATCHES = 3000, 4  # So does the first batch, and the first briefing.
_BRIEFING_PLACES, _BRIEFINGS = 200, 6
_SIGNALS = {"wastewater": (7, 900), "cases": (5, 20), "ed_visits": (2, 4), "beds": (-4, 7)}
_LENGTHS = (120, 1200, 12_000)
_OPTIONS = {"generation_interval": "covid19"}


def time_route(client: httpx.Client, route: str, series: dict[str, Any]) -> float:
    began = time.perf_counter()
    client.post(route, json={"series": series, **_OPTIONS}).raise_for_status()
    return time.perf_counter() - began


def time_with_signals(time_forecast: Timer, series: dict[str, Any]) -> float:
    """Each signal is the series itself, some days earlier or later and at another size."""
    counts = np.array(series["new_cases"])
    signals = {
        name: (size * counts.take(np.arange(len(counts)) + lead, mode="clip")).tolist()
        for name, (lead, size) in _SIGNALS.items()
    }
    return time_forecast(series | {"label": "admissions", "signals": signals})


def time_auto_ets(series: dict[str, Any]) -> float:
    from statsforecast.models import AutoETS

    counts = np.array(series["new_cases"], dtype=float)
    began = time.perf_counter()
    AutoETS(season_length=7).forecast(counts, h=28, level=[50, 80, 95])
    return time.perf_counter() - began


def time_chronos(series: dict[str, Any]) -> float:
    counts = np.array([series["new_cases"]], dtype=float)
    began = time.perf_counter()
    peer.quantiles(counts, 28)
    return time.perf_counter() - began


@contextmanager
def epiestim() -> Iterator[Timer]:
    command = ["Rscript", str(Path(__file__).with_name("epiestim.R"))]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as r:

        def time_in_r(series: dict[str, Any]) -> float:
            assert r.stdin is not None
            assert r.stdout is not None
            print(*series["new_cases"], file=r.stdin, flush=True)
            return float(r.stdout.readline())

        yield time_in_r


def median_milliseconds(
    timers: dict[str, Timer], workload: list[dict[str, Any]]
) -> dict[str, float]:
    seconds: defaultdict[str, list[float]] = defaultdict(list)
    for first in range(0, len(workload), _CALLS_A_TURN):
        for name, timer in timers.items():
            seconds[name] += map(timer, workload[first : first + _CALLS_A_TURN])
    return {name: 1000 * median(times[_CALLS_A_TURN:]) for name, times in seconds.items()}


def print_batch(urls: dict[str, str], time_epiestim: Timer) -> None:
    """EpiEstim is timed beside each batch, since a batch is too long to take turns."""
    workload = districts(_BATCH)
    body = orjson.dumps({"locations": workload, "detail": "brief", "together": True, **_OPTIONS})

    def milliseconds_and_ratio(url: str) -> tuple[float, float]:
        each = send_batch(url, body)[1] / _BATCH
        return 1000 * each, median(map(time_epiestim, workload[: 2 * _CALLS_A_TURN])) / each

    rounds = [list(map(milliseconds_and_ratio, urls.values())) for _ in range(_BATCHES)][1:]
    print_table(
        [f"Each of {_BATCH:,} in a brief batch", "Median, ms", "Times as fast as EpiEstim"],
        ([name, *row] for name, row in zip(urls, np.median(rounds, axis=0).tolist(), strict=True)),
    )


def print_briefing(urls: dict[str, str]) -> None:
    """Time a file of many places to the briefing with their sum, on each server in turn."""
    rows = (
        f"{place['location']},{date.fromisoformat(place['start']) + timedelta(index)},{cases}\n"
        for place in districts(_BRIEFING_PLACES)
        for index, cases in enumerate(place["new_cases"])
    )
    file = "location,date,new_cases\n" + "".join(rows)

    def seconds(url: str) -> float:
        route = f"{url}/v1/batch?format=html&sum_as=All"
        response = httpx.post(route, content=file, timeout=120, trust_env=False)
        return response.raise_for_status().elapsed.total_seconds()

    rounds = [list(map(seconds, urls.values())) for _ in range(_BRIEFINGS)][1:]
    print_table(
        [f"A CSV of {_BRIEFING_PLACES} places to a briefing", "Median, s"],
        zip(urls, np.median(rounds, axis=0).tolist(), strict=True),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=Path, help="another version's `inflexion` command")
    other = parser.parse_args().beside
    with ExitStack() as stack:

        def route_on(url: str, route: str) -> Timer:
            client = stack.enter_context(httpx.Client(base_url=url, trust_env=False))
            return partial(time_route, client, route)

        url = stack.enter_context(running_server()).url
        routes = ("/v1/forecast", "/v1/forecast?detail=brief", "/v1/rt")
        ours = {route: route_on(url, route) for route in routes}
        timers, urls = dict(ours), {"This version": url}
        timers["/v1/forecast with four signals"] = partial(time_with_signals, ours[routes[0]])
        if other:
            port = free_port()
            beside = stack.enter_context(running([other, "serve", f"--port={port}"], port)).url
            timers |= {f"The other version's {route}": route_on(beside, route) for route in routes}
            urls["The other version"] = beside
        time_epiestim = stack.enter_context(epiestim())
        peers = {"EpiEstim": time_epiestim}
        peers |= {"AutoETS": time_auto_ets} if find_spec("statsforecast") else {}
        peers |= {"Chronos-2": time_chronos} if find_spec("chronos") else {}
        times = median_milliseconds(timers | peers, districts(_CALLS))
        print_table(
            ["Call", "Median, ms", *(f"Times as fast as {name}" for name in peers)],
            ([call, ms, *(times[name] / ms for name in peers)] for call, ms in times.items()),
        )
        print_batch(urls, time_epiestim)
        print_briefing(urls)
        by_length = {days: median_milliseconds(ours, districts(60, days)) for days in _LENGTHS}
        print_table(
            ["Days", *(f"{route}, ms" for route in ours)],
            ([days, *found.values()] for days, found in by_length.items()),
        )


if __name__ == "__main__":
    main()
