import csv
import io

import pytest

from tests.http.calls import REQUEST, SERIES, problem

HUB_LEVELS = [0.01, 0.025, *(step / 20 for step in range(1, 20)), 0.975, 0.99]
WEEKLY = {"location": "06", "start": "2024-01-06", "step": "week", "new_cases": [9, 20, 45, 80, 99]}


@pytest.fixture
def table(client):
    def call(path, body):
        response = client.post(f"/v1/{path}", json=body)
        assert response.headers["content-type"].startswith("text/csv"), response.text
        return list(csv.DictReader(io.StringIO(response.text, newline="")))

    return call


def test_csv_holds_the_numbers_of_the_json(table, post):
    body = {**REQUEST, "quantiles": [0.9, 0.1]}
    rows, forecast = table("forecast?format=csv", body), post("forecast", **body)
    for row, expected in zip(rows, forecast["forecast"], strict=True):
        assert row["date"] == expected.pop("date")
        assert [float(row["quantile_0.9"]), float(row["quantile_0.1"])] == expected.pop("quantiles")
        assert {name: float(row[name]) for name in expected} == expected
        assert (row["location"], row["phase"]) == (forecast["location"], forecast["phase"])
        assert row["error"] == ""


def test_hubverse_has_the_standard_columns_and_levels(table, post):
    rows = table("forecast?format=hubverse&hub_target=wk inc flu hosp", {"series": WEEKLY})
    forecast = post("forecast", series=WEEKLY, quantiles=HUB_LEVELS)["forecast"]
    expected = [
        {
            "reference_date": "2024-02-10",
            "target": "wk inc flu hosp",
            "horizon": str(horizon),
            "target_end_date": date,
            "location": "06",
            "output_type": "quantile",
            "output_type_id": str(level),
            "value": str(int(value)),
        }
        for horizon, date in enumerate(["2024-02-10", "2024-02-17", "2024-02-24", "2024-03-02"])
        for level, value in zip(HUB_LEVELS, forecast[horizon]["quantiles"], strict=True)
    ]
    assert rows == expected
    assert list(rows[0]) == list(expected[0])


def test_hubverse_takes_no_other_levels(client):
    response = client.post("/v1/forecast?format=hubverse", json={**REQUEST, "quantiles": [0.5]})
    assert problem(response) == (422, "invalid_request")


@pytest.mark.parametrize("format", ["csv", "summary", "hubverse"])
@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("+1", "'+1"),
        ("-1", "'-1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("\t=1+1", "' =1+1"),
        ('Côte, "Nord"\r\n=1', 'Côte, "Nord"  =1'),
    ],
)
def test_a_name_stays_text_in_a_spreadsheet(table, format, name, cell):
    series = {**SERIES, "location": name}
    single = table(f"forecast?format={format}", {"series": series})
    assert {row["location"] for row in single} == {cell}
    assert table(f"batch?format={format}", [series]) == single


def test_a_failed_location_and_a_hub_target_stay_text_too(table):
    assert table("batch?format=csv", [{"location": "=1+1"}])[0]["location"] == "'=1+1"
    assert table("forecast?format=hubverse&hub_target==A1", REQUEST)[0]["target"] == "'=A1"


def test_json_keeps_a_name_as_it_was_sent(post):
    assert post("forecast", series={**SERIES, "location": "=1+1"})["location"] == "=1+1"


def test_new_columns_follow_the_released_ones(table, post):
    body = {**REQUEST, "label": "visits", "capacity": 100, "samples": 2}
    rows, forecast = table("forecast?format=csv", body), post("forecast", **body)
    assert list(rows[0])[17:21] == ["warnings", "error", "label", "probability_over_capacity"]
    assert {row["label"] for row in rows} == {"visits"}
    assert [float(row["sample_1"]) for row in rows] == forecast["samples"][1]
    assert [float(row["probability_over_capacity"]) for row in rows] == [
        row["probability_over_capacity"] for row in forecast["forecast"]
    ]


def test_the_summary_has_a_row_for_each_place_and_the_sum(table, post):
    body = {"locations": [SERIES, {"location": "Nowhere"}], "capacity": 100, "sum_as": "All"}
    good, bad, summed = table("batch?format=summary", body)
    forecast = post("batch", **body)["results"][0]
    assert (good["summary"], good["error"]) == (forecast["summary"], "")
    assert good["peak_date_upper_80"] == forecast["peak"]["date"]["upper_80"]
    assert float(good["capacity_probability"]) == forecast["capacity"]["probability"]
    assert float(good["total_lower_80"]) == forecast["total"]["lower_80"]
    assert (bad["location"], bad["phase"], summed["location"]) == ("Nowhere", "", "All")
    assert bad["error"]


@pytest.mark.parametrize("format", ["csv", "summary"])
def test_a_label_and_the_sentence_that_it_opens_stay_text(table, format):
    row = table(f"forecast?format={format}", {**REQUEST, "label": "=1+1"})[0]
    assert row["label"] == "'=1+1"
    assert not row.get("summary", "").startswith("=")


@pytest.mark.parametrize("format", ["svg", "html"])
def test_a_chart_is_drawn_even_if_a_brief_answer_is_asked_for(client, format):
    usual, brief = (
        client.post(f"/v1/forecast?format={format}&detail={detail}", json=REQUEST).content
        for detail in ("", "brief")
    )
    assert b"Possible paths" in usual
    assert brief == usual
