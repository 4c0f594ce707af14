"""Against the rules in FluSight's model-output/README.md. hubValidations itself is not run."""

import csv
import io
from collections import defaultdict
from datetime import date, timedelta

import pytest

from tests.http.calls import problem

COLUMNS = "reference_date target horizon target_end_date location output_type output_type_id value"
LEVELS = [0.01, 0.025, *(step / 20 for step in range(1, 20)), 0.975, 0.99]
COUNTS = [12, 15, 20, 31, 45, 60, 82, 99, 130, 151]  # the last is of the week to 11 January 2025
REFERENCE = "2025-01-18"


def state(code, counts=COUNTS, start="2024-11-09"):
    return {"location": code, "start": start, "step": "week", "new_cases": counts}


def checked(response):
    """Each task's quantiles and each id's values, of a file that meets the hub's rules."""
    assert response.status_code == 200, response.text
    rows = list(csv.DictReader(io.StringIO(response.text)))
    assert list(rows[0]) == COLUMNS.split()
    (reference,) = {date.fromisoformat(row["reference_date"]) for row in rows}
    assert reference.strftime("%A") == "Saturday"
    assert len({tuple(row.values())[:-1] for row in rows}) == len(rows)
    quantiles, samples = defaultdict(dict), defaultdict(dict)
    for row in rows:
        horizon, value = int(row["horizon"]), int(row["value"])
        assert -1 <= horizon <= 3
        assert value >= 0
        assert row["target_end_date"] == str(reference + timedelta(weeks=horizon))
        if row["output_type"] == "quantile":
            quantiles[row["location"], horizon][float(row["output_type_id"])] = value
        else:
            assert row["output_type"] == "sample"
            samples[row["output_type_id"]][row["location"], horizon] = value
    for values in quantiles.values():
        assert list(values) == LEVELS
        assert list(values.values()) == sorted(values.values())
    assert len({frozenset(horizon for _, horizon in path) for path in samples.values()}) <= 1
    return str(reference), quantiles, samples


@pytest.fixture(scope="module")
def submit(client):
    return lambda *places, **options: checked(
        client.post("/v1/batch?format=hubverse", json={"locations": places, **options})
    )


def horizons(quantiles, location):
    return [horizon for place, horizon in quantiles if place == location]


def test_places_that_end_early_are_forecast_to_the_files_one_reference_date(submit):
    reference, quantiles, _ = submit(
        state("01", COUNTS[:-1]), state("02"), state("04", COUNTS[:-3])
    )
    assert reference == REFERENCE
    assert horizons(quantiles, "02") == [0, 1, 2, 3]
    assert horizons(quantiles, "01") == horizons(quantiles, "04") == [-1, 0, 1, 2, 3]


def test_an_incomplete_week_is_horizon_minus_one(submit, post):
    reference, quantiles, _ = submit(state("01"), incomplete_steps=1)
    rows = post("forecast", series=state("01"), incomplete_steps=1, horizon=5)["forecast"]
    assert reference == REFERENCE
    assert [quantiles["01", h][0.5] for h in range(-1, 4)] == [row["median"] for row in rows]


def test_the_reference_date_can_be_given(client):
    body = {"series": state("01"), "reference_date": "2025-01-25"}
    reference, quantiles, _ = checked(client.post("/v1/forecast?format=hubverse", json=body))
    assert (reference, horizons(quantiles, "01")) == ("2025-01-25", [-1, 0, 1, 2, 3])


def test_a_reference_date_that_ends_no_week_is_refused(client):
    body = {"series": state("01"), "reference_date": "2025-01-15"}
    response = client.post("/v1/forecast?format=hubverse", json=body)
    assert problem(response) == (422, "invalid_request")
    assert REFERENCE in response.json()["detail"]


