"""The sentence on where the wave stands. It follows `phase`, `growth`, `inflexion` and `peak`."""

from ...core.calendar import YEAR_DAYS
from ...schemas.estimates import DateEstimate, Estimate
from ...schemas.forecast import Forecast
from ..words import chance, days_between, is_rate, percent
from .voice import Voice

_DOUBTS = {
    "doubtful_fall": "a holiday or late reports may explain the latest fall",
    "incomplete_tail": "the latest reports look incomplete",
    "doubtful_rise": "the latest rise may be chance or a backlog",
}
_CAVEATS = {
    **_DOUBTS,
    "backlog": "a recent jump was set aside as late reporting",
    "looks_cumulative": "the numbers may be running totals, though",
    "small_counts": "numbers are too small to be sure of a trend",
}
_RISING = ("accelerating", "slowing")
_CERTAIN = 0.95
_PROBABLE = 0.65  # as for an inflexion that is `likely`
_FAR_BELOW = 0.25  # of the peak
_SETTLED_DAYS = 21  # a peak this long before the doubtful reports does not rest on them
_RECENT_DAYS = 7
_FRESH_TOP_DAYS = 3  # a 7-day mean is not final until then
_OLD_PEAK_DAYS = 120  # by then a peak is no news, and the present comes first
_SLOWEST_PACE_DAYS = 45  # to halve or double: a slower pace seldom lasts that long
_PACE_IN_WEEKS_DAYS = 21
_FEWEST_FOR_PACE = 20  # a step: among fewer, one cluster sets the pace


def is_in_doubt(forecast: Forecast) -> bool:
    """Whether the trend, and any turn or peak, rests on reports that may mislead."""
    doubts = [warning for warning in forecast["warnings"] if warning["code"] in _DOUBTS]
    if not doubts:
        return False
    when, phase = forecast["peak"]["date"], forecast["phase"]
    # Reports that are only doubted cannot end a wave, so such a peak had passed before them.
    is_replaced = any(doubt["code"] == "incomplete_tail" for doubt in doubts)
    if forecast["peak"]["status"] == "passed" and phase == "declining" and not is_replaced:
        return False
    # A doubtful fall can make a rising wave look flat. A doubtful rise cannot.
    is_flat = phase == "flat" and all(doubt["code"] == "doubtful_rise" for doubt in doubts)
    if is_flat and is_between_waves(forecast):
        return forecast["season"] is None
    if when is None or not (is_flat or phase == "declining"):
        return True
    first = min(day for doubt in doubts for day in (*doubt["dates"], forecast["as_of"]))
    return days_between(when["upper_80"], first) < _SETTLED_DAYS


def course_of(say: Voice) -> str:
    forecast = say.forecast
    if is_in_doubt(forecast):
        reason = next(text for code, text in _DOUBTS.items() if code in say.codes)
        return f"It is too soon to tell the trend in {say.label}: {reason}"
    if forecast["phase"] == "quiet":
        return _quiet(say)
    if forecast["peak"]["status"] == "passed":
        said = _after_the_peak(say)
    elif forecast["phase"] in _RISING:
        said = _rising(say)
    else:
        said = f"{say.subject} {_now(say)}"
    return said + _caveat(say)


def is_between_waves(forecast: Forecast) -> bool:
    """Whether `peak` is that of a wave which has not yet begun."""
    return forecast["peak"]["status"] == "speculative" and not forecast["inflexion"]["candidates"]


def _quiet(say: Voice) -> str:
    span = f"the last two {'months' if say.is_monthly else 'weeks'}"
    none = f"There have been no {say.label} in" if say.is_plural else f"{say.subject} was zero for"
    return f"{none} {span}{_last_wave(say)}"


def _rising(say: Voice) -> str:
    inflexion, growth = say.forecast["inflexion"], say.forecast["growth"]
    is_up = growth["rate"]["median"] > 0
    since = f" {say.around(inflexion['date'])}" if inflexion["date"] else ""
    slowed = {"confirmed": f"began to slow{since}", "likely": f"probably began to slow{since}"}.get(
        inflexion["status"], "may have begun to slow"
    ) + f" ({percent(inflexion['probability'])} chance)"
    if say.forecast["phase"] == "slowing" and is_up:
        return f"{say.subject} {say.are} still rising, but growth {slowed}"
    if not is_up:
        rising = f"{say.subject} {say.have} been rising, though not in the latest reports"
    else:
        pace = _pace(say, "doubling", growth["doubling_days"])
        rising = f"{say.subject} {say.are} rising" + (f", {pace}" if pace else "")
    return rising if inflexion["status"] == "not_reached" else f"{rising}; growth {slowed}"


