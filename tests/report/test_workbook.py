import csv
import io
import zipfile
from datetime import datetime

import openpyxl
import pytest

from tests.http.calls import REQUEST, SERIES, csv_of, problem
from tests.report.reading import weekly_round
from tests.support.workload import districts

BAD = {"location": "Nowhere", "start": "2024-01-01", "new_cases": [1, "many", 3]}


def sheets(response):
    assert response.status_code == 200, response.text
    book = openpyxl.load_workbook(io.BytesIO(response.content))
    found = {sheet.title: list(sheet.values) for sheet in book}
    return {
        title: [dict(zip(header, row, strict=True)) for row in rows]
        for title, (header, *rows) in found.items()
    }


def test_the_sheets_hold_the_numbers_and_dates_of_the_json(client, post):
    book = sheets(client.post("/v1/batch?format=xlsx", json=[SERIES, BAD]))
    forecast = post("forecast", **REQUEST, detail="brief", alerts=True)
    assert list(book) == ["Summary", "Forecasts", "Warnings"]
    good, bad = book["Summary"]
    assert (good["summary"], good["rt"]) == (forecast["summary"], forecast["rt"]["median"])
    assert (bad["location"], bad["phase"], "many" in bad["error"]) == ("Nowhere", None, True)
    assert [(row["date"], row["upper_95"]) for row in book["Forecasts"]] == [
        (datetime.fromisoformat(row["date"]), row["upper_95"]) for row in forecast["forecast"]
    ]
    codes = [warning["code"] for warning in forecast["warnings"]]
    assert [row["code"] for row in book["Warnings"]] == [*codes, "invalid_number"]


def test_the_first_sheet_is_the_summary_table(client):
    table = client.post("/v1/forecast?format=summary", json=REQUEST).text
    book = sheets(client.post("/v1/forecast?format=xlsx", json=REQUEST))
    assert list(book["Summary"][0]) == next(csv.reader(io.StringIO(table)))


def test_the_file_carries_no_time_of_writing(client):
    first, second = (client.post("/v1/forecast?format=xlsx", json=REQUEST) for _ in range(2))
    archive = zipfile.ZipFile(io.BytesIO(first.content))
    assert first.content == second.content
    assert {entry.date_time[0] for entry in archive.infolist()} == {1980}
    assert archive.read("docProps/core.xml").count(b">2000-01-01T00:00:00Z<") == 2


@pytest.mark.parametrize(
    "name", ["=1+1", "{=SUM(A1)}", "https://example.org", "007", "<r>a&b</r>", "<r><t>a</t></r>"]
)
def test_a_name_or_label_stays_text(client, name):
    body = {"series": {**SERIES, "location": name}, "label": name}
    response = client.post("/v1/forecast?format=xlsx", json=body)
    for sheet in openpyxl.load_workbook(io.BytesIO(response.content)):
        assert sheet["A2"].value == name
        assert {(cell.data_type == "f", cell.hyperlink) for cell in sheet[2]} == {(False, None)}


def test_a_date_before_excels_first_stays_text(client):
    body = {"series": {**SERIES, "start": "1853-06-12"}}
    book = sheets(client.post("/v1/forecast?format=xlsx", json=body))
    assert book["Summary"][0]["as_of"] == "1853-07-21"


def test_a_files_warning_is_listed_once(client):
    file = csv_of(*districts(3, days=31)).replace("new_cases", "value")
    (code,) = {one["code"] for one in client.post("/v1/batch", content=file).json()["warnings"]}
    warnings = sheets(client.post("/v1/batch?format=xlsx", content=file))["Warnings"]
    assert [row["location"] for row in warnings if row["code"] == code] == [None]


def test_too_many_cells_are_refused_at_once(client):
    response = client.post("/v1/batch?format=xlsx&horizon=365", json=[{}] * 1000)
    assert problem(response) == (413, "too_large")


def test_series_in_groups_get_a_sheet_of_whom_to_call(client):
    book = sheets(client.post("/v1/batch?format=xlsx", json=weekly_round()))
    first = book["Call list"][0]
    assert (first["group"], first["location"], first["observed"]) == ("measles", "Cork", 400)
    for name in ("Summary", "Forecasts"):
        assert {row["group"] for row in book[name]} == {"measles", "mumps"}
