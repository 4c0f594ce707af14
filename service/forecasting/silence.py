"""Tell when a place has stopped reporting, so that its old figures are not read as today's."""

from ..core.calendar import Step
from ..core.messages import Message
from ..core.notices import Notice, counted, notice
from .task import ForecastTask

# Fewer missing steps are an ordinary delay, such as a holiday or a report once a week.
LEAST_SILENT_STEPS: dict[Step, int] = {"day": 10, "week": 3, "month": 3}


def silent_steps(task: ForecastTask) -> int:
    """Return how many steps have passed without a report, or 0 if the place has not stopped.

    The present is `as_of`, the last date sent, or the newest report of the batch.
    """
    series = task.series
    missing = series.unreported_steps
    if task.newest:
        missing = max(missing, series.calendar.index_of(task.newest) + 1 - len(series))
    return missing if missing >= LEAST_SILENT_STEPS[series.calendar.step] else 0


def silence_notices(task: ForecastTask) -> list[Notice]:
    if not (missing := silent_steps(task)):
        return []
    series = task.series
    message = Message(
        "There has been no report for {span}, since {last}. The figures describe that date, and "
        "not today.",
        "If no report means no cases, use `missing=zero`." if series.target == "new_cases" else "",
        span=counted(missing, series.calendar.step),
        last=series.last_date,
    )
    return [notice("stopped_reporting", message, [series.last_date])]
