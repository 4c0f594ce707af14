import pytest

from tests.http.calls import REQUEST, client_with, problem

ORIGIN = "https://dashboard.example"
PREFLIGHT = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "x-api-key"}


@pytest.fixture(scope="module")
def guarded():
    return client_with(api_keys="first, second", cors_origins=ORIGIN)


def test_every_documented_route_but_health_needs_a_key(guarded):
    paths = guarded.get("/openapi.json").json()["paths"]
    open_routes = [
        path
        for path, operations in paths.items()
        for method in operations
        if guarded.request(method, path).status_code != 401
    ]
    assert open_routes == ["/healthz"]


@pytest.mark.parametrize("path", ["/", "/docs"])
def test_the_pages_need_no_key(guarded, path):
    assert guarded.get(path).status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"X-API-Key": "first"},
        {"X-API-Key": "second"},
        {"Authorization": "Bearer second"},
        {"Authorization": "bearer first"},
        {"Authorization": "Basic YTpi", "X-API-Key": "first"},
    ],
)
def test_any_of_the_keys_is_taken_in_either_header(guarded, headers):
    assert guarded.post("/v1/forecast", json=REQUEST, headers=headers).status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {},
        {"X-API-Key": ""},
        {"X-API-Key": "firs"},
        {"X-API-Key": "first, second"},
        {"X-API-Key": "clé".encode()},
        {"Authorization": "Basic first"},
        {"Authorization": "Bearer"},
    ],
)
def test_anything_else_gets_a_401(guarded, headers):
    response = guarded.post("/v1/forecast", json=REQUEST, headers=headers)
    assert problem(response) == (401, "unauthorized")
    assert response.headers["www-authenticate"] == "Bearer"


@pytest.mark.parametrize("path", ["/v1/models", "/epi/v1/models", "/metrics", "/epi/metrics"])
def test_a_root_path_opens_no_way_round_the_key(path):
    client = client_with(api_keys="first", root_path="/epi")
    assert client.get(path).status_code == 401
    assert client.get(path, headers={"X-API-Key": "first"}).status_code == 200


def test_other_origins_are_closed_out_by_default(client):
    preflight = client.options("/v1/forecast", headers={"Origin": ORIGIN, **PREFLIGHT})
    plain = client.get("/v1/models", headers={"Origin": ORIGIN})
    assert "access-control-allow-origin" not in {*preflight.headers, *plain.headers}


def test_a_listed_origin_passes_its_preflight_without_a_key(guarded):
    response = guarded.options("/v1/forecast", headers={"Origin": ORIGIN, **PREFLIGHT})
    assert response.status_code == 200
    assert response.headers["access-control-allow-origin"] == ORIGIN


def test_a_listed_origin_can_read_a_refusal(guarded):
    response = guarded.get("/v1/models", headers={"Origin": ORIGIN})
    assert response.status_code == 401
    assert response.headers["access-control-allow-origin"] == ORIGIN
    assert "Retry-After" in response.headers["access-control-expose-headers"]


def test_an_origin_that_is_not_listed_is_closed_out(guarded):
    response = guarded.get("/healthz", headers={"Origin": "https://other.example"})
    assert "access-control-allow-origin" not in response.headers


@pytest.mark.parametrize(
    "asked",
    [
        {"Origin": "https://other.example"},
        {"Access-Control-Request-Method": "DELETE"},
        {"Access-Control-Request-Headers": "x-other"},
    ],
)
def test_a_refused_preflight_is_a_problem_document(guarded, asked):
    response = guarded.options("/v1/forecast", headers={"Origin": ORIGIN, **PREFLIGHT, **asked})
    assert problem(response) == (400, "cors_refused")
    assert "access-control-allow-origin" not in response.headers
