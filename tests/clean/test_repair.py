"""Each trouble of real surveillance data, and that clean data are left alone."""

import numpy as np
import pytest

from tests.epidemics import bell, codes, counted, dates_of, day, days_between, places, series

REPAIRS = {"negative_count", "backlog", "outlier", "incomplete_tail", "missing_dates"}
STEADY = counted([300] * 60)


def with_value(values, index, value):
    changed = list(values)
    changed[index] = value
    return changed


def next_week(answer):
    return np.mean([row["median"] for row in answer["forecast"][:7]])


def observed(answer, index):
    return next(row for row in answer["observed"] if row["date"] == day(index))


@pytest.mark.parametrize("measure", ["new_cases", "cumulative_cases"])
@pytest.mark.parametrize("index", [50, 59])
def test_a_correction_is_not_a_fall_in_cases(post, measure, index):
    counts = with_value(STEADY, index, -5000)
    answer = post(
        "forecast", series=series(counts if measure == "new_cases" else np.cumsum(counts), measure)
    )
    assert dates_of(answer, "negative_count") == [day(index)]
    assert observed(answer, index)["reported"] == -5000
    assert observed(answer, index)["used"] == pytest.approx(300, rel=0.1)
    assert next_week(answer) == pytest.approx(300, rel=0.1)


def test_one_mistyped_total_leaves_no_trace(post):
    totals = np.cumsum([300] * 60)
    answer = post(
        "forecast", series=series(with_value(totals, 55, totals[55] + 900), "cumulative_cases")
    )
    assert [observed(answer, i)["used"] for i in (55, 56)] == [300, 300]


@pytest.mark.parametrize("index", [45, 58, 59])
def test_a_backlog_is_not_growth_even_as_the_last_value(post, index):
    sent = series(with_value(STEADY, index, 3000))
    answer = post("forecast", series=sent)
    assert dates_of(answer, "backlog") == [day(index)]
    assert (answer["phase"], answer["rt"]["trend"]) == ("flat", "not_changing")
    assert next_week(answer) == pytest.approx(300, rel=0.1)
    assert max(row["mean"] for row in post("rt", series=sent)["rt"]) < 1.1


def test_a_weekly_backlog_is_not_growth(post):
    answer = post("forecast", series=series([*STEADY[:20], 3000], step="week"))
    assert dates_of(answer, "backlog") == [day(140)]
    assert answer["forecast"][0]["median"] < 450


def test_a_new_definition_does_not_move_the_inflexion_of_a_level(post):
    levels = bell(38, height=4000).round()
    levels[35:] += 2500
    answer = post("forecast", series=series(levels, "active"))
    assert dates_of(answer, "backlog") == [day(35)]
    assert abs(days_between(day(26), answer["inflexion"]["date"])) <= 2
    assert answer["forecast"][0]["median"] == pytest.approx(levels[-1], rel=0.05)


def test_a_level_that_drops_out_for_a_day_is_bridged(post):
    answer = post("forecast", series=series(with_value([800] * 40, 35, 0), "active"))
    assert dates_of(answer, "outlier") == [day(35)]
    assert observed(answer, 35)["used"] == 800


@pytest.mark.parametrize("doubling_days", [1.5, 2, 3, 7])
@pytest.mark.parametrize(
    ("measure", "step"), [("new_cases", "day"), ("active", "day"), ("new_cases", "week")]
)
def test_explosive_growth_is_left_alone(post, doubling_days, measure, step):
    days = np.arange(24) if step == "day" else np.arange(0, 42, 7)
    answer = post(
        "forecast", series=series(counted(5 * 2 ** (days / doubling_days)), measure, step)
    )
    assert not codes(answer) & REPAIRS
    assert all(row["used"] == row["reported"] for row in answer["observed"])
    assert answer["phase"] == "accelerating"


@pytest.mark.parametrize("seed", range(20))
def test_a_clean_wave_is_left_alone_wherever_it_is_cut(post, seed):
    answer = post("forecast", series=series(counted(bell(15 + 4 * seed), seed)))
    assert not codes(answer) & REPAIRS
    assert all(row["used"] == row["reported"] for row in answer["observed"])


