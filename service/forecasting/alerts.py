"""The `alert` of an answer, and the alerts that a series would have raised in the past."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby

from ..alerts import farrington
from ..alerts.as_sent import AsSent
from ..alerts.detect import (
    ALERT_URGENCY,
    Detector,
    Finding,
    jump_findings,
    steps_running,
    usual_findings,
)
from ..core.notices import notice
from ..report import reasons
from ..schemas.alerts import (
    Alert,
    AlertMethod,
    ComparedStep,
    Comparison,
    PastAlerts,
    RaisedAlert,
)
from ..schemas.estimates import significant
from ..schemas.forecast import Forecast
from ..schemas.surveillance import read_span
from .histories import history_of
from .silence import LEAST_SILENT_STEPS, silent_steps
from .task import ForecastTask

_CHART_STEPS = 13
_SILENT_URGENCY = 1.0
_ALERT_AT_URGENCY = 10.0  # What the user has named comes before everything else.


def as_sent(task: ForecastTask) -> AsSent:
    return AsSent(task.series, [read_span(span) for span in task.options.baseline_excludes or ()])


def detector_of(task: ForecastTask) -> Detector:
    # A rise is worth a warning even if a signal foretold it, so the signals are left out.
    if task.series.signal_courses:
        task = replace(task, series=replace(task.series, signal_courses=None))
    options = task.options
    return Detector.of(as_sent(task), history_of(task), options.alpha, options.alert_at)


def add_alerts(results: Sequence[Forecast], tasks: Sequence[ForecastTask]) -> None:
    """Add the alerts that were asked for, and a warning where one of the methods cannot be used."""
    asked = [index for index, task in enumerate(tasks) if task.options.has_alerts]
    for index, alert in zip(asked, alerts_of([tasks[index] for index in asked]), strict=True):
        results[index]["alert"] = alert
        if alert["usual"] is None:
            no_baseline = notice("no_usual_baseline", reasons.TOO_FEW_YEARS, audience="sender")
            results[index]["warnings"].append(no_baseline)


def alerts_of(tasks: Sequence[ForecastTask]) -> list[Alert]:
    """Judge each last report. The fits of many series are made at once, which is much faster."""
    found: list[Alert] = []
    for _, run in groupby(tasks, key=lambda task: task.series.calendar.step):
        alike = list(run)
        detectors = [*map(detector_of, alike)]
        has_chart = any(task.options.detail != "brief" for task in alike)
        usuals = usual_findings(detectors, range(_CHART_STEPS if has_chart else 1))
        alerts = [*map(_alert, alike, detectors, usuals, jump_findings(detectors))]
        raised = [i for i, each in enumerate(alerts) if each["method"] and not each["is_silent"]]
        runs = steps_running([detectors[i] for i in raised], [usuals[i] for i in raised])
        for index, steps in zip(raised, runs, strict=True):
            alerts[index]["steps_running"], alerts[index]["is_new"] = steps, steps == 1
        found += alerts
    return found


def _alert(
    task: ForecastTask, detector: Detector, usuals: Sequence[Finding | None], jumps: list[Finding]
) -> Alert:
    """The length of an alert's run is left to the caller, unless the place is silent."""
    sent, has_chart = detector.sent, task.options.detail != "brief"
    usual, jump = usuals[0], jumps[0]
    is_record = farrington.is_record(sent.period_counts, sent.calendar)

    urgency, usual_urgency = (f.urgency(is_record=is_record) if f else 0 for f in (jump, usual))
    # By day, `usual` compares a whole week, so it leads only if it has found more.
    is_usual = usual_urgency > urgency or (not urgency and sent.calendar.step != "day")
    quoted, recent = (usual, usuals) if usual and is_usual else (jump, jumps)
    urgency = max(urgency, usual_urgency)
    method: AlertMethod | None = ("usual" if quoted is usual else "jump") if urgency else None
    if task.options.alert_at and detector.reaches_alert_at():
        value = float(sent.counts[-1]) / task.series.track.scale
        quoted = replace(quoted, observed=value, threshold=task.options.alert_at)
        method, urgency = "alert_at", _ALERT_AT_URGENCY + math.log10(1 + value)
    reason = reasons.reason(task.series, method, quoted, usual, jump, is_record=is_record)

    running = 0
    if missing := silent_steps(task):
        reason = reasons.silence(task.series, missing, was_unusual=method is not None)
        method, urgency = "silent", _SILENT_URGENCY
        running = missing + 1 - LEAST_SILENT_STEPS[sent.calendar.step]
    figures = _comparison(quoted)
    return {
        "level": "alert" if urgency >= ALERT_URGENCY else "watch" if method else "none",
        "method": method,
        "reason": reason,
        "urgency": math.floor(urgency * 1e4) / 1e4,
        "date": sent.calendar.iso_date(quoted.index),
        "observed": figures["observed"],
        "expected": figures["expected"],
        "threshold": figures["threshold"],
        "steps_running": running,
        "is_new": running == 1,
        "is_record": is_record,
        "is_silent": missing > 0,
        "jump": _comparison(jump),
        "usual": _comparison(usual) if usual else None,
        "recent": [_step(each, detector) for each in recent[::-1] if each and has_chart],
    }


def past_alerts(tasks: Iterable[ForecastTask]) -> PastAlerts:
    """Count the alerts of one series as it stood on several dates, oldest first."""
    raised: list[RaisedAlert] = []
    judged, episodes, was_raised = alerts_of(list(tasks)), 0, False
    for alert in judged:
        is_raised = alert["level"] != "none" and not alert["is_silent"]
        if is_raised:
            raised.append(
                RaisedAlert(date=alert["date"], level=alert["level"], reason=alert["reason"])
            )
        episodes += is_raised and not was_raised
        was_raised = is_raised
    alerts = sum(each["level"] == "alert" for each in raised)
    return {
        "dates_judged": len(judged),
        "watches": len(raised) - alerts,
        "alerts": alerts,
        "episodes": episodes,
        "raised": raised,
    }


def _comparison(finding: Finding) -> Comparison:
    return {
        "observed": significant(finding.observed, 9),
        "expected": significant(finding.expected, 6 if finding.expected >= 100 else 4),
        "threshold": significant(finding.threshold, 9),
        "p_value": significant(finding.p_value, 4),
    }


def _step(finding: Finding, detector: Detector) -> ComparedStep:
    figures = _comparison(finding)
    return {
        "date": detector.sent.calendar.iso_date(finding.index),
        "observed": None if math.isnan(finding.observed) else figures["observed"],
        "expected": figures["expected"],
        "threshold": min(figures["threshold"], detector.alert_at or math.inf),
    }
