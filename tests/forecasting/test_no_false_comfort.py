"""Kinds of series on which a calm or confident statement would mislead."""

import numpy as np
import pytest

from service.forecasting import doubt
from tests.epidemics import bell, codes, counted, series

TURNED = ("likely", "confirmed")
SEEDS = range(4)


def in_summer(values, measure="new_cases", step="day"):
    """These dates are far from any holiday."""
    return series(values, measure, step) | {"start": "2025-05-05"}


def ward(admissions, days, seed, stay=8):
    rng = np.random.default_rng(seed)
    patients = [rng.poisson(admissions * stay)]
    for _ in range(days - 1):
        patients.append(rng.binomial(patients[-1], 1 - 1 / stay) + rng.poisson(admissions))
    return patients


def assert_unconfirmed_rise(answer, value):
    assert (answer["latest"]["trend"], answer["latest"]["is_confirmed"]) == ("rising", False)
    assert answer["inflexion"]["status"] not in TURNED
    assert answer["phase"] not in ("slowing", "declining")
    assert answer["doubtful_report"]["reported"] == answer["observed"][-1]["used"] == value
    assert "rose sharply" in answer["summary"]
    assert "yet to be confirmed" in answer["summary"]


@pytest.mark.parametrize("step", ["day", "week"])
@pytest.mark.parametrize(("level", "last"), [(20, 90), (100, 350), (300, 3000)])
def test_a_surge_is_a_sharp_rise_yet_to_be_confirmed(post, step, level, last):
    answer = post("forecast", series=in_summer([*counted([level] * 60), last], step=step))
    assert_unconfirmed_rise(answer, last)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_jump_in_a_ward_leaves_its_past_alone(post, seed):
    patients = ward(2.6, 50, seed)
    answer = post("forecast", series=in_summer([*patients, 3 * patients[-1] + 10], "active"))
    assert_unconfirmed_rise(answer, 3 * patients[-1] + 10)
    assert [row["used"] for row in answer["observed"][:-1]] == patients


def test_a_ward_that_triples_and_stays_there_is_not_rescaled(post):
    answer = post("forecast", series=in_summer([21] * 40 + [70, 72, 71, 73], "active"))
    assert (answer["observed"][0]["used"], answer["latest"]["trend"][:6]) == (21, "rising")


def test_a_mistyped_level_is_given_with_and_without(post):
    sent = in_summer([*ward(200, 60, 0), 16_220], "active")
    answer = post("forecast", series=sent, capacity=5000)
    found = answer["doubtful_report"]
    assert (found["dates"], found["matters"]) == ([answer["as_of"]], True)
    assert found["expected"] == pytest.approx(1600, rel=0.1)
    assert (
        found["left_out"]["capacity_probability"] < 0.1 < found["as_sent"]["capacity_probability"]
    )
    assert answer["capacity"]["probability"] < 0.5
    assert "With that report" in answer["summary"]


@pytest.mark.parametrize("weight", [0.25, 0.75])
def test_the_paths_believe_a_doubtful_fall_as_often_as_its_weight(post, monkeypatch, weight):
    odds = float(np.log(weight / (1 - weight)))
    weights = {"doubt": {"fall in active by day": [odds, 0, 0, 0]}}
    monkeypatch.setattr(doubt, "calibration", lambda _: weights)
    answer = post("forecast", series=in_summer([800] * 40 + [300], "active"), samples=256)
    found = answer["doubtful_report"]
    assert found["weight"] == pytest.approx(weight, abs=0.011)
    assert found["as_sent"]["value"]["median"] < found["left_out"]["value"]["median"]
    assert found["left_out"]["value"]["median"] == pytest.approx(800, rel=0.1)
    tomorrow = np.array(answer["samples"])[:, 0]
    assert np.mean(abs(tomorrow - 800) < 80) >= 0.95 - weight


@pytest.mark.parametrize("scale", [1, 10])
def test_one_low_week_in_a_young_outbreak_is_too_soon_to_tell(post, scale):
    counts = [scale * count for count in (0, 2, 0, 6, 42, 42, 56, 9)]
    answer = post("forecast", series=in_summer(counts, step="week"))
    assert answer["summary"].startswith("It is too soon to tell")
    assert answer["peak"]["probability_passed"] < 0.8


