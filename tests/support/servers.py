"""Start a real server on loopback, for benchmarks and tests."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import httpx
import psutil

_START_SECONDS = 300  # `make run` has to install first.
_STOP_SECONDS = 20


@dataclass(frozen=True)
class Server:
    port: int
    process: subprocess.Popen[bytes]
    log: Path

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    def processes(self) -> list[psutil.Process]:
        """Return the server's first process, and all that descend from it."""
        first = psutil.Process(self.process.pid)
        return [first, *first.children(recursive=True)]

    def resident_megabytes(self) -> float:
        """This is summed over its processes, so the pages that they share count several times."""
        total = 0
        for process in self.processes():
            with suppress(psutil.NoSuchProcess):
                total += process.memory_info().rss
        return total / 2**20

    def cpu_seconds(self) -> float:
        """Return the time used so far, also by those of its processes that have ended."""
        total = 0.0
        for process in self.processes():
            with suppress(psutil.NoSuchProcess):
                used = process.cpu_times()
                total += used.user + used.system + used.children_user + used.children_system
        return total


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port: int = listener.getsockname()[1]
        return port


@contextmanager
def running_server(*, workers: int = 1, **settings: object) -> Iterator[Server]:
    """Each keyword sets an INFLEXION_* variable, such as `api_keys="a,b"`."""
    port = free_port()
    variables = {f"INFLEXION_{name.upper()}": str(value) for name, value in settings.items()}
    command = [sys.executable, "-m", "service", "serve", f"--port={port}", f"--workers={workers}"]
    with running(command, port, env=os.environ | variables) as server:
        yield server


@contextmanager
def running(command: Sequence[str | Path], port: int, **options: Any) -> Iterator[Server]:
    """Run a command that answers /healthz on `port`. The options go to `subprocess.Popen`."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "server.log"
        with log.open("ab") as output:
            if "user" in options:  # That user may want to reopen it as /dev/stdout.
                shutil.chown(log, options["user"])
            process = subprocess.Popen(command, stdout=output, stderr=output, **options)
        server = Server(port, process, log)
        try:
            _wait_until_healthy(server)
            yield server
        finally:
            process.terminate()
            try:
                process.wait(_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def _wait_until_healthy(server: Server) -> None:
    deadline = time.monotonic() + _START_SECONDS
    with httpx.Client(trust_env=False) as client:
        while server.process.poll() is None and time.monotonic() < deadline:
            with suppress(httpx.TransportError):
                if client.get(f"{server.url}/healthz").is_success:
                    return
            time.sleep(0.02)
    raise RuntimeError(f"{server.url} did not start:\n{server.log.read_text()}")
