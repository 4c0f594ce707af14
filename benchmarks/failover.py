"""Send forecasts from wrk through nginx to two replicas, and kill one of them midway.

python -m benchmarks.failover [--seconds 60] [--connections 8]
"""

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

from tests.support.proxy import running_proxy
from tests.support.servers import Server, running_server
from tests.support.workload import districts

_SERIES = 2000
_SAMPLES = 12
_UNLIMITED_RATE = 100_000  # All of this load comes from one address.
_SCRIPT = """
local requests, sent = {}, 0

function init(arguments)
  for line in io.lines(arguments[1]) do
    local path, content = line:match("^(%S+) ?(.*)$")
    local is_get = content == ""
    requests[#requests + 1] = is_get and wrk.format("GET", path)
      or wrk.format("POST", path, nil, content)
  end
end

function request()
  sent = sent + 1
  return requests[sent % #requests + 1]
end

function done(summary, latency)
  local e = summary.errors
  print(summary.requests, e.connect + e.read + e.write + e.status + e.timeout,
        summary.duration, latency:percentile(50), latency:percentile(99), latency.max)
end
"""


def call_for(number: int, series: dict[str, Any]) -> str:
    """Return a path and any body: in turn a POST, a GET, and a POST with more options."""
    if number % 3 == 1:
        counts = ",".join(map(str, series["new_cases"]))
        return f"/v1/forecast?start={series['start']}&step=day&new_cases={counts}"
    options = {"capacity": 500, "samples": 20, "detail": "brief"} if number % 3 else {}
    return f"/v1/forecast {json.dumps({'series': series, **options})}"


def start_wrk(url: str, folder: Path, seconds: int, connections: int) -> subprocess.Popen[str]:
    script, bodies = folder / "forecasts.lua", folder / "calls.txt"
    script.write_text(_SCRIPT)
    bodies.write_text("\n".join(call_for(*each) for each in enumerate(districts(_SERIES))))
    options = ["-t1", f"-c{connections}", f"-d{seconds}s", "--timeout=10s", f"--script={script}"]
    command = ["wrk", *options, f"{url}/v1/forecast", "--", str(bodies)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def watch_and_kill(proxy: Server, survivor: Server, victim: Server, seconds: int) -> None:
    print("| Second | Surviving replica, MB | Killed replica, MB | nginx, MB |")
    print("| ---: | ---: | ---: | ---: |")
    began = time.monotonic()
    for sample in range(1, _SAMPLES + 1):
        second = sample * seconds / _SAMPLES
        time.sleep(max(began + second - time.monotonic(), 0))
        cells = [
            f"{server.resident_megabytes():.1f}" if server.process.poll() is None else "killed"
            for server in (survivor, victim, proxy)
        ]
        print(f"| {second:.0f} | {' | '.join(cells)} |")
        if sample == _SAMPLES // 2:
            victim.process.kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--connections", type=int, default=8)
    arguments = parser.parse_args()

    with (
        tempfile.TemporaryDirectory() as folder,
        running_server() as survivor,
        running_server() as victim,
        running_proxy([survivor, victim], rate=_UNLIMITED_RATE) as proxy,
        start_wrk(proxy.url, Path(folder), arguments.seconds, arguments.connections) as wrk,
    ):
        watch_and_kill(proxy, survivor, victim, arguments.seconds)
        totals = wrk.communicate()[0].splitlines()[-1]
        retried = proxy.log.read_text().count('502, 200"')

    requests, failed, *microseconds = map(int, totals.split())
    duration_ms, median_ms, p99_ms, slowest_ms = (value / 1000 for value in microseconds)
    print(f"\n{requests:,} requests, {failed} failed, {retried:,} sent again to the other replica.")
    print(
        f"{1000 * requests / duration_ms:.0f} a second on {arguments.connections} connections: "
        f"median {median_ms:.0f} ms, p99 {p99_ms:.0f} ms, slowest {slowest_ms:.0f} ms."
    )
    raise SystemExit(1 if failed or not requests else 0)


if __name__ == "__main__":
    main()
