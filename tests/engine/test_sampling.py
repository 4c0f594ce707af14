"""From the networks to paths: their spread, their noise and their versions."""

import numpy as np
import pytest
from scipy.special import ndtri

from service.engine.history import History
from service.engine.network import with_step_noise
from service.engine.sampling import draw
from service.engine.spread import future_correlation, inflated, inflation_from
from service.engine.weights_store import NETWORKS, calibration, only_network, weights_from
from service.engine.windows import DRAWS

NORMAL = ndtri((np.arange(DRAWS) + 0.5) / DRAWS).astype("f")


def history(level, seed=0, **more):
    counts = np.random.default_rng(seed).poisson(level, 60).astype(float)
    return History(counts, np.zeros(60, bool), is_level=False, **more)


def draw_paths(step, places, blocks):
    return (drawn.logs for drawn in draw(step, places, blocks))


def departures(constants, level):
    inflation = inflation_from(np.array([constants], "f"), np.array([[level]], "f"))
    return inflated((5 + NORMAL).reshape(1, 1, -1, 1), inflation).ravel() - 5


@pytest.mark.parametrize(("level", "factor"), [(1, 0.8), (3, 0.8), (5, 1.0), (7, 1.2), (12, 1.2)])
def test_paths_are_spread_about_their_mean_by_a_factor_that_follows_their_size(level, factor):
    assert departures([0.8, 1.2, 0], level) == pytest.approx(factor * NORMAL, abs=1e-4)


def test_the_tails_grow_by_their_constant_for_each_standard_deviation():
    expected = NORMAL * (1 + 0.1 * np.abs(NORMAL))
    assert departures([1, 1, 0.1], 5) == pytest.approx(expected, abs=0.01)


def test_served_paths_are_spread_by_the_stored_constants_of_their_kind(tmp_path):
    constants = '{"spread": {"week": {"cases": [1, 1, 0], "severe": [2, 2, 0]}}}'
    (tmp_path / "engine.json").write_text(constants)
    places = [[history(5000, kind="deaths")]]
    with weights_from(tmp_path):
        [wide] = draw_paths("week", places, 1)
    (tmp_path / "engine.json").write_text(constants.replace("2", "1"))
    with weights_from(tmp_path):
        [plain] = draw_paths("week", places, 1)
    assert wide[:, 12].std() / plain[:, 12].std() == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(("mean", "expected"), [(1e6, 0.1), (100, np.hypot(0.1, 0.1))])
def test_step_noise_is_a_share_of_the_count_and_that_of_counting_it(mean, expected):
    logs = with_step_noise(np.log1p([mean]), np.array([0.1, 1.0]), NORMAL, np.ones((1, DRAWS)))
    assert logs.std() == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("missed", [0.02, 0.3])
def test_reports_are_missed_as_often_as_the_limit_says(missed):
    dispersion = np.array([0.01, 0.0, np.exp(ndtri(missed))])
    logs = with_step_noise(np.array([6.0]), dispersion, NORMAL, np.ones((1, DRAWS)))
    assert np.mean(logs < 3) == pytest.approx(missed, abs=0.01)
    assert logs[0] == 0
    assert logs[-DRAWS // 2 :] == pytest.approx(6, abs=0.05)


def test_a_path_and_its_noise_run_straight_between_the_knots():
    to_steps = np.array([[1, 0.5, 0], [0, 0.5, 1]])
    logs, dispersion = np.array([0.0, 20.0]), np.array([0.2, 0.0])
    paths = with_step_noise(logs, dispersion, np.ones(3), to_steps)
    assert paths == pytest.approx([0, 10.1, 20.2], abs=2e-3)


def test_the_first_steps_alone_are_those_of_the_whole_paths():
    [whole], [first] = (draw("day", [[history(100)]], 1, slice(n)) for n in (None, 3))
    assert first.logs == pytest.approx(whole.logs[:, :3], abs=1e-5)


def test_a_place_gets_the_same_paths_alone_and_among_many():
    places = [[history(10 * seed + 5, seed)] for seed in range(20)]
    together = list(draw_paths("week", places, 2))
    for index in (0, 9, 19):
        assert np.array_equal(together[index], next(draw_paths("week", [places[index]], 2)))


def test_versions_of_a_history_share_the_draws_in_order_and_keep_their_own_centres():
    [paths] = draw_paths("week", [[history(100), history(10_000)]], 1)
    halves = np.expm1(np.median(paths[:, 0].reshape(2, -1), axis=1))
    assert halves == pytest.approx([100, 10_000], rel=0.12)


def test_one_network_alone_draws_other_paths_than_all_together():
    [whole] = draw_paths("week", [[history(100)]], 1)
    with only_network(1):
        [alone] = draw_paths("week", [[history(100)]], 1)
    share = DRAWS // NETWORKS
    assert (
        np.abs(alone - whole)[share : 2 * share].mean() < np.abs(alone - whole)[:share].mean() / 2
    )


def test_places_that_moved_as_one_get_the_highest_stored_correlation():
    ends = [future_correlation(past, "week", is_level=False) for past in (0, 1)]
    assert ends == pytest.approx(calibration("engine")["correlation"]["week"])
    assert 0 <= ends[0] < ends[1] <= 1
