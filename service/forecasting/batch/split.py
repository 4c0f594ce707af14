"""How a combined load divides among its groups."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ...core.arrays import Floats
from ...core.series import Series
from ...schemas.estimates import significant
from ...schemas.forecast import Forecast
from ...schemas.sums import GroupShare
from .. import summaries
from ..task import ForecastTask
from .layout import Names


def split_of(
    result: Forecast,
    series: Series,
    parts: Iterable[ForecastTask],
    paths: dict[str | None, Floats],
) -> list[GroupShare]:
    """`paths` holds each group's joint paths over the horizon, as [draw, step]."""
    latest: defaultdict[str | None, float] = defaultdict(float)
    for task in parts:
        span = 1 if task.view.is_level else task.view.week
        latest[Names.of(task).key().group] += float(task.series.track.used[-span:].mean())
    stacked = np.array([paths[group] for group in latest])
    # Medians do not add up, so the combined median is divided in proportion to the groups' own.
    medians = np.median(stacked, axis=1)
    weights = np.where(medians.any(axis=0), medians, stacked.mean(axis=1))
    shares = weights / np.maximum(weights.sum(axis=0), np.finfo(float).tiny)
    forecasts = shares * [row["median"] for row in result["forecast"]]
    highest = stacked.sum(axis=0).argmax(axis=1)
    whole = sum(latest.values())
    return [
        GroupShare(
            group=group,
            latest=significant(value),
            share=round(value / whole, 3) if whole else None,
            forecast=summaries.as_reported(forecast, series).tolist(),
            at_highest=summaries.interval(own[np.arange(len(own)), highest], series),
        )
        for (group, value), forecast, own in zip(latest.items(), forecasts, stacked, strict=True)
    ]
