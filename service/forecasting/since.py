"""Compare an answer with the one that the same reports gave on an earlier date."""

from collections.abc import Callable, Iterator
from typing import Literal

import numpy as np

from ..core.messages import Message
from ..core.notices import Notice, notice
from ..report.words import percent
from ..schemas.alerts import AlertLevel, Since
from ..schemas.estimates import ESTIMATE_LEVELS, Estimate, as_estimate
from ..schemas.forecast import Forecast
from .alerts import as_sent
from .drawing import draw_sample_paths
from .rows import quantiles_of
from .sample_paths import SamplePaths
from .task import ForecastTask

_MOST_DAYS_AHEAD = 366
Answer = Callable[[ForecastTask, SamplePaths], Forecast]
Outcome = Literal["below", "within", "above"]


def since_of(
    task: ForecastTask, now: Forecast, answer: Answer, notices: list[Notice]
) -> Since | None:
    """`answer` is the function that made `now`, and it makes the earlier answer too."""
    earlier = task.earlier
    if earlier is None or earlier.series.calendar.step != task.series.calendar.step:
        message = Message(
            "There were too few reports on {day} to compare with.",
            "Set `since` to a later date.",
            day=task.options.since,
        )
        notices.append(notice("no_earlier_answer", message, audience="sender"))
        return None
    calendar = earlier.series.calendar
    ahead = round((task.series.last_date - earlier.series.last_date).days / calendar.step_days)
    ahead = ahead if ahead * calendar.step_days <= _MOST_DAYS_AHEAD else 0
    paths = earlier.summed_paths or next(draw_sample_paths([earlier], ahead))
    then = answer(earlier, paths)

    expected = observed = outcome = None
    if ahead > 0 and (draws := paths.ahead(ahead)[:, ahead - 1 :]).size:
        expected = as_estimate(quantiles_of(earlier, draws, ESTIMATE_LEVELS)[0])
        observed = float(np.round(as_sent(task).counts[-1] / task.series.track.scale, 9))
        outcome = _outcome(observed, expected)
    before, level = then["alert"]["level"], now["alert"]["level"]
    return {
        "as_of": then["as_of"],
        "trend": then["latest"]["trend"],
        "alert_level": before,
        "season_level": then["season"] and then["season"]["level"],
        "capacity_probability": then["capacity"] and then["capacity"]["probability"],
        "expected": expected,
        "observed": observed,
        "outcome": outcome,
        "alert_change": _alert_change(before, level),
        "changes": list(_changes(then, now)),
    }


def _outcome(observed: float, expected: Estimate) -> Outcome:
    if observed > expected["upper_80"]:
        return "above"
    return "below" if observed < expected["lower_80"] else "within"


def _alert_change(
    before: AlertLevel, level: AlertLevel
) -> Literal["new", "running", "over"] | None:
    if before == "none":
        return None if level == "none" else "new"
    return "over" if level == "none" else "running"


def _changes(then: Forecast, now: Forecast) -> Iterator[str]:
    before, alert = then["alert"], now["alert"]
    if before["is_silent"] != alert["is_silent"]:
        yield "It has stopped reporting." if alert["is_silent"] else "It is reporting again."
    old, new = ("none" if each["is_silent"] else each["level"] for each in (before, alert))
    if old != new and not alert["is_silent"]:
        if old == "none":
            yield f"There is a new {new}."
        elif new != "none":
            yield f"The level went from {old} to {new}."
        elif alert["observed"] > before["threshold"]:
            # A jump ends when the high values have become the recent course.
            yield f"The {old} is over, but the reports are still above its threshold."
        else:
            yield f"The {old} is over."

    risks = then["capacity"], now["capacity"]
    if risks[0] and risks[1] and risks[0]["at_risk"] != risks[1]["at_risk"]:
        chances = percent(risks[0]["probability"]), percent(risks[1]["probability"])
        yield f"The chance of passing capacity went from {chances[0]} to {chances[1]}."

    levels = [each["season"] and each["season"]["level"] for each in (then, now)]
    if levels[0] and levels[1] and levels[0] != levels[1]:
        yield _went("The season's level", levels[0], levels[1])
    trends = then["latest"]["trend"], now["latest"]["trend"]
    # Small counts pass in and out of "unclear" by chance, which is no news.
    if trends[0] != trends[1] and trends[1] != "unclear" and trends != ("unclear", "steady"):
        yield _went("The trend", *trends)


def _went(subject: str, before: str, after: str) -> str:
    return f"{subject} went from {before} to {after}.".replace("_", " ")
