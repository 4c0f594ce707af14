"""Examples hold what the service would have told the engine, and nothing from after their day."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from service.clean.prepare import Handling, prepare
from service.core.calendar import Calendar
from service.core.limits import Limits
from service.core.series import Reports
from service.engine.features import build_features
from service.engine.weights_store import SHIPPED
from service.engine.windows import WINDOWS
from service.forecasting.histories import history_of
from service.forecasting.task import build_task
from service.schemas.requests import ForecastRequest
from training import chains, variations
from training.datasets import DataSet
from training.examples import continued, plain_examples, varied_examples
from training.folds import FOLDS, fold_of, folds_of
from training.recipes import RECIPES
from training.scenes import Scene, scenes

START = date(2021, 1, 4)
WEEKDAYS = np.array([1.3, 1.2, 1.1, 1, 1, 0.8, 0.6])


def counts(step, places=3, length=120):
    means = 200 * np.exp(np.sin(np.arange(length) / 15))
    means *= np.resize(WEEKDAYS, length) if step == "day" else 1
    values = np.random.default_rng(0).poisson(means, (places, length)).astype(float)
    calendar = Calendar(START.replace(day=1) if step == "month" else START, step)
    return DataSet("own", calendar, list("ABCDEF"[:places]), values, is_level=False)


@pytest.mark.parametrize("step", WINDOWS)
def test_inputs_do_not_depend_on_what_came_later(step):
    found = counts(step)
    found.values[:, 78:81] = 0
    found = replace(found, signals={"admissions": found.values // 7})
    later = np.where(np.arange(120) > 80, 9, 1)
    other = replace(found, values=found.values * later)
    other = replace(other, signals={"admissions": found.signals["admissions"] * later})
    first, second = (plain_examples(each, [70, 80]) for each in (found, other))
    assert len(first) >= 3
    assert np.array_equal(first.inputs, second.inputs)
    assert np.array_equal(first.signals, second.signals)
    assert not np.array_equal(first.futures, second.futures)


def test_the_first_outcome_is_the_step_after_the_last_input():
    found = counts("week", places=1)
    example = plain_examples(found, [50])
    last_input = example.inputs[0, WINDOWS["week"].recent - 1] + example.levels[0]
    assert np.expm1(last_input) == pytest.approx(found.values[0, 50], rel=0.002)
    assert np.expm1(example.futures[0, :3]) == pytest.approx(found.values[0, 51:54], rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_varied_examples_end_where_their_outcomes_begin(seed):
    """Each count here tells its own step, so a shift by one step would show."""
    found = replace(counts("month"), values=np.tile(1000.0 + 10 * np.arange(120), (3, 1)))
    examples = varied_examples([Scene(found, 80)], np.random.default_rng(seed))
    steps_between = (np.expm1(examples.futures[:, 0]) - np.expm1(examples.levels)) / 10
    assert np.median(steps_between) == pytest.approx(1, abs=0.01)


def test_outcomes_lose_the_weekday_pattern_that_was_known_on_the_day():
    example = plain_examples(counts("day", places=1), [75])
    assert np.abs(np.diff(example.futures[0, :14])).mean() < 0.15


def test_training_sees_a_spike_as_the_service_does():
    found = counts("day", places=1)
    found.values[0, 70] *= 6
    series = {"start": START, "step": "day", "new_cases": found.values[0, :81].tolist()}
    request = ForecastRequest.model_validate({"series": series})
    history = history_of(build_task(request.series, request, Limits()))
    served, _ = build_features([history], WINDOWS["day"])
    assert history.counts[70] < found.values[0, 70] / 3
    assert np.array_equal(plain_examples(found, [80]).inputs, served.astype(np.float16))


@pytest.mark.parametrize("step", ["day", "week"])
def test_ordinary_reports_are_added_as_cleaning_would_add_them(step):
    found = counts(step, places=1)
    reports = Reports(None, found.calendar, {"new_cases": found.values[0]}, [])
    earlier, later = prepare(reports.between(0, 80), Handling()), reports.between(0, 83)
    added, cleaned = continued(earlier, later).track, prepare(later, Handling()).track
    assert added.weekday_adjusted == pytest.approx(cleaned.weekday_adjusted, rel=0.05)
    assert added.weekday_factors == pytest.approx(cleaned.weekday_factors, rel=0.05)
    for fault in (0, 6, np.nan):
        values = found.values[0, :83] * np.where(np.arange(83) == 81, fault, 1)
        assert continued(earlier, replace(later, columns={"new_cases": values})) is None


@pytest.mark.parametrize("step", WINDOWS)
def test_examples_have_as_many_inputs_as_the_shipped_networks_take(step):
    rng, sets = np.random.default_rng(0), [counts(each) for each in WINDOWS]
    shares = dict.fromkeys(RECIPES[step].shares, 1)
    some = {
        scene.found.name: replace(scene, examples=8)
        for scene in scenes(sets, step, shares, 600, rng)
    }
    examples = varied_examples(some.values(), rng)
    with np.load(SHIPPED / f"{step}.npz") as stored:
        assert examples.inputs.shape[1] == stored["entry"].shape[1]
    assert {"own", "plain", "chains"} <= set(examples.sources)
    assert np.isfinite(examples.inputs).all()


def test_each_network_lacks_one_fold_and_relatives_share_theirs():
    assert fold_of("occupancy/italy/hospitalised") == fold_of("signals/covid_italy/icu")
    assert fold_of("measles_germany") == fold_of("measles_vietnam")
    assert fold_of("dengue_laos") == fold_of("signals/dengue_laos/cases")
    names = ["outbreaks", "occupancy/italy", "hubs/flusight", "covid_hospital_france", "cases/x"]
    assert folds_of(np.array(names)).tolist() == [-1, *FOLDS]


def test_a_simulated_chain_runs_from_cases_to_deaths():
    def delay(signals, first, second):
        a, b = (signals[name].sum(axis=0) for name in (first, second))
        a, b = (np.diff(np.log1p(np.convolve(each, np.ones(14), "valid"))) for each in (a, b))
        return np.argmax(np.correlate(b - b.mean(), (a - a.mean())[30:-30], "valid")) - 30

    runs = [chains.chain(np.random.default_rng(seed), 8, 500) for seed in range(9)]
    to_beds, to_deaths = (
        np.median([delay(run, "cases", name) for run in runs]) for name in ("beds", "deaths")
    )
    assert 3 < to_beds < 20
    assert 5 < to_deaths < 28


def test_uneven_reports_hold_the_counts_since_the_last_one():
    is_report = np.array([[1, 0, 1, 0, 0]]) == 1
    sent = variations.gathered(np.array([[1.0, 2, 6, 4, 10]]), is_report, silence=0)
    assert sent.tolist() == [[1, 0, 8, 0, 0]]


def test_late_batches_move_cases_later_and_invent_none():
    counts = np.full((50, 40), 100.0)
    behind = np.cumsum(counts - variations.in_batches(counts, np.random.default_rng(0)), axis=1)
    assert behind.min() == 0
    assert 0.1 < np.mean(behind > 0) < 0.5
