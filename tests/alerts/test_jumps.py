"""The score of a jump, and its scale of p-values."""

import numpy as np
import pytest

from service.alerts import jumps
from service.alerts.detect import ALERT_URGENCY, Finding


def course(correlation):
    """Three steps whose roots are 1,000, with a standard deviation of 10."""
    return jumps.Course(np.full(3, 1000.0), 100 * (correlation + (1 - correlation) * np.eye(3)))


def counts(roots):
    return np.array(roots, dtype=float) ** 2 - 3 / 8


def score(course, roots):
    observed = counts(roots)
    return course.contrast(observed).score(observed[-1])


def test_with_independent_steps_the_score_is_a_weighted_sum():
    # The shape is (1/12, 1/3, 1).
    by_hand = (12 / 12 + 30 / 3 + 50) / 10 / np.linalg.norm([1 / 12, 1 / 3, 1])
    assert score(course(0), np.array([1012, 1030, 1050.0])) == pytest.approx(by_hand, rel=1e-4)


def test_a_level_that_the_paths_were_unsure_of_counts_for_less_than_a_step_up():
    shifted, stepped = np.array([[1030, 1030, 1030], [1000, 1000, 1030.0]])
    assert score(course(0.9), shifted) < score(course(0.9), stepped) / 2


@pytest.mark.parametrize(("correlation", "earlier"), [(0.9, 700), (0, 1500)])
def test_a_return_to_normal_is_no_jump(correlation, earlier):
    assert score(course(correlation), np.array([earlier, earlier, 1000.0])) == pytest.approx(0)


@pytest.mark.parametrize("earlier", [900, 1000, 1100])
def test_the_threshold_is_the_last_value_that_has_the_score(earlier):
    last = course(0.6).contrast(counts([1000, earlier, 1])).value_at(3)
    assert score(course(0.6), [1000, earlier, (last + 3 / 8) ** 0.5]) == pytest.approx(3)


@pytest.mark.parametrize("level", [30, 3000])
def test_the_roots_of_counts_scatter_by_a_half_at_any_level(level):
    found = jumps.Course.of(np.random.default_rng(0).poisson(level, (4000, 3)).astype(float))
    assert found.covariance == pytest.approx((0.25 + 0.075) * np.eye(3), abs=0.025)
    assert found.values_at(0) == pytest.approx([level] * 3, rel=0.02)


def test_one_wild_path_does_not_hide_a_jump():
    paths = np.random.default_rng(0).poisson(20, (256, 3)).astype(float)
    observed = np.sqrt([20, 20, 60.0])
    calm = score(jumps.Course.of(paths), observed)
    paths[0] = 1e6
    assert score(jumps.Course.of(paths), observed) == pytest.approx(calm, rel=0.05)


@pytest.mark.parametrize("step", ["day", "week", "month"])
def test_the_p_value_keeps_falling_beyond_the_table(step):
    chances = [0.9, 0.2, 0.01, 0.003, 1e-4, 1e-7]
    scores = [jumps.score_at(chance, step) for chance in chances]
    assert scores == sorted(scores)
    assert [jumps.p_value(score, step) for score in scores] == pytest.approx(chances)


def test_a_handful_of_cases_never_outranks_hundreds():
    handful = Finding(0, observed=9, expected=0, threshold=0, p_value=0, cases_per_unit=1)
    hundreds = Finding(0, observed=1100, expected=1000, threshold=1099, p_value=0, cases_per_unit=1)
    assert handful.urgency(is_record=True) <= ALERT_URGENCY < hundreds.urgency(is_record=False)


def test_the_same_excess_is_more_urgent_where_it_is_more_unusual():
    mild = Finding(0, observed=400, expected=300, threshold=390, p_value=0, cases_per_unit=1)
    stark = Finding(0, observed=103, expected=3, threshold=9, p_value=0, cases_per_unit=1)
    assert mild.urgency(is_record=False) < mild.urgency(is_record=True)
    assert mild.urgency(is_record=True) < stark.urgency(is_record=False)
