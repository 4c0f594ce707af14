"""GET /v1/forecast."""

import logging

import pytest

from tests.http.calls import SERIES, client_with, problem

CASES = [*SERIES["new_cases"][:30], None, *SERIES["new_cases"][31:]]
SENT = {"location": "Côte, Nord", "start": "2024-01-01", "step": "day", "new_cases": CASES}
QUERY = {**SENT, "new_cases": ",".join("" if count is None else str(count) for count in CASES)}


@pytest.mark.parametrize("format", ["json", "csv", "summary", "xlsx", "hubverse", "svg", "html"])
def test_the_answer_is_that_of_the_post(client, format):
    options = {"format": format, "horizon": 9, "capacity": 300, "label": "visits", "samples": 2}
    got = client.get("/v1/forecast", params=QUERY | options)
    posted = client.post("/v1/forecast", params=options, json={"series": SENT})
    assert (got.status_code, got.content) == (200, posted.content)
    assert got.headers["content-type"] == posted.headers["content-type"]
    assert got.headers["cache-control"] == "private"


def test_dates_may_be_listed_and_a_list_may_repeat_its_name(client, post):
    series = {
        "dates": [f"2024-W{week:02}" for week in range(1, 7)],
        "active": [3, 8, 20, 41, 60, 66],
    }
    query = {"dates": ",".join(series["dates"]), "active": series["active"], "new_cases": ""}
    assert client.get("/v1/forecast", params=query).json() == post("forecast", series=series)


@pytest.mark.parametrize(
    ("query", "code", "said"),
    [
        ("", "invalid_request", "new_cases=12,19"),
        ("start=2024-01-01&new_case=1,2,3", "unknown_field", "Did you mean new_cases?"),
        ("start=2024-01-01&new_cases=1,2,3&horizn=3", "unknown_field", "Did you mean horizon?"),
        ("start=2024-01-01&start=2024-01-02&new_cases=1,2", "invalid_request", "twice"),
        ("start=2024-01-01&new_cases=1,two,3", "invalid_number", "'two' at index 1"),
        ("new_cases=1,2,3", "invalid_request", "start, dates"),
        ("start=2024-01-01&new_cases=1,2,3&sheet=1", "unknown_field", "no such field"),
    ],
)
def test_a_faulty_query_is_told_what_to_change(client, query, code, said):
    response = client.get(f"/v1/forecast?{query}")
    assert problem(response) == (422, code)
    assert said in response.json()["detail"]


@pytest.mark.parametrize(
    ("setting", "code"),
    [
        ("max_steps", "too_many_steps"),
        ("max_body_bytes", "too_large"),
        ("max_json_values", "too_large"),
    ],
)
def test_the_limits_of_the_post_hold(setting, code):
    assert problem(client_with(**{setting: 30}).get("/v1/forecast", params=QUERY))[1] == code


def test_a_key_is_needed_and_only_a_header_can_carry_it():
    client = client_with(api_keys="secret")
    assert client.get("/v1/forecast", params={**QUERY, "api_key": "secret"}).status_code == 401
    assert client.get("/v1/forecast", params=QUERY, headers={"X-API-Key": "secret"}).is_success


def test_the_query_is_in_no_log_line_or_metric(client, caplog):
    with caplog.at_level(logging.DEBUG, logger="inflexion"):
        for counts in (QUERY["new_cases"], "faulty"):
            client.get("/v1/forecast", params={**QUERY, "location": "Hush", "new_cases": counts})
    ours = [vars(record) for record in caplog.records if record.name == "inflexion"]
    assert [record["fields"]["status"] for record in ours] == [200, 422]
    assert "Hush" not in str(ours) + client.get("/metrics").text


@pytest.mark.parametrize(
    "signals", ["signals.cases=5,,9,20,31", 'signals={"cases":[5,null,9,20,31]}']
)
def test_signals_a_group_and_a_scenario_can_be_in_the_address(client, post, signals):
    query = f"start=2026-01-05&step=week&new_cases=1,2,4,7,9&group=flu&scenario=0.7&{signals}"
    sent = {"start": "2026-01-05", "step": "week", "new_cases": [1, 2, 4, 7, 9], "group": "flu"}
    sent["signals"] = {"cases": [5, None, 9, 20, 31]}
    assert client.get(f"/v1/forecast?{query}").json() == post("forecast", series=sent, scenario=0.7)
