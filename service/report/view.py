"""One view of a forecast: the order, words and rounded figures that every front end shows."""

from collections.abc import Iterator
from typing import NotRequired, cast

from typing_extensions import TypedDict

from ..core.notices import counted
from ..engine.windows import WINDOWS
from ..schemas.estimates import DateEstimate, Estimate
from ..schemas.forecast import Capacity, FailedLocation, Forecast
from .words import (
    amount,
    capitalised,
    exact_number,
    near_date,
    per_step,
    percent,
    reported_amount,
    signed_percent,
    spaced,
    title_of,
)

_HAS_SLOWED = {
    "not_reached": "Not yet",
    "possible": "Not clear",  # Readers take "possibly" for good news.
    "likely": "Probably",
    "confirmed": "Yes",
}
_PASSED = "passed"
PEAK_NAMES = {"speculative": "Possible peak", "ahead": "Expected peak", "passed": "Peak"}


class Figure(TypedDict):
    """A headline figure. `key` is stable, and the words may change."""

    key: str
    name: str
    value: str
    note: str


class SeasonChance(TypedDict):
    """The chance that this season passes one of its thresholds."""

    name: str
    threshold: str
    chance: str


class View(TypedDict):
    """Text that is ready to show. A place that failed has only `title` and `urgency`."""

    title: str
    urgency: list[float]
    at_risk: NotRequired[bool]
    trend: NotRequired[str]
    latest: NotRequired[str]
    change: NotRequired[str | None]
    risk: NotRequired[str | None]
    outlook: NotRequired[str]
    alert: NotRequired[str | None]
    season: NotRequired[str | None]
    season_chances: NotRequired[list[SeasonChance]]
    figures: NotRequired[list[Figure]]


def view_of(result: Forecast | FailedLocation) -> View:
    if "error" in result:
        return {"title": title_of(result), "urgency": order_of(result)}
    return {
        "title": title_of(result),
        "urgency": order_of(result),
        "at_risk": is_at_risk(result),
        "trend": trend_of(result),
        "latest": reported_amount(result["latest"]["value"], result),
        "change": change_of(result),
        "risk": _risk(result, result["capacity"]) if result["capacity"] else None,
        "outlook": _outlook(result),
        "alert": alert_of(result),
        "season": season_level_of(result),
        "season_chances": _season_chances(result),
        "figures": figures_of(result),
    }


def order_of(result: Forecast | FailedLocation) -> list[float]:
    """Return the sort key of places: those at risk, then alerts, then growth, then failures."""
    if "error" in result:
        return [1, 0, 0, 0]
    alert = result["alert"]["urgency"] if "alert" in result else 0
    return [0, -result["urgency"] if is_at_risk(result) else 0, -alert, -result["urgency"]]


def is_at_risk(forecast: Forecast) -> bool:
    return bool(forecast["capacity"] and forecast["capacity"]["at_risk"])


def is_silent(forecast: Forecast) -> bool:
    return any(warning["code"] == "stopped_reporting" for warning in forecast["warnings"])


def shows_turns(forecast: Forecast) -> bool:
    """A peak's date would read as comfort while the last reports are in doubt, or missing."""
    return forecast["latest"]["is_confirmed"] and not is_silent(forecast)


def trend_of(forecast: Forecast) -> str:
    if is_silent(forecast):
        return "not reporting"
    latest = forecast["latest"]
    is_settled = latest["is_confirmed"] or latest["trend"] == "unclear"
    return spaced(latest["trend"]) + ("" if is_settled else ", not confirmed")


def change_of(forecast: Forecast) -> str | None:
    """A silent place's change is old, and would be read as this week's."""
    change = forecast["latest"]["change"]
    return None if change is None or is_silent(forecast) else signed_percent(change)


def alert_of(forecast: Forecast) -> str | None:
    """Return "new alert", "alert", "watch" or "silent", or None if all is as expected."""
    alert = forecast.get("alert")
    if alert is None or alert["level"] == "none":
        return None
    if alert["is_silent"]:
        return "silent"
    return "new alert" if alert["level"] == "alert" and alert["is_new"] else alert["level"]


