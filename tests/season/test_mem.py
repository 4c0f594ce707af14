"""The Moving Epidemic Method and the usual range, against known values."""

import json
from datetime import date

import numpy as np
import pytest
from scipy import stats

from service.core.calendar import Calendar
from service.season import mem, usual
from service.season.spans import fixed_spans

HEIGHTS = np.array([300, 500, 800, 1300, 2100.0])


def block_seasons():
    """Each has 20 quiet weeks, 8 weeks of epidemic and 12 more quiet weeks."""
    seasons = np.tile(np.arange(40) % 4 + 1.0, (5, 1))
    seasons[:, 20:28] = HEIGHTS[:, None] * [0.5, 0.7, 0.9, 1, 0.95, 0.8, 0.6, 0.4]
    return seasons


def test_the_epidemic_is_the_run_that_holds_the_season():
    first, stop = mem.epidemic_periods(block_seasons())
    assert (first.tolist(), stop.tolist()) == ([20] * 5, [28] * 5)


def test_the_thresholds_are_limits_of_the_highest_values():
    seasons = block_seasons()
    before = np.array([4, 4, 4, 4, 4, 3] * 5)
    logs = np.log(np.outer(HEIGHTS, [1, 0.95, 0.9, 0.8, 0.7, 0.6]))
    levels = np.exp(stats.norm.ppf([0.4, 0.9, 0.975], logs.mean(), logs.std(ddof=1)))
    by_hand = [before.mean() + 1.645 * before.std(ddof=1), *levels]
    assert mem.thresholds(seasons, from_peaks=False) == pytest.approx(by_hand, rel=1e-4)


def test_from_peaks_a_new_season_passes_each_level_as_often_as_intended():
    rng, shape = np.random.default_rng(0), block_seasons()[0] / 300
    peaks = rng.lognormal(6, 0.6, (1500, 6))
    passed = [row[5] > mem.thresholds(np.outer(row[:5], shape), from_peaks=True) for row in peaks]
    assert np.mean(passed, axis=0)[1:] == pytest.approx([0.6, 0.1, 0.025], rel=0.3, abs=0.01)


def test_no_level_lies_below_the_epidemic_threshold():
    seasons = np.random.default_rng(0).poisson(10, (6, 33)).astype(float)
    epidemic, medium, high, very_high = mem.thresholds(seasons, from_peaks=False)
    assert epidemic == medium < high < very_high


def test_the_thresholds_are_those_of_the_reference(shared_data):
    for entry in json.loads((shared_data / "alerts_reference.json").read_text())["mem"]:
        filled = entry["matrix_after_filling"] or entry["matrix_by_season_start"]
        seasons = np.array(list(filled.values() if isinstance(filled, dict) else filled), float)
        for from_peaks, name in ((False, ""), (True, "_peaks_only_t")):
            in_r = np.array([entry["epidemic_threshold"], *entry[f"medium_high_very_high{name}"]])
            found = mem.thresholds(seasons, from_peaks=from_peaks)
            assert found == pytest.approx(np.maximum(in_r, in_r[0]), rel=1e-4)


def test_the_quartiles_skip_the_years_that_are_not_known():
    years = np.array([[5, np.nan, 1, 9, 2], [1, np.nan, np.nan, np.nan, 2]])
    found = usual.quartiles(years, least_years=3)
    assert found[0] == pytest.approx(np.quantile([1, 2, 5, 9], [0.25, 0.5, 0.75]))
    assert np.isnan(found[1]).all()


def test_earlier_years_are_read_only_from_what_is_known():
    years = usual.earlier_years(np.arange(30.0), np.array([29, 30, 42]), year=12)
    assert years[:, :2].tolist() == [[17, 5], [18, 6], [18, 6]]
    assert np.isnan(years[:, 2:]).all()


@pytest.mark.parametrize(
    ("totals", "apart"),
    [
        ([900, 1500, 1100, 4, 30, 1300, 800], [3, 4]),
        ([200, 3000, 150, 2500, 300, 4000], []),
        ([1, 0, 2, 30, 1, 0], []),
    ],
    ids=["pandemic", "every other year", "few cases"],
)
def test_only_seasons_far_from_all_the_others_stand_apart(totals, apart):
    assert np.flatnonzero(usual.stand_apart(np.array(totals, float))).tolist() == apart


@pytest.mark.parametrize(
    ("today", "first", "last"),
    [
        (date(2021, 5, 17), date(2020, 9, 28), date(2021, 5, 17)),
        (date(2021, 5, 24), date(2021, 10, 4), date(2022, 5, 16)),
    ],
    ids=["last week of a season with week 53", "between seasons"],
)
def test_a_fixed_season_follows_the_numbers_of_the_weeks(today, first, last):
    calendar = Calendar(date(2015, 1, 5), "week")
    span = fixed_spans(calendar, calendar.index_of(today), (40, 20), None)[-1]
    assert (calendar.date_at(span[0]), calendar.date_at(span[-1])) == (first, last)
