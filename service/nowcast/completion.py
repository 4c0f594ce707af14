"""Turn figures that may still change into a Series that holds their nowcast."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..clean.prepare import Handling, prepare
from ..core.arrays import Floats
from ..core.calendar import Step
from ..core.messages import Message, Text
from ..core.notices import Notice, counted, notice
from ..core.series import Nowcast, Reports, Series, Target, Track
from ..errors import InflexionError
from .revisions import LEAST_OPEN_STEPS, NORMAL_DRAWS, revisions
from .triangle import Triangle

# A change below this share of a figure explains no fall, and needs no warning.
_NOTABLE_SHARE = 0.05
_LEAST_RELEASES = 4  # Fewer show little of how revisions vary.
_STEPS_OF_MOVES = 14  # These show how much a series moves, and are recent enough to matter.
_LARGEST_MOVE = 1.0  # A series that moves more than this in logs is showing its faults.
_DECIMALS = 9  # Sums and differences of rates must not show a float's last bits.
_TOTALS = ("cumulative_cases", "cumulative_deaths", "cumulative_recovered")


@dataclass(frozen=True)
class OpenReports:
    reports: Reports
    triangles: dict[str, Triangle]
    """There is one for each measure."""
    are_additions: bool


def completed(
    places: Sequence[OpenReports], handling: Handling, widening: float
) -> Iterator[Series | InflexionError]:
    """Places that end on the same step borrow each other's delays."""
    groups = defaultdict(list)
    for index, place in enumerate(places):
        calendar = place.reports.calendar
        last = calendar.date_at(len(place.reports) - 1)
        for measure, triangle in place.triangles.items():
            groups[calendar.step, last, triangle.lag, measure].append(index)
    changes: list[dict[str, Floats]] = [{} for _ in places]
    for (step, _, _, measure), members in groups.items():
        triangles = [places[index].triangles[measure] for index in members]
        for index, drawn in zip(members, revisions(triangles, step, widening), strict=True):
            changes[index][measure] = drawn
    for place, its_changes in zip(places, changes, strict=True):
        try:
            yield _series(place, its_changes, handling)
        except InflexionError as error:
            yield error


def _series(place: OpenReports, changes: dict[str, Floats], handling: Handling) -> Series:
    """Apply changes [draw, open step]. They are to each step's own value, even in a total."""
    reports = place.reports
    medians = {name: _from_end(_median(each), len(reports)) for name, each in changes.items()}
    columns = dict(reports.columns)
    for name, median in medians.items():
        if median.any():
            columns[name] = columns[name] + (median.cumsum() if name in _TOTALS else median)
    explained = max(
        _steps_filled_in(name, columns[name], median) for name, median in medians.items()
    )
    handling = replace(handling, open_steps=explained)
    if place.are_additions and not np.isnan(columns["new_cases"]).any():
        # Late cases go to their own date, so a zero is no silence that a later count makes up for.
        handling = replace(handling, missing="zero")
    series = prepare(replace(reports, columns=columns), handling)

    # The series may start later than the reports do, and end earlier.
    stop = reports.calendar.index_of(series.last_date) + 1
    added = {name: _change_of(name, medians)[stop - len(series) : stop] for name in series.tracks}
    tracks = {name: _as_reported(track, added[name]) for name, track in series.tracks.items()}
    widest = max(each.shape[1] for each in changes.values())
    drawn = _change_of(series.target, {name: _from_end(changes[name], widest) for name in changes})
    drawn = drawn[:, : max(widest - (len(reports) - stop), 0)]
    opened = min(max(drawn.shape[1], LEAST_OPEN_STEPS[series.calendar.step]), len(series))
    drawn, median = _from_end(drawn, opened), added[series.target][-opened:]
    track = tracks[series.target]
    nowcast = Nowcast(track.reported[-opened:], _draws(track, drawn))
    notices = _nowcast_notices(series, nowcast, median) if drawn.any() else []
    notices += _delay_notices(place, series.calendar.step)
    return replace(series, tracks=tracks, nowcast=nowcast, notices=series.notices + notices)


