"""Replay a series from past origins, and score each model on what then happened."""

from collections import Counter
from dataclasses import replace
from typing import cast, get_args

import numpy as np

from ...core.arrays import Floats
from ...core.limits import Limits
from ...core.messages import Message
from ...core.notices import counted, notice
from ...core.series_data import SeriesData
from ...errors import InflexionError, refusal
from ...intake import data_of
from ...schemas.backtest import Backtest, BacktestRequest, Score, Scores, SignalGain
from ...schemas.requests import ForecastOptions, Model
from ...waves.view import WaveView
from ..alerts import past_alerts
from ..task import ForecastTask, build_task
from .replay import WITHOUT_SIGNALS, Replay, replay
from .scoring import coverage, relative, weighted_interval_score
from .verdict import FEW_ORIGINS, peak_error_of, statements_of, summary_of, verdict_of

_FIRST_ORIGIN_STEPS = {"day": 14, "week": 4, "month": 6}
_TYPICAL_STEPS = 2000  # An origin in a longer series costs more, so fewer are allowed.


def run(request: BacktestRequest, limits: Limits) -> Backtest:
    shared = BacktestRequest.model_fields.keys() & ForecastOptions.model_fields.keys()
    asked = {name: getattr(request, name) for name in shared}
    options = ForecastOptions.model_construct(**asked, detail="brief")
    data = data_of(request.series, options, limits)
    whole = build_task(data, options, limits)
    series = whole.series
    every, origins = _origins(whole.view, request.every, limits)
    replays = _replays(data, whole, origins, limits)
    observed = np.concatenate([each.observed for each in replays] or [np.empty(0)])
    scored = observed >= 0  # It is neither missing nor a correction.
    if not scored.any():
        needed = counted(_FIRST_ORIGIN_STEPS[series.calendar.step] + 1, series.calendar.step)
        message = f"No past forecast can be scored. It takes at least {needed} from the first case."
        raise refusal("too_short", "series", message)

    notices = series.notices + whole.interval.notices
    if skipped := len(origins) - len(replays):
        message = f"{counted(skipped, 'origin')} could not be forecast from what was known then."
        notices.append(notice("skipped_origins", message))
    if len(replays) < FEW_ORIGINS:
        message = f"With {counted(len(replays), 'origin')}, these scores owe much to chance."
        notices.append(notice("few_origins", message))
    scores = _scores(replays, observed, series.track.scale)
    gain = _gain(scores.pop(WITHOUT_SIGNALS, None), scores["auto"], list(data.signals))
    said = [each.origin for each in replays]
    result: Backtest = {
        "location": series.location,
        "group": series.group,
        "step": series.calendar.step,
        "target": series.target,
        "label": whole.label,
        "horizon": whole.horizon,
        "every": every,
        "tasks": int(scored.sum()),
        "summary": "",
        "verdict": verdict_of(scores["auto"], len(replays)),
        "scores": cast(Scores, {name: scores.get(name) for name in ("baseline", *get_args(Model))}),
        "statements": statements_of(
            Counter(name for each in replays for name in each.verdicts),
            Counter(name for each in replays for name, holds in each.verdicts.items() if holds),
        ),
        "peak_error": peak_error_of(said),
        "signals": gain,
        "origins": said,
        "warnings": notices,
    }
    if options.has_alerts:
        result["alerts"] = past_alerts(each.task for each in replays)
    result["summary"] = summary_of(result, len(replays))
    return result


def _origins(final: WaveView, asked: int | None, limits: Limits) -> tuple[int, range]:
    first = _FIRST_ORIGIN_STEPS[final.series.calendar.step] - 1
    most = max(int(limits.max_backtest_origins * min(_TYPICAL_STEPS / (final.today + 1), 1)), 1)
    least_every = max(-((first - final.today) // most), 1)
    if asked and asked < least_every:
        message = Message(
            "That gives more than the limit of {most} origins.",
            "Set `every` to {least} or more.",
            most=most,
            least=least_every,
        )
        raise refusal("too_many_origins", "every", message)
    every = asked or max(final.week, least_every)
    return every, range(first, final.today, every)


def _replays(data: SeriesData, whole: ForecastTask, origins: range, limits: Limits) -> list[Replay]:
    """Each origin is prepared anew from the reports and signals as sent, cut at its own date."""
    series, plain = whole.series, replace(data, signals={})
    replays = []
    for index in origins:
        known = {"as_of": series.calendar.date_at(index), "target": series.target}
        options = whole.options.model_copy(update=known)
        try:
            without_signals = build_task(plain, options, limits) if data.signals else None
            replays.append(replay(build_task(data, options, limits), without_signals, whole.view))
        except InflexionError:
            continue
    return replays


def _scores(replays: list[Replay], observed: Floats, scale: float) -> dict[str, Score]:
    scored = observed >= 0
    truth, means, scores = observed[scored], {}, {}
    for name in replays[0].quantiles:
        quantiles = np.concatenate([each.quantiles[name] for each in replays])[scored]
        means[name] = float(weighted_interval_score(quantiles * scale, truth * scale).mean())
        scores[name] = Score(
            wis=round(means[name], 4),
            relative_wis=relative(means[name], means["baseline"]),
            coverage_80=round(coverage(quantiles, truth, 0.8), 4),
            coverage_95=round(coverage(quantiles, truth, 0.95), 4),
        )
    return scores


def _gain(without: Score | None, with_them: Score, names: list[str]) -> SignalGain | None:
    if without is None:
        return None
    return {
        "names": names,
        "wis": with_them["wis"],
        "wis_without": without["wis"],
        "relative_wis": relative(with_them["wis"], without["wis"]),
    }
