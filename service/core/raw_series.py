"""One series as a file gives it: typed arrays on a calendar, before any repair."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from .arrays import Floats, Integers
from .calendar import Calendar
from .notices import Notice
from .series import MEASURES
from .withheld import bound_names, range_text

_MAY_BE_WITHHELD = ("active", "new_cases")


@dataclass(frozen=True)
class Revisions:
    """A row for each date and date of report. Days are `date.toordinal()` numbers."""

    days: Integers
    known_on: Integers
    """It is 0 where a row has no date of report."""
    columns: dict[str, Floats]
    are_additions: bool
    """It is true for `reported_on`, and false for `published_on`."""

    def as_json(self) -> dict[str, Any]:
        days = np.union1d(self.days, self.known_on).tolist()
        text = {day: date.fromordinal(day).isoformat() for day in days if day}
        kind = "reported_on" if self.are_additions else "published_on"
        return {
            "dates": [text[day] for day in self.days.tolist()],
            kind: list(map(text.get, self.known_on.tolist())),
            **{measure: _as_list(values) for measure, values in self.columns.items()},
        }


@dataclass(frozen=True)
class RawSeries:
    """All of `columns` and `signals` share the calendar, and NaN means "not reported"."""

    location: str | None
    calendar: Calendar
    columns: dict[str, Floats]
    """The measures, and under their `bound_names` the ranges of any withheld values."""
    group: str | None = None
    label: str | None = None
    capacity: float | None = None
    population: float | None = None
    signals: dict[str, Floats] = field(default_factory=dict)
    revisions: Revisions | None = None
    """With these, `columns` holds only the newest figures."""
    notices: list[Notice] = field(default_factory=list)
    """The file's warnings about this series alone."""

    @property
    def measures(self) -> dict[str, Floats]:
        return {name: self.columns[name] for name in MEASURES if name in self.columns}

    def as_json(self) -> dict[str, Any]:
        """Return the series as an import gives it, which is also a form that a request takes."""
        series: dict[str, Any] = {
            "location": self.location,
            "start": self.calendar.start.isoformat(),
            "step": self.calendar.step,
        }
        for measure, values in self.measures.items():
            series[measure] = _as_list(values)
            if measure in _MAY_BE_WITHHELD and (ranges := self._ranges(measure)):
                series[f"withheld_{measure}"] = ranges
        optional = {
            "group": self.group,
            "label": self.label,
            "signals": {name: _as_list(values) for name, values in self.signals.items()},
            "reports": self.revisions and self.revisions.as_json(),
            "capacity": self.capacity,
            "population": self.population,
        }
        return series | {name: value for name, value in optional.items() if value}

    def _ranges(self, measure: str) -> list[str | None]:
        """Return the range of each withheld value, or an empty list if none is withheld."""
        least, most = (self.columns.get(name) for name in bound_names(measure))
        if least is None or most is None or np.isnan(least).all():
            return []
        bounds = zip(least.tolist(), most.tolist(), np.isnan(least).tolist(), strict=True)
        return [None if is_shown else range_text(low, high) for low, high, is_shown in bounds]


def _as_list(values: Floats) -> list[float | None]:
    """Return the values with whole numbers as integers, as the file had them."""
    missing = np.isnan(values)
    filled = np.where(missing, 0, values)
    is_whole = (filled == np.rint(filled)).all() and np.abs(filled).max(initial=0) < 2**53
    numbers: list[float | None] = (filled.astype(np.int64) if is_whole else filled).tolist()
    for index in np.flatnonzero(missing).tolist():
        numbers[index] = None
    return numbers
