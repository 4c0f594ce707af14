"""Check values are from Tables 1 and 2 of Wang et al. (2013), recomputed from its equations."""

import math

import numpy as np
import pytest

from tests.epidemics import bell, codes, counted, day, days_between, places, series


@pytest.fixture(scope="module")
def beijing(shared_data):
    return places(shared_data / "outbreaks/sars2003_beijing.csv")["Beijing"]


def log_normal(days, length, height, sigma=6**-0.5):
    return height * np.exp(-(np.log(np.arange(1, days + 1) / length) ** 2) / (2 * sigma**2))


@pytest.mark.parametrize(
    ("date", "value", "slope", "to_inflexion", "further", "height"),
    [
        ("2003-04-27", 980, 116, 23.84, 15.47, 1951.9),
        ("2003-04-23", 2005, 222, 25.59, 16.60, 4009.6),
        ("2003-05-04", 92, 17, 14.74, 9.56, 176.8),
        ("2003-04-27", 1572, 177, 25.14, 16.31, 3140.6),
        ("2003-03-18", 29, 6, 13.00, 8.43, 55.0),
        ("2003-03-27", 49, 9, 14.83, 9.62, 94.2),
    ],
)
def test_the_rule_gives_table_1(post, date, value, slope, to_inflexion, further, height):
    answer = post("ebt", inflexion={"date": date, "value": value, "slope": slope})
    assert answer["days_to_inflexion"] == pytest.approx(to_inflexion, abs=0.006)
    assert answer["days_to_peak"] - answer["days_to_inflexion"] == pytest.approx(further, abs=0.006)
    assert answer["peak_value"] == pytest.approx(height, abs=0.06)
    assert days_between(date, answer["peak_date"]) == round(further)


def test_start_end_entropy_and_curve_follow_the_equations(post):
    answer = post("ebt", inflexion={"date": "2003-04-27", "value": 980, "slope": 116})
    sigma, length = 6**-0.5, answer["days_to_peak"]
    assert answer["start_date"] == "2003-04-03"
    assert days_between("2003-04-27", answer["end_date"]) == round(5.272 * 23.845)
    entropy = 3 * (math.log(math.sqrt(2 * math.pi) * sigma) + 3 * (math.log(length) + 1 / 6) + 0.5)
    assert answer["entropy"] == pytest.approx(entropy, rel=1e-5)
    at_inflexion = next(row for row in answer["curve"] if row["date"] == "2003-04-27")
    assert at_inflexion["value"] == pytest.approx(922, abs=0.01)
    assert at_inflexion["growth_rate"] == pytest.approx(116 / 922, abs=1e-6)
    assert answer["curve"][-1]["value"] == pytest.approx(9.22, rel=0.06)


def test_a_given_sigma_changes_the_ratios(post):
    answer = post("ebt", inflexion={"date": day(0), "value": 105, "slope": 10}, sigma=0.5)
    assert answer["days_to_inflexion"] == pytest.approx(10 * (0.5 + 0.5 * 17**0.5), rel=1e-5)


def test_beijings_own_series_gives_the_papers_f_and_g(post, beijing):
    answer = post("ebt", series=beijing, method="paper", inflexion_date="2003-04-27")
    assert answer["inflexion"] == {"date": "2003-04-27", "value": 980, "slope": 116}
    assert answer["peak_value"] == pytest.approx(1951.9, abs=0.06)


def test_detection_passes_over_beijings_false_peaks(post, beijing):
    answer = post("ebt", series=beijing, method="paper", as_of="2003-05-05")
    verdicts = {candidate["date"]: candidate["verdict"] for candidate in answer["candidates"]}
    assert answer["inflexion"]["date"] == "2003-04-27"
    assert verdicts["2003-04-21"] == "series_start"
    assert verdicts["2003-04-29"] == "late_report"


@pytest.mark.parametrize(("start", "printed"), [("2003-03-25", 0.349), ("2003-04-04", 0.462)])
def test_a_fitted_sigma_is_near_table_2(post, beijing, start, printed):
    # The paper's data end in May. Near, not equal, since they begin a month before ours.
    answer = post("ebt", series=beijing, sigma="fit", start_date=start, as_of="2003-05-31")
    assert (answer["peak_date"], answer["peak_value"]) == ("2003-05-15", 1991)
    assert answer["sigma"] == pytest.approx(printed, abs=0.005)


@pytest.mark.parametrize("days", [45, 55, 110])
def test_the_fit_recovers_a_noisy_curve(post, days):
    answer = post("ebt", series=series(counted(log_normal(days, 60, 8000)), "active"))
    assert abs(days_between(day(59), answer["peak_date"])) <= 3
    assert answer["peak_value"] == pytest.approx(8000, rel=0.08)


def test_a_fitted_sigma_recovers_the_width(post):
    sent = series(counted(log_normal(140, 50, 20_000, sigma=0.3)), "active")
    answer = post("ebt", series=sent, sigma="fit", start_date=day(-1))
    assert answer["sigma"] == pytest.approx(0.3, abs=0.015)


def test_a_fit_goes_through_a_given_inflexion(post):
    sent = series(counted(log_normal(45, 60, 8000)), "active")
    answer = post("ebt", series=sent, inflexion_date=day(35))
    assert answer["inflexion"]["date"] == day(35)
    assert answer["peak_value"] == pytest.approx(8000, rel=0.08)


def test_detection_follows_the_current_wave(post):
    two_waves = bell(135, height=3000) + bell(135, top=140, height=1000)
    answer = post("ebt", series=series(two_waves.round(), "active"), method="paper")
    assert abs(days_between(day(126), answer["inflexion"]["date"])) <= 2
    assert "multiple_waves" in codes(answer)


def test_a_flat_series_is_refused(refused):
    assert refused("ebt", series=series([50] * 30))["code"] == "model_not_applicable"


def test_a_rise_larger_than_the_count_is_refused(refused):
    problem = refused("ebt", inflexion={"date": day(0), "value": 10, "slope": 30})
    assert problem["errors"][0]["field"] == "inflexion.slope"
