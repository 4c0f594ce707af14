from pathlib import Path
from typing import NamedTuple

import pytest

from service import cli
from tests.report.reading import weekly_round
from tests.terminal.running import REQUEST, write_json, write_table


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for variable in ("INFLEXION_URL", "INFLEXION_API_KEY", "FORCE_COLOR", "NO_COLOR"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setenv("TERM", "xterm")
    write_table("one.csv", ["North"])
    write_table("many.csv", ["North", "South"])
    write_table("faulty.csv", ["North", "South", "West"])
    with Path("faulty.csv").open("a") as file:
        file.write("2003-04-06,South,many\n")
    write_json("request.json", REQUEST)
    write_json("round.json", {"locations": weekly_round()})
    write_json("mixed.json", {"locations": [REQUEST["series"], {"location": "Nowhere"}]})


@pytest.fixture
def inflexion(capsys):
    def run(command, *more):
        return Outcome(cli.run([*command.split(), *more]), *capsys.readouterr())

    return run
