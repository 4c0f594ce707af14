"""Check what an answer said of a wave against what came next.

The accuracy page, the calibration and a user's backtest all judge statements by these rules.
"""

from dataclasses import dataclass
from datetime import date

from ..core.arrays import Floats
from ..core.calendar import STEP_DAYS, Step, steps_in
from ..core.smoothing import WEEK
from ..schemas.forecast import Forecast, Latest, Peak
from ..waves.detect import SOON

_LEAST_TOP = 10  # Below this count, chance decides where a curve is highest.
_CLEARLY_HIGHER = 1.2
_PAST, _SURELY_PAST = 0.9, 0.98
_NEAR_THE_TOP, _WELL_BELOW, _BEFORE_THE_RISE = 0.8, 0.7, 0.6
_TREND_PERIODS = 2
_REVERSAL = 1.25


def steps_needed(step: Step) -> tuple[int, int]:
    """Return how many values `judge` needs up to and including today, and how many after it."""
    return SOON[step] + steps_in(WEEK, step), SOON[step]


@dataclass(frozen=True)
class Hindsight:
    """What a curve did around some day. Its top is the highest week or month of the recent past."""

    is_topped: bool
    has_doubled: bool
    is_past_a_peak: bool
    """The curve had risen to its top and fallen well below it, and the top then held."""
    is_near_the_top: bool
    """The curve had risen, and was near its top."""
    was_turning: bool
    """The curve was near its top, and then fell well below it."""
    now: float
    soon: float


def hindsight_of(past: Floats, future: Floats, step: Step) -> Hindsight | None:
    """Return None if the counts are too few or too small to judge by. They must have no gaps."""
    before, after = steps_needed(step)
    if len(past) < before or len(future) < after:
        return None
    week = steps_in(WEEK, step)
    past = past[-before:].reshape(-1, week).mean(axis=1)
    future = future[:after].reshape(-1, week).mean(axis=1)
    if (top := float(past.max())) < _LEAST_TOP:
        return None
    is_topped = bool(future.max() > _CLEARLY_HIGHER * top + 2 * top**0.5)
    has_risen = bool(past[0] < _BEFORE_THE_RISE * top)
    has_fallen = bool(past.argmax() > 1 and past[-1] < _WELL_BELOW * top)
    is_near = has_risen and bool(past[-1] >= _NEAR_THE_TOP * top)
    return Hindsight(
        is_topped=is_topped,
        has_doubled=bool(future.max() >= 2 * top),
        is_past_a_peak=has_risen and has_fallen and not is_topped,
        is_near_the_top=is_near,
        was_turning=is_near and not is_topped and bool(future[-2:].mean() < _WELL_BELOW * top),
        now=float(past[-1]),
        soon=float(future[:_TREND_PERIODS].mean()),
    )


def judge(answer: Forecast, past: Floats, future: Floats) -> dict[str, bool]:
    """Return each verdict that applies. The values are counts without gaps, cut at `as_of`.

    - `peak_topped`: a recent peak was called past with 90% or more, and was clearly topped.
    - `sure_peak_topped`: the same, with 98% or more.
    - `peak_called`: the curve was well below a peak that then held, and the answer said so.
    - `turn_doubled`: near the top a turn was called likely, and the curve then doubled.
    - `turn_called`: near the top of a curve that then fell, a turn was called likely.
    - `trend_reversed`: the trend was called rising or falling, and the curve went the other way.
    """
    if (truth := hindsight_of(past, future, answer["step"])) is None:
        return {}
    is_turn_called = answer["inflexion"]["status"] in ("likely", "confirmed")
    return (
        peak_verdicts(truth, answer["peak"], answer["as_of"], answer["step"])
        | turn_verdicts(truth, is_called=is_turn_called)
        | _trend_verdicts(truth, answer["latest"])
    )


def peak_verdicts(truth: Hindsight, peak: Peak, as_of: str, step: Step) -> dict[str, bool]:
    passed, verdicts = 0.0, {}
    if peak["date"]:
        age = (date.fromisoformat(as_of) - date.fromisoformat(peak["date"]["median"])).days
        if 0 <= round(age / STEP_DAYS[step]) <= SOON[step]:
            passed = peak["probability_passed"] or 0
    if passed >= _PAST:
        verdicts["peak_topped"] = truth.is_topped
    if passed >= _SURELY_PAST:
        verdicts["sure_peak_topped"] = truth.is_topped
    if truth.is_past_a_peak:
        verdicts["peak_called"] = passed >= _PAST
    return verdicts


def turn_verdicts(truth: Hindsight, *, is_called: bool) -> dict[str, bool]:
    verdicts = {}
    if truth.is_near_the_top and is_called:
        verdicts["turn_doubled"] = truth.has_doubled
    if truth.was_turning:
        verdicts["turn_called"] = is_called
    return verdicts


def _trend_verdicts(truth: Hindsight, latest: Latest) -> dict[str, bool]:
    if not latest["is_confirmed"] or latest["trend"] in ("steady", "unclear"):
        return {}
    low, high = (truth.now, truth.soon) if latest["trend"] == "falling" else (truth.soon, truth.now)
    return {"trend_reversed": high > _REVERSAL * low + 2 * low**0.5}
