"""The sentences on what comes next: the rows, the total, the peak, the end and capacity."""

from collections.abc import Iterator
from typing import Final

from ...core.calendar import steps_in
from ...schemas.estimates import Estimate
from ...schemas.forecast import Capacity, Forecast
from ..attention import AT_RISK
from ..words import chance, days_between, exact_number, is_rate, percent
from .course import is_between_waves, is_in_doubt
from .voice import Voice

_EIGHTY_PERCENT: Final = ("lower_80", "median", "upper_80")
_NEAR_TERM_DAYS = 14
_FEW_A_STEP = 5  # below this, one day's or week's count says less than the total
_LIKELY = 0.75
_EVEN = 0.5
_ALL_BUT_SURE = 0.99


def outlook_of(say: Voice) -> Iterator[str]:
    forecast, peak = say.forecast, say.forecast["peak"]
    if is_in_doubt(forecast):
        yield _expected(say)
        return
    if "trend_may_change" in say.codes:
        yield f"The forecast, though, expects {'a rise' if _expects_a_rise(forecast) else 'a fall'}"
    when, height = peak["date"], peak["value"]
    if not (when and height) or peak["status"] == "passed" or when["median"] <= forecast["as_of"]:
        yield _expected(say) + _end(say)
        return
    heights = say.amounts(height["lower_80"], height["upper_80"])
    if peak["status"] == "ahead":
        yield (
            f"Expect the peak {say.around(when['median'])} at {say.height(height)} "
            f"(80% ranges: {say.dates(when)}; {heights})"
        )
    else:
        yield _expected(say)
        if not (guess := _guess_at_peak(say, say.roughly(when["median"]), height, heights)):
            return
        yield guess
    yield from _against_usual(say)


def capacity_of(say: Voice, capacity: Capacity) -> str:
    limit, rows = f"capacity of {exact_number(capacity['value'])}", say.forecast["forecast"]
    if (at_once := rows[0].get("probability_over_capacity", 0)) > _EVEN:
        odds = f" ({percent(at_once)} chance)" if at_once < _ALL_BUT_SURE else ""
        return f"The forecast is above the {limit} from its start, {say.on(rows[0]['date'])}{odds}"
    passing = f"passing the {limit} {say.by_the_horizon()}"
    if capacity["probability"] < AT_RISK:
        return f"The chance of {passing} is {percent(capacity['probability'])}"
    when = say.around(capacity["date"]["median"]) if capacity["date"] else None
    if when and capacity["probability"] >= _ALL_BUT_SURE:
        return f"The {limit} will almost certainly be passed, {when}"
    return f"There is {chance(capacity['probability'])} of {passing}" + (
        f"; if so, {when}" if when and len(rows) > 1 else ""
    )


def _guess_at_peak(say: Voice, when: str, height: Estimate, heights: str) -> str | None:
    """Earlier seasons give a basis for the height. Without them, even the date needs a rise."""
    is_coming = is_between_waves(say.forecast)
    if say.forecast["season"]:
        season = "The coming season" if is_coming else "The season"
        return f"{season} may peak {when} at {say.height(height)} (80% range: {heights})"
    if say.forecast["phase"] not in ("accelerating", "slowing"):
        return f"A new wave may peak {when}" if is_coming else None
    return None if "small_counts" in say.codes else f"The peak is speculative, but may come {when}"


def _expects_a_rise(forecast: Forecast) -> bool:
    """Of a forecast that goes against the trend: against a fall, or above a peak that is past."""
    peak, highest = forecast["peak"], max(row["median"] for row in forecast["forecast"])
    tops_peak = peak["status"] == "passed" and peak["value"] and highest > peak["value"]["median"]
    return bool(forecast["phase"] == "declining" or forecast["growth"]["halving_days"] or tops_peak)


def _expected(say: Voice) -> str:
    """The total where counts are few or on their way down, and else the value in two weeks."""
    forecast, total = say.forecast, say.forecast["total"]
    if total and not is_rate(forecast):
        is_few = total["median"] < _FEW_A_STEP * len(forecast["forecast"])
        if is_few or (forecast["phase"] == "declining" and "trend_may_change" not in say.codes):
            return _total(say, total)
    rows = forecast["forecast"][: steps_in(_NEAR_TERM_DAYS, forecast["step"])]
    if "weekday_pattern" in say.codes and forecast["step"] == "day" and len(rows) > 1:
        # One day would mislead: it may be a silent Sunday, or the Monday after it.
        per = "" if forecast["target"] == "active" or is_rate(forecast) else "a day "
        rows, when = rows[-7:], f"{per}on average by {say.date(rows[-1]['date'])}"
    else:
        rows, when = rows[-1:], say.on(rows[-1]["date"])
    low, median, high = (sum(row[name] for row in rows) / len(rows) for name in _EIGHTY_PERCENT)
    if median == 0:
        return (
            f"The figure will probably be zero {say.on(rows[-1]['date'])}{_range(say, low, high)}"
        )
    return f"Expect about {say.amount(median)} {when}{_range(say, low, high)}"


def _total(say: Voice, total: Estimate) -> str:
    ending = f"more {say.by_the_horizon()}{_range(say, total['lower_80'], total['upper_80'])}"
    if total["median"] == 0:
        return f"There will probably be no {ending}"
    return f"Expect about {say.amount(total['median'])} {ending}"


def _range(say: Voice, lower: float, upper: float) -> str:
    return f" (80% range: {say.amounts(lower, upper)})" if lower < upper else ""


def _end(say: Voice) -> str:
    wave = say.forecast["wave"]
    if say.forecast["phase"] != "declining" or "trend_may_change" in say.codes or not wave:
        return ""
    when = wave["end"]["date"]
    if not when or wave["end"]["probability"] < _LIKELY:
        return ""
    if days_between(say.forecast["as_of"], when["median"]) <= 0:
        return ""
    return f"; the wave is likely to be down to a tenth of its peak {say.roughly(when['median'])}"


def _against_usual(say: Voice) -> Iterator[str]:
    above = season["probability_above_usual"] if (season := say.forecast["season"]) else _EVEN
    if max(above, 1 - above) >= _LIKELY:
        way = "higher" if above > _EVEN else "lower"
        yield f"That is likely to be {way} than usual ({percent(max(above, 1 - above))} chance)"
