"""deploy/nginx.conf, run by a real nginx in front of real replicas."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest

from service.core.limits import Limits
from tests.http.calls import (
    REQUEST,
    SERIES,
    client_of,
    connection_to,
    csv_of,
    long_batch,
    problem,
)
from tests.http.waiting import eventually, log_lines, logged
from tests.support.proxy import NGINX, running_proxy
from tests.support.servers import running_server

pytestmark = pytest.mark.skipif(NGINX is None, reason="needs nginx")
ORIGIN = {"Origin": "https://dashboard.example"}


def replica():
    return running_server(max_batches=1, batch_processes=1)


@pytest.fixture(scope="module")
def replicas():
    with replica() as first, replica() as second:
        yield first, second


@pytest.fixture
def proxy(replicas):
    with running_proxy(replicas) as started:
        yield started


def tries(proxy, response):
    return logged(proxy, response.headers["x-request-id"])["upstream_status"]


def assert_a_page_can_read(response):
    assert response.headers["access-control-allow-origin"] == "*"
    assert "Retry-After" in response.headers["access-control-expose-headers"]


@pytest.mark.slow
def test_the_replicas_share_the_requests_and_answer_alike(proxy):
    with client_of(proxy) as client:
        responses = [client.post("/v1/forecast", json=REQUEST) for _ in range(4)]
    lines = [logged(proxy, response.headers["x-request-id"]) for response in responses]
    assert len({response.raise_for_status().content for response in responses}) == 1
    assert len({line["upstream"] for line in lines}) == 2
    assert all(process.uids().effective != 0 for process in proxy.processes())


@pytest.mark.slow
def test_a_post_is_sent_again_when_its_replica_dies_with_it_in_hand(replicas):
    padded = json.dumps(REQUEST) + " " * 300_000  # more than nginx keeps in memory
    with (
        replica() as victim,
        running_proxy([replicas[0], victim]) as proxy,
        client_of(proxy) as client,
        ThreadPoolExecutor(4) as threads,
    ):
        psutil.Process(victim.process.pid).suspend()
        calls = [threads.submit(client.post, "/v1/forecast", content=padded) for _ in range(4)]
        eventually(lambda: sum(call.done() for call in calls) >= 2)  # The rest are stuck.
        victim.process.kill()
        responses = [call.result() for call in calls]
        assert [response.status_code for response in responses] == [200] * 4
        assert "502, 200" in [tries(proxy, response) for response in responses]


@pytest.mark.slow
def test_a_busy_replica_passes_its_request_on_and_stays_in_service(proxy, replicas):
    with client_of(proxy) as client, long_batch(replicas[0], "first"):
        responses = [client.post("/v1/batch", json=[SERIES]) for _ in range(3)]
        assert {tries(proxy, response) for response in responses} >= {"503, 200"}
        assert {response.status_code for response in responses} == {200}
        with long_batch(replicas[1], "second"):
            refused = client.post("/v1/batch", json=[SERIES])
            assert problem(refused) == (503, "overloaded")
            assert "retry-after" in refused.headers
            assert client.post("/v1/forecast", json=REQUEST).status_code == 200
    logged(replicas[0], "first")
    logged(replicas[1], "second")


@pytest.mark.slow
def test_a_batch_streams_and_stops_when_its_client_leaves(replicas):
    with running_proxy(replicas[:1]) as proxy:
        with long_batch(proxy, "through", count=5000) as lines:
            assert json.loads(next(lines))["location"] == "District 0"
        assert logged(replicas[0], "through")["status"] == 499
    with client_of(replicas[0]) as client:
        assert client.post("/v1/batch", json=[SERIES]).headers["x-accel-buffering"] == "no"


@pytest.mark.slow
def test_the_proxy_has_the_services_limit_on_a_body(proxy):
    limit = Limits().max_body_bytes
    with client_of(proxy) as client:
        assert problem(client.post("/v1/batch", content=b" " * limit)) == (422, "empty_body")
    with connection_to(proxy) as connection:
        connection.request("POST", "/v1/import", headers={"Content-Length": limit + 1})
        response = connection.getresponse()
        assert (response.status, json.load(response)["code"]) == (413, "too_large")
        assert_a_page_can_read(response)
    assert logged(proxy, response.headers["x-request-id"])["upstream"] == ""


@pytest.mark.slow
def test_a_flood_from_one_address_gets_429(replicas):
    with running_proxy(replicas, rate=1) as proxy, ExitStack() as stack:
        flood = [stack.enter_context(connection_to(proxy)) for _ in range(150)]
        for number, connection in enumerate(flood):
            connection.request("GET", "/healthz", headers={"X-Request-ID": number})
        lines = eventually(lambda: [one for one in log_lines(proxy) if one["status"] == "429"])
        response = flood[int(lines[0]["request_id"])].getresponse()
        assert (response.status, json.load(response)["code"]) == (429, "rate_limited")
        assert response.headers["retry-after"] == "1"
        assert_a_page_can_read(response)


@pytest.mark.slow
def test_the_proxy_opens_no_answer_of_a_replica_to_other_origins(proxy):
    with client_of(proxy) as client:
        for method, path in [("GET", "/healthz"), ("GET", "/absent"), ("OPTIONS", "/v1/forecast")]:
            response = client.request(method, path, headers=ORIGIN)
            assert not [name for name in response.headers if name.startswith("access-control")]
            assert len(response.headers.get_list("x-request-id")) == 1


@pytest.mark.parametrize("way", ["direct", "through the proxy"])
@pytest.mark.slow
def test_a_url_may_have_64_kb_and_is_never_logged(proxy, replicas, way):
    def get(length):
        with connection_to(replicas[0] if way == "direct" else proxy) as connection:
            connection.request("GET", "/healthz?location=Confidentia&new_cases=".ljust(length, "1"))
            response = connection.getresponse()
            return response, json.load(response)

    assert get(65_500)[0].status == 200
    refused, body = get(65_536)
    assert (refused.status, body["title"], body["code"]) == (414, "URI Too Long", "url_too_long")
    assert refused.headers["content-type"] == "application/problem+json"
    assert refused.headers["access-control-allow-origin"] == "*"
    assert_nothing_confidential_is_logged(proxy, *replicas)


@pytest.mark.parametrize("way", ["direct", "through the proxy"])
@pytest.mark.slow
def test_a_url_with_a_bare_space_gets_a_problem_and_is_never_logged(proxy, replicas, way):
    with connection_to(replicas[0] if way == "direct" else proxy) as connection:
        connection.send(b"GET /v1/forecast?location=North Confidentia HTTP/1.1\r\nHost: a\r\n\r\n")
        response = connection.response_class(connection.sock)
        response.begin()
        assert (response.status, json.load(response)["code"]) == (400, "invalid_request")
    assert_nothing_confidential_is_logged(proxy, *replicas)


def assert_nothing_confidential_is_logged(*servers):
    for server in servers:
        with client_of(server) as client:  # once this is logged, so is what came before
            logged(server, client.get("/healthz").headers["x-request-id"])
        assert "Confidentia" not in server.log.read_text()


@pytest.mark.slow
def test_with_no_replica_left_the_answer_is_a_503_and_no_query_is_logged():
    with replica() as only, running_proxy([only]) as proxy, client_of(proxy) as client:
        path, headers = "/v1/forecast?location=Confidentia", {"X-API-Key": "Confidentia-key"}
        body = csv_of({**SERIES, "location": "Confidentia"})
        assert client.post(path, content=body, headers=headers).status_code == 200
        client.get("/v1/examples/Confidentia")
        only.process.kill()
        only.process.wait()
        response = client.post(path, content=body, headers=headers)
        assert problem(response) == (503, "unavailable")
        assert "retry-after" in response.headers
        assert_a_page_can_read(response)
        assert problem(client.get(path, headers={"Referer": path})) == (503, "unavailable")
        preflight = client.options(path, headers=ORIGIN)
        assert (preflight.status_code, preflight.headers["access-control-max-age"]) == (204, "0")
        assert "X-API-Key" in preflight.headers["access-control-allow-headers"]
        assert logged(proxy, preflight.headers["x-request-id"])["route"] == "/v1/forecast"
        assert "Confidentia" not in proxy.log.read_text()
