import re
from math import exp
from xml.etree import ElementTree

import pytest

from service import examples
from service.report.svg import forecast_svg, symbols
from service.report.svg.frame import Frame, date_ticks, day_of, highest_shown, value_ticks

WAVE = [round(500 * exp(-(((day - 45) / 18) ** 2))) for day in range(60)]


def series(values=WAVE, step="day", **fields):
    return {"start": "2024-01-01", "step": step, "new_cases": values, **fields}


def parsed(forecast):
    return ElementTree.fromstring(forecast_svg(forecast))


def words(picture):
    return " ".join(text.text for text in picture.iterfind(".//{*}text"))


def test_the_route_gives_a_picture_with_its_summary_legend_and_description(client, post):
    response = client.post("/v1/forecast?format=svg", json={"series": series(location="Cork")})
    picture, summary = (
        ElementTree.fromstring(response.content),
        post("forecast", series=series())["summary"],
    )
    assert response.headers["content-type"] == "image/svg+xml"
    assert picture.findtext("{*}title") == "Cork: new cases a day"
    assert summary in picture.findtext("{*}desc")
    for part in (summary, "29 February 2024", "50, 80, 95% ranges", "Inflexion, ", "Peak, 80%"):
        assert part in words(picture)


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("<b>", "<b>"),
        ("=1+1", "=1+1"),
        ('"/><script>&amp;]]>', '"/><script>&amp;]]>'),
        ("北京", "北京"),
        ("a\x00b\x1bc\uffffd\ud800e\u202ef", "a b c d e f"),
    ],
)
def test_a_places_name_stays_text(post, name, shown):
    picture = parsed(post("forecast", series=series()) | {"location": name})
    assert picture.findtext("{*}text") == f"{shown}: new cases a day"
    assert picture.find(".//{*}script") is None


def test_a_long_name_is_shortened_in_the_heading_only(post):
    picture = parsed(post("forecast", series=series(location="W" * 200)))
    assert picture.findtext("{*}text").endswith("W…: new cases a day")
    assert picture.findtext("{*}title").startswith("W" * 200)


@pytest.mark.parametrize(
    "request_body",
    [
        *(examples.request(entry["name"]) for entry in examples.entries()),
        {"series": series(step="week")},
        {"series": series([count / 70_000 for count in WAVE], step="week")},
        {"series": series([0] * 30)},
        {"series": series([40] * 3000)},
        {"series": series(WAVE[:7]), "horizon": 1},
        {"series": series([2**day for day in range(40)]), "horizon": 730},
        {"series": series([*WAVE[:40], -900, None, 90_000, *WAVE[43:]])},
    ],
)
def test_everything_unclipped_lies_within_the_picture(post, request_body):
    picture = parsed(post("forecast", **request_body))
    points = [
        *((shape.get("cx"), shape.get("cy")) for shape in picture.iterfind("{*}circle")),
        *((shape.get("x"), shape.get("y")) for shape in picture.iterfind("{*}text")),
        *(p.split(",") for s in picture.iterfind("*[@points]") for p in s.get("points").split()),
    ]
    width, height = float(picture.get("width")), float(picture.get("height"))
    assert len(points) > 20
    assert [(x, y) for x, y in points if not (0 < float(x) < width and 0 < float(y) < height)] == []
    assert len(picture.findall("{*}g[@clip-path]/{*}polygon")) >= 3


def test_without_a_wave_no_peak_is_drawn(post):
    assert "peak" not in words(parsed(post("forecast", series=series([0] * 30)))).lower()


def test_a_repair_is_marked_and_warned_of(post):
    clean = words(parsed(post("forecast", series=series())))
    gappy = words(parsed(post("forecast", series=series([*WAVE[:50], None, *WAVE[51:]]))))
    assert "Repaired" not in clean
    assert "Repaired" in gappy
    assert "20 February 2024" in gappy


def test_a_vast_upper_bound_is_clipped_and_does_not_flatten_the_data(post):
    forecast = post("forecast", series=series())
    forecast["forecast"][-1]["upper_95"] = 1e9
    assert max(WAVE) < highest_shown(forecast) < 2 * max(WAVE)
    assert "runs off the top" in words(parsed(forecast))


@pytest.mark.parametrize(
    ("highest", "labels"),
    [(5_400, "0 1,000 2,000 3,000 4,000 5,000"), (0.35, "0 0.05 0.1 0.15 0.2 0.25 0.3")],
)
def test_value_ticks_are_round(highest, labels):
    assert [label for _, label in value_ticks(highest, 330)][:7] == labels.split()


