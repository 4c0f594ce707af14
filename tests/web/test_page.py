"""One series in a real browser. Its words are compared with the answers of the API."""

import re
from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from tests.web.actions import (
    FIRST_DAY,
    HEADER,
    click,
    control,
    enter,
    open_example,
    picture,
    settle,
    shown_medians,
    upload,
    view_of,
    wave,
)

pytestmark = pytest.mark.slow


def daily(values):
    return "".join(f"{FIRST_DAY + timedelta(day)},{value}\n" for day, value in enumerate(values))


def test_an_example_is_shown_in_the_apis_own_words_and_figures(page, sars):
    view = sars["view"]
    expect(page.locator("#summary")).to_have_text(sars["summary"])
    expect(page.locator("#badges")).to_contain_text(view["trend"], ignore_case=True)
    expect(page.locator(".figure-latest strong")).to_have_text(view["latest"])
    tiles = [figure for figure in view["figures"] if figure["key"] not in ("alert", "rt")]
    assert tiles
    for figure in tiles:
        expect(page.locator(f".figure-{figure['key']} strong")).to_have_text(figure["value"])
    assert shown_medians(page) == [row["median"] for row in sars["forecast"]]

    light, canvas = picture(page), page.locator("#chart canvas").element_handle()
    page.emulate_media(color_scheme="dark")
    canvas.wait_for_element_state("hidden")
    assert picture(page) != light


def test_rt_is_shown_only_once_the_generation_interval_is_known(page):
    upload(page, HEADER + wave(steps=35))
    expect(page.locator("#rt-text")).to_contain_text("Choose the disease")
    expect(page.locator("#place")).not_to_contain_text("Rt is about")
    expect(page.locator("#rt-chart")).to_be_hidden()

    control(page, "generation_interval").select_option("influenza")
    expect(page.locator("#rt-chart canvas")).to_be_visible()
    short = float(page.locator("#rt-text").inner_text().split()[3])
    control(page, "generation_interval").select_option("other")
    enter(page, "generation_interval.mean", "14")
    assert float(page.locator("#rt-text").inner_text().split()[3]) > short > 1


def test_the_papers_are_named_by_their_conditions_and_wait_until_asked(page):
    upload(page, HEADER + wave(steps=70))
    expect(page.locator("#papers-list")).to_be_empty()
    pictures = [picture(page)]
    page.locator("#papers summary").click()
    for condition in ("If strong control holds", "If the wave relaxes to its equilibrium"):
        page.get_by_label(condition).check()
        pictures.append(picture(page))
    assert len(set(pictures)) == 3
    page.locator("#papers summary").click()
    expect(page.locator("#papers-list")).to_be_hidden()
    page.wait_for_function(
        "first => document.querySelector('#chart canvas').toDataURL() === first", arg=pictures[0]
    )


def test_a_full_ward_says_since_when_and_a_doubtful_report_gives_both_answers(page):
    upload(page, "date,in_hospital\n" + daily([400 + 2 * day for day in range(50)]))
    enter(page, "capacity", "451")
    expect(page.locator(".figure-capacity strong")).to_have_text("Since 27 Jan")

    upload(page, HEADER + daily([20 + day % 3 for day in range(60)] + [200]))
    expect(page.locator("#figures .figure-as_sent")).to_contain_text("200")
    expect(page.locator("#figures .figure-left_out")).to_be_visible()


def test_signals_are_listed_and_one_is_drawn_beside_the_target(page):
    cases = (line.split(",")[1] for line in wave(height=900).splitlines()[8:])
    lines = zip(wave().splitlines(), cases, strict=False)
    upload(page, "date,in_hospital,new_cases\n" + "".join(f"{a},{b}\n" for a, b in lines))
    box = page.locator("#signals").get_by_label("Cases")
    box.check()
    drawn = picture(page)
    expect(page.locator("#legend")).to_contain_text("signal")
    box.uncheck()
    assert picture(page) != drawn


def test_warnings_name_the_pages_controls_and_write_dates_in_words(page):
    upload(page, HEADER + re.sub(r"2024-02-20,\d+", "2024-02-20,", wave()))
    expect(page.locator("#legend")).to_contain_text("Repaired")
    expect(page.locator("#warnings-card")).to_contain_text("“Missing means zero: on”")
    expect(page.locator("#warnings-card")).not_to_contain_text(re.compile(r"missing=|2024-02"))

    enter(page, "label", "<i>deaths")
    expect(page.locator("#title")).to_have_text("<i>deaths a day")
    expect(page.locator("#numbers thead")).to_contain_text("<i>deaths")


def test_the_backtest_gives_the_apis_verdict_on_the_whole_series(page, sars):
    with page.expect_response("**/v1/backtest") as caught:
        click(page, "Test it")
    assert "as_of" not in caught.value.request.post_data_json
    backtest = caught.value.json()
    expect(page.locator("#backtest-text")).to_have_text(backtest["summary"])
    counted = [one for one in backtest["statements"] if one["out_of"]]
    assert counted
    expect(page.locator("#backtest-statements td")).to_have_text(
        [f"{one['count']} of {one['out_of']}" for one in counted]
    )


def test_months_are_named_without_days_and_the_season_has_its_chances(page, client):
    [answer] = view_of(client, "examples/synthetic-monthly")
    open_example(page, "synthetic-monthly")
    expect(page.locator("#as-of-date")).to_have_text("Jun 2025")
    expect(page.get_by_label("Usual range")).to_be_checked()
    expect(page.locator("#rt")).to_be_hidden()
    chances = [one["chance"] for one in answer["view"]["season_chances"]]
    assert len(chances) == 4
    expect(page.locator("#season-chances td:last-child")).to_have_text(chances)

    enter(page, "baseline_excludes", "2020")
    [without] = view_of(client, "examples/synthetic-monthly", baseline_excludes=["2020"])
    thresholds = [one["threshold"] for one in without["view"]["season_chances"]]
    expect(page.locator("#season-chances td:nth-of-type(1)")).to_have_text(thresholds)
    assert without["season"]["thresholds"] != answer["season"]["thresholds"]

    page.get_by_label("As of").press("ArrowLeft")
    expect(page.locator("#numbers tbody th").first).to_have_text("Jun 2025")
    settle(page)


def test_late_reports_show_what_is_expected_apart_from_what_was_reported(page):
    days = [date(2024, 1, 1) + timedelta(day) for day in range(60)]
    rows = (
        f"{day},{day + timedelta(delay)},{count}\n"
        for day in days
        for delay, count in enumerate([20, 30, 30, 20])
        if day + timedelta(delay) <= days[-1]
    )
    upload(page, "onset_date,report_date,cases\n" + "".join(rows))
    expect(page.locator("#legend")).to_contain_text("Expected once all reports are in")
    expect(page.locator("#legend")).not_to_contain_text("Repaired")
    last = page.locator("#numbers tr", has_text="29 Feb 2024").locator("td")
    reported, expected = map(float, last.all_text_contents()[:2])
    assert (reported, expected) == (20, pytest.approx(100, rel=0.2))
