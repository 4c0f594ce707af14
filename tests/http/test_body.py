"""A body is read by its content, however it was labelled, wrapped or encoded."""

import gzip
import io
import json

import openpyxl
import pytest

from tests.http.calls import REQUEST, SERIES, csv_of, problem

TEXT = json.dumps(REQUEST)
CSV = csv_of(SERIES)


@pytest.mark.parametrize("label", [None, "application/x-www-form-urlencoded", "text/csv"])
def test_json_is_recognised_under_any_content_type(client, post, label):
    headers = {"Content-Type": label} if label else {}
    response = client.post("/v1/forecast", content=TEXT, headers=headers)
    assert response.json() == post("forecast", **REQUEST)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_json_may_be_encoded_as_windows_tools_do(client, post, encoding):
    response = client.post("/v1/forecast", content=TEXT.encode(encoding))
    assert response.json() == post("forecast", **REQUEST)


def test_pythons_nan_is_a_missing_value(client, post):
    cases = SERIES["new_cases"]
    body = json.dumps({"series": {**SERIES, "new_cases": [*cases, float("nan"), *cases]}})
    expected = post("forecast", series={**SERIES, "new_cases": [*cases, None, *cases]})
    assert client.post("/v1/forecast", content=body).json() == expected


@pytest.mark.parametrize("name", ["[" * 99, '"' + "{" * 99, "\\"])
def test_brackets_and_escapes_in_a_name_are_not_nesting(post, name):
    series = {**SERIES, "location": name, "step": "day"}
    (result, _) = post("batch", locations=[series, {"location": "[" * 99}])["results"]
    assert result["location"] == name


@pytest.mark.parametrize(
    ("body", "code"),
    [
        (b"", "empty_body"),
        (b" \r\n", "empty_body"),
        (b'{"series": ', "invalid_json"),
        (b'{"series": "\xff"}', "invalid_json"),
        (b'{"series": {"location": "\\ud800"}}', "invalid_json"),
        (b'{"horizon": ' + b"9" * 5000 + b"}", "invalid_json"),
        (b'{"horizon": 1e999}', "invalid_request"),
        (b"null", "invalid_request"),
        (b'{"a": "\\\\", "b":' + b"[" * 40, "too_deep"),
    ],
    ids=lambda value: value[:24],
)
def test_a_faulty_body_is_a_422(client, body, code):
    assert problem(client.post("/v1/forecast", content=body)) == (422, code)


def test_a_compressed_body_is_refused_unopened(client):
    body, headers = gzip.compress(TEXT.encode()), {"Content-Encoding": "gzip"}
    response = client.post("/v1/forecast", content=body, headers=headers)
    assert problem(response) == (415, "unsupported_encoding")


@pytest.mark.parametrize("route", ["forecast", "batch", "backtest", "import"])
def test_a_form_gives_what_its_file_and_a_query_would(client, route):
    options = {"as_of": "2024-01-25"}
    bare = client.post(f"/v1/{route}", content=CSV, params=options)
    form = client.post(f"/v1/{route}", files={"upload": ("cases.csv", CSV)}, data=options)
    assert bare.status_code == 200
    assert form.content == bare.content
    assert form.content != client.post(f"/v1/{route}", content=CSV).content


def test_a_workbook_comes_through_a_form_intact(client):
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    for line in CSV.splitlines():
        workbook.active.append(line.split(","))
    workbook.save(content)
    response = client.post("/v1/import", files={"file": ("cases.xlsx", content.getvalue())})
    assert response.json()["locations"][0]["new_cases"] == SERIES["new_cases"][:31]


def test_a_form_may_hold_a_json_request(client, post):
    response = client.post("/v1/forecast", files={"file": ("request.json", TEXT)})
    assert response.json() == post("forecast", **REQUEST)


@pytest.mark.parametrize(
    "files",
    [
        {"horizon": (None, "7")},
        {"one": CSV, "two": CSV},
        [("file", CSV), *[("where", (None, "a:b"))] * 200],
    ],
    ids=["no file", "two files", "endless fields"],
)
def test_a_form_must_hold_one_file(client, files):
    assert problem(client.post("/v1/forecast", files=files)) == (422, "invalid_form")


def test_a_form_that_was_cut_short_is_not_forecast(client):
    whole = client.build_request("POST", "/v1/forecast", files={"file": CSV}).read()
    assert problem(client.post("/v1/forecast", content=whole[:-100])) == (422, "invalid_form")


def test_options_may_come_in_the_query_of_a_json_request(client, post):
    interval = {"mean": 5, "sd": 2}
    query = {"horizon": 3, "quantiles": "0.1,0.9", "generation_interval": json.dumps(interval)}
    response = client.post("/v1/forecast", json=REQUEST, params=query)
    options = {"horizon": 3, "quantiles": [0.1, 0.9], "generation_interval": interval}
    assert response.json() == post("forecast", **REQUEST, **options)


@pytest.mark.parametrize(
    ("query", "field"),
    [
        ("horizon=3", "horizon"),  # also in the body
        ("model=ebt&model=art", "model"),
        ("format=csv&format=svg", "format"),
        ("sheet=1", "sheet"),  # for files only
        ("horizn=3", "horizn"),
        ("format=pdf", "format"),
    ],
)
def test_an_option_that_cannot_be_followed_is_named(client, query, field):
    response = client.post(f"/v1/forecast?{query}", json={**REQUEST, "horizon": 7})
    assert problem(response)[0] == 422
    assert response.json()["errors"][0]["field"] == field


def test_a_file_of_several_places_needs_one_to_be_chosen(client):
    text = csv_of(SERIES, {**SERIES, "location": "Elsewhere"})
    assert problem(client.post("/v1/forecast", content=text)) == (422, "several_locations")
    chosen = client.post("/v1/forecast?location=Elsewhere", content=text)
    assert chosen.json()["location"] == "Elsewhere"
