"""Check what an answer said of a wave against what came next.

The accuracy page, the calibration and a user's backtest all judge statements by these rules.
"""

from datetime import date

from ..core.arrays import Floats
from ..core.calendar import STEP_DAYS, Step, steps_in
from ..core.smoothing import WEEK
from ..schemas.forecast import Forecast
from .outcome import SOON

_LEAST_TOP = 10  # Below this count, chance decides where a curve is highest.
_CLEARLY_HIGHER = 1.2
_PAST, _SURELY_PAST = 0.9, 0.98
_NEAR_THE_TOP, _WELL_BELOW, _BEFORE_THE_RISE = 0.8, 0.7, 0.6
_TREND_PERIODS = 2
_REVERSAL = 1.25


def steps_needed(step: Step) -> tuple[int, int]:
    """Return how many values `judge` needs up to and including today, and how many after it."""
    return SOON[step] + steps_in(WEEK, step), SOON[step]


def judge(answer: Forecast, past: Floats, future: Floats) -> dict[str, bool]:
    """Return each verdict that applies. The values are counts without gaps, cut at `as_of`.

    - `peak_topped`: a recent peak was called past with 90% or more, and was clearly topped.
    - `sure_peak_topped`: the same, with 98% or more.
    - `peak_called`: the curve was well below a peak that then held, and the answer said so.
    - `turn_doubled`: near the top a turn was called likely, and the curve then doubled.
    - `turn_called`: near the top of a curve that then fell, a turn was called likely.
    - `trend_reversed`: the trend was called rising or falling, and the curve went the other way.
    """
    step = answer["step"]
    before, after = steps_needed(step)
    if len(past) < before or len(future) < after:
        return {}
    week = steps_in(WEEK, step)
    past = past[-before:].reshape(-1, week).mean(axis=1)
    future = future[:after].reshape(-1, week).mean(axis=1)
    if (top := float(past.max())) < _LEAST_TOP:
        return {}
    verdicts = {}
    is_topped = bool(future.max() > _CLEARLY_HIGHER * top + 2 * top**0.5)
    passed = _recent_peak_passed(answer)
    if passed >= _PAST:
        verdicts["peak_topped"] = is_topped
    if passed >= _SURELY_PAST:
        verdicts["sure_peak_topped"] = is_topped
    has_risen = past[0] < _BEFORE_THE_RISE * top
    if has_risen and not is_topped and past.argmax() > 1 and past[-1] < _WELL_BELOW * top:
        verdicts["peak_called"] = passed >= _PAST
    if has_risen and past[-1] >= _NEAR_THE_TOP * top:
        is_called = answer["inflexion"]["status"] in ("likely", "confirmed")
        if is_called:
            verdicts["turn_doubled"] = bool(future.max() >= 2 * top)
        if not is_topped and future[-2:].mean() < _WELL_BELOW * top:
            verdicts["turn_called"] = is_called
    return verdicts | _of_the_trend(answer, float(past[-1]), float(future[:_TREND_PERIODS].mean()))


def _recent_peak_passed(answer: Forecast) -> float:
    when, step = answer["peak"]["date"], answer["step"]
    if when is None:
        return 0
    age = (date.fromisoformat(answer["as_of"]) - date.fromisoformat(when["median"])).days
    is_recent = 0 <= round(age / STEP_DAYS[step]) <= SOON[step]
    return (answer["peak"]["probability_passed"] or 0) if is_recent else 0


def _of_the_trend(answer: Forecast, now: float, soon: float) -> dict[str, bool]:
    latest = answer["latest"]
    if not latest["is_confirmed"] or latest["trend"] in ("steady", "unclear"):
        return {}
    low, high = (now, soon) if latest["trend"] == "falling" else (soon, now)
    return {"trend_reversed": high > _REVERSAL * low + 2 * low**0.5}
