"""Replay a series from past origins, and score each model on what then happened."""

from dataclasses import dataclass, replace
from typing import cast, get_args

import numpy as np

from ...core.arrays import Floats
from ...core.limits import Limits
from ...core.notices import counted, notice
from ...errors import InflexionError, refusal
from ...intake import series_of
from ...mechanistic.interval.result import resolve
from ...schemas.backtest import ActualPeak, Backtest, BacktestRequest, Origin, Score, Scores
from ...schemas.estimates import significant
from ...schemas.forecast import Peak
from ...schemas.requests import ForecastOptions, Model, WithPopulation
from ...waves.view import WaveView
from ..outcome import WaveOutcome, curves_of, outcome_of, peak_in_hindsight
from ..rows import quantiles_of
from ..sample_paths import draw_sample_paths
from ..task import ForecastTask, task_of
from ..turning import inflexion_of, peak_of
from .scoring import LEVELS, coverage, same_as_last_week, weighted_interval_score

_FIRST_ORIGIN_STEPS = {"day": 14, "week": 4, "month": 6}
_FEW_ORIGINS = 10
_TYPICAL_STEPS = 2000  # an origin in a longer series costs more, so fewer are allowed


@dataclass(frozen=True)
class _Replay:
    origin: Origin
    quantiles: dict[str, Floats]
    observed: Floats


def run(request: BacktestRequest, limits: Limits) -> Backtest:
    interval, sent = resolve(request.generation_interval), request.series
    shared = {name: getattr(request, name) for name in WithPopulation.model_fields}
    options = ForecastOptions.model_construct(**shared, label=request.label)
    whole = task_of(sent, series_of(sent, options, limits), options, interval, limits)
    final, series, horizon = whole.view, whole.series, whole.horizon
    every, origins = _origins(final, request.every, limits)

    replays = []
    for index in origins:
        # Each origin is prepared anew from the raw reports, cut at its own date.
        known = options.model_copy(
            update={"as_of": series.calendar.date_at(index), "target": series.target}
        )
        try:
            place = task_of(sent, series_of(sent, known, limits), known, interval, limits)
            replays.append(_replay(place, final))
        except InflexionError:
            continue
    observed = np.concatenate([replay.observed for replay in replays] or [np.empty(0)])
    scored = observed >= 0  # neither missing nor a correction
    if not scored.any():
        needed = counted(_FIRST_ORIGIN_STEPS[series.calendar.step] + 1, series.calendar.step)
        message = f"No past forecast can be scored. Send at least {needed} from the first case on."
        raise refusal("too_short", "series", message)

    notices = series.notices + interval.notices
    if skipped := len(origins) - len(replays):
        message = f"{counted(skipped, 'origin')} could not be forecast from what was known then."
        notices.append(notice("skipped_origins", message))
    if len(replays) < _FEW_ORIGINS:
        message = f"With {counted(len(replays), 'origin')}, these scores owe much to chance."
        notices.append(notice("few_origins", message))
    return {
        "location": series.location,
        "step": series.calendar.step,
        "target": series.target,
        "label": whole.label,
        "horizon": horizon,
        "every": every,
        "tasks": int(scored.sum()),
        "scores": _scores(replays, observed, final.track.scale),
        "origins": [replay.origin for replay in replays],
        "warnings": notices,
    }


def _origins(final: WaveView, asked: int | None, limits: Limits) -> tuple[int, range]:
    first = _FIRST_ORIGIN_STEPS[final.series.calendar.step] - 1
    most = max(int(limits.max_backtest_origins * min(_TYPICAL_STEPS / (final.today + 1), 1)), 1)
    least_every = max(-((first - final.today) // most), 1)
    if asked and asked < least_every:
        message = f"That gives more than the limit of {most} origins. Send {least_every} or more."
        raise refusal("too_many_origins", "every", message)
    every = asked or max(final.week, least_every)
    return every, range(first, final.today, every)


def _replay(place: ForecastTask, final: WaveView) -> _Replay:
    series, track = place.series, place.series.track
    if series.calendar.step != final.series.calendar.step:
        raise refusal("too_short", "series", "The step of the reports was not yet clear.")
    today, nowcast = final.series.calendar.index_of(series.last_date), final.series.nowcast
    # A figure that may still change is nothing to be scored against.
    settled = final.today + 1 - (nowcast.draws.shape[1] if nowcast else 0)
    observed = final.track.reported[today + 1 : settled if today >= 0 else 0][: place.horizon]
    baseline = same_as_last_week(track.used * track.scale, series.calendar.step, place.horizon)
    quantiles = {"baseline": baseline[: len(observed)] / track.scale}
    models = [m for m in get_args(Model) if m != "sir" or series.calendar.step != "month"]
    variants = [
        replace(place, options=place.options.model_copy(update={"model": m})) for m in models
    ]
    courses: dict[Model, WaveOutcome | None] = {}
    for model, future in zip(models, draw_sample_paths(variants), strict=True):
        quantiles[model] = quantiles_of(place, future.ahead(len(observed)), LEVELS)
        courses[model] = outcome_of(place, curves_of(place.view, future))
    inflexions = {model: inflexion_of(outcome) for model, outcome in courses.items()}
    peaks: dict[Model, Peak] = {
        m: peak_of(outcome, inflexions[m]) for m, outcome in courses.items()
    }
    origin: Origin = {
        "as_of": series.last_date.isoformat(),
        "inflexion_status": inflexions["auto"]["status"],
        "peak": peaks.pop("auto"),
        "model_peaks": peaks,
        "actual_peak": _actual_peak(courses["auto"], final, today),
    }
    return _Replay(origin, quantiles, observed)


def _actual_peak(outcome: WaveOutcome | None, final: WaveView, today: int) -> ActualPeak | None:
    peak = peak_in_hindsight(outcome, final, today) if outcome else None
    if peak is None:
        return None
    value = significant(final.smooth[peak] / final.track.scale, 4)
    return {"date": final.series.calendar.iso_date(peak), "value": value}


def _scores(replays: list[_Replay], observed: Floats, scale: float) -> Scores:
    scored = observed >= 0
    truth, means = observed[scored], {}
    scores: dict[str, Score | None] = dict.fromkeys(("baseline", *get_args(Model)))
    for name in replays[0].quantiles:
        quantiles = np.concatenate([replay.quantiles[name] for replay in replays])[scored]
        means[name] = weighted_interval_score(quantiles * scale, truth * scale).mean()
        scores[name] = Score(
            wis=round(float(means[name]), 4),
            relative_wis=round(float(means[name] / means["baseline"]), 4)
            if means["baseline"] > 1e-9
            else None,
            coverage_80=round(coverage(quantiles, truth, 0.8), 4),
            coverage_95=round(coverage(quantiles, truth, 0.95), 4),
        )
    return cast(Scores, scores)
