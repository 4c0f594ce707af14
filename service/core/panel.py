"""Places side by side on one calendar."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Self

import numpy as np

from .arrays import Floats, Integers
from .calendar import Calendar
from .series import Series


@dataclass(frozen=True)
class Panel:
    """The series share one step. The calendar's index 0 is the newest report of any of them."""

    calendar: Calendar
    ends: Integers
    """The index of each place's last report: 0, or less for a place that lags."""

    @classmethod
    def of(cls, places: Sequence[Series]) -> Self:
        lasts = [series.last_date for series in places]
        calendar = Calendar(max(lasts), places[0].calendar.step)
        # A week that is dated a few days earlier is still the same week.
        leeway = timedelta(days=3 if calendar.step == "week" else 0)
        return cls(calendar, np.array([calendar.index_of(last + leeway) for last in lasts]))

    def aligned(self, rows: Sequence[Floats], width: int) -> Floats:
        """Return [place, step] up to index 0. Each row must end on its place's last report."""
        values = np.full((len(rows), width), np.nan)
        for into, row, stop in zip(values, rows, (self.ends + width).tolist(), strict=True):
            if stop > 0:
                into[max(stop - len(row), 0) : stop] = row[-stop:]
        return values
