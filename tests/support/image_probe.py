"""This runs inside the image. It starts the server as the image would, and gets forecasts.

Its arguments are the image's command and health check, as JSON, and their port.
"""

import importlib.util
import json
import os
import subprocess
import sys
import time
from http.client import HTTPConnection
from pathlib import Path

start, health = map(json.loads, sys.argv[1:3])
assert (os.getuid(), os.getgid()) == (10001, 10001), "not the image's own user"
assert os.statvfs("/").f_flag & os.ST_RDONLY, "the root can be written"
assert "CapEff:\t0000000000000000" in Path("/proc/self/status").read_text(), "has capabilities"
assert not any(map(importlib.util.find_spec, ["torch", "chronos", "training"])), "can train"

with subprocess.Popen(start, stderr=subprocess.DEVNULL) as server:
    try:
        deadline = time.monotonic() + 120
        while subprocess.run(health, capture_output=True).returncode:
            assert server.poll() is None, "the server stopped"
            assert time.monotonic() < deadline, "it never became healthy"
            time.sleep(0.5)
        connection = HTTPConnection("127.0.0.1", int(sys.argv[3]))
        for step in ("day", "week", "month"):  # Each has weights of its own.
            series = {"start": "2024-01-01", "step": step, "new_cases": list(range(20, 140, 5))}
            connection.request("POST", "/v1/forecast", json.dumps({"series": series}))
            answer = json.load(connection.getresponse())
            assert "forecast" in answer, answer
            print(f"By {step}: {answer['summary']}")
        # A briefing needs the templates, and its alerts need the stored calibration.
        connection.request("POST", "/v1/forecast?format=html", json.dumps({"series": series}))
        briefing = connection.getresponse()
        assert (briefing.status, b"<svg" in briefing.read()) == (200, True), "no briefing"
    finally:
        server.terminate()
assert server.returncode == 0, "SIGTERM did not end it cleanly"
size = sum(path.lstat().st_size for path in Path(sys.prefix).rglob("*"))
print(f"It ran read-only as user {os.getuid()}. Inflexion and its packages: {size / 2**20:.0f} MB.")