def test_horizon_minus_one_is_the_nowcast(submit, post):
    weeks = [date(2025, 1, 11) - timedelta(weeks=back) for back in range(30)]
    reports = [
        (str(week), str(week + timedelta(weeks=delay)), count)
        for week in weeks
        for delay, count in enumerate([60, 30, 10])
        if week + timedelta(weeks=delay) <= weeks[0]
    ]
    columns = zip(("dates", "reported_on", "new_cases"), zip(*reports, strict=True), strict=True)
    series = {"location": "01", **dict(columns)}
    reference, quantiles, samples = submit(series, state("02"), samples=3)
    last = post("forecast", series=series, quantiles=LEVELS)["nowcast"][-1]
    assert (reference, horizons(quantiles, "01")) == (REFERENCE, [-1, 0, 1, 2, 3])
    assert list(quantiles["01", -1].values()) == last["quantiles"]
    assert quantiles["01", -1][0.5] == pytest.approx(100, abs=10)
    assert len(samples) == 6


def test_each_place_has_its_paths_under_ids_of_its_own(submit, post):
    places = state("01", COUNTS[:-1]), state("02")
    _, _, samples = submit(*places, samples=100)
    paths = post("forecast", series=places[1], samples=100)["samples"]
    assert len(samples) == 200
    assert [list(path.values()) for path in samples.values() if ("02", 0) in path] == paths


def test_places_drawn_together_share_ids_and_their_paths_add_up(submit):
    _, _, samples = submit(state("01"), state("02"), samples=100, sum_as="US")
    assert len(samples) == 100
    assert all(path["US", 3] == path["01", 3] + path["02", 3] for path in samples.values())


@pytest.mark.parametrize("query", ["", f"&reference_date={REFERENCE}"])
def test_weeks_dated_by_their_first_day_get_their_last(client, submit, query):
    sundays = (date(2024, 11, 3) + timedelta(weeks=week) for week in range(10))
    lines = (f"01,{day},{count}\n" for day, count in zip(sundays, COUNTS, strict=True))
    file = "location,week_start,new_cases\n" + "".join(lines)
    response = client.post(f"/v1/batch?format=hubverse{query}", content=file)
    reference, quantiles, _ = checked(response)
    assert (reference, horizons(quantiles, "01")) == (REFERENCE, [0, 1, 2, 3])
    assert "week_start_dates" in response.headers["inflexion-warnings"]


def test_a_month_ends_on_its_last_day(client):
    series = {"start": "2023-03-01", "step": "month", "new_cases": COUNTS}
    response = client.post("/v1/forecast?format=hubverse", json={"series": series})
    rows = csv.DictReader(io.StringIO(response.text))
    assert {(row["reference_date"], row["horizon"], row["target_end_date"]) for row in rows} == {
        ("2024-01-01", "0", "2024-01-31"),
        ("2024-01-01", "1", "2024-02-29"),
        ("2024-01-01", "2", "2024-03-31"),
    }


def test_samples_count_towards_the_limit_on_rows(client):
    response = client.post("/v1/batch?format=hubverse&samples=500", json=[{}] * 300)
    assert problem(response) == (413, "too_large")


GROUPS = [state(code) | {"group": group} for group in ("flu", "rsv") for code in ("01", "02")]


def test_a_group_goes_into_the_target_if_that_has_room_for_it(client):
    query = {"format": "hubverse", "hub_target": "wk inc {group} hosp"}
    rows = list(
        csv.DictReader(io.StringIO(client.post("/v1/batch", params=query, json=GROUPS).text))
    )
    assert list(rows[0]) == COLUMNS.split()
    assert {row["target"] for row in rows} == {"wk inc flu hosp", "wk inc rsv hosp"}


def test_otherwise_it_is_a_last_column_and_groups_drawn_apart_share_no_sample_id(client):
    body = {"locations": [*GROUPS, state("03")], "samples": 2, "together": True}
    text = client.post("/v1/batch?format=hubverse", json=body).text
    header, *rows = csv.reader(io.StringIO(text))
    assert header == [*COLUMNS.split(), "group"]
    assert {len(row) for row in rows} == {9}
    ids = {(row[8], row[6]) for row in rows if row[5] == "sample"}
    assert ids == {("flu", "1"), ("flu", "2"), ("rsv", "3"), ("rsv", "4"), ("", "5"), ("", "6")}
