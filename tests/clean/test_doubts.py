"""Last values that are left as sent, with a warning."""

from datetime import date, timedelta

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from service.clean.redistribute import filled
from tests.clean.prepared import prepared, warned
from tests.epidemics import bell, counted

UNEVEN_RISE = [150, 260, 210, 390, 330, 560, 500, 800, 760, 1000]


@pytest.mark.parametrize(
    ("last_week", "is_holiday"),
    [
        ("2024-12-29", True),
        ("2025-01-04", True),
        ("2024-12-23", True),
        ("2024-03-31", True),  # Easter Sunday, as are the next two
        ("2025-04-20", True),
        ("2038-04-25", True),
        ("2025-03-30", False),
        ("2025-01-25", False),
    ],
)
def test_a_fall_within_the_noise_is_doubted_only_at_a_holiday(last_week, is_holiday):
    start = date.fromisoformat(last_week) - timedelta(weeks=len(UNEVEN_RISE))
    found = prepared([*UNEVEN_RISE, 800], step="week", start=start)
    assert found.provisional_steps == is_holiday
    assert warned(found) == ({"doubtful_fall": [10]} if is_holiday else {})
    assert found.track.used[-1] == 800


def test_a_fall_that_began_before_the_holiday_is_believed():
    assert prepared(UNEVEN_RISE[::-1], step="week", start=date(2024, 10, 27)).provisional_steps == 0


@pytest.mark.parametrize("shares", [[0.9, 0.8, 0.7, 0.55], [0.8, 0.6], [0.6]])
def test_a_mildly_short_tail_is_doubted_and_left(shares):
    counts = np.array(counted(300 * np.exp(0.02 * np.arange(40))), dtype=float)
    counts[-len(shares) :] = (counts[-len(shares) :] * shares).round()
    found = prepared(counts)
    assert abs(found.provisional_steps - len(shares)) <= 1 <= found.provisional_steps
    assert "doubtful_fall" in warned(found)
    assert_array_equal(found.track.used, counts)


def test_a_clean_wave_is_seldom_doubted():
    cuts = [counted(bell(days, height=2000, floor=50), days) for days in range(20, 100)]
    assert sum(prepared(counts).provisional_steps > 0 for counts in cuts) <= 4


@pytest.mark.parametrize(("last", "code"), [(30_000, "doubtful_rise"), (150, "doubtful_fall")])
def test_a_jump_in_an_uneven_weekly_series_is_doubted_and_left(last, code):
    found = prepared([700, 1300, 800, 1400, 900, 1200, 700, 900, 1000, 1000, last], step="week")
    assert (found.track.used[-1], found.provisional_steps, warned(found)) == (last, 1, {code: [10]})


def test_a_level_that_drops_once_is_doubted_and_one_that_vanishes_is_replaced():
    dropped, vanished = (prepared([800] * 30 + [last], "active") for last in (300, 0))
    assert (dropped.track.used[-1], warned(dropped)) == (300, {"doubtful_fall": [30]})
    assert (vanished.track.used[-1], warned(vanished)) == (800, {"incomplete_tail": [30]})


def test_a_handful_of_cases_is_a_doubtful_rise():
    assert warned(prepared([1, *[0] * 20, 3, 4])) == {"doubtful_rise": [21, 22]}
    assert prepared([1, *[0] * 20, 13, 24]).provisional_steps == 0


@pytest.mark.parametrize("medians", [[300.5, 20.25], [300, 9000], [0, 0]])
def test_a_nowcasts_medians_are_neither_repaired_nor_rates(medians):
    found = prepared([300] * 20 + [3000] + [300] * 20 + medians, open_steps=2)
    assert (found.track.used[-2:].tolist(), found.track.is_counts) == (medians, True)
    assert warned(found) == {"backlog": [20]}


@pytest.mark.parametrize(
    ("country", "last_week", "name"),
    [
        ("SA", "2024-06-22", "Arafah"),
        ("CN", "2024-02-17", "New Year"),
        ("BR", "2025-03-08", "Carnival"),
    ],
)
def test_a_countrys_own_holidays_are_known(country, last_week, name):
    start = date.fromisoformat(last_week) - timedelta(weeks=len(UNEVEN_RISE))
    known, unknown = (
        prepared([*UNEVEN_RISE, 800], step="week", start=start, country=each)
        for each in (country, None)
    )
    assert (known.doubtful_tail.kind, unknown.doubtful_tail) == ("holiday", None)
    assert any(name in each["message"] for each in known.notices)


def test_what_was_sent_is_kept_where_the_track_holds_an_estimate():
    found = prepared([300] * 30 + [3000])
    assert (found.track.used[-1], found.filled_steps) == (pytest.approx(300), 1)
    assert (found.doubtful_tail.kind, found.doubtful_tail.sent.tolist()) == ("rise", [3000])


def test_an_estimate_at_the_end_continues_a_fall_but_not_a_rise():
    rising, falling = 10 * 2.0 ** np.arange(6), 320 / 2.0 ** np.arange(6)
    assert filled(np.append(rising, np.nan), "week")[-1] == pytest.approx(320, rel=0.02)
    assert filled(np.append(falling, np.nan), "week")[-1] < 9


def test_overlapping_sums_are_noticed_and_plain_counts_are_not():
    def noticed(window):
        days = (counted(np.linspace(100, 200, 90), seed) for seed in range(20))
        sums = (np.convolve(counts, np.ones(window), "valid") for counts in days)
        return sum("rolling_sums" in warned(prepared(counts)) for counts in sums)

    assert (noticed(1), noticed(7) >= 18) == (0, True)
