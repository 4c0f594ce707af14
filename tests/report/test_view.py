"""Every front end shows the same figures, in the same order."""

import codecs
import csv
import io
import json
import re

import pytest

import service
from service import cli, examples
from service.report.view import figures_of
from service.report.words import amount, reported_amount
from tests.report.reading import Page, weekly_round

WEEK = [1200, 1150, 1100, 1100, 1000, 500, 385]
DIPPING = [round(count * 1.1**week) for week in range(-7, 1) for count in WEEK]
PLACES = [
    {"location": "Dipping", "start": "2024-01-01", "new_cases": DIPPING},
    {"location": "Level", "start": "2024-01-01", "new_cases": [300] * 56},
    {"location": "Tight", "start": "2024-01-01", "new_cases": [100] * 56, "capacity": 101},
]


def test_the_page_the_table_the_briefing_and_the_command_agree(client, capsys, tmp_path):
    def written(format):
        return client.post(f"/v1/batch?format={format}", json=PLACES)

    lines = [json.loads(line) for line in written("view").text.splitlines()]
    lines.sort(key=lambda line: line["view"]["urgency"])
    shown = [
        [one["location"], *map(one["view"].get, ("latest", "change", "trend"))] for one in lines
    ]
    # The mean of WEEK is 919.3.
    assert [row[0] for row in shown] == ["Tight", "Dipping", "Level"]
    assert shown[1] == ["Dipping", "919", "+10%", "rising"]

    briefing = Page(written("html")).table_with("Before")
    assert [
        [row[name] for name in ("Place", "Latest", "Change", "Trend")] for row in briefing
    ] == shown

    (tmp_path / "places.json").write_text(json.dumps({"locations": PLACES}))
    cli.run(["forecast", str(tmp_path / "places.json")])
    printed = [re.split(r"\s{2,}", line) for line in capsys.readouterr().out.splitlines()[1:4]]
    assert [
        [row[0], row[1], row[3 if len(row) > 3 and "%" in row[2] else 2]] for row in printed
    ] == [[name, latest, trend] for name, latest, _, trend in shown]

    row = next(csv.DictReader(io.StringIO(written("summary").text)))
    assert float(row["latest"]) == pytest.approx(919.3, abs=0.1)
    assert float(row["change"]) == pytest.approx(0.1, abs=0.002)


def test_new_columns_come_after_the_released_ones(client):
    header = client.post("/v1/batch?format=summary", json=PLACES).text.splitlines()[0]
    assert ",warnings,error,latest,previous,change,group," in header
    dated = client.post("/v1/batch?format=csv&samples=1&scenario=0.5", json=PLACES).text
    assert ",usual_upper,sample_0,group," in dated.splitlines()[0]
    last = [row for row in csv.DictReader(io.StringIO(dated)) if row["location"] == "Dipping"][-1]
    assert float(last["scenario_median"]) < float(last["median"])


@pytest.mark.parametrize("format", ["csv", "summary", "alerts"])
def test_a_byte_order_mark_is_written_only_when_asked(client, format):
    for route, body in (("batch", PLACES), ("forecast", {"series": PLACES[0]})):
        plain, marked = (
            client.post(f"/v1/{route}?format={format}{more}", json=body).content
            for more in ("", "&bom=true")
        )
        assert plain[:1].isalpha()
        assert marked == codecs.BOM_UTF8 + plain


@pytest.mark.parametrize(
    ("value", "forecast", "reported"),
    [
        (265, "270", "265"),
        (254.6, "250", "255"),
        (3.44, "3", "3.4"),
        (12_345.5, "12,000", "12,346"),
    ],
)
def test_a_count_is_rounded_once_and_halves_go_up(value, forecast, reported):
    counts = {"is_rate": False}
    assert (amount(value, counts), reported_amount(value, counts)) == (forecast, reported)


def test_a_peaks_figure_is_the_one_in_its_sentence():
    forecast = service.forecast(**examples.request("synthetic-monthly"))
    (height,) = (one["value"] for one in figures_of(forecast) if one["key"] == "peak_height")
    assert height in forecast["summary"]


def test_no_peak_is_dated_while_the_last_reports_are_in_doubt():
    forecast = service.forecast(**examples.request("synthetic-monthly"))
    assert "peak_date" in {one["key"] for one in figures_of(forecast)}
    forecast["latest"]["is_confirmed"] = False
    assert "peak_date" not in {one["key"] for one in figures_of(forecast)}


@pytest.fixture(scope="module")
def bulletin(client):
    body = {"locations": weekly_round(), "sum_as": "Ireland", "since": "2025-02-08"}
    return Page(client.post("/v1/batch?format=html", json=body))


def test_a_bulletin_opens_with_the_call_list_the_levels_and_what_changed(bulletin):
    assert bulletin.all("h1") == ["Ireland: surveillance bulletin"]
    sections = ["Whom to call", "Levels and trends", "What changed since 8 February 2025"]
    assert bulletin.all("h2")[:3] == sections
    assert [row["Group"] for row in bulletin.table_with("Alerts")] == ["measles", "mumps"]
    assert any(item.startswith("Cork, measles: ") for item in bulletin.all("li"))


def test_its_call_list_is_that_of_the_csv_without_a_total_that_one_place_explains(bulletin, client):
    body = {"locations": weekly_round(), "sum_as": "Ireland"}
    rows = csv.DictReader(io.StringIO(client.post("/v1/batch?format=alerts", json=body).text))
    listed = [(row["location"], row["group"], row["reason"]) for row in rows]
    (total,) = (row for row in listed if row[:2] == ("Ireland", "measles"))
    shown = [(row["Place"], row["Group"], row["Reason"]) for row in bulletin.table_with("Reason")]
    assert shown == [row for row in listed if row != total]


def test_a_silent_place_has_no_trend(bulletin):
    trends = {(row["Place"], row["Group"]): row["Trend"] for row in bulletin.table_with("Before")}
    assert trends["Sligo", "mumps"] == "not reporting"
