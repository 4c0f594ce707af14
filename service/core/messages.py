"""Messages that keep their parameters, so that each front end can show them in its own terms.

The API writes an option as `repair=false`, the command as `--no-repair`, and the page names a
control. A template is also the key under which a translation would be looked up.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Literal, NotRequired, Self

from typing_extensions import TypedDict

_PLACEHOLDER = re.compile(r"`(?P<term>[^`]+)`|\{(?P<name>\w+)(?::(?P<format>[^}]*))?\}")


class Term(TypedDict):
    """An option, route or date, which a front end may write in its own way."""

    kind: Literal["option", "route", "date"]
    name: str
    """The option's name, the route's path, or the date as YYYY-MM-DD."""
    value: NotRequired[str]
    """The value to give to the option."""


class Wording(TypedDict):
    """A message before its parameters are filled in. Each `{name}` stands for one of them."""

    template: str
    """What was found."""
    advice: str
    """What the sender can do about it. It may be empty."""
    parameters: dict[str, "str | Term | Wording"]


class Worded(TypedDict):
    """What a warning and an error have in common."""

    message: str
    wording: NotRequired[Wording]
    """The parts that `message` was made from. It is absent if the message is plain text."""


class Choice(TypedDict):
    """One way to settle a question: send the same request again, with these options added."""

    label: str
    options: dict[str, str]


Speller = Callable[[Term], str]


def option(name: str, value: str | None = None) -> Term:
    """Return a parameter for an option whose name or value is known only at run time."""
    term: Term = {"kind": "option", "name": name}
    if value is not None:
        term["value"] = value
    return term


def spell_for_api(term: Term) -> str:
    if "value" not in term:
        return term["name"]
    setting = f"{term['name']}={term['value']}"
    return setting if term["value"].isidentifier() else f"'{setting}'"


@dataclass(init=False)
class Message:
    """A finding and, optionally, advice on what to do about it.

        Message("No report on {day}.", "If that means none, use `missing=zero`.", day=day)

    Options and routes stand in backticks. Both templates must be literals, never f-strings, so
    that users' text is not read as a template. A parameter may be text, a number (with a format,
    as in `{count:,}`), a date, an `option()` or another message.
    """

    wording: Wording

    def __init__(self, template: str, advice: str = "", /, **values: object) -> None:
        template, advice, formats, terms = _parse(template, advice)
        parameters = {name: _parameter(values[name], spec) for name, spec in formats.items()}
        self.wording = {
            "template": template,
            "advice": advice,
            "parameters": {**parameters, **terms},
        }

    @classmethod
    def of(cls, entry: Worded) -> Self:
        """Return the message of a warning or of an error's entry, for use in another message."""
        message = cls("{text}", text=entry["message"])
        message.wording = entry.get("wording", message.wording)
        return message

    def __str__(self) -> str:
        return _fill(self.wording, spell_for_api, with_advice=True)

    def __add__(self, other: "Text") -> "Message":
        return Message("{first}{second}", first=self, second=other)

    def __radd__(self, other: str) -> "Message":
        return Message("{first}{second}", first=other, second=self)


Text = str | Message


def worded(text: Text) -> Worded:
    if isinstance(text, str):
        return {"message": text}
    return {"message": str(text), "wording": text.wording}


def render(entry: Worded, spell: Speller, *, with_advice: bool = True) -> str:
    """Return the message of a warning or error, with its terms as `spell` writes them."""
    if "wording" not in entry:
        return entry["message"]
    return _fill(entry["wording"], spell, with_advice=with_advice)


def _fill(wording: Wording, spell: Speller, *, with_advice: bool) -> str:
    values = {}
    for name, value in wording["parameters"].items():
        if isinstance(value, str):
            values[name] = value
        elif "template" in value:
            values[name] = _fill(value, spell, with_advice=with_advice)  # type: ignore[arg-type]
        else:
            values[name] = spell(value)
    sentences = (wording["template"], wording["advice"] if with_advice else "")
    return " ".join(filter(None, sentences)).format_map(values)


def _parameter(value: object, spec: str) -> str | Term | Wording:
    if isinstance(value, Message):
        return value.wording
    if isinstance(value, date) and not spec:
        return {"kind": "date", "name": value.isoformat()}
    if isinstance(value, dict):
        return option(value["name"], value.get("value"))
    return format(value, spec)


@cache
def _parse(template: str, advice: str) -> tuple[str, str, dict[str, str], dict[str, Term]]:
    """Return both templates with bare placeholders, each parameter's format, and the terms."""
    formats: dict[str, str] = {}
    terms: dict[str, Term] = {}

    def bare(found: re.Match[str]) -> str:
        if name := found["name"]:
            formats[name] = found["format"] or ""
        else:
            name = f"term{len(terms) + 1}"
            terms[name] = _term(found["term"])
        return f"{{{name}}}"

    return _PLACEHOLDER.sub(bare, template), _PLACEHOLDER.sub(bare, advice), formats, terms


def _term(text: str) -> Term:
    if text.startswith("/"):
        return {"kind": "route", "name": text}
    return option(*text.split("=", 1))
