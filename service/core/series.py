"""A series as it was sent, and as the models see it."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Literal, Self, get_args

import numpy as np

from ..errors import refusal
from .arrays import Flags, Floats
from .calendar import Calendar
from .notices import Notice
from .signals import SignalCourses

Target = Literal["active", "new_cases"]
Measure = Literal[
    "active", "new_cases", "cumulative_cases", "cumulative_deaths", "cumulative_recovered"
]
DoubtKind = Literal["rise", "fall", "early fall", "holiday", "dwindling"]
MEASURES: tuple[Measure, ...] = get_args(Measure)
_NOTABLE_PATTERN = 1.25  # A weekday pattern is notable above this ratio of busiest to quietest.


@dataclass(frozen=True)
class Reports:
    """The measures that were sent, on one grid and unrepaired."""

    location: str | None
    calendar: Calendar
    columns: dict[str, Floats]
    notices: list[Notice]
    group: str | None = None
    signals: dict[str, Floats] = field(default_factory=dict)
    """Other measures on the same calendar, with NaN where they were not reported."""

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def between(self, first: int, stop: int) -> Self:
        columns = {name: values[first:stop] for name, values in self.columns.items()}
        signals = {name: values[first:stop] for name, values in self.signals.items()}
        calendar = self.calendar.from_index(first)
        return replace(self, calendar=calendar, columns=columns, signals=signals)


@dataclass(frozen=True)
class Track:
    """One measure through its repair, in the user's unit."""

    reported: Floats
    used: Floats
    """The repaired values, which have no gaps and are never negative."""
    weekday_adjusted: Floats
    """`used` with the weekday pattern taken out."""
    imputed: Flags
    """True where `used` is our estimate rather than a report."""
    weekday_factors: Floats
    """These put the weekday pattern back. Element 0 is for the day after the last."""
    scale: float
    """This is 1 for counts. Rates are multiplied by it wherever a method thinks in cases."""
    is_counts: bool

    @property
    def counts(self) -> Floats:
        return self.weekday_adjusted if self.scale == 1 else self.weekday_adjusted * self.scale

    @property
    def has_weekday_pattern(self) -> bool:
        factors: list[float] = self.weekday_factors.tolist()
        return max(factors) > _NOTABLE_PATTERN * min(factors)


@dataclass(frozen=True)
class Nowcast:
    """The target's last steps, whose figures may still change, in the user's unit."""

    reported: Floats
    """The figures as they stand, up to the series' last step."""
    draws: Floats
    """256 equally likely draws of their final values, as [draw, open step]."""


@dataclass(frozen=True)
class DoubtfulTail:
    """The target's last reports, where they may be real or may be a fault."""

    kind: DoubtKind
    sent: Floats
    """The values as they were sent. The track holds an estimate if they look clearly wrong."""


@dataclass(frozen=True)
class Series:
    """What every model starts from. All of its arrays share the calendar, and one length."""

    location: str | None
    calendar: Calendar
    target: Target
    tracks: dict[Target, Track]
    totals: Floats | None
    """Cumulative cases, with large corrections shared out over the earlier dates."""
    starts_mid_epidemic: bool
    repaired: bool
    notices: list[Notice]
    nowcast: Nowcast | None = None
    """If there is one, the target's track holds its medians in the open steps."""
    provisional_steps: int = 0
    """The number of last steps that confirm no trend: a doubtful tail, or a handful of cases."""
    filled_steps: int = 0
    """The number of last steps whose values are estimates that rest on no report."""
    doubtful_tail: DoubtfulTail | None = None
    earlier_reports: Floats = field(default_factory=lambda: np.empty(0))
    """The target's zeros and gaps before its first case, which the series leaves out."""
    unreported_steps: int = 0
    """The number of steps from the last report to the end of the period that was asked for."""
    group: str | None = None
    signals: dict[str, Floats] = field(default_factory=dict)
    """Other measures as they were sent, with NaN where they were not reported."""
    signal_courses: SignalCourses | None = None
    """The signals that the engine can read, cleaned."""

    def __len__(self) -> int:
        return len(self.track.used)

    @property
    def track(self) -> Track:
        return self.tracks[self.target]

    @cached_property
    def last_date(self) -> date:
        return self.calendar.date_at(len(self) - 1)

    def index_of(self, day: date, field: str) -> int:
        """Return the index of a date that an option names, which must be within the series."""
        if not self.calendar.start <= day <= self.last_date:
            span = f"from {self.calendar.start} to {self.last_date}"
            message = f"{day} is outside the series, which runs {span}. Send a date within it."
            raise refusal("date_outside_series", field, message)
        return self.calendar.index_of(day)