def test_repair_can_be_turned_off(post):
    answer = post("forecast", series=series(with_value(STEADY, 59, 3000)), repair=False)
    assert "backlog" not in codes(answer)
    assert observed(answer, 59)["used"] == 3000


def weekends_on_monday(counts):
    lumped = np.array(counts, dtype=float)
    for monday in range(7, len(lumped), 7):
        lumped[monday] += lumped[monday - 2 : monday].sum()
    lumped[np.arange(len(lumped)) % 7 >= 5] = 0
    return lumped


def test_trend_and_rt_do_not_depend_on_the_last_weekday(post):
    lumped = weekends_on_monday(counted(5000 * np.exp(-0.025 * np.arange(70))))
    sent = series(np.cumsum(lumped), "cumulative_cases")
    answers = [post("forecast", series=sent, as_of=day(end)) for end in range(56, 63)]
    assert {(answer["phase"], answer["rt"]["trend"]) for answer in answers} == {("declining",) * 2}
    assert np.ptp([answer["rt"]["median"] for answer in answers]) < 0.04
    assert all("weekday_pattern" in codes(answer) for answer in answers)


def test_the_daily_forecast_keeps_the_weekly_pattern(post):
    answer = post("forecast", series=series(weekends_on_monday(counted([300] * 59))))
    thursday, _, saturday, sunday, monday = (row["median"] for row in answer["forecast"][:5])
    assert (saturday, sunday) == (0, 0)
    assert monday == pytest.approx(3 * thursday, rel=0.15)


def test_a_total_repeated_for_days_is_shared_among_them(post):
    counts = [*STEADY[:50], 0, 0, 0, 1200, *STEADY[54:]]
    answer = post("forecast", series=series(np.cumsum(counts), "cumulative_cases"))
    assert [observed(answer, index)["used"] for index in range(50, 54)] == [300] * 4
    assert dates_of(answer, "backlog") == [day(index) for index in range(50, 54)]


@pytest.mark.parametrize(
    ("measure", "step"), [("new_cases", "day"), ("active", "day"), ("new_cases", "week")]
)
def test_an_incomplete_tail_gives_no_confident_decline(post, measure, step):
    answer = post(
        "forecast", series=series([*range(150, 200, 5), 200, 210, 220, 150, 60], measure, step)
    )
    assert len(dates_of(answer, "incomplete_tail")) == 2
    assert answer["phase"] != "declining"
    assert answer["rt"] is None or answer["rt"]["trend"] != "declining"
    assert "incomplete" in answer["summary"]


def test_incomplete_steps_are_left_out_and_forecast(post):
    answer = post("forecast", series=series([*STEADY, 150, 60]), incomplete_steps=2)
    assert answer["forecast"] == post("forecast", series=series(STEADY))["forecast"]
    assert answer["forecast"][0]["date"] == day(60)
    assert dates_of(answer, "incomplete_tail") == [day(60), day(61)]


@pytest.mark.parametrize(("measure", "used"), [("active", 155), ("cumulative_cases", 5)])
def test_totals_and_levels_are_interpolated(post, measure, used):
    answer = post("forecast", series=series(with_value(range(100, 200, 5), 11, None), measure))
    assert observed(answer, 11) == {"date": day(11), "reported": None, "used": used}
    assert dates_of(answer, "missing_dates") == [day(11)]


def test_a_gap_in_the_recoveries_is_bridged_with_a_warning(post):
    sent = {
        **series(range(100, 300, 10), "cumulative_cases"),
        "cumulative_deaths": [0] * 20,
        "cumulative_recovered": with_value(range(0, 40, 2), 11, None),
    }
    answer = post("forecast", series=sent)
    assert (observed(answer, 11)["used"], dates_of(answer, "missing_dates")) == (188, [day(11)])


def test_a_missing_count_is_unknown_unless_said_to_be_zero(post):
    rows = [{"date": day(index), "new_cases": 4} for index in range(30) if index != 20]
    assert observed(post("forecast", series=rows), 20)["used"] == 4
    as_zero = post("forecast", series=rows, missing="zero")
    assert (observed(as_zero, 20)["used"], dates_of(as_zero, "missing_dates")) == (0, [day(20)])


