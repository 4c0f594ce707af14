"""How a file was read: the command shows it, asks about it, and saves it."""

import io
import json
import re
import sys
from pathlib import Path

import pytest
from rich.text import Text

from tests.terminal.running import Terminal, words


class Keyboard(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def by_sex(files):
    rows = [
        f"2020-01-{day:02},{sex},{day * factor}"
        for day in range(1, 15)
        for factor, sex in ((10, "f"), (7, "m"))
    ]
    Path("sexes.csv").write_text("\n".join(["date,sex,new_cases", *rows]))


@pytest.fixture
def typing(inflexion, monkeypatch):
    def run(command, keys):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdin", Keyboard(keys))
            patch.setattr(sys, "stderr", terminal := Terminal())
            outcome = inflexion(command)
        return outcome._replace(err=Text.from_ansi(terminal.shown()).plain)

    return run


def test_a_terminal_is_asked_and_told_the_flags_for_next_time(inflexion, typing):
    status, out, err = typing("forecast sexes.csv -f json", "nonsense\n1\n")
    flags = re.search(r"Next time, add (.*), or keep", err)[1]
    assert (status, err.count("Type a number")) == (0, 2)
    assert out == inflexion(f"forecast sexes.csv -f json {flags}").out


@pytest.mark.parametrize("keys", ["\n", ""], ids=["enter", "end of input"])
def test_no_answer_leaves_the_error(typing, keys):
    status, out, err = typing("forecast sexes.csv", keys)
    assert (status, out, "error: " in err) == (1, "", True)


def test_a_script_is_never_asked(inflexion, typing, monkeypatch):
    assert "Type a number" not in typing("forecast sexes.csv --no-questions", "1\n").err
    monkeypatch.setattr(sys, "stdin", io.StringIO("1\n"))
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    assert inflexion("forecast sexes.csv").status == 1
    assert "Type a number" not in terminal.shown()


def test_a_doubtful_reading_is_asked_about_and_enter_keeps_it(inflexion, typing):
    unasked = inflexion("forecast one.csv -f json").out
    kept, changed = (typing("forecast one.csv -f json", keys) for keys in ("\n", "1\n"))
    assert "keep this reading" in kept.err
    assert kept.out == unasked
    assert (changed.status, changed.out != unasked) == (0, True)


def test_a_saved_reading_is_used_again_and_a_flag_wins_over_it(inflexion):
    def latest(options):
        return json.loads(inflexion(f"forecast sexes.csv -f json {options}").out)["latest"]["value"]

    # The days from 8 to 14 have a mean of 11.
    assert latest("--where sex:f --save-reading weekly.json") == 110
    assert latest("--reading weekly.json") == 110
    assert latest("--reading weekly.json --where sex:m") == 77


def test_every_row_is_accounted_for(inflexion):
    read_as = json.loads(inflexion("read sexes.csv --where sex:f -f json").out)["read_as"]
    left_out = read_as["rows"]["left_out"][-1]
    assert f"14 {left_out['description']} 3, 5" in words(
        inflexion("read sexes.csv --where sex:f").out
    )
    assert read_as["summary"] in words(inflexion("forecast sexes.csv --where sex:f").out)
