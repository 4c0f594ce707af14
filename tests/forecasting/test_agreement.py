"""The parts of an answer agree, or it says why they differ."""

import re
from datetime import date

import numpy as np
import pytest

from service.core.calendar import Calendar
from tests.epidemics import codes
from training import simulation, variations
from training.datasets import DataSet, read_folder
from training.scores.asking import forecasts, known_on

RISING = ("accelerating", "slowing")


def contradictions(answer):
    phase, turn, peak = answer["phase"], answer["inflexion"]["probability"], answer["peak"]
    passed, explained = peak["probability_passed"] or 0, codes(answer)
    medians = [row["median"] for row in answer["forecast"]]
    week = 7 if answer["step"] == "day" else 1
    line = np.convolve(medians, np.ones(week) / week, "valid").max()
    is_ahead = bool(peak["date"]) and peak["date"]["median"] > answer["as_of"]
    is_above = bool(peak["value"]) and line > 1.2 * peak["value"]["median"] + 1
    trend = answer["rt"]["trend"] if answer["rt"] else None
    is_unexplained = "trend_may_change" not in explained
    found = {
        "accelerating, but probably turned": phase == "accelerating" and turn >= 0.5,
        "slowing, but probably not turned": phase == "slowing" and turn < 0.5,
        "peaked before it turned": passed > turn,
        "the line tops a peak ahead": is_ahead and is_above,
        "the line tops a passed peak": not is_ahead and is_above and is_unexplained,
        "declining, with a peak ahead": phase == "declining" and is_ahead and is_unexplained,
        "declining and doubling": phase == "declining" and answer["growth"]["doubling_days"],
        "rising and halving": phase in RISING and answer["growth"]["halving_days"],
        "Rt against the phase": "rt_differs" not in explained
        and (
            (trend == "growing" and phase == "declining")
            or (trend == "declining" and phase in RISING)
        ),
        "the sentence has it peaked": is_ahead and re.search("peaked around", answer["summary"]),
        "smaller than so far": (wave := answer["wave"] or {}).get("size")
        and wave["size"]["lower_95"] < wave["so_far"],
    }
    return [name for name, holds in found.items() if holds]


def contradictions_in(sets, count):
    rng, found, asked = np.random.default_rng(0), [], 0
    while asked < count:
        each = sets[rng.integers(len(sets))]
        place, today = rng.integers(each.values.shape)
        recent = each.values[place, max(today - 13, 0) : today + 1]
        if np.count_nonzero(recent >= 0) == 14 and recent.any():
            (answer,) = forecasts([known_on(each, place, today)])
            found += contradictions(answer)[:1]
            asked += 1
    return found


def test_at_most_one_simulated_forecast_in_a_hundred_contradicts_itself():
    rng, sets = np.random.default_rng(9), []
    for simulate in (simulation.outbreaks, simulation.curves, simulation.seasons):
        days = simulate(rng, 20, 1400)
        weeks = variations.coarser(days, np.arange(0, 1401, 7), is_level=False)
        kinds = [("day", days, False), ("week", weeks, False)]
        for step, values, is_level in [*kinds, ("day", variations.occupancy(days, 9, rng), True)]:
            sets.append(DataSet("", Calendar(date(2001, 1, 1), step), ["A"] * 20, values, is_level))
    found = contradictions_in(sets, 500)
    assert len(found) <= 5, found


@pytest.mark.slow
def test_at_most_ten_of_a_thousand_real_forecasts_contradict_themselves(shared_data):
    sets = [each for each in read_folder(shared_data) if each.values.shape[1] > 50]
    found = contradictions_in(sets, 1000)
    assert len(found) <= 10, found
