"""The sum of some of a batch's series. Its path k is the sum of their paths k."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Self

import numpy as np

from ...core.arrays import Floats
from ...core.messages import Message
from ...core.notices import Audience, Notice, notice
from ...core.panel import Panel
from ...core.series import Nowcast, Series
from ...core.smoothing import WEEK
from ...engine.windows import DRAWS, WINDOWS
from ...errors import InflexionError, quoted, refusal
from ...schemas.forecast import Forecast
from .. import summaries
from ..doubt import Doubt
from ..drawing import draw_sample_paths
from ..sample_paths import SamplePaths
from ..silence import silent_steps
from ..single import answer
from ..task import ForecastTask, options_since
from .layout import Names, Total
from .split import split_of
from .summed_series import doubtful_parts, summed_series, with_open_steps

Tasks = dict[int, ForecastTask]
_NAMES_SHOWN = 20
_LEAST_DEPARTURE = 0.1  # A part must be this share of the sum away from what was expected.


@dataclass
class Tally:
    """The paths of some of a sum's parts, added up."""

    paths: Floats | float = 0.0
    """They are [as reported or weekday-adjusted, draw, step], in the user's unit."""
    parts: int = 0
    by_group: dict[str | None, Floats] = field(default_factory=dict)
    """Each group's paths over the horizon, as [draw, step]."""
    doubt: Doubt | None = None
    """Of the parts' doubtful reports, this one is furthest from what was expected."""
    size: float = 0.0
    signal_shifts: dict[str, float] = field(default_factory=dict)
    """What each signal did to the parts' forecasts, each weighted by its `size`."""

    def add(self, other: "Tally") -> None:
        self.paths += other.paths
        self.parts += other.parts
        self.size += other.size
        for name, shift in other.signal_shifts.items():
            self.signal_shifts[name] = self.signal_shifts.get(name, 0) + shift
        for group, paths in other.by_group.items():
            self.by_group[group] = self.by_group.get(group, 0) + paths
        doubts = filter(None, (self.doubt, other.doubt))
        self.doubt = max(doubts, key=lambda one: abs(one.reported - one.expected), default=None)


@dataclass(frozen=True)
class SumWindow:
    """The steps over which paths are added: `open` up to the sum's last report, `steps` after."""

    open: int
    steps: int
    lags: dict[int, int]
    """For the index of each part, the steps by which its reports lag."""
    split_steps: int
    """The steps for which each group's paths are kept apart. It is 0 for a sum of places."""

    def steps_needed(self, index: int) -> int:
        return self.steps + self.lags[index]

    def part(self, index: int, task: ForecastTask, paths: SamplePaths) -> Tally:
        track, lag = task.series.track, self.lags[index]
        part = np.zeros((2, len(paths.values), self.open + self.steps))
        # Its own paths begin this many steps into the window.
        first = self.open - lag - paths.open_steps
        skipped, first = max(-first, 0), max(first, 0)
        settled = len(track.used) - paths.open_steps
        known = min(first, settled)
        for into, past in zip(part, (track.used, track.weekday_adjusted), strict=True):
            into[:, first - known : first] = past[settled - known : settled]
        own, order = slice(skipped, skipped + part.shape[2] - first), paths.order()
        part[0, :, first:] = paths.values[order, own]
        part[1, :, first:] = paths.weekday_adjusted[order, own] / track.scale
        tally = Tally(part, 1, size=float(track.used[-WEEK:].mean()))
        tally.signal_shifts = {name: tally.size * by for name, by in paths.signal_shifts.items()}
        if self.split_steps:
            ahead = part[0, :DRAWS, self.open : self.open + self.split_steps]
            tally.by_group[Names.of(task).key().group] = ahead.copy()
        if doubt := paths.doubt:
            source = Names.of(task)
            name = source.location if not self.split_steps else ", ".join(filter(None, source))
            tally.doubt = replace(doubt, location=name, is_taken=doubt.is_taken[order])
        return tally


