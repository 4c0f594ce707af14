"""Alerts, silent places and the call list, as the routes give them."""

import csv
import io

import numpy as np
import pytest

from service import examples
from service.report.call_list import Call, ranked
from tests.epidemics import codes, counted, day, series

YEARS = counted(np.full(280, 30))
STEADY = counted(np.full(60, 20))


@pytest.fixture
def alert(post):
    def ask(values, step="week", measure="new_cases", **options):
        sent = series(values, measure, step)
        return post("forecast", series=sent, alerts=True, detail="chart", **options)["alert"]

    return ask


def test_json_has_no_alert_unless_asked(post):
    assert "alert" not in post("forecast", series=series(STEADY), detail="brief")


@pytest.mark.parametrize("step", ["day", "week"])
@pytest.mark.parametrize("measure", ["new_cases", "active"])
@pytest.mark.parametrize("last", [90, 2000])
def test_a_surge_is_judged_as_it_was_sent_and_needs_no_years(alert, step, measure, last):
    found = alert([*STEADY, last], step, measure)
    assert (found["level"], found["method"], found["observed"]) == ("alert", "jump", last)
    assert (found["is_new"], found["steps_running"], found["usual"]) == (True, 1, None)
    assert found["expected"] == pytest.approx(20, rel=0.3)
    assert found["jump"]["p_value"] < 0.01
    assert found["reason"].startswith(f"Reported {last:,}, a jump from")


def test_steady_counts_raise_few_alarms(post):
    places = [series(counted(np.full(200, 40), seed), step="week") for seed in range(60)]
    results = post("batch", locations=places, alerts=True, detail="brief")["results"]
    assert sum(result["alert"]["level"] != "none" for result in results) <= 3


def test_a_high_plateau_is_a_running_alert_against_the_usual(alert):
    found = alert([*YEARS, *[120] * 9, 125])
    assert (found["level"], found["method"], found["steps_running"]) == ("alert", "usual", 10)
    assert (found["is_new"], found["is_record"]) == (False, True)
    assert found["jump"]["p_value"] > 0.01
    is_above = [row["observed"] > row["threshold"] for row in found["recent"]]
    assert is_above == [False] * 3 + [True] * 10
    assert found["recent"][-1]["date"] == found["date"] == day(7 * 289)


def test_a_missing_week_does_not_make_a_running_alert_new(alert):
    assert alert([*YEARS, 120, 120, None, 125])["steps_running"] == 4


def test_the_threshold_follows_alpha_and_is_the_last_quiet_value(alert):
    loose, strict = (alert([*YEARS, 30], alpha=alpha) for alpha in (0.05, 0.001))
    assert loose["jump"]["threshold"] < strict["jump"]["threshold"]
    bound = loose["usual"]["threshold"]
    assert bound < strict["usual"]["threshold"]
    at, above = (alert([*YEARS, value], alpha=0.05)["usual"] for value in (bound, bound + 1))
    assert above["p_value"] <= 0.05 < at["p_value"]


def test_years_of_zeros_before_the_first_case_are_a_baseline(alert):
    found = alert([0] * 280 + [6, 20, 60])
    assert (found["level"], found["usual"]["expected"], found["steps_running"]) == ("alert", 0, 3)
    assert found["jump"]["p_value"] < 0.01


def test_weeks_before_the_first_report_are_not_zeros(alert):
    found = alert([None] * 280 + [500, 510, 490, 505])
    assert (found["level"], found["usual"]) == ("none", None)


def test_a_handful_is_a_watch_at_most_unless_one_case_is_an_alert(alert):
    assert alert([0] * 280 + [1])["level"] == "none"
    assert alert([0] * 280 + [7])["level"] == "watch"
    named = alert([0] * 280 + [1], alert_at=1)
    assert (named["level"], named["method"]) == ("alert", "alert_at")
    assert named["recent"][-1]["threshold"] == named["threshold"] == 1
    assert named["urgency"] > alert([*YEARS, 50_000])["urgency"]


def test_excluded_years_count_in_no_baseline(alert):
    values = [*YEARS[:160], *[2] * 110, *YEARS[160:200], 32]
    assert alert(values)["expected"] < 20
    found = alert(values, baseline_excludes=f"{day(7 * 160)}/{day(7 * 269)}")
    assert (found["level"], found["expected"]) == ("none", pytest.approx(30, rel=0.15))


@pytest.mark.parametrize("weekend", [0, None])
def test_mondays_report_of_a_weekend_is_no_jump_but_fridays_surge_lasts_to_sunday(alert, weekend):
    weeks = [[150, 52, 47, 50, 53, weekend, weekend], [147, 49, 51, 54, 48, weekend, weekend]]
    days = [value for week in weeks * 4 for value in week]
    assert alert([*days, 152], "day")["level"] == "none"
    found = alert([*days, 152, 50, 51, 49, 400, weekend, weekend], "day")
    assert (found["level"], found["date"], found["observed"]) == ("alert", day(60), 400)


def test_by_day_the_usual_is_a_mean_of_seven_days(alert):
    found = alert(counted([20] * 1200 + [40] * 14), "day")
    assert (found["level"], found["method"]) == ("alert", "usual")
    assert (found["observed"], found["expected"]) == pytest.approx((40, 20), rel=0.15)


