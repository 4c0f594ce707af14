"""One forecast's subject, dates and amounts, as they stand in a sentence."""

import re
from datetime import date
from functools import lru_cache

from ...schemas.estimates import DateEstimate, Estimate
from ...schemas.forecast import Forecast
from ..words import amount, capitalised, label_of, per_step, spoken_date, spoken_month, spoken_step

# The verb agrees with the last word before one of these: "patients in hospital", "rate of visits".
_AFTER_THE_HEAD = re.compile(r" (?:in|of|on|at|to|for|from|with|per|by|among|due|aged)\b|[(,]")
_PLURAL = re.compile(r"\b(?:\w+[^\Wsui]s|people|children|women|men)\b")


class Voice:
    def __init__(self, forecast: Forecast) -> None:
        self.forecast = forecast
        self.codes = {warning["code"] for warning in forecast["warnings"]}
        self.label = label_of(forecast)
        self.subject = capitalised(self.label)
        self.is_plural = _is_plural(self.label)
        self.are, self.have = ("are", "have") if self.is_plural else ("is", "has")
        self.is_monthly = forecast["step"] == "month"

    def date(self, iso: str) -> str:
        return spoken_step(iso, self.forecast["step"], today=self.forecast["as_of"])

    def on(self, iso: str) -> str:
        opening = {"day": "on", "week": "in the week of", "month": "in"}[self.forecast["step"]]
        return f"{opening} {self.date(iso)}"

    def around(self, iso: str) -> str:
        return f"around {self.date(iso)}"

    def roughly(self, iso: str) -> str:
        """Such as "in late March", where a day would claim too much."""
        if self.is_monthly:
            return f"in {spoken_month(iso)}"
        third = ("early ", "mid-", "late ")[min((date.fromisoformat(iso).day - 1) // 10, 2)]
        return f"in {third}{spoken_date(iso, today=self.forecast['as_of']).partition(' ')[2]}"

    def by_the_horizon(self) -> str:
        last = self.date(self.forecast["forecast"][-1]["date"])
        return f"by the end of {last}" if self.is_monthly else f"by {last}"

    def dates(self, when: DateEstimate) -> str:
        """The 80% range."""
        first, last = self.date(when["lower_80"]), self.date(when["upper_80"])
        if first == last:
            return first
        # What the two share is said once: "3 to 20 May", "March to May 2025".
        own, _, shared = first.partition(" ")
        return f"{own if shared == last.partition(' ')[2] else first} to {last}"

    def amount(self, value: float) -> str:
        return amount(value, self.forecast)

    def amounts(self, lower: float, upper: float) -> str:
        low, high = self.amount(lower), self.amount(upper)
        if low == high:
            low, high = (amount(bound, self.forecast, 3) for bound in (lower, upper))
        return low if low == high else f"{low} to {high}"

    def height(self, height: Estimate) -> str:
        return f"about {self.amount(height['median'])}{per_step(self.forecast)}"


@lru_cache(maxsize=64)
def _is_plural(label: str) -> bool:
    """A guess from English spelling. "Beds occupied" is plural, "measles incidence" is not."""
    words = _AFTER_THE_HEAD.split(label.lower())[0].split()
    while len(words) > 1 and words[-1].endswith(("ed", "ill", "positive")):
        words.pop()
    return bool(words and _PLURAL.fullmatch(words[-1].rpartition("-")[2]))
