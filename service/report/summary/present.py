"""The sentences on what is happening: the trend, any doubtful report, and the last peak."""

import math
from collections.abc import Iterator

from ...core.calendar import YEAR_DAYS
from ...schemas.forecast import DoubtfulReport
from ...schemas.signals import SignalUse
from ..words import capitalised, chance, days_between, percent
from .phrases import Phrases

_CERTAIN = 0.95
_PROBABLE = 0.65  # This is also where an inflexion becomes `likely`.
_RECENT_DAYS = 7
_OLD_PEAK_DAYS = 120  # By then a peak is no news, and belongs to "the last wave".
_SLOWEST_PACE_DAYS = 45  # A slower doubling or halving seldom lasts that long.
_PACE_IN_WEEKS_DAYS = 21
_FEWEST_FOR_PACE = 20  # Among fewer cases in a step, one cluster sets the pace.
_NOTABLE_CHANGE = 0.1
_LEAST_CHANGE_SAID = 0.02


def present_sentences(say: Phrases) -> Iterator[str]:
    forecast, doubt = say.forecast, say.forecast["doubtful_report"]
    is_own = doubt and doubt["location"] == forecast["location"]
    if doubt and is_own and doubt["direction"] == "rise":
        yield (
            f"{say.subject} rose sharply, to {_against_expected(say, doubt)}. "
            "The rise is yet to be confirmed"
        )
        return
    trend, signal = _trend(say), _leading_signal(say)
    if signal and (contrast := _contrast(say, signal)):
        yield trend + contrast
    else:
        yield trend + _caveat(say)
        if signal:
            effect = "raises" if (signal["effect"] or 0) > 0 else "lowers"
            yield f"{capitalised(_movement(say, signal))}, which {effect} the forecast"
    if doubt and not is_own:
        place = say.name(doubt["location"])
        yield f"{place} reported {_against_expected(say, doubt)}, and this is yet to be confirmed"
    yield from _last_peak(say)
    season = forecast["season"]
    if season and season["level"] in ("medium", "high", "very_high"):
        yield f"The season's intensity is {season['level'].replace('_', ' ')}"


def _against_expected(say: Phrases, doubt: DoubtfulReport) -> str:
    return (
        f"{say.reported(doubt['reported'])} {say.on(doubt['dates'][-1])}, "
        f"when about {say.amount(doubt['expected'])} were expected"
    )


def _trend(say: Phrases) -> str:
    forecast, latest = say.forecast, say.forecast["latest"]
    if forecast["phase"] == "quiet":
        span = "the last month" if say.is_monthly else "the last two weeks"
        if say.is_silent:
            span = f"{span.replace('last ', '')} to the last report, {say.on(forecast['as_of'])}"
        return (
            f"There were no {say.label} in {span}"
            if say.is_plural
            else (f"{say.subject} was zero in {span}")
        )
    now = say.level(latest["value"], is_estimated=latest["is_estimated"])
    if latest["trend"] == "unclear":
        if not latest["is_confirmed"]:
            return f"It is too soon to tell the trend in {say.label}: {_reason_for_doubt(say)}"
        return f"{say.opening} at {now}, and the trend is unclear"
    if latest["trend"] == "steady":
        return f"{say.opening} steady at {now}"
    if latest["trend"] == "rising_more_slowly":
        return f"{say.opening} still rising, {_change(say, now)}, but {_slowing(say)}"
    return f"{say.opening} {latest['trend']}, {_change(say, now)}{_pace(say)}"


def _reason_for_doubt(say: Phrases) -> str:
    doubt = say.forecast["doubtful_report"]
    if doubt and doubt["location"] == say.forecast["location"]:
        fall = f"the fall to {say.reported(doubt['reported'])} {say.on(doubt['dates'][-1])}"
        return f"{fall} may be real, or due to a holiday or incomplete reports"
    if not say.codes.isdisjoint(("doubtful_fall", "incomplete_tail")):
        return f"the reports up to {say.date(say.forecast['as_of'])} may be incomplete"
    if doubt:
        return "one place's last report is in doubt"
    return "the latest rise is a handful of cases"


def _change(say: Phrases, now: str) -> str:
    """Give the change only where the two values that it compares agree with the trend."""
    latest = say.forecast["latest"]
    change, period = latest["change"], "month" if say.is_monthly else "week"
    way = -1 if latest["trend"] == "falling" else 1
    if change is None or latest["previous"] is None or change * way < _LEAST_CHANGE_SAID:
        return f"at {now}"
    if latest["is_estimated"] and say.forecast["nowcast"] is None:
        return f"at {now}"  # A change that rests on values that were filled in is no news.
    if change >= 1 or "small_counts" in say.codes:
        return f"to {now} from {say.reported(latest['previous'])} the {period} before"
    return f"{'up' if way > 0 else 'down'} {abs(change):.0%} in a {period} to {now}"


def _slowing(say: Phrases) -> str:
    inflexion = say.forecast["inflexion"]
    since = f" {say.around(inflexion['date'])}" if inflexion["date"] else ""
    began = "began" if inflexion["status"] == "confirmed" else "probably began"
    return f"growth {began} to slow{since} ({percent(inflexion['probability'])} chance)"


