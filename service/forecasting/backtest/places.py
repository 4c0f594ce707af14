"""Backtest one place or many, and pool the scores of many."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any, cast

from ...core.calendar import STEP_DAYS, steps_in
from ...core.limits import Limits
from ...core.notices import Notice, counted, notice
from ...errors import InflexionError, as_problem, refusal
from ...intake import horizon_of
from ...mechanistic.interval.result import resolve
from ...read import FailedPlace, notices_of
from ...schemas.backtest import (
    Backtest,
    BacktestBody,
    BacktestOptions,
    BacktestRequest,
    BatchBacktest,
    Score,
    Scores,
)
from ...schemas.forecast import FailedLocation
from ..batch.job import checked
from ..batch.parallel import in_order
from ..batch.run import name_of
from . import single as backtest

_LEAST_ORIGINS_EACH = 4  # with fewer, a place's own scores would say nothing
_LEAST_FOR_PROCESSES = 20  # fewer places are done before the first process would have started


def run(
    body: BacktestBody,
    limits: Limits,
    *,
    processes: int = 1,
    on_place_done: Callable[[], None] = lambda: None,
) -> Backtest | BatchBacktest:
    options = {name: getattr(body, name) for name in body.model_fields_set - {"locations"}}
    if body.locations is None:
        return backtest.run(BacktestRequest.model_construct(**options), limits)

    share = _share_of_limits(len(body.locations), limits)
    resolve(body.generation_interval)  # what would fail in every place is refused as a whole
    horizon_of(body.horizon, "day", limits)
    job = _Job(BacktestRequest.model_construct(**options), share)
    places: list[tuple[int, object]] = list(enumerate(body.locations))
    is_spread = processes > 1 and len(places) >= _LEAST_FOR_PROCESSES
    results = []
    for result in in_order(job, places, processes) if is_spread else map(job, places):
        results.append(result)
        on_place_done()
    scored = [result for result in results if "error" not in result]
    return {
        "tasks": sum(result["tasks"] for result in scored),
        "scores": _pooled(scored) if scored else None,
        "results": results,
        "warnings": _about_spacing(body, scored, share, limits),
    }


@dataclass(frozen=True)
class _Job:
    without_series: BacktestRequest
    limits: Limits

    def __call__(self, place: tuple[int, object]) -> Backtest | FailedLocation:
        index, sent = place
        if isinstance(sent, FailedPlace):
            return {"location": sent.location, "error": as_problem(sent.error)}
        try:
            series = checked(index, sent)
            request = self.without_series.model_copy(update={"series": series})
            result = backtest.run(request, self.limits)
        except InflexionError as error:
            return {"location": name_of(sent), "error": as_problem(error)}
        result["warnings"][:0] = notices_of(sent)
        return result


def _share_of_limits(places: int, limits: Limits) -> Limits:
    """Those of one place, which gets an equal share of the origins."""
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
        f"{counted(spaced, 'place')} are further apart than usual. For more, send fewer places."
    )
    return [notice("shared_origins", message)] if spaced else []


def _pooled(results: Sequence[Backtest]) -> Scores:
    return cast(Scores, {model: _pooled_score(model, results) for model in Scores.__annotations__})


def _pooled_score(model: str, results: Sequence[Backtest]) -> Score | None:
    """Over the places that the model applies to. A figure is a mean of tasks, so they weigh it."""
    places = [(one["tasks"], cast(dict[str, Any], one["scores"])) for one in results]
    if not (places := [(tasks, scores) for tasks, scores in places if scores[model]]):
        return None

    def mean(of: str, figure: str) -> float:
        weights, figures = zip(*((n, scores[of][figure]) for n, scores in places), strict=True)
        return fmean(figures, weights)

    wis, baseline = mean(model, "wis"), mean("baseline", "wis")
    return Score(
        wis=round(wis, 4),
        relative_wis=round(wis / baseline, 4) if baseline else None,
        coverage_80=round(mean(model, "coverage_80"), 4),
        coverage_95=round(mean(model, "coverage_95"), 4),
    )
