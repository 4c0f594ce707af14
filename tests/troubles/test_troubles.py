"""Invented inputs, one for each habit of real reporting. expected.json has the right values."""

import json
import re
from datetime import date
from pathlib import Path

import pytest

from service.core.calendar import Calendar

FOLDER = Path(__file__).parent
CASES = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
# Nearly every answer has one of these, so they do not show that a trouble was noticed.
ROUTINE = {
    "assumed_encoding",
    "assumed_generation_interval",
    "assumed_measure",
    "model_not_applicable",
    "starts_mid_epidemic",
    "summed_subgroups",
    "unused_columns",
}


def check_import(answer, expected):
    places = answer["locations"]
    assert len(places) == expected.pop("locations", len(places))
    name = expected.pop("location", "")
    series = next(place for place in places if name in (place["location"] or ""))
    assert series["step"] == expected.pop("step", series["step"])
    values = series[expected.pop("measure", "new_cases")]
    calendar = Calendar(date.fromisoformat(series["start"]), series["step"])
    by_date = dict(zip(calendar.iso_dates(0, len(values)), values, strict=True))
    for day, value in expected.pop("value_on", {}).items():
        assert by_date.get(day) == value
    total = sum(filter(None, values))
    assert total == pytest.approx(expected.pop("total", total))
    least, most = expected.pop("total_between", (total, total))
    assert least <= total <= most


def check_forecast(answer, expected):
    for field in expected.keys() & {"step", "as_of"}:
        assert answer[field] == expected.pop(field)
    if bounds := expected.pop("next_7_days_total", None):
        week = answer["forecast"][: 7 if answer["step"] == "day" else 1]
        assert bounds[0] <= sum(row["median"] for row in week) <= bounds[1]
    if highest := expected.pop("rt_below", None):
        assert answer["rt"]["median"] < highest
    if pattern := expected.pop("summary_not", None):
        assert not re.search(pattern, answer["summary"])


def check(response, expected):
    answer, expected = response.json(), dict(expected)
    if pattern := expected.pop("refusal", None):
        assert response.status_code == 422
        assert re.search(pattern, answer["detail"], re.IGNORECASE)
        return
    assert response.status_code == 200, answer
    if expected.pop("warning", False):
        assert {warning["code"] for warning in answer["warnings"]} - ROUTINE
    if pattern := expected.pop("warning_matches", None):
        said = " ".join(f"{each['code']} {each['message']}" for each in answer["warnings"])
        assert re.search(pattern, said, re.IGNORECASE)
    if expected:
        (check_import if "locations" in answer else check_forecast)(answer, expected)
    assert expected == {}, "these expectations were not checked"


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_trouble_gets_the_right_answer(client, case):
    response = client.post(case["route"], content=(FOLDER / case["file"]).read_bytes())
    *others, last = case["expect"].get("any_of", [case["expect"]])
    for expected in others:
        try:
            return check(response, expected)
        except AssertionError:
            continue
    return check(response, last)
