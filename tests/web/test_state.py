"""What the user chooses is kept as long as it should be, and is the same in every download."""

import json
import re
import subprocess
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from tests.support.servers import running_server
from tests.web.actions import (
    HEADER,
    PLACES_HEADER,
    briefing,
    click,
    control,
    download,
    downloaded_rows,
    drop,
    enter,
    error_at,
    open_example,
    place_names,
    settle,
    upload,
    wave,
)

pytestmark = pytest.mark.slow
BATCH = re.compile(r"/v1/batch\?")
BEDS = "date,in_hospital,region,wards\n" + wave("Cork", "7") + wave("Ely", "9", height=300)


def test_the_screen_and_the_download_use_the_capacity_of_the_chosen_date(page):
    rows = wave("BEDS", steps=36).splitlines(keepends=True)
    beds = [row.replace("BEDS", "420" if day < 34 else "900") for day, row in enumerate(rows)]
    upload(page, "date,in_hospital,capacity\n" + "".join(beds))
    expect(page.locator(".figure-capacity")).to_contain_text("capacity of 900")
    for _ in range(3):
        page.get_by_label("As of").press("ArrowLeft")
    expect(page.locator(".figure-capacity")).to_contain_text("capacity of 420")
    expect(page.locator("#numbers tbody th").first).to_have_text("3 Feb 2024")
    assert page.locator("#summary").inner_text() in briefing(page)


def test_other_data_starts_with_a_clean_slate(page, sars):
    page.get_by_text("What if transmission changes?").click()
    control(page, "scenario.transmission").fill("0.3")
    control(page, "scenario.from").fill("2003-04-14")
    typed = {"scenario.delay_days": "12", "capacity": "30", "label": "onsets", "title": "Mine"}
    for option, text in typed.items():
        enter(page, option, text)
    page.route(BATCH, lambda route: route.fulfill(status=502, body="<html>"), times=1)
    click(page, "Workbook")
    expect(page.locator("#download-problem")).to_contain_text("502")

    open_example(page, "synthetic-hospital")
    expect(page.locator("#download-problem")).to_be_hidden()
    for option in typed:
        expect(control(page, option)).to_have_value("")
    page.get_by_text("What if transmission changes?").click()
    expect(page.locator("#transmission-text")).to_have_text("20% lower")
    expect(control(page, "scenario.from")).to_have_value("2025-12-29")


def test_typed_values_outlast_a_correction_and_a_refused_one(page):
    upload(page, BEDS)
    control(page, "horizon").select_option("2 weeks")
    click(page, "Cork", within="#places")
    enter(page, "capacity", "123")
    page.get_by_text("Show the sheet").click()
    page.get_by_text("More ways to read it").click()
    enter(page, "where", "no such column:1")
    expect(error_at(page, "where")).to_be_visible()

    enter(page, "where", "region:Cork; region:Ely")
    expect(error_at(page, "where")).to_have_count(0)
    expect(page.locator("#places-cards li", has_text="Cork")).to_contain_text("123")
    expect(control(page, "horizon")).to_have_value("14")


def test_a_capacity_belongs_to_one_place_and_one_target(page):
    click(page, "Eastvarne", within="#places")
    enter(page, "capacity", "20")
    page.go_back()
    card = page.locator("#places-cards li", has_text="Eastvarne")
    expect(card).to_contain_text("Over its capacity of 20")
    expect(page.locator("#places").get_by_text("Over its capacity")).to_have_count(1)

    control(page, "target").select_option("new_cases")
    expect(page.locator("#sum-title")).to_have_text("All regions: new cases a day")
    expect(page.locator("#at-risk")).to_be_hidden()
    control(page, "target").select_option("")
    expect(card).to_contain_text("Over its capacity of 20")


def test_a_refused_value_is_explained_at_its_field_and_can_be_undone(page, sars):
    control(page, "generation_interval").select_option("other")
    expect(control(page, "generation_interval.sd")).to_have_value("3.8")
    for sd in ("", "0"):
        enter(page, "generation_interval.sd", sd)
        expect(error_at(page, "generation_interval.sd")).to_be_visible()
        expect(error_at(page, "generation_interval.sd")).not_to_contain_text("pmf")
        expect(page.locator("#summary")).to_be_hidden()
    click(page, "Undo my last change")
    expect(page.locator("#summary")).to_have_text(sars["summary"])
    expect(page.locator(".field-error")).to_have_count(0)


def test_leaving_the_page_with_a_file_open_asks_first(page):
    upload(page, BEDS)
    click(page, "Cork", within="#places")
    with page.expect_event("dialog") as asked:
        page.evaluate("setTimeout(() => location.reload())")
    assert asked.value.type == "beforeunload"
    asked.value.dismiss()
    page.go_back()
    expect(place_names(page)).to_have_count(2)


def test_a_second_dropped_file_is_mentioned_and_cells_can_be_pasted(page):
    drop(page, leeds=PLACES_HEADER + wave("Leeds"), york=PLACES_HEADER + wave("York"))
    expect(page.locator("#title")).to_have_text("Leeds: new cases a day")
    expect(page.locator("#source-status")).to_contain_text(re.compile("leeds.csv.*not york.csv"))

    click(page, "Paste cells")
    page.locator("#pasted").fill((HEADER + wave(step_days=7)).replace(",", "\t"))
    page.get_by_role("button", name="Forecast", exact=True).click()
    expect(page.locator("#title")).to_have_text("New cases a week")
    expect(page.locator("#source-status")).to_be_empty()


