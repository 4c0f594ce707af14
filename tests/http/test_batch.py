import csv
import io
import json

import pytest

from service.forecasting.batch import job
from tests.http.calls import SERIES, client_of, csv_of, long_batch, pool_of, problem
from tests.http.waiting import all_ended, eventually, logged
from tests.support.servers import running_server
from tests.support.workload import districts

FORMATS = ["json", "ndjson", "csv", "summary", "hubverse"]
PLACES = districts(20, days=31)  # more than one chunk
NAMES = [place["location"] for place in PLACES]
BAD = {"location": "Nowhere", "start": "2024-01-01", "new_cases": [1, "many", 3]}


def names_in(response, format):
    """In order, once each."""
    assert response.status_code == 200, response.text
    if format == "json":
        rows = response.json()["results"]
    elif format == "ndjson":
        rows = map(json.loads, response.text.splitlines())
    else:
        rows = csv.DictReader(io.StringIO(response.text))
    return list(dict.fromkeys(row["location"] for row in rows))


@pytest.mark.parametrize("format", FORMATS)
def test_json_and_files_are_answered_in_order_in_each_format(client, format):
    for body in ({"json": {"locations": PLACES}}, {"content": csv_of(*PLACES)}):
        response = client.post(f"/v1/batch?format={format}", **body)
        assert names_in(response, format) == NAMES
        assert response.headers["inflexion-locations"] == "20"


def test_each_result_is_the_forecast_of_that_series_alone(post):
    options = {"horizon": 5, "as_of": "2024-01-25", "model": "ebt", "quantiles": [0.3]}
    results = post("batch", locations=PLACES[:3], **options)["results"]
    assert results == [post("forecast", series=place, **options) for place in PLACES[:3]]


def test_the_accept_header_asks_for_lines(client, post):
    response = client.post("/v1/batch", json=PLACES[:2], headers={"Accept": "application/x-ndjson"})
    assert response.headers["content-type"] == "application/x-ndjson"
    lines = [json.loads(line) for line in response.text.splitlines()]
    assert lines == post("batch", locations=PLACES[:2])["results"]


@pytest.mark.parametrize("bad", [BAD, None, 7, "text", [], {"location": ["a", "b"]}, [[1]]])
def test_a_bad_series_spoils_no_other(post, bad):
    before, failed, after = post("batch", locations=[SERIES, bad, SERIES])["results"]
    assert before == after == post("forecast", series=SERIES)
    assert failed.keys() == {"location", "error"}
    assert failed["error"]["status"] == 422


def test_a_bug_with_one_series_is_logged_and_spoils_no_other(post, monkeypatch, caplog):
    def faulty(places, paths, sound=job.answers):
        is_hit = any(place.series.location == NAMES[1] for place in places)
        return 1 / 0 if is_hit else sound(places, paths)

    monkeypatch.setattr(job, "answers", faulty)
    results = post("batch", locations=PLACES[:3])["results"]
    assert [one.get("error", {}).get("code") for one in results] == [None, "internal_error", None]
    failures = [record.fields for record in caplog.records if record.msg == "failure"]
    assert [failure["error"] for failure in failures] == ["ZeroDivisionError"]


def test_sound_series_of_any_kind_are_answered_together_and_not_again_one_by_one(post, monkeypatch):
    sizes = []

    def counting(places, paths, sound=job.answers):
        sizes.append(len(places))
        return sound(places, paths)

    monkeypatch.setattr(job, "answers", counting)
    mixed = [place | {"step": step} for step in ("day", "week", "month") for place in PLACES[:2]]
    results = post("batch", locations=mixed, alerts=True, capacity=50)["results"]
    assert sizes == [6]
    assert results == [post("forecast", series=one, alerts=True, capacity=50) for one in mixed]


def test_csv_gives_a_bad_series_one_row_with_its_error(client):
    response = client.post("/v1/batch?format=csv&horizon=1", json=[SERIES, BAD])
    good, bad = csv.DictReader(io.StringIO(response.text))
    assert (good["error"], bad["location"], bad["median"]) == ("", "Nowhere", "")
    assert "many" in bad["error"]


