import math

import numpy as np
import pytest
from scipy.integrate import quad

from tests.epidemics import codes


@pytest.fixture
def interval(post):
    return lambda sent: post("generation-interval", generation_interval=sent)


def moment(answer, power, end):
    def weighted(t):
        return (
            t**power
            * answer["alpha"]
            * math.exp(-answer["beta"] * t - answer["gamma"] * (t - answer["mean"]) ** 2)
        )

    return quad(weighted, 0, end, points=[answer["mean"]])[0]


@pytest.mark.parametrize(
    ("sent", "alpha", "beta", "gamma"),
    [
        ({"mean": 8.4, "sd": 3.8}, 0.112588, 0.0126925, 0.0309343),
        ("sars", 0.112588, 0.0126925, 0.0309343),
        ({"mean": 8.4, "sd": 3.8, "max_days": 14}, 0.040313, -0.081868, 0.0037114),
        ("paper", 0.27, 0.11, 0.04),
    ],
)
def test_the_multipliers_for_sars(interval, sent, alpha, beta, gamma):
    answer = interval(sent)
    assert [answer["alpha"], answer["beta"], answer["gamma"]] == pytest.approx(
        [alpha, beta, gamma], rel=2e-5
    )


@pytest.mark.parametrize(
    ("mean", "sd", "end"), [(2.6, 1.5, None), (15.3, 9.3, None), (5, 7, 40), (6, 0.2, 9)]
)
def test_the_density_has_the_moments_asked_for(interval, mean, sd, end):
    answer = interval({"mean": mean, "sd": sd, "max_days": end})
    found = [moment(answer, power, end or 300) for power in (0, 1, 2)]
    assert found == pytest.approx([1, mean, mean**2 + sd**2], rel=1e-6)
    assert sum(answer["pmf"]) == pytest.approx(1)
    assert np.arange(len(answer["pmf"])) @ answer["pmf"] == pytest.approx(mean, abs=0.15)


def test_an_sd_equal_to_the_mean_gives_the_exponential(interval):
    answer = interval({"mean": 5, "sd": 5})
    assert [answer["beta"], answer["gamma"], answer["entropy"]] == pytest.approx(
        [0.2, 0, 1 + math.log(5)], abs=1e-7
    )


def test_the_papers_printed_density_has_another_mean_than_it_was_given(interval):
    answer = interval("paper")
    as_printed = {**answer, "mean": 8.4}
    mass, first, second = (moment(as_printed, power, 100) for power in (0, 1, 2))
    assert answer["mean"] == pytest.approx(first / mass, abs=0.005)
    assert answer["sd"] == pytest.approx(math.sqrt(second / mass - (first / mass) ** 2), abs=0.005)
    assert len(answer["pmf"]) == 15


def test_an_sd_above_the_mean_gets_a_finite_support_and_says_so(interval):
    assert codes(interval({"mean": 4, "sd": 4.75})) == {"bounded_support"}


def test_samples_recover_their_source(interval):
    samples = np.random.default_rng(0).normal(10, 2, 4000).tolist()
    assert interval({"samples": samples})["gamma"] == pytest.approx(1 / 8, rel=0.06)


def test_negative_samples_are_left_out_with_a_warning(interval):
    answer = interval({"samples": [-2, 3, 5, 7]})
    assert (answer["mean"], codes(answer)) == (5, {"adjusted_generation_interval"})


def test_the_gamma_is_epiestims(interval):
    # EpiEstim::discr_si(0:3, 2.6, 1.5)
    pmf = interval({"mean": 2.6, "sd": 1.5, "family": "gamma"})["pmf"]
    assert pmf[:4] == pytest.approx([0, 0.2331721254, 0.3585794003, 0.1981108285], abs=1e-9)


def test_a_pmf_is_scaled_but_never_shifted(interval):
    answer = interval({"pmf": [1, 2, 1]})
    assert (answer["pmf"], answer["mean"]) == ([0.25, 0.5, 0.25], 1)
    assert "25.0% of its weight on day 0" in answer["warnings"][1]["message"]


@pytest.mark.parametrize(
    ("sent", "says"),
    [
        ({"mean": 5, "sd": 0}, "give an sd above 0"),
        ({"mean": 5, "sd": 4, "max_days": 7}, "Raise max_days"),
        ({"mean": 1, "sd": 1, "family": "gamma"}, "above 1"),
        ({"pmf": [1, 0]}, "no weight after day 0"),
        ({"mean": 5}, "required with a mean"),
        ("plague", "sars, influenza"),
    ],
)
def test_an_impossible_interval_is_refused_with_the_reason(refused, sent, says):
    assert says in refused("generation-interval", generation_interval=sent)["detail"]
