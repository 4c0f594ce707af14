"""Whether a column's labels are weeks or months, and how its weeks are counted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from ..core.arrays import Integers
from ..core.calendar import Step
from ..core.messages import Message
from ..core.notices import Notice, notice
from ..errors import Choice, InflexionError, refusal
from .spellings import (
    MONTHS_IN_A_YEAR,
    MonthLabel,
    Spelling,
    WeekEnding,
    WeekLabel,
    YearAndNumber,
    not_a_date,
    too_coarse,
)
from .words import ISO_WEEK_WORDS

WeekSystem = Literal["iso", "mmwr"]
SHORTEST_MONTH_DAYS, LONGEST_MONTH_DAYS = 28, 31

WEEK_SYSTEMS: list[Choice] = [
    {"label": "ISO weeks, Monday to Sunday", "options": {"week_system": "iso"}},
    {"label": "MMWR weeks, Sunday to Saturday", "options": {"week_system": "mmwr"}},
]


@dataclass(frozen=True)
class Labelled:
    """No spelling is a `YearAndNumber` any more. `step` is None for days."""

    spellings: list[Spelling]
    step: Step | None
    week_system: WeekSystem
    notices: list[Notice]


def settle_labels(
    spellings: list[Spelling],
    values: Sequence[object],
    stated: WeekSystem | None,
    shown: Callable[[int], str],
    field: str,
) -> Labelled:
    """`shown` gives the value at an index and where it is, for messages."""
    _check_short_years(spellings, values, shown, field)
    spellings, notices = _as_months_or_weeks(spellings, stated, shown, field)
    step = _labelled_step(spellings, shown, field)
    if step == "week" and stated is None:
        stated, notices = _usual_week_system(spellings, shown, field)
    return Labelled(spellings, step, stated or "iso", notices)


def which_weeks(subject: str) -> InflexionError:
    """Return the error for week numbers that do not say how they are counted."""
    message = Message(
        "{subject} could be ISO weeks (Monday to Sunday) or the US CDC's MMWR weeks (Sunday to "
        "Saturday).",
        "Set `week_system` to iso or mmwr.",
        subject=subject,
    )
    return refusal("ambiguous_dates", "week_system", message, choices=WEEK_SYSTEMS)


def mostly_months(gaps: Integers, days: Sequence[int]) -> bool:
    """Tell whether most steps are a month, and no month has two dates."""
    months = {date.fromordinal(day).replace(day=1) for day in set(days)}
    is_a_month = (gaps >= SHORTEST_MONTH_DAYS) & (gaps <= LONGEST_MONTH_DAYS)
    return len(months) == len(gaps) + 1 and 2 * int(is_a_month.sum()) > len(gaps) > 1


def _check_short_years(
    spellings: list[Spelling], values: Sequence[object], shown: Callable[[int], str], field: str
) -> None:
    """Mar-24 is a month only among its neighbours, such as Feb-24 and Apr-24."""
    short = {
        each.first_day.toordinal(): index
        for index, each in enumerate(spellings)
        if isinstance(each, MonthLabel) and each.short_year
    }
    if short and not mostly_months(np.diff(sorted(short)), list(short)):
        index = min(short.values())
        raise not_a_date(values[index], shown(index), field=field)


def _as_months_or_weeks(
    spellings: list[Spelling], system: WeekSystem | None, shown: Callable[[int], str], field: str
) -> tuple[list[Spelling], list[Notice]]:
    """Labels such as 202403 are months, unless their numbers or `week_system` say weeks."""
    labels = {i: each for i, each in enumerate(spellings) if isinstance(each, YearAndNumber)}
    if not labels:
        return spellings, []
    beyond = [index for index, each in labels.items() if each.number > MONTHS_IN_A_YEAR]
    in_one_year = len({each.year for each in labels.values()}) == 1
    if beyond and not system:
        if len(beyond) > 1:
            raise which_weeks(f"Labels such as {shown(beyond[0])}")
        message = Message(
            "{label} is no month.", "If it is a week, set `week_system`.", label=shown(beyond[0])
        )
        raise refusal("invalid_date", field, message, choices=WEEK_SYSTEMS)
    are_weeks = bool(system and (beyond or in_one_year))
    settled = list(spellings)
    for index, (year, number, _) in labels.items():
        settled[index] = WeekLabel(year, number) if are_weeks else MonthLabel(date(year, number, 1))
    first = min(labels)
    if are_weeks or not (in_one_year and labels[first].run_together):
        return settled, []
    message = Message(
        "Labels such as {label} were read as months.",
        "For weeks, set `week_system`.",
        label=shown(first),
    )
    return settled, [notice("assumed_months", message)]


def _usual_week_system(
    spellings: list[Spelling], shown: Callable[[int], str], field: str
) -> tuple[WeekSystem, list[Notice]]:
    """W14 is ISO's and S14 is CHAP's. "Semana 14" starts on Sunday only in some countries."""
    labels = {
        index: each
        for index, each in enumerate(spellings)
        if isinstance(each, WeekLabel) and each.word not in ISO_WEEK_WORDS
    }
    if not labels:
        return "iso", []
    example = shown(min(labels))
    if any(each.word != "s" for each in labels.values()):
        raise which_weeks(f"Labels such as {example}")
    if len(labels) > 2 and all(each.week <= 2 for each in labels.values()):
        raise too_coarse(example, "a half-year", field=field)
    message = Message(
        "Labels such as {label} were read as weeks from Sunday to Saturday.",
        "If they start on Monday, set `week_system=iso`.",
        label=example,
    )
    return "mmwr", [notice("assumed_week_system", message)]


def _labelled_step(
    spellings: list[Spelling], shown: Callable[[int], str], field: str
) -> Step | None:
    named: dict[type, Step] = {WeekLabel: "week", WeekEnding: "week", MonthLabel: "month"}
    steps = [named.get(type(spelling)) for spelling in spellings]
    first, *others = list(dict.fromkeys(steps)) or [None]
    if others:
        raise refusal(
            "invalid_date",
            field,
            f"{shown(0)} is a {first or 'day'} and {shown(steps.index(others[0]))} is a "
            f"{others[0] or 'day'}. Use one or the other throughout.",
        )
    return first
