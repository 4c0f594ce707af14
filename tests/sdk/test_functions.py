import subprocess
import sys
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import get_type_hints

import numpy as np
import pandas as pd
import polars as pl
import pytest

import service
import service.app
import service.client
from service import examples
from service.read import LIST_OPTIONS, FileOptions
from service.read.request import ImportOptions
from service.schemas import requests
from service.schemas.backtest import BacktestBody
from service.sdk import keywords, payload
from tests.report.reading import weekly_round

REQUEST = examples.request("hong-kong-sars-2003")
COUNTS = [None if day == 20 else n for day, n in enumerate(REQUEST["series"]["new_cases"][:45])]
DAYS = [date(2003, 2, 15) + timedelta(day) for day in range(len(COUNTS))]
COLUMNS = {"dates": [str(day) for day in DAYS], "new_cases": COUNTS}
STAMPS = pd.to_datetime(DAYS)


def test_the_public_names_are_these_and_are_documented():
    assert set(service.__all__) == {
        *("forecast", "batch", "call_list", "backtest", "rt", "ebt", "art", "sir"),
        *("InflexionError", "__version__"),
        *("Forecast", "FailedLocation", "Backtest", "BatchBacktest", "Estimate", "Imported"),
        *("EbtResult", "ArtResult", "RtResult", "SirResult", "IntervalResult"),
    }
    assert service.client.__all__ == ["AsyncClient", "Client"]
    assert service.app.__all__ == ["app", "create_app"]
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
    for module in (service, service.client, service.app):
        for name in module.__all__:
            assert hasattr(module, name)
            assert f"`{name}" in page.partition("## Public names")[2]


def test_a_name_that_does_not_exist_is_an_attribute_error():
    assert not hasattr(service, "predict")


