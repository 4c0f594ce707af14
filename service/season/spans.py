"""The spans of a season that the user has fixed by its weeks, such as 40 to 20."""

from datetime import date, timedelta

from ..core.calendar import Calendar
from ..dates.labels import WeekSystem
from ..waves.season import MOST_YEARS

_LAST_YEAR = date.max.year - 2


def fixed_spans(
    calendar: Calendar, today: int, weeks: tuple[int, int], system: WeekSystem | None
) -> list[range]:
    """Return the indexes of the earlier seasons, oldest first, and last those of this season.

    Between two seasons, this season is the coming one.
    """
    first, last = weeks
    year = min(calendar.date_at(today).year, _LAST_YEAR - 1)
    spans = [
        range(
            _first_step(calendar, _week_start(each, first, system)),
            _first_step(calendar, _week_start(each + (last < first), last + 1, system)),
        )
        for each in range(max(year - MOST_YEARS - 1, 2), year + 2)
    ]
    over = sum(span.stop <= today for span in spans[:-1])
    return spans[max(over - MOST_YEARS, 0) : over + 1]


def _week_start(year: int, week: int, system: WeekSystem | None) -> date:
    """A week beyond the end of the year is week 1 of the next."""
    firsts = []
    for each in (year, year + 1):
        fourth = date(each, 1, 4)  # In both systems, week 1 is the one that holds this day.
        firsts.append(fourth - timedelta(days=(fourth.weekday() + (system == "mmwr")) % 7))
    return min(firsts[0] + timedelta(weeks=week - 1), firsts[1])


def _first_step(calendar: Calendar, day: date) -> int:
    """Return the first step dated on or after that day, or the month that begins nearest to it."""
    if calendar.step == "month":
        return calendar.index_of(day + timedelta(days=15))
    return calendar.index_of(day - timedelta(days=1)) + 1
