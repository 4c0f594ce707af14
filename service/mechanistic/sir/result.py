"""Run the SIR model from given values, or from where a series ends."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from ...core.arrays import Floats
from ...core.calendar import Calendar
from ...core.limits import Limits
from ...core.messages import Message
from ...core.notices import Notice, notice
from ...core.series import Series
from ...errors import refusal
from ...intake import horizon_of, series_of
from ...report.words import round_number, spoken_date
from ...schemas.estimates import rounded, rows_of
from ...schemas.models import (
    CONDITIONS,
    Period,
    SirPeriod,
    SirPoint,
    SirResult,
    SirRun,
    SirScenario,
)
from ...schemas.requests import HIGHEST_RT, RtStep, SirRequest
from ..interval.result import Interval, names_of, resolve
from ..rt.periods import next_period, transmission
from . import maths as sir

_OUTLOOK_DAYS = 730  # The peak and the end are sought this far ahead.
_LEAST_PROJECTED_PERIODS = 7
_UNCHECKED = " That is with no further control, and real waves stop far sooner."


@dataclass(frozen=True)
class _Inputs:
    start: date
    active: float
    removed: float
    daily_rt: Floats
    infectious_days: float
    horizon_days: int | None
    periods: list[SirPeriod]
    decay_r_squared: float | None
    notices: list[Notice]


def run(request: SirRequest, limits: Limits) -> SirResult:
    if len(request.scenarios) > limits.max_scenarios:
        message = (
            f"Found {len(request.scenarios)}; the limit is {limits.max_scenarios}. Give fewer."
        )
        raise refusal("too_many_scenarios", "scenarios", message)
    interval = resolve(request.generation_interval, *names_of(request.series))
    if request.series is None:
        return _result(request, _given_inputs(request, interval, limits))
    series = series_of(request.series, request, limits)
    horizon = horizon_of(request.horizon, series.calendar.step, limits)
    result = from_series(series, interval, request, horizon)
    return {**result, "warnings": series.notices + result["warnings"]}


def from_series(series: Series, interval: Interval, request: SirRequest, horizon: int) -> SirResult:
    notices = list(interval.notices)
    infectious_days = _infectious_days(request, interval, notices)
    found = transmission(series, interval, request, infectious_days)
    if (
        not found.periods
        or (series.last_date - date.fromisoformat(found.periods[-1]["end"])).days
        >= request.period_days
    ):
        message = Message(
            "SIR needs a recent period that ends with active cases, and a generation interval's "
            "reports before that.",
            "Give a longer series.",
        )
        raise refusal("model_not_applicable", "series", message)
    notices += found.notices
    active = float(found.active[-1])
    removed = max(float(series.totals[-1]) - active, 0) if series.totals is not None else 0.0
    _require_room(request.population, active + removed)

    horizon_days, length = round(horizon * series.calendar.step_days), request.period_days
    last_end = date.fromisoformat(found.periods[-1]["end"])
    elapsed = (series.last_date - last_end).days
    period_of_day = (
        np.maximum(np.arange(max(_OUTLOOK_DAYS, horizon_days) + 1) + elapsed - 1, 0) // length
    )
    future, r_squared = _future_rts(found.periods, int(period_of_day[-1]) + 1, request, notices)
    periods = list(found.periods)
    for index in range(
        min(max(period_of_day[horizon_days] + 1, _LEAST_PROJECTED_PERIODS), len(future))
    ):
        end = last_end + timedelta(days=length * (index + 1))
        periods.append(next_period(periods, end, length, float(future[index])))
    # An estimated R already reflects who is immune; the equations multiply by S/N again.
    daily_rt = future[period_of_day] / (1 - (active + removed) / request.population)
    inputs = _Inputs(
        start=series.last_date,
        active=active,
        removed=removed,
        daily_rt=np.minimum(daily_rt, HIGHEST_RT),
        infectious_days=infectious_days,
        horizon_days=horizon_days,
        periods=[{**p, "projected": i >= len(found.periods)} for i, p in enumerate(periods)],
        decay_r_squared=r_squared,
        notices=notices,
    )
    return _result(request, inputs)


def _future_rts(
    periods: list[Period], count: int, request: SirRequest, notices: list[Notice]
) -> tuple[Floats, float | None]:
    if request.rt_future == "decay":
        if decay := sir.decaying_rt(np.array([period["rt"] for period in periods]), count):
            return decay[0], round(decay[1], 6)
        message = "SIR held R constant: decay needs two falling periods after the highest."
        notices.append(notice("constant_rt", message))
    if (last := periods[-1]["rt"]) > 1:
        message = (
            f"SIR holds R at {last:.2f} until the population runs out. That is the course with no "
            "further control, and real waves stop far sooner."
        )
        notices.append(notice("unchecked_growth", message))
    return np.full(count, last), None


def _given_inputs(request: SirRequest, interval: Interval, limits: Limits) -> _Inputs:
    start, active, given = request.start or date.min, request.active or 0.0, request.rt or 0.0
    _require_room(request.population, active + request.removed)
    horizon_days = request.horizon and horizon_of(request.horizon, "day", limits)
    daily_rt = np.zeros(max(_OUTLOOK_DAYS, horizon_days or 0) + 1)
    periods: list[Period] = []
    steps = _steps_from(start, given)
    last = start + timedelta(days=len(daily_rt) - 1)
    ends = [step.start - timedelta(days=1) for step in steps[1:]] + [max(last, steps[-1].start)]
    for step, end in zip(steps, ends, strict=True):
        daily_rt[max((step.start - start).days, 0) if periods else 0 :] = step.value
        periods.append(next_period(periods, end, (end - step.start).days + 1, step.value))
    notices = [] if request.infectious_days else list(interval.notices)
    return _Inputs(
        start=start,
        active=active,
        removed=request.removed,
        daily_rt=daily_rt,
        infectious_days=_infectious_days(request, interval, notices),
        horizon_days=horizon_days,
        periods=[{**period, "projected": False} for period in periods],
        decay_r_squared=None,
        notices=notices,
    )


def _steps_from(start: date, given: float | list[RtStep]) -> list[RtStep]:
    if not isinstance(given, list):
        return [RtStep.model_construct(start=start, value=given)]
    steps = sorted(given, key=lambda step: step.start)
    if (steps[0].start - start).days > 1 or len({step.start for step in steps}) < len(steps):
        message = f"Give one value for each date, the first from {start} or the day after."
        raise refusal("invalid_request", "rt", message)
    return steps


def _infectious_days(request: SirRequest, interval: Interval, notices: list[Notice]) -> float:
    if request.infectious_days:
        return request.infectious_days
    days = max(interval.mean, 1.0)
    message = f"SIR took cases to be infectious for {days:.3g} days, the mean generation interval."
    notices.append(notice("assumed_infectious_days", message))
    return days


def _require_room(population: float, affected: float) -> None:
    if affected >= population:
        message = f"It must be above the {affected:,.0f} people who are active or removed."
        raise refusal("population_too_small", "population", message)


def _result(request: SirRequest, inputs: _Inputs) -> SirResult:
    base = _simulate(request, inputs, inputs.daily_rt, inputs.horizon_days)
    scenarios: list[SirScenario] = []
    for scenario in request.scenarios:
        daily_rt = inputs.daily_rt.copy()
        daily_rt[max((scenario.start - inputs.start).days, 0) :] *= scenario.rt_factor
        altered = _simulate(request, inputs, daily_rt, len(base["curve"]) - 1)
        scenarios.append({"name": scenario.name, **altered})
    notices = list(inputs.notices)
    if base["peak_date"] == Calendar(inputs.start, "day").iso_date(len(inputs.daily_rt) - 1):
        message = "SIR is still rising after two years; its peak is that last day's value."
        notices.append(notice("peak_not_reached", message))
    is_constant = np.ptp(inputs.daily_rt) == 0
    return {
        "condition": CONDITIONS["sir"] if is_constant else "If Rt follows the course given",
        "summary": _summary(base) + (_UNCHECKED if is_constant and inputs.daily_rt[0] > 1 else ""),
        **base,
        "infectious_days": inputs.infectious_days,
        "periods": inputs.periods,
        "decay_r_squared": inputs.decay_r_squared,
        "scenarios": scenarios,
        "warnings": notices,
    }


def _summary(run: SirRun) -> str:
    if run["peak_date"] != run["curve"][0]["date"]:
        peak = f"about {round_number(run['peak_value'])}, around {spoken_date(run['peak_date'])}"
        return f"Active cases would peak at {peak}."
    end = f", and be gone by {spoken_date(run['end_date'])}" if run["end_date"] else ""
    return f"Active cases would rise no further{end}."


def _simulate(request: SirRequest, inputs: _Inputs, daily_rt: Floats, days: int | None) -> SirRun:
    """`days` is the length of the curve; None lets it run to the end."""
    path = sir.simulate(
        request.population,
        inputs.active,
        inputs.removed,
        daily_rt,
        infectious_days=inputs.infectious_days,
        solver=request.solver,
        least_days=days or 1,
    )
    calendar, peak = Calendar(inputs.start, "day"), int(np.argmax(path.active))
    over = np.flatnonzero(path.active[peak:] < sir.NOBODY)
    count = len(path.active) if days is None else days + 1
    return {
        "curve": rows_of(
            SirPoint,
            date=calendar.iso_dates(0, count),
            susceptible=path.susceptible[:count].round(6).tolist(),
            active=path.active[:count].round(6).tolist(),
            removed=path.removed[:count].round(6).tolist(),
            new_cases=path.new_cases[:count].round(6).tolist(),
            rt=rounded(daily_rt[:count]),
        ),
        "peak_date": calendar.iso_date(peak),
        "peak_value": round(float(path.active[peak]), 6),
        "end_date": calendar.iso_date(peak + int(over[0])) if len(over) else None,
    }
