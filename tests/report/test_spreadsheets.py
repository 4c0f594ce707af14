"""LibreOffice opens the workbook and the CSV files, and finds numbers, dates and plain text."""

import csv
import io
import shutil
import subprocess
from datetime import datetime

import openpyxl
import pytest

from tests.report.reading import weekly_round

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice Calc"),
]
NAMES = {"Cork": "São Tomé 北京", "Kerry": "=1+1", "Sligo": 'A "b", c'}
PLACES = [one | {"location": NAMES[one["location"]]} for one in weekly_round()]
FILES = {"book.xlsx": "xlsx", "summary.csv": "summary", "dates.csv": "csv", "calls.csv": "alerts"}


@pytest.fixture(scope="module")
def written(client):
    return {
        name: client.post(f"/v1/batch?format={format}&bom=true", json=PLACES).content
        for name, format in FILES.items()
    }


@pytest.fixture(scope="module")
def opened(written, tmp_path_factory):
    """Each file as LibreOffice read it and saved it again."""
    folder = tmp_path_factory.mktemp("spreadsheets")
    for name, content in written.items():
        (folder / name).write_bytes(content)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out"]
    # Without its dialog, LibreOffice has to be told the separator, the quote and UTF-8.
    workbook, *tables = FILES
    for files in ([workbook], ["--infilter=CSV:44,34,76", *tables]):
        subprocess.run([*command, *files], cwd=folder, check=True, capture_output=True, timeout=300)
    saved = {name: (folder / "out" / name).with_suffix(".xlsx") for name in FILES}
    return {name: openpyxl.load_workbook(path) for name, path in saved.items()}


def rows_of(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_no_cell_became_a_formula_or_an_error(opened):
    sheets = [sheet for book in opened.values() for sheet in book]
    cells = [cell for sheet in sheets for row in sheet for cell in row]
    assert len(sheets) == 7
    # LibreOffice saves true and false as these two formulas.
    assert {cell.value for cell in cells if cell.data_type in "fe"} <= {"=TRUE()", "=FALSE()"}


@pytest.mark.parametrize("name", ["book.xlsx", "summary.csv"])
def test_names_numbers_and_dates_arrive_as_they_were_sent(opened, written, name):
    rows = rows_of(opened[name].worksheets[0])
    sent = list(csv.DictReader(io.StringIO(written["summary.csv"].decode("utf-8-sig"))))
    assert [row["location"].removeprefix("'") for row in rows] == [p["location"] for p in PLACES]
    assert [row["latest"] for row in rows] == [float(row["latest"]) for row in sent]
    assert rows[0]["as_of"] == datetime(2025, 2, 22)


def test_the_call_list_is_the_same_in_both_files(opened):
    in_book, in_csv = rows_of(opened["book.xlsx"]["Call list"]), rows_of(opened["calls.csv"].active)
    assert in_csv[0]["observed"] == 400
    assert [row["reason"] for row in in_book] == [row["reason"] for row in in_csv]
