"""The snippets in the docs, run as they are printed but for the server's address."""

import csv
import html
import json
import re
import shutil
import subprocess
from datetime import date, timedelta
from pathlib import Path
from xml.etree import ElementTree

import httpx
import pytest

import service
from service import examples

DOCS = Path(__file__).parents[1] / "docs"
PRINTED_URL = "http://127.0.0.1:8000"
COUNTS = examples.request("hong-kong-sars-2003")["series"]["new_cases"][15:45]


def snippets(page, heading=None):
    text = (DOCS / page).read_text(encoding="utf-8")
    if heading:
        text = text.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return re.findall(r"^```\w+\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    days = [date(2025, 1, 1) + timedelta(index) for index in range(len(COUNTS))]
    counts = [*COUNTS[:9], "NA", *COUNTS[10:]]
    rows = list(zip(days, counts, strict=True))
    write_csv("cases.csv", ["date", "new_cases"], rows)
    by_region = [(day, region, count) for region in ("North", "South") for day, count in rows]
    write_csv("regions.csv", ["date", "region", "admissions"], by_region)


def write_csv(name, header, rows):
    with Path(name).open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])


def read_csv(text):
    return list(csv.DictReader(text.splitlines()))


def forecast_places(table):
    return [row["location"] for row in read_csv(table) if not row["error"]]


@pytest.fixture
def aimed(live_url):
    def aim(snippet):
        assert "Client()" not in snippet, "it would go to the default address"
        assert set(re.findall(r"https?://[\w.:-]+", snippet)) <= {PRINTED_URL}
        return snippet.replace(PRINTED_URL, live_url)

    return aim


@pytest.fixture
def run(aimed):
    def run_snippet(program, snippet):
        if not shutil.which(program):
            pytest.skip(f"needs {program}")
        name = {"curl": "recipe.sh", "node": "recipe.mjs", "Rscript": "recipe.R"}[program]
        Path(name).write_text(aimed(snippet), encoding="utf-8")
        command = ["sh", "-e", name] if program == "curl" else [program, name]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=60)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run_snippet


def assert_shows_the_forecast(printed):
    expected = service.forecast("cases.csv", horizon=14)
    assert expected["summary"] in printed
    assert expected["forecast"][-1]["date"] in printed


def test_the_curl_recipes_give_json_a_picture_and_a_table(run):
    weekly, _, table, changed, monthly = (
        run("curl", each) for each in snippets("recipes.md", "curl")
    )
    assert "30% lower" in json.loads(changed)["scenario"]["summary"]
    assert json.loads(weekly)["step"] == "week"
    assert ElementTree.parse("forecast.svg").getroot().tag.endswith("svg")
    assert forecast_places(table) == ["North", "South", "Country"]
    assert json.loads(monthly)["forecast"][0]["date"] == "2024-09-01"


def test_the_image_tags_address_gives_a_picture(aimed):
    [snippet] = snippets("recipes.md", "An image tag")
    response = httpx.get(html.unescape(re.search(r'src="(.+)"', aimed(snippet))[1]))
    assert response.headers["content-type"] == "image/svg+xml"
    assert "admissions" in response.text.lower()


def test_the_spreadsheets_address_gives_a_table_that_splits_at_every_comma(aimed):
    [snippet] = snippets("recipes.md", "A spreadsheet")
    cells = ",".join(map(str, [*COUNTS[:9], "", *COUNTS[10:]]))
    text = httpx.get(re.search(r'WEBSERVICE\("(.+)"', aimed(snippet))[1] + cells).text
    rows = [line.split(",") for line in text.splitlines()]
    assert rows == list(csv.reader(text.split("\r\n")[:-1]))
    assert [row[1] for row in rows[:2]] == ["date", "2025-08-04"]


def test_the_python_recipe_prints_the_forecast(aimed, capsys):
    [snippet] = snippets("recipes.md", "Python")
    exec(aimed(snippet), {})
    assert_shows_the_forecast(capsys.readouterr().out)


def test_the_r_recipe_prints_the_forecast(run):
    has_packages = 'cat(requireNamespace("httr") && requireNamespace("jsonlite"))'
    if run("Rscript", has_packages) != "TRUE":
        pytest.skip("needs the R packages httr and jsonlite")
    [snippet] = snippets("recipes.md", "R")
    assert_shows_the_forecast(run("Rscript", snippet))


def test_the_javascript_recipe_prints_the_forecast(run):
    [snippet] = snippets("recipes.md", "JavaScript")
    assert_shows_the_forecast(run("node", snippet))


@pytest.mark.parametrize(
    "periods",
    [
        [f"2024W{week}" for week in range(1, 31)],
        [f"{2022 + month // 12}{month % 12 + 1:02}" for month in range(30)],
    ],
    ids=["weeks", "months"],
)
def test_our_half_of_the_dhis2_recipe_forecasts_each_district(run, periods):
    districts = {"O6uvpzGd5pu": {"name": "Bo"}, "fdc6uOvgoji": {"name": "Bombali"}}
    export = {
        "headers": [{"name": name} for name in ("dx", "pe", "ou", "value")],
        "metaData": {"items": districts, "dimensions": {"pe": periods}},
        "rows": [
            ["fbfJHSPpUQD", period, district, str(count)]
            for district in districts
            for period, count in zip(periods, COUNTS, strict=True)
            if count
        ],
    }
    Path("export.json").write_text(json.dumps(export))
    _download, send = snippets("recipes.md", "DHIS2")[0].split("\n\n")
    run("curl", send)
    assert forecast_places(Path("districts.csv").read_text()) == ["Bo", "Bombali", "Country"]


def test_the_hub_recipe_keeps_the_rules_that_flusight_states(run):
    saturdays = [date(2025, 1, 25) - timedelta(weeks=back) for back in range(len(COUNTS))][::-1]
    rows = [
        (day, code, name, count, count / 50)
        for code, name in (("01", "Alabama"), ("US", "US"))
        for day, count in zip(saturdays, COUNTS, strict=True)
        if code == "US" or day < date(2025, 1, 11)
    ]
    write_csv("admissions.csv", ["date", "location", "location_name", "value", "weekly_rate"], rows)
    run("curl", snippets("recipes.md", "A forecast hub")[0])

    submitted = read_csv(Path("2025-01-18-team-model.csv").read_text())
    assert len(submitted) == 2 * 4 * (23 + 100) + 23  # Alabama's missing week is its horizon -1
    assert {row["location"] for row in submitted} == {"01", "US"}
    assert {(row["reference_date"], row["target"]) for row in submitted} == {
        ("2025-01-18", "wk inc flu hosp")
    }
    assert {(row["horizon"], row["target_end_date"]) for row in submitted} == {
        (str(horizon), str(date(2025, 1, 18) + timedelta(weeks=horizon)))
        for horizon in range(-1, 4)
    }
    assert "inflexion-failed: 0" in Path("headers.txt").read_text().lower()
