"""JSON as R, pandas and JavaScript write it, and errors that name the field and the remedy."""

import json
from datetime import date, timedelta

import pandas as pd
import pytest

from tests.epidemics import START, bell, codes, counted, day, series

COUNTS = [*counted(bell(20)), None, *counted(bell(35))[21:]]
DAYS = [START + timedelta(days=index) for index in range(len(COUNTS))]
FRAME = pd.DataFrame({"date": pd.to_datetime(DAYS), "new_cases": COUNTS})
CLEAN = {"series": series(COUNTS), "horizon": 14}


@pytest.fixture(scope="module")
def expected(post):
    return post("forecast", **CLEAN)["forecast"]


def test_jsonlites_boxes_and_na(post, expected):
    counts = ["NA" if count is None else count for count in COUNTS]
    boxed = {"start": [day(0)], "step": ["day"], "new_cases": counts, "location": {}}
    answer = post(
        "forecast", series=boxed, horizon=[14], repair=[True], model=["auto"], population=["NA"]
    )
    assert answer["forecast"] == expected


def test_a_lone_quantile_need_not_be_a_list(post):
    assert len(post("forecast", **CLEAN, quantiles=0.5)["forecast"][0]["quantiles"]) == 1


def test_numbers_in_quotes(post, expected):
    quoted = {**series([]), "new_cases": [str(count or "") for count in COUNTS]}
    assert post("forecast", series=quoted, horizon="14")["forecast"] == expected


@pytest.mark.filterwarnings("ignore:.*date format is deprecated")
@pytest.mark.parametrize("orient", ["records", "columns", "split", "table"])
@pytest.mark.parametrize("date_format", ["iso", "epoch"])
def test_each_way_that_pandas_writes_a_frame(post, expected, orient, date_format):
    sent = json.loads(
        FRAME.to_json(orient=orient, date_format="iso" if orient == "table" else date_format)
    )
    assert post("forecast", series=sent, horizon=14)["forecast"] == expected


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT23:30:00-08:00",
        "%Y-%m-%dT00:00:00.000Z",
        "%Y/%m/%d",
        "%d.%m.%Y",
        "%d %b %Y",
        "%Y%m%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
    ],
)
def test_each_spelling_of_a_date(post, expected, spelling):
    sent = {"dates": [one.strftime(spelling) for one in DAYS], "new_cases": COUNTS}
    assert post("forecast", series=sent, horizon=14)["forecast"] == expected


@pytest.mark.parametrize(
    ("start", "options", "first_day"),
    [
        ("2020-W53", {}, date(2021, 1, 3)),
        ("2020W53", {}, date(2021, 1, 3)),
        ("2020SunW53", {}, date(2021, 1, 2)),
        ("2020-W53", {"week_system": "mmwr"}, date(2021, 1, 2)),
    ],
)
def test_a_week_label_becomes_its_last_day(post, start, options, first_day):
    answer = post("forecast", series={"start": start, "new_cases": [5, 9, 14, 20]}, **options)
    assert (answer["step"], answer["observed"][0]["date"]) == ("week", first_day.isoformat())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("content_type", [None, "text/plain", "application/x-www-form-urlencoded"])
def test_any_encoding_and_content_type(client, expected, encoding, content_type):
    text = json.dumps(CLEAN).replace("null", "NaN")
    headers = {"content-type": content_type} if content_type else {}
    assert (
        client.post("/v1/forecast", content=text.encode(encoding), headers=headers).json()[
            "forecast"
        ]
        == expected
    )


def test_a_start_without_a_step_is_daily_with_a_warning(post):
    assert "assumed_step" in codes(post("forecast", series={"start": day(0), "new_cases": COUNTS}))


@pytest.mark.parametrize(
    ("change", "field", "says"),
    [
        ({"horizn": 3}, "horizn", "Did you mean horizon?"),
        (
            {"series": {"start": day(0), "newcases": COUNTS}},
            "series.newcases",
            "Did you mean new_cases?",
        ),
        ({"series": None}, "series", "required"),
        ({"series": {"new_cases": COUNTS}}, "series", "one of start, dates"),
        (
            {"series": {"dates": [day(0)], "new_cases": [1, 2]}},
            "series",
            "new_cases has 2, dates has 1",
        ),
        ({"series": {"start": 0, "new_cases": COUNTS}}, "series.start", "'0'"),
        (
            {"series": {"start": day(0), "new_cases": [1, "many"]}},
            "series.new_cases",
            "'many' at index 1",
        ),
        ({"series": [{"date": day(i), "location": i} for i in (1, 2)]}, "series", "/v1/batch"),
        ({"horizon": True}, "horizon", "Found true"),
        ({"horizon": 731}, "horizon", "730 days"),
        ({"quantiles": [0.5, 50]}, "quantiles[1]", "less than 1"),
        ({"model": "arima"}, "model", "'auto', 'ebt', 'art' or 'sir'"),
        ({"target": "active"}, "target", "Give active"),
        ({"as_of": "03/04/2021"}, "as_of", "2021-03-04 or 2021-04-03"),
        ({"as_of": "2001-01-01"}, "as_of", "before the first date"),
    ],
)
def test_an_error_names_the_field_and_the_remedy(refused, change, field, says):
    (error,) = refused("forecast", **{**CLEAN, **change})["errors"]
    assert error["field"] == field
    assert says in error["message"]


@pytest.mark.parametrize("number", ["1e999", "Infinity", "-Infinity"])
def test_an_infinite_number_is_a_422(client, number):
    for body in ({**CLEAN, "population": 777}, {"series": series([777] * 9)}):
        text = json.dumps(body).replace("777.0", number).replace("777", number)
        assert client.post("/v1/forecast", content=text).status_code == 422
