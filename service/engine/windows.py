"""How far back each network looks, and how far ahead it reaches."""

from dataclasses import dataclass

from ..core.calendar import Step

DRAWS = 256  # every statement about the future is counted from this many paths


@dataclass(frozen=True)
class Window:
    """Seasons are read in periods: weeks for days and weeks, and months for months."""

    reach: int
    """Steps drawn ahead."""
    recent: int
    """Steps read one by one."""
    latest: int
    """Steps that stand for the present level of a count."""
    period: int
    """Steps in a period."""
    year: float
    """Periods in a year."""
    years: int
    """Earlier years read."""

    @property
    def periods(self) -> int:
        """Each earlier year comes with the year that led up to it."""
        return round(self.year * self.years) + round(self.year)

    @property
    def window(self) -> int:
        """Steps of history read."""
        return self.periods * self.period

    @property
    def periods_ahead(self) -> int:
        return self.reach // self.period


_WEEKS_IN_A_YEAR = 365.25 / 7
WINDOWS: dict[Step, Window] = {
    "day": Window(reach=91, recent=42, latest=7, period=7, year=_WEEKS_IN_A_YEAR, years=3),
    "week": Window(reach=26, recent=32, latest=2, period=1, year=_WEEKS_IN_A_YEAR, years=8),
    "month": Window(reach=12, recent=24, latest=1, period=1, year=12, years=10),
}
