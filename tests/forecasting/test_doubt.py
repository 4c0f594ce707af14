"""The share of paths that believe a doubtful report."""

import math

import numpy as np
import pytest

from service.core.series import DoubtfulTail
from service.forecasting import doubt
from service.forecasting.outcome import Curves, WaveOutcome
from tests.clean.prepared import prepared

SLOPES = [0.5, -1.0, 2.0, -1.5]


def weight(monkeypatch, kind, level, sent):
    table = {"doubt": {f"{kind} in new_cases by day": SLOPES}}
    monkeypatch.setattr(doubt, "calibration", lambda _: table)
    series = prepared([*[level] * 20, *sent], repair=False)
    return doubt.weight_of(series, DoubtfulTail(kind, np.array(sent, dtype=float)))


def test_the_log_odds_are_a_line_in_the_change_its_length_and_the_level(monkeypatch):
    log_odds = 0.5 - math.log(100 / 20) + 2 * math.log(3) - 1.5 * (math.log(100) / 3 - 1)
    found = weight(monkeypatch, "fall", 99, [29, 19, 9])
    assert math.log(found / (1 - found)) == pytest.approx(log_odds)


def test_a_rise_is_believed_as_much_among_large_counts_as_among_small_ones(monkeypatch):
    small, large = (weight(monkeypatch, "rise", n - 1, [3 * n - 1]) for n in (10, 10_000))
    assert small == pytest.approx(large)
    assert small == pytest.approx(1 / (1 + 3 * math.exp(-0.5)))


def test_each_reading_keeps_enough_paths_to_count(monkeypatch):
    assert weight(monkeypatch, "fall", 10_000, [0]) == 1 / 16
    assert weight(monkeypatch, "fall", 5, [4] * 9) == 15 / 16


@pytest.mark.parametrize(("taken", "left_out", "chance"), [(75, 5, 0.2), (0, 25, 0.25)])
def test_doubtful_reports_can_lower_the_chance_of_good_news_but_not_raise_it(
    taken, left_out, chance
):
    curves = Curves(None, 0, None, leaves_out=np.arange(100) >= 75)
    good_news = np.concatenate([np.arange(75) < taken, np.arange(25) < left_out])
    assert WaveOutcome(curves, 0, False, None, None).chance_of(good_news) == chance
