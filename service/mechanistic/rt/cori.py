"""Rt by Cori's method: its history for /v1/rt, and its latest value for a forecast."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from ...core.arrays import Flags, Floats, Integers
from ...core.calendar import Calendar
from ...core.messages import Message
from ...core.notices import Notice, counted, notice
from ...core.series import Series
from ...core.smoothing import WEEK, spread_over_days, window_sums
from ...errors import refusal
from ...schemas.estimates import ESTIMATE_LEVELS, estimate, estimate_columns, rows_of
from ...schemas.forecast import LatestRt, Trend
from ...schemas.models import CoriPoint, RtResult
from ...waves.view import FEW_CASES, WaveView
from ..interval.result import Interval
from ..steps import require_weeks_or_days, too_coarse
from . import maths as rt

_TRENDS: tuple[tuple[float, Trend], ...] = (
    (0.90, "growing"),
    (0.75, "likely_growing"),
    (0.25, "not_changing"),
    (0.10, "likely_declining"),
)
# With fewer cases able to infect, the answer would be the prior's rather than the data's.
_LEAST_PRESSURE, _LEAST_PRESSURE_WITHOUT_CASES = 0.5, 3.0
_LEAST_LATEST_PRESSURE = 3.0
_MARGIN_DAYS = 56
_IMPUTATION_ERROR = 0.4  # This is the sd of the log of a count that was filled in.
_UNSEEN_NOISE = 0.3  # A report is taken to be this noisy until the series shows otherwise.


@dataclass(frozen=True)
class _Windows:
    """Element i is about the window that ends on day i + window."""

    posterior: rt.Posterior
    cases: Floats
    pressure: Floats
    unseen_share: Floats
    """The share of the pressure that comes from days before the series began."""

    @property
    def have_basis(self) -> Flags:
        least = np.where(self.cases > 0.5, _LEAST_PRESSURE, _LEAST_PRESSURE_WITHOUT_CASES)
        return self.pressure >= least


def history(series: Series, interval: Interval, window: int) -> RtResult:
    require_weeks_or_days(series, "Rt")
    interval, view = interval.from_day_one(), WaveView(series, "new_cases")
    cases = _daily_cases(view, len(series))
    if len(cases) <= window:
        message = f"Found {counted(len(cases), 'day')}; this window needs {window + 1}. Shorten it."
        raise refusal("too_short", "window", message)
    windows = _windows(series, cases, interval.pmf, window, needed=len(cases))
    posterior = windows.posterior
    if not view.track.is_counts:
        posterior = rt.widened(
            posterior, _reporting_variance(view, cases, interval) * WEEK / window
        )

    ends = np.arange(window, len(cases))
    # EpiEstim too gives nothing until a mean interval has passed.
    kept = windows.have_basis & (ends + 1 > interval.mean)
    early = kept & (windows.unseen_share > 0.05)
    if series.repaired:
        kept &= windows.unseen_share < 0.5
    days = series.calendar.days_counted()
    notices = series.notices + interval.notices
    if early.any():
        notices.append(_mid_epidemic(series, days, ends[early]))
    notices += _cautions(view, windows, days, ends[kept & (windows.cases < FEW_CASES)])
    posterior = rt.Posterior(posterior.shape[kept], posterior.rate[kept])
    rows = rows_of(
        CoriPoint,
        date=days.iso_dates_at(ends[kept]),
        mean=posterior.mean.round(7).tolist(),
        **estimate_columns(posterior.quantiles(ESTIMATE_LEVELS).round(7)),
        probability_above_1=posterior.probability_above_1.round(6).tolist(),
    )
    return {"method": "cori", "rt": rows, "periods": [], "warnings": notices}


def latest(
    view: WaveView, interval: Interval, notices: list[Notice], log_variance: float
) -> LatestRt | None:
    """Return the last week's Rt, with Cori's interval widened by the noise beyond Poisson's.

    `log_variance` is the variance of the logarithm of that week's count, while it may still change.
    """
    series = view.series
    if series.calendar.step == "month":
        notices.append(notice("rt_unavailable", too_coarse("Rt")))
        return None
    if "new_cases" not in series.tracks:
        no_cases = Message(
            "Rt needs new cases, which a level alone does not give.", "Give `new_cases` as well."
        )
        notices.append(notice("rt_unavailable", no_cases))
        return None
    interval, view = interval.from_day_one(), view.of_cases()
    # Older cases infect nobody now. The margin keeps the cut from bending the weeks that count.
    cases = _daily_cases(view, series.calendar.steps_in(len(interval.pmf) + _MARGIN_DAYS))
    windows = _windows(series, cases, interval.pmf, min(WEEK, len(cases) - 1), needed=WEEK + 1)
    seen, pressure = windows.cases[-1], windows.pressure[-1]
    if view.is_quiet or pressure < _LEAST_LATEST_PRESSURE or max(seen, pressure) < FEW_CASES:
        message = (
            "There are too few recent cases to tell how many each one causes, so there is no Rt."
        )
        notices.append(notice("rt_unavailable", message))
        return None
    notices += interval.notices
    imputed = np.count_nonzero(view.track.imputed[-view.week :]) / view.week
    variance = _reporting_variance(view, cases, interval) + rt.drift_variance(windows.posterior)
    variance += _IMPUTATION_ERROR**2 * (imputed**2 + float(windows.unseen_share[-1]) ** 2)
    last = rt.Posterior(windows.posterior.shape[-1], windows.posterior.rate[-1])
    posterior = rt.widened(last, variance + log_variance)
    above = round(float(posterior.probability_above_1), 3)
    return {
        **estimate(gammaincinv(posterior.shape, ESTIMATE_LEVELS) / posterior.rate, digits=4),
        "probability_above_1": above,
        "trend": next((trend for cut, trend in _TRENDS if above > cut), "declining"),
        "is_interval_assumed": interval.is_assumed,
    }


def _daily_cases(view: WaveView, steps: int) -> Floats:
    """Return the cases of the last so many steps, day by day."""
    track = view.track
    if not view.is_daily:
        return spread_over_days(view.counts[-steps:])
    is_adjusted = view.series.repaired and track.has_weekday_pattern
    return view.counts[-steps:] if is_adjusted else track.used[-steps:] * track.scale


def _windows(series: Series, cases: Floats, pmf: Floats, window: int, needed: int) -> _Windows:
    """Only the last `needed` windows have to allow for the cases before the series began."""
    has_unseen_cases = series.starts_mid_epidemic and len(cases) < len(pmf) + window + needed
    pressure = rt.infection_pressure(cases, pmf)
    share = np.zeros(len(cases) - window)
    if has_unseen_cases:
        carried = np.convolve(rt.unseen_history(cases, len(pmf)), pmf)[len(pmf) :][: len(cases)]
        unseen = np.concatenate([carried, np.zeros(len(cases) - len(carried))])
        whole = pressure + unseen
        share = window_sums(unseen[1:], window) / (window_sums(whole[1:], window) + 1e-9)
        pressure = whole if series.repaired else pressure
    posterior = rt.cori(cases, pressure, window)
    return _Windows(
        posterior, posterior.shape - rt.PRIOR_SHAPE, posterior.rate - rt.PRIOR_RATE, share
    )


def _reporting_variance(view: WaveView, cases: Floats, interval: Interval) -> float:
    # A short series may be smooth by luck, so its own noise is not trusted in full.
    trust = len(view.counts) / (len(view.counts) + 2)
    usual = _UNSEEN_NOISE**2 / view.step_days**0.5
    noise = (trust * view.excess_noise**2 + (1 - trust) * usual) ** 0.5
    return rt.reporting_variance(cases, interval.pmf, noise, int(view.step_days))


def _mid_epidemic(series: Series, days: Calendar, early: Integers) -> Notice:
    outcome = (
        "were estimated from its opening trend. Rt on these dates leans on that, or is left out."
        if series.repaired
        else "are unknown. Repair is off, so Rt on these dates is too high."
    )
    message = f"The series starts with the epidemic under way, and the cases before it {outcome}"
    return notice("starts_mid_epidemic", message, days.dates_at(early))


def _cautions(view: WaveView, windows: _Windows, days: Calendar, sparse: Integers) -> list[Notice]:
    cautions = []
    if view.is_quiet:
        message = "There were no cases in the last two weeks. Dates without a basis are left out."
        cautions.append(notice("no_recent_cases", message))
    elif len(sparse) or not windows.have_basis[-1]:
        message = (
            f"With fewer than {FEW_CASES} cases in a window, Rt is very uncertain. "
            "Dates with almost no earlier cases are left out."
        )
        cautions.append(notice("small_counts", message, days.dates_at(sparse)))
    if view.track.is_counts and view.excess_noise**2 * view.smooth[-1] > 3:
        noisy = Message(
            "The counts scatter far more than Cori's method assumes, so these intervals are too "
            "narrow.",
            "The Rt of `/v1/forecast` allows for that.",
        )
        cautions.append(notice("overdispersed", noisy))
    return cautions
