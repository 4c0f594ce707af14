import pytest

from service import InflexionError
from service.core.limits import Limits
from service.forecasting.backtest import places as backtest_places
from service.schemas.backtest import BacktestBody
from tests.epidemics import bell, codes, counted, series

LONG = series(counted(bell(60))) | {"location": "Long"}
SHORT = series(counted(bell(25, top=12))) | {"location": "Short"}
MONTHLY = {"start": "2020-01", "step": "month", "new_cases": [9, 14, 30, 70, 55, 31, 20, 12] * 2}


def run(limits, **body):
    return backtest_places.run(BacktestBody(**body), limits)


def test_each_place_gets_its_own_backtest_and_a_faulty_one_its_error(post):
    answer = post("backtest", locations=[LONG, {"location": "Empty"}, SHORT], every=14)
    first, failed, last = answer["results"]
    assert [first, last] == [post("backtest", series=one, every=14) for one in (LONG, SHORT)]
    assert (failed["location"], failed["error"]["errors"][0]["field"]) == ("Empty", "locations[1]")


def test_every_scored_value_counts_the_same_in_the_pooled_scores(post):
    answer = post("backtest", locations=[LONG, SHORT], every=14)
    long, short = answer["results"]
    assert answer["tasks"] == long["tasks"] + short["tasks"]
    assert long["tasks"] > 3 * short["tasks"]

    def summed(model, figure):
        return sum(one["tasks"] * one["scores"][model][figure] for one in (long, short))

    pooled = answer["scores"]["auto"]
    for figure in ("wis", "coverage_80", "coverage_95"):
        assert pooled[figure] == pytest.approx(summed("auto", figure) / answer["tasks"], abs=1e-4)
    relative = summed("auto", "wis") / summed("baseline", "wis")
    assert pooled["relative_wis"] == pytest.approx(relative, abs=1e-4)


def test_a_model_is_pooled_over_the_places_that_it_applies_to(post):
    answer = post("backtest", locations=[MONTHLY, SHORT])
    monthly, daily = (result["scores"]["sir"] for result in answer["results"])
    assert monthly is None
    assert answer["scores"]["sir"] == pytest.approx(daily, rel=1e-3)


def test_a_file_of_several_places_is_answered_place_by_place(client):
    rows = [f"2020-01-{day:02},{name},{day * 3}" for name in "AB" for day in range(1, 25)]
    content = "\n".join(["date,region,new_cases", *rows])
    many = client.post("/v1/backtest", content=content).json()
    one = client.post("/v1/backtest?location=B", content=content).json()
    assert [result["location"] for result in many["results"]] == ["A", "B"]
    assert many["results"][1]["scores"] == one["scores"]


def test_there_are_no_pooled_scores_when_every_place_fails(post):
    answer = post("backtest", locations=[series([1, 2])])
    assert (answer["tasks"], answer["scores"]) == (0, None)


def test_places_share_the_limit_on_origins_and_say_so():
    answer = run(Limits(max_batch_origins=8), locations=[LONG, LONG])
    assert sum(len(result["origins"]) for result in answer["results"]) <= 8
    assert codes(answer) == {"shared_origins"}
    assert codes(run(Limits(max_batch_origins=20), locations=[SHORT, SHORT])) == set()


@pytest.mark.slow
def test_other_processes_give_the_same_answer():
    body = BacktestBody(locations=[SHORT] * 20, every=100)
    assert backtest_places.run(body, Limits(), processes=2) == backtest_places.run(body, Limits())


def test_too_many_places_are_refused_before_any_is_read():
    with pytest.raises(InflexionError, match="limit is 2") as raised:
        run(Limits(max_batch_origins=8), locations=[None] * 3)
    assert raised.value.code == "too_many_locations"


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ({}, "invalid_request"),
        ({"series": SHORT, "locations": [SHORT]}, "invalid_request"),
        ({"locations": [SHORT], "horizon": 9999}, "horizon_too_long"),
    ],
)
def test_what_is_wrong_for_every_place_is_refused_as_a_whole(refused, body, code):
    assert refused("backtest", **body)["code"] == code


def test_statements_and_alerts_are_added_up_over_the_places(post):
    wave = series(counted(20 + bell(30, top=14, width=3)), step="week")
    one = post("backtest", series=wave, alerts=True, every=3)
    both = post("backtest", locations=[wave | {"group": "flu"}, wave], alerts=True, every=3)
    assert one["statements"]
    assert both["statements"] == [
        each | {"count": 2 * each["count"], "out_of": 2 * each["out_of"]}
        for each in one["statements"]
    ]
    assert both["alerts"]["dates_judged"] == 2 * one["alerts"]["dates_judged"]
    assert both["peak_error"]["forecasts"] == 2 * one["peak_error"]["forecasts"]
    assert [result["group"] for result in both["results"]] == ["flu", None]


def test_a_groups_own_settings_win_over_those_of_the_backtest(post):
    places = [LONG | {"group": "measles"}, LONG | {"group": "mumps"}]
    own = {"alert_at": 1, "label": "deaths", "scenario": 0.7}
    answer = post("backtest", locations=places, every=14, label="cases", groups={"measles": own})
    measles, mumps = answer["results"]
    assert measles == post("backtest", series=places[0], every=14, alert_at=1, label="deaths")
    assert mumps == post("backtest", series=places[1], every=14, label="cases")
    assert measles["alerts"]["alerts"] == len(measles["origins"])


@pytest.mark.parametrize("sent", [{"series": LONG}, {"locations": [LONG | {"group": "mumps"}]}])
def test_settings_for_a_group_that_was_not_sent_are_refused(refused, sent):
    problem = refused("backtest", groups={"measles": {"alert_at": 1}}, **sent)
    assert problem["errors"][0]["field"] == "groups"
