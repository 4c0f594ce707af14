"""Give the forecast with and without the last reports, where those are in doubt."""

import numpy as np

from ..core.arrays import Flags
from ..engine.windows import DRAWS
from ..schemas.forecast import DoubtfulReport, Outlook
from . import summaries
from .capacity import AT_RISK
from .sample_paths import SamplePaths
from .task import ForecastTask

_NEAR_TERM_DAYS = 14
_NOTABLE_RATIO = 1.2


def doubtful_report_of(task: ForecastTask, paths: SamplePaths) -> DoubtfulReport | None:
    if (doubt := paths.doubt) is None:
        return None
    is_taken = doubt.is_taken[:DRAWS]
    as_sent, left_out = _outlook(task, paths, is_taken), _outlook(task, paths, ~is_taken)
    low, high = sorted(each["value"]["median"] for each in (as_sent, left_out))
    risks = [each["capacity_probability"] or 0 for each in (as_sent, left_out)]
    reported, expected = summaries.as_reported(
        np.array([doubt.reported, doubt.expected]), task.series
    ).tolist()
    return {
        "location": doubt.location,
        "dates": doubt.dates,
        "direction": doubt.direction,
        "reported": reported,
        "expected": expected,
        "weight": round(float(is_taken.mean()), 2),
        "matters": high > _NOTABLE_RATIO * low or abs(risks[0] - risks[1]) >= AT_RISK,
        "as_sent": as_sent,
        "left_out": left_out,
    }


def _outlook(task: ForecastTask, paths: SamplePaths, chosen: Flags) -> Outlook:
    series, ahead = task.series, paths.ahead(task.horizon)[chosen]
    steps = min(series.calendar.steps_in(_NEAR_TERM_DAYS), task.horizon)
    counts = paths.weekday_adjusted[:DRAWS][chosen, paths.open_steps + steps - 1].astype(np.float64)
    passes = None if task.capacity is None else (ahead > task.capacity).any(axis=1)
    return {
        "date": series.calendar.iso_date(len(series) - 1 + steps),
        "value": summaries.interval(counts / series.track.scale, series),
        "total": None if task.view.is_level else summaries.interval(ahead.sum(axis=1), series),
        "capacity_probability": None
        if passes is None
        else summaries.probability(np.asarray(passes)),
    }
