"""Rows with a second date: the day on which each became known."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np

from ..core.arrays import Flags, Floats, Integers
from ..core.calendar import Step
from ..core.messages import Message, option
from ..core.notices import Notice, counted, notice
from ..core.numbers import is_missing_word
from ..dates.labels import WeekSystem
from ..dates.parsing import Dates, at_position, read_dates
from ..errors import refusal

UNDATED = 0
"""In place of a date that is missing: no day has this number."""

# A week may be dated by its last day and a month by any, so their reports can come before that.
_DAYS_OF_GRACE: dict[Step, int] = {"day": 0, "week": 6, "month": 30}
_MOST_TYPOS = 0.25  # A larger share of the rows is not mistyped by accident.
_SAME_EXTRACT_DAYS = 31  # A last report this much later than most places' may be a typing error.


@dataclass(frozen=True)
class DatedRows:
    """Days are `date.toordinal()` numbers."""

    days: Integers
    known_on: Integers
    columns: dict[str, Floats]
    are_additions: bool
    """True for `reported_on`, and false for `published_on`."""
    step: Step | None
    today: int
    """The day as of which the figures stand."""
    notices: list[Notice]

    @property
    def field(self) -> str:
        return "reported_on" if self.are_additions else "published_on"

    def where(self, kept: Flags | Integers) -> Self:
        columns = {name: values[kept] for name, values in self.columns.items()}
        return replace(self, days=self.days[kept], known_on=self.known_on[kept], columns=columns)


def read_repeating_dates(
    values: Sequence[object],
    *,
    field: str,
    day_first: bool | None,
    week_system: WeekSystem | None,
    may_be_missing: bool = False,
) -> Dates:
    """Do as `read_dates` does, but read each spelling once, however many rows have it."""
    is_text = set(map(type, values)) <= {str, type(None)}
    keys = values if is_text else list(map(repr, values))  # A list or an object cannot be a key.
    spelled = dict(zip(keys, values, strict=True))
    given = [key for key, value in spelled.items() if not (may_be_missing and _is_missing(value))]
    if not given:
        raise refusal("invalid_date", field, "No row has a date here. Fill them in.")
    dates = read_dates(
        [spelled[key] for key in given],
        field=field,
        day_first=day_first,
        week_system=week_system,
        place=lambda index: at_position(keys.index(given[index])),
    )
    days = dict.fromkeys(spelled, UNDATED) | dict(zip(given, dates.days.tolist(), strict=True))
    return replace(dates, days=np.fromiter(map(days.__getitem__, keys), np.int64, len(keys)))


def last_report_day(places: Sequence[DatedRows]) -> int:
    """Return the day of an extract. A small place in it may have had nothing to add lately."""
    days = sorted(rows.today for rows in places if rows.are_additions) or [UNDATED]
    return max(day for day in days if day <= days[(len(days) - 1) // 2] + _SAME_EXTRACT_DAYS)


def known_by(rows: DatedRows, as_of: date | None) -> DatedRows:
    """A row without a report date is known only once every dated one is."""
    if as_of is None:
        return _without_later_dates(rows) if rows.are_additions else rows
    undated = rows.known_on == UNDATED
    from_day = np.maximum(np.where(undated, rows.today, rows.known_on), rows.days)
    if (first := date.fromordinal(from_day[~undated].min())) > as_of:
        message = Message(
            "{as_of} is before the first report, on {first}.",
            "Give a later one.",
            as_of=as_of,
            first=first,
        )
        raise refusal("too_short", "as_of", message)
    rows = rows.where(from_day <= as_of.toordinal())
    today = as_of.toordinal() if rows.are_additions else int(rows.known_on.max())
    return replace(rows, today=today)


def doubtful_dates(rows: DatedRows, step: Step) -> list[Notice]:
    undated = rows.known_on == UNDATED
    early = ~undated & (rows.known_on < rows.days - _DAYS_OF_GRACE[step])
    notices = []
    if early.any():
        if early.sum() > (rows.known_on > rows.days).sum() and early.mean() > _MOST_TYPOS:
            _refuse_as_swapped(rows, int(early.argmax()))
        message = Message(
            "In {rows}, the report comes before the date that it is about. They were read as "
            "known on the date itself.",
            "Check {field} for a mistyped date.",
            rows=counted(int(early.sum()), "row"),
            field=option(rows.field),
        )
        notices.append(notice("report_before_date", message, distinct_dates(rows.days[early])))
    if undated.any():
        use = "They were counted" if rows.are_additions else "They stand where no other value does"
        message = Message(
            "The date of the report is missing in {rows}. {use}, but say nothing about delays.",
            rows=counted(int(undated.sum()), "row"),
            use=use,
        )
        notices.append(notice("missing_report_dates", message, distinct_dates(rows.days[undated])))
    return notices


def distinct_dates(days: Integers) -> list[date]:
    return list(map(date.fromordinal, np.unique(days).tolist()))


def _is_missing(value: object) -> bool:
    return value is None or value != value or (isinstance(value, str) and is_missing_word(value))


def _without_later_dates(rows: DatedRows) -> DatedRows:
    """Drop rows dated after the last report, such as a week that is not over."""
    later = rows.days > rows.today
    if not later.any():
        return rows
    if later[rows.known_on != UNDATED].all():
        _refuse_as_swapped(rows, int((rows.known_on != UNDATED).argmax()))
    message = (
        f"The series ends with the last report, on {date.fromordinal(rows.today)}, so "
        f"{counted(int(later.sum()), 'row')} with a later date had to be left out."
    )
    left_out = notice("incomplete_tail", message, distinct_dates(rows.days[later]))
    return replace(rows.where(~later), notices=[*rows.notices, left_out])


def _refuse_as_swapped(rows: DatedRows, row: int) -> None:
    message = Message(
        "Reports come before their dates: {day} has {field} {known_on}.",
        "Check whether the two lists are swapped.",
        day=date.fromordinal(rows.days[row]),
        field=option(rows.field),
        known_on=date.fromordinal(rows.known_on[row]),
    )
    raise refusal("report_before_date", f"series.{rows.field}", message)
