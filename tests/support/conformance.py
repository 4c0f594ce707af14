"""Schemathesis on our own schema: no 500, and no response that departs from it.

python -m tests.support.conformance [--examples 500] [--seed 1]
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

import httpx
from prometheus_client.parser import text_string_to_metric_families

from tests.support.servers import running_server
from tools.markdown import print_table

# The service takes boxed scalars and quoted numbers, which the schema does not allow; and it
# refuses much that a schema cannot, such as lists of different lengths.
_CHECKS_LEFT_OUT = "negative_data_rejection,positive_data_acceptance"
_ENVIRONMENT = {
    "SCHEMATHESIS_HOOKS": "tests.support.schemathesis_hooks",
    "PYTHONPATH": str(Path(__file__).parents[2]),
    "NO_PROXY": "127.0.0.1",
}


@dataclass(frozen=True)
class Outcome:
    passed: bool
    report: str
    statuses: dict[str, Counter[int]]
    """For each route that computes, this counts the answers with each status."""


def run(*, examples: int, seed: int, phases: str = "coverage,fuzzing") -> Outcome:
    """`coverage` tries each bound in the schema, and `fuzzing` makes `examples` for each route."""
    with running_server() as server, tempfile.TemporaryDirectory() as folder:
        command = [
            *(sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"),
            *("--checks=all", f"--exclude-checks={_CHECKS_LEFT_OUT}", f"--phases={phases}"),
            *(f"--max-examples={examples}", f"--seed={seed}", "--generation-database=none"),
            *("--suppress-health-check=all", "--request-timeout=60", "--no-color"),
        ]
        done = subprocess.run(
            command, cwd=folder, env=os.environ | _ENVIRONMENT, capture_output=True, text=True
        )
        metrics = httpx.get(f"{server.url}/metrics", trust_env=False).text
        bugs = [line for line in server.log.read_text().splitlines() if '"failure"' in line]
    report = "\n".join([done.stdout, done.stderr, *bugs[:10]])
    # A bug with one series of a batch shows only in the log, since the batch still gets a 200.
    return Outcome(done.returncode == 0 and not bugs, report, _statuses(metrics))


def _statuses(metrics: str) -> dict[str, Counter[int]]:
    found: dict[str, Counter[int]] = defaultdict(Counter)
    for family in text_string_to_metric_families(metrics):
        for name, labels, value, *_ in family.samples:
            if name != "inflexion_requests_total" or labels["status"] == "405":
                continue
            route = f"{labels['method']} {labels['route']}"
            if route.startswith(("POST", "GET /v1/forecast")):
                found[route][int(labels["status"])] += int(value)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--examples", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    outcome = run(**vars(parser.parse_args()))
    print(outcome.report)
    print_table(
        ["Route", "Requests", "Answered with 200"],
        (
            [route, counts.total(), f"{counts[200] / counts.total():.0%}"]
            for route, counts in outcome.statuses.items()
        ),
    )
    raise SystemExit(0 if outcome.passed else 1)


if __name__ == "__main__":
    main()
