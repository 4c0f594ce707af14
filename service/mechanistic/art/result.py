"""The ART service: a fit to the current wave's cases, or a simulation."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from ...core.arrays import Floats
from ...core.calendar import Calendar
from ...core.limits import Limits
from ...core.notices import Notice, notice
from ...errors import refusal
from ...intake import horizon_of, series_of
from ...schemas.estimates import ESTIMATE_LEVELS, estimate, rounded, significant
from ...schemas.models import ArtResult
from ...schemas.requests import ArtParameters, ArtRequest
from ...waves.detect import substantial_wave
from ...waves.view import WaveView, view_of
from . import maths as art

_LEAST_CASES = 20
_WIDE_FRACTION = 0.3  # a 95% interval of x_e wider than this tells little
_SIMULATED_RELAXATIONS = 10  # by then a simulated wave is over
_LATEST_PEAK_DAYS = 36_500


@dataclass(frozen=True)
class _Wave:
    """A curve with its quantiles at ESTIMATE_LEVELS. Its time 0 is the calendar's start."""

    curve: art.Curve
    fractions: Floats
    relaxation_days: Floats
    final_sizes: Floats
    calendar: Calendar
    steps: int
    cases_before: float = 0.0
    scale: float = 1.0
    fit_error: float | None = None


def run(request: ArtRequest, limits: Limits) -> ArtResult:
    if request.series is None:
        assert request.parameters is not None  # the request has one or the other
        return _simulate(request.parameters, request.horizon, limits)
    series = series_of(request.series, request, limits)
    horizon = horizon_of(request.horizon, series.calendar.step, limits)
    view = cases_view(view_of(series))
    result = fit(view, horizon, request.wave_start)
    return {**result, "warnings": series.notices + view.notices() + result["warnings"]}


def cases_view(view: WaveView) -> WaveView:
    if "new_cases" not in view.series.tracks:
        message = "ART describes cases, and the series has only a level. Send new_cases as well."
        raise refusal("model_not_applicable", "series", message)
    return view.of_cases()


def fit(view: WaveView, horizon: int, wave_start: date | None = None) -> ArtResult:
    series, scale = view.series, view.track.scale
    assert series.totals is not None  # a series with new cases has totals
    notices: list[Notice] = []
    first = series.index_of(wave_start, "wave_start") if wave_start else _wave_start(view, notices)
    before = float(series.totals[first - 1]) if first else 0.0
    totals = (series.totals[first:] - before) * scale
    if len(totals) < art.LEAST_POINTS or totals[-1] < _LEAST_CASES or totals[-1] <= totals[0]:
        message = (
            f"ART needs a wave of {_LEAST_CASES} cases or more, over at least "
            f"{art.LEAST_POINTS} reports. Send a longer series."
        )
        raise refusal("model_not_applicable", "series", message)
    found = art.fit(totals, view.step_days)
    fractions = found.fraction_quantiles(ESTIMATE_LEVELS)
    notices += _doubts(found, (len(totals) - 1) * view.step_days, fractions.max() - fractions.min())
    wave = _Wave(
        curve=found.curve,
        fractions=fractions,
        relaxation_days=found.relaxation_quantiles(ESTIMATE_LEVELS),
        final_sizes=np.maximum(found.final_size_quantiles(ESTIMATE_LEVELS), totals[-1]),
        calendar=series.calendar.from_index(first),
        steps=len(totals) + horizon,
        cases_before=before,
        scale=scale,
        fit_error=significant(found.misfit, 3),
    )
    return _result(wave, notices)


def _wave_start(view: WaveView, notices: list[Notice]) -> int:
    if not view.waves:
        message = "New cases show no wave: they neither rise nor fall beyond their noise."
        raise refusal("model_not_applicable", "series", message)
    wave = substantial_wave(view.smooth, view.waves)
    if wave is not view.current:
        ripple = view.series.calendar.date_at(view.start)
        message = (
            f"The rise since {ripple} is small beside the wave before it, and ART fitted the two "
            "as one. To fit it alone, send that date to /v1/art as wave_start."
        )
        notices.append(notice("merged_waves", message, [ripple]))
    return wave.start if wave is not view.waves[0] else 0


def _doubts(found: art.Fit, today: float, fraction_width: float) -> list[Notice]:
    doubts = []
    if found.curve.peak_time > today - 3:
        message = "ART finds new cases not yet past their peak, so the final size is not yet known."
        doubts.append(notice("final_size_unknown", message))
    if fraction_width > _WIDE_FRACTION or not found.converged:
        unsettled = "" if found.converged else " Its fit stopped before it had converged."
        message = f"These data do not identify ART's x_e and r_e: read their intervals.{unsettled}"
        doubts.append(notice("weakly_identified", message))
    return doubts


def _simulate(given: ArtParameters, horizon: int | None, limits: Limits) -> ArtResult:
    curve = art.from_start(given.fraction, given.relaxation_days, given.pool, given.initial_cases)
    whole = min(int(_SIMULATED_RELAXATIONS * given.relaxation_days), limits.max_horizon_days)
    certain = np.ones(len(ESTIMATE_LEVELS))
    wave = _Wave(
        curve=curve,
        fractions=certain * given.fraction,
        relaxation_days=certain * given.relaxation_days,
        final_sizes=certain * curve.final_size,
        calendar=Calendar(given.start, "day"),
        steps=horizon_of(horizon or whole, "day", limits) + 1,
    )
    return _result(wave, [])


def _result(wave: _Wave, notices: list[Notice]) -> ArtResult:
    curve, step_days = wave.curve, wave.calendar.step_days
    pool, fraction = curve.pool / wave.scale, curve.equilibrium_fraction
    times = np.arange(-1.0, wave.steps) * step_days
    totals = pool * curve.fraction(times)
    peak = np.array([curve.peak_time])
    return {
        "equilibrium_fraction": estimate(wave.fractions),
        "equilibrium_ratio": estimate(wave.fractions / (1 - wave.fractions)),
        "relaxation_days": estimate(wave.relaxation_days),
        "final_size": estimate(wave.final_sizes / wave.scale, digits=9),
        "cases_before": significant(wave.cases_before, 9),
        "pool": significant(pool, 9),
        "peak_date": wave.calendar.iso_date(min(peak[0], _LATEST_PEAK_DAYS) / step_days),
        "peak_fraction": significant(curve.fraction(peak)[0]),
        "peak_rate": significant(curve.rate(peak)[0] / wave.scale, 7),
        "herd_immunity": {
            "art": significant(fraction),
            "sir": significant(art.sir_herd_immunity(fraction / (1 - fraction))),
        },
        "fit_error": wave.fit_error,
        "curve": [
            {"date": day, "cumulative_cases": total, "new_cases": new, "affinity": affinity}
            for day, total, new, affinity in zip(
                wave.calendar.iso_dates(0, wave.steps),
                rounded(totals[1:] + wave.cases_before, 9),
                rounded(np.maximum(totals[1:] - totals[:-1], 0)),
                rounded(curve.affinity(times[1:])),
                strict=True,
            )
        ],
        "warnings": notices,
    }
