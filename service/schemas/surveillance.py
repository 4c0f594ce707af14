"""The options for alerts and seasons, and the reading of their spans of dates and weeks."""

import re
from calendar import monthrange
from datetime import date
from functools import lru_cache
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from ..core.messages import Message
from ..errors import quoted
from .base import Day, Request, invalid

_MOST_SPANS = 50
_LEAST_SEASON_WEEKS = 8
_WEEKS_IN_A_YEAR = 52
_PERIOD = re.compile(r"([0-9]{4})(?:-([0-9]{2})(?:-([0-9]{2}))?)?")
_WEEKS = re.compile(r"\s*([0-9]{1,2})\s*[-–]\s*([0-9]{1,2})\s*")


@lru_cache(maxsize=256)
def read_span(text: str) -> tuple[date, date]:
    """Return the first and last day of "2020-03-01/2022-06-30", "2020-03/2022-06" or "2020"."""
    first, slash, last = (part.strip() for part in text.partition("/"))
    try:
        span = _days_of(first)[0], _days_of(last if slash else first)[1]
    except ValueError:
        message = Message(
            "{text} is not a span of dates.",
            "Write its first and last day as in 2020-03-01/2022-06-30, or a year as in 2020.",
            text=quoted(text),
        )
        raise invalid(message) from None
    if span[0] > span[1]:
        advice = "Put the earlier date first."
        raise invalid(Message("The span {text} ends before it begins.", advice, text=quoted(text)))
    return span


def _days_of(period: str) -> tuple[date, date]:
    """Return the first and last day of a year, a month or a day."""
    if not (found := _PERIOD.fullmatch(period)):
        raise ValueError(period)
    year, month, day = found.groups()
    first = date(int(year), int(month or 1), int(day or 1))
    last_month = int(month or 12)
    return first, date(first.year, last_month, int(day or monthrange(first.year, last_month)[1]))


@lru_cache(maxsize=64)
def read_weeks(text: str) -> tuple[int, int]:
    """Return the first and last week of a season such as "40-20"."""
    found = _WEEKS.fullmatch(text)
    first, last = map(int, found.groups()) if found else (0, 0)
    if not (1 <= first <= _WEEKS_IN_A_YEAR + 1 and 1 <= last <= _WEEKS_IN_A_YEAR + 1):
        message = Message(
            "{text} is not a season.",
            "Write its first and last week, each from 1 to 53, as in 40-20.",
            text=quoted(text),
        )
        raise invalid(message)
    if last - first + 1 + (_WEEKS_IN_A_YEAR if last < first else 0) < _LEAST_SEASON_WEEKS:
        message = Message(
            "The season {text} is shorter than {least} weeks.",
            "Include the quiet weeks before the epidemic, since they set its threshold.",
            text=quoted(text),
            least=_LEAST_SEASON_WEEKS,
        )
        raise invalid(message)
    return first, last


def _split_spans(value: Any) -> Any:
    """A query or a flag lists spans with commas, and JSON may give a year as a number."""
    if not isinstance(value, list) or not all(type(each) in (str, int) for each in value):
        return value
    return [part.strip() for each in value for part in str(each).split(",") if part.strip()]


def _checked_span(text: str) -> str:
    read_span(text)
    return text


def _checked_weeks(text: str) -> str:
    read_weeks(text)
    return text


Spans = Annotated[
    list[Annotated[str, AfterValidator(_checked_span)]],
    Field(max_length=_MOST_SPANS),
    BeforeValidator(_split_spans),
]


class AlertOptions(Request):
    """The options that decide what raises an alert. A backtest takes them too."""

    alerts: bool = False
    """Add `alert` to the answer. The formats that people read always have it."""
    alpha: float = Field(0.01, ge=0.0001, le=0.2)
    """The chance of a false alarm that each of the two methods is set to."""
    alert_at: float | None = Field(None, gt=0, le=1e15)
    """A value this high is always an alert. Use 1 for a disease of which one case is urgent."""
    baseline_excludes: Spans | None = None
    """Spans such as `2020-03-01/2022-06-30`, or years, that count in no baseline, threshold or
    usual range."""


class SurveillanceOptions(AlertOptions):
    season_weeks: Annotated[str, AfterValidator(_checked_weeks)] | None = None
    """The first and last week of a fixed season, such as `40-20`. By default it is found."""
    intensity_from: Literal["peaks", "highest_weeks"] = "peaks"
    """What the season's intensity levels rest on: each season's peak, with Bracher and Littek's
    correction, or its several highest weeks, as in the original Moving Epidemic Method."""
    since: Day | None = None
    """An earlier date to compare with. It adds `since` and `alert` to the answer."""

    @property
    def has_alerts(self) -> bool:
        return self.alerts or self.since is not None or self.alert_at is not None