def _pace(say: Phrases) -> str:
    forecast, latest = say.forecast, say.forecast["latest"]
    is_rising = latest["trend"] == "rising"
    days = forecast["growth"]["doubling_days" if is_rising else "halving_days"]
    is_few = latest["value"] < _FEWEST_FOR_PACE and not forecast["is_rate"]
    if not days or days > _SLOWEST_PACE_DAYS or is_few or say.is_monthly:
        return ""
    # A level's pace comes from three days and its change from one, so the two can disagree.
    implied = math.log1p(max(latest["change"] or 0, -0.999)) * days / (7 * math.log(2))
    if abs(abs(implied) - 1) > _NOTABLE_CHANGE:
        return ""
    count, unit = (round(days / 7), "week") if days >= _PACE_IN_WEEKS_DAYS else (round(days), "day")
    every = f"{count} {unit}s" if count > 1 else unit
    return f", and {'doubling' if is_rising else 'halving'} every {every}"


def _caveat(say: Phrases) -> str:
    forecast = say.forecast
    if "looks_cumulative" in say.codes:
        return "; but the numbers may be running totals"
    doubt = forecast["doubtful_report"]
    is_said_to_fall = forecast["latest"]["trend"] == "falling"
    if doubt and is_said_to_fall and doubt["location"] == forecast["location"]:
        return f"; but the reports from {say.date(doubt['dates'][0])} on may be incomplete"
    for warning in forecast["warnings"]:
        if warning["code"] == "backlog" and warning["dates"] and not forecast["doubtful_report"]:
            last = warning["dates"][-1]
            if days_between(last, forecast["as_of"]) < _RECENT_DAYS:
                return f"; a jump {say.on(last)} was not counted as growth"
    has_direction = forecast["latest"]["trend"] not in ("steady", "unclear")
    is_few = "small_counts" in say.codes and has_direction
    return "; but with so few, chance can look like a trend" if is_few else ""


def _leading_signal(say: Phrases) -> SignalUse | None:
    """Return the signal that moved the forecast most, if together they moved it notably."""
    used = [each for each in say.forecast["signals"] if each["effect"] and each["change"]]
    effect = sum(each["effect"] or 0 for each in used)
    # A signal explains the forecast to a reader only if it moved in the same direction.
    alike = [
        each
        for each in used
        if (each["effect"] or 0) * effect > 0 and (each["change"] or 0) * effect > 0
    ]
    if abs(effect) < _NOTABLE_CHANGE:
        return None
    return max(alike, key=lambda each: abs(each["effect"] or 0), default=None)


def _contrast(say: Phrases, signal: SignalUse) -> str:
    """Explain a forecast that follows the signal where the series itself does not yet."""
    is_up, trend = (signal["effect"] or 0) > 0, say.forecast["latest"]["trend"]
    is_against = not trend.startswith("rising") if is_up else trend != "falling"
    if is_against and say.expected_direction() == (1 if is_up else -1):
        return f", but {_movement(say, signal)}, so expect a {'rise' if is_up else 'fall'}"
    return ""


def _movement(say: Phrases, signal: SignalUse) -> str:
    change, span = signal["change"] or 0, "a month" if say.is_monthly else "two weeks"
    if change >= 1.5:
        moved = f"risen {change + 1:.0f}-fold"
    elif change >= 0.95:
        moved = "doubled"
    else:
        moved = f"{'risen' if change > 0 else 'fallen'} {abs(change):.0%}"
    return f"{say.signal_has(signal['name'])} {moved} in {span}"


def _last_peak(say: Phrases) -> Iterator[str]:
    forecast, peak, latest = say.forecast, say.forecast["peak"], say.forecast["latest"]
    when, height, passed = peak["date"], peak["value"], peak["probability_passed"] or 0
    if not (when and height and latest["is_confirmed"]) or say.is_between_waves:
        return
    if passed < _PROBABLE:
        if latest["trend"] == "falling":
            yield f"The peak may not be past: there is {chance(1 - passed)} of a higher one"
        return
    age = days_between(when["median"], forecast["as_of"])
    if age > YEAR_DAYS or (age > _OLD_PEAK_DAYS and latest["trend"].startswith("rising")):
        return
    wave = "The last wave" if age > _OLD_PEAK_DAYS or forecast["phase"] == "quiet" else "The wave"
    odds = "" if passed >= _CERTAIN else f" ({percent(passed)} chance)"
    probably = "probably " if odds else ""
    if not forecast["inflexion"]["candidates"]:
        begin = f"by {say.date(when['median'])}, when the reports begin"
        yield f"{wave} had {probably}peaked {begin}{odds}"
    elif latest["trend"].startswith("rising") and forecast["phase"] != "flat":
        yield f"The peak is probably about now, with {chance(1 - passed)} of a higher one"
    else:
        day = (say.on if say.is_monthly else say.around)(when["median"])
        yield f"{wave} {probably}peaked {day} at {say.height(height)}{odds}"