def test_hubverse_lists_the_bad_series_in_headers(client):
    response = client.post("/v1/batch?format=hubverse&horizon=1", json=[BAD, *PLACES, BAD])
    assert names_in(response, "hubverse") == NAMES
    assert response.headers["inflexion-failed"] == "2"
    assert response.headers["inflexion-failed-indexes"] == "0,21"


@pytest.mark.parametrize(
    ("query", "locations"),
    [("", []), ("format=svg", [SERIES]), ("generation_interval=plague", [SERIES])],
)
def test_a_fault_of_the_whole_batch_is_one_422(client, query, locations):
    response = client.post(f"/v1/batch?{query}", json={"locations": locations})
    assert problem(response) == (422, "invalid_request")


@pytest.fixture(scope="module")
def server():
    with running_server(batch_processes=2, max_batches=1) as started:
        with long_batch(started, "warm-up", count=1000):  # so that later pools start at once
            eventually(lambda: pool_of(started))
        logged(started, "warm-up")
        yield started


@pytest.mark.slow
@pytest.mark.parametrize("format", ["json", "hubverse", "xlsx", "html"])
def test_other_processes_give_the_same_bytes_as_one(server, client, monkeypatch, format):
    monkeypatch.setattr(client.app.state.settings, "batch_processes", 1)
    locations = [SERIES, *[BAD] * 360, *PLACES, BAD, *PLACES]  # a bad series costs little
    path = f"/v1/batch?format={format}&horizon=2"
    with client_of(server) as remote:
        spread = remote.post(path, json=locations)
    assert spread.status_code == 200
    assert spread.content == client.post(path, json=locations).content


@pytest.mark.slow
def test_a_batch_holds_its_place_and_stops_when_its_client_leaves(server):
    with client_of(server) as other:
        with long_batch(server, "leaver", count=5000) as lines:
            assert json.loads(next(lines))["location"] == "District 0"
            pool = eventually(lambda: pool_of(server))
            assert problem(other.post("/v1/batch", json=[SERIES])) == (503, "overloaded")
            assert other.post("/v1/forecast", json={"series": SERIES}).status_code == 200
        assert logged(server, "leaver")["status"] == 499
        eventually(lambda: all_ended(pool))
        assert other.post("/v1/batch", json=[SERIES]).status_code == 200


def test_the_sum_counts_as_a_location(client):
    response = client.post("/v1/batch?format=ndjson&sum_as=All", json=PLACES[:2])
    assert names_in(response, "ndjson") == [*NAMES[:2], "All"]
    assert response.headers["inflexion-locations"] == "3"


def test_a_files_warning_comes_once_in_lines_and_as_a_code_in_each_row(client):
    file = csv_of(*PLACES[:3]).replace("new_cases", "value")
    whole, lines, table = (
        client.post(f"/v1/batch?format={format}", content=file)
        for format in ("json", "ndjson", "summary")
    )
    (warning,) = whole.json()["warnings"]
    counts = [json.loads(line)["warnings"].count(warning) for line in lines.text.splitlines()]
    assert counts == [1, 0, 0]
    assert table.text.count(warning["code"]) == 3
    assert lines.headers["inflexion-warnings"] == warning["code"]


def test_one_result_can_be_written_alone(client, post):
    body = {"locations": [PLACES[0], BAD, PLACES[1]], "sum_as": "All"}
    results = post("batch", **body)["results"]
    assert client.post("/v1/batch?only=2", json=body).json() == results[2]
    assert "<title>All: " in client.post("/v1/batch?only=3&format=svg", json=body).text
    assert problem(client.post("/v1/batch?only=1", json=body)) == (422, "invalid_number")
    assert problem(client.post("/v1/batch?only=4", json=body)) == (422, "invalid_request")


def test_the_examples_with_many_places_have_routes_of_their_own(client):
    name = client.get("/v1/batch/examples").json()[0]["name"]
    assert "locations" in client.get(f"/v1/batch/examples/{name}").json()
    assert problem(client.get(f"/v1/examples/{name}")) == (404, "not_found")
