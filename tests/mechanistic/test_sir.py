import numpy as np
import pytest

from tests.epidemics import codes, counted, day, places, series

OUTBREAK = {"population": 1e6, "infectious_days": 5, "start": day(0), "active": 10, "rt": 2}


@pytest.fixture(scope="module")
def china(post, shared_data):
    return post(
        "sir",
        series=places(shared_data / "outbreaks/china2020.csv")["Mainland China"],
        as_of="2020-03-04",
        repair=False,
        generation_interval="paper",
        period_start="2020-01-09",
        rt_future="decay",
        population=1.4e9,
        infectious_days=7.9,
        solver="euler",
    )


def active_on(answer):
    return {row["date"]: row["active"] for row in answer["curve"]}


def test_the_papers_table_2(post):
    printed = {
        "03-19": 0.1119,
        "04-02": 0.0492,
        "04-16": 0.0216,
        "04-30": 0.0095,
        "05-14": 0.0042,
        "05-28": 0.0018,
    }
    steps = [{"from": f"2020-{start}", "value": value} for start, value in printed.items()]
    answer = post(
        "sir",
        population=1.4e9,
        infectious_days=7.9,
        solver="euler",
        start="2020-03-18",
        active=8047,
        rt=steps,
    )
    found = [
        active_on(answer)[f"2020-{end}"] for end in ("04-01", "04-15", "04-29", "05-13", "05-27")
    ]
    assert found == pytest.approx([1515.5, 251.7, 39.5, 6.1, 0.9], abs=0.06)
    assert answer["end_date"] == "2020-06-01"


def test_the_papers_periods_decay_as_it_says(post):
    # Active cases that give the paper's R for each of its four periods, with a one-day interval.
    levels = 100 * np.cumprod([1, 3.7069, 3.1220, 1.2114, 0.6028])
    answer = post(
        "sir",
        series=series([100, 100, *levels], "active"),
        generation_interval={"pmf": [0, 1]},
        period_days=1,
        repair=False,
        rt_future="decay",
        population=1e9,
    )
    projected = [period["rt"] for period in answer["periods"] if period["projected"]]
    assert answer["decay_r_squared"] == pytest.approx(0.9924, abs=1e-4)
    assert projected[:7] == pytest.approx(
        [0.2541, 0.1117, 0.0491, 0.0216, 0.0095, 0.0042, 0.0018], abs=1e-4
    )


def test_a_projection_starts_from_the_last_report(china):
    assert active_on(china)["2020-03-04"] == 25_352
    # This data's next R is 0.2548, where the paper prints 0.2545.
    assert active_on(china)["2020-03-18"] == pytest.approx(6329, rel=1e-3)


def test_the_papers_fifth_period_from_its_last_report(post):
    answer = post(
        "sir",
        population=1.4e9,
        infectious_days=7.9,
        solver="euler",
        start="2020-03-04",
        active=25_352,
        rt=0.2545,
    )
    assert active_on(answer)["2020-03-18"] == pytest.approx(6329, abs=0.5)


def test_an_r_of_two_infects_four_fifths_and_peaks_as_theory_says(post):
    answer = post("sir", **OUTBREAK)
    # The positive root of z = 1 − exp(−2z); and 1 − (1 + ln R) / R.
    assert answer["curve"][-1]["removed"] / 1e6 == pytest.approx(0.7968, abs=1e-4)
    assert answer["peak_value"] / 1e6 == pytest.approx(0.1534, abs=2e-4)


@pytest.mark.parametrize("solver", ["rk4", "euler"])
@pytest.mark.parametrize(("rt", "days"), [(0, 1), (1.3, 8), (30, 1)])
def test_compartments_add_up_and_stay_positive(post, solver, rt, days):
    curve = post(
        "sir", **{**OUTBREAK, "rt": rt, "infectious_days": days}, solver=solver, horizon=200
    )["curve"]
    people = np.array(
        [[row[name] for name in ("susceptible", "active", "removed")] for row in curve]
    )
    assert len(curve) == 201
    assert people.min() >= 0
    assert people.sum(axis=1) == pytest.approx(1e6, abs=1e-4)
    assert [row["new_cases"] for row in curve[1:]] == pytest.approx(
        -np.diff(people[:, 0]), abs=1e-4
    )


def test_the_forecasts_sir_path_is_the_same_with_no_population_as_with_a_vast_one(post):
    sent = series(counted(100 * np.exp(0.04 * np.arange(50))), "active")
    endless, vast = (post("forecast", series=sent, model="sir", population=n) for n in (None, 1e15))
    assert endless["forecast"] == vast["forecast"]


def test_a_scenario_departs_on_its_date_and_lowers_the_peak(post):
    answer = post(
        "sir", **OUTBREAK, scenarios=[{"name": "masks", "from": day(20), "rt_factor": 0.7}]
    )
    (masks,) = answer["scenarios"]
    assert masks["curve"][:20] == answer["curve"][:20]
    assert masks["curve"][20]["rt"] == 1.4
    assert masks["peak_value"] < answer["peak_value"] / 2


def test_r_is_recovered_from_its_own_noisy_output(post):
    truth = {"population": 1e12, "infectious_days": 5}
    curve = post("sir", **truth, start=day(0), active=2e4, rt=1.3, solver="euler", horizon=70)[
        "curve"
    ]
    # With daily steps, SIR's own generation interval is geometric.
    pmf = [0, *(0.2 * 0.8 ** np.arange(80))]
    sent = series(counted([row["active"] for row in curve]), "active")
    answer = post("sir", **truth, series=sent, generation_interval={"pmf": pmf})
    assert answer["curve"][1]["rt"] == pytest.approx(1.3, abs=0.01)
    assert "unchecked_growth" in codes(answer)


def test_decay_without_falling_periods_falls_back_with_a_warning(post):
    answer = post("sir", series=series([300] * 30), population=1e6, rt_future="decay")
    assert {"constant_rt", "assumed_active", "assumed_infectious_days"} <= codes(answer)
    assert answer["curve"][-1]["new_cases"] == pytest.approx(300, rel=0.1)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"active": 2e6}, "population"),
        ({"rt": [{"from": day(9), "value": 1}]}, "rt"),
        ({"rt": -1}, "rt"),
        ({"rt_future": "decay"}, "rt_future"),
    ],
)
def test_a_faulty_run_is_refused_by_field(refused, change, field):
    assert refused("sir", **{**OUTBREAK, **change})["errors"][0]["field"] == field