@pytest.mark.parametrize(
    "counts", [[1, 5, 26, 119, 151, 15], [0, 1, 1, 4, 19, 52, 98, 102, 18], [6, 21, 46, 55, 63, 4]]
)
def test_a_doubtful_fall_gives_no_good_news_even_if_most_paths_believe_it(post, counts):
    answer = post("forecast", series=in_summer(counts, step="week"))
    assert answer["doubtful_report"]["weight"] > 0.8
    assert answer["peak"]["probability_passed"] <= answer["inflexion"]["probability"] < 0.65
    assert answer["peak"]["status"] == "speculative"


def test_a_repair_adds_no_growth(post):
    answer = post(
        "forecast", series=in_summer([0, 2, 0, 6, 42, 42, 56, 9, 49, 200, 0], step="week")
    )
    assert answer["observed"][-1]["used"] <= 200
    assert answer["latest"]["trend"] == "unclear"
    assert answer["wave"]["so_far"] <= 406


def test_the_chance_of_a_higher_peak_is_that_of_the_paths(post):
    counts = counted([*bell(24, top=16, width=5, height=6, floor=0), *[2] * 6], 3)
    answer = post("forecast", series=in_summer(counts), samples=256, horizon=60)
    weeks = [np.convolve([*counts, *path], np.ones(7) / 7, "same") for path in answer["samples"]]
    higher = np.mean(
        [means[len(counts) : -3].max() > means[: len(counts)].max() for means in weeks]
    )
    assert 1 - answer["peak"]["probability_passed"] == pytest.approx(higher, abs=0.15)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_surge_after_years_of_waves_is_a_rise_now(post, seed):
    years = counted(np.tile(bell(52, top=20, width=6, height=400, floor=14), 3), seed)
    answer = post("forecast", series=in_summer([*years, 16, 150], step="week"))
    assert_unconfirmed_rise(answer, 150)
    assert answer["peak"]["date"]["median"] >= answer["as_of"]


def test_steady_wards_seldom_turn_and_are_mostly_called_steady(post):
    wards = [in_summer(ward(1 + seed, 90, seed), "active") for seed in range(30)]
    named = [each | {"location": str(number)} for number, each in enumerate(wards)]
    answers = post("batch", locations=named, detail="brief")["results"]
    assert sum(answer["inflexion"]["status"] in TURNED for answer in answers) <= 3
    assert sum(answer["latest"]["trend"] == "steady" for answer in answers) >= 22


@pytest.mark.parametrize("horizon", [7, 28, 200])
def test_no_total_exceeds_the_people_left_to_infect(post, horizon):
    counts = counted(1500 * 2 ** (np.arange(-20, 1) / 3))
    answer = post("forecast", series=in_summer(counts), population=50_000, horizon=horizon)
    assert sum(counts) < answer["total"]["upper_95"] <= 50_000 - sum(counts)
    assert answer["wave"]["size"]["upper_95"] <= 50_000


def test_days_of_falls_give_no_doubling_time_and_the_count_so_far_only_grows(client, post):
    sent = client.get("/v1/examples/hong-kong-sars-2003").json()["series"]
    days = [f"2003-03-{day}" for day in range(25, 32)] + [f"2003-04-0{day}" for day in range(1, 7)]
    answers = [post("forecast", series=sent, as_of=day) for day in days]
    so_far = [answer["wave"]["so_far"] for answer in answers]
    assert so_far == sorted(so_far)
    assert not any(answer["growth"]["doubling_days"] for answer in answers[3:])
    assert max(answer["inflexion"]["value"] or 0 for answer in answers) <= 103


def test_a_long_dwindling_tail_is_no_peak(post):
    counts = counted(100 * np.append(np.ones(60), 1 - np.linspace(0, 0.98, 14) ** 2))
    answer = post("forecast", series=in_summer(counts))
    assert "doubtful_fall" in codes(answer)
    assert answer["doubtful_report"]["left_out"]["value"]["median"] == pytest.approx(100, rel=0.3)
    assert "peaked" not in answer["summary"]


@pytest.mark.parametrize(
    ("measure", "value", "previous"), [("new_cases", 137, 130), ("active", 140, 133)]
)
def test_latest_is_a_weeks_mean_for_counts_and_the_last_value_for_a_level(
    post, measure, value, previous
):
    latest = post("forecast", series=in_summer(range(101, 141), measure))["latest"]
    assert (latest["value"], latest["previous"], latest["is_estimated"]) == (value, previous, False)
    assert latest["change"] == pytest.approx(value / previous - 1, abs=1e-5)
