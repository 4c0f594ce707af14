"""Files of many series in a real browser: their reading, their overview, and small screens."""

import io
import re

import pytest
from openpyxl import Workbook
from playwright.sync_api import expect

from tests.web.actions import (
    PLACES_HEADER,
    click,
    control,
    downloaded_rows,
    enter,
    error_at,
    open_example,
    place_names,
    settle,
    upload,
    view_of,
    wave,
)

pytestmark = pytest.mark.slow
PHONE = {"width": 340, "height": 700}


def test_a_refused_file_shows_its_sheet_and_is_settled_by_a_choice(page, client):
    text = "date,new_cases,sex\n" + wave("f") + wave("m", height=300)
    upload(page, text)
    expect(page.locator("#workspace")).to_be_hidden()
    expect(page.locator("#sheet-table")).to_be_visible()
    buttons = page.locator("#source-problem button")
    choices = client.post("/v1/import", content=text).json()["choices"]
    expect(buttons).to_have_text([choice["label"] for choice in choices])
    buttons.first.click()
    expect(page.locator("#source-problem")).to_be_hidden()
    expect(page.locator("#workspace .summary:visible")).to_have_count(1)


def test_sheets_are_tabs_and_a_doubt_about_them_is_a_question_above_the_answer(page):
    book, content = Workbook(), io.BytesIO()
    for sheet, place in ((book.active, "Cork"), (book.create_sheet(), "Ely")):
        sheet.title = f"{place} cases"
        for line in (PLACES_HEADER + wave(place)).splitlines():
            sheet.append(line.split(","))
    book.save(content)
    upload(page, content.getvalue(), "cases.xlsx")
    question = page.locator("#questions li")
    assert question.bounding_box()["y"] < page.locator("#title").bounding_box()["y"]
    expect(page.locator("#title")).to_contain_text("Cork")
    click(page, "Ely cases", within="#questions")
    expect(page.locator("#title")).to_contain_text("Ely")
    expect(question).to_have_count(0)

    page.get_by_text("Show the sheet").click()
    click(page, "Cork cases", within="#sheet-tabs")
    expect(page.locator("#title")).to_contain_text("Cork")
    expect(page.locator("#sheet-tabs button:focus")).to_have_attribute("aria-pressed", "true")


def test_the_keyboard_opens_a_place_and_returns_to_it(page):
    first = place_names(page).first.inner_text()
    page.get_by_role("group", name="Show only").get_by_role("button").last.focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#title")).to_contain_text(first)
    expect(page.get_by_role("button", name="All places")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator("#places").get_by_role("button", name=first)).to_be_focused()


def test_a_faulty_place_is_an_error_in_its_place(page):
    unreadable = re.sub(r"2024-02-20,\d+", "2024-02-20,many", wave("Bath"))
    others = wave("Cork") + wave("Ely", steps=3) + wave("York", height=200)
    upload(page, PLACES_HEADER + unreadable + others)
    expect(place_names(page)).to_have_count(4)
    expect(page.locator("#sum-note")).to_contain_text("2 places")
    expect(page.locator("#sum-gaps")).to_contain_text("Bath")
    click(page, "No forecast")
    expect(page.locator("#places-cards li")).to_contain_text(["'many'", "at least 7"])

    click(page, "Bath", within="#places")
    expect(page.locator("#forecast-problem")).to_contain_text("'many'")
    page.get_by_label("Place", exact=True).select_option(label="York")
    expect(page.locator("#title")).to_contain_text("York")


def test_a_national_row_is_one_total_and_no_region(page):
    counts = {"Bath": 3, "Cork": 5, "Ely": 9, "Total": 17}
    rows = (
        f"2024-01-{day:02},{count * (day + 9)},{name}\n"
        for name, count in counts.items()
        for day in range(1, 31)
    )
    upload(page, PLACES_HEADER + "".join(rows))
    assert set(place_names(page).all_inner_texts()) == {"Bath", "Cork", "Ely"}
    expect(page.locator("#sum-note")).to_contain_text("3 places")


def test_rates_get_no_sum_on_the_page_or_in_a_download(page):
    rates = re.sub(r",(\d+),", r",\1.25,", wave("Cork") + wave("Ely", height=90))
    upload(page, PLACES_HEADER + rates)
    expect(page.locator("#sum-summary")).to_contain_text("do not add up")
    expect(page.locator("#sum-chart")).to_be_hidden()
    assert {row["location"] for row in downloaded_rows(page, "Forecast (CSV)")} == {"Cork", "Ely"}


def test_each_measure_of_a_file_has_its_own_capacity(page):
    upload(page, "date,icu,ward\n" + re.sub(r",(\d+)\n", r",\1,\g<1>0\n", wave(steps=40)))
    for measure in ("ward", "icu"):
        role = page.get_by_label(f"Role of {measure}")
        role.select_option("Forecast as a group")
        settle(page)
    for measure, capacity in {"ward": "9000", "icu": "50"}.items():
        click(page, measure, within="#places")
        enter(page, "capacity", capacity)
        click(page, "Overview")
    expect(page.locator("#places-cards li", has_text="icu")).to_contain_text("capacity of 50")
    expect(page.locator("#places-cards li", has_text="ward")).to_contain_text("9,000")
    rows = downloaded_rows(page, "Summary")
    assert {row["group"]: float(row["capacity"]) for row in rows} == {"ward": 9000, "icu": 50}


