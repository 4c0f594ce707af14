"""Dates, numbers and measures as people say them."""

from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from typing import Any

from ..core.calendar import Step
from ..core.text import printable
from ..schemas.forecast import FailedLocation, Forecast
from ..schemas.models import CONDITIONS

_MONTHS = "January February March April May June July August September October November December"
MONTHS = tuple(_MONTHS.split())  # The names that strftime gives follow the machine's locale.
_NEAR_DAYS = 120  # Within four months, a listener takes the nearest such date, as is meant.
_HALF_UP = 1 + 1e-15  # People round 265 to 270, and Python rounds it to 260.


def days_between(first: str, last: str) -> int:
    return (date.fromisoformat(last) - date.fromisoformat(first)).days


def is_near(iso: str, today: str) -> bool:
    return abs(days_between(today, iso)) <= _NEAR_DAYS


@lru_cache(maxsize=4096)  # The places of a batch share their dates.
def spoken_date(iso: str, *, today: str | None = None) -> str:
    """Return a date such as "27 April 2003". The year is left out near `today`."""
    day = date.fromisoformat(iso)
    year = "" if today and is_near(iso, today) else f" {day.year}"
    return f"{day.day} {MONTHS[day.month - 1]}{year}"


@lru_cache(maxsize=4096)
def short_date(iso: str, *, year: bool = False) -> str:
    """Return a date such as "27 Apr", for a label."""
    day = date.fromisoformat(iso)
    return f"{day.day} {MONTHS[day.month - 1][:3]}" + (f" {day.year}" if year else "")


def spoken_month(iso: str) -> str:
    day = date.fromisoformat(iso)
    return f"{MONTHS[day.month - 1]} {day.year}"


def spoken_step(iso: str, step: Step, *, today: str | None = None) -> str:
    """Return the spoken date of a day or a week, or a month such as "April 2003"."""
    return spoken_month(iso) if step == "month" else spoken_date(iso, today=today)


def short_step(iso: str, step: Step, *, year: bool = False) -> str:
    """Return the short date of a day or a week, or a month such as "Apr 2003"."""
    return (
        short_date(iso, year=True).partition(" ")[2]
        if step == "month"
        else short_date(iso, year=year)
    )


def near_date(iso: str, forecast: Forecast) -> str:
    """Return a date for a label or a table. It has its year only if it is far from `as_of`."""
    return short_step(iso, forecast["step"], year=not is_near(iso, forecast["as_of"]))


def round_number(value: float, digits: int = 2) -> str:
    """Return a number such as "2,000", with no more digits than a forecast can support."""
    rounded = float(f"{value * _HALF_UP:.{digits}g}")
    return f"{rounded:,.0f}" if rounded >= 10 ** (digits - 1) else f"{rounded:g}"


def exact_number(value: float) -> str:
    """Write a figure that the user gave, such as a capacity, without rounding it."""
    return f"{value:,.0f}" if value == round(value) else f"{value:,.10g}"


def percent(probability: float) -> str:
    """Write a probability. It is never 0% or 100%, which a few hundred paths cannot show."""
    if probability < 0.01:
        return "under 1%"
    return "over 99%" if probability > 0.99 else f"{probability:.0%}"


def chance(probability: float) -> str:
    """Return words such as "an 80% chance"."""
    said = percent(probability)
    if not said[0].isdigit():
        return f"a chance of {said}"
    return f"{'an' if said.startswith(('8', '11', '18')) else 'a'} {said} chance"


def capitalised(words: str) -> str:
    """Raise only the first letter, and not that of a word such as "mRNA"."""
    return words if words[1:2].isupper() else words[:1].upper() + words[1:]


def spaced(code: str) -> str:
    return code.replace("_", " ")


def signed_percent(change: float) -> str:
    return f"{change:+z,.0%}".replace("-", "−")


def name_of(result: Mapping[str, Any]) -> str:
    """Return the place and its group, such as "Cork, influenza"."""
    return printable(", ".join(filter(None, _names(result))) or "(unnamed)")


def title_of(result: Forecast | FailedLocation) -> str:
    """Return a heading such as "Cork, influenza: admissions a week"."""
    if "error" in result:
        return name_of(result)
    names = [name for name in _names(result) if name and name != result["label"]]
    measure = measure_of(result)
    return f"{printable(', '.join(names))}: {measure}" if names else capitalised(measure)


def _names(result: Mapping[str, Any]) -> tuple[str | None, str | None]:
    return result["location"], result.get("group")


def condition_of(model: str) -> str | None:
    """Return a paper's model by its "if", such as "If strong control holds (EBT)"."""
    return f"{CONDITIONS[model]} ({model.upper()})" if model in CONDITIONS else None


def label_of(forecast: Forecast) -> str:
    return printable(forecast["label"]).strip() or "values"


def amount(value: float, forecast: Forecast, digits: int = 2) -> str:
    """Round a forecast value, once. Counts are whole, since nobody speaks of 3.4 patients."""
    if 1 <= value < 10**digits and not forecast["is_rate"]:
        return f"{value * _HALF_UP:,.0f}"
    return round_number(value, digits)


def reported_amount(value: float, forecast: Forecast) -> str:
    """Write a reported count in full, so that readers know it for their own."""
    if forecast["is_rate"]:
        return round_number(value, 3)
    return round_number(value) if value < 10 else f"{value * _HALF_UP:,.0f}"


def per_step(forecast: Forecast) -> str:
    """Return words such as " a week". A level or a rate has none."""
    return "" if forecast["target"] == "active" or forecast["is_rate"] else f" a {forecast['step']}"


def measure_of(forecast: Forecast) -> str:
    """Return words such as "deaths a week" or "patients in hospital"."""
    return label_of(forecast) + per_step(forecast)
