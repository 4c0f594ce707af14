"""The scores of a backtest, against values that are worked out by hand."""

import numpy as np
import pytest
from scipy.special import ndtri

from service.forecasting.backtest.scoring import (
    LEVELS,
    coverage,
    same_as_last_week,
    weighted_interval_score,
)
from service.forecasting.backtest.verdict import verdict_of

UNIFORM = 100 * LEVELS  # The quantiles of a value that lies anywhere from 0 to 100.


@pytest.mark.parametrize(
    ("observed", "in_80", "in_95"),
    [(1, 0, 0), (5, 0, 1), (10, 1, 1), (50, 1, 1), (90, 1, 1), (95, 0, 1), (99, 0, 0)],
)
def test_coverage_counts_a_value_only_between_both_bounds(observed, in_80, in_95):
    held = [coverage(UNIFORM[None], np.array([observed]), share) for share in (0.8, 0.95)]
    assert held == [in_80, in_95]


def test_a_forecast_without_spread_scores_its_absolute_error_in_logs():
    quantiles = np.full((2, len(LEVELS)), 9.0)
    scores = weighted_interval_score(quantiles, np.array([99.0, 0.0]))
    assert scores == pytest.approx([np.log(10), np.log(10)])


@pytest.mark.parametrize("observed", [0, 12, 50, 400])
def test_the_score_equals_the_interval_form_of_bracher_and_others(observed):
    logs, truth = np.log1p(UNIFORM), np.log1p(observed)
    total = abs(truth - logs[11]) / 2
    for low, high, level in zip(logs[:11], logs[::-1], LEVELS, strict=False):
        misses = max(low - truth, 0) + max(truth - high, 0)
        total += level * (high - low + misses / level)
    score = weighted_interval_score(UNIFORM[None], np.array([observed]))
    assert score == pytest.approx([total / 11.5])


def test_the_baseline_has_the_true_quantiles_of_a_random_walk():
    logs = 25 + np.random.default_rng(1).normal(0, 0.05, 20_000).cumsum()
    found = np.log1p(same_as_last_week(np.expm1(logs), "week", 4)) - logs[-1]
    for ahead, row in enumerate(found, 1):
        assert row == pytest.approx(0.05 * ahead**0.5 * ndtri(LEVELS), abs=0.008)


def test_the_daily_baseline_repeats_each_weekday():
    week = [10.0, 20, 30, 40, 50, 5, 0]
    quantiles = same_as_last_week(np.tile(week, 5), "day", 9)
    assert quantiles == pytest.approx(np.repeat([*week, 10, 20], len(LEVELS)).reshape(9, -1))


@pytest.mark.parametrize(
    ("ratio", "origins", "verdict"),
    [(0.8, 10, "better"), (0.95, 10, "similar"), (1.2, 10, "worse"), (0.3, 9, "too_few")],
)
def test_the_verdict_follows_the_relative_score(ratio, origins, verdict):
    assert verdict_of({"wis": 1, "relative_wis": ratio}, origins) == verdict
