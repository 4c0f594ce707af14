"""The network's inputs, against values that can be worked out by hand."""

import numpy as np
import pytest

from service.engine.features import build_features, feature_blocks
from service.engine.history import History
from service.engine.network import BASELINES
from service.engine.peers import PeerCurve
from service.engine.weights_store import SHIPPED
from service.engine.windows import WINDOWS
from training import provenance


def blocks_of(logs, step="month", *, is_level=False, **more):
    history = History(np.expm1(logs), np.zeros(len(logs), bool), is_level, **more)
    blocks, level = feature_blocks([history], WINDOWS[step])
    return {name: block[0] for name, block in blocks.items()}, level[0]


def test_a_village_and_a_country_with_the_same_curve_differ_only_in_size():
    curve = np.sin(np.arange(60) / 3)
    (small, _), (large, _) = blocks_of(4 + curve), blocks_of(9 + curve)
    differing = {
        name
        for name in small
        if not np.allclose(small[name], large[name], atol=0.02, equal_nan=True)
    }
    assert differing == {"size", "counting noise"}


def test_the_level_of_clean_daily_growth_is_todays_and_of_noise_the_mean():
    assert blocks_of(3 + 0.2 * np.arange(20), "day")[1] == pytest.approx(6.8, abs=0.01)
    assert blocks_of(np.array([5, 6, 4, 5, 4, 6, 5.0]), "day")[1] == pytest.approx(5)
    assert blocks_of(np.array([5, 6, 4, 5, 4, 6, 5.3]), "day", is_level=True)[1] == pytest.approx(
        5.3
    )


def test_each_seasonal_baseline_is_the_one_that_its_name_says():
    """Years alternate between two shapes, and this year stands 1 above the last of its shape."""
    months = np.arange(12)
    rising, falling = 5 + months / 4, 8 - months / 8
    logs = np.concatenate([rising, falling, rising, falling, rising + 1])
    blocks, level = blocks_of(logs)
    after_rising, after_falling = falling - rising[-1], rising + 0.5 - falling[-1]
    assert level == pytest.approx(rising[-1] + 1)
    assert blocks["baseline: change last year"] == pytest.approx(after_falling + 0.5, abs=1e-4)
    assert blocks["baseline: change in analogue years"] == pytest.approx(after_rising, abs=0.05)
    weights = 0.87 ** np.arange(4)
    years, befores = np.array([rising + 1, falling, rising, falling]), [falling, rising] * 2
    changes = years - np.array(befores)[:, -1:]
    usual, usual_change = (np.average(each, 0, weights) for each in (years, changes))
    assert blocks["baseline: usual level"] == pytest.approx(usual - level, abs=1e-4)
    assert blocks["baseline: usual change"] == pytest.approx(usual_change, abs=1e-4)


def test_a_late_batch_leaves_the_mean_of_four_weeks_as_it_was():
    blocks, level = blocks_of(np.log1p([100.0, 100, 100, 100, 0, 200]), "week")
    assert np.expm1(blocks["baseline: mean of four periods"] + level) == pytest.approx(
        100, rel=1e-4
    )


def test_the_slope_of_the_other_places_is_theirs_and_not_ours():
    peers = PeerCurve(-0.1 * np.arange(30, dtype="f"), places=5)
    blocks, _ = blocks_of(3 + 0.2 * np.arange(30), "week", peers=peers)
    assert blocks["baseline: slope"] == pytest.approx(0.4, abs=1e-4)
    assert blocks["baseline: slope of other places"] == pytest.approx(-0.2, abs=1e-4)


@pytest.mark.parametrize("step", WINDOWS)
def test_the_inputs_are_those_that_the_shipped_networks_were_fitted_to_in_their_order(step):
    features = provenance.features(step)
    assert list(features.items()) == list(provenance.read(SHIPPED)[step]["features"].items())
    baselines = sum(width for name, width in features.items() if name.startswith("baseline"))
    assert baselines == BASELINES * WINDOWS[step].periods_ahead


def test_a_row_owes_nothing_to_the_longer_histories_beside_it():
    short, long = (History(np.arange(n) % 9.0, np.zeros(n, bool), False) for n in (8, 300))
    alone, beside = (build_features(rows, WINDOWS["week"])[0] for rows in ([short], [short, long]))
    assert alone[0] == pytest.approx(beside[0], abs=1e-5)
