"""The factors are checked against the renewal equation run forwards, day by day."""

import numpy as np
import pytest

from service.mechanistic.renewal import incidence_factors, level_factors

PMF = np.array([0, 0.1, 0.3, 0.3, 0.2, 0.1])
RT = 1.5 - np.arange(90) / 100
CHANGE = 40


def cases(transmission):
    curve = [10.0] * len(PMF)
    for day, rt in enumerate(RT):
        pressure = sum(weight * curve[-lag] for lag, weight in enumerate(PMF) if lag)
        curve.append(rt * pressure * (transmission if day >= CHANGE else 1))
    return np.array(curve[len(PMF) :])


def patients(admissions, stay_days):
    level = [0.0]
    for admitted in admissions:
        level.append(level[-1] * (1 - 1 / stay_days) + admitted)
    return np.array(level[1:])


@pytest.mark.parametrize("transmission", [0, 0.6, 1.3])
def test_the_factors_turn_an_epidemic_into_the_one_with_the_change(transmission):
    factors = incidence_factors(cases(1)[:, None], PMF, transmission, CHANGE)[:, 0]
    assert cases(1) * factors == pytest.approx(cases(transmission), rel=1e-9)


@pytest.mark.parametrize("transmission", [0, 0.6, 1.3])
@pytest.mark.parametrize("stay_days", [1, 12])
def test_the_same_holds_for_the_patients_that_it_leaves_in_hospital(transmission, stay_days):
    level = patients(cases(1), stay_days)
    factors = level_factors(level[:, None], PMF, transmission, CHANGE, stay_days)[:, 0]
    assert level * factors == pytest.approx(patients(cases(transmission), stay_days), rel=1e-6)


def test_a_year_of_tenfold_transmission_stays_finite():
    assert np.isfinite(incidence_factors(np.ones((365, 2)), np.array([0, 1.0]), 10, 0)).all()
