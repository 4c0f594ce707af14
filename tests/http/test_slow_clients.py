import json

import pytest

from tests.http.calls import SERIES, client_of, connection_to, long_batch
from tests.http.waiting import logged
from tests.support.servers import running_server


@pytest.fixture(scope="module")
def server():
    with running_server(client_timeout_seconds=0.5, max_batches=1, batch_processes=1) as started:
        yield started


def test_a_body_that_stops_coming_gets_a_408(server):
    with connection_to(server) as connection:
        connection.request("POST", "/v1/batch", b"[", {"Content-Length": 9})
        response = connection.getresponse()
        assert (response.status, json.load(response)["code"]) == (408, "timeout")


def test_a_client_that_leaves_while_sending_is_no_failure_of_ours(server):
    with connection_to(server) as connection:
        connection.request("POST", "/v1/batch", b"[", {"Content-Length": 9, "X-Request-ID": "gone"})
    assert logged(server, "gone")["status"] == 499


def test_a_batch_that_is_not_read_is_dropped_and_frees_its_place(server):
    with long_batch(server, "unread"), client_of(server) as client:
        assert logged(server, "unread")["status"] == 499
        assert client.post("/v1/batch", json=[SERIES]).status_code == 200
