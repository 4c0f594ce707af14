"""The parts of an answer that go date by date, and those counted over the horizon."""

import math

import numpy as np

from ..core.arrays import Floats
from ..schemas.estimates import ESTIMATE_LEVELS, Estimate, estimate_columns, rows_of
from ..schemas.forecast import (
    ForecastRow,
    NowcastRow,
    Observation,
)
from ..waves.view import WaveView
from . import summaries
from .sample_paths import SamplePaths
from .task import ForecastTask

_LEAST_OBSERVED = {"day": 56, "week": 8, "month": 12}


def forecast_rows(task: ForecastTask, paths: SamplePaths) -> list[ForecastRow]:
    series, ahead = task.series, paths.ahead(task.horizon)
    dates = series.calendar.iso_dates(len(series), task.horizon)
    columns: dict[str, list[float] | list[list[float]]] = {}
    named, asked = _quantiles(task, ahead)
    if asked.size:
        columns["quantiles"] = asked.tolist()
    if task.capacity:
        columns["probability_over_capacity"] = (ahead > task.capacity).mean(0).round(2).tolist()
    return rows_of(ForecastRow, date=dates, **estimate_columns(named), **columns)


def nowcast_rows(task: ForecastTask) -> list[NowcastRow] | None:
    series, nowcast = task.series, task.series.nowcast
    if nowcast is None:
        return None
    named, asked = _quantiles(task, nowcast.draws)
    return rows_of(
        NowcastRow,
        date=series.calendar.iso_dates(len(series) - len(named), len(named)),
        reported=np.nan_to_num(nowcast.reported).tolist(),
        **estimate_columns(named),
        quantiles=asked.tolist(),
    )


def observed_rows(view: WaveView) -> list[Observation]:
    first = max(min(view.start, view.today + 1 - _LEAST_OBSERVED[view.series.calendar.step]), 0)
    reported, used = view.track.reported[first:], view.track.used[first:]
    if (tail := view.series.doubtful_tail) and tail.kind == "rise":
        used = np.append(used[: -len(tail.sent)], tail.sent)  # A surge is never repaired away.
    if view.track.is_counts:
        used = np.where(used == reported, used, used.round(1))
    dates = view.series.calendar.iso_dates(first, len(used))
    return [
        {"date": day, "reported": None if math.isnan(sent) else sent, "used": value}
        for day, sent, value in zip(dates, reported.tolist(), used.tolist(), strict=True)
    ]


def samples_of(task: ForecastTask, paths: SamplePaths, count: int) -> list[list[float]]:
    chosen = paths.samples(count, task.horizon)
    samples: list[list[float]] = summaries.as_reported(chosen, task.series).tolist()
    return samples


def total_of(task: ForecastTask, paths: SamplePaths) -> Estimate | None:
    if task.view.is_level:
        return None
    return summaries.interval(paths.ahead(task.horizon).sum(axis=1), task.series)


def quantiles_of(task: ForecastTask, draws: Floats, levels: Floats) -> Floats:
    found = np.minimum(summaries.quantiles(draws, levels), task.ceiling)
    return summaries.as_reported(found, task.series)


def _quantiles(task: ForecastTask, draws: Floats) -> tuple[Floats, Floats]:
    """Return the quantiles of an Estimate, and those that were asked for."""
    levels = np.concatenate([ESTIMATE_LEVELS, task.options.quantiles or ()])
    found = quantiles_of(task, draws, levels)
    return found[:, : len(ESTIMATE_LEVELS)], found[:, len(ESTIMATE_LEVELS) :]
