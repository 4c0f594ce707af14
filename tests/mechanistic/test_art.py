"""Check values are from Vanel (2022): its Table I, and its equations solved numerically."""

import numpy as np
import pytest

from tests.epidemics import bell, codes, counted, day, places, series

PAPER = {
    "Belgium": 0.84,
    "Canada": 0.83,
    "Germany": 0.87,
    "Italy": 0.74,
    "Netherlands": 0.84,
    "United Kingdom": 0.67,
}


@pytest.fixture(scope="module")
def first_waves(shared_data):
    countries = places(shared_data / "cases/countries.csv", "cumulative_cases")
    return {name: [r for r in countries[name] if r["cumulative_cases"] >= 100] for name in PAPER}


def simulated(post, horizon=None, **given):
    parameters = {"relaxation_days": 25, "pool": 1e6, "start": day(0), **given}
    return post("art", parameters=parameters, horizon=horizon)


@pytest.mark.parametrize(
    ("fraction", "at_peak", "scaled_rate"),
    [
        (0.1, 0.03641, 0.03784),
        (0.32, 0.11411, 0.13098),
        (0.5, 0.17604, 0.22387),
        (0.67, 0.23513, 0.33950),
        (0.84, 0.30032, 0.52616),
        (0.99, 0.40001, 1.20014),
    ],
)
def test_the_peak_table(post, fraction, at_peak, scaled_rate):
    answer = simulated(post, equilibrium_fraction=fraction)
    assert answer["peak_fraction"] == pytest.approx(at_peak, abs=1e-5)
    assert answer["peak_rate"] * 25 / 1e6 == pytest.approx(scaled_rate, abs=1e-5)


@pytest.mark.parametrize(("ratio", "art", "sir"), [(0.47, 0.32, 0), (1.2, 0.545, 0.167)])
def test_herd_immunity_beside_sirs(post, ratio, art, sir):
    found = simulated(post, equilibrium_ratio=ratio)["herd_immunity"]
    assert found == pytest.approx({"art": art, "sir": sir}, abs=1e-3)


def test_a_curve_that_starts_beyond_its_peak_peaks_at_the_start(post):
    answer = simulated(post, equilibrium_fraction=0.5, initial_cases=300_000)
    assert (answer["peak_date"], answer["peak_fraction"]) == (day(0), 0.3)


def test_affinity_relaxes_exponentially_to_the_final_size(post):
    curve = simulated(post, equilibrium_fraction=0.8)["curve"]
    assert curve[0]["cumulative_cases"] == pytest.approx(1)
    assert curve[25]["affinity"] / curve[0]["affinity"] == pytest.approx(np.exp(-1), rel=1e-5)
    assert curve[-1]["cumulative_cases"] == pytest.approx(800_000, rel=1e-3)


def test_five_of_the_papers_six_countries_are_within_seven_points(post, first_waves):
    fits = {
        name: post("art", series=rows, as_of="2020-07-31") for name, rows in first_waves.items()
    }
    fractions = {name: fit["equilibrium_fraction"]["median"] for name, fit in fits.items()}
    assert {name for name in PAPER if abs(fractions[name] - PAPER[name]) > 0.07} <= {"Canada"}
    assert all(22 < fit["relaxation_days"]["median"] < 39 for fit in fits.values())


@pytest.mark.parametrize("country", ["Canada", "United Kingdom"])
def test_the_interval_holds_what_a_month_less_of_data_gives(post, first_waves, country):
    june, july = (
        post("art", series=first_waves[country], as_of=f"2020-{end}") for end in ("06-30", "07-31")
    )
    earlier, later = june["equilibrium_fraction"], july["equilibrium_fraction"]
    assert later["median"] - earlier["median"] > 0.3
    assert later["lower_95"] < earlier["median"]
    assert "weakly_identified" in codes(july)


def test_the_fit_recovers_its_own_noisy_output(post):
    curve = simulated(post, 160, equilibrium_fraction=0.75)["curve"]
    answer = post("art", series=series(counted([row["new_cases"] for row in curve])))
    assert answer["equilibrium_fraction"]["median"] == pytest.approx(0.75, abs=0.04)
    assert (
        answer["equilibrium_fraction"]["upper_95"] - answer["equilibrium_fraction"]["lower_95"]
        < 0.2
    )
    assert answer["relaxation_days"]["median"] == pytest.approx(25, rel=0.05)
    assert answer["final_size"]["median"] == pytest.approx(750_000, rel=0.01)


def test_before_the_inflexion_the_final_size_is_unknown(post):
    answer = post("art", series=series(counted(bell(25))))
    assert "final_size_unknown" in codes(answer)
    assert answer["final_size"]["upper_95"] > 3 * answer["final_size"]["lower_95"]


def test_a_later_wave_is_fitted_above_the_total_it_started_from(post):
    first, second = bell(220, height=900, floor=0), bell(220, top=150, height=500, floor=0)
    answer = post("art", series=series(np.cumsum(counted(first + second)), "cumulative_cases"))
    assert answer["cases_before"] == pytest.approx(first.sum(), rel=0.02)
    assert answer["final_size"]["median"] == pytest.approx(second.sum(), rel=0.05)


def test_a_ripple_is_merged_with_a_warning_unless_its_start_is_given(post):
    sent = series((bell(125, height=2000, floor=80) + bell(125, top=135, height=300)).round())
    assert "merged_waves" in codes(post("art", series=sent))
    assert post("art", series=sent, wave_start=day(95))["curve"][0]["date"] == day(95)


def test_a_level_alone_is_refused(refused):
    assert refused("art", series=series(bell(60), "active"))["code"] == "model_not_applicable"