def season_level_of(forecast: Forecast) -> str | None:
    level = forecast["season"] and forecast["season"]["level"]
    return spaced(level) if level else None


def peak_of(forecast: Forecast) -> tuple[str, str] | None:
    """Return the peak's date and height, as a table shows them."""
    peak = forecast["peak"]
    if peak["date"] is None or peak["value"] is None or not shows_turns(forecast):
        return None
    hedge = {"speculative": "perhaps ", "passed": "was "}.get(peak["status"], "")
    when = near_date(peak["date"]["median"], forecast)
    return hedge + when, amount(peak["value"]["median"], forecast)


def date_range(when: DateEstimate, forecast: Forecast) -> str:
    first, last = near_date(when["lower_80"], forecast), near_date(when["upper_80"], forecast)
    return first if first == last else f"{first} to {last}"


def horizon_of(forecast: Forecast) -> str:
    return counted(len(forecast["forecast"]), forecast["step"])


def figures_of(forecast: Forecast) -> list[Figure]:
    """Return the figures that apply to this forecast, the most pressing first."""
    parts = (_capacity, _doubt, _alert, _turns, _sizes, _season, _pace)
    return [
        {"key": key, "name": name, "value": capitalised(value), "note": note}
        for part in parts
        for key, name, value, note in part(forecast)
    ]


_Figures = Iterator[tuple[str, str, str, str]]


def _risk(forecast: Forecast, capacity: Capacity) -> str:
    limit = exact_number(capacity["value"])
    if since := capacity["over_since"]:
        return f"Over its capacity of {limit} since {near_date(since, forecast)}"
    risk = capitalised(f"{percent(capacity['probability'])} chance of passing {limit}")
    if when := capacity["date_at_current_growth"]:
        return f"{risk}; by {near_date(when, forecast)} if growth goes on"
    return risk


def _outlook(forecast: Forecast) -> str:
    last = forecast["forecast"][-1]
    height = amount(last["median"], forecast) + per_step(forecast)
    return f"About {height} by {near_date(last['date'], forecast)}"


def _capacity(forecast: Forecast) -> _Figures:
    if (capacity := forecast["capacity"]) is None:
        return
    name = f"Over the capacity of {exact_number(capacity['value'])}"
    within = f"within {horizon_of(forecast)}"
    if since := capacity["over_since"]:
        yield "capacity", name, f"since {near_date(since, forecast)}", ""
    else:
        when = capacity["date"] if capacity["at_risk"] else None
        note = f"{within}; if so, {date_range(when, forecast)}" if when else within
        yield "capacity", name, f"{percent(capacity['probability'])} chance", note
    if below := capacity["falls_below"]:
        note = (
            f"{within}; if so, {date_range(below['date'], forecast)}" if below["date"] else within
        )
        yield "falls_below", "Back within it", f"{percent(below['probability'])} chance", note
    if day := capacity["date_at_current_growth"]:
        yield (
            "current_growth",
            "If growth goes on",
            f"over capacity by {near_date(day, forecast)}",
            "",
        )


def _doubt(forecast: Forecast) -> _Figures:
    if (doubt := forecast["doubtful_report"]) is None or not doubt["matters"]:
        return
    sent = reported_amount(doubt["reported"], forecast)
    for key, name, outlook in (
        ("as_sent", f"If the report of {sent} is right", doubt["as_sent"]),
        ("left_out", "Without that report", doubt["left_out"]),
    ):
        note = f"by {near_date(outlook['date'], forecast)}"
        if (risk := outlook["capacity_probability"]) is not None:
            note += f"; {percent(risk)} chance of passing capacity"
        yield key, name, amount(outlook["value"]["median"], forecast) + per_step(forecast), note


def _alert(forecast: Forecast) -> _Figures:
    if level := alert_of(forecast):
        yield "alert", "Alert level", level, forecast["alert"]["reason"]


