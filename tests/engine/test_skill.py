"""The shipped networks forecast well, by tests that a broken network fails."""

from datetime import date

import numpy as np
import pytest

from service.core.calendar import Calendar
from service.engine.weights_store import SHIPPED, weights_from
from training.datasets import DataSet, read_folder
from training.scores.steps_ahead import origins_of, score, service

STEPS = {"day": (1, 420), "week": (7, 330), "month": (30, 110)}


def sirs_epidemics(step):
    """Seasonally forced, with waning immunity. The networks learned from no such simulator."""
    rng, (length, steps), places = np.random.default_rng(5), STEPS[step], 6
    people = 10 ** rng.uniform(4.5, 6, places)
    susceptible, ill, cases = 0.6 * people, 1e-3 * people, []
    drift = np.zeros(places)
    for day in range(400 + length * steps):
        drift = 0.97 * drift + rng.normal(0, 0.012, places)
        rt = 1.8 * np.exp(0.2 * np.cos(2 * np.pi * day / 365.25) + drift) * susceptible / people
        infected = rng.poisson(rt * (ill + 2) / 5)
        susceptible += (people - susceptible) / 500 - infected
        ill += infected - ill / 5
        cases.append(rng.binomial(infected, 0.2))
    values = np.array(cases[400:], float).reshape(steps, length, places).sum(axis=1).T
    return DataSet("SIRS", Calendar(date(2010, 1, 1), step), list("ABCDEF"), values, False)


def is_skilful(step):
    """These epidemics are tamer than real ones, so intervals are wide. The score counts that."""
    figures = score(list(origins_of(sirs_epidemics(step), 40)), service)
    return figures["Near"] < 0.6 and figures["Far"] < 0.6 and figures["80% held"] > 0.75


def scrambled(values):
    return np.random.default_rng(0).permutation(values.ravel()).reshape(values.shape)


@pytest.mark.parametrize("step", STEPS)
def test_it_beats_the_last_value_on_epidemics_of_a_new_kind(step):
    assert is_skilful(step)


@pytest.mark.slow
@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("spoil", [scrambled, np.zeros_like], ids=["scrambled", "constant"])
def test_a_network_that_cannot_read_its_inputs_does_not(tmp_path, step, spoil):
    with np.load(SHIPPED / f"{step}.npz") as stored:
        spoiled = {name: spoil(stored[name]) for name in ("entry", "baseline_weights_bias")}
        np.savez(tmp_path / f"{step}.npz", **dict(stored) | spoiled)
    with weights_from(tmp_path):
        assert not is_skilful(step)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("group", "near", "far"),
    [
        ("weekly", 0.84, 0.78),
        ("monthly", 0.75, 0.68),
        ("outbreaks", 0.93, 0.93),
        ("occupancy", 0.9, 0.85),
    ],
)
def test_it_beats_the_last_value_on_the_test_sets(shared_data, group, near, far):
    """A little above the published scores, since these come from half as many origins."""
    sets = [each for each in read_folder(shared_data) if each.is_test and each.group == group]
    scores = [score(list(origins_of(each, 10)), service) for each in sets]
    assert np.mean([figures["Near"] for figures in scores]) < near
    assert np.mean([figures["Far"] for figures in scores]) < far
    assert 0.72 < np.mean([figures["80% held"] for figures in scores]) < 0.92
