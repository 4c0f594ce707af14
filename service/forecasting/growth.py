"""How fast the curve moves today, and whether the forecast goes on in the same direction."""

import math
from itertools import pairwise

import numpy as np
from scipy.special import ndtri

from ..core.notices import Notice, notice
from ..core.smoothing import WEEK
from ..mechanistic.rt import cori
from ..schemas.estimates import ESTIMATE_LEVELS, as_estimate
from ..schemas.forecast import Forecast, Growth, LatestRt
from ..waves.view import WaveView
from .outcome import Curves
from .sample_paths import SamplePaths
from .task import ForecastTask

_LEAST_ERROR = 0.002  # This much a day also rules out doubling times of years.
_IMPUTED_ERROR = 0.3  # This is the error, in logs, of a value that was estimated.
_LEVEL_DAYS = 3
_LEVEL_TURNOVER = 0.5  # About this share of a ward's patients is replaced in a week.
_MOVES_AGAINST = 4  # By chance, so many days in a row fall about once in 120 times.
_NOTABLE_CHANGE = 1.1
_SCORES = ndtri(ESTIMATE_LEVELS)


def growth_of(view: WaveView, paths: SamplePaths) -> Growth:
    """Compare the last reported week with the one before, so that the weekday pattern cancels.

    A level is smooth enough to be judged by its last three days, which makes the rate fresher.
    """
    stop = max(view.today + 1 - view.series.filled_steps, 2)
    counts: list[float] = view.counts[:stop][-2 * WEEK :].tolist()
    lag = min(view.week, stop // 2)
    span = min(lag, _LEVEL_DAYS) if view.is_level else lag
    last, before = sum(counts[-span:]) + 0.5, sum(counts[-span - lag : -lag]) + 0.5
    counting = (1 / before + 1 / last) * (span * _LEVEL_TURNOVER if view.is_level else 1)
    imputed = np.count_nonzero(view.track.imputed[stop - span : stop]) / span
    change = math.log(last / before)
    variance = counting + 2 * view.excess_noise**2 / span + (_IMPUTED_ERROR * imputed) ** 2
    variance += paths.log_variance(view.week) + _undone(view, counts, change) ** 2 / 2
    days = lag * view.step_days
    error = math.hypot(variance**0.5 / days, _LEAST_ERROR)
    rate = as_estimate((change / days + error * _SCORES).round(5) + 0.0)
    doubling = round(math.log(2) / (abs(rate["median"]) or 1), 1)
    is_sure = view.last_sure == stop - 1
    return {
        "rate": rate,
        "doubling_days": doubling if is_sure and rate["lower_95"] > 0 else None,
        "halving_days": doubling if is_sure and rate["upper_95"] < 0 else None,
    }


def rt_of(task: ForecastTask, paths: SamplePaths, notices: list[Notice]) -> LatestRt | None:
    """Rt is read from new cases, so doubt about the last values of a level does not widen it."""
    view = task.view
    log_variance = 0 if view.is_level else paths.log_variance(view.week)
    return cori.latest(view, task.interval, notices, log_variance)


def _undone(view: WaveView, counts: list[float], change: float) -> float:
    """Return how much of a change, in logs, is contradicted by the reports next to it."""
    if len(counts) < max(view.week, 3) or (view.is_daily and view.is_level):
        return 0
    if view.is_daily:
        # A week's total can be far up while its own days are already on the way down.
        if all((b - a) * change < 0 for a, b in pairwise(counts[-_MOVES_AGAINST - 1 :])):
            return abs(change)
        early, late = sum(counts[-7:-4]) + 0.5, sum(counts[-3:]) + 0.5
        chance = math.sqrt(1 / early + 1 / late + 2 * view.excess_noise**2 / 3)
        against = 7 / 4 * (math.log(early / late) * math.copysign(1, change) - chance)
    else:
        # A change that undoes the step before may be the return from a dip or a spike.
        against = math.log((counts[-3] + 0.5) / (counts[-2] + 0.5)) * math.copysign(1, change)
    return min(max(against, 0), abs(change))


def disagreements(answer: Forecast, curves: Curves) -> list[Notice]:
    """Warn if the forecast or Rt points against the trend of the last reports."""
    view, trend, peak = curves.view, answer["latest"]["trend"], answer["peak"]
    if not answer["latest"]["is_confirmed"]:
        return []
    is_rising, is_falling = trend.startswith("rising"), trend == "falling"
    now = float(curves.line[curves.now])
    ahead: list[float] = curves.line[curves.now + 1 :][: len(answer["forecast"])].tolist()
    highest, last = max(ahead), ahead[-1]
    found = []

    def is_above(high: float, low: float) -> bool:
        return high > _NOTABLE_CHANGE * low and high - low > 1

    is_peak_ahead = peak["date"] and peak["date"]["median"] > answer["as_of"]
    if is_falling and is_above(highest, now):
        found.append(_changing("a fall", "expects a rise"))
    elif is_falling and is_peak_ahead:
        found.append(_changing("a fall", "expects a higher peak later"))
    elif trend == "rising" and is_above(now, last) and not is_above(highest, now):
        found.append(_changing("a rise", "expects a fall"))
    rt = answer["rt"]["trend"] if answer["rt"] else "not_changing"
    if (rt.endswith("growing") and is_falling) or (rt.endswith("declining") and is_rising):
        reason = (
            "Rt follows new cases, and a level turns later than they do."
            if view.is_level
            else "Rt compares the last week with a whole generation before it, and so turns later."
        )
        found.append(notice("rt_differs", f"Rt and the latest trend point opposite ways. {reason}"))
    return found


def _changing(shown: str, expected: str) -> Notice:
    message = (
        f"The last reports show {shown}, but the forecast {expected}. The trend describes those "
        "reports alone; the forecast also weighs the longer history and what epidemics usually do."
    )
    return notice("trend_may_change", message)
