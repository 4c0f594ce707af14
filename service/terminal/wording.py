"""Warnings and errors in the command's terms: flags for options, and commands for routes."""

import shlex

from ..core.messages import Choice, Term, Worded, render
from ..core.text import printable
from ..errors import FieldError, InflexionError
from .options import NAMES, flag_for

_MOST_CHOICES = 4  # An error is one line, and its message lists the rest.
_SWITCHES: dict[tuple[str, str | None], str] = {
    ("repair", None): "--no-repair",
    ("repair", "false"): "--no-repair",
    ("day_first", None): "--day-first or --month-first",
    ("day_first", "false"): "--month-first",
    ("rolling_sum", "false"): "--no-rolling-sum",
    ("alerts", "false"): "--no-alerts",
}


def explain(error: InflexionError) -> str:
    """Return the error as one line, which ends with the flags that would settle it."""
    if error.code == "unauthorized":
        return "The server needs a valid key. Set INFLEXION_API_KEY, or give --api-key."
    return " ".join(map(_sentence, error.errors)) + flags_to_try(error.choices)


def in_flags(entry: Worded) -> str:
    """Return the message of a warning, or of one entry of an error."""
    return printable(render(entry, _spell))


def flags_to_try(choices: list[Choice]) -> str:
    shown = [as_flags(choice) for choice in choices[:_MOST_CHOICES] if choice["options"]]
    if len(choices) > _MOST_CHOICES:
        shown.append("...")
    return f" Try: {' | '.join(shown)}" if shown else ""


def as_flags(choice: Choice) -> str:
    return " ".join(_flag(name, value) for name, value in choice["options"].items())


def _sentence(fault: FieldError) -> str:
    field = fault["field"]
    name = field.partition(".")[0].partition("[")[0]
    if flag_for(field) != field:
        name = field
    within = field.removeprefix(name)
    # The series is the file itself, which needs no name.
    subject = within.lstrip(".") if name == "series" else flag_for(name) + within
    return f"{subject}: {in_flags(fault)}" if subject else in_flags(fault)


def _spell(term: Term) -> str:
    if term["kind"] == "option":
        return _flag(term["name"], term.get("value"))
    if term["kind"] == "route" and term["name"].startswith("/v1/"):
        route = term["name"].removeprefix("/v1/")
        return f"inflexion {'forecast' if route == 'batch' else route}"
    return term["name"]


def _flag(name: str, value: str | None) -> str:
    if (name, value) in _SWITCHES:
        return _SWITCHES[name, value]
    if value is None or (value == "true" and name in NAMES):
        return flag_for(name)
    return f"{flag_for(name)} {shlex.quote(value)}" if name in NAMES else f"{name}={value}"
