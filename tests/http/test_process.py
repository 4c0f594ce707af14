"""A real server, and the signals that an operator or the kernel sends it."""

import json
import os

import httpx
import psutil
import pytest

from tests.http.calls import (
    LONG_BATCH_SIZE,
    REQUEST,
    client_of,
    connection_to,
    long_batch,
    pool_of,
)
from tests.http.waiting import all_ended, eventually, log_lines
from tests.support.servers import running_server

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def messages(server):
    return [line["message"] for line in log_lines(server)]


def workers_of(server, started=2):
    eventually(lambda: messages(server).count("Application startup complete.") == started)
    children = psutil.Process(server.process.pid).children()
    return [child for child in children if "spawn_main" in " ".join(child.cmdline())]


@pytest.mark.slow
def test_sigterm_finishes_a_request_whose_body_is_still_coming():
    body = json.dumps(REQUEST).encode()
    with (
        running_server() as server,
        connection_to(server) as connection,
    ):
        connection.request("POST", "/v1/forecast", body[:10], {"Content-Length": len(body)})
        httpx.get(f"{server.url}/healthz", trust_env=False)  # by now the server has seen the other
        server.process.terminate()
        eventually(lambda: any(text.startswith("Waiting for conn") for text in messages(server)))
        with pytest.raises(httpx.ConnectError):
            httpx.get(f"{server.url}/healthz", trust_env=False)
        connection.send(body[10:])
        assert json.load(connection.getresponse())["forecast"]
        assert server.process.wait(30) == 0


@pytest.mark.parametrize(
    "to_every_process",
    [
        pytest.param(False, id="as docker", marks=pytest.mark.slow),
        pytest.param(True, id="as systemd"),
    ],
)
@pytest.mark.slow
def test_sigterm_finishes_a_batch_and_leaves_no_process(to_every_process):
    with running_server(batch_processes=2) as server:
        with long_batch(
            server,
        ) as lines:
            eventually(lambda: len(pool_of(server)) == 2)
            family = server.processes()
            for process in family if to_every_process else family[:1]:
                process.terminate()
            assert sum(1 for _ in lines) == LONG_BATCH_SIZE
        assert server.process.wait(30) == 0
        eventually(lambda: all_ended(family))


@pytest.mark.slow
def test_sigterm_does_not_wait_for_ever():
    with running_server(shutdown_seconds=1) as server, long_batch(server) as lines:
        next(lines)
        server.process.terminate()
        assert server.process.wait(30) == 0
        with pytest.raises(httpx.TransportError):  # so that a part cannot pass for the whole
            list(lines)


@pytest.mark.slow
def test_a_killed_worker_is_replaced_and_its_counts_are_kept():
    def send_ten(client):
        return {client.post("/v1/rt", json=REQUEST).status_code for _ in range(10)}

    with running_server(workers=2) as server, client_of(server) as client:
        client.headers["Connection"] = "close"
        first_workers = workers_of(server)
        assert send_ten(client) == {200}
        eventually(lambda: sum(line.get("route") == "/v1/rt" for line in log_lines(server)) == 10)
        for worker in first_workers:
            worker.kill()
        assert len(set(workers_of(server, started=4)) - set(first_workers)) == 2
        assert send_ten(client) == {200}
        total = 'inflexion_requests_total{method="POST",route="/v1/rt",status="200"} 20.0'
        eventually(lambda: total in client.get("/metrics").text)

        family = server.processes()
        server.process.terminate()
        assert server.process.wait(30) == 0
        eventually(lambda: all_ended(family))


@pytest.mark.slow
def test_a_worker_killed_during_a_batch_leaves_no_orphan():
    with running_server(batch_processes=2) as server, long_batch(server):
        eventually(lambda: len(pool_of(server)) == 2)
        family = server.processes()
        server.process.kill()
        eventually(lambda: all_ended(family))


@pytest.mark.slow
def test_the_workers_of_a_killed_supervisor_stop(monkeypatch, tmp_path):
    monkeypatch.setenv("TMPDIR", str(tmp_path))  # It cannot remove its folder when killed.
    with running_server(workers=2) as server:
        workers = workers_of(server)
        assert len(workers) == 2
        server.process.kill()
        eventually(lambda: all_ended(workers))
