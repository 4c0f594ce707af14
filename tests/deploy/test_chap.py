"""deploy/chap, run with MLproject's commands on files in CHAP's layout."""

import csv
import os
import shutil
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest
import yaml

import service
from deploy.chap import adapter
from deploy.chap.adapter import SAMPLES, date_of, period_of
from tests.epidemics import counted

ROOT = Path(__file__).parents[2]
MODEL = ROOT / "deploy" / "chap"
PROJECT = yaml.safe_load((MODEL / "MLproject").read_text())
FILES = {name: name for name in ("train_data", "model", "historic_data", "future_data", "out_file")}
MONTHS = [f"{year}-{month:02}" for year in range(2018, 2022) for month in range(1, 13)]
WEEKS = [f"{date(2020, 2, 3) + timedelta(weeks=week):%G-W%V}" for week in range(48)]  # to 2020-W53
PAST, AHEAD = 45, 3
NORTH, SOUTH = (
    counted(level * (2 + np.sin(np.arange(PAST) * np.pi / 6)), seed=level) for level in (400, 30)
)


def write(path, periods, places, covariates):
    """CHAP's files have an unnamed index. A place's counts are None in the future file."""
    cases = ["disease_cases"] if any(places.values()) else []
    rows = [
        [period, place, *(counts or [])[index : index + 1], "-", 9e5]
        + [values[index] for values in covariates.values()]
        for place, counts in places.items()
        for index, period in enumerate(periods)
    ]
    header = ["", "time_period", "location", *cases, "parent", "population", *covariates]
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *([index, *row] for index, row in enumerate(rows))])


def in_a_shell(command):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "PYTHONPATH": str(ROOT)}
    subprocess.run(command, shell=True, env=environment, check=True)


def in_this_process(command):
    adapter.main(command.split()[2:])


@pytest.fixture
def chap(tmp_path, monkeypatch, capfd):
    folder = Path(shutil.copytree(MODEL, tmp_path / "model"))
    monkeypatch.chdir(folder)

    def command(name):
        entry = PROJECT["entry_points"][name]
        return entry["command"].format(**{each: FILES[each] for each in entry["parameters"]})

    def evaluate(periods, places, only_in_future=(), covariates=None, run=in_this_process):
        """Return each place's draws as [period, draw], and what the model said."""
        write(folder / "train_data", periods[:PAST], places, covariates or {})
        write(folder / "historic_data", periods[:PAST], places, covariates or {})
        asked = [*places, *only_in_future]
        write(folder / "future_data", periods[PAST:], dict.fromkeys(asked), covariates or {})
        run(command("train"))
        assert (folder / "model").exists()
        run(command("predict"))
        said = capfd.readouterr().err
        header, *rows = csv.reader((folder / "out_file").read_text("utf-8").splitlines())
        assert header == ["time_period", "location", *(f"sample_{k}" for k in range(SAMPLES))]
        assert [row[:2] for row in rows] == [[p, place] for place in asked for p in periods[PAST:]]
        draws = np.array([row[2:] for row in rows], float).reshape(len(asked), AHEAD, SAMPLES)
        assert (draws >= 0).all()
        return dict(zip(asked, draws, strict=True)), said

    return evaluate


@pytest.mark.parametrize(
    ("periods", "start", "step"), [(MONTHS, "2018-01-01", "month"), (WEEKS, "2020-02-09", "week")]
)
def test_the_draws_are_those_of_the_places_forecast_together(chap, periods, start, step):
    places = {"01": NORTH, "Bình Định, south": [*SOUTH[:20], None, *SOUTH[21:]]}
    draws, said = chap(periods, places)
    series = [{"start": start, "step": step, "new_cases": counts} for counts in places.values()]
    results = service.batch(series, horizon=AHEAD, together=True, samples=SAMPLES, label="cases")
    for place, result in zip(places, results, strict=True):
        assert draws[place].T.tolist() == result["samples"]
    assert said == ""


def test_the_commands_run_in_a_shell(chap):
    draws, said = chap(MONTHS, {"North": NORTH}, run=in_a_shell)
    assert 200 < np.median(draws["North"]) < 1500
    assert said == ""