def test_order_and_equal_repeats_do_not_matter_but_conflicts_do(post, refused):
    rows = [{"date": day(index), "new_cases": count} for index, count in enumerate(STEADY)]
    shuffled = post("forecast", series=[rows[7], *reversed(rows)])
    assert shuffled["forecast"] == post("forecast", series=rows)["forecast"]
    assert day(7) in refused("forecast", series=[*rows, {"date": day(7), "new_cases": 1}])["detail"]


@pytest.mark.parametrize("before", [[], bell(85, floor=0).round().tolist()])
def test_an_outbreak_that_is_over_is_quiet(post, before):
    answer = post("forecast", series=series([*before, *[0] * 30]))
    assert (answer["phase"], answer["rt"]) == ("quiet", None)
    assert answer["peak"]["status"] == ("passed" if before else "none")
    assert max(row["median"] for row in answer["forecast"]) == 0
    assert "no_recent_cases" in codes(answer)


def test_a_few_cases_after_a_long_gap_give_no_rt_and_no_inflexion(post):
    sent = series([*[0] * 40, 3])
    answer = post("forecast", series=sent)
    assert (answer["rt"], answer["inflexion"]["status"]) == (None, "not_reached")
    assert "small_counts" in codes(answer)
    assert post("rt", series=sent, window=3)["rt"] == []


@pytest.mark.parametrize("route", ["forecast", "rt", "ebt", "art"])
@pytest.mark.parametrize("measure", ["new_cases", "cumulative_cases"])
def test_leading_zeros_change_nothing(post, route, measure):
    counts = counted(bell(45, floor=5))
    values = counts if measure == "new_cases" else np.cumsum(counts).tolist()
    padded = {**series([0] * 30 + values, measure), "start": day(-30)}
    assert post(route, series=padded) == post(route, series=series(values, measure))


def test_a_series_that_starts_mid_epidemic_has_rt_near_1(post):
    sent = series([500] * 16)
    answer, history = post("forecast", series=sent), post("rt", series=sent)
    assert answer["rt"]["median"] == pytest.approx(1, abs=0.03)
    assert [row["mean"] for row in history["rt"]] == pytest.approx([1] * 5, abs=0.01)
    assert "starts_mid_epidemic" in codes(answer) & codes(history)


def test_inflexion_and_peak_are_the_current_waves(post):
    answer = post("forecast", series=series(counted(bell(170, height=3000) + bell(170, top=140))))
    assert abs(days_between(day(140), answer["peak"]["date"]["median"])) <= 3
    assert abs(days_between(day(126), answer["inflexion"]["date"])) <= 4
    assert answer["peak"]["value"]["median"] == pytest.approx(400, rel=0.05)
    assert "multiple_waves" in codes(answer)


@pytest.mark.parametrize("measure", ["new_cases", "active"])
def test_an_accelerating_wave_has_a_speculative_peak_even_beyond_the_horizon(post, measure):
    sent = series(counted(20 * np.exp(0.08 * np.arange(50))), measure)
    answer = post("forecast", series=sent, horizon=2)
    peak = answer["peak"]
    assert (answer["phase"], peak["status"]) == ("accelerating", "speculative")
    assert peak["date"]["median"] > answer["forecast"][-1]["date"]
    assert peak["value"]["upper_80"] > 2 * peak["value"]["lower_80"]
    assert "speculative" in answer["summary"]


def test_growth_near_zero_has_no_doubling_time(post):
    growth = post("forecast", series=series((1e7 * np.exp(2e-4 * np.arange(60))).round()))["growth"]
    assert (growth["doubling_days"], growth["halving_days"]) == (None, None)


def test_rates_are_forecast_in_their_own_unit(post):
    rates = np.array(counted(bell(35, height=4000))) / 1000 + 1e-4
    small, large = (post("forecast", series=series(rates * unit)) for unit in (1, 16))
    assert "not_counts" in codes(small)
    assert small["forecast"][0]["median"] == pytest.approx(rates[-1], rel=0.2)
    assert large["forecast"][9]["upper_80"] == pytest.approx(
        16 * small["forecast"][9]["upper_80"], rel=1e-4
    )
    assert large["rt"] == small["rt"]


def test_totals_sent_as_new_cases_are_named(post):
    assert "looks_cumulative" in codes(
        post("forecast", series=series(np.cumsum(counted(bell(60)))))
    )


