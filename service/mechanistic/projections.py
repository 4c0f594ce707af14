"""What each paper's model says comes next, in one form, whatever the series measures."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..core.parameters import SIGMA
from ..core.smoothing import WEEK, spread_over_days
from ..schemas.requests import Model
from ..waves.view import WaveView
from .art import maths as art
from .ebt import maths as ebt
from .interval.result import Interval
from .rt import maths as rt
from .sir import maths as sir
from .steps import require_weeks_or_days

EBT_WINDOW_DAYS = 21
_LEAST_COUNT = 0.3  # This stands in for 0 where a fit takes logs.
_TOP_SEEN_DAYS = 14  # A top this old anchors the fit. A newer one may be a pause on the way up.
_WAVE_POINTS = 20  # More points of a smoothed wave would only repeat each other.
_LARGEST_CHANGE = 6.0  # A curve that moves further than this, in logs, means nothing any more.


@dataclass(frozen=True)
class Projection:
    values: Callable[[Floats], Floats]
    """Counts per step, at the given days after the last report."""

    def log_values(self, days: Floats, level: float) -> Floats:
        """Return ln(1 + value), kept within reach of `level`, which is today's."""
        logs = np.log1p(self.values(days))
        return logs.clip(level - 2 * _LARGEST_CHANGE, level + _LARGEST_CHANGE)


def fitted_ebt(view: WaveView, sigma: float = SIGMA) -> ebt.Curve:
    """Return the current wave's curve in counts, with time 0 at the last report."""
    wave, step_days = view.current, view.step_days
    top = (wave.top - view.today) * step_days if wave else 0
    if wave and (wave.fallen or top <= -_TOP_SEEN_DAYS):
        indexes = np.arange(
            view.today, wave.start - 1, -max((view.today - wave.start) // _WAVE_POINTS, 1)
        )
        values = np.maximum(view.smooth[indexes], _LEAST_COUNT)
        return ebt.fit_around_top(
            (indexes - view.today).astype(np.float64) * step_days, values, top, sigma
        )
    return ebt.fit_rising(ebt_window(view), step_days, sigma)


def ebt_window(view: WaveView) -> Floats:
    return np.maximum(
        view.counts[-max(view.series.calendar.steps_in(EBT_WINDOW_DAYS), 4) :], _LEAST_COUNT
    )


def projection_of(
    model: Model, view: WaveView, interval: Interval, population: float | None
) -> Projection | None:
    """Return None for `auto`, which follows no single curve."""
    if model == "ebt":
        return Projection(fitted_ebt(view).values)
    if model == "art":
        return art_projection(view)
    return sir_projection(view, interval, population) if model == "sir" else None


def art_projection(view: WaveView) -> Projection:
    """ART describes new cases. A level has much the same shape, and is fitted as if it were one."""
    first = max(min(view.start, len(view.counts) - art.LEAST_POINTS), 0)
    totals = np.cumsum(view.counts[first:] + 1e-3)
    curve = art.fit(totals, view.step_days).curve
    # A step's count is the rate at its middle.
    today = (len(totals) - 1.5) * view.step_days

    def values(days: Floats) -> Floats:
        return curve.rate(days + today) * view.step_days

    return Projection(values)


def sir_projection(view: WaveView, interval: Interval, population: float | None) -> Projection:
    """Take the paper's R in each of the last three weeks, and continue it if it is falling."""
    require_weeks_or_days(view.series, "SIR")
    pmf, infectious_days = interval.pmf / interval.pmf.sum(), max(interval.mean, 1)
    needed = len(pmf) + 3 * WEEK
    if view.is_daily:
        daily = view.smooth[-needed:]
    else:
        daily = spread_over_days(view.counts[-needed // WEEK :])
    daily = np.maximum(np.concatenate([rt.unseen_history(daily, len(pmf)), daily]), 1e-3)
    weekly = np.clip(rt.paper_rt(daily, pmf)[: len(pmf) - 1 : -WEEK][:3], 0.05, 10)
    slope = min(math.log(weekly[0] / weekly[-1]) / max(WEEK * (len(weekly) - 1), 1), 0.0)
    level = max(float(view.smooth[-1]), 1e-3)
    active = level if view.is_level else level / view.step_days * infectious_days

    def run(days: int) -> Floats:
        daily_rt = weekly[0] * np.exp(slope * np.arange(days + 1.0))
        if population is None:
            return level * sir.unchecked_growth(daily_rt, infectious_days)
        pool = max(population * view.track.scale, 2 * active)
        path = sir.simulate(
            pool,
            active,
            0,
            daily_rt,
            infectious_days=infectious_days,
            solver="euler",
            least_days=days,
        )
        return path.active * (level / active)

    def values(days: Floats) -> Floats:
        return run(int(days.max()))[days.astype(np.int64)]

    return Projection(values)
