import csv
import json

import pytest

import service
from service.terminal.wording import in_flags
from tests.terminal.running import EXAMPLE, words


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("rt one.csv --window 5", {"window": 5}),
        ("ebt one.csv --sigma fit", {"sigma": "fit"}),
        ("art one.csv", {}),
        ("sir one.csv --population 7e6", {"population": 7e6}),
    ],
)
def test_a_command_gives_what_its_function_gives(inflexion, command, options):
    route = command.split()[0]
    expected = getattr(service, route)("one.csv", **options)
    assert json.loads(inflexion(f"{command} -f json").out) == expected
    curve = expected["rt" if route == "rt" else "curve"]
    _, table, warned = inflexion(f"{command} -f csv")
    rows = list(csv.DictReader(table.splitlines()))
    assert rows == [{name: str(value) for name, value in point.items()} for point in curve]
    report = words(inflexion(command).out)
    assert curve[-1]["date"] in report
    assert in_flags(expected["warnings"][0]) in report
    assert in_flags(expected["warnings"][0]) in warned


def test_the_papers_rule_needs_no_file(inflexion):
    turn = {"date": "2003-04-27", "value": 980, "slope": 112}
    status, out, _ = inflexion("ebt --inflexion", json.dumps(turn))
    assert status == 0
    assert "Inflexion 27 April 2003, at 980, rising by 112 a day" in words(out)


def test_a_scenario_stands_beside_no_change(inflexion):
    scenarios = json.dumps([{"name": "[red]Masks", "from": "2020-01-10", "rt_factor": 0.5}])
    command = "sir --start 2020-01-01 --active 9 --rt 2 --population 1e5 --scenarios"
    assert "[red]Masks" in inflexion(command, scenarios).out


def test_the_papers_method_shows_its_periods(inflexion):
    command = f"rt --example {EXAMPLE} --method paper --period-days 7"
    period = json.loads(inflexion(f"{command} -f json").out)["periods"][-1]
    assert f"{period['start']} {period['end']} {period['rt']:.2f}" in words(inflexion(command).out)


def test_an_interval_is_a_preset_or_json(inflexion):
    assert inflexion("generation-interval", '{"mean": 7.5, "sd": 2.1}') == inflexion(
        "generation-interval rsv"
    )
    assert "mean of 7.5 days and an sd of 2.1" in inflexion("generation-interval rsv").out