def test_new_cases_sent_as_totals_are_refused(refused):
    problem = refused("forecast", series=series(STEADY, "cumulative_cases"))
    assert (problem["code"], problem["errors"][0]["field"]) == (
        "not_cumulative",
        "series.cumulative_cases",
    )


def test_huge_counts_give_the_same_shape_of_answer(post):
    large, huge = (post("forecast", series=series(bell(35).round() * unit)) for unit in (1e5, 1e9))
    assert huge["peak"]["date"] == large["peak"]["date"]
    assert huge["forecast"][-1]["median"] == pytest.approx(
        1e4 * large["forecast"][-1]["median"], rel=0.01
    )


@pytest.mark.parametrize(
    "sent",
    [
        series([5] * 6),
        series([5] * 3, step="week"),
        {"dates": [f"2020-{month:02}-01" for month in range(1, 6)], "new_cases": [5] * 5},
    ],
)
def test_too_little_data_is_told_how_much_is_needed(refused, sent):
    assert "7 daily or 4 weekly" in refused("forecast", series=sent)["detail"]


def test_frozen_recoveries_do_not_make_active_cases(post):
    sent = {
        **series(np.cumsum(STEADY), "cumulative_cases"),
        "cumulative_deaths": list(range(60)),
        "cumulative_recovered": [*range(20), *[20] * 40],
    }
    answer = post("forecast", series=sent)
    assert (answer["target"], "assumed_target" in codes(answer)) == ("new_cases", True)


@pytest.fixture(scope="module")
def countries(shared_data):
    return places(shared_data / "cases/countries.csv", "cumulative_cases")


def test_frances_correction_of_may_2021(post, countries):
    answer = post("forecast", series=countries["France"], as_of="2021-05-20")
    assert "2021-05-20" in dates_of(answer, "negative_count")
    assert 9000 < next_week(answer) < 16_000


def test_frances_backlog_of_april_2020(post, countries):
    answer = post("forecast", series=countries["France"], as_of="2020-04-12")
    assert "2020-04-12" in dates_of(answer, "backlog")
    assert answer["rt"]["median"] < 1


def test_switzerlands_silent_weekends(post, countries):
    answers = [
        post("forecast", series=countries["Switzerland"], as_of=f"2020-11-{d}")
        for d in range(16, 23)
    ]
    assert {answer["rt"]["trend"] for answer in answers} == {"declining"}
    assert np.ptp([answer["rt"]["median"] for answer in answers]) < 0.07


@pytest.mark.parametrize("as_of", ["2020-02-12", "2020-02-13", "2020-03-01"])
def test_chinas_new_case_definition(post, shared_data, as_of):
    china = places(shared_data / "outbreaks/china2020.csv")["Mainland China"]
    answer = post("forecast", series=china, as_of=as_of)
    assert "2020-02-12" in dates_of(answer, "backlog")
    [fastest] = [c for c in answer["inflexion"]["candidates"] if c["verdict"] == "chosen"]
    assert "2020-02-03" <= fastest["date"] <= "2020-02-05"
    # Until the jump has lasted, it may be a real surge.
    assert answer["latest"]["is_confirmed"] == (as_of == "2020-03-01")


@pytest.mark.parametrize("index", [1, 3])
@pytest.mark.parametrize("typed", [3, 9900])
def test_a_mistyped_level_in_the_first_days_is_an_outlier_too(post, index, typed):
    levels = [990, 1000, 1005, 1040, 1020, 1000, 1035, 1015, 995]
    levels[index] = typed
    answer = post("forecast", series=series(levels, "active"))
    assert dates_of(answer, "outlier") == [day(index)]
    assert answer["forecast"][0]["median"] == pytest.approx(1000, rel=0.05)


def test_weekends_that_fell_silent_two_weeks_ago_are_forecast_as_silent(post):
    counts = np.array(counted([300] * 82), dtype=float)
    counts[63:] = weekends_on_monday(counts)[63:]
    counts[63] = 300
    rows = post("forecast", series=series(counts))["forecast"]
    assert [row["median"] for row in rows[:2]] == [0, 0]
    assert sum(row["median"] for row in rows[:7]) == pytest.approx(2100, rel=0.1)
