import re

import pytest

import service
from service.core.messages import Message
from service.core.notices import notice
from service.report.briefing import document
from service.schemas.presentation import Presentation
from tests.report.reading import Page

BAD = {"location": "Nowhere", "start": "2024-01-01", "new_cases": [1, "many", 3]}


def ward(name, daily_factor, **fields):
    values = [round(200 * daily_factor ** (day - 39)) for day in range(40)]
    return {"location": name, "start": "2024-01-01", "step": "day", "active": values, **fields}


WARDS = [
    ward("Falling", 0.96, capacity=5000),
    ward("Surging", 1.09),
    ward("Filling", 1.05, capacity=230),
    ward("Full", 1.03, capacity=100),
]


@pytest.fixture(scope="module")
def briefing(client):
    return lambda **body: Page(client.post("/v1/batch?format=html", json=body))


def test_the_sum_comes_first_and_then_the_places_that_need_attention(briefing, post):
    body = {"locations": WARDS, "sum_as": "Country", "label": "patients in hospital"}
    page, results = briefing(**body), post("batch", **body)["results"]
    assert page.all("h1") == ["Country: patients in hospital"]
    assert page.all("h2")[0] == "Who is at risk, and when"
    assert page.all("h3") == ["Full", "Filling", "Surging", "Falling"]
    assert page.all("p")[1] == results[-1]["summary"]
    assert {result["summary"] for result in results} <= set(page.all("p"))


def test_those_at_risk_are_listed_with_when(briefing):
    page = briefing(locations=WARDS)
    full, filling = page.table_with("Risk")
    # 200 / 1.03 ** 23 is 101, and 23 days before 9 February is 17 January.
    assert (full["Place"], full["Risk"], full["If so, when"]) == (
        "Full",
        "over now",
        "since 17 Jan",
    )
    assert (filling["Place"], filling["Latest"], filling["Capacity"]) == ("Filling", "200", "230")
    assert re.fullmatch(r"1\d Feb", filling["At this pace"])
    assert (
        "Of 3 places, 1 is over capacity now, and 1 is at risk of passing it within the forecast. "
        "No capacity was given for 1 more."
    ) in page.all("p")


def test_the_change_is_over_the_last_week(briefing):
    rows = {row["Place"]: row for row in briefing(locations=WARDS).table_with("Before")}
    # 200 / 1.09 ** 7 is 109.
    assert [*rows["Surging"].values()][1:5] == ["200", "109", "+83%", "rising"]


def test_failed_and_late_places_are_named_in_the_caveats(briefing):
    late = ward("Late", 1.02) | {"start": "2023-12-25"}
    caveats = briefing(locations=[*WARDS, late, BAD]).all("li")
    assert caveats[0].startswith("No forecast for Nowhere. 'many'")
    assert "Late: The reports end early, at 2 February 2024." in caveats


@pytest.mark.parametrize(("gap", "is_shown"), [(3, False), (36, True)])
def test_a_caveat_has_its_date_and_no_advice_and_an_old_one_is_left_out(briefing, gap, is_shown):
    gappy = ward("Gappy", 1.02)
    gappy["active"][gap] = None
    caveats = " ".join(briefing(locations=[gappy]).all("li"))
    assert ("no report" in caveats.lower(), "6 February 2024" in caveats) == (is_shown, is_shown)
    assert "missing=" not in caveats


def test_a_sum_that_lacks_a_place_says_so_beside_its_sentence(briefing):
    assert "Nowhere" in briefing(locations=[*WARDS, BAD], sum_as="Country").all("p")[2]


def test_a_national_row_is_the_one_total_and_never_a_place(briefing):
    summed = [sum(values) for values in zip(*(one["active"] for one in WARDS), strict=True)]
    places = [*WARDS, ward("Ireland", 1) | {"active": summed, "is_total": True}]
    for options, title in (({"sum_as": "All"}, "All"), ({}, "Ireland")):
        page = briefing(locations=places, **options)
        assert page.all("h1") == [f"{title}: active cases"]
        names = [row["Place"] for row in page.table_with("Before")]
        assert names == [title, "Full", "Filling", "Surging", "Falling"]


def test_the_user_sets_the_title_and_a_note(client):
    query = {"format": "html", "title": "Beds <now>", "note": "From the night count"}
    page = Page(client.post("/v1/batch", params=query, json=WARDS))
    assert page.all("title") == page.all("h1") == ["Beds <now>"]
    assert page.all("p")[1] == "From the night count"


def test_a_scenario_stands_beside_the_forecast(client, post):
    body = {"series": WARDS[2], "scenario": 0.5}
    page = Page(client.post("/v1/forecast?format=html", json=body))
    assert post("forecast", **body)["scenario"]["summary"] in page.all("p")
    forecast, scenario = (table for table in page.tables if "Median" in table[0])
    assert int(scenario[-1]["Median"]) < int(forecast[-1]["Median"].replace(",", "")) / 2


