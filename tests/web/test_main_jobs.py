"""The page's main jobs, from start to end, in Chromium and in Firefox."""

import json

import pytest
from playwright.sync_api import expect

from tests.web.actions import (
    briefing,
    click,
    control,
    download,
    downloaded_rows,
    enter,
    error_at,
    open_example,
    picture,
    place_names,
    settle,
    shown_medians,
    type_in,
    upload,
    view_of,
    wave,
)

pytestmark = pytest.mark.parametrize(
    "browser", ["chromium", pytest.param("firefox", marks=pytest.mark.slow)], indirect=True
)


def test_the_overview_an_opened_place_and_its_download_are_the_apis_forecast(page, client):
    *places, total = view_of(client, "batch/examples/synthetic-regions")
    places.sort(key=lambda place: place["view"]["urgency"])
    expect(page.locator("#sum-summary")).to_have_text(total["summary"])
    expect(place_names(page)).to_have_text([place["location"] for place in places])
    expect(page.locator("#places-cards .latest strong")).to_have_text(
        [place["view"]["latest"] for place in places]
    )
    at_risk = [place["location"] for place in places if place["capacity"]["at_risk"]]
    assert 0 < len(at_risk) < len(places)
    expect(page.locator("#places-cards .at-risk h3")).to_have_text(at_risk)

    place = places[2]
    medians = [row["median"] for row in place["forecast"]]
    click(page, place["location"], within="#places")
    expect(page.locator("#summary")).to_have_text(place["summary"])
    assert shown_medians(page) == medians
    assert [float(row["median"]) for row in downloaded_rows(page, "Forecast (CSV)")] == medians


def test_a_download_has_the_capacity_that_is_still_being_typed(page):
    upload(page, "date,in_hospital,capacity\n" + wave("300", steps=40))
    expect(page.locator(".figure-capacity")).to_contain_text("capacity of 300")
    type_in(page, "capacity", "20,000")
    text = briefing(page)
    expect(page.locator(".figure-capacity")).to_contain_text("capacity of 20,000")
    assert "20,000" in text
    assert page.locator("#summary").inner_text() in text


def test_the_sheet_is_shown_and_a_columns_role_can_be_changed(page):
    upload(page, "date,new_cases,remark\n" + wave("seen"))
    expect(page.locator("#title")).to_have_text("New cases a day")
    page.get_by_text("Show the sheet").click()
    expect(page.locator("#sheet-table tbody tr").nth(1).locator("td")).to_have_text(
        ["2024-01-01", "1", "seen"]
    )
    expect(page.locator("#reading-summary")).to_contain_text("all 60 rows")
    expect(page.locator("#accounting")).to_contain_text("Columns not used: remark")

    page.get_by_label("Role of new_cases").select_option("Level")
    expect(page.locator("#title")).to_have_text("Active cases")
    click(page, "Undo my corrections")
    expect(page.locator("#title")).to_have_text("New cases a day")


@pytest.mark.slow
def test_a_saved_reading_reads_next_weeks_file_in_the_same_way(page):
    upload(page, "date,new_cases,sex\n" + wave("f") + wave("m", height=300))
    page.get_by_label("Role of sex").select_option("Subgroups, added up")
    settle(page)
    summary = page.locator("#summary").inner_text()
    saved = download(page, "Save this reading")
    assert saved.name == "cases.reading.json"
    assert json.loads(saved.read_text())["sum_over"] == ["sex"]

    upload(page, "date,new_cases,sex\n" + wave("f", height=300) + wave("m"), "next.csv")
    expect(page.locator("#workspace")).to_be_hidden()
    upload(page, saved.read_bytes(), saved.name, to="#reading-file")
    expect(page.locator("#summary")).to_have_text(summary)


@pytest.mark.slow
def test_many_diseases_open_on_a_grid_and_a_call_list_that_lead_to_each_series(page, client):
    results = view_of(client, "batch/examples/synthetic-surveillance")
    flagged = [one for one in results if "role" not in one and one["alert"]["level"] != "none"]
    flagged.sort(key=lambda one: -one["alert"]["urgency"])
    first = flagged[0]
    open_example(page, "synthetic-surveillance")
    expect(page.locator("#calls-list p")).to_have_text(
        [one["alert"]["reason"] for one in flagged[:5]]
    )
    listed = downloaded_rows(page, "Call list (CSV)")
    assert (listed[0]["group"], listed[0]["location"]) == (first["group"], first["location"])
    marked = page.locator("#grid-table tr:not(.total) .cell:not(.level-none)")
    expect(marked).to_have_count(len(flagged))
    assert all(text[0] in "▲△○" for text in marked.all_inner_texts())

    click(page, f"{first['location']}, {first['group']}:", within="#grid")
    expect(page.locator("#alert-reason")).to_have_text(first["alert"]["reason"])
    expect(page.locator("#legend")).to_contain_text("Usual range")
    with_threshold = picture(page)
    page.get_by_label("Expected value and alert threshold").uncheck()
    assert picture(page) != with_threshold


@pytest.mark.slow
def test_the_what_if_is_the_apis_scenario_and_refuses_at_the_field(page, sars, client):
    page.get_by_text("What if transmission changes?").click()
    expect(page.locator("#what-if-chart canvas")).to_be_visible()
    control(page, "scenario.transmission").fill("0.5")
    enter(page, "scenario.delay_days", "3")
    scenario = {"transmission": 0.5, "delay_days": 3}
    [answer] = view_of(client, "examples/hong-kong-sars-2003", scenario=scenario)
    expect(page.locator("#what-if-text")).to_have_text(answer["scenario"]["summary"])
    assert answer["scenario"]["summary"] in briefing(page)

    for delay, limit in {"100": "90", "−3": "0"}.items():
        enter(page, "scenario.delay_days", delay)
        expect(error_at(page, "scenario.delay_days")).to_contain_text(limit)
        expect(page.locator("#what-if-text")).to_be_hidden()
        expect(page.locator("#summary")).to_have_text(sars["summary"])
