"""Where a series stands now. Every front end shows these figures and computes none of its own."""

import math
from statistics import fmean

import numpy as np

from ..core.smoothing import WEEK
from ..schemas.estimates import significant
from ..schemas.forecast import Growth, Inflexion, Latest, LatestTrend, Phase
from ..waves.detect import FALL
from ..waves.view import WaveView
from .outcome import WaveOutcome
from .turning import LIKELY

_LONG_PERIODS = 3  # One week or month of small counts proves little, but three do.
_LEAST_CHANGE = 0.05  # A smaller change in a week or a month is a trend only if it is clear.
_NOTABLE_RISE = 1.1
_LARGE_CHANGE = 1.5  # A series is steady only if a change of this size is ruled out.
_STEADY_CHANGE = 4 / 3  # It is not steady if its last change was larger than this.


def latest_of(view: WaveView, trend: LatestTrend) -> Latest:
    series, values = view.series, _as_sent(view)
    span = 1 if view.is_level else view.week
    value, earlier = fmean(values[-span:]), values[: -view.week][-span:]
    previous = fmean(earlier) if len(earlier) == span else None
    reported = sum(view.track.reported[-span:].tolist())
    return {
        "date": series.last_date.isoformat(),
        "value": significant(value),
        "previous": None if previous is None else significant(previous),
        "change": round(value / previous - 1, 5) + 0.0 if previous else None,
        "is_estimated": not math.isclose(reported, value * span),
        "trend": trend,
        "is_confirmed": not series.provisional_steps,
    }


def trend_of(view: WaveView, growth: Growth, inflexion: Inflexion) -> LatestTrend:
    """Name the direction of the last reports. Nothing is read from values that were filled in."""
    series, wave = view.series, view.current
    if series.doubtful_tail and series.doubtful_tail.kind == "rise":
        return "rising"
    direction = _direction(view, growth)
    if series.provisional_steps:
        # A doubtful fall can only continue a decline that earlier reports have shown.
        return "falling" if direction < 0 and wave and wave.fallen else "unclear"
    if view.is_quiet:
        return "steady"
    if direction > 0:
        is_slower = wave and not wave.fallen and inflexion["probability"] >= LIKELY
        return "rising_more_slowly" if is_slower else "rising"
    if direction < 0:
        return "falling"
    return "steady" if _is_steady(view, growth) else "unclear"


def phase_of(
    view: WaveView, outcome: WaveOutcome | None, trend: LatestTrend, inflexion: Inflexion
) -> Phase:
    """Name the stage of the wave. A move that is no part of a wave leaves it `flat`."""
    if view.is_quiet and trend == "steady":
        return "quiet"
    if outcome is None or trend in ("steady", "unclear"):
        return "flat"
    if trend == "falling":
        return "declining"
    if view.series.doubtful_tail and view.series.filled_steps:
        return "flat"  # The spike is so unlike the reports before it that it was set aside.
    if inflexion["probability"] < 0.5:
        return "accelerating"
    return "slowing" if view.current and not view.current.fallen else "flat"


def _as_sent(view: WaveView) -> list[float]:
    """Return the repaired values, but with a doubtful rise and a level's reports as they came."""
    track, tail = view.track, view.series.doubtful_tail
    values = track.used[-2 * view.week :].copy()
    if view.is_level and view.series.nowcast is None:
        values = np.where(track.imputed[-len(values) :], values, track.reported[-len(values) :])
    if tail and tail.kind == "rise":
        values[-len(tail.sent) :] = tail.sent
    return list(values.tolist())


def _direction(view: WaveView, growth: Growth) -> int:
    """Return 1, -1 or 0. Less evidence is needed to go on with the wave than to go against it."""
    rate, wave = growth["rate"], view.current
    if rate["lower_95"] > 0 or rate["upper_95"] < 0:
        return 1 if rate["median"] > 0 else -1
    if wave is None or abs(rate["median"]) * max(view.step_days, WEEK) < _LEAST_CHANGE:
        return 0
    today = view.today - view.series.filled_steps
    now, back = view.smooth[today], today - _LONG_PERIODS * view.week
    if rate["median"] < 0:
        earlier = view.smooth[max(back, wave.top)]
        keeps_falling = now < FALL * earlier and view.noise.tells_apart(now, earlier, margin=2)
        return -int(keeps_falling or (wave.fallen and rate["upper_80"] < 0))
    earlier = view.smooth[max(back, wave.start)]
    keeps_rising = now > _NOTABLE_RISE * earlier and view.noise.tells_apart(earlier, now, margin=2)
    return int(not wave.fallen and (keeps_rising or rate["lower_80"] > 0))


def _is_steady(view: WaveView, growth: Growth) -> bool:
    """A large change is ruled out by the last two weeks, or by the weeks before them too."""
    rate, days = growth["rate"], max(view.step_days, WEEK)
    if abs(rate["median"]) * days > math.log(_STEADY_CHANGE):
        return False
    if max(rate["upper_80"], -rate["lower_80"]) * days < math.log(_LARGE_CHANGE):
        return True
    recent = view.smooth[-_LONG_PERIODS * view.week - 1 :: view.week]
    is_long_enough = len(view.smooth) > _LONG_PERIODS * view.week
    return is_long_enough and bool(recent.max() < _LARGE_CHANGE * recent.min())