def test_a_briefing_has_the_users_title_and_says_when_its_data_is_invented(page):
    assert "Invented" in briefing(page)
    upload(page, BEDS.replace("Cork", "Córk").encode("cp1252"))
    control(page, "title").fill("Beds for the <minister>")
    text = briefing(page)
    assert "<h1>Beds for the <minister></h1>" in text
    assert page.locator("#sum-summary").inner_text() in text
    assert "cp1252" not in text
    assert "Invented" not in text


def test_each_download_is_of_the_forecast_on_the_screen(page, tmp_path):
    name = "O'Hare $(touch made) `touch made`"
    upload(page, PLACES_HEADER + wave(name))
    control(page, "horizon").select_option("2 weeks")
    expect(page.locator("#numbers tbody tr")).to_have_count(14)
    summary = page.locator("#summary").inner_text()

    chart = download(page, "SVG")
    assert chart.name == "o-hare-touch-made-touch-made-2024-02-29.svg"
    assert summary in ElementTree.parse(chart).findtext("{*}desc")
    assert downloaded_rows(page, "Forecast (CSV)")[-1]["date"] == "2024-03-14"
    assert download(page, "Workbook").read_bytes().startswith(b"PK")

    def run(*command):
        ran = subprocess.run(["sh", *command], cwd=tmp_path, capture_output=True, check=True)
        return json.loads(ran.stdout)

    script = download(page, "curl")
    forecast = run(script)
    assert (forecast["location"], forecast["summary"]) == (name, summary)
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "newer.csv").write_text(PLACES_HEADER + wave(name, steps=61))
    assert run(script, "newer.csv")["as_of"] == "2024-03-01"


def test_a_late_answer_does_not_replace_a_newer_one(page, sars):
    held = []
    page.route(BATCH, lambda route: held.append(route), times=1)
    with page.expect_request(BATCH):
        page.get_by_label("As of").press("Home")
    with page.expect_event("requestfailed") as dropped:
        page.get_by_label("Example").select_option("baltimore-influenza-1918")
    assert dropped.value == held[0].request
    expect(page.locator("#title")).to_contain_text("Baltimore")


def test_moves_made_while_an_answer_is_awaited_end_on_the_last_one(page):
    upload(page, HEADER + wave())
    held = []
    page.route(BATCH, lambda route: held.append(route), times=1)
    for _ in range(5):
        page.get_by_label("As of").press("ArrowLeft")
    held[0].continue_()
    expect(page.locator("#numbers tbody th").first).to_have_text("25 Feb 2024")
    expect(page.locator("#legend")).to_contain_text("What happened")

    click(page, "Replay")
    expect(page.locator("#numbers tbody th").first).to_have_text("1 Mar 2024")
    expect(page.get_by_role("button", name="Replay")).to_be_focused()


def test_a_busy_server_is_asked_again_and_a_broken_one_is_reported(visit, live_url):
    page = visit(live_url, refusals=[502, 503])
    open_example(page, "hong-kong-sars-2003")
    busy = {"status": 503, "headers": {"Retry-After": "0"}}
    page.route(BATCH, lambda route: route.fulfill(**busy), times=2)
    control(page, "horizon").select_option("1 week")
    expect(page.locator("#numbers tbody tr")).to_have_count(7)

    page.route(BATCH, lambda route: route.fulfill(status=502, body="<html>"), times=1)
    control(page, "horizon").select_option("2 weeks")
    expect(page.get_by_role("alert")).to_contain_text("502")
    click(page, "Try again")
    expect(page.locator("#numbers tbody tr")).to_have_count(14)


def test_a_key_that_is_given_late_loads_the_lists_and_stays_out_of_the_curl(visit):
    with running_server(api_keys="open-sesame", root_path="/waves") as server:
        page = visit(f"{server.url}/waves/", refusals=[401])
        page.locator("#key-dialog").get_by_role("button", name="Cancel").click()
        expect(page.get_by_role("alert")).to_contain_text("needs an API key")
        file = {"name": "beds.csv", "mimeType": "text/csv", "buffer": BEDS.encode()}
        page.locator("#file").set_input_files(file)
        key = page.get_by_label("API key")
        key.fill("a guess")
        key.press("Enter")
        expect(page.locator("#key-refused")).to_be_visible()
        key.fill("open-sesame")
        key.press("Enter")
        settle(page)
        expect(page.get_by_label("Example")).to_contain_text("SARS in Hong Kong")
        expect(control(page, "generation_interval")).to_contain_text("COVID-19")

        script = download(page, "curl")
        assert "open-sesame" not in script.read_text()
        command = ["env", "INFLEXION_API_KEY=open-sesame", "sh", script]
        ran = subprocess.run(command, capture_output=True, check=True)
        summary = json.loads(ran.stdout)["results"][-1]["summary"]
        assert summary == page.locator("#sum-summary").inner_text()
