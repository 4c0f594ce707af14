"""The sentences on what to expect: the next weeks, the peak to come, and the wave's end."""

from collections.abc import Iterator
from typing import Final

from ...core.calendar import steps_in
from ...schemas.estimates import DateEstimate, Estimate
from ...schemas.forecast import DoubtfulReport, Outlook
from ..words import chance, days_between
from .phrases import Phrases

_EIGHTY_PERCENT: Final = ("lower_80", "median", "upper_80")
_NEAR_TERM_DAYS = 14
_FEW_A_STEP = 5  # Below this, the count of one day or week says less than the total does.
_LIKELY = 0.75
_TOO_WIDE = 10  # A range whose top is this many times its bottom is no basis for a plan.
_AGAINST_USUAL = {
    "lower_than_usual": "lower than usual",
    "about_usual": "about usual",
    "higher_than_usual": "higher than usual",
}


def outlook_sentences(say: Phrases) -> Iterator[str]:
    forecast, peak = say.forecast, say.forecast["peak"]
    if not forecast["latest"]["is_confirmed"]:
        yield _expected(say)
        return
    way = say.expected_direction() if "trend_may_change" in say.codes else 0
    if way and (way > 0) == (forecast["latest"]["trend"] == "falling"):
        move = "rise" if way > 0 else "fall"
        yield f"The forecast, though, expects a {move} {say.by_the_horizon()}"
    when, height = peak["date"], peak["value"]
    if not (when and height) or peak["status"] == "passed" or when["median"] <= forecast["as_of"]:
        yield _expected(say) + _end(say)
        return
    if peak["status"] == "ahead" and forecast["latest"]["trend"].startswith("rising"):
        yield (
            f"Expect the peak {say.around(when['median'])} at {say.height(height)} "
            f"(80% ranges: {say.dates(when)}; {_heights(say, height)})"
        )
    else:
        yield _expected(say)
        if not (guess := _guess_at_peak(say, when, height)):
            return
        yield guess
    season = forecast["season"]
    if season and season["is_regular"] and season["outlook"] in _AGAINST_USUAL:
        yield f"The season's peak is likely to be {_AGAINST_USUAL[season['outlook']]}"


def readings_sentence(say: Phrases, doubt: DoubtfulReport) -> str:
    """Give the forecast with the doubtful reports and without them."""
    as_sent, left_out = doubt["as_sent"], doubt["left_out"]
    per = " a day" if say.forecast["step"] == "day" and say.is_count else ""

    def expected(outlook: Outlook, when: str = "") -> str:
        value, risk = outlook["value"], outlook["capacity_probability"]
        said = f"about {say.amount(value['median'])}{per}{when}"
        said += _range(say, value["lower_80"], value["upper_80"])
        return said if risk is None else f"{said}, with {chance(risk)} of being over capacity"

    reports = "those reports" if len(doubt["dates"]) > 1 else "that report"
    return (
        f"With {reports}, expect {expected(as_sent, ' ' + say.on(as_sent['date']))}. "
        f"Without {'them' if len(doubt['dates']) > 1 else 'it'}, expect {expected(left_out)}"
    )


def _guess_at_peak(say: Phrases, when: DateEstimate, height: Estimate) -> str | None:
    """Earlier seasons give a basis for the height. Without them, even the date needs a rise."""
    forecast, roughly = say.forecast, say.roughly(when["median"])
    if forecast["season"] and forecast["season"]["is_regular"]:
        season = "The coming season" if say.is_between_waves else "The season"
        if _is_too_wide(say, height["lower_80"], height["upper_80"]):
            return f"{season} may peak {roughly}, but it is too early to say how high"
        heights = _heights(say, height)
        return f"{season} may peak {roughly} at {say.height(height)} (80% range: {heights})"
    if forecast["phase"] not in ("accelerating", "slowing"):
        return f"A new wave may peak {roughly}" if say.is_between_waves else None
    return (
        None if "small_counts" in say.codes else f"The peak is speculative, but may come {roughly}"
    )


def _expected(say: Phrases) -> str:
    """Give the total where counts are few or on their way down, and else the value in two weeks."""
    forecast, total = say.forecast, say.forecast["total"]
    if total and say.is_count:
        is_few = total["median"] < _FEW_A_STEP * len(forecast["forecast"])
        if is_few or (forecast["phase"] == "declining" and "trend_may_change" not in say.codes):
            low, median, high = (total[name] for name in _EIGHTY_PERCENT)
            none = f"There will probably be no more {say.by_the_horizon()}"
            return _estimate(say, low, median, high, f"more {say.by_the_horizon()}", none)
    rows = forecast["forecast"][: steps_in(_NEAR_TERM_DAYS, forecast["step"])]
    when = say.on(rows[-1]["date"])
    none = f"The figure will probably be zero {when}"
    if "weekday_pattern" in say.codes and forecast["step"] == "day" and len(rows) > 1:
        # One day would mislead: it may be a silent Sunday, or the Monday after it.
        per = "a day " if say.is_count else ""
        rows, when = rows[-7:], f"{per}on average by {say.date(rows[-1]['date'])}"
    else:
        rows = rows[-1:]
    low, median, high = (sum(row[name] for row in rows) / len(rows) for name in _EIGHTY_PERCENT)
    return _estimate(say, low, median, high, when, none)


def _estimate(say: Phrases, low: float, median: float, high: float, when: str, none: str) -> str:
    if _is_too_wide(say, low, high):
        return (
            f"The outlook is too uncertain to plan on: {say.amounts(low, high)} {when} "
            f"(80% range), with a middle estimate of {say.amount(median)}"
        )
    expected = f"Expect about {say.amount(median)} {when}" if median else none
    return expected + _range(say, low, high)


def _is_too_wide(say: Phrases, low: float, high: float) -> bool:
    """A range such as 0 to 20 cases is narrow enough, whatever its ratio."""
    least = say.forecast["latest"]["value"] / _TOO_WIDE if say.forecast["is_rate"] else _FEW_A_STEP
    return high > _TOO_WIDE * max(low, least) > 0


def _range(say: Phrases, lower: float, upper: float) -> str:
    return f" (80% range: {say.amounts(lower, upper)})" if lower < upper else ""


def _heights(say: Phrases, height: Estimate) -> str:
    return say.amounts(height["lower_80"], height["upper_80"])


def _end(say: Phrases) -> str:
    forecast, wave = say.forecast, say.forecast["wave"]
    if forecast["phase"] != "declining" or "trend_may_change" in say.codes or not wave:
        return ""
    when = wave["end"]["date"]
    if not when or wave["end"]["probability"] < _LIKELY:
        return ""
    if days_between(forecast["as_of"], when["median"]) <= 0:
        return ""
    return f"; the wave is likely to be down to a tenth of its peak {say.roughly(when['median'])}"
