"""Rt by the MaxEnt paper's method: from active cases, one value for each period."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from ...core.arrays import Floats
from ...core.calendar import Calendar
from ...core.notices import Notice, counted, notice
from ...core.series import Series
from ...core.smoothing import spread_over_days
from ...errors import refusal
from ...schemas.estimates import rows_of
from ...schemas.models import PaperPoint, Period, RtResult
from ...schemas.requests import GrowthSpan, PeriodOptions
from ..interval.result import Interval
from ..sir import maths as sir
from ..steps import require_weeks_or_days
from . import maths as rt

_LEAST_SEEN_WEIGHT = 0.9  # This much of the pmf must fall on days within the series.


@dataclass(frozen=True)
class Transmission:
    days: Calendar
    active: Floats
    daily_rt: Floats
    """It is NaN where it has no basis."""
    periods: list[Period]
    notices: list[Notice]


def history(series: Series, interval: Interval, options: PeriodOptions) -> RtResult:
    found = transmission(series, interval, options, interval.mean)
    known = np.flatnonzero(~np.isnan(found.daily_rt))
    dates = found.days.iso_dates_at(known)
    return {
        "method": "paper",
        "rt": rows_of(PaperPoint, date=dates, mean=found.daily_rt[known].round(9).tolist()),
        "periods": found.periods,
        "warnings": series.notices + interval.notices + found.notices,
    }


def transmission(
    series: Series, interval: Interval, options: PeriodOptions, infectious_days: float
) -> Transmission:
    require_weeks_or_days(series, "The MaxEnt paper's method")
    notices: list[Notice] = []
    days, active = _daily_active(series, infectious_days, notices)
    pmf = interval.pmf
    daily_rt = rt.paper_rt(active, pmf)
    # Too early, the sum lacks most of its terms, and R comes out far too high.
    daily_rt[: np.searchsorted(np.cumsum(pmf), _LEAST_SEEN_WEIGHT * pmf.sum())] = np.nan
    if span := options.restore_growth:
        restored = _restored_rt(series, days, span, pmf)
        daily_rt[: len(restored)] = restored
        message = f"Up to {span.end}, reports were replaced by exponential growth, as asked."
        notices.append(notice("restored_growth", message, [span.start, span.end]))

    length = options.period_days
    first_end = (len(active) - 1) % length
    if options.period_start:
        first_end = days.index_of(options.period_start) + length - 1
    ends = [end for end in range(first_end, len(active), length) if end >= 0]
    periods: list[Period] = []
    for end in ends:
        if not math.isnan(daily_rt[end]):
            periods.append(next_period(periods, days.date_at(end), length, float(daily_rt[end])))
    if not periods:
        message = (
            f"No period of {counted(length, 'day')} ends on a day with active cases and a "
            "generation interval's reports before it. Give a longer series, or other periods."
        )
        notices.append(notice("no_periods", message))
    return Transmission(days, active, daily_rt, periods, notices)


def next_period(earlier: list[Period], end: date, length: int, value: float) -> Period:
    before = earlier[-1]["rt"] if earlier else 0
    return {
        "start": (end - timedelta(days=length - 1)).isoformat(),
        "end": end.isoformat(),
        "rt": round(value, 9),
        "reduction": round(1 - value / before, 6) if before else None,
    }


def _daily_active(
    series: Series, infectious_days: float, notices: list[Notice]
) -> tuple[Calendar, Floats]:
    calendar = series.calendar
    if level := series.tracks.get("active"):
        reported_days = np.arange(len(series)) * calendar.step_days
        active = np.interp(np.arange(reported_days[-1] + 1), reported_days, level.used)
        return Calendar(calendar.start, "day"), active
    message = (
        "The series has no active cases, so they were built from new cases, with each case "
        f"active for {infectious_days:.3g} days on average."
    )
    notices.append(notice("assumed_active", message))
    cases = series.track.weekday_adjusted
    if calendar.step == "week":
        cases = spread_over_days(cases * series.track.scale) / series.track.scale
        calendar = calendar.days_counted()
    unseen = math.ceil(5 * infectious_days) if series.starts_mid_epidemic else 0
    cases = np.concatenate([rt.unseen_history(cases, unseen), cases])
    return calendar, sir.active_from_new_cases(cases, max(infectious_days, 1))[unseen:]


def _restored_rt(series: Series, days: Calendar, span: GrowthSpan, pmf: Floats) -> Floats:
    """Return R for the days up to `span.end`. Under exponential growth it is constant."""
    first = series.index_of(span.start, "restore_growth.from")
    last = series.index_of(span.end, "restore_growth.to")
    if series.totals is None or first >= last or not 0 < series.totals[first] < series.totals[last]:
        message = "Give cumulative cases, and two dates between which they grow from above 0."
        raise refusal("invalid_request", "restore_growth", message)
    growth = math.log(series.totals[last]) - math.log(series.totals[first])
    rate = growth / ((last - first) * series.calendar.step_days)
    pressure = max(float(pmf @ np.exp(-rate * np.arange(len(pmf)))), 1e-12)
    return np.full(days.index_of(span.end) + 1, 1 / pressure)
