"""The history of a sum, made from the repaired histories of its parts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...clean.signals import courses_of
from ...core.arrays import Floats
from ...core.notices import Notice, notice
from ...core.panel import Panel
from ...core.series import DoubtfulTail, Series, Target, Track
from ...core.signals import WEATHER_SIGNALS
from ...core.smoothing import WEEK
from .layout import Names

_NOTABLE_SHARE = 0.25  # With more of a sum estimated or in doubt, the sum is too.
_LARGE_SHARE = 0.02  # A smaller part may join a sum late without looking like a wave.
_LEAST_STEPS = 7
_LEAST_WHOLE = 0.9  # Counts may hold a few decimals, such as a mean put in for a missing report.
_AVERAGED_SIGNALS = ("positivity", "ili", "wastewater", *WEATHER_SIGNALS)


def summed_series(names: Names, parts: Sequence[Series], panel: Panel) -> Series:
    """The sum begins once its large parts have begun, since one that joins looks like a wave."""
    lengths = np.array([len(series) for series in parts]) - panel.ends
    sizes = np.array([series.track.used[-WEEK:].mean() for series in parts])
    joins = np.array([series.starts_mid_epidemic for series in parts])
    joins &= sizes > _LARGE_SHARE * sizes.sum()
    width = int(max(lengths[joins].min(initial=lengths.max()), min(_LEAST_STEPS, lengths.max())))
    targets = [each for each in parts[0].tracks if all(each in series.tracks for series in parts)]
    tracks = {target: _summed_track(parts, target, panel, width) for target in targets}
    calendar, track = panel.calendar.from_index(1 - width), tracks[parts[0].target]
    in_doubt, signals = doubtful_parts(parts), _summed_signals(parts, panel, width)
    provisional_steps = int(np.median([each.provisional_steps for each in in_doubt] or [0]))
    # Years of zeros before the first case are a baseline for alerts.
    watched = lengths + [np.count_nonzero(~np.isnan(each.earlier_reports)) for each in parts]
    zeros = watched.max() - width if width == lengths.max() else 0
    return Series(
        location=names.location,
        group=names.group,
        calendar=calendar,
        target=parts[0].target,
        tracks=tracks,
        totals=np.cumsum(tracks["new_cases"].used) if "new_cases" in tracks else None,
        starts_mid_epidemic=bool(joins.any()),
        repaired=parts[0].repaired,
        notices=_notices(track),
        provisional_steps=provisional_steps,
        doubtful_tail=_doubtful_rise(in_doubt, track, provisional_steps),
        earlier_reports=np.zeros(zeros),
        filled_steps=_filled_steps(parts, sizes, panel, width),
        unreported_steps=min(series.unreported_steps for series in parts),
        signals=signals,
        signal_courses=courses_of(signals, calendar, []),
    )


def doubtful_parts(parts: Sequence[Series]) -> list[Series]:
    """Return the parts whose last reports are in doubt, largest first, if the sum's are too."""

    def at_stake(series: Series) -> float:
        level, tail = series.track.used[-WEEK:].mean(), series.doubtful_tail
        return float(max(level, abs(tail.sent[-1] - level) if tail else 0))

    found = sorted((each for each in parts if each.provisional_steps), key=at_stake, reverse=True)
    whole = sum(series.track.used[-WEEK:].mean() for series in parts)
    return found if sum(map(at_stake, found)) > _NOTABLE_SHARE * whole else []


def with_open_steps(series: Series, values: Floats, weekday_adjusted: Floats) -> Series:
    """Give the last steps, which are unsure, the medians of their paths [draw, step]."""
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


def _doubtful_rise(in_doubt: Sequence[Series], track: Track, steps: int) -> DoubtfulTail | None:
    """A rise in a part that matters is reported as it was sent, as it is for a single series."""
    tail = in_doubt[0].doubtful_tail if in_doubt else None
    if tail is None or tail.kind != "rise":
        return None
    return DoubtfulTail(
        "rise", np.where(np.isnan(track.reported), track.used, track.reported)[-steps:]
    )


def _filled_steps(parts: Sequence[Series], sizes: Floats, panel: Panel, width: int) -> int:
    """Return the number of last steps in which no report covers a notable share of the sum."""
    filled = np.array([series.filled_steps for series in parts]) - panel.ends
    longest_first = np.argsort(-filled)
    is_notable = sizes[longest_first].cumsum() > _NOTABLE_SHARE * sizes.sum()
    return min(int(filled[longest_first][is_notable].max(initial=0)), width - 1)


def _summed_track(parts: Sequence[Series], target: Target, panel: Panel, width: int) -> Track:
    """A part that lags keeps its last value here, until its paths are known."""
    reported, used, weekday_adjusted, imputed, unreported = np.zeros((5, width))
    weekdays = np.full(WEEK, 1e-9)
    tracks = [series.tracks[target] for series in parts]
    for track, end in zip(tracks, panel.ends.tolist(), strict=True):
        stop = max(width + end, 0)
        own, first = slice(max(len(track.used) - stop, 0), None), max(stop - len(track.used), 0)
        is_missing = np.isnan(track.reported[own])
        reported[first:stop] += np.where(is_missing, 0, track.reported[own])
        unreported[first:stop] += track.used[own] * is_missing
        imputed[first:stop] += track.used[own] * track.imputed[own]
        used[first:stop] += track.used[own]
        weekday_adjusted[first:stop] += track.weekday_adjusted[own]
        for values in (used, weekday_adjusted, imputed, unreported) if end else ():
            values[stop:] += track.weekday_adjusted[-1]
        weekdays += track.weekday_adjusted[-1] * np.roll(track.weekday_factors, end)
    is_counts = _are_counts(tracks)
    # A missing part must not read as a fall, or hide an alert. A large one cannot be made up for.
    reported += np.rint(unreported) if is_counts else unreported
    reported[unreported > _NOTABLE_SHARE * used] = np.nan
    return Track(
        reported=reported,
        used=used,
        weekday_adjusted=weekday_adjusted,
        imputed=imputed > _NOTABLE_SHARE * used,
        weekday_factors=weekdays / weekdays.mean(),
        scale=1.0 if is_counts else min(track.scale for track in tracks),
        is_counts=is_counts,
    )


def _are_counts(tracks: Sequence[Track]) -> bool:
    if all(track.is_counts for track in tracks):
        return True
    values = np.concatenate([track.reported[track.reported > 0] for track in tracks])
    return bool(np.count_nonzero(values % 1 == 0) >= _LEAST_WHOLE * len(values))


def _summed_signals(parts: Sequence[Series], panel: Panel, width: int) -> dict[str, Floats]:
    """Add up the signals that every part has. Those that are rates are averaged by size."""
    signals = {}
    for name in parts[0].signals:
        if all(name in series.signals for series in parts):
            weights = np.ones(len(parts))
            if name in _AVERAGED_SIGNALS:
                weights = np.array([series.track.used.mean() for series in parts]) + 1e-9
                weights /= weights.sum()
            values = panel.aligned([series.signals[name] for series in parts], width)
            signals[name] = (weights[:, None] * values).sum(axis=0)
    return signals


def _notices(track: Track) -> list[Notice]:
    notices = []
    if not track.is_counts:
        message = "The values are not whole numbers. If they are rates, their sum means nothing."
        notices.append(notice("not_counts", message, audience="everyone"))
    if track.has_weekday_pattern:
        message = "Reports depend on the weekday, and the daily forecast keeps the pattern."
        notices.append(notice("weekday_pattern", message))
    return notices
