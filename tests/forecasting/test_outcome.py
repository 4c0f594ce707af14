"""The turn, the peak and the capacity, counted from paths that are written by hand."""

from dataclasses import replace

import numpy as np
import pytest

from service.core.limits import Limits
from service.engine.weights_store import calibration
from service.engine.windows import DRAWS
from service.forecasting.outcome import curves_of, outcome_of
from service.forecasting.population import within_population
from service.forecasting.sample_paths import SamplePaths
from service.forecasting.single import answer
from service.forecasting.task import build_task
from service.schemas.requests import ForecastRequest
from tests.epidemics import day, series

SLOWING = [100, 200, 400, 700, 900, 1000]  # The fastest rise is 300.
FALLING = [*SLOWING, 900, 750, 600]


def task_for(values, measure="new_cases", **options):
    sent = series(values, measure, "week")
    request = ForecastRequest.model_validate({"series": sent, "repair": False, **options})
    return build_task(request.series, request, Limits())


def paths_of(*kinds):
    """Share the paths equally among the kinds. After its last value, each falls to 1."""
    rows = np.array([[*kind, *[1] * (26 - len(kind))] for kind in kinds], dtype=float)
    values = rows.repeat(DRAWS // len(kinds), axis=0)
    return SamplePaths(values, values.astype(np.float32), 0)


def outcome(values, *kinds, **options):
    task = task_for(values)
    return outcome_of(task, curves_of(task.view, paths_of(*kinds)), **options)


def test_steepening_compares_each_paths_fastest_rise_with_the_fastest_so_far():
    found = outcome(SLOWING, [1150], [1050, 1650])
    assert found.steepening[[0, -1]] == pytest.approx([0.5, 2])


def test_a_path_has_turned_only_within_both_margins():
    found = outcome(SLOWING, [1420], [1250, 1500, 1750, 2000])
    assert found.turned_within(1.5, 2.5)[[0, -1]].tolist() == [True, True]
    assert found.turned_within(1.0, 2.5)[[0, -1]].tolist() == [False, True]
    assert found.turned_within(1.5, 1.5)[[0, -1]].tolist() == [True, False]


def test_the_answer_uses_the_calibrated_margins(monkeypatch):
    for margins, probability in ([1.5, 2], 0.99), ([1.0, 2], 0.5):
        monkeypatch.setitem(calibration("claims")["turn"], "new_cases", margins)
        found = answer(task_for(SLOWING), paths_of([1420], [1100]))
        assert found["inflexion"]["probability"] == probability


def test_no_path_has_turned_while_the_last_report_is_the_fastest_rise():
    assert not outcome([100, 200, 400, 800], [500]).has_turned.any()


def test_a_dip_does_not_fix_the_peak_if_the_paths_top_it_soon():
    paths = paths_of([500], [400], [300], [500, 900, 3000])
    peak = answer(task_for(FALLING), paths)["peak"]
    assert (peak["probability_passed"], peak["date"]["median"]) == (0.75, day(35))
    assert (peak["value"]["median"], peak["value"]["upper_80"]) == (1000, 3000)


@pytest.mark.parametrize(("wait", "is_past"), [(7, False), (9, True)])
def test_a_top_after_eight_weeks_is_another_wave(wait, is_past):
    found = outcome(FALLING, [400], [400], [400], [*[400] * wait, 3000])
    assert found.has_peaked[-1] == is_past


@pytest.mark.parametrize(("margin", "is_past"), [(0, False), (2, True)])
def test_a_later_top_within_the_margin_of_chance_is_no_new_peak(margin, is_past):
    found = outcome(FALLING, [400], [400], [400], [700, 1020], peak_margin=margin)
    assert found.has_peaked[-1] == is_past


def test_nothing_is_claimed_from_steps_that_were_filled_in():
    task = task_for([100, 200, 400, 800, 850, 860])
    filled = replace(task, series=replace(task.series, filled_steps=2))
    as_reports, as_estimates = (answer(each, paths_of([800])) for each in (task, filled))
    assert as_reports["inflexion"]["status"] == "confirmed"
    assert (as_estimates["inflexion"]["status"], as_estimates["latest"]["trend"]) == (
        "not_reached",
        "rising",
    )


def test_a_full_ward_has_been_over_since_a_date_and_may_fall_below():
    task = task_for([300, 460, 440, 470, 480, 454], "active", capacity=450)
    capacity = answer(task, paths_of([460, 440], [500] * 26))["capacity"]
    assert (capacity["over_since"], capacity["at_risk"]) == (day(21), True)
    assert capacity["falls_below"]["probability"] == 0.5
    assert capacity["falls_below"]["date"]["median"] == day(49)


@pytest.mark.parametrize(("beds", "expected"), [(3000, day(42)), (3500, day(49)), (1e5, None)])
def test_current_growth_reaches_capacity_whatever_the_paths_do(beds, expected):
    task = task_for([50, 100, 200, 400, 800], "active", capacity=beds)
    capacity = answer(task, paths_of([900]))["capacity"]
    assert (capacity["probability"], capacity["date_at_current_growth"]) == (0, expected)
    assert capacity["at_risk"] == bool(expected)


def test_urgency_ranks_over_capacity_then_risk_then_sure_growth():
    def urgency(values, **options):
        return answer(task_for(values, "active", **options), paths_of([500], [50]))["urgency"]

    ranked = [
        urgency([100] * 5, capacity=90),
        urgency([100] * 5, capacity=400),
        urgency([200, 300, 450, 680, 1000]),
        urgency([1, 1, 1, 1, 3]),
        urgency([1000, 680, 450, 300, 200]),
    ]
    assert ranked == sorted(set(ranked), reverse=True)


def test_the_running_total_slows_towards_the_people_left_and_never_passes_them():
    counts = np.array([[10.0] * 6, [4000.0] * 6])
    within_population(task_for([100, 200, 300, 400], population=11_000), counts, 0)
    assert counts[0].tolist() == [10] * 6
    assert counts[1].cumsum() == pytest.approx(1e4 * np.tanh(0.4 * np.arange(1, 7)), abs=1)


@pytest.mark.parametrize("open_steps", [0, 2])
def test_daily_curves_are_centred_weekly_means_and_their_line_is_the_median(open_steps):
    history = np.arange(100.0, 140)
    request = ForecastRequest.model_validate({"series": series(history.tolist()), "repair": False})
    view = build_task(request.series, request, Limits()).view
    rng = np.random.default_rng(0)
    drawn = rng.uniform(50, 400, (DRAWS, 1)) * rng.uniform(0.5, 1.5, (DRAWS, 30))
    curves = curves_of(view, SamplePaths(drawn, drawn.astype(np.float32), open_steps))

    whole = np.hstack([np.tile(view.counts[: len(history) - open_steps], (DRAWS, 1)), drawn])
    days = curves.first + np.arange(len(curves.values) - 3)
    means = np.array([whole[:, today - 3 : today + 4].mean(axis=1) for today in days])
    assert curves.values[:-3] == pytest.approx(means, rel=1e-5)
    medians = np.quantile(means, 0.5, axis=1, method="higher")
    assert curves.line[curves.now] == pytest.approx(medians[curves.now], rel=1e-5)
    ahead = slice(curves.now + 3, len(medians))
    assert curves.line[ahead] == pytest.approx(medians[ahead], rel=0.05)
