"""Dates, numbers and measures as people say them."""

from datetime import date
from functools import lru_cache

from ..core.calendar import Step
from ..core.text import printable
from ..schemas.forecast import FailedLocation, Forecast

_MONTHS = "January February March April May June July August September October November December"
MONTHS = tuple(_MONTHS.split())  # not strftime's, which follow the machine's locale
_NEAR_DAYS = 120  # within four months, a listener takes the nearest such date, as is meant


def days_between(first: str, last: str) -> int:
    return (date.fromisoformat(last) - date.fromisoformat(first)).days


def is_near(iso: str, today: str) -> bool:
    return abs(days_between(today, iso)) <= _NEAR_DAYS


@lru_cache(maxsize=4096)  # the places of a batch share their dates
def spoken_date(iso: str, *, today: str | None = None) -> str:
    """Such as "27 April 2003". The year is left out near `today`."""
    day = date.fromisoformat(iso)
    year = "" if today and is_near(iso, today) else f" {day.year}"
    return f"{day.day} {MONTHS[day.month - 1]}{year}"


def short_date(iso: str, *, year: bool = False) -> str:
    """Such as "27 Apr", for a label."""
    day = date.fromisoformat(iso)
    return f"{day.day} {MONTHS[day.month - 1][:3]}" + (f" {day.year}" if year else "")


def spoken_month(iso: str) -> str:
    day = date.fromisoformat(iso)
    return f"{MONTHS[day.month - 1]} {day.year}"


def spoken_step(iso: str, step: Step, *, today: str | None = None) -> str:
    """As `spoken_date`, but a month is "April 2003"."""
    return spoken_month(iso) if step == "month" else spoken_date(iso, today=today)


def short_step(iso: str, step: Step, *, year: bool = False) -> str:
    """As `short_date`, but a month is "Apr 2003"."""
    return (
        short_date(iso, year=True).partition(" ")[2]
        if step == "month"
        else short_date(iso, year=year)
    )


def round_number(value: float, digits: int = 2) -> str:
    """Such as "2,000": no more digits than a forecast can stand behind."""
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if rounded >= 10 ** (digits - 1) else f"{rounded:g}"


def exact_number(value: float) -> str:
    """For a figure that the user gave, such as a capacity."""
    return f"{value:,.0f}" if value == round(value) else f"{value:,.10g}"


def percent(probability: float) -> str:
    """Never 0% or 100%, which a few hundred paths cannot show."""
    if probability < 0.01:
        return "under 1%"
    return "over 99%" if probability > 0.99 else f"{probability:.0%}"


def chance(probability: float) -> str:
    """Such as "an 80% chance"."""
    said = percent(probability)
    if not said[0].isdigit():
        return f"a chance of {said}"
    return f"{'an' if said.startswith(('8', '11', '18')) else 'a'} {said} chance"


def capitalised(words: str) -> str:
    """Leaves the rest alone, and a first word such as "mRNA"."""
    return words if words[1:2].isupper() else words[:1].upper() + words[1:]


def name_of(result: Forecast | FailedLocation) -> str:
    return printable(result["location"] or "(unnamed)")


def label_of(forecast: Forecast) -> str:
    return printable(forecast["label"]).strip() or "values"


def is_rate(forecast: Forecast) -> bool:
    return any(warning["code"] == "not_counts" for warning in forecast["warnings"])


def amount(value: float, forecast: Forecast, digits: int = 2) -> str:
    """One of the forecast's values. Nobody speaks of 3.4 patients."""
    return round_number(value if value < 1 or is_rate(forecast) else round(value), digits)


def per_step(forecast: Forecast) -> str:
    """Such as " a week". A level or a rate does not grow with the length of the step."""
    return "" if forecast["target"] == "active" or is_rate(forecast) else f" a {forecast['step']}"


def measure_of(forecast: Forecast) -> str:
    """Such as "deaths a week" or "patients in hospital"."""
    return label_of(forecast) + per_step(forecast)
