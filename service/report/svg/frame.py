"""Which dates and values the plot shows, where they fall, and the ticks of its axes."""

import math
from dataclasses import dataclass
from datetime import date

from ...core.calendar import STEP_DAYS, Step
from ...schemas.forecast import Forecast
from ..attention import risk_of
from ..words import short_step

_HEADROOM = 1.08
_MOST_TIMES_THE_DATA = 4  # any taller, and the reports would be a flat line
_OUTER_BAND_ROOM = 1.3
_DAYS_BEYOND_HORIZON = 28  # how far the axis is stretched to reach a peak
_DAYS_AFTER_PEAK = 5
_TICK_DAYS = (1, 7, 14)
_DATE_TICK_ROOM = 75  # pixels
_VALUE_TICK_ROOM = 47
_FEWEST_VALUE_TICKS = 5  # of which rounding the step may leave two
_FAR_CAPACITY = 2  # times the rest of the chart, which it would flatten to no purpose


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
        # Far enough off the chart to keep a clipped line's slope, yet within what viewers can draw.
        return self.bottom - min(value / self.highest, 100) * (self.bottom - self.top)

    def x_within(self, day: int) -> float:
        return self.x(min(max(day, self.first_day), self.last_day))

    def y_within(self, value: float) -> float:
        return self.y(min(max(value, 0), self.highest))

    def holds(self, day: int, value: float) -> bool:
        return self.first_day <= day <= self.last_day and 0 <= value <= self.highest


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
    return when is not None and first <= day_of(when["median"]) <= last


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
    usual = max(row["usual"]["upper"] if "usual" in row else 0 for row in rows)
    expected = max((row["upper_80"] for row in forecast["nowcast"] or ()), default=0)
    highest = max(inner, outer, min(max(usual, expected), _MOST_TIMES_THE_DATA * inner))
    capacity = forecast["capacity"]["value"] if forecast["capacity"] else 0
    if risk_of(forecast) or capacity <= _FAR_CAPACITY * highest:
        highest = max(highest, capacity)
    return _HEADROOM * highest or 5


def value_ticks(highest: float, height: float) -> list[tuple[float, str]]:
    least = highest / max(height // _VALUE_TICK_ROOM, _FEWEST_VALUE_TICKS)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    values = [index * step for index in range(int(highest / step) + 1)]
    return [(value, f"{value:,.0f}" if step >= 1 else f"{value:.3g}") for value in values]


def date_ticks(frame: Frame, today: int, step: Step) -> list[tuple[int, str]]:
    """Weeks from `today` in a short span, else months. A year is named where it changes."""
    span, most = frame.last_day - frame.first_day, (frame.right - frame.left) // _DATE_TICK_ROOM
    dates = [date.fromordinal(day) for day in range(frame.first_day + 1, frame.last_day + 1)]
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
