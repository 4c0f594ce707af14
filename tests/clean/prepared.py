"""A series prepared straight from its values, and its warnings by index."""

from datetime import date

from service.clean.prepare import Handling, prepare
from service.core.calendar import Calendar
from service.core.numbers import read_measures
from service.core.series import Reports

START = date(2021, 5, 3)  # a Monday, far from any holiday


def prepared(values, measure="new_cases", step="day", start=START, **handling):
    calendar = Calendar(start.replace(day=1) if step == "month" else start, step)
    columns = read_measures({measure: [v if isinstance(v, str) else float(v) for v in values]})
    return prepare(Reports(None, calendar, columns, []), Handling(**handling))


def warned(series):
    found = {}
    for warning in series.notices:
        days = map(date.fromisoformat, warning["dates"])
        found.setdefault(warning["code"], []).extend(map(series.calendar.index_of, days))
    return found
