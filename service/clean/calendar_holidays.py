"""The days on which fewer cases are seen and reported, because of a holiday."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

from dateutil.easter import easter

_CATCH_UP = timedelta(days=3)  # A holiday shows in the reports for some days after it.
_CATEGORIES = ("public", "optional")  # Carnival is an optional holiday in Brazil.


@dataclass(frozen=True)
class Holiday:
    name: str
    first: date
    last: date


@lru_cache(maxsize=1024)
def holidays_in(year: int, country: str | None) -> tuple[Holiday, ...]:
    """Return the spells of low reporting. Without a country, they are Christmas and Easter."""
    if country is not None:
        return _public_holidays(year, country)
    sunday = easter(year)
    return (
        Holiday("Christmas and New Year", date(year - 1, 12, 23), date(year, 1, 7)),
        Holiday("Easter", sunday - timedelta(days=3), sunday + timedelta(days=4)),
        Holiday("Christmas and New Year", date(year, 12, 23), date(year + 1, 1, 7)),
    )


def is_known_country(code: str) -> bool:
    import holidays  # It takes longer to import than many forecasts do, so only when it is needed.

    return code in holidays.list_supported_countries()


def _public_holidays(year: int, country: str) -> tuple[Holiday, ...]:
    """Holidays less than a week apart are one spell, which takes the name of the first."""
    import holidays

    supported = holidays.country_holidays(country).supported_categories
    days = holidays.country_holidays(
        country,
        years=(year - 1, year),
        language="en_US",
        categories=[name for name in _CATEGORIES if name in supported],
    )
    spells: list[Holiday] = []
    for day, name in sorted(days.items()):
        if spells and day - spells[-1].last <= _CATCH_UP + timedelta(days=1):
            spells[-1] = Holiday(spells[-1].name, spells[-1].first, day + _CATCH_UP)
        else:
            spells.append(Holiday(name, day, day + _CATCH_UP))
    return tuple(spells)
