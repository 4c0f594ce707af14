"""Days, weeks and months as people and programs write them.

Each value is first read alone (`spelling_of`). What one value leaves open, such as the order of
day and month in 03/04/2020, is then settled for the whole column (`read_dates`).
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from epiweeks import Week

from ..core.arrays import Integers
from ..core.calendar import Step
from ..core.messages import Choice, Message, Text
from ..core.notices import Notice, notice
from ..errors import quoted, refusal
from .labels import SHORTEST_MONTH_DAYS, WEEK_SYSTEMS, WeekSystem, mostly_months, settle_labels
from .spellings import (
    BUDDHIST_YEARS,
    FIRST_DAY,
    MILLISECONDS_PER_DAY,
    UNIX_EPOCH,
    DateOrder,
    Instant,
    MonthLabel,
    Spelling,
    ThreeNumbers,
    WeekEnding,
    WeekLabel,
    not_a_date,
    spelling_of,
)
from .words import WEEKDAYS

_DAY_FIRST = {"day_first": "true", "month_first": "false"}  # each order as a query's option
_FIRST_BUDDHIST_DAY = date(BUDDHIST_YEARS[0], 1, 1).toordinal()
_YEAR = re.compile(r"(?<!\d)\d{4}")


@dataclass(frozen=True)
class Dates:
    """`days` are `date.toordinal()` numbers: of a week's last day, and of a month's first.

    `step` is what the labels name. It is None for days, which may be any distance apart.
    """

    days: Integers
    step: Step | None
    date_order: str | None
    notices: list[Notice]


def read_date(value: object, *, field: str) -> date:
    """Read one date by itself, as an option gives it."""
    spelling = spelling_of(value)
    if isinstance(spelling, ThreeNumbers) and not spelling.dotted:
        readings = {day for order, day in spelling.readings.items() if order != "year_first"}
        if len(readings) > 1:
            choices = " or ".join(str(day) for day in sorted(readings))
            raise refusal(
                "ambiguous_dates", field, f"{quoted(value)} could be {choices}. Write one of these."
            )
    return date.fromordinal(int(read_dates([value], field=field, place=lambda _: "").days[0]))


def at_position(index: int) -> str:
    return f" at index {index}"


def read_dates(
    values: Sequence[object],
    *,
    field: str,
    day_first: bool | None = None,
    week_system: WeekSystem | None = None,
    place: Callable[[int], str] = at_position,
    are_months: bool = False,
) -> Dates:
    """Read a column of dates. `place` says where the value at an index is, for messages.

    `are_months` says that the column's heading speaks of months, which may settle their order.
    """
    days = _plain_iso_days(values)
    if days is not None:
        return Dates(days, step=None, date_order=None, notices=[])

    def shown(index: int) -> str:
        return quoted(values[index]) + place(index)

    spellings: list[Spelling] = []
    for index, value in enumerate(values):
        spelling = spelling_of(value)
        if spelling is None:
            raise not_a_date(value, shown(index), field=field)
        spellings.append(spelling)

    labelled = settle_labels(spellings, values, week_system, shown, field)
    spellings = labelled.spellings
    order, notices = _settle_order(spellings, day_first, shown, field, are_months=are_months)
    days = np.empty(len(spellings), dtype=np.int64)
    for index, spelling in enumerate(spellings):
        try:
            days[index] = _day_of(spelling, order or "day_first", labelled.week_system)
        except ValueError:
            others = [
                c for c in WEEK_SYSTEMS if c["options"]["week_system"] != labelled.week_system
            ]
            message = Message(
                "{week} is a week that its year does not have.",
                "Check the label, and whether `week_system` should be iso (weeks start on Monday) "
                "or mmwr (on Sunday).",
                week=shown(index),
            )
            raise refusal("invalid_date", field, message, choices=others) from None
    notices += _time_zone_notices(spellings) + era_notices(values[:1])
    return Dates(days, labelled.step, order, labelled.notices + notices)


def _plain_iso_days(values: Sequence[object]) -> Integers | None:
    """Take the fast path, for a column of nothing but YYYY-MM-DD."""
    try:
        joined = "".join(values)  # type: ignore[arg-type]
        # `fromisoformat` also takes week labels, which it reads as their Monday.
        if not joined[4::10] == joined[7::10] == "-" * len(values):
            return None
        days = [date.fromisoformat(value).toordinal() for value in values]  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return None
    if days and not FIRST_DAY <= min(days) <= max(days) < _FIRST_BUDDHIST_DAY:
        return None
    return np.array(days, dtype=np.int64)


def _settle_order(
    spellings: list[Spelling],
    day_first: bool | None,
    shown: Callable[[int], str],
    field: str,
    *,
    are_months: bool,
) -> tuple[DateOrder | None, list[Notice]]:
    """Return the one order of day, month and year that the whole column is read in."""
    unsettled = {i: each for i, each in enumerate(spellings) if isinstance(each, ThreeNumbers)}
    if not unsettled:
        return None, []
    orders = _possible_orders(unsettled, day_first, shown, field)
    # No country writes the month first with dots.
    if "day_first" in orders and all(each.dotted for each in unsettled.values()):
        return "day_first", []
    days = {order: [_day_of(each, order, "iso") for each in spellings] for order in orders}
    gaps = {order: np.diff(np.unique(days[order])) for order in orders}
    # Swapping day and month turns a step of days into one of months, so a reading with no gap
    # that long cannot be the swapped form of a daily or weekly series.
    regular = [order for order in orders if gaps[order].max(initial=0) < SHORTEST_MONTH_DAYS]
    # A two-digit year comes first so rarely that only regular dates can speak for it.
    if len(orders) > 1 and "year_first" in orders and regular != ["year_first"]:
        orders.remove("year_first")
    if all(days[order] == days[orders[0]] for order in orders):
        return orders[0], []

    regular = [order for order in regular if order in orders]
    monthly = [order for order in orders if mostly_months(gaps[order], days[order])]
    # The first days of months are far likelier than a series within the first 12 days of January.
    firsts = [o for o in monthly if all(date.fromordinal(day).day == 1 for day in days[o])]
    rivals = [order for order in orders if order in regular or order in monthly]
    regular = firsts or (monthly if are_months and monthly else regular or monthly)
    index = next(i for i in unsettled if len({days[order][i] for order in orders}) > 1)
    meanings = {order: unsettled[index].readings[order] for order in orders}
    choices: dict[DateOrder, Choice] = {
        order: {
            "label": f"{day.day} {day:%B %Y}",
            "options": {"day_first": _DAY_FIRST[order]},
        }
        for order, day in sorted(unsettled[index].readings.items())
        if order in _DAY_FIRST
    }
    if len(regular) != 1:
        message = Message(
            "{date} could be {meanings}, and the other dates do not settle it.",
            "Set `day_first` to true or false, or write dates as YYYY-MM-DD.",
            date=shown(index),
            meanings=" or ".join(map(str, meanings.values())),
        )
        raise refusal("ambiguous_dates", field, message, choices=choices.values())
    message = Message(
        "{date} was read as {meaning}, because that order of day and month gives regular steps.",
        "If that is wrong, set `day_first`.",
        date=shown(index),
        meaning=meanings[regular[0]],
    )
    # The other order is a real rival only if it gives regular steps too.
    others = [choices[order] for order in rivals if order in choices and order != regular[0]]
    return regular[0], [notice("assumed_date_order", message, choices=others * (not are_months))]


def _possible_orders(
    unsettled: dict[int, ThreeNumbers],
    day_first: bool | None,
    shown: Callable[[int], str],
    field: str,
) -> list[DateOrder]:
    orders: list[DateOrder] = ["day_first", "month_first", "year_first"]
    if day_first is not None:
        orders = ["day_first" if day_first else "month_first"]
    reason: Text = Message("`day_first` is {value}", value=str(day_first).lower())
    for index, spelling in unsettled.items():
        remaining = [order for order in orders if order in spelling.readings]
        if not remaining:
            message = Message(
                "{date} is no date with the {order}, but {reason}.",
                "Write every date in the same order.",
                date=shown(index),
                order=orders[0].replace("_", " "),
                reason=reason,
            )
            raise refusal("invalid_date", field, message)
        if day_first is None and remaining != orders:
            reason = f"{shown(index)} needs that order"
        orders = remaining
    return orders


def _day_of(spelling: Spelling, order: DateOrder, week_system: WeekSystem) -> int:
    match spelling:
        case ThreeNumbers(readings):
            return readings[order].toordinal()
        case Instant(milliseconds):
            return UNIX_EPOCH + milliseconds // MILLISECONDS_PER_DAY
        case WeekEnding(day) | MonthLabel(day):
            return day.toordinal()
        case WeekLabel(year, week, None):
            last_day: date = Week(year, week, "iso" if week_system == "iso" else "cdc").enddate()
            return last_day.toordinal()
        case WeekLabel(year, week, str(starts)):
            return _last_day_of_week(year, week, WEEKDAYS.index(starts))
    assert isinstance(spelling, date)
    return spelling.toordinal()


def _last_day_of_week(year: int, week: int, first_weekday: int) -> int:
    """DHIS2's weeks may start on any weekday. Week 1 is the one with 4 January."""
    fourth = date(year, 1, 4)
    last_day = fourth.toordinal() - (fourth.weekday() - first_weekday) % 7 + 7 * week - 1
    if week < 1 or last_day >= date(year + 1, 1, 4).toordinal():
        raise ValueError(week)
    return last_day


def era_notices(values: Sequence[object]) -> list[Notice]:
    """Warn if the values have years of the Buddhist era, which were converted."""
    texts = (value for value in values if isinstance(value, str))
    years = [int(year) for text in texts for year in _YEAR.findall(text)[:1]]
    if not any(year in BUDDHIST_YEARS for year in years):
        return []
    message = f"Years such as {years[0]} were read as years of the Buddhist era, 543 years ahead."
    return [notice("buddhist_era", message, audience="sender")]


def _time_zone_notices(spellings: list[Spelling]) -> list[Notice]:
    instants = (each for each in spellings if isinstance(each, Instant))
    if not any(instant.milliseconds % MILLISECONDS_PER_DAY for instant in instants):
        return []
    message = (
        "Dates in milliseconds name no time zone and were read in UTC, so a local midnight east "
        "of Greenwich falls on the day before. To be exact, write dates as YYYY-MM-DD."
    )
    return [notice("assumed_utc", message)]
