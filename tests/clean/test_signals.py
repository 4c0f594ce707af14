from datetime import date

import numpy as np
import pytest

from service.clean.signals import courses_of
from service.core.calendar import Calendar
from service.core.signals import known_signal

WEEKDAYS = np.resize([1.4, 1.2, 1.1, 1, 1, 0.8, 0.5], 70)
DAILY = (1000 * np.exp(0.2 * np.arange(70) / 7) * WEEKDAYS).round()
WEEKLY = (1000 * np.exp(0.2 * np.arange(20))).round()


def read(values, name="cases"):
    notices = []
    calendar = Calendar(date(2024, 1, 1), "day" if len(values) == len(DAILY) else "week")
    courses = courses_of({name: np.array(values, float)}, calendar, notices)
    return courses, {each["code"]: each["dates"] for each in notices}


def changed(values, where, factor):
    values = values.copy()
    values[where] *= factor
    return values


@pytest.mark.parametrize("values", [DAILY, WEEKLY, WEEKLY / 7e6], ids=["days", "weeks", "a rate"])
def test_changes_are_the_weekly_growth_whatever_the_unit_and_the_weekday_pattern(values):
    courses, warnings = read(values)
    assert courses.changes[0, -6:] == pytest.approx(0.2, abs=0.01)
    assert not warnings


@pytest.mark.parametrize(
    "values",
    [
        changed(DAILY, [-2, -9, -10, -20], np.nan),
        changed(DAILY, np.s_[:-25], 1000),
        changed(WEEKLY, [-3, -4], np.nan),
        changed(WEEKLY, np.s_[:-4], 100),
        changed(WEEKLY, -4, 10),
        changed(WEEKLY, -2, 10),
        changed(WEEKLY / 7e6, np.s_[:-4], 100),
    ],
    ids=[
        "missing days",
        "a new daily unit",
        "missing weeks",
        "a new weekly unit",
        "a spike",
        "a late spike",
        "a rate's new unit",
    ],
)
def test_gaps_spikes_and_a_new_unit_leave_the_changes_as_they_were(values):
    assert read(values)[0].changes[0, -6:] == pytest.approx(0.2, abs=0.02)
    assert list(read(values)[1]) == ([] if np.isnan(values).any() else ["repaired_signal"])


@pytest.mark.parametrize("factor", [10, 0.1, 0.3, 0])
def test_an_odd_last_value_is_left_out_and_named(factor):
    courses, warnings = read(changed(DAILY, -1, factor).round())
    assert (courses.changes[0, -1], courses.last_days[0]) == pytest.approx((0.2, 0.2), abs=0.01)
    assert warnings == {"doubtful_signal": ["2024-03-10"]}
    courses, warnings = read(changed(WEEKLY, -1, factor).round())
    assert np.isnan(courses.changes[0, -1])
    assert warnings == {"doubtful_signal": ["2024-05-13"]}


def test_a_whole_week_of_high_days_is_believed():
    courses, warnings = read(changed(DAILY, np.s_[-7:], 14))
    assert (courses.changes[0, -1], warnings) == (pytest.approx(0.2 + np.log(14), abs=0.01), {})


@pytest.mark.parametrize("kept", [np.s_[:-3], np.s_[-2:], np.s_[:0]], ids=["old", "short", "empty"])
def test_a_signal_without_enough_recent_values_is_not_used(kept):
    values = np.full(len(WEEKLY), np.nan)
    values[kept] = WEEKLY[kept]
    assert read(values) == (None, {"unused_signal": []})


def test_weather_is_accepted_and_not_read():
    assert read(WEEKLY, "rainfall") == (None, {})


def test_going_back_drops_the_newest_changes():
    courses, _ = read(np.array([100, 110, 130, 170, 240, 300.0]))
    assert courses.without_last(2).changes[0, -1] == pytest.approx(np.log(171 / 131))


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("icu_admissions", "icu_admissions"),
        ("ICU patients", "icu"),
        ("Weekly deaths", "deaths"),
        ("deaths in hospital", "deaths"),
        ("Hospital admissions", "admissions"),
        ("difficulty", None),
    ],
)
def test_a_name_tells_what_is_counted(name, kind):
    assert known_signal(name) == kind
