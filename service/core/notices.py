"""The entries of a response's `warnings`: every repair, assumption and fallback."""

from collections.abc import Iterable
from datetime import date
from typing import Literal, NotRequired

from .messages import Choice, Text, Worded, worded

Audience = Literal["everyone", "sender"]

# These say how the input was read or how a method was set up. Any other code is shown to
# everyone, since a caveat that is hidden by mistake does more harm than one that is shown.
_FOR_THE_SENDER = frozenset(
    {
        "adjusted_generation_interval",
        "assumed_date_order",
        "assumed_decimal",
        "assumed_encoding",
        "assumed_generation_interval",
        "assumed_measure",
        "assumed_months",
        "assumed_report_dates",
        "assumed_sheet",
        "assumed_target",
        "assumed_utc",
        "assumed_week_system",
        "assumed_year",
        "bounded_support",
        "duplicate_dates",
        "irregular_weeks",
        "model_not_applicable",
        "multiple_waves",
        "not_counts",
        "rt_differs",
        "rt_unavailable",
        "short_rows",
        "starts_mid_epidemic",
        "summed_subgroups",
        "total_among_places",
        "unused_capacity",
        "used_latest_value",
        "used_total",
        "wave_may_outlast",
        "week_start_dates",
        "weekday_pattern",
    }
)


class Notice(Worded):
    """A repair, assumption or fallback, with the dates that it touches."""

    code: str
    dates: list[str]
    audience: Audience
    """`everyone` if it matters to whoever acts on the answer; else `sender`."""
    choices: NotRequired[list[Choice]]
    """Present if the warning is an open question: the other ways to read the input."""


def notice(
    code: str,
    message: Text,
    dates: Iterable[date] = (),
    *,
    choices: Iterable[Choice] = (),
    audience: Audience | None = None,
) -> Notice:
    """Return a warning. Unless it is given, the audience follows from the code."""
    warning: Notice = {
        "code": code,
        **worded(message),  # type: ignore[typeddict-item]
        "dates": [day.isoformat() for day in dates],
        "audience": audience or ("sender" if code in _FOR_THE_SENDER else "everyone"),
    }
    if offered := list(choices):
        warning["choices"] = offered
    return warning


def counted(number: int, noun: str) -> str:
    """Return a number with its noun, such as "1 day" or "1,200 days"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
