"""A clean series, reported on any schedule, keeps its sum and nearly its answer."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from tests.clean.prepared import prepared, warned
from tests.epidemics import codes, series

DAYS = 85
SCHEDULES = {
    "weekly": lambda day: day % 7 == 0,
    "twice a week": lambda day: day % 7 in (0, 3),
    "every other day": lambda day: day % 2 == 0,
    "weekdays": lambda day: day % 7 < 5,
    "daily, then weekly": lambda day: day <= 63 or day % 7 == 0,
    "weekly, then daily": lambda day: day >= 70 or day % 7 == 0,
    "weekly, one slipped": lambda day: day % 7 == 0 if day // 7 != 10 else day % 7 == 2,
    "one catch-up": lambda day: not 76 <= day < 81,
    "uneven": lambda day: day % 17 in (0, 2, 7, 10, 16),
}
FORMS = ("counts with gaps", "counts with zeros", "total with gaps", "total that stands still")


def reported(counts, is_report, form):
    """The measure and its values, when each report holds the cases since the one before."""
    totals, days = np.cumsum(counts), np.flatnonzero(is_report)
    lumps = np.full(len(counts), np.nan if "gaps" in form else 0.0)
    lumps[days] = np.diff(totals[days], prepend=0)
    if form.startswith("counts"):
        return "new_cases", lumps
    return "cumulative_cases", np.where(np.isnan(lumps), np.nan, np.nancumsum(lumps))


def clean(level, growth, seed=0, days=DAYS):
    expected = level * np.exp(growth * (np.arange(days) - days))
    return np.random.default_rng(seed).poisson(expected).astype(float)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    level=st.integers(60, 50_000),
    growth=st.floats(-0.03, 0.02),
    gaps=st.lists(st.integers(2, 8), min_size=8, max_size=14),
    daily_days=st.sampled_from([1, 30]),
    form=st.sampled_from(FORMS),
)
def test_sharing_keeps_the_sum_and_finds_the_last_weeks_cases(
    level, growth, gaps, daily_days, form
):
    days = np.cumsum([0, *[1] * (daily_days - 1), *gaps])
    counts = clean(level, growth, days=days[-1] + 1)
    measure, values = reported(counts, np.isin(np.arange(len(counts)), days), form)
    track = prepared(values, measure).track
    assert track.used[1:].sum() == pytest.approx(counts[1:].sum())
    assert track.weekday_adjusted[-7:].sum() == pytest.approx(counts[-7:].sum(), rel=0.15)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize(("level", "growth"), [(200, 0.025), (40, -0.02)])
def test_next_weeks_total_and_rt_stay_near_the_clean_answer(post, level, growth, schedule, form):
    counts = clean(level, growth)
    measure, values = reported(counts, list(map(SCHEDULES[schedule], range(DAYS))), form)
    sent = series(np.where(np.isnan(values), None, values), measure)
    answer, truth = post("forecast", series=sent), post("forecast", series=series(counts))
    total, true_total = (sum(row["median"] for row in a["forecast"][:7]) for a in (answer, truth))
    assert total == pytest.approx(true_total, rel=0.2)
    assert answer["rt"]["median"] == pytest.approx(truth["rt"]["median"], abs=0.15)
    assert codes(answer) & {"uneven_reports", "backlog", "weekday_pattern"}


@pytest.mark.parametrize("level", [1, 4, 300])
@pytest.mark.parametrize("waited", range(7))
def test_a_total_that_moves_weekly_keeps_its_level_between_updates(level, waited):
    days = np.arange(57 + waited)
    found = prepared(100 + days // 7 * 7 * level, "cumulative_cases")
    assert_allclose(found.track.counts[-21:], level, rtol=0.1)
    assert warned(found).keys() == {"uneven_reports"}
    assert found.track.imputed[-21:].all()


@pytest.mark.parametrize(("waited", "is_doubted"), [(6, False), (7, True), (13, True)])
def test_an_overdue_update_may_also_be_the_end_of_the_cases(waited, is_doubted):
    totals = 100 + np.minimum(np.arange(57 + waited) // 7, 8) * 700
    found = prepared(totals, "cumulative_cases")
    assert_allclose(found.track.counts[-waited:], 100, rtol=0.1)
    assert found.provisional_steps == (waited if is_doubted else 0)


def test_one_lump_between_two_silences_is_no_schedule():
    found = prepared(1000 + np.cumsum([3, 2, 1, 1, *[0] * 12, 325, *[0] * 12]), "cumulative_cases")
    assert found.doubtful_tail.sent.tolist() == [0] * 12


def test_a_total_that_stops_moving_for_good_has_no_more_cases():
    totals = np.minimum(np.arange(100) // 7 * 70, 560)
    assert not prepared(totals, "cumulative_cases").track.counts[-40:].any()


@pytest.mark.parametrize(("step", "gap"), [("day", 1), ("day", 6), ("week", 1), ("week", 3)])
@pytest.mark.parametrize("after", [0, 5])
def test_the_size_of_the_next_count_tells_a_lost_report_from_a_catch_up(step, gap, after):
    before, later = clean(500, 0, days=30), clean(500, 0, seed=1, days=after)
    for count, code in [(500, "missing_dates"), (500 * (gap + 1), "uneven_reports")]:
        found = prepared([*before, *[np.nan] * gap, count, *later], step=step)
        assert_allclose(found.track.used[30 : 31 + gap], 500, rtol=0.15)
        assert warned(found).keys() == {code}


@pytest.mark.parametrize("schedule", ["weekly", "twice a week", "weekdays"])
def test_days_that_are_only_sampled_are_not_shared(schedule):
    counts = clean(300, 0)
    kept = [day < 35 or SCHEDULES[schedule](day) for day in range(DAYS)]
    assert_array_equal(prepared(np.where(kept, counts, np.nan)).track.used[kept], counts[kept])


def test_rates_measured_twice_a_week_are_not_shared():
    values = [12.5 if day % 7 in (0, 3) else np.nan for day in range(DAYS)]
    assert_allclose(prepared(values).track.used, 12.5)


def test_fortnightly_counts_are_two_weeks_cases():
    assert_allclose(prepared([800, np.nan] * 6 + [800], step="week").track.used, 400)


@pytest.mark.parametrize("fortnights", [1, 2, 3])
@pytest.mark.parametrize("seed", range(5))
def test_the_first_fortnights_are_no_doubling(fortnights, seed):
    weeks = 1000 * np.exp(np.random.default_rng(seed).normal(0, 0.06, 12 + 2 * fortnights))
    is_report = [week < 12 or week % 2 for week in range(len(weeks))]
    measure, values = reported(weeks.round(), is_report, "counts with gaps")
    assert_allclose(prepared(values, measure, "week").track.used, weeks, rtol=0.15)


def test_months_placed_among_weeks_are_shared():
    months = [value for gap in (4, 3, 3, 4, 3, 3) * 2 for value in [*[np.nan] * gap, 3000]]
    assert_allclose(prepared([3000, *months, *[700] * 4], step="week").track.used, 700, rtol=0.25)


def test_a_high_count_after_a_gap_is_doubted_where_its_size_cannot_tell():
    found = prepared([*[600, 1100, 700, 1300] * 3, 1000, np.nan, 1700], step="week")
    assert warned(found) == {"missing_dates": [13], "doubtful_rise": [14]}


def test_a_zero_with_no_catch_up_is_a_lost_report():
    found = prepared([500] * 10 + [0, 500], step="week")
    assert_allclose(found.track.used, 500)
    assert warned(found) == {"missing_dates": [10]}


@pytest.mark.parametrize("values", [[500] * 10 + [np.nan, 500], [500] * 10 + [np.nan]])
def test_a_gap_said_to_be_zero_stays_zero(values):
    found = prepared(values, step="week", missing="zero")
    assert_array_equal(found.track.used, np.nan_to_num(values))


def test_a_report_that_the_next_withdraws_is_not_an_outbreak():
    totals = np.repeat(np.cumsum([70, 70, 70, 70, 770, -630, 70]), 7)[:-6]
    assert_allclose(prepared(totals, "cumulative_cases").track.used[1:], 10, rtol=0.05)


@pytest.mark.parametrize(
    "counts",
    [
        [0, 1, 0, 0, 2, 0, 1, 0, 0, 1, 90, 4, 1, 0, 2, 0, 0, 1],
        [1, 4, 8, 13, 12, 7, 5, 2, 1, *[0] * 11, 3, 4],
        [2, 9, 30, 55, 41, 20, 9, 3, 1, 0, 0, 0, 0],
    ],
)
def test_a_brief_outbreak_is_neither_erased_nor_prolonged(counts):
    assert_array_equal(prepared(counts).track.used, np.trim_zeros(counts, "f"))


def test_with_repair_off_nothing_is_shared():
    counts = [100] * 20 + [0] * 6 + [700]
    assert_array_equal(prepared(counts, repair=False).track.used, counts)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(
    values=st.lists(st.sampled_from([np.nan, 0, 0, 1, 2.5, 40, 300, -50, 1e12]), max_size=60),
    measure=st.sampled_from(["new_cases", "active", "cumulative_cases"]),
    step=st.sampled_from(["day", "week", "month"]),
    open_steps=st.sampled_from([0, 0, 3, 99]),
    missing=st.sampled_from(["unknown", "zero"]),
)
def test_any_reports_give_finite_counts_without_gaps(values, measure, step, open_steps, missing):
    values = np.array([30.0] * 12 + values)
    if measure == "cumulative_cases":
        values = np.where(np.isnan(values), np.nan, np.nancumsum(np.maximum(values, 0)))
    found = prepared(values, measure, step, open_steps=open_steps, missing=missing)
    for array in (found.track.used, found.track.counts, found.track.weekday_factors):
        assert np.isfinite(array).all()
        assert array.min() >= 0
    assert 0 <= found.provisional_steps < len(found)
