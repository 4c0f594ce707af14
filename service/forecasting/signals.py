"""Say which signals a forecast used, how each has moved, and what it did to the forecast."""

import math
from collections.abc import Mapping

import numpy as np

from ..core.arrays import Floats, Floats32
from ..core.calendar import Calendar
from ..schemas.signals import SignalUse, SignalValue
from .task import ForecastTask


def signals_of(task: ForecastTask, shifts: Mapping[str, float]) -> list[SignalUse]:
    """`shifts` has what each signal that was used added to the logarithm of the paths."""
    series, courses = task.series, task.series.signal_courses
    changes = dict(zip(courses.names, courses.changes, strict=True)) if courses else {}
    periods = 1 if series.calendar.step == "month" else 2
    is_brief = task.options.detail == "brief"
    return [
        {
            "name": name,
            "used": name in shifts,
            "change": _latest_change(changes[name], periods) if name in changes else None,
            "effect": round(math.expm1(shifts[name]), 3) if name in shifts else None,
            "observed": [] if is_brief else _observed(values, series.calendar),
        }
        for name, values in series.signals.items()
    ]


def _latest_change(changes: Floats32, periods: int) -> float:
    """The last period may be unreported or in doubt, and then the change ends before it."""
    return round(math.expm1(changes[~np.isnan(changes)][-periods:].sum()), 3)


def _observed(values: Floats, calendar: Calendar) -> list[SignalValue]:
    pairs = zip(calendar.iso_dates(0, len(values)), values.tolist(), strict=True)
    return [{"date": day, "value": None if math.isnan(value) else value} for day, value in pairs]