def test_date_ticks_meet_the_last_report_and_name_each_new_year():
    frame = Frame(0, 850, 0, 330, day_of("2023-12-15"), day_of("2024-01-12"), 1)
    ticks = date_ticks(frame, day_of("2024-01-03"), "day")
    assert [label for _, label in ticks] == ["20 Dec 2023", "27 Dec", "3 Jan 2024", "10 Jan"]


def test_capacity_is_a_line_unless_it_would_flatten_the_chart(post):
    near, far = (post("forecast", series=series(), capacity=beds) for beds in (800, 90_000))
    assert highest_shown(near) > 800 > highest_shown(far)
    assert "Capacity 800" in words(parsed(near))
    assert "Capacity 90,000 (above the chart)" in words(parsed(far))


def test_each_sample_path_is_drawn(post):
    lines = [
        len(parsed(post("forecast", series=series(), samples=count)).findall("{*}g/{*}polyline"))
        for count in (0, 3)
    ]
    assert lines == [1, 4]


def test_a_nowcast_is_drawn_apart_from_its_report_and_is_no_repair(post):
    forecast = post("forecast", series=series())
    last = forecast["observed"][-1]
    last["used"] = 400
    expected = {"median": 400, **dict.fromkeys(["lower_50", "lower_80", "lower_95"], 350)}
    expected |= dict.fromkeys(["upper_50", "upper_80", "upper_95"], 450)
    picture = parsed(forecast | {"nowcast": [last | expected]})
    circles = picture.findall("{*}circle")
    ring = next(circle for circle in circles if circle.get("stroke"))
    (dot,) = (c for c in circles if c.get("cx") == ring.get("cx") and c is not ring)
    assert float(ring.get("cy")) < float(dot.get("cy"))
    assert "Expected once all is reported" in words(picture)
    assert "Repaired" not in words(picture)


def test_months_are_named_without_a_day_beside_the_usual_range(post):
    year = [20, 30, 60, 150, 400, 700, 500, 200, 80, 40, 25, 20]
    shown = words(parsed(post("forecast", series=series(year * 5 + year[:4], step="month"))))
    assert "reports up to April 2029" in shown
    assert "Usual for the time of year" in shown
    assert not re.search(r"\b[1-9] (Jan|Apr|Jul|Oct)", shown)


def shapes_in(picture, colour):
    drawn = (one for one in picture.iter() if colour in (one.get("stroke"), one.get("fill")))
    listed = (one.get("points", "").split() for one in drawn)
    return [[tuple(map(float, at.split(","))) for at in points] for points in listed if points]


def test_the_usual_range_lies_behind_the_reports_too_with_the_seasons_thresholds(post):
    forecast = post("forecast", **examples.request("synthetic-monthly"))
    picture = parsed(forecast)
    band = shapes_in(picture, symbols.USUAL)[0]
    assert len(band) == 2 * (len(forecast["observed"]) + len(forecast["forecast"]))
    capacity_y, zero_y = (
        shapes_in(picture, symbols.CAPACITY)[0][0][1],
        shapes_in(picture, symbols.MUTED)[0][0][1],
    )
    epidemic_y = shapes_in(picture, symbols.THRESHOLD)[0][0][1]
    drawn = forecast["capacity"]["value"] * (zero_y - epidemic_y) / (zero_y - capacity_y)
    assert drawn == pytest.approx(forecast["season"]["thresholds"]["epidemic"], rel=0.01)


def test_a_signal_is_drawn_on_its_own_scale_if_it_is_named(client):
    def picture(name):
        sent = {"series": series(step="week", signals={"wastewater": [9000 + n for n in WAVE]})}
        response = client.post(f"/v1/forecast?format=svg&show_signal={name}", json=sent)
        return ElementTree.fromstring(response.content)

    assert "wastewater: 9,270 (own scale)" in words(
        picture("wastewater")
    )  # The last value is 9,273.
    assert shapes_in(picture("wastewater"), symbols.SIGNAL) != []
    assert shapes_in(picture("none"), symbols.SIGNAL) == []
    assert "none named 'sewage'" in words(picture("sewage"))


def test_a_scenario_of_less_transmission_ends_below_the_forecast(post):
    picture = parsed(post("forecast", series=series(WAVE[:35]), scenario=0.5))
    scenario, median = (
        shapes_in(picture, symbols.SCENARIO)[2],
        shapes_in(picture, symbols.FORECAST)[0],
    )
    assert scenario[-1][1] > median[-1][1]
    assert "If transmission is 50% lower" in words(picture)
