"""Messages keep their parameters, and none names an option in plain text."""

import ast
import pickle
import re
from datetime import date
from pathlib import Path
from string import Formatter

import pytest

import service
from service.core.messages import Message, option, render, worded
from service.core.notices import notice
from service.errors import refusal
from service.terminal.options import NAMES

ROOT = Path(service.__file__).parent
# The command's own text names flags, and only HTTP clients see the text of the routes.
FOR_ONE_FRONT_END = ("terminal", "cli.py", "http", "web", "mechanistic/catalogue.py")
OPTIONS = "|".join(sorted(NAMES | {"repair"}))
NAMES_AN_OPTION = re.compile(
    rf"(?<![\w`{{.])(?:(?:{OPTIONS})=\w|(?:{OPTIONS}): (?:true|false|\")"
    rf"|(?:{'|'.join(name for name in NAMES if '_' in name)})\b(?![`}}])"
    rf"|[Ss]et (?:{OPTIONS})\b)|(?<!`)/v1/"
)


def test_a_message_reads_as_the_api_writes_it_and_keeps_its_parts():
    message = Message(
        "{count:,} cases came late on {day}.",
        "If they are real, use `repair=false`, or try `/v1/art`.",
        count=1200,
        day=date(2024, 1, 5),
    )
    warning = notice("backlog", message)
    assert warning["message"] == (
        "1,200 cases came late on 2024-01-05. If they are real, use repair=false, or try /v1/art."
    )
    kinds = render(warning, lambda term: f"<{term['kind']}>")
    assert (
        kinds == "1,200 cases came late on <date>. If they are real, use <option>, or try <route>."
    )
    assert (
        render(warning, lambda term: "then", with_advice=False) == "1,200 cases came late on then."
    )


@pytest.mark.parametrize("name", ["{count}", "`repair=false`", "{0.__class__}", "}{"])
def test_a_users_text_is_never_read_as_a_template(name):
    joined = f"In {name}: " + Message("No column {name}.", "Use {rows}.", name=name, rows=name)
    assert (
        render(worded(joined), lambda term: "TERM") == f"In {name}: No column {name}. Use {name}."
    )


def test_a_message_inside_another_keeps_its_terms_and_its_advice_apart():
    inner = refusal("x", "", Message("Two sexes.", "Use {one}.", one=option("where", "sex:f")))
    crossed = pickle.loads(pickle.dumps(inner))
    outer = notice("x", Message("Left out. {why}", why=Message.of(crossed.errors[0])))
    assert outer["message"] == "Left out. Two sexes. Use 'where=sex:f'."
    assert render(outer, str, with_advice=False) == "Left out. Two sexes."


def test_a_warning_is_for_everyone_unless_it_is_known_to_be_for_the_sender():
    assert notice("never_seen_before", "x")["audience"] == "everyone"
    assert notice("assumed_encoding", "x")["audience"] == "sender"
    assert notice("never_seen_before", "x", audience="sender")["audience"] == "sender"


def sentences_in(tree):
    """The string literals that can reach a message: no docstring, description or name."""
    skipped = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) or (
            isinstance(node, ast.keyword) and node.arg in ("description", "json_schema_extra")
        ):
            is_text = isinstance(node, ast.keyword) or isinstance(node.value, ast.Constant)
            skipped.update(ast.walk(node) if is_text else ())
    for node in ast.walk(tree):
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
        if is_text and node not in skipped and len(node.value.split()) > 2:
            yield node


def faults_in(source):
    tree = ast.parse(source)
    for node in sentences_in(tree):
        if NAMES_AN_OPTION.search(re.sub("`.*?`", "", node.value)):
            yield node.lineno, "put the option in backticks, in a Message"
    for node in ast.walk(tree):
        if isinstance(node, ast.JoinedStr) and re.search(r"`[a-z/]", ast.unparse(node)):
            yield node.lineno, "backticks do nothing in an f-string"
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "Message":
            yield from ((node.lineno, fault) for fault in faults_in_call(node))


def faults_in_call(call):
    if any(isinstance(argument, ast.JoinedStr) for argument in call.args):
        yield "a template must not be an f-string"
    given = {keyword.arg for keyword in call.keywords}
    for template in (one.value for one in call.args if isinstance(one, ast.Constant)):
        needed = {name for _, name, _, _ in Formatter().parse(template) if name}
        if None not in given and needed - given:
            yield f"no value for {needed - given}"


@pytest.mark.parametrize(
    "source",
    [
        'notice("x", "If it is real, send repair: false.")',
        'refusal("x", "", f"Found {n}. Set date to the right one.")',
        'invalid("Give an earlier as_of than that.")',
        'invalid("Give the file to /v1/batch.")',
        'invalid(f"Found {n}, so set `date`.")',
        'Message(f"No column {name}.")',
        'Message("No column {name}.")',
    ],
)
def test_a_message_that_was_not_converted_is_caught(source):
    assert list(faults_in(source))


def test_no_message_names_an_option_in_plain_text():
    paths = {path.relative_to(ROOT).as_posix(): path for path in ROOT.rglob("*.py")}
    faults = [
        f"{name}:{line}: {fault}"
        for name, path in sorted(paths.items())
        if not name.startswith(FOR_ONE_FRONT_END)
        for line, fault in faults_in(path.read_text(encoding="utf-8"))
    ]
    assert faults == [], "\n".join(faults)
