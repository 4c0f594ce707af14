import subprocess
import sys

import numpy as np
import pytest

from service.engine.weights_store import SHIPPED
from service.engine.windows import WINDOWS
from tests.epidemics import bell, counted, day
from training import variations
from training.datasets import DataError, read_folder
from training.examples import make_examples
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


@pytest.mark.parametrize("step", WINDOWS)
def test_examples_have_as_many_inputs_as_the_shipped_networks_take(folder, step):
    examples = make_examples(read_folder(folder), step, 3000, np.random.default_rng(0))
    with np.load(SHIPPED / f"{step}.npz") as stored:
        assert examples.inputs.shape[1] == stored["entry"].shape[1]
    assert np.isfinite(examples.inputs).all()
    assert examples.futures.shape == (len(examples.inputs), WINDOWS[step].reach)


def test_sharing_out_keeps_the_sum_and_takes_nothing_from_after_a_report():
    shared = variations.shared_out(np.array([[1.0, 2, 6, 4, 10]]), np.array([[1, 0, 1, 0, 0]]) == 1)
    assert shared.tolist() == [[1, 4, 4, 7, 7]]


def test_late_batches_move_cases_later_and_invent_none():
    counts = np.full((50, 40), 100.0)
    behind = np.cumsum(counts - variations.in_batches(counts, np.random.default_rng(0)), axis=1)
    assert behind.min() == 0
    assert 0.1 < np.mean(behind > 0) < 0.5