def _as_reported(track: Track, added: Floats) -> Track:
    if not added.any():
        return track
    before = np.where(added == 0, track.reported, (track.reported - added).round(_DECIMALS))
    return replace(track, reported=before)


def _median(draws: Floats) -> Floats:
    """Return one of the draws, so that the median of counts is a whole number."""
    middle: Floats = np.sort(draws, axis=0)[len(draws) // 2]
    return middle


def _draws(track: Track, changes: Floats) -> Floats:
    """Draw the final values. One that repair put in also gets the spread of a usual move."""
    opened = changes.shape[1]
    draws = np.maximum(track.used[-opened:] + (changes - _median(changes)), 0)
    for step in np.flatnonzero(track.imputed[-opened:]):
        moves = np.diff(np.log1p(track.counts[-opened - _STEPS_OF_MOVES :]))
        usual_move = min(np.sqrt(np.mean(moves**2)), _LARGEST_MOVE)
        draws[np.lexsort((NORMAL_DRAWS, draws[:, step])), step] *= np.exp(
            usual_move * np.sort(NORMAL_DRAWS)
        )
    return np.rint(draws) if track.is_counts else draws


def _from_end(values: Floats, steps: int) -> Floats:
    """Return the last steps, with zeros before them if there are too few."""
    padded = np.zeros((*values.shape[:-1], steps))
    kept = min(steps, values.shape[-1])
    padded[..., steps - kept :] = values[..., values.shape[-1] - kept :]
    return padded


def _change_of(target: Target, changes: dict[str, Floats]) -> Floats:
    """The target may be a measure that was sent, or follow from the running totals."""
    if target in changes:
        return changes[target]
    if target == "new_cases":
        return next(changes[name] for name in _TOTALS if name in changes)
    cases, deaths, recovered = (changes[name] for name in _TOTALS)
    return (cases - deaths - recovered).cumsum(axis=-1)


def _steps_filled_in(measure: str, expected: Floats, added: Floats) -> int:
    """Where delays explain little, a fall at the end is for repair to judge, as in any series."""
    sizes = np.diff(expected, prepend=0) if measure in _TOTALS else expected
    notable = np.flatnonzero(added > _NOTABLE_SHARE * np.abs(sizes))
    return len(added) - int(notable[0]) if len(notable) else 0


def _nowcast_notices(series: Series, nowcast: Nowcast, added: Floats) -> list[Notice]:
    opened, step = len(added), series.calendar.step
    outlook: Text = (
        "They will most likely stay as they are, but the intervals allow for a revision."
    )
    if added.any():
        last = np.flatnonzero(added)[-1]
        standing, day = (
            nowcast.reported[last],
            series.calendar.date_at(len(series) - opened + int(last)),
        )
        outlook = Message(
            "Going by earlier delays, the {standing} of {day} will become about {final}. The "
            "results start from such expected values, and the intervals include their uncertainty.",
            standing=_amount(standing),
            day=day,
            final=_amount(standing + added[last]),
        )
    dates = series.calendar.dates_at(np.arange(len(series) - opened, len(series)))
    return [
        notice("nowcast", f"The last {counted(opened, step)} may still change. " + outlook, dates)
    ]


def _delay_notices(place: OpenReports, step: Step) -> list[Notice]:
    notices = []
    triangle = max(place.triangles.values(), key=lambda each: each.releases)
    if triangle.releases < _LEAST_RELEASES or triangle.unseen_share > _NOTABLE_SHARE:
        message = (
            f"The figures are known as they stood in only {counted(triangle.releases, step)}, "
            "too few to show their delays well. The last values may grow more than expected."
        )
        notices.append(notice("uncertain_delays", message))
    if triangle.late_share > _NOTABLE_SHARE:
        late = Message(
            "{share:.0%} of the counts came in later than was allowed for. They were counted, but "
            "none so late are expected for the last steps.",
            "Set a larger `max_delay`.",
            share=triangle.late_share,
        )
        notices.append(notice("late_reports", late))
    return notices


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
