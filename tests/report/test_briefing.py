import re
from html.parser import HTMLParser

import pytest

from service.report.briefing import document
from tests.http.calls import csv_of
from tests.support.workload import districts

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


class Page(HTMLParser):
    def __init__(self, response):
        super().__init__()
        assert response.headers["content-type"] == "text/html; charset=utf-8", response.text
        self.tags, self.attributes, self.texts, self.rows = [], set(), [], []
        self.feed(response.text)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attrs}
        self.rows += [[]] * (tag == "tr")

    def handle_data(self, data):
        if data.strip():
            self.texts.append((self.tags[-1], data))
            if self.tags[-1] in ("th", "td"):
                self.rows[-1].append(data)

    def all(self, tag):
        return [text for inside, text in self.texts if inside == tag]


@pytest.fixture(scope="module")
def briefing(client):
    return lambda **body: Page(client.post("/v1/batch?format=html", json=body))


def test_the_sum_comes_first_and_then_the_places_that_need_attention(briefing, post):
    body = {"locations": WARDS, "sum_as": "Country", "label": "patients in hospital"}
    page, results = briefing(**body), post("batch", **body)["results"]
    assert page.all("h1") == ["Country: patients in hospital"]
    assert page.all("h2") == ["Who is at risk, and when", "What changed", "Each place", "Caveats"]
    assert page.all("h3") == ["Full", "Filling", "Surging", "Falling"]
    assert page.all("p")[1] == results[-1]["summary"]
    assert {result["summary"] for result in results} <= set(page.all("p"))


def test_those_at_risk_are_listed_with_when(briefing):
    page = briefing(locations=WARDS)
    full, filling, next_heading = page.rows[1:4]
    assert full[:5] == ["Full", "200", "100", "over 99%", "already over"]
    assert filling[:3] == ["Filling", "200", "230"]
    assert re.fullmatch(r"1\d Feb", filling[4])
    assert next_heading[0] == "Place"
    assert any("No capacity was given for 1 other place" in text for text in page.all("p"))


def test_the_change_is_over_the_last_week(briefing):
    # 200 / 1.09 ** 7 is 109.
    assert ["Surging", "200", "109", "+83%", "rising"] in [
        row[:5] for row in briefing(locations=WARDS).rows
    ]


def test_failed_and_late_places_are_named_in_the_caveats(briefing):
    late = ward("Late", 1.02) | {"start": "2023-12-25"}
    caveats = briefing(locations=[*WARDS, late, BAD]).all("li")
    assert caveats[0].startswith("No forecast for Nowhere. 'many'")
    assert "The reports end early, at 2 February 2024 (Late)." in caveats


def test_a_sum_that_lacks_a_place_says_so_beside_its_sentence(briefing):
    assert "Nowhere" in briefing(locations=[*WARDS, BAD], sum_as="Country").all("p")[2]


def test_a_place_with_the_sums_name_is_told_from_it(briefing):
    page = briefing(locations=WARDS, sum_as="Full")
    assert (page.all("h1")[0], page.all("h3")[0]) == ("Full: active cases", "Full (own reports)")


def test_a_briefing_of_failures_alone_says_why(briefing):
    assert briefing(locations=[BAD]).all("li")[0].startswith("No forecast for Nowhere")


def test_one_place_gets_its_numbers(client, post):
    page = Page(client.post("/v1/forecast?format=html", json={"series": WARDS[2]}))
    assert post("forecast", series=WARDS[2])["summary"] in page.all("p")
    assert [row[0] for row in page.rows[-4:]] == [
        f"{day} 2024" for day in ("16 Feb", "23 Feb", "1 Mar", "8 Mar")
    ]


def test_a_files_warning_is_given_once(client):
    file = csv_of(*districts(3, days=31)).replace("new_cases", "value")
    (warning,) = client.post("/v1/batch", content=file).json()["warnings"]
    caveats = Page(client.post("/v1/batch?format=html", content=file)).all("li")
    assert caveats.count(warning["message"]) == 1


def test_it_runs_and_fetches_nothing_whatever_users_call_things(client):
    text = '</title></style></svg><script>x</script><img src=y onerror="z">&amp;'
    places = [
        ward(text, 1.05, capacity=210),
        WARDS[0],
        {**BAD, "location": text, "new_cases": [text]},
    ]
    body = {"locations": places, "label": text, "sum_as": text}
    response = client.post("/v1/batch?format=html", json=body)
    page = Page(response)
    assert not {"script", "img", "a", "link", "iframe"} & set(page.tags)
    assert not {"src", "href", "onerror"} & page.attributes
    assert not re.search(r"https?:|url\((?!#)|@import", response.text)
    assert f"{text} (own reports)" in page.all("h3")
    assert response.headers["content-security-policy"].startswith("default-src 'none'")


def test_beyond_the_most_charts_the_least_urgent_are_only_in_the_table(briefing, monkeypatch):
    monkeypatch.setattr(document, "MOST_CHARTS", 2)
    page = briefing(locations=WARDS)
    assert page.all("h3") == ["Full", "Filling"]
    assert page.rows[-1][0] == "Falling"
    assert "These are the first 2 places of the table above." in page.all("p")
