"""Wave finding, on curves whose waves can be seen by eye."""

import numpy as np
import pytest

from service.waves.detect import (
    Noise,
    Wave,
    find_waves,
    inflexion_candidates,
    next_peaks,
    with_recent_wave,
)

EXACT, POISSON = Noise(0, 0), Noise(1, 0)


def waves(values, noise=EXACT):
    return find_waves(np.array(values, dtype=float), noise, rise=1.2)


def test_waves_run_from_trough_to_top_and_the_last_may_still_be_rising():
    assert waves([12, 10, 50, 100, 60, 20, 45, 70]) == [Wave(1, 3, True), Wave(5, 7, False)]


@pytest.mark.parametrize(("last", "has_fallen"), [(81, False), (79, True)])
def test_a_wave_has_fallen_once_it_is_a_fifth_below_its_top(last, has_fallen):
    assert waves([10, 100, last]) == [Wave(0, 1, has_fallen)]


@pytest.mark.parametrize(("top", "count"), [(119, 0), (121, 1)])
def test_a_wave_needs_the_given_rise(top, count):
    assert len(waves([100, 100, top])) == count


def test_a_series_that_opens_with_a_fall_had_its_top_at_the_start():
    assert waves([100, 70, 40]) == [Wave(0, 0, True)]


@pytest.mark.parametrize(("top", "count"), [(27, 0), (28, 1)])
def test_a_rise_must_exceed_four_standard_deviations(top, count):
    # 27 - 10 < 4 sqrt(18.5) = 17.2, and 28 - 10 > 4 sqrt(19) = 17.4.
    assert len(waves([10, 10, top], POISSON)) == count


def test_noise_adds_the_variances_of_counting_and_of_scatter():
    assert Noise(counting=1, relative=0.1).sd(100) == pytest.approx(200**0.5)


@pytest.mark.parametrize(("quiet_weeks", "is_new"), [(2, False), (12, True)])
def test_a_small_rise_is_a_wave_only_once_the_last_peak_is_old(quiet_weeks, is_new):
    curve = np.array([10, 200, *[10] * quiet_weeks, 16, 24], dtype=float)
    found = with_recent_wave(waves(curve, POISSON), curve, POISSON, 1.2, "week")
    assert found[-1] == (
        Wave(quiet_weeks + 1, len(curve) - 1, False) if is_new else Wave(0, 1, True)
    )


def test_a_peak_is_the_top_before_the_first_fall_that_counts():
    curves = np.array([[1, 5, 3, 9, 2], [1, 2, 3, 4, 5]], dtype=np.float32).T
    peaks, falls = next_peaks(curves, EXACT)
    assert (peaks.tolist(), falls.tolist()) == ([1, 4], [True, False])
    assert next_peaks(curves, EXACT, not_before=3)[0].tolist() == [3, 4]


def test_one_late_report_is_not_the_inflexion():
    rises = np.array([1, 1, 14, 1, 1, 4, 8, 9, 10, 9, 8, 4], dtype=float)
    verdicts = {c.verdict: c.index for c in inflexion_candidates(rises, 2, opens_series=False)}
    assert (verdicts["chosen"], verdicts["late_report"]) == (8, 2)
