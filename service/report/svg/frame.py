"""Which dates and values the plot shows, where they fall, and the ticks of its axes."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from itertools import accumulate
from typing import Any

from ...core.calendar import STEP_DAYS, Step
from ...schemas.alerts import ComparedStep
from ...schemas.forecast import Forecast
from ..markup import Point
from ..view import is_at_risk, shows_turns
from ..words import short_step

_HEADROOM = 1.08
_MOST_TIMES_THE_DATA = 4  # In a taller chart, the reports would be a flat line.
_OUTER_BAND_ROOM = 1.3
_MOST_HEIGHTS = 100  # This keeps a clipped line's slope, yet is within what viewers can draw.
_DAYS_BEYOND_HORIZON = 28  # The axis is stretched this far to reach a peak.
_DAYS_AFTER_PEAK = 5
_TICK_DAYS = (1, 7, 14)
_DATE_TICK_PIXELS = 75
_VALUE_TICK_PIXELS = 47
_FEWEST_VALUE_TICKS = 5  # Rounding the step may leave only two of them.
_FAR_ABOVE = 2  # A line this many times higher than the rest would only flatten the chart.


@dataclass(frozen=True)
class Frame:
    """A box in pixels, and the days (as ordinals) and values from 0 that it spans."""

    left: float
    right: float
    top: float
    bottom: float
    first_day: int
    last_day: int
    highest: float

    def x(self, day: int) -> float:
        share = (day - self.first_day) / (self.last_day - self.first_day)
        return self.left + share * (self.right - self.left)

    def y(self, value: float) -> float:
        return self.bottom - min(value / self.highest, _MOST_HEIGHTS) * (self.bottom - self.top)

    def points(self, across: Iterable[float], values: Iterable[float]) -> list[Point]:
        """Pair positions from `x` with the heights of these values, as `y` gives them."""
        bottom, scale = self.bottom, (self.bottom - self.top) / self.highest
        most = _MOST_HEIGHTS * self.highest
        return [
            (x, bottom - scale * (value if value < most else most))
            for x, value in zip(across, values, strict=True)
        ]

    def across(self, rows: Iterable[Mapping[str, Any]]) -> list[float]:
        """Return the position of each row's date."""
        left, first = self.left, self.first_day
        scale = (self.right - left) / (self.last_day - first)
        return [left + scale * (day_of(row["date"]) - first) for row in rows]

    def x_within(self, day: int) -> float:
        return self.x(min(max(day, self.first_day), self.last_day))

    def y_within(self, value: float) -> float:
        return self.y(min(max(value, 0), self.highest))

    def holds(self, day: int, value: float) -> bool:
        return self.first_day <= day <= self.last_day and 0 <= value <= self.highest


@lru_cache(maxsize=4096)
def day_of(iso: str) -> int:
    return date.fromisoformat(iso).toordinal()


def days_shown(forecast: Forecast) -> tuple[int, int]:
    first, last = day_of(forecast["observed"][0]["date"]), day_of(forecast["forecast"][-1]["date"])
    if when := forecast["peak"]["date"]:
        reaching_peak = day_of(when["median"]) + _DAYS_AFTER_PEAK
        if reaching_peak <= last + _DAYS_BEYOND_HORIZON:
            last = max(last, reaching_peak)
    return first - math.ceil(STEP_DAYS[forecast["step"]] / 2), last


def shows_peak(forecast: Forecast) -> bool:
    (first, last), when = days_shown(forecast), forecast["peak"]["date"]
    return when is not None and shows_turns(forecast) and first <= day_of(when["median"]) <= last


