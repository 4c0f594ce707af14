"""The sum of a batch's places, whose path k is the sum of their paths k."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...core.arrays import Floats
from ...core.notices import Notice, counted, notice
from ...core.panel import Panel
from ...core.series import Nowcast, Series, Target, Track
from ...core.smoothing import WEEK
from ...core.totals import totals_among
from ...engine.windows import DRAWS, WINDOWS
from ...errors import quoted, refusal
from ...schemas.forecast import Forecast
from .. import summaries
from ..sample_paths import SamplePaths
from ..single import answer
from ..task import ForecastTask

_NAMES_SHOWN = 20
_NOTABLE_SHARE = 0.25  # of the sum: with more of it estimated or in doubt, the sum is too
_LEAST_STEPS = 7


@dataclass(frozen=True)
class SumWindow:
    """The steps over which paths are added, about the sum's last report."""

    open: int
    steps: int
    lags: dict[int, int]
    """For the position of each place in the sum, the steps by which its reports lag."""

    @cached_property
    def steps_needed(self) -> int:
        return self.steps + max(self.lags.values())

    def part(self, position: int, place: ForecastTask, future: SamplePaths) -> Floats:
        """[as reported or steady, draw, step], in the user's unit."""
        track, lag = place.series.track, self.lags[position]
        part = np.zeros((2, len(future.values), self.open + self.steps))
        # Its own paths begin this many steps into the frame.
        first = self.open - lag - future.open
        skipped, first = max(-first, 0), max(first, 0)
        settled = len(track.used) - future.open
        known = min(first, settled)
        for into, past in zip(part, (track.used, track.weekday_adjusted), strict=True):
            into[:, first - known : first] = past[settled - known : settled]
        width = part.shape[2] - first
        order = future.order()
        part[0, :, first:] = future.values[order, skipped : skipped + width]
        part[1, :, first:] = future.weekday_adjusted[order, skipped : skipped + width] / track.scale
        return part


@dataclass(frozen=True)
class Sum:
    place: ForecastTask
    frame: SumWindow
    has_nowcast: bool

    @classmethod
    def of(cls, name: str, places: dict[int, ForecastTask], failed: Sequence[str | None]) -> Self:
        kinds = {(place.series.calendar.step, place.series.target) for place in places.values()}
        if len(kinds) != 1:
            found = ", ".join(sorted(f"{target} by {step}" for step, target in kinds)) or "none"
            message = f"A sum needs places of one step and one target; found {found}."
            raise refusal("cannot_sum", "sum_as", message)
        notices = _left_out(failed, "could not be forecast")
        places = _without_stale(places, notices)
        places = _without_totals(places, notices)
        parts = list(places.values())
        panel = Panel.of([place.series for place in parts])
        lags = dict(zip(places, (-panel.ends).tolist(), strict=True))
        newest = parts[int(panel.ends.argmax())]
        place = ForecastTask(
            series=_summed_series(name, [place.series for place in parts], panel),
            options=newest.options,
            interval=newest.interval,
            horizon=newest.horizon,
            label=newest.label,
            population=_sum_if_all(place.population for place in parts),
            capacity=_capacity(parts, notices),
            notices=notices + _cautions(parts, panel),
        )
        unsure = [_open_steps(places[position].series) + lag for position, lag in lags.items()]
        steps = place.steps_drawn(place.horizon)
        frame = SumWindow(min(max(unsure), len(place.series)), steps, lags)
        return cls(place, frame, any(place.series.nowcast for place in parts))

    def answer(self, paths: Floats) -> Forecast:
        """`paths` is the sum of the frame's parts."""
        if np.isnan(paths).any():
            raise refusal("cannot_sum", "sum_as", "The paths of one of the places failed.")
        series, opened = self.place.series, self.frame.open
        values, weekday_adjusted = paths
        series = _with_open_steps(
            series, values[:DRAWS, :opened], weekday_adjusted[:DRAWS, :opened]
        )
        if self.has_nowcast:
            nowcast = Nowcast(series.track.reported[-opened:], values[:DRAWS, :opened])
            series = replace(series, nowcast=nowcast)
        future = SamplePaths(
            values, (weekday_adjusted * series.track.scale).astype(np.float32), opened
        )
        result = answer(replace(self.place, series=series), future)
        result["summed"] = {
            "indexes": list(self.frame.lags),
            "start": series.calendar.start.isoformat(),
            "values": summaries.as_reported(series.track.used, series).tolist(),
        }
        return result


def _open_steps(series: Series) -> int:
    return series.nowcast.draws.shape[1] if series.nowcast else series.provisional_steps


