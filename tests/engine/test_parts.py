import json

import numpy as np
import pytest
from scipy.special import ndtri

from service.engine import extrapolate
from service.engine.peers import curve_of_others, order_of_draws, past_correlation
from service.engine.weights_store import SHIPPED, calibration
from service.engine.windows import DRAWS, WINDOWS
from service.forecasting.summaries import quantiles
from service.waves.detect import Noise, next_peaks

NORMAL = ndtri((np.arange(DRAWS) + 0.5) / DRAWS)


def test_the_weights_are_small_and_say_where_they_came_from():
    assert sum(path.stat().st_size for path in SHIPPED.iterdir()) < 8e6
    provenance = json.loads((SHIPPED / "provenance.json").read_text())
    assert set(provenance) == {*WINDOWS, "signals"}
    assert all(
        about["sets"] and len(about["commit"]) == 40 and "torch" in about["versions"]
        for about in provenance.values()
    )


def test_quantiles_follow_a_normal_distribution_far_beyond_the_draws():
    levels = np.array([1e-9, 1e-4, 0.01, 0.3, 0.5, 0.975, 1 - 1e-6])
    found = quantiles(100 + NORMAL[:, None], levels)[0]
    assert found == pytest.approx(100 + ndtri(levels), abs=0.01)


def test_a_peak_is_the_highest_point_before_a_fall_of_a_fifth():
    curves = np.array([[5, 10, 9, 12, 9, 20], [5, 10, 7, 12, 9, 20], [1, 2, 3, 4, 5, 6]], "f").T
    peaks, falls = next_peaks(curves, Noise(0, 0))
    assert (peaks.tolist(), falls.tolist()) == ([3, 1, 5], [True, True, False])
    assert next_peaks(curves, Noise(0, 0), not_before=3)[0].tolist() == [3, 3, 5]
    assert next_peaks(curves, Noise(1, 0))[0].tolist() == [5, 5, 5]


def test_a_place_that_joins_late_makes_no_jump_in_the_others_curve():
    logs = np.array([[1, 2, 3, 4], [5, 6, 7, 8], [np.nan, np.nan, 90, 91]], "f")
    assert np.diff(curve_of_others(logs, WINDOWS["week"])[0, 1:]).tolist() == [1, 1]


def test_places_that_moved_together_share_more_of_the_future():
    rng = np.random.default_rng(0)
    own, common = rng.normal(0, 0.2, (10, 60)), rng.normal(0, 0.2, 60)
    apart, alike = (
        past_correlation(100 * np.exp(x), WINDOWS["week"]) for x in (own, own / 4 + common)
    )
    assert apart < 0.4 < 0.8 < alike


@pytest.mark.parametrize("shared", [0, 0.3, 0.8, 1])
def test_reordered_draws_have_the_correlation_asked_for_and_are_the_same_draws(shared):
    places = np.array([NORMAL[order_of_draws(shared, place, 1)] for place in range(40)])
    assert np.corrcoef(places)[np.triu_indices(40, 1)].mean() == pytest.approx(shared, abs=0.04)
    assert (np.sort(places) == NORMAL).all()


def test_paths_bent_to_a_curve_have_its_median_and_its_error():
    bent = extrapolate.around_curve((5 + 0.3 * NORMAL[:, None]).astype("f"), np.array([5.4]))
    assert (np.median(bent), bent.std()) == pytest.approx((5.4, 0.5), abs=0.01)


def test_the_others_curve_leaves_the_place_itself_out():
    logs = np.array([[0, 9, 18], [0, 1, 2], [0, 3, 6]], "f")
    assert np.diff(curve_of_others(logs, WINDOWS["week"])[:, 1:]).ravel().tolist() == [2, 6, 5]


def test_beyond_the_reach_a_departure_from_the_usual_year_fades():
    logs, usual_year = np.full((DRAWS, 26), 6, "f"), np.full((1, 200), 5.0)
    longer = extrapolate.along_earlier_years(logs, usual_year, step_days=7)
    kept = np.exp(
        -7 * np.array([1, 26, 174]) / calibration("engine")["extrapolation"]["memory_days"]
    )
    assert longer.mean(axis=0)[[26, 51, 199]] == pytest.approx(5 + kept, abs=0.02)


def test_a_fall_that_chance_explains_ends_no_wave():
    curve = np.array([[20], [14], [40], [5]], "f")
    assert [int(next_peaks(curve, Noise(size, 0))[0][0]) for size in (0, 1)] == [0, 2]
