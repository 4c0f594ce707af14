import re
from pathlib import Path

import pytest

from service.core.messages import Message, option, worded
from service.terminal.wording import in_flags


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        (Message("Set `new_cases` or `date` to it."), "Set --new-cases or --date to it."),
        (Message("Use `line_list=true`."), "Use --line-list."),
        (Message("It is odd.", "Use `repair=false`."), "It is odd. Use --no-repair."),
        (Message("Use `target=active`."), "Use --target active."),
        (Message("Set `scenario.from`."), "Set --scenario-from."),
        (Message("Use {it}.", it=option("sum_over", "age band")), "Use --sum-over 'age band'."),
        (Message("Try `/v1/art` or `/v1/batch`."), "Try inflexion art or inflexion forecast."),
        (Message("Set `series.start`."), "Set series.start."),
        (Message("No column {it}.", it="'Set as_of'"), "No column 'Set as_of'."),
    ],
)
def test_a_message_names_flags_and_leaves_other_words_alone(message, expected):
    assert in_flags(worded(message)) == expected


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("line.csv", "date,cases"),
        ("number.json", '{"series": 3}'),
        ("rows.json", '[{"date": "2020-01-01", "location": "A"}, {"location": "B"}]'),
        ("short.csv", "date,cases\n2020-01-01,3"),
        ("dates.csv", "date,cases\n01/02/2020,3\n02/01/2020,4"),
    ],
)
def test_an_error_does_not_speak_of_http(inflexion, name, content):
    Path(name).write_text(content)
    status, _, err = inflexion(f"forecast {name}")
    assert status == 1
    assert re.findall(r"/v1|/docs|curl|\bbody\b|\b[Ss]end\b|day_first", err) == []


def test_a_choice_that_an_error_offers_settles_it(inflexion):
    rows = [
        f"2020-01-{day:02},{sex},{day + extra}"
        for day in range(1, 15)
        for extra, sex in enumerate("fm")
    ]
    Path("sexes.csv").write_text("\n".join(["date,sex,new_cases", *rows]))
    choices = inflexion("forecast sexes.csv").err.partition("Try: ")[2].split(" | ")[:4]
    assert "--sum-over sex" in choices
    assert {inflexion(f"forecast sexes.csv {choice}").status for choice in choices} == {0}