def test_the_papers_are_shown_only_when_asked_and_then_by_their_if(client):
    def headings(**options):
        body = {"series": WARDS[2], **options}
        return Page(client.post("/v1/forecast?format=html", json=body)).all("h4")

    assert headings() == []
    assert "If strong control holds (EBT)" in headings(detail="full")


def test_a_doubtful_report_is_answered_with_and_without_it(briefing):
    mistyped = ward("Lazio", 1.01, capacity=900)
    mistyped["active"][-1] *= 10
    as_sent, without = briefing(locations=[mistyped]).table_with("Last report")
    assert (as_sent["Last report"], without["Last report"]) == ("If 2,000 is right", "Without it")
    assert int(without["By 23 Feb"]) < 400 < int(as_sent["By 23 Feb"].replace(",", ""))


def test_a_briefing_of_failures_alone_says_why(briefing):
    assert briefing(locations=[BAD]).all("li")[0].startswith("No forecast for Nowhere")


def test_one_place_gets_its_numbers(client, post):
    page = Page(client.post("/v1/forecast?format=html", json={"series": WARDS[2]}))
    assert post("forecast", series=WARDS[2])["summary"] in page.all("p")
    assert [row["Date"] for row in page.table_with("Median")] == [
        f"{day} 2024" for day in ("16 Feb", "23 Feb", "1 Mar", "8 Mar")
    ]


def test_an_open_question_comes_first_and_the_encoding_is_not_mentioned():
    choices = [{"label": "Running totals", "options": {"cumulative_cases": "value"}}]
    warnings = [
        notice("assumed_encoding", "It was read as cp1252.", choices=choices),
        notice(
            "assumed_measure", Message("It was read as counts.", "Set `active`."), choices=choices
        ),
        notice("incomplete_sum", "A subgroup lacks some dates."),
    ]
    writer = document.BriefingWriter(warnings, Presentation())
    results = service.batch(WARDS, detail="chart")
    html = b"".join(writer.document(map(writer.result, results))).decode()
    assert html.index("It was read as counts.") < html.index("Running totals") < html.index("<h2>")
    assert html.count("A subgroup lacks some dates.") == 1
    assert re.findall("cp1252|Set active", html) == []


def test_cards_that_are_drawn_ahead_give_the_same_briefing():
    results = service.batch(WARDS, detail="chart", sum_as="All")
    late, ahead = (document.BriefingWriter([], Presentation(), count) for count in (1, 100))
    assert all(card for _, card in map(ahead.result, results))
    pages = [b"".join(each.document(map(each.result, results))) for each in (late, ahead)]
    assert pages[0] == pages[1]


def test_it_runs_and_fetches_nothing_whatever_users_call_things(client):
    text = '</title></style></svg><script>x</script><img src=y onerror="z">&amp;'
    places = [
        ward(text, 1.05, capacity=210),
        WARDS[0],
        {**BAD, "location": text, "new_cases": [text]},
    ]
    places = [place | {"group": text * (1 + index % 2)} for index, place in enumerate(places)]
    body = {"locations": places, "label": text, "sum_as": text}
    response = client.post(
        "/v1/batch", params={"format": "html", "title": text, "note": text}, json=body
    )
    page = Page(response)
    assert not {"script", "img", "a", "link", "iframe"} & set(page.tags)
    assert not {"src", "href", "onerror"} & page.attributes
    assert not re.search(r"https?:|url\((?!#)|@import", response.text)
    assert any(text in heading for heading in page.all("h2"))
    assert response.headers["content-security-policy"].startswith("default-src 'none'")


def test_beyond_the_most_charts_the_least_urgent_are_only_in_the_table(briefing, monkeypatch):
    monkeypatch.setattr(document, "MOST_CHARTS", 2)
    page = briefing(locations=WARDS)
    assert page.all("h3") == ["Full", "Filling"]
    assert page.table_with("Before")[-1]["Place"] == "Falling"
    assert "These are the first 2 places of the table above." in page.all("p")


def test_several_measures_of_one_file_share_a_briefing_each_with_its_capacity(client):
    rows = [f"2024-01-{day:02},{100 + 9 * day},{10 + day}" for day in range(1, 31)]
    groups = '{"hospitalised": {"capacity": 400}, "icu": {"capacity": 30}}'
    query = {"format": "html", "measure_columns": "hospitalised,icu", "groups": groups}
    content = "\n".join(["date,hospitalised,icu", *rows])
    page = Page(client.post("/v1/batch", params=query, content=content))
    at_risk = [(row["Group"], row["Capacity"]) for row in page.table_with("Risk")]
    assert at_risk == [("icu", "30"), ("hospitalised", "400")]
    assert [table[0]["Signal"] for table in page.tables if "Signal" in table[0]] == ["beds", "icu"]