def test_only_what_is_used_gets_imported():
    script = f"""
import sys, service, service.client
assert not {{"numpy", "fastapi"}} & sys.modules.keys()
service.forecast({COLUMNS})
assert not {{"pandas", "polars", "fastapi"}} & sys.modules.keys()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("typed", "schema"),
    [
        (keywords.ForecastKeywords, requests.ForecastRequest),
        (keywords.BatchKeywords, requests.BatchRequest),
        (keywords.BacktestKeywords, BacktestBody),
        (keywords.EbtKeywords, requests.EbtRequest),
        (keywords.ArtKeywords, requests.ArtRequest),
        (keywords.RtKeywords, requests.RtRequest),
        (keywords.SirKeywords, requests.SirRequest),
        (keywords.ImportKeywords, ImportOptions),
    ],
)
def test_the_typed_keywords_are_the_options_of_their_route(typed, schema):
    options = {*schema.model_fields, *FileOptions.model_fields} - {"series", "locations"}
    assert get_type_hints(typed).keys() == options


@pytest.mark.parametrize("name", [entry["name"] for entry in examples.entries()])
def test_the_function_gives_what_the_server_gives(post, name):
    request = examples.request(name) | {"quantiles": [0.9, 0.1]}
    assert service.forecast(**request) == post("forecast", **request)


def test_the_backtest_gives_what_the_server_gives(post):
    assert service.backtest(COLUMNS, every=10) == post("backtest", series=COLUMNS, every=10)


@pytest.mark.parametrize(
    ("route", "request_"),
    [
        ("rt", {"series": COLUMNS, "window": 5}),
        ("ebt", {"series": COLUMNS}),
        ("ebt", {"inflexion": {"date": "2003-04-27", "value": 980, "slope": 112}}),
        ("art", {"series": COLUMNS}),
        ("sir", {"series": COLUMNS, "population": 7e6}),
        ("sir", {"start": "2020-01-01", "active": 9, "rt": 2, "population": 1e5}),
    ],
)
def test_a_papers_function_gives_what_its_route_gives(post, route, request_):
    assert getattr(service, route)(**request_) == post(route, **request_)


def test_a_batch_gives_the_servers_results_with_the_sum_last(post):
    request = {"locations": [COLUMNS, {"location": "Empty"}, COLUMNS], "sum_as": "All"}
    results = service.batch(**request)
    assert results == post("batch", **request)["results"]
    assert ["error" in result for result in results] == [False, True, False, False]
    assert results[-1]["location"] == "All"


@pytest.mark.parametrize(
    ("name", "format"), [("a.html", "html"), ("a.csv", "csv"), ("a.dat", "summary")]
)
def test_a_batch_writes_the_servers_file_and_returns_whole_results(client, tmp_path, name, format):
    request = {"locations": [COLUMNS | {"location": place} for place in "AB"], "sum_as": "All"}
    chosen = format if name == "a.dat" else None
    results = service.batch(**request, output=tmp_path / name, format=chosen)
    served = client.post(f"/v1/batch?format={format}", json=request)
    assert (tmp_path / name).read_bytes() == served.content
    assert results[0]["observed"] == service.forecast(COLUMNS)["observed"]


def test_a_forecast_is_written_as_the_ending_asks(client, tmp_path):
    service.forecast(COLUMNS, output=tmp_path / "chart.svg")
    served = client.post("/v1/forecast?format=svg", json={"series": COLUMNS})
    assert (tmp_path / "chart.svg").read_bytes() == served.content


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"output": "report.pdf"}, "'.pdf'"),
        ({"output": "report"}, "without an ending"),
        ({"output": "report", "format": "pdf"}, "'pdf'"),
        ({"format": "html"}, "needs output"),
    ],
)
def test_what_cannot_be_written_is_refused_by_name(tmp_path, monkeypatch, options, said):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(service.InflexionError, match=said):
        service.batch([COLUMNS], **options)
    assert list(tmp_path.iterdir()) == []


def test_locations_get_the_answer_for_many_even_from_a_frame_of_one():
    alone, many = service.backtest(FRAME, every=20), service.backtest(locations=FRAME, every=20)
    assert (many["results"], many["scores"]) == ([alone], alone["scores"])


def test_a_file_gives_what_the_server_gives_with_its_warnings(client, tmp_path):
    path = tmp_path / "cases.csv"
    pd.DataFrame({"day": DAYS, "value": COUNTS}).to_csv(path, index=False, sep=";")
    served = client.post("/v1/forecast?horizon=3", content=path.read_bytes()).json()
    assert "assumed_measure" in [warning["code"] for warning in served["warnings"]]
    for file in (path, str(path), path.read_bytes()):
        assert service.forecast(file, horizon=3) == served
    assert service.backtest(path, every=20)["warnings"][0]["code"] == "assumed_measure"


def test_the_function_refuses_as_the_server_does(refused):
    with pytest.raises(service.InflexionError) as raised:
        service.forecast(COLUMNS, horizn=3)
    problem, error = refused("forecast", series=COLUMNS, horizn=3), raised.value
    assert (error.status, error.code, error.errors) == (422, problem["code"], problem["errors"])
    assert "Did you mean horizon?" in str(error)


FRAME = pd.DataFrame({"date": STAMPS, "new_cases": COUNTS})
POLARS = pl.DataFrame({"date": DAYS, "new_cases": COUNTS})
FORMS = {
    "rows of date objects": [
        {"date": day, "new_cases": count} for day, count in zip(DAYS, COUNTS, strict=True)
    ],
    "numpy arrays": {"dates": np.array(DAYS, "M8[ns]"), "new_cases": np.array(COUNTS, float)},
    "numpy scalars": {
        "start": np.datetime64("2003-02-15T23:00"),
        "step": np.str_("day"),
        "new_cases": [np.float32("nan") if n is None else np.int16(n) for n in COUNTS],
    },
    "a masked array": {"dates": DAYS, "new_cases": np.ma.masked_invalid(np.array(COUNTS, float))},
    "decimals": {"dates": DAYS, "new_cases": [n and Decimal(n) for n in COUNTS]},
    "pandas columns": {"dates": STAMPS, "new_cases": pd.Series(COUNTS, dtype="Int64")},
    "polars columns": {"dates": POLARS["date"], "new_cases": POLARS["new_cases"]},
    "pandas to_dict": FRAME.set_index("date").to_dict(),
    "pandas": FRAME,
    "pandas with NA": FRAME.convert_dtypes(),
    "pandas shuffled": FRAME.sample(frac=1, random_state=1),
    "pandas with other columns": FRAME.assign(note='a "b",\nc', delay=pd.Timedelta(days=1)),
    "pandas with an index": FRAME.set_index("date"),
    "pandas with an unnamed index": FRAME.set_index("date").rename_axis(None),
    "pandas with dates twice": FRAME.set_index("date", drop=False),
    "pandas east of UTC": FRAME.assign(date=STAMPS.tz_localize("Asia/Tokyo")),
    "a pandas Series": FRAME.set_index("date")["new_cases"],
    "polars": POLARS,
    "polars with NaN": POLARS.with_columns(pl.col("new_cases").cast(float).fill_null(np.nan)),
    "polars with timestamps": POLARS.with_columns(pl.col("date").cast(pl.Datetime("ns"))),
    "polars, lazy": POLARS.lazy(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_series_gives_the_same_forecast(form):
    assert service.forecast(FORMS[form]) == service.forecast(COLUMNS)


@pytest.mark.parametrize("series", [COLUMNS, FRAME], ids=["dict", "frame"])
def test_options_may_be_python_and_numpy_values(series):
    assert service.forecast(
        series,
        as_of=datetime(2003, 3, 25, 23, tzinfo=UTC),
        horizon=np.int64(5),
        quantiles=np.array([0.2, 0.8]),
        generation_interval={"mean": np.float64(5), "sd": 2},
        repair=False,
        population=None,
    ) == service.forecast(
        COLUMNS,
        as_of="2003-03-25",
        horizon=5,
        quantiles=[0.2, 0.8],
        generation_interval={"mean": 5, "sd": 2},
        repair=False,
    )


def test_a_weekly_period_is_dated_by_its_last_day():
    weeks = pd.period_range("2025-01-06", periods=8, freq="W-SAT")
    result = service.forecast(pd.Series(range(10, 90, 10), weeks, name="new_cases"))
    assert (result["step"], result["as_of"]) == ("week", "2025-03-01")


def test_a_monthly_period_is_dated_by_its_first_day():
    months = pd.period_range("2024-01", periods=8, freq="M")
    result = service.forecast(pd.Series([9, 14, 30, 70, 55, 31, 20, 12], months, name="new_cases"))
    assert (result["step"], result["as_of"]) == ("month", "2024-08-01")


def test_a_frames_cells_are_not_read_as_the_text_of_a_file():
    """As CSV, this note would pass for a stray quote that had swallowed two rows."""
    note = "copied:\n2003-01-01,5,x\n2003-01-02,6,y"
    assert service.forecast(FRAME.assign(note=note)) == service.forecast(COLUMNS)
    assert service.forecast(FRAME.assign(tags=[[1]] * len(FRAME))) == service.forecast(COLUMNS)


def test_a_row_dated_nat_is_left_out_with_a_warning():
    result = service.forecast(FRAME.assign(date=FRAME["date"].mask(FRAME.index == 30)))
    assert "undated_rows" in [warning["code"] for warning in result["warnings"]]


def test_a_frame_takes_the_options_of_a_file():
    frame = pd.concat([FRAME.assign(ward=ward) for ward in ("007", "NA")])
    frame = frame.rename(columns={"new_cases": "adm"}).set_index(["ward", "date"])
    result = service.forecast(frame, location_column="ward", location="007", new_cases="adm")
    assert result == service.forecast(COLUMNS | {"location": "007"})


@pytest.mark.parametrize("value", [np.inf, object()], ids=["infinity", "an object"])
def test_a_value_that_is_no_count_is_refused_and_not_taken_for_a_gap(value):
    with pytest.raises(service.InflexionError) as raised:
        service.forecast(COLUMNS | {"new_cases": [value, *COUNTS[1:]]})
    assert raised.value.code == "invalid_number"


def test_every_list_option_of_a_file_is_repeated_in_a_query():
    lists = {name: ["a", "b"] for name in LIST_OPTIONS}
    assert payload.payload(b"x", lists).query == tuple((n, v) for n in lists for v in "ab")


def test_the_call_list_is_ranked_and_keeps_what_failed(live_url, tmp_path):
    sent = [*weekly_round(), {"location": "Empty"}]
    first, *others, last = calls = service.call_list(sent, output=tmp_path / "calls.csv")
    assert (first["location"], first["group"], last["location"]) == ("Cork", "measles", "Empty")
    assert "none" not in {one["alert"]["level"] for one in others}
    assert len((tmp_path / "calls.csv").read_text().splitlines()) == 1 + len(calls)
    with service.client.Client(live_url) as client:
        assert client.call_list(sent) == calls


def test_a_frame_has_groups_and_signals_here_and_on_a_server(live_url):
    rows = [
        (day, disease, 50 + index, 900 + 7 * index)
        for disease in ("flu", "rsv")
        for index, day in enumerate(DAYS)
    ]
    frame = pd.DataFrame(rows, columns=["date", "disease", "admissions", "calls"])
    options = {"new_cases": "admissions", "signal": {"ili": "calls"}, "combine_as": "both"}
    results = service.batch(frame, **options)
    assert [one["group"] for one in results] == ["flu", "rsv", "both"]
    assert [signal["name"] for signal in results[0]["signals"]] == ["ili"]
    with service.client.Client(live_url) as client:
        assert list(client.batch(frame, **options)) == results


def test_a_function_takes_a_briefings_title(tmp_path):
    service.forecast(COLUMNS, output=tmp_path / "a.html", title="For Monday")
    assert "<h1>For Monday</h1>" in (tmp_path / "a.html").read_text(encoding="utf-8")
