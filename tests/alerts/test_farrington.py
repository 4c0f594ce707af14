"""Farrington's baseline, against R and against counts whose truth is known."""

import json
import shutil
import subprocess
from datetime import date

import numpy as np
import pytest
from scipy import stats

from benchmarks.alerts import farrington_in_r, weekly_round
from service.alerts import farrington
from service.core.calendar import Calendar

WEEKS = Calendar(date(2015, 1, 5), "week")


def last(counts, calendar=WEEKS, excluded=slice(0), alpha=0.01):
    counts = np.array(counts, dtype=float)
    is_excluded = np.zeros(len(counts), dtype=bool)
    is_excluded[excluded] = True
    judged = range(len(counts) - 1, len(counts))
    question = farrington.Question(counts, is_excluded, calendar, judged, alpha)
    return farrington.baselines([question])[0][0]


def invented():
    """Large and small counts, with gaps, a past outbreak and a steep trend among them."""
    found = weekly_round(6)
    rng = np.random.default_rng(1)
    for index in rng.integers(300, 490, 30):
        found[0]["new_cases"][index] = None
    found[1]["new_cases"][468:471] = [4000, 9000, 3000]
    found[2]["new_cases"] = rng.poisson(2, 522).tolist()
    found[3]["new_cases"] = rng.poisson(np.exp(np.arange(522) / 70)).tolist()
    return found


def test_the_bounds_are_those_that_r_gave_for_invented_series():
    # These are from surveillance 1.26.1. The next test asks R again, where it is installed.
    assert [last(series["new_cases"])[1] for series in invented()] == [746, 1304, 6, 1318, 9, 7]


@pytest.mark.slow
def test_the_bounds_are_those_of_the_installed_r():
    probe = ["Rscript", "-e", "library(surveillance)"]
    if not shutil.which("Rscript") or subprocess.run(probe, check=False).returncode:
        pytest.skip("needs R with the surveillance package")
    cut = [
        series | {"new_cases": series["new_cases"][:weeks]}
        for series in invented()
        for weeks in (522, 509, 496, 470)
    ]
    with farrington_in_r() as judge:
        in_r = np.array([judge(series)[1] for series in cut])
    ours = np.array([last(series["new_cases"])[1] for series in cut])
    assert np.count_nonzero(in_r >= 0) >= 20
    assert ours[in_r >= 0].tolist() == in_r[in_r >= 0].tolist()


def test_the_bounds_are_those_of_the_reference(shared_data, monkeypatch):
    for entry in json.loads((shared_data / "alerts_reference.json").read_text())["detectors"]:
        monkeypatch.setattr(farrington, "_YEARS", entry["b"])
        counts, in_r = np.array(entry["counts"], dtype=float), entry["farrington"]["noufaily"]
        calendar = Calendar(date.fromisoformat(entry["start"]), "week")
        first = calendar.index_of(date.fromisoformat(entry["dates"][0]))
        judged = range(first, first + len(entry["dates"]))
        question = farrington.Question(counts, np.zeros(len(counts), bool), calendar, judged, 0.01)
        ours = np.array([each.threshold for each in farrington.baselines([question])[0]])
        bounds = np.array(in_r["upper"], dtype=float)
        # R stops its search at a tolerance, which moves one bound of 9,921 by one case.
        assert ours[bounds >= 0] == pytest.approx(bounds[bounds >= 0], rel=1.1e-4)
        assert (counts[judged] > ours).tolist() == list(map(bool, in_r["alarm"]))


@pytest.mark.parametrize(("mean", "dispersion"), [(0.2, 1.0000001), (7, 3), (5000, 400), (3, 900)])
def test_the_bound_and_the_p_value_are_those_of_a_negative_binomial(mean, dispersion):
    truth = stats.nbinom(mean / (dispersion - 1), 1 / dispersion)
    figures = np.array([mean]), np.array([dispersion])
    bound = farrington.upper_quantile(*figures, 0.01)
    assert bound == truth.ppf(0.99)
    assert farrington.chance_of_at_least(bound + 1, *figures) == pytest.approx(truth.sf(bound))


def test_an_earlier_outbreak_hardly_raises_the_baseline():
    counts = np.random.default_rng(0).poisson(20, 300)
    counts[-54:-52] = 400
    assert last(counts)[0] < 25


def test_the_last_half_year_stays_out_of_the_baseline():
    counts = np.full(300, 20)
    counts[-27:] = 90
    assert last(counts)[0] == pytest.approx(20)
    counts[-28] = 0
    assert last(counts)[0] != pytest.approx(20)


def test_earlier_years_stand_in_for_excluded_ones():
    counts = np.full(420, 20)
    counts[-240:-30] = 0
    assert last(counts)[0] < 5
    assert last(counts, excluded=slice(-240, -30))[0] == pytest.approx(20)


def test_it_takes_three_years():
    assert last([20] * 150) is None
    assert last([20] * 158)[0] == pytest.approx(20)


def test_fewer_than_five_cases_in_four_weeks_are_never_above_the_bound():
    assert last([0] * 300 + [1, 0, 1, 2])[1] == 2
    assert last([0] * 300 + [1, 0, 1, 3])[1] == 0


@pytest.mark.parametrize(("step", "year"), [("day", 365.25), ("month", 12)])
def test_days_and_months_have_their_own_time_of_year(step, year):
    counts = 200 + 150 * np.cos(2 * np.pi * np.arange(-round(6 * year), 1) / year)
    calendar = Calendar(date(2015, 1, 1), step)
    assert last(counts, calendar)[0] == pytest.approx(340, rel=0.03)
    assert last(counts[: -round(year / 2)], calendar)[0] == pytest.approx(60, rel=0.15)


def test_a_record_tops_only_the_same_time_of_year():
    counts = np.full(210, 10.0)
    counts[-1], counts[-60] = 30, 100
    assert farrington.is_record(counts, WEEKS)
    counts[-55] = 30
    assert not farrington.is_record(counts, WEEKS)
    assert not farrington.is_record(counts[-54:], WEEKS)
