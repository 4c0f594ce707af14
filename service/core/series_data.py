"""One series as typed arrays: the form in which JSON and files both reach the intake."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

import numpy as np

from .arrays import Floats, Integers
from .calendar import Calendar, Step
from .notices import Notice
from .series import MEASURES
from .withheld import bound_names, range_text

ReportKind = Literal["reported_on", "published_on"]
_FACTS = ("location", "group", "label", "population", "capacity", "is_total")


@dataclass(frozen=True)
class ReportDays:
    kind: ReportKind
    days: Integers
    """The day on which each row became known, or 0 if that is not given."""


@dataclass(frozen=True, kw_only=True)
class SeriesData:
    """Its dates and numbers have been read, but it is not yet cut at `as_of` or repaired."""

    dates: Calendar | Integers
    """The calendar that the values follow, or else each row's day, as `date.toordinal` gives it."""
    columns: dict[str, Floats]
    """The measures, with NaN where not reported, and the `bound_names` of withheld values."""
    step: Step | None = None
    """The step of dated rows, if it is known."""
    report_days: ReportDays | None = None
    signals: dict[str, Floats] = field(default_factory=dict)
    location: str | None = None
    group: str | None = None
    label: str | None = None
    population: float | None = None
    capacity: float | None = None
    is_total: bool | None = None
    notices: list[Notice] = field(default_factory=list)

    def measures(self) -> dict[str, Floats]:
        return {name: self.columns[name] for name in MEASURES if name in self.columns}

    def as_json(self) -> dict[str, Any]:
        """Return the series as a request would hold it, without its warnings."""
        written = {name: value for name in _FACTS if (value := getattr(self, name)) is not None}
        if isinstance(self.dates, Calendar):
            written |= {"start": self.dates.start.isoformat(), "step": self.dates.step}
        else:
            written |= {"dates": _iso_dates(self.dates), "step": self.step}
        if self.report_days:
            written[self.report_days.kind] = _iso_dates(self.report_days.days)
        for name, values in self.measures().items():
            written[name] = as_list(values)
            if name in ("active", "new_cases") and (ranges := self._withheld_ranges(name)):
                written[f"withheld_{name}"] = ranges
        if self.signals:
            written["signals"] = {name: as_list(values) for name, values in self.signals.items()}
        return written

    def _withheld_ranges(self, measure: str) -> list[str | None]:
        least, most = (self.columns.get(name) for name in bound_names(measure))
        if least is None or most is None or np.isnan(least).all():
            return []
        bounds = zip(least.tolist(), most.tolist(), np.isnan(least).tolist(), strict=True)
        return [None if is_shown else range_text(low, high) for low, high, is_shown in bounds]


def as_list(values: Floats) -> list[float | None]:
    """Return the values for JSON: null for NaN, and integers if all of them are whole."""
    missing = np.isnan(values)
    filled = np.where(missing, 0, values)
    is_whole = (filled == np.rint(filled)).all() and np.abs(filled).max(initial=0) < 2**53
    numbers: list[float | None] = (filled.astype(np.int64) if is_whole else filled).tolist()
    for index in np.flatnonzero(missing).tolist():
        numbers[index] = None
    return numbers


def _iso_dates(days: Integers) -> list[str | None]:
    text = {day: date.fromordinal(day).isoformat() for day in np.unique(days).tolist() if day > 0}
    return list(map(text.get, days.tolist()))
