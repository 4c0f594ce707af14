"""Backtest one place or many, and pool the scores of many."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any, cast

from ...core.calendar import STEP_DAYS, steps_in
from ...core.limits import Limits
from ...core.notices import Notice, counted, notice
from ...errors import InflexionError, refusal
from ...intake import handling_of, horizon_of
from ...mechanistic.interval.result import resolve
from ...schemas.alerts import PastAlerts
from ...schemas.backtest import (
    Backtest,
    BacktestBody,
    BacktestOptions,
    BacktestRequest,
    BatchBacktest,
    Score,
    Scores,
    SignalGain,
    StatementScore,
)
from ...schemas.forecast import FailedLocation
from ...schemas.requests import GroupOptions
from ...schemas.series_forms import tidy_name
from ..batch.checks import check_group_names
from ..batch.job import checked, failed
from ..batch.layout import names_of
from ..batch.parallel import Pool
from . import single as backtest
from .scoring import relative
from .verdict import peak_error_of, statements_of, summary_of, verdict_of

_OF_MANY = {"locations", "groups"}
_LEAST_ORIGINS_EACH = 4  # With fewer, a place's own scores would say nothing.
_LEAST_FOR_PROCESSES = 20  # Fewer places are done before the first process would have started.


def run(
    body: BacktestBody,
    limits: Limits,
    *,
    processes: int = 1,
    on_place_done: Callable[[], None] = lambda: None,
) -> Backtest | BatchBacktest:
    options = {name: getattr(body, name) for name in body.model_fields_set - _OF_MANY}
    if body.locations is None:
        return backtest.run(BacktestRequest.model_construct(**options), limits)

    share = _share_of_limits(len(body.locations), limits)
    # What would fail in every place is refused as a whole.
    groups = body.groups or {}
    check_group_names(groups, (names_of(sent).key().group for sent in body.locations))
    for interval in (body.generation_interval, *(g.generation_interval for g in groups.values())):
        resolve(interval)
    handling_of(body)
    horizon_of(body.horizon, "day", limits)
    settings = {tidy_name(name): _for_backtest(own) for name, own in groups.items()}
    job = _Job(BacktestRequest.model_construct(**options), settings, share)
    places: list[tuple[int, object]] = list(enumerate(body.locations))
    results = []
    with Pool(processes if len(places) >= _LEAST_FOR_PROCESSES else 1) as pool:
        for result in pool.map(job, places):
            results.append(result)
            on_place_done()
    scored = [result for result in results if "error" not in result]
    origins = [origin for result in scored for origin in result["origins"]]
    scores = _pooled(scored) if scored else None
    answer: BatchBacktest = {
        "summary": "",
        "verdict": verdict_of(scores and scores["auto"], len(origins)),
        "tasks": sum(result["tasks"] for result in scored),
        "scores": scores,
        "statements": _pooled_statements(scored),
        "peak_error": peak_error_of(origins),
        "signals": _pooled_gain(scored),
        "results": results,
        "warnings": _about_spacing(body, scored, share, limits),
    }
    if alerts := [result["alerts"] for result in scored if "alerts" in result]:
        answer["alerts"] = _pooled_alerts(alerts)
    answer["summary"] = summary_of(answer, len(origins))
    return answer


@dataclass(frozen=True)
class _Job:
    without_series: BacktestRequest
    settings_by_group: dict[str, dict[str, Any]]
    limits: Limits

    def __call__(self, place: tuple[int, object]) -> Backtest | FailedLocation:
        index, sent = place
        try:
            series = checked(index, sent)
            own = self.settings_by_group.get(tidy_name(series.group) or "", {})
            request = self.without_series.model_copy(update={"series": series, **own})
            return backtest.run(request, self.limits)
        except InflexionError as error:
            return failed(names_of(sent), error)


def _for_backtest(group: GroupOptions) -> dict[str, Any]:
    names = group.model_fields_set & BacktestRequest.model_fields.keys()
    return {name: getattr(group, name) for name in names}


def _share_of_limits(places: int, limits: Limits) -> Limits:
    """Return the limits of one place, which gets an equal share of the origins."""
    most = min(max(limits.max_batch_origins // _LEAST_ORIGINS_EACH, 1), limits.max_locations)
    if places > most:
        message = f"Found {places:,} locations; a backtest's limit is {most:,}. Split them."
        raise refusal("too_many_locations", "locations", message)
    origins = min(limits.max_backtest_origins, limits.max_batch_origins // places)
    plain = {name: getattr(limits, name) for name in Limits.model_fields}
    return Limits(**plain | {"max_backtest_origins": origins})


def _about_spacing(
    options: BacktestOptions, results: list[Backtest], share: Limits, limits: Limits
) -> list[Notice]:
    if options.every or share.max_backtest_origins == limits.max_backtest_origins:
        return []
    spaced = sum(one["every"] > steps_in(STEP_DAYS["week"], one["step"]) for one in results)
    message = (
        f"The places share a limit of {limits.max_batch_origins:,} origins, so those of "
        f"{counted(spaced, 'place')} are further apart than usual. Fewer places get more each."
    )
    return [notice("shared_origins", message)] if spaced else []


def _pooled(results: Sequence[Backtest]) -> Scores:
    return cast(Scores, {model: _pooled_score(model, results) for model in Scores.__annotations__})


def _pooled_score(model: str, results: Sequence[Backtest]) -> Score | None:
    """Pool the places that the model applies to. Each is weighted by its number of tasks."""
    places = [(one["tasks"], cast(dict[str, Any], one["scores"])) for one in results]
    if not (places := [(tasks, scores) for tasks, scores in places if scores[model]]):
        return None

    def mean(of: str, figure: str) -> float:
        weights, figures = zip(*((n, scores[of][figure]) for n, scores in places), strict=True)
        return fmean(figures, weights)

    wis, baseline = mean(model, "wis"), mean("baseline", "wis")
    return Score(
        wis=round(wis, 4),
        relative_wis=relative(wis, baseline),
        coverage_80=round(mean(model, "coverage_80"), 4),
        coverage_95=round(mean(model, "coverage_95"), 4),
    )


def _pooled_statements(results: Sequence[Backtest]) -> list[StatementScore]:
    judged, counts = Counter[str](), Counter[str]()
    for statement in (each for result in results for each in result["statements"]):
        judged[statement["name"]] += statement["out_of"]
        counts[statement["name"]] += statement["count"]
    return statements_of(judged, counts)


def _pooled_gain(results: Sequence[Backtest]) -> SignalGain | None:
    gains = [gain for result in results if (gain := result["signals"])]
    if not gains:
        return None
    tasks = [result["tasks"] for result in results if result["signals"]]
    wis = fmean([gain["wis"] for gain in gains], tasks)
    without = fmean([gain["wis_without"] for gain in gains], tasks)
    return {
        "names": list(dict.fromkeys(name for gain in gains for name in gain["names"])),
        "wis": round(wis, 4),
        "wis_without": round(without, 4),
        "relative_wis": relative(wis, without),
    }


def _pooled_alerts(places: Sequence[PastAlerts]) -> PastAlerts:
    return {
        "dates_judged": sum(place["dates_judged"] for place in places),
        "watches": sum(place["watches"] for place in places),
        "alerts": sum(place["alerts"] for place in places),
        "episodes": sum(place["episodes"] for place in places),
        "raised": [],
    }
