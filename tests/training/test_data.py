import subprocess
import sys

import numpy as np
import pytest

from service.engine.weights_store import SHIPPED
from tests.epidemics import bell, counted, day
from training import provenance
from training.datasets import DataError, read_folder
from training.fit import training_sets

STEPS = {"day": 1, "week": 7, "month": 31}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "diseases").mkdir()
    index = ["name,step,measure,role", "own_secret,week,new_cases,test"]
    for name, step in {**{f"own_{step}": step for step in STEPS}, "own_secret": "week"}.items():
        index += [f"{name},{step},new_cases,train"] if name != "own_secret" else []
        rows = [
            f"{place},{day(STEPS[step] * i)},{count}"
            for seed, place in enumerate("AB")
            for i, count in enumerate(counted(bell(120), seed))
        ]
        (tmp_path / f"diseases/{name}.csv").write_text("\n".join(["location,date,value", *rows]))
    (tmp_path / "diseases/index.csv").write_text("\n".join(index))
    return tmp_path


def test_a_fit_on_no_data_fails_and_leaves_the_weights_alone(tmp_path):
    before = {path: path.read_bytes() for path in SHIPPED.iterdir()}
    command = [sys.executable, "-m", "training.fit", str(tmp_path / "absent")]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, "has no diseases/index.csv" in done.stderr) == (1, True)
    assert before == {path: path.read_bytes() for path in SHIPPED.iterdir()}


def test_a_folder_without_the_shipped_models_sets_is_refused_unless_they_are_left_out(folder):
    with pytest.raises(DataError, match="name them with --leave-out"):
        training_sets(folder, None)
    names = [each.name for each in training_sets(folder, "^(?!own_)")]
    assert names == ["own_day", "own_week", "own_month"]


def test_a_listed_set_that_is_absent_or_faulty_is_an_error(folder):
    (folder / "diseases/own_day.csv").write_text("location,date,value\nA,yesterday,3")
    with pytest.raises(DataError, match="own_day needs rows of"):
        read_folder(folder)
    (folder / "diseases/own_day.csv").unlink()
    with pytest.raises(DataError, match="lists own_day"):
        read_folder(folder)


def test_each_column_of_a_set_with_signals_is_a_target_with_the_others_beside_it(folder):
    (folder / "signals").mkdir()
    index = "name,step,role,group,targets\nours,day,train,,\nkept,day,test,hospital,beds"
    (folder / "signals/index.csv").write_text(index)
    for name in ("ours", "kept"):
        rows = f"location,date,tests,cases,beds\nA,{day(0)},90,9,\nA,{day(2)},80,8,3"
        (folder / f"signals/{name}.csv").write_text(rows)
    found = {each.name: each for each in read_folder(folder) if each.signals}
    assert {name: (each.is_level, each.is_test) for name, each in found.items()} == {
        "signals/ours/cases": (False, False),
        "signals/ours/beds": (True, False),
        "signals/kept/beds": (True, True),
    }
    beds = found["signals/ours/beds"]
    np.testing.assert_equal(beds.values, [[np.nan, np.nan, 3]])
    np.testing.assert_equal(beds.signals, {"tests": [[90, np.nan, 80]], "cases": [[9, np.nan, 8]]})


@pytest.mark.slow
def test_no_test_set_is_in_the_fit_and_no_place_of_one_either(shared_data):
    sets = {each.name: each for each in read_folder(shared_data)}
    fitted = {name for about in provenance.read(SHIPPED).values() for name in about["sets"]}
    assert fitted
    assert not any(sets[name].is_test for name in fitted)
    assert "China" not in sets["measles_world"].places
    assert "Germany" not in sets["signals/covid_europe/icu"].places
