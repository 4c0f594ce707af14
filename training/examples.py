"""Make examples: what the service would tell the engine on some day, and what came after it.

Each history is cut at its day first, and then goes through the service's own cleaning.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from service.clean.prepare import LEAST_VALUES, Handling, prepare
from service.clean.signals import courses_of
from service.core.arrays import Flags, Floats, Floats32, Integers
from service.core.series import Reports, Series
from service.core.smoothing import WEEK
from service.engine.features import build_features
from service.engine.history import History
from service.engine.signal_features import SIGNAL_INPUTS, build_signal_features
from service.engine.spread import spread_kind
from service.engine.windows import WINDOWS
from service.errors import InflexionError
from service.forecasting.histories import peers_of, series_history, with_tail_as_sent
from training import faults, variations
from training.datasets import DataSet
from training.scenes import Scene

_ALONE, _UNEVEN, _UNLABELLED = 0.4, 0.08, 0.25
# A long daily history gives away which month of the pandemic it is, and what came next.
_CUT_SHORT = {"day": 0.65, "week": 0.33, "month": 0.33}
_WALK_DAYS, _WALK_STRIDE = 6, {"day": 3, "week": 2, "month": 1}
# A report is ordinary within this factor of those before it, give or take a few cases.
_ORDINARY_CHANGE, _FEW = {"new_cases": 2.5, "active": 1.4}, 4
_SILENT_WEEKDAY = 0.3  # a weekday factor below this marks a day without reports
_SURGE_WEIGHT = 6  # a simulated surge is one step among many, so that step is chosen more often
MOST_SIGNALS = 6  # in one example; the network reads any number


@dataclass(frozen=True)
class Rows:
    """Arrays that each have a row for each example."""

    sources: NDArray[np.str_]
    """The name of the set or the simulation."""

    def __len__(self) -> int:
        return len(self.sources)

    def __getitem__(self, chosen: Flags | Integers | slice | np.bool_) -> Self:
        return type(self)(*(each[chosen] for each in vars(self).values()))

    @classmethod
    def joined(cls, parts: Iterable[Self]) -> Self:
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))


RowsT = TypeVar("RowsT", bound=Rows)


@dataclass(frozen=True)
class Examples(Rows):
    inputs: NDArray[np.float16]
    levels: Floats32
    futures: Floats32
    """[example, step] as ln(1 + value), and NaN where nothing was reported."""
    kinds: NDArray[np.str_]
    """What `spread_kind` says."""
    origins: Integers
    """Places that were sent together have the same number."""
    correlations: Floats32
    """How those places had moved together, or NaN for a place alone."""
    signals: NDArray[np.float16]
    """[example, signal, input]. A row of zeros is no signal."""


@dataclass(frozen=True)
class _Asked:
    """One place on one day."""

    place: int
    today: int
    series: Series
    history: History
    origin: int
    correlation: float


def varied_examples(
    scenes: Iterable[Scene], rng: np.random.Generator, *, with_signals: bool = False
) -> Examples:
    """Take examples from random days, with the faults and short histories that users send."""
    parts = []
    for scene in scenes:
        found = scene.found if with_signals else replace(scene.found, signals={})
        sent, is_report = _as_sent(found, rng)
        asked = list(_random_days(sent, is_report, scene.examples, rng))
        parts += [_examples(found, asked)] if asked else []
    return Examples.joined(parts)


def plain_examples(found: DataSet, days: Iterable[int]) -> Examples | None:
    """Take examples of every place on the given days, from a set just as it is."""
    asked: list[_Asked] = []
    for today in days:
        first = max(today + 1 - WINDOWS[found.calendar.step].window, 0)
        places = np.flatnonzero(~np.isnan(found.values[:, today])).tolist()
        reports = {place: _reports(found, place, first, today) for place in places}
        asked += _ask(_cleaned(reports, {}), today, found.label, origin=today)
    return _examples(found, asked) if asked else None


def _as_sent(found: DataSet, rng: np.random.Generator) -> tuple[DataSet, Flags]:
    """Some places report on an uneven schedule, with blanks or zeros between their reports."""
    is_report = ~np.isnan(found.values)
    if rng.random() > _UNEVEN:
        return found, is_report
    is_report &= variations.report_days(is_report.shape, WINDOWS[found.calendar.step].period, rng)
    if found.is_level:
        return replace(found, values=np.where(is_report, found.values, np.nan)), is_report
    silence = rng.choice([0, np.nan])
    return replace(found, values=variations.gathered(found.values, is_report, silence)), is_report


def _random_days(
    found: DataSet, is_report: Flags, count: int, rng: np.random.Generator
) -> Iterator[_Asked]:
    chances = _chances(found, is_report)
    if not (count := min(count, int(chances.sum()))):
        return
    label = found.label if rng.random() > _UNLABELLED else rng.choice(["", "cases"])
    if is_plain := found.name == "plain":
        chances *= np.where(_is_surge(found.values), _SURGE_WEIGHT, 1)
    if is_plain or len(chances) < 2 or rng.random() < _ALONE:
        starts = chances
    else:
        starts = chances.sum(axis=0, keepdims=True)
    cells = rng.choice(starts.size, count, p=(starts / starts.sum()).ravel())
    for row, day in zip(*np.divmod(cells, starts.shape[1]), strict=True):
        places = [row] if len(starts) > 1 else range(len(chances))
        for asked in _walk(found, places, int(day), is_report, label, rng):
            # A place alone was chosen by its chance already.
            if chances[asked.place, asked.today] > (rng.random() if len(starts) == 1 else 0):
                count -= 1
                yield asked
        if count <= 0:
            return


def _walk(
    found: DataSet,
    places: Sequence[int],
    start: int,
    is_report: Flags,
    label: str,
    rng: np.random.Generator,
) -> Iterator[_Asked]:
    """Ask about the same places on a few days in a row, which saves most of the cleaning."""
    first, stride = history_start(found, start, rng), _WALK_STRIDE[found.calendar.step]
    cleaned: dict[int, Series] = {}
    for today in range(start, is_report.shape[1] - 1, stride)[:_WALK_DAYS]:
        present = [place for place in places if is_report[place, today]]
        sent = [_reports(found, place, first, today) for place in present]
        reports = dict(zip(present, faults.with_faults(sent, found, rng), strict=True))
        cleaned = _cleaned(reports, cleaned)
        yield from _ask(cleaned, today, label, origin=-1)


def _chances(found: DataSet, is_report: Flags) -> Floats:
    """Days are chosen by what was known on them. Long silences teach little, so few are kept."""
    span = 4 * WINDOWS[found.calendar.step].period
    totals = np.cumsum(np.nan_to_num(found.values), axis=1)
    lately = totals - np.pad(totals, ((0, 0), (span, 0)))[:, :-span]
    chances: Floats = np.minimum(0.06 + lately / 10, 1) * (totals > 0)
    chances *= is_report & (np.cumsum(is_report, axis=1) >= LEAST_VALUES[found.calendar.step])
    chances[:, -1:] = 0
    return chances


def _is_surge(values: Floats) -> Flags:
    """Find the steps that leave the trend of the two steps before them sharply upwards."""
    logs = np.log(values + 10)
    return np.diff(logs, 2, prepend=logs[:, [0, 0]]) > 0.45


def history_start(found: DataSet, today: int, rng: np.random.Generator) -> int:
    """Users often send only their latest reports."""
    step = found.calendar.step
    length = WINDOWS[step].window
    if rng.random() < _CUT_SHORT[step]:
        length = int(np.exp(rng.uniform(np.log(LEAST_VALUES[step]), np.log(length))))
    return max(int(today) + 1 - length, 0)


def _reports(found: DataSet, place: int, first: int, today: int) -> Reports:
    known = np.s_[place, first : today + 1]
    columns = {"active" if found.is_level else "new_cases": found.values[known].copy()}
    signals = {name: values[known].copy() for name, values in found.signals.items()}
    return Reports(None, found.calendar.from_index(first), columns, [], signals=signals)


def _cleaned(places: dict[int, Reports], earlier: dict[int, Series]) -> dict[int, Series]:
    """A place that the service would refuse is left out."""
    cleaned = {}
    for place, reports in places.items():
        with suppress(InflexionError):
            so_far = earlier.get(place)
            cleaned[place] = (so_far and continued(so_far, reports)) or prepare(reports, Handling())
    return cleaned


def continued(series: Series, reports: Reports) -> Series | None:
    """Return a cleaned series with the newer reports added as they are, if they are ordinary.

    Cleaning takes most of a fit's time, and it leaves ordinary reports alone.
    """
    track, period = series.track, WINDOWS[series.calendar.step].period
    first = reports.calendar.index_of(series.calendar.start)
    new = reports.columns[series.target][first + len(series) :]
    if series.provisional_steps or track.imputed[-period:].any() or track.scale != 1:
        return None
    factors = track.weekday_factors.take(np.arange(len(new)), mode="wrap")
    if factors.min() < _SILENT_WEEKDAY:
        return None
    adjusted, recent = new / factors, track.weekday_adjusted[-max(period, 2) :]
    leeway = _ORDINARY_CHANGE[series.target]
    lowest, highest = recent.min() / leeway - _FEW, recent.max() * leeway + _FEW
    if not (max(lowest, 0) <= adjusted.min() and adjusted.max() <= highest):
        return None
    longer = replace(
        track,
        reported=np.append(track.reported, new),
        used=np.append(track.used, new),
        weekday_adjusted=np.append(track.weekday_adjusted, adjusted),
        imputed=np.append(track.imputed, np.zeros(len(new), dtype=np.bool_)),
        weekday_factors=track.weekday_factors.take(np.arange(WEEK) + len(new), mode="wrap"),
    )
    signals = {name: values[first:] for name, values in reports.signals.items()}
    courses = courses_of(signals, series.calendar, [])
    return replace(series, tracks={series.target: longer}, signal_courses=courses)


def _ask(cleaned: dict[int, Series], today: int, label: str, origin: int) -> Iterator[_Asked]:
    peers: Any = [None] * len(cleaned)
    correlation = np.nan
    if len(cleaned) > 1:
        peers, correlation = peers_of(list(cleaned.values()))
    for (place, series), others in zip(cleaned.items(), peers, strict=True):
        history = series_history(series, label, others)
        if series.doubtful_tail:
            history = with_tail_as_sent(history, series.track, series.doubtful_tail)
        yield _Asked(place, today, series, history, origin, correlation)


def _examples(found: DataSet, asked: list[_Asked]) -> Examples:
    step = found.calendar.step
    histories = [each.history for each in asked]
    inputs, levels = build_features(histories, WINDOWS[step])
    examples = Examples(
        inputs=inputs.astype(np.float16),
        levels=levels,
        futures=_futures(found, asked),
        sources=np.full(len(asked), found.name),
        kinds=np.array([spread_kind(history) for history in histories]),
        origins=np.array([each.origin for each in asked]),
        correlations=np.array([each.correlation for each in asked], dtype=np.float32),
        signals=_signal_inputs(found, histories),
    )
    is_kept = ~np.isnan(examples.futures).all(axis=1)
    return examples[is_kept & np.array(list(map(_is_what_it_seems, asked, examples.futures)))]


def _is_what_it_seems(asked: _Asked, future: Floats32) -> bool:
    """The service draws only some paths from a doubtful rise: those on which it is real.

    So the network learns what follows such a rise from those that proved to be real.
    """
    if not (tail := asked.series.doubtful_tail) or tail.kind != "rise":
        return True
    logs, period = np.log1p(asked.history.counts), asked.history.period
    before = logs[: -len(tail.sent)][-2 * period :]
    return bool(
        len(before) and future[: max(period // 2, 1)].mean() > (before.mean() + logs[-1]) / 2
    )


def _futures(found: DataSet, asked: list[_Asked]) -> Floats32:
    """The weekday pattern is the one known on the day, so the outcomes hold its error too."""
    reach = WINDOWS[found.calendar.step].reach
    truth = np.where(found.values < 0, np.nan, found.values)
    if found.calendar.step == "day" and not found.is_level:
        truth = variations.spread_over_silences(truth)
    truth = np.pad(truth, ((0, 0), (0, reach)), constant_values=np.nan)
    futures = np.empty((len(asked), reach), dtype=np.float32)
    for row, each in zip(futures, asked, strict=True):
        track = each.series.track
        row[:] = truth[each.place, each.today + 1 : each.today + 1 + reach] * track.scale
        if track.weekday_factors.min() >= _SILENT_WEEKDAY:
            row /= track.weekday_factors.take(np.arange(reach), mode="wrap")
    return np.log1p(futures)


def _signal_inputs(found: DataSet, histories: list[History]) -> NDArray[np.float16]:
    inputs = np.zeros((len(histories), MOST_SIGNALS if found.signals else 0, SIGNAL_INPUTS), "e")
    counts = np.array([len(each.signals.names) if each.signals else 0 for each in histories])
    if found.signals and counts.any():
        informed = [history for history in histories if history.signals]
        rows = build_signal_features(informed, found.calendar.step)
        slots = np.concatenate([np.arange(count) for count in counts])
        owners, fits = np.repeat(np.arange(len(counts)), counts), slots < MOST_SIGNALS
        inputs[owners[fits], slots[fits]] = rows[fits]
    return inputs