@dataclass(frozen=True)
class Sum:
    total: Total
    task: ForecastTask
    parts: Tasks
    repeats: Collection[int]
    """The indexes of the series that were left out because they already sum the others."""
    window: SumWindow

    @classmethod
    def of(
        cls, total: Total, tasks: Tasks, failed: Sequence[Names], repeats: Collection[int]
    ) -> Self:
        parts = {index: task for index, task in tasks.items() if index not in repeats}
        _require_one_kind(total, parts.values())
        panel = Panel.of([task.series for task in parts.values()])
        # A part that lags is forecast up to the others' date, unless it has stopped altogether.
        is_current = panel.ends >= -WINDOWS[panel.calendar.step].reach // 2
        stopped = [task for task, kept in zip(parts.values(), is_current, strict=True) if not kept]
        parts = dict(pair for pair, kept in zip(parts.items(), is_current, strict=True) if kept)
        panel = replace(panel, ends=panel.ends[is_current])
        lags = dict(zip(parts, (-panel.ends).tolist(), strict=True))
        series = summed_series(total.names, [task.series for task in parts.values()], panel)
        notices = [
            *left_out(total, failed, "no forecast could be made"),
            *left_out(
                total, list(map(Names.of, stopped)), "the reports stopped long before the others"
            ),
            *_not_added_again(total, [Names.of(tasks[index]) for index in sorted(repeats)]),
            *_late(total, [parts[index] for index, lag in lags.items() if lag], panel),
            *_in_doubt(total, doubtful_parts([task.series for task in parts.values()])),
        ]
        newest = list(parts.values())[int(panel.ends.argmax())]
        task = ForecastTask(
            series=series,
            options=newest.options,
            interval=newest.interval,
            horizon=newest.horizon,
            label=newest.label,
            population=None,
            capacity=None,
            notices=notices,
            newest=newest.newest,
        )
        unsure = max(_open_steps(parts[index].series) + lag for index, lag in lags.items())
        split_steps = 0 if total.over == "places" else task.horizon
        steps = task.steps_drawn(task.horizon)
        window = SumWindow(min(unsure, len(series)), steps, lags, split_steps)
        return cls(total, task, parts, repeats, window)

    def answer(self, tally: Tally | None = None) -> Forecast:
        """Without the tally of the parts' paths, they are drawn here."""
        tally = tally or self._tally()
        task, paths = self._with_paths(tally)
        result = answer(replace(task, earlier=self._earlier()), paths)
        series = task.series
        result["summed"] = {
            "indexes": list(self.parts),
            "start": series.calendar.start.isoformat(),
            "values": summaries.as_reported(series.track.used, series).tolist(),
        }
        if tally.by_group:
            result["split"] = split_of(result, series, self.parts.values(), tally.by_group)
        return result

    def _tally(self) -> Tally:
        tally = Tally()
        for steps, run in groupby(self.parts, key=self.window.steps_needed):
            alike = {index: self.parts[index] for index in run}
            drawn = draw_sample_paths(list(alike.values()), steps)
            for (index, task), paths in zip(alike.items(), drawn, strict=True):
                tally.add(self.window.part(index, task, paths))
        return tally

    def _with_paths(self, tally: Tally) -> tuple[ForecastTask, SamplePaths]:
        if isinstance(tally.paths, float) or tally.parts < len(self.parts):
            raise refusal("cannot_sum", self.total.option, "The paths of one of its parts failed.")
        opened, (values, adjusted) = self.window.open, tally.paths
        series = with_open_steps(
            self.task.series, values[:DRAWS, :opened], adjusted[:DRAWS, :opened]
        )
        if any(task.series.nowcast for task in self.parts.values()):
            nowcast = Nowcast(series.track.reported[-opened:], values[:DRAWS, :opened])
            series = replace(series, nowcast=nowcast)
        counts = (adjusted * series.track.scale).astype(np.float32)
        shifts = {name: by / (tally.size or 1) for name, by in tally.signal_shifts.items()}
        doubt = tally.doubt if tally.doubt and _is_notable(tally.doubt, series) else None
        paths = SamplePaths(values, counts, opened, doubt=doubt, signal_shifts=shifts)
        return replace(self.task, series=series), paths

    def _earlier(self) -> ForecastTask | None:
        """Return the sum of the same parts as they stood on the date of `since`, with its paths."""
        parts = {index: task.earlier for index, task in self.parts.items() if task.earlier}
        if not self.task.options.since or not parts:
            return None
        try:
            then = Sum.of(self.total, parts, (), ())
        except InflexionError:
            return None
        task, paths = then._with_paths(then._tally())
        return replace(
            task,
            options=options_since(self.task.options),
            capacity=self.task.capacity,
            population=self.task.population,
            summed_paths=paths,
        )


