"""Many places in one command."""

import json
import re
import sys
from pathlib import Path

import openpyxl
import pytest
from rich.text import Text

import service
from service import examples
from service.report.words import amount, percent
from tests.terminal.running import Terminal, words, write_json

REGIONS = examples.request("synthetic-regions")
LEVEL = [100] * 30
RISING = [round(40 * 1.04**day) for day in range(30)]


def first_cells(out):
    return [line.split("  ")[0] for line in out.partition("\n\n")[0].splitlines()[1:]]


def test_the_sum_is_first_then_risk_then_growth_then_failures(inflexion):
    places = {
        "Failed": {},
        "Level": {"active": LEVEL, "capacity": 9000},
        "Rising": {"active": RISING, "capacity": 9000},
        "Full": {"active": LEVEL, "capacity": 90},
    }
    sent = [{"location": name, "start": "2025-01-01", **rest} for name, rest in places.items()]
    write_json("beds.json", {"locations": sent})
    status, out, _ = inflexion("forecast beds.json --sum-as Country --label", "beds in use")
    assert (status, first_cells(out)) == (3, ["Country", "Full", "Rising", "Level", "Failed"])
    assert "Beds in use in 4 places, as of 30 January 2025." in out


def test_a_row_has_its_places_capacity_and_risk(inflexion):
    out = inflexion("forecast --example synthetic-regions").out
    *places, total = service.batch(**REGIONS)
    for place in places:
        [row] = [line for line in out.splitlines() if line.startswith(f"{place['location']}  ")]
        assert f"{place['capacity']['value']:,.0f} {percent(place['capacity']['probability'])}" in (
            words(row)
        )
    assert total["summary"] in words(out)


def test_places_that_end_on_different_dates_say_so(inflexion):
    sent = [
        {"location": "A", "start": start, "active": LEVEL} for start in ("2025-01-01", "2025-01-02")
    ]
    write_json("uneven.json", {"locations": sent})
    table = inflexion("forecast uneven.json").out.partition("\n\n")[0]
    assert "30 January 2025" in table
    assert "31 January 2025" in table


def test_a_narrow_window_keeps_the_risk_and_a_line_for_each_place(inflexion, monkeypatch):
    monkeypatch.setattr(sys, "stdout", terminal := Terminal())
    monkeypatch.setenv("COLUMNS", "80")
    inflexion("forecast --example synthetic-regions")
    shown = Text.from_ansi(terminal.shown()).plain
    assert {"Latest", "Trend", "Risk"} <= set(shown.splitlines()[0].split())
    assert len(first_cells(shown)) == len(REGIONS["locations"]) + 1


def test_one_of_a_requests_places_is_reported_with_its_capacity(inflexion):
    place = REGIONS["locations"][0]
    out = inflexion(
        "forecast --example synthetic-regions --location", place["location"].upper()
    ).out
    assert out.startswith(f"{place['location']}: {REGIONS['label']}, as of")
    assert f"Over the capacity of {place['capacity']:,}" in words(out)
    assert f"╌ capacity, {place['capacity']:,}" in out


def test_the_ending_chooses_a_workbook(inflexion):
    assert inflexion("forecast many.csv --sum-as Both -o beds.xlsx") == (0, "", "")
    names = [row[0] for row in openpyxl.load_workbook("beds.xlsx").worksheets[0].values]
    assert {"Both", "North", "South"} <= set(names)


def test_a_workbook_is_not_printed_to_a_terminal(inflexion, monkeypatch):
    monkeypatch.setattr(sys, "stdout", terminal := Terminal())
    assert (inflexion("forecast one.csv -f xlsx").status, terminal.shown()) == (2, "")


def test_a_format_overrides_an_ending_that_would_be_refused(inflexion):
    assert inflexion("forecast one.csv -o out.dat").status == 1
    assert not Path("out.dat").exists()
    assert inflexion("forecast one.csv -o out.dat -f json").status == 0


def test_a_backtest_of_many_shows_pooled_scores_each_place_and_its_progress(inflexion, monkeypatch):
    answer = json.loads(inflexion("backtest faulty.csv --every 20 -f json").out)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    status, out, _ = inflexion("backtest faulty.csv --every 20")
    assert status == 3
    assert f"(auto) {answer['scores']['auto']['wis']:.3f}" in words(out)
    assert "South failed West" in words(out)
    assert "3/3" in terminal.shown()


@pytest.mark.parametrize("command", ["forecast", "backtest --every 12"])
def test_months_are_named_without_a_day(inflexion, command):
    out = inflexion(f"{command} --example synthetic-monthly").out
    assert "month" in out
    assert re.findall(r"\b1 [A-Z][a-z]{2}|\d{4}-\d\d-01", out.partition("warning:")[0]) == []


def test_a_seasonal_count_has_its_total_and_its_season(inflexion):
    expected = service.forecast(**examples.request("synthetic-monthly"))
    out = words(inflexion("forecast --example synthetic-monthly").out)
    assert f"months {amount(expected['total']['median'], expected)} (80% range" in out
    assert f"Season's level {expected['season']['level'].capitalize()}" in out


def test_the_call_list_leads_with_the_surge_and_names_the_silent(inflexion):
    status, out, _ = inflexion("alerts round.json --since 2025-02-08")
    calls = out.split("\n\n")[2].splitlines()
    assert (status, calls[1].split()[:5]) == (0, ["Cork", "measles", "alert", "Reported", "400,"])
    assert "Sligo mumps silent" in words(out)
    assert "Since 8 February 2025 Cork, measles" in words(out)


def test_the_call_list_as_csv_is_the_servers(inflexion, client):
    served = client.post("/v1/batch?format=alerts", content=Path("round.json").read_bytes())
    assert inflexion("alerts round.json -o calls.csv").status == 0
    assert Path("calls.csv").read_bytes() == served.content
    assert served.text.splitlines()[1].startswith("measles,Cork,")


def test_a_series_that_failed_is_not_passed_over_as_calm(inflexion):
    status, out, _ = inflexion("alerts mixed.json")
    assert (status, "Nowhere not judged" in words(out)) == (3, True)


def test_a_place_and_a_group_pick_one_series(inflexion):
    assert inflexion("alerts round.json --location cork --group MEASLES").out.startswith(
        "Cork, measles: "
    )
    assert first_cells(inflexion("forecast round.json --location Cork").out) == ["measles", "mumps"]


def test_the_combined_load_is_split_by_group(inflexion):
    out = inflexion("forecast round.json --sum-as Ireland --combine-as Both").out
    assert re.search(r"Group +Latest +Share.*\nmeasles +[\d,]+ +\d\d%.*\nmumps", out)


def test_an_invented_example_says_so_and_a_real_one_does_not(inflexion):
    for format in ("text", "html", "svg"):
        assert "invented" in inflexion(f"forecast --example synthetic-hospital -f {format}").out
    assert "invented" not in inflexion("forecast --example hong-kong-sars-2003 -f html").out


def test_the_papers_and_an_assumed_rt_stay_out_of_the_way(inflexion):
    plain = inflexion("forecast one.csv").out
    asked = inflexion("forecast one.csv --detail full --generation-interval sars").out
    for shown in ("\nRt ", "If strong control holds (EBT)"):
        assert (shown in plain, shown in asked) == (False, True)


def test_only_someone_who_asked_for_rt_is_told_why_there_is_none(inflexion):
    write_json("beds.json", {"series": {"start": "2025-01-01", "active": RISING}})
    assert "Rt" not in inflexion("forecast beds.json").out
    assert "Rt needs" in inflexion("forecast beds.json --generation-interval sars").out
