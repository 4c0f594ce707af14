from datetime import date, timedelta

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from service.dates.grid import place_on_grid
from service.errors import InflexionError

START = date(2020, 4, 1)


def placed(offsets, values=None, *, step=None, max_steps=1000):
    days = START.toordinal() + np.array(offsets, dtype=np.int64)
    columns = {"active": np.array(offsets if values is None else values, dtype=float)}
    return place_on_grid(days, columns, step=step, max_steps=max_steps, field="dates")


def refused(*arguments, **options):
    with pytest.raises(InflexionError) as caught:
        placed(*arguments, **options)
    return caught.value


def test_rows_are_sorted_and_gaps_are_unknown():
    grid = placed([3, 0, 1], [30, 0, 10])
    assert (grid.start, grid.step, grid.notices) == (START, "day", [])
    assert_array_equal(grid.columns["active"], [0, 10, np.nan, 30])


def test_dates_whole_weeks_apart_are_weekly():
    grid = placed([0, 7, 21])
    assert grid.step == "week"
    assert_array_equal(grid.columns["active"], [0, 7, np.nan, 21])


def test_equal_repeats_are_dropped_with_their_date():
    grid = placed([0, 1, 1], [5, 6, 6])
    assert_array_equal(grid.columns["active"], [5, 6])
    assert [(n["code"], n["dates"]) for n in grid.notices] == [("duplicate_dates", ["2020-04-02"])]


def test_an_empty_repeat_does_not_erase_a_value():
    assert_array_equal(placed([0, 1, 1], [5, 6, np.nan]).columns["active"], [5, 6])


def test_conflicting_repeats_are_refused_with_date_and_values():
    error = refused([0, 1, 1], [5, 1309, 62])
    assert error.code == "conflicting_dates"
    assert "2020-04-02 appears more than once, with active 1309 and 62" in str(error)


@pytest.mark.parametrize("offsets", [[0, 91, 183, 275], [0, 28, 56, 84], [0, 365, 730]])
def test_quarters_years_and_four_week_periods_are_told_what_is_needed(offsets):
    error = refused(offsets)
    assert error.code == "too_coarse"
    assert "7 daily or 4 weekly" in str(error)


@pytest.mark.parametrize(
    "dates",
    [
        ["2020-01-01", "2020-02-01", "2020-03-01", "2020-05-01"],
        ["2020-01-31", "2020-02-29", "2020-03-31", "2020-05-31"],
        ["2020-01-15", "2020-02-15", "2020-03-16", "2020-05-15"],
        ["2020-01-31", "2020-03-01", "2020-03-31", "2020-05-31"],
        ["2020-01-06", "2020-02-03", "2020-03-02", "2020-05-04"],
    ],
)
@pytest.mark.parametrize("step", [None, "month"])
def test_months_are_dated_by_their_first_day(dates, step):
    offsets = [(date.fromisoformat(day) - START).days for day in dates]
    grid = placed(offsets, [1, 2, 3, 5], step=step)
    assert (grid.start, grid.step) == (date(2020, 1, 1), "month")
    assert_array_equal(grid.columns["active"], [1, 2, 3, np.nan, 5])
    assert bool(grid.notices) == (dates[0] != "2020-01-01")


def test_weeks_said_to_be_months_are_refused():
    assert refused([0, 7, 14, 21, 28, 35], step="month").code == "step_mismatch"


def test_one_long_gap_does_not_make_a_series_monthly():
    assert len(placed([0, 1, 2, 90]).columns["active"]) == 91


@pytest.mark.parametrize(("offsets", "step"), [([0, 7, 8, 9, 14], "week"), ([0, 7, 14, 21], "day")])
def test_a_step_that_the_dates_contradict_is_refused(offsets, step):
    assert refused(offsets, step=step).code == "step_mismatch"


@pytest.mark.parametrize("slip", [-3, -1, 1, 3, 4])
@pytest.mark.parametrize("week", [0, 3, 5])
@pytest.mark.parametrize("step", [None, "week"])
def test_a_weekly_report_moved_by_a_holiday_stays_in_its_week(slip, week, step):
    offsets = [7 * index + slip * (index == week) for index in range(7)]
    grid = placed(offsets, range(7), step=step)
    assert (grid.start, grid.step) == (START, "week")
    assert_array_equal(grid.columns["active"], range(7))
    slipped = (START + timedelta(days=offsets[week])).isoformat()
    assert [(n["code"], n["dates"]) for n in grid.notices] == [("irregular_weeks", [slipped])]


@pytest.mark.parametrize("measure", ["new_cases", "cumulative_cases"])
@pytest.mark.parametrize("offsets", [[0, 7, 14, 24, 28, 35], [0, 7, 14, 21, 28, 32]])
def test_a_slipped_report_that_holds_other_days_is_put_back_to_seven(measure, offsets):
    sent = 100.0 * np.diff(offsets, prepend=-7)
    accumulate = np.cumsum if measure == "cumulative_cases" else np.asarray
    days = START.toordinal() + np.array(offsets)
    grid = place_on_grid(days, {measure: accumulate(sent)}, step=None, max_steps=99, field="")
    assert_array_equal(grid.columns[measure], accumulate([700] * 6))


@pytest.mark.parametrize(
    "offsets", [[0, 3, 7, 10, 14, 17], [0, 1, 2, 9, 16, 23], [0, 5, 10, 15, 20]]
)
def test_reports_more_often_than_weekly_stay_on_their_days(offsets):
    assert placed(offsets).step == "day"


@pytest.mark.parametrize("month_day", [0, 1])
def test_months_before_weeks_are_put_on_the_weeks_in_which_they_end(month_day):
    firsts = [date(2020, month + 1 - month_day, 1) for month in range(4, 10)]
    months = [(first - START).days - 1 + month_day for first in firsts]
    grid = placed([*months, 189, 196, 203, 210], range(10))
    weeks = np.flatnonzero(~np.isnan(grid.columns["active"]))
    # The Wednesdays nearest to 30 April, 31 May, ... 30 September.
    assert (grid.start, grid.step) == (date(2020, 4, 29), "week")
    assert weeks.tolist() == [0, 5, 9, 13, 18, 22, 23, 24, 25, 26]


def test_the_limit_counts_steps_from_first_date_to_last():
    assert len(placed([0, 1, 9], max_steps=10).columns["active"]) == 10
    assert refused([0, 1, 10], max_steps=10).code == "too_many_steps"


def test_no_dates_are_refused():
    assert refused([]).code == "too_short"
