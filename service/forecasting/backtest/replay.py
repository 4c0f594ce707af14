"""One past date: what each model would have said then, beside what came next."""

from dataclasses import dataclass, replace
from datetime import date
from typing import get_args

import numpy as np

from ...core.arrays import Floats
from ...errors import refusal
from ...schemas.backtest import ActualPeak, Origin
from ...schemas.estimates import significant
from ...schemas.forecast import Forecast, Peak
from ...schemas.requests import Model
from ...waves.view import WaveView
from ..drawing import draw_sample_paths
from ..outcome import WaveOutcome, curves_of, outcome_of, peak_in_hindsight
from ..rows import quantiles_of
from ..single import answer
from ..task import ForecastTask
from ..turning import peak_of
from ..verification import judge, steps_needed
from .scoring import LEVELS, same_as_last_week

WITHOUT_SIGNALS = "without_signals"


@dataclass(frozen=True)
class Replay:
    task: ForecastTask
    origin: Origin
    quantiles: dict[str, Floats]
    """Each model's, as [step, level]."""
    observed: Floats
    verdicts: dict[str, bool]


def replay(task: ForecastTask, without_signals: ForecastTask | None, final: WaveView) -> Replay:
    """`final` is the whole series, from which the task knows only its own past."""
    series, track = task.series, task.series.track
    if series.calendar.step != final.series.calendar.step:
        raise refusal("too_short", "series", "The step of the reports was not yet clear.")
    today, nowcast = final.series.calendar.index_of(series.last_date), final.series.nowcast
    # A figure that may still change is nothing to be scored against.
    settled = final.today + 1 - (nowcast.draws.shape[1] if nowcast else 0)
    later = slice(today + 1, settled if today >= 0 else 0)
    observed = final.track.reported[later][: task.horizon]
    baseline = same_as_last_week(track.used * track.scale, series.calendar.step, task.horizon)
    quantiles = {"baseline": baseline[: len(observed)] / track.scale}

    models = [m for m in get_args(Model) if m != "sir" or series.calendar.step != "month"]
    tasks = {m: replace(task, options=task.options.model_copy(update={"model": m})) for m in models}
    tasks |= {"auto": task} | ({WITHOUT_SIGNALS: without_signals} if without_signals else {})
    paths = dict(zip(tasks, draw_sample_paths(list(tasks.values())), strict=True))
    quantiles |= {
        name: quantiles_of(task, each.ahead(len(observed)), LEVELS) for name, each in paths.items()
    }
    outcomes = {m: outcome_of(task, curves_of(task.view, paths[m])) for m in models}
    actual = _actual_peak(outcomes.pop("auto"), final, today)
    quiet = task.options.model_copy(update={"alerts": False, "alert_at": None})
    said = answer(replace(task, options=quiet), paths["auto"])
    origin: Origin = {
        "as_of": said["as_of"],
        "trend": said["latest"]["trend"],
        "inflexion_status": said["inflexion"]["status"],
        "peak": said["peak"],
        "model_peaks": {m: peak_of(each) for m, each in outcomes.items()},
        "actual_peak": actual,
        "peak_days_off": _days_off(said["peak"], actual),
    }
    counts = final.track.used * final.track.scale
    # A young outbreak matters most, so its first value stands in for the weeks before it.
    before, _ = steps_needed(series.calendar.step)
    past = counts.take(np.arange(today + 1 - before, today + 1), mode="clip")
    verdicts = judge(said, past, counts[later])
    return Replay(task, origin, quantiles, observed, verdicts | _of_capacity(said, observed))


def _actual_peak(outcome: WaveOutcome | None, final: WaveView, today: int) -> ActualPeak | None:
    peak = peak_in_hindsight(outcome, final, today) if outcome else None
    if peak is None:
        return None
    value = significant(final.smooth[peak] / final.track.scale, 4)
    return {"date": final.series.calendar.iso_date(peak), "value": value}


def _days_off(peak: Peak, actual: ActualPeak | None) -> int | None:
    if peak["date"] is None or actual is None:
        return None
    return (date.fromisoformat(peak["date"]["median"]) - date.fromisoformat(actual["date"])).days


def _of_capacity(said: Forecast, observed: Floats) -> dict[str, bool]:
    """Judge the warning of a place that was within its capacity, once its horizon has passed."""
    capacity = said["capacity"]
    if capacity is None or capacity["over_since"] or len(observed) < len(said["forecast"]):
        return {}
    is_passed = bool((observed > capacity["value"]).any())
    verdicts = {"capacity_warned": capacity["at_risk"]} if is_passed else {}
    return verdicts | ({"capacity_passed": is_passed} if capacity["at_risk"] else {})
