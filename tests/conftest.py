from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from service.app import create_app
from service.settings import Settings
from tests.support.servers import running_server

SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"
LONGEST_FILES = ("test_conformance.py", "test_install.py")


def pytest_collection_modifyitems(items):
    """The longest files start first, so that the processes end at about the same time."""
    items.sort(key=lambda item: item.path.name not in LONGEST_FILES)


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("needs the surveillance data in ../shared/data, which is not redistributed")
    return SHARED_DATA


@pytest.fixture(scope="session")
def client():
    with TestClient(create_app(Settings())) as opened:
        yield opened


@pytest.fixture(scope="session")
def post(client):
    """Call a /v1 route with a JSON body made of the keywords, and return the answer."""

    def call(route, **body):
        response = client.post(f"/v1/{route}", json=body)
        assert response.status_code == 200, response.text
        return response.json()

    return call


@pytest.fixture(scope="session")
def refused(client):
    """Call a route as `post` does, and check that it answers with a 422."""

    def call(route, **body):
        response = client.post(f"/v1/{route}", json=body)
        assert response.status_code == 422, response.text[:300]
        assert response.headers["content-type"] == "application/problem+json"
        return response.json()

    return call


@pytest.fixture(scope="session")
def live_url():
    """Start one real server on loopback, for all the tests that only send it requests."""
    with running_server() as server:
        yield server.url
