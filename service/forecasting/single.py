"""The main job: one series in, the whole answer out."""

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
from .silence import silence_notices
from .since import since_of
from .task import ForecastTask, build_task, with_earlier
from .turning import inflexion_of, peak_of, wave_of


def run(request: ForecastRequest, limits: Limits, file_notices: Sequence[Notice] = ()) -> Forecast:
    task = build_task(request.series, request, limits, file_notices)
    task = with_earlier(task, request.series, limits)
    return answer(task, next(draw_sample_paths([task])))


def answer(place: ForecastTask, future: SamplePaths) -> Forecast:
    """All that it says of the future is counted from the same paths."""
    series, view, options = place.series, place.view, place.options
    curves = curves_of(view, future)
    outcome = outcome_of(place, curves)
    inflexion = inflexion_of(outcome)
    peak, doubt = peak_of(outcome, inflexion), future.log_variance(view.week)
    growth, is_full = growth_of(view, doubt), options.detail == "full"
    coming = outcome.start if outcome and outcome.is_coming else None
    notices = [
        *place.notices,
        *silence_notices(place),
        *series.notices,
        *view.notices(coming),
        *cautions_for(place, outcome),
    ]
    trend = trend_of(view, growth, inflexion)
    capacity = capacity_of(place, future, growth)
    rt = cori.latest(view, place.interval, notices, 0 if view.is_level else doubt)
    result: Forecast = {
        "location": series.location,
        "group": series.group,
        "as_of": series.last_date.isoformat(),
        "step": series.calendar.step,
        "target": series.target,
        "label": place.label,
        "is_rate": not series.track.is_counts,
        "model": options.model,
        "version": __version__,
        "summary": "",
        "latest": latest_of(view, trend),
        "urgency": urgency_of(capacity, growth),
        "doubtful_report": doubtful_report_of(place, future),
        "phase": phase_of(view, outcome, trend, inflexion),
        "inflexion": inflexion,
        "peak": peak,
        "forecast": rows.forecast_rows(place, future),
        "total": rows.total_of(place, future),
        "wave": wave_of(outcome, future) if outcome else None,
        "capacity": capacity,
        "season": season_of(place, curves, notices),
        "nowcast": rows.nowcast_rows(place),
        "growth": growth,
        "rt": rt,
        "models": papers_of(place, notices) if is_full else {"ebt": None, "art": None, "sir": None},
        "observed": rows.observed_rows(view) if options.detail != "brief" else [],
        "warnings": [],
    }
    add_usual_range(result, place, curves)
    if options.has_alerts:
        result["alert"] = alert_of(place, notices)
    if options.since:
        result["since"] = since_of(place, result, answer, notices)
    if options.samples:
        result["samples"] = rows.samples_of(place, future, options.samples)
    if options.scenario:
        result["scenario"] = scenario_of(place, future, options.scenario, result, notices)
    notices += disagreements(result, curves)
    result["warnings"] = list({warning["message"]: warning for warning in notices}.values())
    result["summary"] = summarise(result)
    return result
