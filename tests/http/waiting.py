"""Wait for another process without guessing how long it takes."""

import json
import time

import psutil

_PATIENCE_SECONDS = 30


def eventually(condition):
    """Return what `condition` gives, as soon as that is true."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


def all_ended(processes):
    return not any(map(_is_running, processes))


def log_lines(server):
    """Return the log's lines that have been written whole."""
    return [json.loads(line) for line in server.log.read_text().split("\n")[:-1]]


def logged(server, request_id):
    """Wait for a request's line, which is written just after its response is sent."""
    return eventually(
        lambda: [line for line in log_lines(server) if line.get("request_id") == request_id]
    )[-1]


def _is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
