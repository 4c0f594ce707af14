"""Grade this season by thresholds from the earlier ones, as they were sent."""

from collections.abc import Iterable
from typing import cast, get_args

import numpy as np

from ..alerts.as_sent import AsSent
from ..core.arrays import Flags, Floats
from ..core.smoothing import WEEK
from ..schemas.estimates import significant
from ..schemas.season import ByThreshold, Season, SeasonLevel
from ..season import mem
from . import summaries

MOST_LACKING = 0.1  # A season may lose this share to the series' start or to an excluded span.
_LEAST_REPORTED = 0.5
_LEVELS: tuple[SeasonLevel, ...] = get_args(SeasonLevel)
_THRESHOLDS = tuple(ByThreshold.__annotations__)


def seasons_as_sent(sent: AsSent, spans: list[range]) -> Floats:
    """Return [season, week or month], for the seasons that were reported well and had cases."""
    values = np.where(sent.is_excluded, np.nan, sent.period_values)
    known = np.flatnonzero(~np.isnan(values))
    starts, length = np.array([sent.lead + span.start for span in spans]), min(map(len, spans))
    stride = sent.calendar.steps_in(WEEK)
    within = np.arange(stride - 1, length, stride)
    indexes = starts[starts >= -MOST_LACKING * length, None] + within
    if not len(known) or not indexes.size:
        return np.empty((0, 0))
    seasons: Floats = np.interp(indexes, known, values[known])
    reports = np.isfinite(values.take(indexes, mode="clip")).sum(axis=1)
    is_kept: Flags = (reports >= _LEAST_REPORTED * len(within)) & seasons.any(axis=1)
    return seasons[is_kept]


def highest_reported(sent: AsSent, span: range) -> float:
    """Return the highest value so far. What a nowcast has yet to settle is left to the paths."""
    values, nowcast = sent.period_values, sent.series.nowcast
    settled = len(values) - (nowcast.draws.shape[1] if nowcast else 0)
    return float(np.fmax.reduce(values[max(sent.lead + span.start, 0) : settled], initial=0))


def add_intensity(
    season: Season, sent: AsSent, span: range, earlier: Floats, peaks: Floats, *, from_peaks: bool
) -> None:
    """`earlier` is from `seasons_as_sent`, and `peaks` holds each path's peak as a count."""
    calendar, values = sent.calendar, sent.period_values
    step_weeks = calendar.steps_in(WEEK) * calendar.step_days / WEEK
    exact = mem.thresholds(earlier, from_peaks=from_peaks, step_weeks=step_weeks)
    limits = [significant(limit) for limit in exact.tolist()]
    seen, scale = highest_reported(sent, span), sent.series.track.scale
    season["thresholds"] = _by_threshold(limits)
    season["probability_of"] = _by_threshold(
        1.0 if seen > limit else summaries.probability(peaks > limit * scale) for limit in limits
    )
    season["level"] = _LEVELS[sum(bool(values[-1] > limit) for limit in limits)]
    first = max(sent.lead + span.start, 0)
    if len(above := np.flatnonzero(values[first:] > limits[0])):
        season["began"] = calendar.iso_date(first + int(above[0]))


def _by_threshold(values: Iterable[float]) -> ByThreshold:
    return cast(ByThreshold, dict(zip(_THRESHOLDS, values, strict=True)))
