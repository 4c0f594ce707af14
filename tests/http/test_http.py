"""What holds for every route: errors, compression, request ids and the root path."""

import re

import pytest

from tests.http.calls import REQUEST, client_with, problem


@pytest.mark.parametrize(
    "path", ["/nothing", "/v1/forecast/", "/v1/examples/atlantis", "/static-offline-docs/no.js"]
)
def test_an_unknown_path_is_a_404_problem(client, path):
    assert problem(client.get(path)) == (404, "not_found")


@pytest.mark.parametrize(("path", "allowed"), [("/v1/forecast", "GET, POST"), ("/v1/rt", "POST")])
def test_a_wrong_method_is_a_405_problem_that_names_the_right_ones(client, path, allowed):
    response = client.delete(path)
    assert problem(response) == (405, "method_not_allowed")
    assert response.headers["allow"] == allowed


def test_health_answers_head(client):
    assert client.get("/healthz").json()["status"] == "ok"
    assert client.head("/healthz").status_code == 200
    assert set(client.post("/healthz").headers["allow"].split(", ")) == {"GET", "HEAD"}


def test_every_reference_in_the_schema_leads_somewhere(client):
    response = client.get("/openapi.json")
    defined = {f"#/components/schemas/{name}" for name in response.json()["components"]["schemas"]}
    assert set(re.findall(r'"\$ref":"([^"]+)"', response.text)) == defined


def test_an_answer_is_compressed_only_when_the_client_asks(client):
    packed = client.post("/v1/forecast", json=REQUEST, headers={"Accept-Encoding": "gzip"})
    plain = client.post("/v1/forecast", json=REQUEST, headers={"Accept-Encoding": "identity"})
    assert packed.headers["content-encoding"] == "gzip"
    assert "content-encoding" not in plain.headers
    assert packed.content == plain.content
    assert int(packed.headers["content-length"]) < len(plain.content) / 2


def test_each_request_gets_an_id_of_its_own(client):
    ids = {client.get(path).headers["x-request-id"] for path in ("/healthz", "/healthz", "/none")}
    assert len(ids) == 3


@pytest.mark.parametrize(
    ("offered", "kept"), [("run-7.a_b", True), ('a"b', False), ("x" * 65, False)]
)
def test_a_clients_request_id_is_kept_if_it_is_plain(client, offered, kept):
    response = client.get("/healthz", headers={"X-Request-ID": offered})
    assert (response.headers["x-request-id"] == offered) is kept


@pytest.mark.parametrize("root", ["", "/epi"])
def test_the_docs_load_only_the_services_own_files(root):
    client = client_with(root_path=root)
    links = re.findall(r"""(?:src=|href=|url: )["']([^"']+)""", client.get("/docs").text)
    assert len(links) >= 3
    for link in links:
        assert link.startswith(f"{root}/")
        assert client.get(link).status_code == 200
        assert client.get(link.removeprefix(root)).status_code == 200  # the proxy took it off


def test_the_api_is_served_under_a_root_path():
    client = client_with(root_path="/epi")
    assert client.get("/epi/openapi.json").json()["servers"] == [{"url": "/epi"}]
    for path in ("/epi/v1/forecast", "/v1/forecast"):
        assert client.post(path, json=REQUEST).status_code == 200


def test_a_root_path_without_its_last_slash_leads_to_the_page():
    response = client_with(root_path="/epi").get("/epi")
    assert response.url.path == "/epi/"  # or the page's relative links would leave the prefix
    assert response.headers["content-type"].startswith("text/html")
