import json
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import pytest

from service.forecasting import single as forecast
from service.forecasting.backtest import single as backtest
from tests.http.calls import REQUEST, SERIES, client_with, problem
from tests.support.servers import running_server


@pytest.fixture
def occupied(monkeypatch):
    """Keep one call of a service's `run` waiting, and check that it is answered in the end."""

    @contextmanager
    def hold(client, service, path):
        entered, released, run = threading.Event(), threading.Event(), service.run

        def held(*arguments):
            entered.set()
            released.wait(30)
            return run(*arguments)

        monkeypatch.setattr(service, "run", held)
        with ThreadPoolExecutor(1) as thread:
            first = thread.submit(client.post, path, json=REQUEST)
            try:
                assert entered.wait(30)
                yield
            finally:
                released.set()
        assert first.result().status_code == 200

    return hold


def test_a_full_queue_answers_503_and_then_recovers(occupied):
    with client_with(max_pending=1) as client:
        with occupied(client, forecast, "/v1/forecast"):
            response = client.post("/v1/rt", json=REQUEST)
            assert problem(response) == (503, "overloaded")
            assert int(response.headers["retry-after"]) > 0
            assert client.get("/healthz").status_code == 200
        assert client.post("/v1/rt", json=REQUEST).status_code == 200


def test_a_burst_of_new_connections_is_not_queued_without_end():
    body = json.dumps(REQUEST)
    request = f"POST /v1/forecast HTTP/1.1\r\nHost: a\r\nContent-Length: {len(body)}\r\n\r\n{body}"
    with running_server(max_pending=2) as server, ExitStack() as stack:
        callers = []
        for _ in range(100):
            callers.append(
                stack.enter_context(socket.create_connection(("127.0.0.1", server.port), 30))
            )
            callers[-1].sendall(request.encode())
        assert {caller.recv(12)[-3:] for caller in callers} == {b"200", b"503"}


def test_heavy_work_fills_its_own_queue_and_keeps_no_forecast_waiting(occupied):
    with client_with(max_pending_heavy=1) as client, occupied(client, backtest, "/v1/backtest"):
        assert problem(client.post("/v1/batch", json=[SERIES])) == (503, "overloaded")
        assert problem(client.post("/v1/forecast", content=b"PK\x03\x04")) == (503, "overloaded")
        assert client.post("/v1/forecast", json=REQUEST).status_code == 200


def test_bodies_in_hand_share_a_bounded_memory():
    with client_with(max_body_bytes=1000) as client:
        with client.app.state.capacity.body_bytes.growing() as hold:
            hold(2900)  # The limit is three times the largest body.
            assert problem(client.post("/v1/forecast", json=REQUEST)) == (503, "overloaded")
        assert client.post("/v1/forecast", json=REQUEST).status_code == 200


def test_a_refused_request_gives_its_place_back():
    with client_with(max_pending_heavy=1, max_batches=1, max_body_bytes=1000) as client:
        for _ in range(5):
            assert problem(client.post("/v1/batch", content="{" + " " * 900))[0] == 422
        assert client.post("/v1/batch", json=[SERIES]).status_code == 200