def listed(total: Total, names: Sequence[Names]) -> str:
    """Name some of a sum's parts, by whatever tells them apart."""
    fields = {"places": slice(0, 1), "groups": slice(1, 2), "both": slice(0, 2)}[total.over]
    texts = (", ".join(filter(None, list(each)[fields])) for each in names[:_NAMES_SHOWN])
    shown = ", ".join(quoted(text) if text else "one with no name" for text in texts)
    return shown + (f" and {len(names) - _NAMES_SHOWN:,} more" if names[_NAMES_SHOWN:] else "")


def _require_one_kind(total: Total, parts: Collection[ForecastTask]) -> None:
    kinds = {f"{task.series.target} by {task.series.calendar.step}" for task in parts}
    if len(kinds) != 1:
        found = ", ".join(sorted(kinds)) or "none"
        message = f"A sum needs series of one step and one target; found {found}."
        raise refusal("cannot_sum", total.option, message)


def _open_steps(series: Series) -> int:
    return max(series.nowcast.draws.shape[1] if series.nowcast else 0, series.provisional_steps)


def left_out(total: Total, names: Sequence[Names], reason: str) -> list[Notice]:
    if not names:
        return []
    message = Message(
        "The sum may be too low. It lacks {names}, for which {reason}.",
        reason=reason,
        names=listed(total, names),
    )
    return [notice("missing_from_sum", message)]


def _not_added_again(total: Total, names: Sequence[Names]) -> list[Notice]:
    if not names:
        return []
    message = Message(
        "{names}: this already sums the others, so it was not added again.",
        names=listed(total, names),
    )
    return [notice("total_among_places", message)]


def _late(total: Total, late: Sequence[ForecastTask], panel: Panel) -> list[Notice]:
    """A part that has gone silent gets a warning of its own, which replaces that of a delay."""
    if not late:
        return []
    day, silent = panel.calendar.start, [task for task in late if silent_steps(task)]
    delayed = Message(
        "The reports of {names} do not reach {day}. The sum fills them in from the forecasts.",
        names=listed(total, list(map(Names.of, late))),
        day=day,
    )
    audience: Audience = "sender" if len(silent) == len(late) else "everyone"
    notices = [notice("missing_dates", delayed, [day], audience=audience)]
    if silent:
        stopped = Message(
            "Reports from {names} have stopped. Their part of the sum is only a forecast, which "
            "starts from as far back as {last}.",
            names=listed(total, list(map(Names.of, silent))),
            last=min(task.series.last_date for task in silent),
        )
        notices.append(notice("silent_in_sum", stopped, [day]))
    return notices


def _in_doubt(total: Total, parts: Sequence[Series]) -> list[Notice]:
    if not parts:
        return []
    tail, day = parts[0].doubtful_tail, parts[0].last_date
    direction = "rise" if tail is None or tail.kind == "rise" else "fall"
    message = Message(
        "The {direction} reported by {names} up to {day} is in doubt, and it matters to the sum.",
        direction=direction,
        names=listed(total, [Names(series.location, series.group) for series in parts]),
        day=day,
    )
    return [notice(f"doubtful_{direction}", message, [day])]


def _is_notable(doubt: Doubt, summed: Series) -> bool:
    """Tell whether a doubt about one part is also a doubt about the sum."""
    is_small = abs(doubt.reported - doubt.expected) < _LEAST_DEPARTURE * summed.track.used[-1]
    return summed.doubtful_tail is not None or not is_small
