"""Fit ART to the cases of the current wave, or simulate it from given parameters."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from ...core.arrays import Floats
from ...core.calendar import Calendar
from ...core.limits import Limits
from ...core.messages import Message
from ...core.notices import Notice, notice
from ...errors import refusal
from ...intake import horizon_of, series_of
from ...report.words import round_number, spoken_step
from ...schemas.estimates import ESTIMATE_LEVELS, Estimate, estimate, rounded, significant
from ...schemas.models import CONDITIONS, ArtResult
from ...schemas.requests import ArtParameters, ArtRequest
from ...waves.detect import substantial_wave
from ...waves.view import WaveView, view_of
from .. import ranges
from . import maths as art

_LEAST_CASES = 20
_PAST_PEAK_DAYS = 3
_WIDE_FRACTION = 0.3  # A 95% interval of x_e that is wider than this tells little.
_SIMULATED_RELAXATIONS = 10  # By then a simulated wave is over.
_LATEST_PEAK_DAYS = 36_500


@dataclass(frozen=True)
class _Wave:
    """A curve with its quantiles at ESTIMATE_LEVELS. Its time 0 is the calendar's start."""

    curve: art.Curve
    fractions: Floats
    relaxation_days: Floats
    final_size: Estimate
    calendar: Calendar
    steps: int
    cases_before: float = 0.0
    scale: float = 1.0
    fit_error: float | None = None
    is_too_early: bool = False


@dataclass(frozen=True)
class FittedWave:
    fit: art.Fit
    first: int
    """The index of the wave's first step."""
    cases_before: float
    so_far: float
    """The wave's cases up to the last report, as counts."""
    notices: list[Notice]


def run(request: ArtRequest, limits: Limits) -> ArtResult:
    if request.series is None:
        assert request.parameters is not None  # The request has one or the other.
        return _simulate(request.parameters, request.horizon, limits)
    series = series_of(request.series, request, limits)
    horizon = horizon_of(request.horizon, series.calendar.step, limits)
    view = cases_view(view_of(series))
    result = fit(view, horizon, request.wave_start)
    return {**result, "warnings": series.notices + view.notices() + result["warnings"]}


def cases_view(view: WaveView) -> WaveView:
    if "new_cases" not in view.series.tracks:
        message = Message(
            "ART describes cases, and the series has only a level.", "Give `new_cases` as well."
        )
        raise refusal("model_not_applicable", "series", message)
    return view.of_cases()


def fit_wave(view: WaveView, wave_start: date | None = None) -> FittedWave:
    series = view.series
    assert series.totals is not None  # A series with new cases has totals.
    notices: list[Notice] = []
    first = series.index_of(wave_start, "wave_start") if wave_start else _wave_start(view, notices)
    before = float(series.totals[first - 1]) if first else 0.0
    totals = (series.totals[first:] - before) * view.track.scale
    if len(totals) < art.LEAST_POINTS or totals[-1] < _LEAST_CASES or totals[-1] <= totals[0]:
        message = (
            f"ART needs a wave of {_LEAST_CASES} cases or more, over at least "
            f"{art.LEAST_POINTS} reports."
        )
        raise refusal("model_not_applicable", "series", message)
    return FittedWave(art.fit(totals, view.step_days), first, before, float(totals[-1]), notices)


def fit(view: WaveView, horizon: int, wave_start: date | None = None) -> ArtResult:
    fitted = fit_wave(view, wave_start)
    found, steps = fitted.fit, len(view.counts) - fitted.first
    errors = ranges.errors_of("final_size", view, fitted.first)
    sizes = ranges.expected_size(fitted.so_far, found.curve.final_size).at(errors)
    final_size = estimate(sizes / view.track.scale, digits=9)
    is_rising = found.curve.peak_time > (steps - 1) * view.step_days - _PAST_PEAK_DAYS
    wave = _Wave(
        curve=found.curve,
        fractions=found.fraction_quantiles(ESTIMATE_LEVELS),
        relaxation_days=found.relaxation_quantiles(ESTIMATE_LEVELS),
        final_size=final_size,
        calendar=view.series.calendar.from_index(fitted.first),
        steps=steps + horizon,
        cases_before=fitted.cases_before,
        scale=view.track.scale,
        fit_error=significant(found.misfit, 3),
        is_too_early=is_rising or ranges.is_too_wide(final_size),
    )
    return _result(wave, fitted.notices + _cautions(wave, found.converged))


def _wave_start(view: WaveView, notices: list[Notice]) -> int:
    if not view.waves:
        reason = "New cases show no wave: they neither rise nor fall beyond their noise."
        raise refusal("model_not_applicable", "series", reason)
    wave = substantial_wave(view.smooth, view.waves)
    if wave is not view.current:
        ripple = view.series.calendar.date_at(view.start)
        message = Message(
            "The rise since {day} is small beside the wave before it, so ART fitted them as one.",
            "To fit it alone, use `/v1/art` with that date as `wave_start`.",
            day=ripple,
        )
        notices.append(notice("merged_waves", message, [ripple]))
    return wave.start if wave is not view.waves[0] else 0


def _cautions(wave: _Wave, has_converged: bool) -> list[Notice]:
    cautions = []
    if wave.is_too_early:
        message = "It is too early for ART: the wave has not fallen enough to show its final size."
        cautions.append(notice("final_size_unknown", message))
    if np.ptp(wave.fractions) > _WIDE_FRACTION or not has_converged:
        unsettled = "" if has_converged else " Its fit stopped before it had converged."
        message = f"These data do not identify ART's x_e and r_e: read their intervals.{unsettled}"
        cautions.append(notice("weakly_identified", message))
    return cautions


def _summary(wave: _Wave) -> str:
    if wave.is_too_early:
        return "It is too early to tell how large this wave will be in the end."
    low, size, high = (round_number(wave.final_size[name]) for name in ranges.EIGHTY_PERCENT)
    interval = f" (80% range: {low} to {high})" if low != high else ""
    start = spoken_step(wave.calendar.iso_date(0), wave.calendar.step)
    return f"Counted from {start}, the wave would total about {size} in the end{interval}."


def _simulate(given: ArtParameters, horizon: int | None, limits: Limits) -> ArtResult:
    curve = art.from_start(given.fraction, given.relaxation_days, given.pool, given.initial_cases)
    whole = min(int(_SIMULATED_RELAXATIONS * given.relaxation_days), limits.max_horizon_days)
    certain = np.ones(len(ESTIMATE_LEVELS))
    wave = _Wave(
        curve=curve,
        fractions=certain * given.fraction,
        relaxation_days=certain * given.relaxation_days,
        final_size=estimate(certain * curve.final_size, digits=9),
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
        "condition": CONDITIONS["art"],
        "summary": _summary(wave),
        "is_too_early": wave.is_too_early,
        "equilibrium_fraction": estimate(wave.fractions),
        "equilibrium_ratio": estimate(wave.fractions / (1 - wave.fractions)),
        "relaxation_days": estimate(wave.relaxation_days),
        "final_size": wave.final_size,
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
