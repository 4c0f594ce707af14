"""Turn data sets and simulations into examples: what was known on a day, and what came after."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from service.core.arrays import Floats, Integers
from service.core.calendar import STEP_DAYS, Calendar, Step
from service.core.smoothing import WEEK
from service.engine.features import Histories, build_features
from service.engine.peers import curve_of_others
from service.engine.windows import WINDOWS, Window
from training import simulation, variations
from training.datasets import DataSet
from training.simulation import log_uniform

_ROUND = 600  # examples taken from one variation of a set
_SHORTEST: dict[Step, int] = {"day": 7, "week": 4, "month": 6}
_OUTBREAK_DAYS: dict[Step, int] = {"day": 400, "week": 900, "month": 2200}
# The share of a network's examples that comes from sets of each step, and from simulations.
_SHARES: dict[Step, dict[str, float]] = {
    "day": {"day": 0.41, "week": 0.28, "outbreaks": 0.2, "contained": 0.04, "seasons": 0.07},
    "week": {"week": 0.66, "day": 0.12, "outbreaks": 0.14, "seasons": 0.08},
    "month": {"month": 0.5, "week": 0.38, "outbreaks": 0.04, "seasons": 0.08},
}
# The shares of the examples that get each variation.
_AS_OCCUPANCY: dict[Step, float] = {"day": 0.4, "week": 0.08, "month": 0.04}
_THINNED, _SUMMED, _UNEVEN = 0.25, 0.12, 0.08
_IN_BATCHES = 0.12  # of weekly counts
_RETIMED, _ALONE, _GLITCHED = 0.5, 0.4, 0.02
_RESHAPED: dict[Step, float] = {"day": 0.45, "week": 0.3, "month": 0.25}
# A long daily history gives away which month of the pandemic it is, and what came next.
_CUT_SHORT: dict[Step, float] = {"day": 0.65, "week": 0.33, "month": 0.33}
_SIZE_POWER = 0.35
_LEVELS_WEIGHT = 3  # beds are what users plan, and few sets count them


@dataclass(frozen=True)
class Examples:
    inputs: NDArray[np.float16]
    levels: NDArray[np.float32]
    futures: NDArray[np.float32]
    """[example, step] as ln(1 + value), and NaN where nothing was reported."""


def make_examples(
    sets: list[DataSet], step: Step, count: int, rng: np.random.Generator
) -> Examples:
    rounds = [
        _examples(_varied(source(), step, rng), WINDOWS[step], step, size, rng)
        for source, size in _rounds(sets, step, count, rng)
    ]
    return Examples(*map(np.concatenate, zip(*filter(None, rounds), strict=True)))


def sources_of(sets: list[DataSet], step: Step) -> list[DataSet]:
    return [each for each in sets if each.calendar.step in _SHARES[step]]


def _rounds(
    sets: list[DataSet], step: Step, count: int, rng: np.random.Generator
) -> Iterator[tuple[Callable[[], DataSet], int]]:
    """Each set counts by about the cube root of its size, so that no disease drowns the others."""
    for origin, share in _SHARES[step].items():
        if origin not in WINDOWS:
            size = _ROUND // 3 if origin == "seasons" else 2 * _ROUND
            yield from [(partial(_simulated, origin, step, rng), size)] * int(share * count / size)
            continue
        chosen = [_cleaned(each) for each in sets if each.calendar.step == origin]
        sizes = np.array([np.count_nonzero(each.values > 0) for each in chosen]) ** _SIZE_POWER
        sizes *= [_LEVELS_WEIGHT if each.is_level else 1 for each in chosen]
        for each, wanted in zip(chosen, sizes / sizes.sum() * share * count, strict=True):
            rounds = max(round(wanted / _ROUND), 4)
            yield from [(partial(replace, each), int(wanted / rounds) + 1)] * rounds


def _cleaned(found: DataSet) -> DataSet:
    if found.calendar.step == "day":
        return replace(found, values=variations.steady_days(found.values, is_level=found.is_level))
    return replace(found, values=np.where(found.values < 0, np.nan, found.values))


def _simulated(kind: str, step: Step, rng: np.random.Generator) -> DataSet:
    if kind == "seasons":
        values = simulation.seasons(rng, 8, int(WINDOWS[step].window * STEP_DAYS[step]))
    elif kind == "contained":
        values = simulation.contained(rng, 60, _OUTBREAK_DAYS[step])
    else:
        simulate = simulation.outbreaks if rng.random() < 0.6 else simulation.curves
        values = simulate(rng, 60, _OUTBREAK_DAYS[step])
    return DataSet(kind, Calendar(date(2001, 1, 1), "day"), [], values, is_level=False)


def _varied(found: DataSet, step: Step, rng: np.random.Generator) -> DataSet:
    """Some of a set's places, at the network's step, and perhaps smaller, summed or as patients."""
    count = len(found.values)
    values = found.values[rng.permutation(count)[: max(int(count * rng.uniform(0.1, 1.5)), 2)]]
    is_real, is_level = bool(found.places), found.is_level
    if is_real and rng.random() < _SUMMED and len(values) >= 6:
        size = int(rng.integers(2, len(values) // 2))
        filled = variations.interpolated(values[: len(values) // size * size])
        values = filled.reshape(-1, size, values.shape[1]).sum(axis=1).round()
    if is_real and found.calendar.step == "day" and rng.random() < _RETIMED:
        values = variations.retimed(values, log_uniform(rng, 0.6, 1.8))
    values = _at_step(values, found.calendar, step, is_level, rng)
    if is_real and rng.random() < _RESHAPED[step]:
        values = variations.reshaped(values, WINDOWS[step].period, rng, is_level=is_level)
    stay_steps = log_uniform(rng, 4, 20) / min(STEP_DAYS[step], WEEK)
    if is_real and rng.random() < _THINNED:
        share = log_uniform(rng, 0.02, 0.7)
        values = (
            variations.thinned_levels(values, share, stay_steps, rng)
            if is_level
            else variations.thinned(values, share, rng)
        )
    # Wards fill in wide epidemics, which are seldom stamped out.
    if not is_level and found.name != "contained" and rng.random() < _AS_OCCUPANCY[step]:
        admitted = variations.thinned(values, log_uniform(rng, 0.02, 1), rng)
        values, is_level = variations.occupancy(admitted, stay_steps, rng), True
    if not is_level and step == "week" and rng.random() < _IN_BATCHES:
        values = variations.in_batches(values, rng)
    return replace(found, values=values, is_level=is_level)


def _at_step(
    values: Floats, calendar: Calendar, step: Step, is_level: bool, rng: np.random.Generator
) -> Floats:
    if calendar.step == step:
        return values
    if step == "week":
        firsts = np.arange(rng.integers(WEEK), values.shape[1] + 1, WEEK)
        return variations.coarser(values, firsts, is_level=is_level)
    if step == "month":
        spread = int(calendar.step_days)
        days = np.repeat(values, spread, axis=1) / (1 if is_level else spread)
        return variations.months_of(days, calendar.days_counted(), is_level=is_level)
    longest = WINDOWS["day"].periods
    first = rng.integers(max(values.shape[1] - longest, 1))
    return variations.days_of(values[:16, first : first + longest], rng)


def _examples(
    found: DataSet, sizes: Window, step: Step, count: int, rng: np.random.Generator
) -> tuple[NDArray[np.float16], NDArray[np.float32], NDArray[np.float32]] | None:
    truth = found.values
    is_report = ~np.isnan(truth)
    seen = variations.interpolated(truth)
    imputed = ~is_report
    if rng.random() < _UNEVEN:
        is_report &= variations.report_days(truth.shape, sizes.period, rng)
        imputed = ~is_report
        if found.is_level:
            seen = variations.interpolated(np.where(is_report, truth, np.nan))
        else:
            seen = variations.shared_out(seen, is_report | np.isnan(seen))
            imputed[:, 1:] |= ~is_report[:, :-1]
    places, days = _origins(seen, is_report, truth, step, count, rng)
    if not len(places):
        return None

    def windows(values: NDArray[Any], width: int, *, ahead: bool = False) -> NDArray[np.float32]:
        padding = ((0, 0), (0, width) if ahead else (width - 1, 0))
        padded = np.pad(values.astype(np.float32), padding, constant_values=np.nan)
        chosen: NDArray[np.float32] = sliding_window_view(padded, width, 1)[places, days + ahead]
        return chosen

    logs = np.log1p(seen).astype(np.float32)
    own = windows(logs, sizes.window)
    others = windows(curve_of_others(logs, sizes), sizes.window)
    _glitch(own, sizes.recent, rng)
    _shorten(own, others, step, rng)
    others[(rng.random(len(own)) < _ALONE) | np.isnan(others[:, -1])] = np.nan
    histories = Histories(
        logs=own,
        imputed=(windows(imputed, sizes.recent) == 1) & ~np.isnan(own[:, -sizes.recent :]),
        others=others,
        other_places=is_report.sum(axis=0, dtype=np.float32)[days] - 1,
        is_level=np.full(len(own), found.is_level),
    )
    inputs, levels = build_features(histories, sizes)
    return inputs.astype(np.float16), levels, windows(np.log1p(truth), sizes.reach, ahead=True)


def _origins(
    seen: Floats,
    is_report: NDArray[np.bool_],
    truth: Floats,
    step: Step,
    count: int,
    rng: np.random.Generator,
) -> tuple[Integers, Integers]:
    """Chosen by what was known on the day alone. Long silences teach little, so few are kept."""
    span = 4 * WINDOWS[step].period
    totals = np.cumsum(np.nan_to_num(seen), axis=1)
    lately = totals - np.pad(totals, ((0, 0), (span, 0)))[:, :-span]
    chances = (0.06 + np.minimum(lately / 10, 1)) * (totals > 0)
    chances *= is_report & (np.cumsum(is_report, axis=1) >= _SHORTEST[step])
    chances[:, :-1] *= ~np.isnan(truth[:, 1:])
    chances[:, -1:] = 0
    count = min(count, int(chances.sum()))
    if not count:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    chosen = rng.choice(chances.size, count, p=(chances / chances.sum()).ravel())
    return chosen // seen.shape[1], chosen % seen.shape[1]


def _glitch(own: NDArray[np.float32], recent: int, rng: np.random.Generator) -> None:
    """A mistyped value that repair has missed, some steps back, should not pass for a wave."""
    rows = np.flatnonzero(rng.random(len(own)) < _GLITCHED)
    columns = -np.exp(rng.uniform(np.log(3), np.log(recent), len(rows))).astype(np.int64)
    own[rows, columns] = np.maximum(own[rows, columns] + rng.uniform(-7, 2.5, len(rows)), 0)


def _shorten(
    own: NDArray[np.float32], others: NDArray[np.float32], step: Step, rng: np.random.Generator
) -> None:
    """Users often send only the latest reports, and repair drops the zeros before a first case."""
    (count, width), least = own.shape, _SHORTEST[step]
    lengths = np.exp(rng.uniform(np.log(least), np.log(width), count))
    lengths[rng.random(count) > _CUT_SHORT[step]] = width
    is_cut = np.arange(width, 0, -1) > lengths[:, None]
    own[is_cut] = others[is_cut] = np.nan
    has_begun = np.maximum.accumulate(own > 0, axis=1)
    has_begun |= ~has_begun[:, -1:]
    has_begun[:, -least:] = True
    own[~has_begun] = np.nan
    others[np.isnan(own)] = np.nan