def highest_shown(forecast: Forecast) -> float:
    """The data and the inner bands decide: an upper 95% bound can be many times either."""
    rows, peak = forecast["forecast"], forecast["peak"]["value"] if shows_peak(forecast) else None
    data = max(row["used"] for row in forecast["observed"])
    wanted = max(peak["median"] if peak else 0, *(row["upper_50"] for row in rows))
    # Between seasons the reports are near zero, and the coming wave is the point of the chart.
    earlier = forecast["season"]["earlier"] if forecast["season"] else []
    known = max([data, *(season["peak_value"] for season in earlier)])
    inner = max(data, min(wanted, _MOST_TIMES_THE_DATA * known))
    outer = min(max(row["upper_95"] for row in rows), _OUTER_BAND_ROOM * inner)
    highest = max(inner, outer, min(_highest_comparison(forecast), _MOST_TIMES_THE_DATA * inner))
    capacity = forecast["capacity"]["value"] if forecast["capacity"] else 0
    if is_at_risk(forecast) or capacity <= _FAR_ABOVE * highest:
        highest = max(highest, capacity)
    return _HEADROOM * highest or 5


def _highest_comparison(forecast: Forecast) -> float:
    """Return the top of what the forecast is compared with, which is shown if there is room."""
    heights = [row["usual"]["upper"] for row in forecast["forecast"] if "usual" in row]
    heights += (row["upper_80"] for row in forecast["nowcast"] or ())
    heights += (row["observed"] or 0 for row in alert_steps(forecast))
    if "scenario" in forecast:
        heights += (row["median"] for row in forecast["scenario"]["forecast"])
    if doubt := forecast["doubtful_report"]:
        heights.append(doubt["reported"])
    if thresholds := forecast["season"] and forecast["season"]["thresholds"]:
        heights.append(thresholds["epidemic"])
    return max(heights, default=0)


def alert_steps(forecast: Forecast) -> list[ComparedStep]:
    """Return the steps whose threshold is drawn. A series without an alert has none."""
    alert = forecast.get("alert")
    return alert["recent"] if alert and alert["level"] != "none" and not alert["is_silent"] else []


def smoothed(
    across: list[float], values: list[float], forecast: Forecast
) -> tuple[list[float], list[float]]:
    """Return daily values as centred 7-day means, with their positions, and others as they are."""
    if forecast["step"] != "day":
        return across, values
    sums = [0.0, *accumulate(values)]
    means = [(end - start) / 7 for start, end in zip(sums, sums[7:], strict=False)]
    return across[3 : 3 + len(means)], means


def value_ticks(highest: float, height: float) -> list[tuple[float, str]]:
    least = highest / max(height // _VALUE_TICK_PIXELS, _FEWEST_VALUE_TICKS)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    values = [index * step for index in range(int(highest / step) + 1)]
    return [(value, f"{value:,.0f}" if step >= 1 else f"{value:.3g}") for value in values]


def date_ticks(frame: Frame, today: int, step: Step) -> list[tuple[int, str]]:
    """Mark weeks from `today` in a short span, else months. A year is named where it changes."""
    most = int((frame.right - frame.left) // _DATE_TICK_PIXELS)
    return _date_ticks(frame.first_day, frame.last_day, most, today, step)


@lru_cache(maxsize=256)
def _date_ticks(first: int, last: int, most: int, today: int, step: Step) -> list[tuple[int, str]]:
    span, dates = last - first, [date.fromordinal(day) for day in range(first + 1, last + 1)]
    fitting = [days for days in _TICK_DAYS if span <= days * most and days >= STEP_DAYS[step]]
    if fitting:
        ticks = [when for when in dates if (when.toordinal() - today) % fitting[0] == 0]
    else:
        least = span / STEP_DAYS["month"] / most
        every = next((n for n in (1, 2, 3, 6) if n >= least), 12 * math.ceil(least / 12))
        ticks = [d for d in dates if d.day == 1 and (12 * d.year + d.month - 1) % every == 0]
    years = [None, *(when.year for when in ticks)]
    return [
        (when.toordinal(), short_step(when.isoformat(), step, year=when.year != year_before))
        for when, year_before in zip(ticks, years, strict=False)
    ]
