"""Turn the indexes of days, weeks and months into dates, and back."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal, Self

import numpy as np

from .arrays import Integers

Step = Literal["day", "week", "month"]
YEAR_DAYS = 365.25
STEP_DAYS: dict[Step, float] = {"day": 1, "week": 7, "month": YEAR_DAYS / 12}
_EPOCH = date(1970, 1, 1).toordinal()  # This is numpy's day 0.


@lru_cache(maxsize=256)
def steps_in(days: float, step: Step) -> int:
    """Return the nearest whole number of steps, and at least one."""
    return max(round(days / STEP_DAYS[step]), 1)


@lru_cache(maxsize=8192)
def _iso_date(ordinal: int) -> str:
    return date.fromordinal(ordinal).isoformat()


@dataclass(frozen=True)
class Calendar:
    """Index 0 is `start`. A month is dated by its first day."""

    start: date
    step: Step

    @property
    def step_days(self) -> float:
        """The mean length of a step. It is for rates and times in a formula, never for dates."""
        return STEP_DAYS[self.step]

    def steps_in(self, days: float) -> int:
        return steps_in(days, self.step)

    def date_at(self, index: float) -> date:
        """A fraction of a step gives a day between two steps' dates."""
        if self.step != "month":
            return date.fromordinal(self.start.toordinal() + round(index * STEP_DAYS[self.step]))
        whole, fraction = divmod(index, 1)
        years, month = divmod(self.start.month - 1 + int(whole), 12)
        first = date(self.start.year + years, month + 1, 1)
        return first + timedelta(days=int(fraction * self.step_days))

    def ordinals_at(self, indexes: Integers) -> Integers:
        """Return the days as `date.toordinal` numbers them."""
        if self.step != "month":
            return self.start.toordinal() + indexes * int(self.step_days)
        months = np.datetime64(self.start, "M") + indexes
        ordinals: Integers = months.astype("datetime64[D]").astype(np.int64) + _EPOCH
        return ordinals

    def dates_at(self, indexes: Integers) -> list[date]:
        return list(map(date.fromordinal, self.ordinals_at(indexes).tolist()))

    def iso_dates(self, first: int, count: int) -> list[str]:
        if self.step == "month":
            return self.iso_dates_at(np.arange(first, first + count))
        days = int(self.step_days)
        start = self.start.toordinal() + first * days
        return list(map(_iso_date, range(start, start + count * days, days)))

    def iso_dates_at(self, indexes: Integers) -> list[str]:
        return list(map(_iso_date, self.ordinals_at(indexes).tolist()))

    def iso_date(self, index: float) -> str:
        return self.date_at(index).isoformat()

    def index_of(self, day: date) -> int:
        """Return the index of the last step that is dated on or before `day`."""
        if self.step == "month":
            return (day.year - self.start.year) * 12 + day.month - self.start.month
        return (day - self.start).days // int(self.step_days)

    def indexes_of(self, ordinals: Integers) -> Integers:
        """Do as `index_of` does, for many days."""
        if self.step != "month":
            return (ordinals - self.start.toordinal()) // int(self.step_days)
        months = (ordinals - _EPOCH).astype("datetime64[D]").astype("datetime64[M]")
        indexes: Integers = (months - np.datetime64(self.start, "M")).astype(np.int64)
        return indexes

    def days_counted(self) -> "Calendar":
        """Return the daily calendar of these counts. A week also covers the six days before it."""
        return Calendar(self.start - timedelta(days=6 if self.step == "week" else 0), "day")

    def from_index(self, index: int) -> Self:
        return type(self)(self.date_at(index), self.step)