def test_a_rate_has_the_same_alert_in_any_unit(alert):
    rates = np.append(np.random.default_rng(0).normal(2, 0.1, 280), 3.5)
    small, large = alert(rates), alert(rates * 128)
    assert small["level"] == "alert"
    assert large["urgency"] == pytest.approx(small["urgency"], rel=0.01)
    assert large["threshold"] == pytest.approx(128 * small["threshold"], rel=0.01)


def test_with_report_dates_the_nowcast_is_judged(post):
    # A fifth of each week's cases is known at once, so 60 so far point to about 300.
    rows = [(week, week + delay, 20) for week in range(40) for delay in range(5)]
    rows = [row for row in rows if row[1] < 40 and row[0] < 39] + [(39, 39, 60)]
    dates, reported_on, cases = zip(*rows, strict=True)
    sent = {"dates": [day(7 * week) for week in dates], "new_cases": cases}
    sent["reported_on"] = [day(7 * week) for week in reported_on]
    answer = post("forecast", series=sent, alerts=True, detail="brief")
    assert answer["alert"]["observed"] == pytest.approx(answer["nowcast"][-1]["median"], abs=2)
    assert answer["alert"]["observed"] > 130
    assert answer["alert"]["reason"].startswith("Estimated at")


def test_a_short_history_says_what_is_missing(post):
    answer = post("forecast", series=series([3, 4, 2, 5], step="week"), alerts=True)
    assert "no_usual_baseline" in codes(answer)
    assert "too few years" in answer["alert"]["reason"]


def test_a_place_that_stopped_reporting_is_silent_and_an_old_gap_is_not(post):
    values = [STEADY, STEADY[:-9], STEADY[:-1], [*STEADY[:10], *[None] * 9, *STEADY[19:]]]
    places = [series(each, step="week") for each in values]
    results = post("batch", locations=places, alerts=True, detail="brief")["results"]
    assert ["stopped_reporting" in codes(each) for each in results] == [False, True, False, False]
    silent = results[1]["alert"]
    assert (silent["level"], silent["is_silent"]) == ("watch", True)
    assert silent["reason"].startswith("Silent for 9 weeks")
    alone = post("forecast", series=places[1], as_of=day(7 * 59), detail="brief")
    assert "stopped_reporting" in codes(alone)


def test_the_call_list_has_the_most_urgent_first_and_no_calm_series(client):
    lasts = {"few": [0] * 280 + [8], "calm": YEARS, "=many": [*YEARS, 600], "short": [1]}
    places = [series(v, step="week") | {"location": k, "group": "flu"} for k, v in lasts.items()]
    response = client.post("/v1/batch?format=alerts", json={"locations": places})
    rows = list(csv.DictReader(io.StringIO(response.text)))
    assert [(row["location"], row["level"]) for row in rows] == [
        ("'=many", "alert"),
        ("few", "watch"),
        ("short", "watch"),
    ]
    assert ",".join(rows[0]).startswith(
        "group,location,date,observed,expected,threshold,level,reason,steps_running"
    )
    assert (rows[0]["group"], rows[0]["observed"]) == ("flu", "600")
    assert rows[2]["reason"].startswith("It could not be judged")


@pytest.mark.parametrize(("excess", "listed"), [(90, ["place"]), (8, ["total", "place"])])
def test_a_total_is_listed_unless_its_places_explain_it(excess, listed):
    place, total = Call(2, "flu", excess), Call(3, "flu", 100, is_total=True)
    entries = [(place, "place"), (None, "calm"), (total, "total"), (Call(1, "RSV", 500), "other")]
    assert ranked(entries) == [*listed, "other"]


def test_a_batch_gives_each_series_the_alert_that_it_has_alone(post):
    places = [series([*YEARS, last], step="week") for last in (30, 45, 300)]
    options = {"alerts": True, "detail": "chart"}
    together = [result["alert"] for result in post("batch", locations=places, **options)["results"]]
    assert together == [post("forecast", series=each, **options)["alert"] for each in places]


def test_a_backtest_counts_the_alerts_that_the_history_would_have_raised(post):
    values = [*STEADY[:20], 150, 400, *STEADY[20:40]]
    found = post("backtest", series=series(values, step="week"), alerts=True, horizon=1)["alerts"]
    assert [each["date"] for each in found["raised"]] == [day(7 * 20), day(7 * 21)]
    assert (found["alerts"], found["watches"], found["episodes"]) == (2, 0, 1)
    assert found["dates_judged"] > 30


def test_the_example_shows_each_kind_of_alert(post):
    results = post("batch", **examples.request("synthetic-surveillance"), detail="brief")["results"]
    assert {each["alert"]["method"] for each in results} >= {None, "usual", "alert_at", "silent"}
    assert {each["since"]["alert_change"] for each in results} == {None, "new", "running", "over"}


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("baseline_excludes", "2022-06-30/2020-03-01", "ends before it begins"),
        ("baseline_excludes", ["2020-02-30/2021"], "is not a span"),
        ("baseline_excludes", "the pandemic", "is not a span"),
        ("season_weeks", "40-60", "from 1 to 53"),
        ("season_weeks", "51-2", "shorter than 8 weeks"),
        ("alpha", 0.9, "0.2"),
    ],
)
def test_a_bad_option_gets_a_clear_error(refused, option, value, words):
    [error] = refused("forecast", series=series(STEADY), **{option: value})["errors"]
    assert error["field"].startswith(option)
    assert words in error["message"]
