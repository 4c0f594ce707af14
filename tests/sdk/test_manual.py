"""The snippets of docs/python.md, run as they are printed but for the server's address."""

import csv
import re
from datetime import date, timedelta
from pathlib import Path

import pytest

from service import examples

PAGE = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
SNIPPETS = re.findall(r"^```python\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE)
PRINTED = [
    "Country",
    "North None",
    "If transmission",
    "2025-02-13",
    "South",
    "South",
    "South",
    "422 unknown_field series",
]
COUNTS = examples.request("hong-kong-sars-2003")["series"]["new_cases"][15:45]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [(date(2025, 1, 1) + timedelta(day), count) for day, count in enumerate(COUNTS)]
    by_region = [(*row, region, 150) for region in ("North", "South") for row in rows]
    tables = {
        "cases.csv": [("date", "new_cases"), *rows],
        "regions.csv": [("date", "admissions", "region", "capacity"), *by_region],
    }
    for name, table in tables.items():
        with Path(name).open("w", newline="") as file:
            csv.writer(file).writerows(table)


@pytest.mark.parametrize(
    ("snippet", "expected"), [*zip(SNIPPETS, PRINTED, strict=True)], ids=PRINTED
)
def test_a_snippet_runs(live_url, capsys, snippet, expected):
    exec(snippet.replace("http://127.0.0.1:8000", live_url), {})
    printed = capsys.readouterr().out
    assert expected in printed
    assert "failed" not in printed