def _turns(forecast: Forecast) -> _Figures:
    inflexion, peak = forecast["inflexion"], forecast["peak"]
    if peak["status"] == "none":
        return
    question = "Has growth begun to slow?"
    if not shows_turns(forecast):
        yield "slowing", question, "too soon to tell", ""
        return
    note = f"{percent(inflexion['probability'])} chance"
    if inflexion["date"] and inflexion["status"] in ("likely", "confirmed"):
        note += f"; around {near_date(inflexion['date'], forecast)}"
    yield "slowing", question, _HAS_SLOWED[inflexion["status"]], note
    if (when := peak["date"]) and (height := peak["value"]):
        note = f"80% range: {date_range(when, forecast)}"
        if when["lower_80"] == when["upper_80"] and peak["probability_passed"] is not None:
            note = f"{percent(peak['probability_passed'])} chance that it is past"
        yield "peak_date", PEAK_NAMES[peak["status"]], near_date(when["median"], forecast), note
        value = amount(height["median"], forecast) + per_step(forecast)
        yield "peak_height", "Peak height", value, _likely_range(height, forecast)


def _sizes(forecast: Forecast) -> _Figures:
    if (total := forecast["total"]) and not forecast["is_rate"]:
        name = f"Total in the next {horizon_of(forecast)}"
        yield "total", name, amount(total["median"], forecast), _likely_range(total, forecast)
    if (wave := forecast["wave"]) is None or not shows_turns(forecast):
        return
    if (size := wave["size"]) and wave["so_far"] is not None and not forecast["is_rate"]:
        name = f"Whole wave ({amount(wave['so_far'], forecast)} so far)"
        yield "wave_size", name, amount(size["median"], forecast), _likely_range(size, forecast)
    end, step, name = wave["end"], forecast["step"], "End (a tenth of the peak)"
    note = f"{percent(end['probability'])} chance within {counted(WINDOWS[step].reach, step)}"
    # The date is that of the paths that end in time, so it misleads unless most of them do.
    if end["date"] is None or end["probability"] < 0.5:
        yield "wave_end", name, "not in sight", note
    else:
        note = "it has come" if end["date"]["upper_95"] <= forecast["as_of"] else note
        yield "wave_end", name, f"about {near_date(end['date']['median'], forecast)}", note


def _season_chances(forecast: Forecast) -> list[SeasonChance]:
    season = forecast["season"]
    if not season or not season["thresholds"] or not season["probability_of"]:
        return []
    thresholds = cast(dict[str, float], season["thresholds"])
    return [
        {
            "name": capitalised(spaced(name)),
            "threshold": amount(thresholds[name], forecast, 3),
            "chance": _PASSED if probability == 1 else percent(probability),
        }
        for name, probability in cast(dict[str, float], season["probability_of"]).items()
    ]


def _season(forecast: Forecast) -> _Figures:
    if (season := forecast["season"]) is None:
        return
    if level := season_level_of(forecast):
        began = season["began"]
        note = f"began around {near_date(began, forecast)}" if began else "it has not begun"
        yield "season_level", "Season's level", level, note
    if ahead := [one for one in _season_chances(forecast) if one["chance"] != _PASSED]:
        first, *others = ahead
        name = f"{first['name']} threshold ({first['threshold']})"
        note = "; ".join(f"{one['name'].lower()}: {one['chance']}" for one in others)
        yield "season_outlook", name, f"{first['chance']} chance", note
    earlier = counted(sum(not one["is_excluded"] for one in season["earlier"]), "earlier season")
    yield "season_peak", "This season's peak", spaced(season["outlook"]), f"against {earlier}"


def _pace(forecast: Forecast) -> _Figures:
    growth, rt = forecast["growth"], forecast["rt"]
    if (days := growth["doubling_days"] or growth["halving_days"]) and not is_silent(forecast):
        name = "Doubling time" if growth["doubling_days"] else "Halving time"
        yield "pace", name, counted(max(round(days), 1), "day"), "at the latest pace"
    if rt and not rt.get("is_interval_assumed"):
        note = f"95% range: {rt['lower_95']:.2f} to {rt['upper_95']:.2f}"
        yield "rt", "Rt", f"{rt['median']:.2f}", note


def _likely_range(estimate: Estimate, forecast: Forecast) -> str:
    low, high = amount(estimate["lower_80"], forecast), amount(estimate["upper_80"], forecast)
    return "" if low == high else f"80% range: {low} to {high}"