def test_covariates_go_in_as_signals_under_the_names_that_the_engine_knows(chap, monkeypatch):
    sent, batch = [], adapter.inflexion.batch
    monkeypatch.setattr(
        adapter.inflexion,
        "batch",
        lambda series, **rest: sent.extend(series) or batch(series, **rest),
    )
    warmth = [None, *np.linspace(-5, 20, PAST - 1).tolist()]
    covariates = {"mean_temperature": warmth, "tests": SOUTH, "note": ["dry"] * PAST}
    _, said = chap(MONTHS, {"North": NORTH}, covariates=covariates)
    assert sent[0]["signals"] == {"temperature": warmth, "tests": SOUTH}
    assert said == "The column note is not used, because it holds text.\n"


@pytest.mark.parametrize("step", ["week", "month"])
def test_it_reaches_as_far_as_it_declares(step):
    _, first = period_of(MONTHS[-1] if step == "month" else WEEKS[-1])
    periods = list(range(first, first + PROJECT["max_prediction_periods"]))
    history = {"North": dict(enumerate(NORTH, first - PAST))}
    assert list(adapter.forecast(history, {"North": {}}, step, periods)["North"]) == periods


@pytest.mark.parametrize("periods", [MONTHS, WEEKS], ids=["months", "weeks"])
def test_a_place_whose_last_reports_are_missing_is_still_forecast_by_the_engine(chap, periods):
    draws, said = chap(periods, {"North": NORTH, "Late": [*SOUTH[:-2], None, None]})
    assert 10 < np.median(draws["Late"]) < 150
    assert said == ""


def test_a_place_with_too_little_history_follows_the_others_at_its_own_size(chap):
    new = [None] * (PAST - 2) + [count // 10 for count in NORTH[-2:]]
    places = {"North": NORTH, "New": new, "Silent": [None] * PAST}
    draws, said = chap(MONTHS, places, only_in_future=["Unheard of"])
    assert np.median(draws["New"]) == pytest.approx(np.median(draws["North"]) / 10, rel=0.25)
    assert np.corrcoef(draws["New"][-1], draws["North"][-1])[0, 1] > 0.3
    for place in ("New", "Silent", "Unheard of"):
        assert f"{place}: too little" in said
        assert (draws[place].std(axis=1) > 0).all()


def test_a_place_that_stopped_reporting_years_ago_follows_the_others(chap):
    draws, said = chap(MONTHS, {"North": NORTH, "Closed": SOUTH[:12] + [None] * (PAST - 12)})
    assert 10 < np.median(draws["Closed"]) < 150
    assert "Closed: too little" in said
    assert "North" not in said


def test_with_too_little_history_everywhere_the_draws_are_wide_around_the_reports(chap):
    draws, said = chap(WEEKS, {"New": [None] * (PAST - 2) + [90, 110]})
    low, middle, high = np.quantile(draws["New"][0], [0.05, 0.5, 0.95])
    assert low < 60 < middle < 150 < high
    assert "random walks" in said


@pytest.mark.parametrize(
    ("periods", "counts", "message"),
    [
        ([str(year) for year in range(1970, 2018)], NORTH, "'1970' is neither a week nor a month"),
        (MONTHS[:PAST] + WEEKS[PAST:], NORTH, "has a month, but weeks are to be forecast"),
        (MONTHS, [*NORTH[1:], "many"], "'many', which is no number"),
        (MONTHS, [None] * PAST, "has no disease_cases"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_in_one_line(chap, periods, counts, message):
    with pytest.raises(SystemExit, match=rf"\A.*{message}.*\Z"):
        chap(periods, {"North": counts})


@pytest.mark.parametrize(
    ("label", "day"),
    [
        ("2023-01", "2023-01-01"),
        ("202312", "2023-12-01"),
        ("2020-W53", "2021-01-03"),
        ("2021W1", "2021-01-10"),
        ("2021-S01", "2021-01-10"),
        ("2021SunW01", "2021-01-10"),
        ("2003-12-29/2004-01-04", "2004-01-04"),
    ],
)
def test_each_of_chaps_ways_to_write_a_period_is_read(label, day):
    assert date_of(*period_of(label)) == day
