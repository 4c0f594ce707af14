import numpy as np
import pytest

from service.schemas.estimates import HUB_LEVELS
from tests.epidemics import bell, codes, counted, day, days_between, series

WAVE = counted(bell(90))


def test_every_model_is_scored_against_the_baseline(post):
    answer = post("backtest", series=series(WAVE))
    scores = answer["scores"]
    assert set(scores) == {"auto", "ebt", "art", "sir", "baseline"}
    for score in scores.values():
        assert score["relative_wis"] == pytest.approx(
            score["wis"] / scores["baseline"]["wis"], abs=1e-3
        )
    assert (answer["verdict"], "did better" in answer["summary"]) == ("better", True)
    assert scores["auto"]["relative_wis"] < 0.7
    assert [origin["as_of"] for origin in answer["origins"]] == [day(i) for i in range(13, 89, 7)]


def test_an_origin_stands_beside_what_happened(post):
    origin = post("backtest", series=series(WAVE))["origins"][2]
    assert origin["peak"] == post("forecast", series=series(WAVE), as_of=origin["as_of"])["peak"]
    assert abs(days_between(day(40), origin["actual_peak"]["date"])) <= 3
    assert origin["actual_peak"]["value"] == pytest.approx(400, rel=0.05)


def test_the_score_is_that_of_the_forecast_route(post):
    answer = post("backtest", series=series(WAVE[:24]), every=100, horizon=10)
    rows = post("forecast", series=series(WAVE[:14]), horizon=10, quantiles=HUB_LEVELS)["forecast"]
    errors = np.log1p(WAVE[14:24])[:, None] - np.log1p([row["quantiles"] for row in rows])
    losses = errors * (np.array(HUB_LEVELS) - (errors < 0))
    assert answer["scores"]["auto"]["wis"] == pytest.approx(2 * losses.mean(), abs=1e-4)
    assert (answer["tasks"], "few_origins" in codes(answer)) == (10, True)


@pytest.mark.parametrize("measure", ["new_cases", "cumulative_cases", "active"])
@pytest.mark.parametrize("future", [[9000] * 20, [0] * 20, [-800, *[300] * 19], [0.5] * 20])
def test_nothing_after_an_origin_reaches_its_forecast(post, measure, future):
    """The past ends in a spike and a gap, whose repair would most like to look ahead."""

    def replayed(later):
        counts = [*WAVE[:32], 2500, 0, WAVE[34], *later]
        values = np.cumsum(counts).tolist() if measure == "cumulative_cases" else counts
        values[33] = None
        origins = post("backtest", series=series(values, measure), every=21, horizon=1)["origins"]
        alone = post("forecast", series=series(values[:35], measure), horizon=1)
        assert (origins[1]["as_of"], origins[1]["peak"]) == (day(34), alone["peak"])
        hindsight = {"actual_peak": None, "peak_days_off": None}
        return [origin | hindsight for origin in origins[:2]]

    assert replayed(future) == replayed(WAVE[35:55])


def test_a_weekly_series_is_replayed_by_week(post):
    answer = post("backtest", series=series(counted(bell(20, top=10, width=3)), step="week"))
    assert (answer["every"], answer["horizon"], len(answer["origins"])) == (1, 4, 16)


def test_a_monthly_series_is_replayed_by_month_and_without_sir(post):
    sent = {"start": "2020-01", "step": "month", "new_cases": counted(bell(18, top=9, width=3))}
    answer = post("backtest", series=sent, label="dengue cases")
    assert (answer["every"], answer["horizon"], answer["label"]) == (1, 3, "dengue cases")
    assert (answer["origins"][0]["as_of"], answer["scores"]["sir"]) == ("2020-06-01", None)


def test_a_series_with_no_past_to_score_is_refused(refused):
    assert "at least 15 days" in refused("backtest", series=series(WAVE[:12]))["detail"]


def test_too_many_origins_are_refused_with_a_spacing_that_fits(refused):
    problem = refused("backtest", series=series([5] * 1000), every=1)
    assert (problem["code"], "to 5 or more" in problem["detail"]) == ("too_many_origins", True)


def statements(answer):
    return {each["name"]: (each["count"], each["out_of"]) for each in answer["statements"]}


def test_a_peak_called_past_is_wrong_if_a_higher_wave_follows(post):
    def topped(later):
        wave = np.append(bell(11, top=5, width=2), later)
        sent = series([20] * 8 + counted(20 + wave), step="week")
        return statements(post("backtest", series=sent))["peak_topped"]

    (never, said), (wrong, _) = topped([1] * 12), topped([1, 1] + [2000] * 10)
    assert never == 0 < said
    assert wrong > 0


def test_the_peak_error_is_the_median_over_the_peaks_still_to_come(post):
    answer = post("backtest", series=series(WAVE), every=3)
    ahead = [
        (origin["peak"], origin["actual_peak"])
        for origin in answer["origins"]
        if origin["actual_peak"] and origin["as_of"] < origin["actual_peak"]["date"]
    ]
    days = [days_between(actual["date"], peak["date"]["median"]) for peak, actual in ahead]
    heights = [peak["value"]["median"] / actual["value"] - 1 for peak, actual in ahead]
    error = answer["peak_error"]
    assert error["forecasts"] == len(ahead) > 5
    assert (error["days"], error["days_late"]) == (np.median(np.abs(days)), np.median(days))
    assert error["height"] == pytest.approx(np.median(np.abs(heights)), abs=1e-3)


def test_a_capacity_passed_out_of_the_blue_counts_as_not_warned(post):
    sent = series(counted([50] * 20 + [900] + [50] * 8), step="week")
    assert statements(post("backtest", series=sent, capacity=800))["capacity_warned"] == (0, 4)


def test_signals_are_cut_at_each_origin_and_scored_against_their_absence(post):
    def replayed(later):
        signals = {"cases": [10 * value for value in WAVE[5:40]] + later}
        sent = series(WAVE[:45]) | {"label": "admissions", "signals": signals}
        return post("backtest", series=sent, every=21, horizon=10)

    high, low = replayed([90_000] * 10), replayed([0] * 10)
    plain = post("backtest", series=series(WAVE[:45]), label="admissions", every=21, horizon=10)
    assert (high["origins"], high["scores"]) == (low["origins"], low["scores"])
    assert high["signals"]["wis_without"] == plain["scores"]["auto"]["wis"]
    assert (high["signals"]["wis"], plain["signals"]) == (high["scores"]["auto"]["wis"], None)


def test_past_alerts_are_those_that_the_forecast_route_would_have_raised(post):
    sent = series(counted([30] * 20 + [200] + [30] * 3), step="week")
    past = post("backtest", series=sent, alerts=True)["alerts"]
    [raised] = [each for each in past["raised"] if each["date"] == day(7 * 20)]
    then = post("forecast", series=sent, alerts=True, as_of=raised["date"])["alert"]
    assert (raised["level"], raised["reason"]) == ("alert", then["reason"])
    assert past["dates_judged"] == 20


def test_the_statements_about_a_young_outbreak_are_judged(post):
    answer = post("backtest", series=series(WAVE), every=14)
    assert statements(answer)["trend_reversed"] == (0, 2)
