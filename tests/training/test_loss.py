import numpy as np
import pytest

from service.engine.windows import WINDOWS
from service.forecasting.backtest.scoring import LEVELS, weighted_interval_score
from training.loss import DRAWS, PathScore, quantile_score

SIZES = WINDOWS["week"]
LEVEL = 5.0


def walks(seed, shape, spread=0.2, drift=0.0):
    steps = np.random.default_rng(seed).normal(drift, spread, (*shape, SIZES.reach))
    return (LEVEL + steps.cumsum(axis=-1)).astype("f")


def loss(paths, futures):
    return PathScore(SIZES)(paths, futures, np.full(len(paths), LEVEL, "f"))


def test_paths_that_are_what_happened_lose_nothing():
    futures = walks(0, (5,))
    assert loss(futures[:, None].repeat(DRAWS, axis=1), futures) == pytest.approx(0, abs=1e-5)


def test_a_constant_miss_costs_its_size_in_the_values_the_highest_value_and_the_total():
    futures = np.full((1, SIZES.reach), LEVEL, "f")
    paths = futures[:, None].repeat(DRAWS, axis=1) + 0.5
    assert loss(paths, futures) == pytest.approx(0.5 * (1 + 0.1 + 0.05), rel=1e-4)


@pytest.mark.parametrize(("spread", "drift"), [(0.17, 0), (0.24, 0), (0.2, 0.03), (0.2, -0.03)])
def test_the_true_distribution_loses_least(spread, drift):
    """With six draws, only the fair form of the score does not favour paths that are too narrow."""
    futures, shape = walks(0, (6000,)), (6000, DRAWS)
    assert loss(walks(1, shape), futures) < loss(walks(1, shape, spread, drift), futures)


def test_paths_that_are_right_only_step_by_step_lose_more():
    futures, paths = walks(0, (500,)), walks(1, (500, DRAWS))
    shuffled = np.random.default_rng(2).permuted(paths, axis=1)
    assert loss(shuffled, futures) > 1.1 * loss(paths, futures)


def test_a_step_that_was_not_reported_is_not_scored():
    futures, paths = walks(0, (20,)), walks(1, (20, DRAWS))
    futures[:, 2] = np.nan
    moved = paths.copy()
    moved[..., 2] += 3
    assert loss(moved, futures) == pytest.approx(loss(paths, futures))
    moved[..., 3] += 3
    assert loss(moved, futures) > loss(paths, futures) + 0.1


def test_the_quantile_score_is_the_weighted_interval_score_of_a_backtest():
    quantiles = np.sort(np.random.default_rng(0).uniform(1, 5, (2, len(LEVELS))))
    observed = np.array([4.5, np.nan])
    found = quantile_score(quantiles[..., None], LEVELS[:, None], observed[:, None])[:, 0]
    expected = weighted_interval_score(np.expm1(quantiles[:1]), np.expm1(observed[:1]))
    assert found == pytest.approx([expected[0], 0])