def test_groups_can_be_compared_with_last_week_combined_and_seen_one_by_one(page, client):
    open_example(page, "synthetic-surveillance")
    cells = page.locator("#grid-table td button")
    cells.first.focus()
    page.keyboard.press("ArrowRight")
    expect(cells.nth(1)).to_be_focused()

    with page.expect_request(re.compile("since=")) as asked:
        control(page, "since").select_option("4 weeks before")
    since = re.search(r"since=([\d-]+)", asked.value.url)[1]
    results = view_of(client, "batch/examples/synthetic-surveillance", since=since)
    changed = [one for one in results if "role" not in one and one["since"]["changes"]]
    expect(page.locator("#changes-note")).to_contain_text(f"Changed: {len(changed)} of 25")
    first = min(changed, key=lambda one: one["view"]["urgency"])
    expect(page.locator("#changes-list p").first).to_have_text(" ".join(first["since"]["changes"]))

    control(page, "since").select_option("Nothing")
    page.get_by_label("Add up the groups").check()
    click(page, "All together", within="#grid thead")
    expect(page.locator("#grid")).to_be_hidden()
    place_names(page).first.click()
    groups = {one["group"] for one in results}
    expect(page.locator("#split tbody tr")).to_have_count(len(groups))


def test_a_setting_that_is_made_inside_a_group_is_that_groups_alone(page):
    rows = "".join(wave(place, disease) for place in ("Cork", "Ely") for disease in ("mpox", "flu"))
    upload(page, "date,new_cases,location,disease\n" + rows)
    expect(page.locator("#calls-list li")).to_have_count(0)
    click(page, "mpox", within="#grid thead")
    enter(page, "alert_at", "1")
    page.go_back()
    expect(page.locator("#grid")).to_be_visible()
    assert set(page.locator("#calls-list button").all_inner_texts()) == {"Cork, mpox", "Ely, mpox"}


def test_the_table_sorts_and_keeps_names_as_text(page):
    places = wave("=1+1", height=900) + wave("<b>", height=50) + wave("Cork") + wave("Ely", steps=3)
    upload(page, PLACES_HEADER + places)
    page.get_by_label("Table", exact=True).check()
    rows = page.locator("#places-table tbody th")
    click(page, "Latest")
    expect(rows).to_have_text(["=1+1", "Cork", "<b>", "Ely"])
    click(page, "Latest")
    expect(rows).to_have_text(["<b>", "Cork", "=1+1", "Ely"])

    click(page, "<b>", within="#places")
    expect(page.locator("#title")).to_have_text("<b>: new cases a day")
    assert page.locator("b").count() == 0


def test_many_places_are_drawn_a_page_at_a_time_and_can_be_searched(page):
    upload(page, PLACES_HEADER + "".join(wave(f"São {n}", height=100 + 7 * n) for n in range(70)))
    expect(place_names(page)).to_have_count(60)
    click(page, "Show more (10 left)")
    expect(place_names(page)).to_have_count(70)
    page.get_by_label("Find a name").fill("sao 69")
    expect(place_names(page)).to_have_text(["São 69"])


def test_on_a_phone_the_error_and_the_answer_are_beside_the_capacity(page):
    page.set_viewport_size(PHONE)
    click(page, "Caldrith", within="#places")
    enter(page, "capacity", "0")
    expect(error_at(page, "capacity")).to_be_in_viewport(ratio=1)
    enter(page, "capacity", "700")
    expect(page.locator(".figure-capacity")).to_contain_text("700")
    expect(page.locator(".figure-capacity")).to_be_in_viewport()


@pytest.mark.parametrize(
    ("viewport", "text_size"), [(PHONE, 1), ({"width": 1280, "height": 800}, 2)]
)
def test_every_view_and_button_fits_a_phone_or_large_text(page, viewport, text_size):
    def assert_fits():
        settle(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]
        spilling = """buttons => buttons
            .filter(button => button.scrollWidth > button.clientWidth + 1)
            .map(button => button.textContent)"""
        assert page.locator("button:visible:not(.name)").evaluate_all(spilling) == []

    page.set_viewport_size(viewport)
    page.evaluate("size => document.documentElement.style.fontSize = `${size}00%`", text_size)
    upload(page, PLACES_HEADER + wave("Llanfairpwllgwyngyllgogerychwyrndrobwll" * 2) + wave("Ely"))
    page.get_by_text("Show the sheet").click()
    assert_fits()
    page.get_by_label("Table", exact=True).check()
    assert_fits()

    click(page, "Llanfair", within="#places-table")
    for panel in ("The forecast in numbers", "What if transmission changes?"):
        page.get_by_text(panel).click()
    expect(page.locator("#what-if-chart canvas")).to_be_visible()
    assert_fits()
