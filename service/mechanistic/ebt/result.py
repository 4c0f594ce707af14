"""Find EBT's curve by the paper's rule or by a fit, and give it dates."""

from dataclasses import replace
from datetime import date
from typing import Literal

import numpy as np

from ...core.calendar import Calendar, Step
from ...core.limits import Limits
from ...core.messages import Message
from ...core.notices import Notice, notice
from ...core.parameters import SIGMA
from ...errors import refusal
from ...intake import horizon_of, series_of
from ...report.words import round_number, spoken_step
from ...schemas.estimates import date_estimate, estimate, rounded, significant
from ...schemas.models import CONDITIONS, EbtInflexion, EbtResult, InflexionCandidate, PeakRange
from ...schemas.requests import EbtRequest, InflexionPoint
from ...waves.view import WaveView, view_of
from .. import ranges
from ..projections import ebt_window, fitted_ebt
from . import maths as ebt

_LEAST_RELIABLE_PEAK = 100  # The paper's own errors grow below this.
_LONGEST_RISE_DAYS = 1000


def run(request: EbtRequest, limits: Limits) -> EbtResult:
    sigma = SIGMA if request.sigma == "fit" else request.sigma
    if request.series is None:
        assert request.inflexion is not None  # The request has one or the other.
        return _from_point(request.inflexion, sigma, request.horizon, limits)
    view = view_of(series_of(request.series, request, limits))
    series = view.series
    horizon = horizon_of(request.horizon, series.calendar.step, limits)
    day = request.inflexion_date
    given = series.index_of(day, "inflexion_date") if day else None
    if request.method == "fit" and given is None and request.sigma == SIGMA:
        result = fit(view, horizon)
        return {**result, "warnings": series.notices + view.notices() + result["warnings"]}
    point = None
    if request.method == "paper":
        curve, point = _by_the_rule(view, given, sigma)
    elif given is not None:
        when = (given - view.today) * view.step_days
        curve = ebt.fit_through_inflexion(ebt_window(view), view.step_days, when, sigma)
    else:
        _require_wave(view)
        curve = fitted_ebt(view, sigma)
    if request.sigma == "fit":
        curve = _with_fitted_sigma(view, curve, request.start_date)
    result = _from_curve(view, curve, horizon)
    return {
        **result,
        "method": request.method,
        "inflexion": point or result["inflexion"],
        "warnings": series.notices + view.notices() + result["warnings"],
    }


def fit(view: WaveView, horizon: int) -> EbtResult:
    """Fit the current wave. A peak that is not yet past gets a range, and words to match."""
    _require_wave(view)
    curve = fitted_ebt(view)
    result = _from_curve(view, curve, horizon)
    if view.current and view.current.fallen:
        summary = "The curve has fallen from its top, and under such control would not rise again."
        return {**result, "summary": summary}
    peak = _peak_range(view, curve)
    is_too_early = ranges.is_too_wide(peak["value"])
    summary = (
        "It is too early to tell when this wave would peak, or how high."
        if is_too_early
        else _peak_in_words(peak, view.series.calendar.step, view.series.last_date.isoformat())
    )
    return {**result, "summary": summary, "is_too_early": is_too_early, "peak_range": peak}


def _peak_range(view: WaveView, curve: ebt.Curve) -> PeakRange:
    steps = (curve.peak + ranges.errors_of("days_to_peak", view, view.start)) / view.step_days
    indexes = np.maximum(view.today + np.rint(steps).astype(np.int64), view.start)
    errors = ranges.errors_of("peak_value", view, view.start)
    heights = ranges.expected_peak(view, curve.peak_value).at(errors)
    return {
        "date": date_estimate(view.series.calendar.iso_dates_at(indexes)),
        "value": estimate(heights / view.track.scale, digits=4),
    }


def _peak_in_words(peak: PeakRange, step: Step, today: str) -> str:
    when, value = peak["date"], peak["value"]
    first, day, last = (
        spoken_step(when[name], step, today=today) for name in ranges.EIGHTY_PERCENT
    )
    low, height, high = (round_number(value[name]) for name in ranges.EIGHTY_PERCENT)
    return (
        f"The peak would be about {height}, around {day} "
        f"(80% ranges: {low} to {high}; {first} to {last})."
    )


def _require_wave(view: WaveView) -> None:
    if view.current is None:
        message = "The series shows no wave: it neither rises nor falls beyond its noise."
        raise refusal("model_not_applicable", "series", message)


def _from_curve(view: WaveView, curve: ebt.Curve, horizon: int) -> EbtResult:
    """`curve` is in counts, with time 0 at the last report."""
    notices = []
    if curve.peak_value < _LEAST_RELIABLE_PEAK and view.track.is_counts:
        message = "EBT is unreliable for a wave that peaks below 100, as its authors note."
        notices.append(notice("small_wave", message))
    if view.fastest and (view.today - view.fastest.index) * view.step_days < 3:
        message = (
            "The fastest rise is in the latest reports, so EBT's peak is little more than a guess."
        )
        notices.append(notice("before_inflexion", message))
    in_users_unit = replace(curve, peak_value=curve.peak_value / view.track.scale)
    calendar = view.series.calendar.from_index(view.today)
    return _result("fit", in_users_unit, calendar, horizon, candidates_of(view), notices)


