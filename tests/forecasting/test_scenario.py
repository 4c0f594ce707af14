import numpy as np
import pytest

from service.mechanistic.interval.result import resolve
from service.schemas.interval import GenerationInterval
from tests.epidemics import bell, codes, counted, day, series

PARTS = ("forecast", "peak", "total", "capacity")
PMF = resolve(GenerationInterval(preset="covid19")).pmf
TODAY, AHEAD, STAY = 139, 28, 10
RISING = counted(bell(60, top=75, width=25, height=900, floor=20))


def outbreak(transmission, seed):
    """Simulate daily cases in a finite population, with a change from a week after today."""
    rng, cases = np.random.default_rng(seed), [60.0] * len(PMF)
    for today in range(TODAY + 1 + AHEAD):
        rt = 1.15 * (1 - sum(cases) / 6e5) * (transmission if today > TODAY + 7 else 1)
        cases.append(rng.poisson(rt * np.dot(PMF[1:], cases[: -len(PMF) : -1]) / PMF[1:].sum()))
    return np.array(cases[len(PMF) :], dtype=float)


def in_hospital(cases):
    return np.convolve(cases / 5, (1 - 1 / STAY) ** np.arange(len(cases)))[: len(cases)].round()


def by_week(cases):
    return cases.reshape(-1, 7).sum(axis=1)


@pytest.mark.parametrize("transmission", [0.5, 0.8, 1.15])
@pytest.mark.parametrize(
    ("observe", "measure", "step"),
    [
        (np.array, "new_cases", "day"),
        (by_week, "new_cases", "week"),
        (in_hospital, "active", "day"),
    ],
)
def test_it_finds_the_effect_of_a_known_change(post, transmission, observe, measure, step):
    unchanged, changed = observe(outbreak(1, 0)), observe(outbreak(transmission, 0))
    ahead = AHEAD // (7 if step == "week" else 1)
    answer = post(
        "forecast",
        series=series(unchanged[:-ahead], measure, step),
        horizon=ahead,
        generation_interval="covid19",
        scenario={"transmission": transmission, "stay_days": STAY},
    )
    last_week = slice(-7 if step == "day" else -1, None)
    with_change, without = (
        sum(row["median"] for row in each["forecast"][last_week])
        for each in (answer["scenario"], answer)
    )
    effect = changed[last_week].sum() / unchanged[last_week].sum()
    assert with_change / without == pytest.approx(effect, rel=0.12)


@pytest.mark.parametrize("step", ["day", "week", "month"])
@pytest.mark.parametrize(
    ("measure", "unit"), [("new_cases", 1), ("active", 1), ("new_cases", 0.013)]
)
def test_a_transmission_of_one_is_the_forecast_itself(post, step, measure, unit):
    sent = series(np.array(RISING) * unit, measure, step)
    answer = post("forecast", series=sent, capacity=900 * unit, population=1e5, scenario=1)
    assert [answer["scenario"][part] for part in PARTS] == [answer[part] for part in PARTS]


def test_nothing_changes_until_the_reports_would_show_it(post):
    scenario = {"transmission": 0, "from": day(63), "delay_days": 5}
    answer = post("forecast", series=series(RISING), scenario=scenario)
    rows = answer["scenario"]["forecast"]
    assert answer["scenario"]["shows_from"] == rows[8]["date"] == day(68)
    assert rows[:8] == answer["forecast"][:8]
    assert {row["upper_95"] for row in rows[8:]} == {0}


def test_with_no_admissions_a_ward_empties_at_the_pace_of_its_stays(post):
    scenario = {"transmission": 0, "delay_days": 0, "stay_days": 20}
    answer = post("forecast", series=series([5000] * 60, "active"), scenario=scenario)
    assert answer["scenario"]["forecast"][19]["median"] == pytest.approx(5000 * 0.95**20, rel=0.03)


def test_less_transmission_lowers_the_peak_the_total_and_the_risk(post):
    answer = post("forecast", series=series(RISING), capacity=900, scenario=0.6)
    scenario = answer["scenario"]
    assert scenario["peak"]["value"]["median"] < answer["peak"]["value"]["median"]
    assert scenario["total"]["upper_80"] < answer["total"]["upper_80"]
    assert scenario["capacity"]["probability"] < answer["capacity"]["probability"]
    assert scenario["summary"].startswith("If transmission is 40% lower from 30 April, the total")
    assert "capacity of 900 goes from" in scenario["summary"]


def test_a_few_cases_a_day_are_not_rounded_away(post):
    sent = {"series": series(counted(np.full(90, 1.2))), "horizon": 14}
    scenario = {"transmission": 0.4, "delay_days": 0}
    answer = post(
        "forecast", **sent, generation_interval={"pmf": [0] * 30 + [1]}, scenario=scenario
    )
    assert answer["scenario"]["total"]["median"] == pytest.approx(
        0.4 * answer["total"]["median"], abs=1
    )


def test_more_transmission_finds_no_more_cases_than_people(post):
    answer = post("forecast", series=series(RISING), population=60_000, horizon=90, scenario=3)
    assert answer["total"]["median"] < answer["scenario"]["total"]["median"]
    assert answer["scenario"]["total"]["upper_95"] <= 60_000 - sum(RISING)


def test_a_sum_has_the_scenario_of_its_places(post):
    places = [
        series(counted(bell(60, top=70, width=25), seed)) | {"location": str(seed)}
        for seed in (1, 2)
    ]
    *parts, whole = post("batch", locations=places, sum_as="All", scenario=0.7)["results"]
    added = sum(part["scenario"]["total"]["median"] for part in parts)
    assert whole["scenario"]["total"]["median"] == pytest.approx(added, rel=0.06)
    assert added < 0.9 * whole["total"]["median"]


def test_the_disease_decides_how_soon_the_change_adds_up(post):
    flu, measles, unknown = (
        post("forecast", series=series(RISING), label=label, scenario=0.8)["scenario"]
        for label in ("influenza cases", "measles cases", "cases")
    )
    assert flu["total"]["median"] < unknown["total"]["median"] < measles["total"]["median"]
    assert [each["is_interval_assumed"] for each in (flu, measles, unknown)] == [False, False, True]
    assert "rough guide" in unknown["summary"]


@pytest.mark.parametrize(
    ("scenario", "code"),
    [
        ({"transmission": 0.5, "delay_days": 28}, "scenario_after_horizon"),
        ({"transmission": 0.5, "from": "2099-01-01"}, "scenario_after_horizon"),
        (4, "scenario_overstated"),
    ],
)
def test_a_scenario_that_tells_little_gets_a_warning(post, scenario, code):
    assert code in codes(post("forecast", series=series(RISING), scenario=scenario))


@pytest.mark.parametrize(
    ("scenario", "field"),
    [
        (70, "scenario.transmission"),
        (-0.3, "scenario.transmission"),
        ("lockdown", "scenario.transmission"),
        ({"from": day(70)}, "scenario.transmission"),
        ({"transmission": 0.7, "from": day(52)}, "scenario.from"),
        ({"transmission": 0.7, "from": "9999-12-31"}, "scenario.from"),
        ({"transmission": 0.7, "delay_days": 100}, "scenario.delay_days"),
        ({"transmission": 0.7, "delay_days": -3}, "scenario.delay_days"),
        ({"transmission": 0.7, "stay_days": 0}, "scenario.stay_days"),
    ],
)
def test_a_bad_value_is_refused_at_its_field(refused, scenario, field):
    problem = refused("forecast", series=series(RISING), scenario=scenario)
    assert [error["field"] for error in problem["errors"]] == [field]
