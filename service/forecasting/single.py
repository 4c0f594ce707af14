"""Forecast one series, and put the whole answer together."""

from collections.abc import Sequence

from ..core.limits import Limits
from ..core.notices import Notice
from ..mechanistic.rt import cori
from ..report.summary import summarise
from ..schemas.forecast import Forecast
from ..schemas.requests import ForecastRequest
from ..version import __version__
from . import rows
from .alerts import alert_of
from .capacity import capacity_of, urgency_of
from .cautions import cautions_for
from .growth import disagreements, growth_of
from .latest import latest_of, phase_of, trend_of
from .outcome import curves_of, outcome_of
from .papers import papers_of
from .readings import doubtful_report_of
from .sample_paths import SamplePaths, draw_sample_paths
from .scenario import scenario_of
from .season import add_usual_range, season_of
from .signals import signals_of
from .silence import silence_notices
from .since import since_of
from .task import ForecastTask, build_task, with_earlier
from .turning import inflexion_of, peak_of, wave_of


def run(request: ForecastRequest, limits: Limits, file_notices: Sequence[Notice] = ()) -> Forecast:
    task = build_task(request.series, request, limits, file_notices)
    task = with_earlier(task, request.series, limits)
    return answer(task, next(draw_sample_paths([task])))


def answer(task: ForecastTask, paths: SamplePaths) -> Forecast:
    """Build the answer. All that it says of the future is counted from the same paths."""
    series, view, options = task.series, task.view, task.options
    curves = curves_of(view, paths)
    outcome = outcome_of(task, curves)
    inflexion = inflexion_of(outcome)
    peak, log_variance = peak_of(outcome, inflexion), paths.log_variance(view.week)
    growth, is_full = growth_of(view, log_variance), options.detail == "full"
    coming = outcome.start if outcome and outcome.is_coming else None
    notices = [
        *task.notices,
        *silence_notices(task),
        *series.notices,
        *view.notices(coming),
        *cautions_for(task, outcome),
    ]
    trend = trend_of(view, growth, inflexion)
    capacity = capacity_of(task, paths, growth)
    rt = cori.latest(view, task.interval, notices, 0 if view.is_level else log_variance)
    result: Forecast = {
        "location": series.location,
        "group": series.group,
        "as_of": series.last_date.isoformat(),
        "step": series.calendar.step,
        "target": series.target,
        "label": task.label,
        "is_rate": not series.track.is_counts,
        "model": options.model,
        "version": __version__,
        "summary": "",
        "latest": latest_of(view, trend),
        "urgency": urgency_of(capacity, growth),
        "doubtful_report": doubtful_report_of(task, paths),
        "phase": phase_of(view, outcome, trend, inflexion),
        "inflexion": inflexion,
        "peak": peak,
        "forecast": rows.forecast_rows(task, paths),
        "total": rows.total_of(task, paths),
        "wave": wave_of(outcome, paths) if outcome else None,
        "capacity": capacity,
        "season": season_of(task, curves, notices),
        "nowcast": rows.nowcast_rows(task),
        "signals": signals_of(task, paths.signal_shifts),
        "growth": growth,
        "rt": rt,
        "models": papers_of(task, notices) if is_full else {"ebt": None, "art": None, "sir": None},
        "observed": rows.observed_rows(view) if options.detail != "brief" else [],
        "warnings": [],
    }
    add_usual_range(result, task, curves)
    if options.has_alerts:
        result["alert"] = alert_of(task, notices)
    if options.since:
        result["since"] = since_of(task, result, answer, notices)
    if options.samples:
        result["samples"] = rows.samples_of(task, paths, options.samples)
    if options.scenario:
        result["scenario"] = scenario_of(task, paths, options.scenario, result, notices)
    notices += disagreements(result, curves)
    result["warnings"] = list({warning["message"]: warning for warning in notices}.values())
    result["summary"] = summarise(result)
    return result