def candidates_of(view: WaveView) -> list[InflexionCandidate]:
    return [
        {
            "date": view.series.calendar.iso_date(candidate.index),
            "slope": significant(candidate.slope / view.step_days / view.track.scale, 4),
            "verdict": candidate.verdict,
        }
        for candidate in view.candidates
    ]


def _from_point(
    point: InflexionPoint, sigma: float, horizon: int | None, limits: Limits
) -> EbtResult:
    curve = _rule(0, point.value, point.slope, sigma, "inflexion.slope")
    steps = horizon_of(
        horizon or min(int(curve.start + curve.days_to_end) + 1, limits.max_horizon_days),
        "day",
        limits,
    )
    result = _result("paper", curve, Calendar(point.date, "day"), steps, [], [])
    given: EbtInflexion = {
        "date": point.date.isoformat(),
        "value": point.value,
        "slope": point.slope,
    }
    return {**result, "inflexion": given}


def _by_the_rule(view: WaveView, given: int | None, sigma: float) -> tuple[ebt.Curve, EbtInflexion]:
    """On a given date, G is that day's rise, as in the paper; on a detected one, the mean rise."""
    used = view.track.used * view.track.scale
    if given is not None:
        index, value, rise = given, used[given], used[given] - used[max(given - 1, 0)]
    elif fastest := view.fastest:
        index, value, rise = fastest.index, view.level_at(fastest.index), fastest.slope
    else:
        message = Message(
            "The current wave shows no rise.", "Set `inflexion_date`, or an earlier `as_of`."
        )
        raise refusal("model_not_applicable", "series", message)
    slope, scale = float(rise) / view.step_days, view.track.scale
    when = (index - view.today) * view.step_days
    curve = _rule(when, float(value), slope, sigma, "series" if given is None else "inflexion_date")
    return curve, {
        "date": view.series.calendar.iso_date(index),
        "value": significant(value / scale, 9),
        "slope": significant(slope / scale, 9),
    }


def _rule(when: float, value: float, slope: float, sigma: float, field: str) -> ebt.Curve:
    if not 0 < slope <= value:
        message = (
            f"The rule needs a rise above 0 and no larger than the count; found {slope:.6g} with a "
            f"count of {value:.6g}. Choose a day on which the count rose."
        )
        raise refusal("model_not_applicable", field, message)
    curve = ebt.from_inflexion(when, value, slope, sigma)
    if curve.days_to_inflexion > _LONGEST_RISE_DAYS or curve.days_to_end > 100 * _LONGEST_RISE_DAYS:
        too_long = Message(
            "So slow a rise, or so wide a curve, gives a wave of years.",
            "Check the slope and `sigma`.",
        )
        raise refusal("model_not_applicable", field, too_long)
    return curve


def _with_fitted_sigma(view: WaveView, curve: ebt.Curve, start_date: date | None) -> ebt.Curve:
    used = view.track.used[view.start :] * view.track.scale
    times = np.arange(1.0 - len(used), 1.0) * view.step_days
    peak, height = curve.peak, curve.peak_value
    if view.current and view.current.fallen and used.max() > 0:
        peak, height = float(times[np.argmax(used)]), float(used.max())
    start = (start_date - view.series.last_date).days if start_date else min(curve.start, peak - 1)
    if start_date and not 0 < peak - start <= _LONGEST_RISE_DAYS:
        message = f"It must be before the peak, by {_LONGEST_RISE_DAYS} days at most."
        raise refusal("invalid_request", "start_date", message)
    return ebt.fit_sigma(ebt.Curve(start, peak - start, height), times, used)


def _result(
    method: Literal["fit", "paper"],
    curve: ebt.Curve,
    calendar: Calendar,
    horizon: int,
    candidates: list[InflexionCandidate],
    notices: list[Notice],
) -> EbtResult:
    """Time 0 of the curve is the calendar's start."""
    step_days = calendar.step_days
    first = min(int(np.floor(curve.start / step_days + 1e-6)) + 1, horizon + 1)
    times = np.arange(first, horizon + 1.0) * step_days
    turn = np.array([curve.start + curve.days_to_inflexion])
    value = float(curve.values(turn)[0])
    peak_date = calendar.iso_date(curve.peak / step_days)
    peak = f"about {round_number(curve.peak_value)}, around {spoken_step(peak_date, calendar.step)}"
    return {
        "condition": CONDITIONS["ebt"],
        "summary": f"The peak would be {peak}.",
        "is_too_early": False,
        "peak_range": None,
        "method": method,
        "sigma": significant(curve.sigma),
        "inflexion": {
            "date": calendar.iso_date(turn[0] / step_days),
            "value": significant(value),
            "slope": significant(value * curve.growth_rates(turn)[0]),
        },
        "candidates": candidates,
        "days_to_inflexion": significant(curve.days_to_inflexion),
        "days_to_peak": significant(curve.days_to_peak),
        "start_date": calendar.iso_date(curve.start / step_days),
        "peak_date": peak_date,
        "peak_value": significant(curve.peak_value),
        "end_date": calendar.iso_date((curve.start + curve.days_to_end) / step_days),
        "entropy": significant(curve.entropy),
        "curve": [
            {"date": day, "value": value, "growth_rate": rate}
            for day, value, rate in zip(
                calendar.iso_dates(first, len(times)),
                rounded(curve.values(times)),
                curve.growth_rates(times).round(6).tolist(),
                strict=True,
            )
        ],
        "warnings": notices,
    }
