from datetime import date

import numpy as np
import pytest

from service.core.calendar import Calendar
from service.engine.weights_store import ensemble
from training.calibration.engine import interval_scores
from training.calibration.extrapolation import extrapolation_constants
from training.calibration.jumps import _without_erratic
from training.datasets import DataSet
from training.examples import Rows
from training.folds import FOLDS, fold_of, left_out, seen_by
from training.scores import outbreaks
from training.scores.outbreaks import far_off
from training.scores.waves import skill

NAMES = ["occupancy/italy", "hubs/flusight", "covid_hospital_france", "cases/countries"]


def weekly(name, values, **more):
    return DataSet(name, Calendar(date(2001, 1, 1), "week"), ["A"], values, False, **more)


def daily(values):
    return DataSet("x", Calendar(date(2001, 1, 1), "day"), ["A"], np.array([values]), False)


def test_a_set_is_scored_by_the_network_that_learned_without_it():
    sets = [weekly(name, np.ones((1, 9))) for name in NAMES]
    sets.append(weekly("kept apart", np.ones((1, 9)), is_test=True))
    shipped, examples = ensemble("week").weights["entry"], Rows(np.array([*NAMES, "outbreaks"]))
    scored = []
    for found in left_out(sets):
        fold = fold_of(found.name)
        assert (ensemble("week").weights["entry"] == shipped[fold]).all()
        assert set(examples.sources) - set(seen_by(fold, examples).sources) == {found.name}
        scored.append(fold)
    assert scored == list(FOLDS)


def test_skill_is_one_for_certain_truth_and_zero_for_the_base_rate():
    happened = np.array([1.0, 0, 0, 0])
    assert skill(np.array([happened, happened]))["Brier skill"] == 1
    assert skill(np.array([np.full(4, 0.25), happened]))["Brier skill"] == pytest.approx(0)


def test_the_spread_that_calibration_prefers_is_the_true_one():
    rng = np.random.default_rng(0)
    noise, observed = rng.normal(size=(1, 256, 1)), rng.normal(9, 1, (4000, 1))
    errors = {
        k: interval_scores(9 + k * noise / noise.std(), observed).sum() for k in (0.7, 1, 1.4)
    }
    assert min(errors, key=errors.get) == 1


def test_the_constants_beyond_the_reach_are_those_of_a_known_process():
    """Departures here keep 95% of their size from week to week, so they fade in 136 days."""
    shocks, logs = np.random.default_rng(0).normal(0, 0.15, (40, 900)), np.zeros((40, 900))
    for week in range(1, 900):
        logs[:, week] = 0.95 * logs[:, week - 1] + shocks[:, week]
    constants = extrapolation_constants([weekly("own", np.exp(7 + logs))])
    growth = np.sqrt((1 - 0.95**26) / (1 - 0.95**13))
    assert constants["memory_days"] == pytest.approx(136, rel=0.15)
    assert constants["widening"] == pytest.approx((growth - 1) / np.log(2), abs=0.08)


def test_a_total_is_far_off_only_around_a_change_that_nothing_foretold():
    steady = np.random.default_rng(0).poisson(30, 60).astype(float)
    assert far_off(daily(steady)) == {"Forecasts": 13, "Far too high": 0, "Far too low": 0}
    ended, surged = (far_off(daily(steady * np.repeat([1, by], [45, 15]))) for by in (0, 20))
    assert (ended["Far too high"] > 0, ended["Far too low"]) == (True, 0)
    assert (surged["Far too high"], surged["Far too low"] > 0) == (0, True)


@pytest.mark.parametrize(
    ("today", "tomorrow", "median", "verdicts"),
    [(0, 10, 60, (0, 0)), (900, 10, 61, (1, 0)), (900, 60, 10, (0, 0)), (0, 61, 10, (0, 1))],
)
def test_far_off_is_four_times_and_twenty_cases_in_the_days_after_the_forecast(
    monkeypatch, today, tomorrow, median, verdicts
):
    monkeypatch.setattr(outbreaks, "forecasts", lambda *_, **__: [{"total": {"median": median}}])
    found = far_off(daily([*[5.0] * 7, today, tomorrow, *[0] * 13]))
    assert tuple(found.values()) == (1, *verdicts)


def test_the_scale_of_jumps_leaves_out_the_most_erratic_fifth_of_the_sets():
    sets = [[0.0] * 9 + [highest] for highest in (3.0, 40.0, 1.0, 4.0, 2.0)]
    assert set(_without_erratic(sets)) == {0, 1, 2, 3, 4}
