"""How fast the curve moves today, the phase that this amounts to, and whether it will last."""

import math

import numpy as np
from scipy.special import ndtri

from ..core.notices import Notice, notice
from ..schemas.estimates import ESTIMATE_LEVELS, estimate
from ..schemas.forecast import Forecast, Growth, Inflexion, Peak, Phase
from ..waves.detect import FALL
from ..waves.view import WaveView
from .outcome import Curves, WaveOutcome

_LEAST_ERROR = 0.002  # a day: it also rules out doubling times of years
_GUESS_ERROR = 0.3  # in logs, of a value that we estimated rather than saw
_LEVEL_DAYS = 3
_LEVEL_TURNOVER = 0.4  # the share of a ward's patients who are replaced in a week
_STALLED_DAYS = 14
_LONG_STEPS = 3  # weeks or months: one of small counts proves little, but three do
_SOON_STEPS = 2  # weeks or months
_NOTABLE_CHANGE = 1.1
_SCORES = ndtri(ESTIMATE_LEVELS)


def growth_of(view: WaveView, doubt: float) -> Growth:
    """From the last week against the one before, in which the weekday pattern cancels.

    A level is steady enough to be judged by its last three days, which makes the rate fresher.
    `doubt` is the variance of the logarithm of the last week's count, while it may still change.
    """
    lag = min(view.week, len(view.counts) // 2)
    span = min(lag, _LEVEL_DAYS) if view.is_level else lag
    last, before = view.counts[-span:].sum() + 0.5, view.counts[-span - lag : -lag].sum() + 0.5
    counting = (1 / before + 1 / last) * (span * _LEVEL_TURNOVER if view.is_level else 1)
    imputed = np.count_nonzero(view.track.imputed[-span:]) / span
    variance = counting + 2 * view.excess_noise**2 / span + (_GUESS_ERROR * imputed) ** 2 + doubt
    change = math.log(last / before)
    if not view.is_daily and len(view.counts) > 2:
        # As far as it only undoes the step before, it may be the return from a dip or a spike.
        undone = -math.log(before / (view.counts[-3] + 0.5)) * np.sign(change)
        variance += min(max(undone, 0), abs(change)) ** 2 / 2
    days = lag * view.step_days
    error = math.hypot(variance**0.5 / days, _LEAST_ERROR)
    rate = estimate((change / days + error * _SCORES).round(5) + 0.0)
    doubling = round(math.log(2) / (abs(rate["median"]) or 1), 1)
    return {
        "rate": rate,
        "doubling_days": doubling if rate["lower_95"] > 0 else None,
        "halving_days": doubling if rate["upper_95"] < 0 else None,
    }


def phase_of(
    view: WaveView, outcome: WaveOutcome | None, growth: Growth, inflexion: Inflexion, peak: Peak
) -> Phase:
    wave, rate = view.current, growth["rate"]
    if view.is_quiet:
        return "quiet"
    if wave is None or outcome is None:
        return "flat"
    curves = outcome.curves
    soon = curves.line[curves.now + view.week * _SOON_STEPS]
    # Where one step against another is too noisy to tell, a fall that the paths continue counts.
    goes_on = rate["median"] < 0 and soon < FALL * curves.line[curves.now] - 1
    is_falling = (rate["upper_80"] < 0 or goes_on) and not view.series.provisional_steps
    if outcome.is_coming:
        if rate["lower_95"] > 0 and inflexion["probability"] < 0.5:
            return "accelerating"
        return "declining" if goes_on else "flat"
    earlier = view.smooth[max(view.today - _LONG_STEPS * view.week, wave.top if wave.fallen else 0)]
    if wave.fallen:
        keeps_falling = rate["median"] < 0 and view.smooth[-1] < FALL * earlier
        return "declining" if is_falling or keeps_falling else "flat"
    if (peak["probability_passed"] or 0) >= 0.5:
        if is_falling and wave.top < view.today:
            return "declining"
        return "slowing" if rate["lower_50"] > 0 else "flat"
    fastest = view.fastest.index if view.fastest else wave.start
    has_stalled = (view.today - fastest) * view.step_days > _STALLED_DAYS and rate["lower_50"] <= 0
    keeps_rising = wave.top == view.today and view.smooth[-1] > _NOTABLE_CHANGE * earlier
    if (has_stalled and not keeps_rising) or rate["upper_80"] < 0:
        return "flat"
    return "slowing" if inflexion["probability"] >= 0.5 else "accelerating"


def disagreements(answer: Forecast, curves: Curves) -> list[Notice]:
    """`growth`, `rt` and `phase` describe the last reports. Say so if they point elsewhere."""
    view, rate, phase = curves.view, answer["growth"]["rate"], answer["phase"]
    is_rising = phase in ("accelerating", "slowing") or rate["lower_95"] > 0
    is_falling = phase == "declining" or rate["upper_95"] < 0
    now = float(curves.line[curves.now])
    ahead = curves.line[curves.now + 1 :][: len(answer["forecast"])]
    highest, last = float(ahead.max()), float(ahead[-1])
    peak, found = answer["peak"], []

    def is_above(high: float, low: float) -> bool:
        return high > _NOTABLE_CHANGE * low and high - low > 1

    has_peaked = peak["date"] and peak["date"]["median"] <= answer["as_of"]
    top = peak["value"]["median"] * view.track.scale if peak["value"] else math.inf
    if (is_falling and is_above(highest, now)) or (has_peaked and is_above(highest, top)):
        found.append(_changing("a fall, or a peak that has passed", "rises"))
    elif phase == "declining" and peak["date"] and peak["date"]["median"] > answer["as_of"]:
        found.append(_changing("a fall", "has another wave ahead"))
    elif is_rising and phase != "slowing" and is_above(now, last) and not is_above(highest, now):
        found.append(_changing("a rise", "falls"))
    trend = answer["rt"]["trend"] if answer["rt"] else "not_changing"
    if (trend.endswith("growing") and is_falling) or (trend.endswith("declining") and is_rising):
        reason = (
            "Rt follows new cases, and a level turns later than they do."
            if view.is_level
            else "Rt compares the last week with a whole generation before it, and so turns later."
        )
        found.append(notice("rt_differs", f"Rt and the latest trend point opposite ways. {reason}"))
    return found


def _changing(shown: str, expected: str) -> Notice:
    message = (
        f"The last reports show {shown}, but the forecast {expected}. Phase, growth and Rt "
        "describe those reports alone; the forecast also weighs the longer history and what "
        "epidemics usually do next."
    )
    return notice("trend_may_change", message)