def _without_stale(
    places: dict[int, ForecastTask], notices: list[Notice]
) -> dict[int, ForecastTask]:
    """A place that lags is forecast up to the others' date, unless it has stopped altogether."""
    panel = Panel.of([place.series for place in places.values()])
    stale = dict(zip(places, panel.ends < -WINDOWS[panel.calendar.step].reach // 2, strict=True))
    names = [place.series.location for position, place in places.items() if stale[position]]
    notices += _left_out(names, "stopped reporting long before the others")
    return {position: place for position, place in places.items() if not stale[position]}


def _without_totals(
    places: dict[int, ForecastTask], notices: list[Notice]
) -> dict[int, ForecastTask]:
    series = [place.series for place in places.values()]
    width = min(max(map(len, series)), WINDOWS[series[0].calendar.step].window)
    values = Panel.of(series).aligned([each.track.reported for each in series], width)
    totals = totals_among(values, [each.location for each in series])
    if totals:
        names = _listed([series[index].location for index in totals])
        message = f"{names}: this already sums the other places, so it was not added again."
        notices.append(notice("total_among_places", message))
    return {key: place for index, (key, place) in enumerate(places.items()) if index not in totals}


def _left_out(names: Sequence[str | None], reason: str) -> list[Notice]:
    if not names:
        return []
    message = f"The sum lacks {counted(len(names), 'place')} that {reason}: {_listed(names)}."
    return [notice("missing_from_sum", message)]


def _listed(names: Sequence[str | None]) -> str:
    shown = ", ".join(quoted(name) if name else "one with no name" for name in names[:_NAMES_SHOWN])
    return shown + (f" and {len(names) - _NAMES_SHOWN:,} more" if names[_NAMES_SHOWN:] else "")


def _cautions(places: Sequence[ForecastTask], panel: Panel) -> list[Notice]:
    cautions = []
    if late := [p.series.location for p, end in zip(places, panel.ends, strict=True) if end]:
        message = (
            f"Not every place has reported up to {panel.calendar.start}. The sum takes the missing "
            f"steps from the forecasts of {_listed(late)}."
        )
        cautions.append(notice("missing_dates", message, [panel.calendar.start]))
    if not all(place.series.track.is_counts for place in places):
        message = "Some values are not whole numbers. If they are rates, their sum means nothing."
        cautions.append(notice("not_counts", message))
    return cautions


def _sum_if_all(values: Iterable[float | None]) -> float | None:
    given = list(values)
    return sum(filter(None, given)) if all(given) else None


def _capacity(places: Sequence[ForecastTask], notices: list[Notice]) -> float | None:
    lacking = [place.series.location for place in places if place.capacity is None]
    if 0 < len(lacking) < len(places):
        message = f"The sum has no capacity, since none was given for {_listed(lacking)}."
        notices.append(notice("missing_from_sum", message))
    return _sum_if_all(place.capacity for place in places)


def _summed_series(name: str, parts: Sequence[Series], panel: Panel) -> Series:
    """It begins once the large places have, since one that joins would look like a wave."""
    lengths = np.array([len(series) for series in parts]) - panel.ends
    sizes = np.array([series.track.used[-WEEK:].mean() for series in parts])
    joins = np.array([series.starts_mid_epidemic for series in parts]) & (sizes > sizes.sum() / 50)
    width = int(max(lengths[joins].min(initial=lengths.max()), min(_LEAST_STEPS, lengths.max())))
    targets = [each for each in parts[0].tracks if all(each in series.tracks for series in parts)]
    tracks = {target: _summed_track(parts, target, panel, width) for target in targets}
    in_doubt = np.array([series.provisional_steps for series in parts])
    is_doubtful = sizes[in_doubt > 0].sum() > _NOTABLE_SHARE * sizes.sum()
    notices = []
    if tracks[parts[0].target].has_weekday_pattern:
        message = "Reports depend on the weekday, and the daily forecast keeps the pattern."
        notices.append(notice("weekday_pattern", message))
    if is_doubtful:
        message = "The last reports of much of the sum are in doubt. See the places' own warnings."
        notices.append(notice("incomplete_tail", message, [panel.calendar.start]))
    return Series(
        location=name,
        calendar=panel.calendar.from_index(1 - width),
        target=parts[0].target,
        tracks=tracks,
        totals=np.cumsum(tracks["new_cases"].used) if "new_cases" in tracks else None,
        starts_mid_epidemic=bool(joins.any()),
        repaired=parts[0].repaired,
        notices=notices,
        provisional_steps=int(np.median(in_doubt[in_doubt > 0])) if is_doubtful else 0,
    )


def _summed_track(parts: Sequence[Series], target: Target, panel: Panel, width: int) -> Track:
    """A place that lags keeps its last value here, until its paths are known."""
    reported, used, weekday_adjusted, imputed = np.zeros((4, width))
    weekdays = np.full(WEEK, 1e-9)
    for series, end in zip(parts, panel.ends.tolist(), strict=True):
        track, stop = series.tracks[target], max(width + end, 0)
        own, first = slice(max(len(track.used) - stop, 0), None), max(stop - len(track.used), 0)
        reported[first:stop] += np.nan_to_num(track.reported[own])
        imputed[first:stop] += track.used[own] * track.imputed[own]
        used[first:stop] += track.used[own]
        weekday_adjusted[first:stop] += track.weekday_adjusted[own]
        for values in (used, weekday_adjusted, imputed) if end else ():
            values[stop:] += track.weekday_adjusted[-1]
        weekdays += track.weekday_adjusted[-1] * np.roll(track.weekday_factors, end)
    is_counts = all(series.tracks[target].is_counts for series in parts)
    return Track(
        reported=reported,
        used=used,
        weekday_adjusted=weekday_adjusted,
        imputed=imputed > _NOTABLE_SHARE * used,
        weekday_factors=weekdays / weekdays.mean(),
        scale=1.0 if is_counts else min(series.tracks[target].scale for series in parts),
        is_counts=is_counts,
    )


def _with_open_steps(series: Series, values: Floats, weekday_adjusted: Floats) -> Series:
    """The steps that are unsure take the medians of their paths."""
    if not values.shape[1]:
        return series
    track, settled = series.track, len(series) - values.shape[1]
    track = replace(
        track,
        used=np.append(track.used[:settled], np.median(values, axis=0)),
        weekday_adjusted=np.append(
            track.weekday_adjusted[:settled], np.median(weekday_adjusted, axis=0)
        ),
    )
    return replace(series, tracks=series.tracks | {series.target: track})
