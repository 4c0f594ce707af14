"""Phrase one forecast's subject, dates and amounts, as they stand in a sentence."""

import re
from datetime import date
from functools import lru_cache

from ...core.text import printable
from ...schemas.estimates import DateEstimate, Estimate
from ...schemas.forecast import Forecast
from ..words import (
    amount,
    capitalised,
    label_of,
    per_step,
    reported_amount,
    spoken_date,
    spoken_month,
    spoken_step,
)

# The verb agrees with the last word before one of these: "patients in hospital", "rate of visits".
_AFTER_THE_HEAD = re.compile(r" (?:in|of|on|at|to|for|from|with|per|by|among|due|aged)\b|[(,]")
_PLURAL = re.compile(r"\b(?:\w+[^\Wsui]s|people|children|women|men)\b")
_SIGNAL_WORDS = {
    "ili": "influenza-like illness",
    "ed_visits": "emergency visits",
    "icu_admissions": "admissions to intensive care",
    "beds": "patients in hospital",
    "icu": "patients in intensive care",
    "wastewater": "the level in wastewater",
}
_NOTABLE_CHANGE = 1.1


class Phrases:
    def __init__(self, forecast: Forecast) -> None:
        self.forecast = forecast
        self.codes = {warning["code"] for warning in forecast["warnings"]}
        self.label = label_of(forecast)
        self.subject = capitalised(self.label)
        self.is_plural = _is_plural(self.label)
        self.have = "have" if self.is_plural else "has"
        self.is_monthly = forecast["step"] == "month"
        self.is_count = forecast["target"] == "new_cases" and not forecast["is_rate"]
        self.is_silent = "stopped_reporting" in self.codes

    @property
    def opening(self) -> str:
        """The subject with its verb. What a silent place last reported is told in the past."""
        if self.is_silent:
            were = "were" if self.is_plural else "was"
            return f"As last reported {self.on(self.forecast['as_of'])}, {self.label} {were}"
        return f"{self.subject} {'are' if self.is_plural else 'is'}"

    @property
    def is_between_waves(self) -> bool:
        """Whether `peak` is that of a wave which has not yet begun."""
        peak, inflexion = self.forecast["peak"], self.forecast["inflexion"]
        return peak["status"] == "speculative" and not inflexion["candidates"]

    def expected_direction(self) -> int:
        """Return 1 if the forecast's last week is notably above today, -1 if below, and else 0."""
        rows = self.forecast["forecast"][-7 if self.forecast["step"] == "day" else -1 :]
        later = sum(row["median"] for row in rows) / len(rows)
        now = self.forecast["latest"]["value"]
        return (later > _NOTABLE_CHANGE * now) - (now > _NOTABLE_CHANGE * later)

    def name(self, location: str | None) -> str:
        return printable(location or "One place")

    def signal_has(self, name: str) -> str:
        words = _SIGNAL_WORDS.get(name) or printable(name).replace("_", " ")
        return f"{words} {'have' if _is_plural(words) else 'has'}"

    def date(self, iso: str) -> str:
        return spoken_step(iso, self.forecast["step"], today=self.forecast["as_of"])

    def on(self, iso: str) -> str:
        opening = {"day": "on", "week": "in the week of", "month": "in"}[self.forecast["step"]]
        return f"{opening} {self.date(iso)}"

    def around(self, iso: str) -> str:
        return f"around {self.date(iso)}"

    def roughly(self, iso: str) -> str:
        """Return words such as "in late March", where a day would claim too much."""
        if self.is_monthly:
            return f"in {spoken_month(iso)}"
        third = ("early ", "mid-", "late ")[min((date.fromisoformat(iso).day - 1) // 10, 2)]
        return f"in {third}{spoken_date(iso, today=self.forecast['as_of']).partition(' ')[2]}"

    def by_the_horizon(self) -> str:
        last = self.date(self.forecast["forecast"][-1]["date"])
        return f"by the end of {last}" if self.is_monthly else f"by {last}"

    def dates(self, when: DateEstimate) -> str:
        """Return the 80% range of a date."""
        first, last = self.date(when["lower_80"]), self.date(when["upper_80"])
        if first == last:
            return first
        # What the two share is said once: "3 to 20 May", "March to May 2025".
        own, _, shared = first.partition(" ")
        return f"{own if shared == last.partition(' ')[2] else first} to {last}"

    def amount(self, value: float) -> str:
        return amount(value, self.forecast)

    def reported(self, value: float) -> str:
        return reported_amount(value, self.forecast)

    def level(self, value: float, *, is_estimated: bool) -> str:
        about = "an estimated " if is_estimated else ""
        return f"{about}{self.reported(value)}{per_step(self.forecast)}"

    def amounts(self, lower: float, upper: float) -> str:
        low, high = self.amount(lower), self.amount(upper)
        if low == high:
            low, high = (amount(bound, self.forecast, 3) for bound in (lower, upper))
        return low if low == high else f"{low} to {high}"

    def height(self, height: Estimate) -> str:
        return f"about {self.amount(height['median'])}{per_step(self.forecast)}"


@lru_cache(maxsize=64)
def _is_plural(label: str) -> bool:
    """Guess from the spelling. "Beds occupied" is plural, and "measles incidence" is not."""
    words = _AFTER_THE_HEAD.split(label.lower())[0].split()
    while len(words) > 1 and words[-1].endswith(("ed", "ill", "positive")):
        words.pop()
    return bool(words and _PLURAL.fullmatch(words[-1].rpartition("-")[2]))
