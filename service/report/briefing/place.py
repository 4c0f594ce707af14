"""What a briefing says of one place: its rows in the tables, and its chart."""

from dataclasses import dataclass

from ...core.calendar import Step, steps_in
from ...schemas.forecast import Forecast
from ..attention import Urgency, risk_of, urgency
from ..cautions import cautions_of
from ..markup import escaped, tag
from ..summary import is_in_doubt
from ..svg import entries_of, inline_chart
from ..words import amount, exact_number, is_near, is_rate, measure_of, name_of, percent, short_step

WIDTH = 820
_LARGE_HEIGHT = 290
_SMALL = (400, 195)
_MOST_REPORTS = 56  # in a small chart, where more would leave the forecast no room
_MOST_DATES = 8
_NOTHING = "–"
TRENDS = {
    "accelerating": "rising",
    "slowing": "rising more slowly",
    "flat": "level",
    "declining": "falling",
    "quiet": "none reported",
}
IN_DOUBT = "unclear"

Cells = tuple[str, ...]


@dataclass(frozen=True)
class BriefingRow:
    """Text, not yet escaped. A briefing keeps this of every place, so it is small."""

    name: str
    urgency: Urgency
    measure: str
    step: Step
    as_of: str
    until: str
    trend: str
    is_weekly_mean: bool
    has_capacity: bool
    risk: Cells | None
    """Under RISK_HEADINGS, if it is at risk."""
    change: Cells
    """Under CHANGE_HEADINGS."""
    cautions: list[str]
    marks: set[str]


RISK_HEADINGS = ("Place", "Latest", "Capacity", "Chance", "If so, first on", "80% range")
CHANGE_HEADINGS = ("Place", "Latest", "Before", "Change", "Trend", "Peak", "Height")
DATE_HEADINGS = ("Date", "Median", "80% range", "95% range", "Over capacity")


def row_of(forecast: Forecast) -> BriefingRow:
    name, (latest, before) = name_of(forecast), _latest_and_before(forecast)
    trend = IN_DOUBT if is_in_doubt(forecast) else TRENDS[forecast["phase"]]
    now, then = _reported(latest, forecast), _reported(before, forecast)
    change = f"{latest / before - 1:+z,.0%}".replace("-", "−") if before else _NOTHING
    return BriefingRow(
        name=name,
        urgency=urgency(forecast),
        measure=measure_of(forecast),
        step=forecast["step"],
        as_of=forecast["as_of"],
        until=forecast["forecast"][-1]["date"],
        trend=trend,
        is_weekly_mean=forecast["step"] == "day" and forecast["target"] != "active",
        has_capacity=forecast["capacity"] is not None,
        risk=(name, now, *_risk(forecast, latest)) if risk_of(forecast) else None,
        change=(name, now, then, change, trend, *_peak(forecast)),
        cautions=cautions_of(forecast["warnings"], in_full=True),
        marks=entries_of(forecast),
    )


def large_view(forecast: Forecast) -> str:
    chart = inline_chart(forecast, WIDTH, _LARGE_HEIGHT, with_flags=True)
    # A sum that lacks some places must not be read as the whole.
    gaps = (one["message"] for one in forecast["warnings"] if one["code"] == "missing_from_sum")
    words = tag("p", escaped(forecast["summary"]), kind="lead")
    return (
        words + "".join(tag("p", escaped(gap), kind="risk") for gap in gaps) + tag("figure", chart)
    )


def small_view(forecast: Forecast) -> str:
    recent: Forecast = {**forecast, "observed": forecast["observed"][-_MOST_REPORTS:]}
    return tag(
        "article",
        tag("h3", escaped(name_of(forecast)), kind="risk" if risk_of(forecast) else ""),
        inline_chart(recent, *_SMALL, with_flags=False),
        tag("p", escaped(forecast["summary"])),
    )


def dated_rows(forecast: Forecast) -> list[Cells]:
    """Under DATE_HEADINGS: a few dates, whole weeks apart if the steps are days."""
    rows, week = forecast["forecast"], steps_in(7, forecast["step"])
    every = 1 if len(rows) <= _MOST_DATES else week * -(-len(rows) // (week * _MOST_DATES))
    return [
        (
            short_step(row["date"], forecast["step"], year=True),
            amount(row["median"], forecast, 3),
            _span(row["lower_80"], row["upper_80"], forecast),
            _span(row["lower_95"], row["upper_95"], forecast),
            *([percent(row["probability_over_capacity"])] if forecast["capacity"] else []),
        )
        for row in rows[::-every][::-1]
    ]


def _latest_and_before(forecast: Forecast) -> tuple[float, float | None]:
    """A week apart, or a month. Daily counts are a week's mean, in which the weekdays cancel."""
    used, lag = [row["used"] for row in forecast["observed"]], steps_in(7, forecast["step"])
    span = 1 if forecast["target"] == "active" else min(lag, len(used))
    before = used[-lag - span : -lag]
    return sum(used[-span:]) / span, sum(before) / span if len(before) == span else None


def _reported(value: float | None, forecast: Forecast) -> str:
    """A count in full, so that the reader knows it for their own."""
    if value is None:
        return _NOTHING
    return amount(value, forecast, 3) if value < 1 or is_rate(forecast) else f"{value:,.0f}"


def _risk(forecast: Forecast, latest: float) -> Cells:
    capacity = forecast["capacity"]
    assert capacity
    sure = exact_number(capacity["value"]), percent(capacity["probability"])
    if latest > capacity["value"]:
        return *sure, "already over", _NOTHING
    if (when := capacity["date"]) is None:
        return *sure, _NOTHING, _NOTHING
    first, last = _day(when["lower_80"], forecast), _day(when["upper_80"], forecast)
    return *sure, _day(when["median"], forecast), first if first == last else f"{first} to {last}"


def _peak(forecast: Forecast) -> Cells:
    peak = forecast["peak"]
    when, height = peak["date"], peak["value"]
    if when is None or height is None or is_in_doubt(forecast):
        return _NOTHING, _NOTHING
    hedge = {"speculative": "perhaps ", "passed": "was "}.get(peak["status"], "")
    return hedge + _day(when["median"], forecast), amount(height["median"], forecast)


def _day(iso: str, forecast: Forecast) -> str:
    return short_step(iso, forecast["step"], year=not is_near(iso, forecast["as_of"]))


def _span(lower: float, upper: float, forecast: Forecast) -> str:
    return f"{amount(lower, forecast, 3)} to {amount(upper, forecast, 3)}"
