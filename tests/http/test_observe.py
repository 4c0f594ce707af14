import json
import logging

import pytest
from prometheus_client.parser import text_string_to_metric_families

from service.forecasting import single as forecast
from service.http.middleware.logs import JsonFormatter
from tests.http.calls import REQUEST, SERIES, client_of, client_with, csv_of, problem
from tests.http.waiting import logged
from tests.support.servers import running_server

SECRET = "Confidentia"


def counted(client):
    return {
        (sample.labels["method"], sample.labels["route"], sample.labels["status"]): sample.value
        for family in text_string_to_metric_families(client.get("/metrics").text)
        for sample in family.samples
        if sample.name == "inflexion_requests_total"
    }


@pytest.mark.parametrize("root", ["", "/epi"])
def test_metrics_are_labelled_by_template_and_never_by_what_a_client_wrote(root):
    client = client_with(root_path=root)
    client.post("/v1/forecast", json=REQUEST)
    client.post("/v1/forecast", json={})
    client.get(f"/v1/examples/{SECRET}")
    client.get(f"/v1/examples/{SECRET}2")
    client.request("PURGE", f"/{SECRET}")
    assert counted(client) == {
        ("POST", "/v1/forecast", "200"): 1,
        ("POST", "/v1/forecast", "422"): 1,
        ("GET", "/v1/examples/{name}", "404"): 2,
        ("other", "other", "404"): 1,
    }


def test_a_bug_is_a_500_that_is_logged_with_its_place_but_not_its_message(monkeypatch, caplog):
    def faulty(*_):
        raise KeyError(SECRET)

    monkeypatch.setattr(forecast, "run", faulty)
    client = client_with()
    response = client.post("/v1/forecast", json=REQUEST)
    (text,) = [JsonFormatter().format(r) for r in caplog.records if r.levelno == logging.ERROR]
    line = json.loads(text)

    assert problem(response) == (500, "internal_error")
    assert line["request_id"] in response.json()["detail"]
    assert line["error"] == "KeyError"
    assert line["trace"][-1].endswith(" faulty")
    assert SECRET not in text + response.text
    assert counted(client) == {("POST", "/v1/forecast", "500"): 1}


def test_a_librarys_log_of_an_exception_loses_its_message():
    error = ValueError(SECRET)
    record = logging.makeLogRecord(
        {"msg": f"Never retrieved\nfuture: {error!r}", "exc_info": (ValueError, error, None)}
    )
    text = JsonFormatter().format(record)
    assert json.loads(text)["error"] == "ValueError"
    assert SECRET not in text


def test_the_log_is_json_and_holds_no_health_data_or_key():
    series = {**SERIES, "location": SECRET}
    with running_server(api_keys=f"{SECRET}-key") as server, client_of(server) as client:
        client.get("/v1/models", headers={"Authorization": f"Bearer {SECRET}-wrong"})
        client.headers["X-API-Key"] = f"{SECRET}-key"
        client.get(f"/v1/examples/{SECRET}")
        client.post("/v1/forecast", json={"series": series, SECRET: 1})
        client.post("/v1/batch", json=[series, {"location": SECRET}])
        client.post("/v1/import", content=f"--b\r\nContent-{SECRET} \0\r\n\r\n--b--")
        answer = client.post(f"/v1/forecast?location={SECRET}", files={"file": csv_of(series)})
        line = logged(server, answer.headers["x-request-id"])
        log = server.log.read_text()

    assert SECRET in answer.text
    assert SECRET not in log
    assert line.keys() == {
        "time",
        "level",
        "message",
        "request_id",
        "method",
        "route",
        "status",
        "ms",
    }
    assert (line["method"], line["route"], line["status"]) == ("POST", "/v1/forecast", 200)
