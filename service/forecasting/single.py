"""Forecast one series, and put whole answers together."""

from collections.abc import Sequence

from ..core.limits import Limits
from ..core.notices import Notice
from ..mechanistic.ebt.result import candidates_of
from ..report.summary import summarise
from ..schemas.forecast import Forecast
from ..schemas.requests import ForecastRequest
from ..version import __version__
from . import rows
from .alerts import add_alerts
from .capacity import capacity_of, urgency_of
from .cautions import cautions_for
from .drawing import draw_sample_paths
from .growth import disagreements, growth_of, rt_of
from .latest import latest_of, phase_of, trend_of
from .outcome import Curves, curves_of, outcome_of
from .papers import papers_of
from .readings import doubtful_report_of
from .sample_paths import SamplePaths
from .scenario import scenario_of
from .season import add_usual_range, season_of
from .signals import signals_of
from .since import since_of
from .task import ForecastTask, build_task, with_earlier
from .turning import inflexion_of, peak_of, wave_of


def run(request: ForecastRequest, limits: Limits, file_notices: Sequence[Notice] = ()) -> Forecast:
    task = build_task(request.series, request, limits, file_notices)
    task = with_earlier(task, request.series, limits)
    return answer(task, next(draw_sample_paths([task])))


def answer(task: ForecastTask, paths: SamplePaths) -> Forecast:
    return answers([task], [paths])[0]


def answers(tasks: Sequence[ForecastTask], paths: Sequence[SamplePaths]) -> list[Forecast]:
    """Build the answers. All that one says of the future is counted from the same paths.

    Each part is made for all of the series before the next part. Its code then stays in the
    processor's cache, which saves a batch about a quarter of its time.
    """
    views = [task.view for task in tasks]
    candidates = [*map(candidates_of, views)]
    curves = [*map(curves_of, views, paths)]
    outcomes = [*map(outcome_of, tasks, curves)]
    inflexions = [*map(inflexion_of, outcomes, candidates)]
    peaks = [*map(peak_of, outcomes)]
    waves = [*map(wave_of, outcomes, paths)]
    notices = [*map(cautions_for, tasks, outcomes)]
    growths = [*map(growth_of, views, paths)]
    trends = [*map(trend_of, views, growths, inflexions)]
    latests = [*map(latest_of, views, trends)]
    capacities = [*map(capacity_of, tasks, paths, growths)]
    rts = [*map(rt_of, tasks, paths, notices)]
    forecasts = [*map(rows.forecast_rows, tasks, paths)]
    totals = [*map(rows.total_of, tasks, paths)]
    seasons = [*map(season_of, tasks, curves, notices)]
    models = [*map(papers_of, tasks, notices)]
    results: list[Forecast] = [
        {
            "location": task.series.location,
            "group": task.series.group,
            "as_of": task.series.last_date.isoformat(),
            "step": task.series.calendar.step,
            "target": task.series.target,
            "label": task.label,
            "is_rate": not task.series.track.is_counts,
            "model": task.options.model,
            "version": __version__,
            "summary": "",
            "latest": latests[i],
            "urgency": urgency_of(capacities[i], growths[i]),
            "doubtful_report": doubtful_report_of(task, paths[i]),
            "phase": phase_of(task.view, outcomes[i], trends[i], inflexions[i]),
            "inflexion": inflexions[i],
            "peak": peaks[i],
            "forecast": forecasts[i],
            "total": totals[i],
            "wave": waves[i],
            "capacity": capacities[i],
            "season": seasons[i],
            "nowcast": rows.nowcast_rows(task),
            "signals": signals_of(task, paths[i].signal_shifts),
            "growth": growths[i],
            "rt": rts[i],
            "models": models[i],
            "observed": rows.observed_rows(task.view) if task.options.detail != "brief" else [],
            "warnings": notices[i],
        }
        for i, task in enumerate(tasks)
    ]
    for result, task, own_curves in zip(results, tasks, curves, strict=True):
        add_usual_range(result, task, own_curves)
    add_alerts(results, tasks)
    return [*map(_finished, results, tasks, paths, curves)]


def _finished(result: Forecast, task: ForecastTask, paths: SamplePaths, curves: Curves) -> Forecast:
    """Add the parts that are read from the rest of the answer."""
    options, notices = task.options, result["warnings"]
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
