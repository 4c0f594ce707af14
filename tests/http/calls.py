"""What the tests of the server send, and how they read a refusal."""

import http.client
from contextlib import closing, contextmanager

import httpx
import psutil
from fastapi.testclient import TestClient

from service.app import create_app
from service.settings import Settings
from tests.support.workload import districts

SERIES = districts(1, days=40)[0]
REQUEST = {"series": SERIES}
LONG_BATCH_SIZE = 200


def client_with(**settings):
    return TestClient(create_app(Settings(**settings)))


def client_of(server):
    return httpx.Client(base_url=server.url, timeout=60, trust_env=False)


def connection_to(server):
    """For requests that a well-behaved client would not send."""
    return closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=30))


def csv_of(*series):
    """In the long layout. Each series must start on 1 January 2024."""
    days = [f"2024-01-{day:02}" for day in range(1, 32)]
    rows = (
        f"{one['location']},{day},{cases}\n"
        for one in series
        for day, cases in zip(days, one["new_cases"], strict=False)
    )
    return "location,date,new_cases\n" + "".join(rows)


def problem(response):
    """The status and code of a well-formed problem+json."""
    assert response.headers["content-type"] == "application/problem+json", response.text[:300]
    body = response.json()
    assert body.keys() - {"choices", "preview"} == {
        "type",
        "title",
        "status",
        "code",
        "detail",
        "errors",
    }
    assert body["status"] == response.status_code
    return body["status"], body["code"]


@contextmanager
def long_batch(server, request_id="long-batch", count=LONG_BATCH_SIZE):
    """The lines of an answer too large for the sockets, so that it is under way until read."""
    body = {"locations": districts(count, days=40), "horizon": 730}
    headers = {"Accept-Encoding": "identity", "X-Request-ID": request_id}
    with (
        client_of(server) as client,
        client.stream("POST", "/v1/batch?format=ndjson", json=body, headers=headers) as response,
    ):
        yield response.raise_for_status().iter_lines()


def pool_of(server):
    """The processes that work on a batch, which are told by their low priority."""
    first, *others = server.processes()
    try:
        return [process for process in others if process.nice() > first.nice()]
    except psutil.NoSuchProcess:
        return pool_of(server)
