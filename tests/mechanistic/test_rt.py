import json

import numpy as np
import pytest
from scipy.stats import gamma

from service.mechanistic.interval.maxent import shifted_gamma_pmf
from tests.epidemics import bell, codes, counted, day, places, series
from training.coverage import rt_hits
from training.simulation import renewal_epidemic

PMF = shifted_gamma_pmf(4.7, 2.9)
GAMMA = {"mean": 4.7, "sd": 2.9, "family": "gamma"}


@pytest.fixture(scope="module")
def china(shared_data):
    return {
        "series": places(shared_data / "outbreaks/china2020.csv")["Mainland China"],
        "as_of": "2020-03-04",
        "method": "paper",
        "generation_interval": "paper",
        "repair": False,
        "period_start": "2020-01-09",
    }


@pytest.mark.parametrize("outbreak", ["Flu2009", "SARS2003", "Flu1918"])
@pytest.mark.parametrize("method", ["non_parametric_si", "parametric_si", "our gamma"])
def test_cori_gives_epiestims_results(post, shared_data, outbreak, method):
    data = json.loads((shared_data / "epiestim_reference.json").read_text())["datasets"][outbreak]
    reference = data.get(method, data["parametric_si"])
    interval = {"pmf": reference["si_distr_used"]}
    if method == "our gamma":
        interval = {"mean": data["mean_si"], "sd": data["std_si"], "family": "gamma"}
    rows = post("rt", series=series(data["incidence"]), generation_interval=interval, repair=False)[
        "rt"
    ]
    given = [index for index, mean in enumerate(reference["mean"]) if mean is not None]
    assert [row["date"] for row in rows] == [day(reference["t_end"][i] - 1) for i in given]
    for ours, theirs in {
        "mean": "mean",
        "median": "median",
        "lower_95": "q025",
        "upper_95": "q975",
    }.items():
        assert [row[ours] for row in rows] == pytest.approx(
            [reference[theirs][i] for i in given], abs=1e-6
        )


@pytest.mark.parametrize("count", [3, 15, 4000])
def test_cori_is_the_gamma_posterior(post, count):
    sent = series([count] * 8)
    (row,) = post("rt", series=sent, generation_interval={"pmf": [0, 1]}, repair=False)["rt"]
    posterior = gamma(1 + 7 * count, scale=1 / (0.2 + 7 * count))
    assert row["date"] == day(7)
    assert [row["lower_95"], row["upper_80"]] == pytest.approx(
        posterior.ppf([0.025, 0.9]), abs=1e-7
    )
    assert row["probability_above_1"] == pytest.approx(posterior.sf(1), abs=1e-6)


def test_the_papers_periods(post, china):
    periods = post("rt", **china)["periods"]
    assert [period["end"] for period in periods] == [
        "2020-01-22",
        "2020-02-05",
        "2020-02-19",
        "2020-03-04",
    ]
    assert periods[0]["rt"] == pytest.approx(6.27, abs=0.005)
    assert [period["rt"] for period in periods[1:]] == pytest.approx(
        [3.1220, 1.2226, 0.6027], abs=1e-4
    )


def test_the_papers_restored_first_period(post, china):
    answer = post("rt", **china, restore_growth={"from": "2020-01-10", "to": "2020-01-22"})
    first, second, *_ = answer["periods"]
    assert [first["rt"], second["rt"]] == pytest.approx([3.7069, 3.1220], abs=1e-4)
    assert (first["reduction"], round(second["reduction"], 4)) == (None, 0.1578)
    assert "restored_growth" in codes(answer)


def test_the_papers_method_recovers_noisy_exponential_growth(post):
    sent = series(counted(5000 * np.exp(0.05 * np.arange(60))), "active")
    answer = post("rt", series=sent, method="paper", generation_interval=GAMMA)
    expected = 1 / (PMF @ np.exp(-0.05 * np.arange(len(PMF))))
    assert [period["rt"] for period in answer["periods"]] == pytest.approx([expected] * 4, rel=0.02)


@pytest.mark.parametrize("step_days", [1, 7])
def test_cori_recovers_a_change_in_a_simulated_epidemic(post, step_days):
    truth = np.repeat([1.4, 0.8], 42)
    daily = renewal_epidemic(np.random.default_rng(0), truth, PMF, seeds=300)
    sent = series(
        daily.reshape(-1, step_days).sum(axis=1), step="day" if step_days == 1 else "week"
    )
    means = {
        row["date"]: row["mean"] for row in post("rt", series=sent, generation_interval=GAMMA)["rt"]
    }
    last = 84 - step_days
    assert list(means)[-1] == day(last)
    assert [means[day(last - 52)], means[day(last)]] == pytest.approx([1.4, 0.8], abs=0.04)


@pytest.mark.parametrize("step", ["day", "week"])
@pytest.mark.parametrize("drifting", [False, True])
def test_the_forecasts_interval_holds_the_true_rt_despite_overdispersion(step, drifting):
    assert np.mean(list(rt_hits(step, 0.3, drifting=drifting, runs=100))) >= 0.85


def test_overdispersion_is_named(post):
    noisy = np.random.default_rng(0).negative_binomial(10, 10 / 1010, 60)
    assert "overdispersed" in codes(post("rt", series=series(noisy)))
    assert "overdispersed" not in codes(post("rt", series=series(counted([1000] * 60))))


def test_a_finished_outbreak_never_shows_the_priors_mean(post):
    answer = post("rt", series=series([*bell(90, floor=0).round(), *[0] * 40]))
    assert max(row["mean"] for row in answer["rt"] if row["date"] > day(60)) < 1
    assert "no_recent_cases" in codes(answer)


def test_weight_on_day_0_is_reported(post):
    answer = post("rt", series=series([50] * 20), generation_interval={"pmf": [0.5, 0.5]})
    assert "adjusted_generation_interval" in codes(answer)
    assert answer["rt"][-1]["mean"] == pytest.approx(1, abs=0.01)


def test_cori_refuses_a_level(refused):
    assert "method=paper" in refused("rt", series=series([50] * 20, "active"))["detail"]
