"""Where a series stands now. Every front end shows these figures and computes none of its own."""

import math

from ..core.smoothing import WEEK
from ..schemas.estimates import significant
from ..schemas.forecast import Growth, Latest, LatestTrend, Phase
from ..waves.view import WaveView

_STEADY_CHANGE = math.log(1.5)


def latest_of(view: WaveView, growth: Growth, phase: Phase) -> Latest:
    series, used = view.series, view.track.used
    span = 1 if view.is_level else view.week
    value = float(used[-span:].mean())
    earlier = used[: -view.week][-span:]
    previous = float(earlier.mean()) if len(earlier) == span else None
    is_nowcast = series.nowcast is not None and (view.track.reported[-span:] != used[-span:]).any()
    return {
        "date": series.last_date.isoformat(),
        "value": significant(value),
        "previous": None if previous is None else significant(previous),
        "change": round(value / previous - 1, 3) if previous else None,
        "is_estimated": bool(is_nowcast or view.track.imputed[-span:].any()),
        "trend": _trend(view, growth, phase),
        "is_confirmed": not series.provisional_steps,
    }


def _trend(view: WaveView, growth: Growth, phase: Phase) -> LatestTrend:
    if view.series.provisional_steps:
        return "unclear"
    if phase == "flat":
        rate, days = growth["rate"], max(view.step_days, WEEK)
        is_bounded = max(rate["upper_80"], -rate["lower_80"]) * days < _STEADY_CHANGE
        return "steady" if is_bounded else "unclear"
    trends: dict[Phase, LatestTrend] = {
        "accelerating": "rising",
        "slowing": "rising_more_slowly",
        "declining": "falling",
    }
    return trends.get(phase, "steady")