def _after_the_peak(say: Voice) -> str:
    forecast, peak = say.forecast, say.forecast["peak"]
    if not (peak["date"] and peak["value"]):
        return f"{say.subject} {_now(say)}"
    age = days_between(peak["date"]["median"], forecast["as_of"])
    passed = peak["probability_passed"] or 0
    is_fresh = age <= _FRESH_TOP_DAYS and passed < _CERTAIN
    if is_fresh or forecast["phase"] in _RISING:
        return (
            f"{say.subject} may be near {'their' if say.is_plural else 'its'} peak of "
            f"{say.height(peak['value'])}, with {chance(1 - passed)} of a higher one to come"
        )
    still_falls = forecast["phase"] == "declining" and age <= YEAR_DAYS and not _is_low(say)
    if age > _OLD_PEAK_DAYS and not still_falls:
        return f"{say.subject} {_now(say)}{_last_wave(say)}"
    return f"{say.subject} {_peaked(say, peak['date'], peak['value'])}, and {_now(say)}"


def _last_wave(say: Voice) -> str:
    peak = say.forecast["peak"]
    if peak["status"] != "passed" or not (peak["date"] and peak["value"]):
        return ""
    if days_between(peak["date"]["median"], say.forecast["as_of"]) > YEAR_DAYS:
        return ""
    return f"; the last wave {_peaked(say, peak['date'], peak['value'])}"


def _peaked(say: Voice, when: DateEstimate, height: Estimate) -> str:
    if not say.forecast["inflexion"]["candidates"]:
        return f"had peaked by {say.date(when['median'])}, when the reports begin"
    day = (say.on if say.is_monthly else say.around)(when["median"])
    peaked = f"peaked {day} at {say.height(height)}"
    if (passed := say.forecast["peak"]["probability_passed"] or 0) >= _CERTAIN:
        return peaked
    return (
        f"{'probably' if passed >= _PROBABLE else 'may have'} {peaked} ({percent(passed)} chance)"
    )


def _now(say: Voice) -> str:
    """For the phases `declining` and `flat`."""
    forecast, growth = say.forecast, say.forecast["growth"]
    if _is_low(say):
        return f"{say.are} now low"
    if forecast["phase"] == "declining":
        return f"{say.are} now {_pace(say, 'halving', growth['halving_days']) or 'falling'}"
    if growth["doubling_days"] or growth["halving_days"]:
        return (
            f"{say.have} {'risen' if growth['doubling_days'] else 'fallen'} in the latest reports"
        )
    if is_between_waves(forecast):
        return f"{say.are} between waves"
    return f"{'show' if say.is_plural else 'shows'} no clear trend now"


def _is_low(say: Voice) -> bool:
    """Too few to have a trend, and far from any peak: then the trend is of no interest."""
    forecast, height = say.forecast, say.forecast["peak"]["value"]
    if "small_counts" not in say.codes or forecast["phase"] in _RISING:
        return False
    if forecast["growth"]["doubling_days"]:
        return False
    return height is None or forecast["forecast"][0]["median"] <= _FAR_BELOW * height["median"]


def _pace(say: Voice, verb: str, days: float | None) -> str | None:
    is_few = say.forecast["forecast"][0]["upper_80"] < _FEWEST_FOR_PACE and not is_rate(
        say.forecast
    )
    is_unsure = is_few or say.is_monthly or not say.codes.isdisjoint(("small_counts", *_DOUBTS))
    if days is None or days > _SLOWEST_PACE_DAYS or is_unsure:
        return None
    count, unit = (round(days / 7), "week") if days >= _PACE_IN_WEEKS_DAYS else (round(days), "day")
    return f"{verb} every {count} {unit}s" if count > 1 else f"{verb} every {unit}"


def _caveat(say: Voice) -> str:
    """The first that concerns the last week, or the last step."""
    forecast = say.forecast
    current = {
        warning["code"]
        for warning in forecast["warnings"]
        if warning["code"] in _CAVEATS
        and days_between(max(warning["dates"], default=forecast["as_of"]), forecast["as_of"])
        < _RECENT_DAYS
    }
    if _is_low(say):
        current.discard("small_counts")
    return next((f"; {text}" for code, text in _CAVEATS.items() if code in current), "")
