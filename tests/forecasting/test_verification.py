"""Judging statements in hindsight, and choosing their constants."""

from collections import defaultdict
from datetime import date

import numpy as np
import pytest

from service.core.calendar import Calendar
from service.forecasting.verification import judge
from training.calibration.claims import _tally, choose, fit_weight
from training.calibration.claims_origins import fault_in, origin_at
from training.datasets import DataSet

RISEN = [10, 20, 30, 40, 50, 60, 80, 95, 100]
FALLEN = [10, 20, 40, 80, 100, 90, 70, 60, 50]


def verdicts(past, future, passed=0.01, status="not_reached", trend="unclear", peak="2024-05-05"):
    answer = {
        "step": "week",
        "as_of": "2024-06-02",
        "peak": {"date": {"median": peak}, "probability_passed": passed},
        "inflexion": {"status": status},
        "latest": {"trend": trend, "is_confirmed": True},
    }
    return judge(answer, np.array(past, dtype=float), np.array(future, dtype=float))


@pytest.mark.parametrize(("later", "is_topped"), [(139, False), (141, True)])
def test_a_peak_is_topped_by_a_fifth_and_two_standard_deviations(later, is_topped):
    found = verdicts(FALLEN, [40] * 7 + [later], passed=0.99)
    assert (found["peak_topped"], found["sure_peak_topped"]) == (is_topped, is_topped)


def test_only_a_recent_peak_at_90_percent_counts_as_called():
    assert verdicts(FALLEN, [40] * 8, passed=0.9) == {"peak_topped": False, "peak_called": True}
    assert verdicts(FALLEN, [40] * 8, passed=0.89) == {"peak_called": False}
    assert verdicts(FALLEN, [40] * 8, passed=0.99, peak="2023-05-05") == {"peak_called": False}


def test_a_turn_is_judged_near_the_top():
    assert verdicts(RISEN, [200] * 8, status="likely") == {"turn_doubled": True}
    assert verdicts(RISEN, [60] * 8, status="likely") == {
        "turn_doubled": False,
        "turn_called": True,
    }
    assert verdicts(RISEN, [60] * 8, status="possible") == {"turn_called": False}


@pytest.mark.parametrize(("trend", "is_reversed"), [("rising", True), ("falling", False)])
def test_a_trend_is_reversed_if_the_next_weeks_go_the_other_way(trend, is_reversed):
    assert verdicts(RISEN, [50] * 8, trend=trend)["trend_reversed"] == is_reversed


def test_small_counts_and_short_spans_are_not_judged():
    assert verdicts([1, 2, 5, 9, 5, 3, 2, 1, 0], [0] * 8, passed=0.99) == {}
    assert verdicts(FALLEN, [40] * 7, passed=0.99) == {}


def test_the_fit_recovers_how_often_reports_are_real():
    rng = np.random.default_rng(0)
    sizes = rng.uniform(0, 3, 5000)
    is_real = rng.random(5000) < 1 / (1 + np.exp(-(2 - 1.5 * sizes)))
    came = rng.normal(2 * is_real)
    predictors = np.column_stack([np.ones(5000), sizes])
    line = fit_weight(predictors, np.exp(-((came - 2) ** 2) / 2), np.exp(-(came**2) / 2))
    assert line == pytest.approx([2, -1.5], abs=0.25)


def test_the_margin_chosen_is_the_strictest_safe_one_that_calls_nearly_most():
    def tally(called, topped):
        return {
            "peak_called": list(np.arange(100) < called),
            "peak_topped": list(np.arange(100) < topped),
        }

    margins = {0: tally(30, 0), 1: tally(47, 1), 2: tally(50, 2), 3: tally(70, 9)}
    assert choose(margins, "peak_called") == 1


def test_the_fit_makes_weekly_counts_incomplete_more_often_than_levels():
    def shares_sent(is_level):
        found = DataSet("own", Calendar(date(2024, 1, 1), "week"), ["A"], np.ones((1, 9)), is_level)
        rng = np.random.default_rng(0)
        faults = (fault_in(found, rng) for _ in range(20_000))
        return np.array([1.0 if fault is None else fault[-1] for fault in faults])

    counts, patients = shares_sent(is_level=False), shares_sent(is_level=True)
    assert np.mean((counts > 0) & (counts < 0.7)) == pytest.approx(1 / 20 + 1 / 200, abs=0.005)
    assert np.mean((patients > 0) & (patients < 0.7)) == pytest.approx(1 / 200, abs=0.002)
    assert np.mean(counts == 0) == pytest.approx(1 / 200, abs=0.002)
    incomplete = counts[(counts > 0) & (counts < 0.7)]
    assert np.mean(incomplete < 0.4) == pytest.approx(0.14, abs=0.04)


def test_the_fit_calls_no_turn_that_rests_on_a_doubtful_fall():
    counts = np.array([[0, 1, 1, 4, 19, 52, 98, 102, 120, 70, 40, *[10] * 11]], dtype=float)
    found = DataSet("own", Calendar(date(2025, 5, 5), "week"), ["A"], counts, is_level=False)
    origin = origin_at(found, 0, 8, fault=np.array([0.15]))
    peaks, turns = (defaultdict(lambda: defaultdict(lambda: defaultdict(list))) for _ in range(2))
    _tally([origin], peaks, turns)
    assert turns["new_cases"][2.0, 1.5]["turn_called"] == [False]
