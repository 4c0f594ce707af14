"""Choose what a network learns from: real sets, varied in many ways, and simulations."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from service.core.arrays import Floats, are_whole
from service.core.calendar import STEP_DAYS, Calendar, Step
from service.core.signals import LEVEL_SIGNALS, WEATHER_SIGNALS
from service.core.smoothing import WEEK
from service.engine.windows import WINDOWS
from training import chains, simulation, variations
from training.datasets import DataSet
from training.recipes import Shares
from training.simulation import log_uniform

_ROUND = 250  # examples taken from one variation of a set
_OUTBREAK_DAYS: dict[Step, int] = {"day": 400, "week": 900, "month": 2200}
_PLAIN_DAYS: dict[Step, int] = {"day": 130, "week": 490, "month": 1800}
# The examples that are taken from one run of each simulation, as a multiple of `_ROUND`.
SIMULATIONS = {"outbreaks": 4, "contained": 4, "plain": 4, "seasons": 0.8, "chains": 0.6}
# The shares of the examples that get each variation.
_AS_OCCUPANCY: dict[Step, float] = {"day": 0.36, "week": 0.08, "month": 0.04}
_THINNED, _SUMMED, _RETIMED = 0.25, 0.12, 0.5
_IN_BATCHES = 0.12  # of weekly counts
_RESHAPED: dict[Step, float] = {"day": 0.45, "week": 0.3, "month": 0.25}
_SIZE_POWER = 0.35
_LEVELS_WEIGHT = 3  # beds are what users plan, and few sets count them
_MOST_PLACES = 50
_CHAIN_TARGETS = ("cases", "admissions", "admissions", "beds", "beds", "icu", "deaths")


@dataclass(frozen=True)
class Scene:
    """One variation of a set or a simulation, and how many examples to take from it."""

    found: DataSet
    examples: int


def scenes(
    sets: list[DataSet], step: Step, shares: Shares, count: int, rng: np.random.Generator
) -> Iterator[Scene]:
    """Each set counts by about the cube root of its size, so that no disease drowns the others."""
    for source, share in shares.items():
        if source in SIMULATIONS:
            size = int(_ROUND * SIMULATIONS[source])
            for _ in range(round(share * count / size)):
                yield Scene(_varied(_simulated(source, step, rng), step, rng), size)
            continue
        chosen = [each for each in sets if _source_of(each) == source]
        sizes = np.array([np.count_nonzero(each.values > 0) for each in chosen]) ** _SIZE_POWER
        sizes *= [_LEVELS_WEIGHT if each.is_level else 1 for each in chosen]
        for each, wanted in zip(chosen, sizes / (sizes.sum() or 1) * share * count, strict=True):
            rounds = max(round(wanted / _ROUND), 4)
            for _ in range(rounds):
                yield Scene(_varied(_some_places(each, rng), step, rng), int(wanted / rounds) + 1)


def sources_of(sets: list[DataSet], shares: Shares) -> list[DataSet]:
    return [each for each in sets if _source_of(each) in shares]


def _source_of(found: DataSet) -> str:
    if found.signals and found.signals.keys() <= set(WEATHER_SIGNALS):
        return "weather"
    return found.calendar.step + (" signals" if found.signals else "")


def _simulated(kind: str, step: Step, rng: np.random.Generator) -> DataSet:
    calendar = Calendar(date(2001, 1, 1), "day")
    if kind == "chains":
        signals = chains.chain(rng, int(rng.integers(2, 9)), _OUTBREAK_DAYS[step])
        label = str(rng.choice(_CHAIN_TARGETS))
        values, is_level = signals.pop(label), label in LEVEL_SIGNALS
        return DataSet(kind, calendar, [], values, is_level, label=label, signals=signals)
    if kind == "seasons":
        values = simulation.seasons(rng, 8, int(WINDOWS[step].window * STEP_DAYS[step]))
    elif kind == "contained":
        values = simulation.contained(rng, 40, _OUTBREAK_DAYS[step])
    elif kind == "plain":
        values = simulation.plain_courses(rng, 60, _PLAIN_DAYS[step], STEP_DAYS[step])
    else:
        simulate = simulation.outbreaks if rng.random() < 0.6 else simulation.curves
        values = simulate(rng, 40, _OUTBREAK_DAYS[step])
    return DataSet(kind, calendar, [], values, is_level=False)


def _some_places(found: DataSet, rng: np.random.Generator) -> DataSet:
    """Choose some of a real set's places at random, or sums of them."""
    found = found.of_places(rng.permutation(len(found.values)))
    if rng.random() < _SUMMED and len(found.values) >= 6:
        size = int(rng.integers(2, len(found.values) // 2))
        whole = found.of_places(np.arange(len(found.values) // size * size))
        found = _changed(whole, lambda values, _: _summed(values, size), rates_too=True)
    count = min(int(log_uniform(rng, 5, _MOST_PLACES)), len(found.values))
    return found.of_places(np.arange(count))


def _summed(values: Floats, size: int) -> Floats:
    sums = variations.interpolated(values).reshape(-1, size, values.shape[1]).sum(axis=1)
    return np.asarray(sums.round() if are_whole(values) else sums)


def _varied(found: DataSet, step: Step, rng: np.random.Generator) -> DataSet:
    """Bring a set to the network's step, and perhaps make it faster, steeper, smaller or a ward."""
    is_real, period = bool(found.places), WINDOWS[step].period
    found = _changed(found, lambda values, _: np.where(values < 0, np.nan, values))
    if is_real and found.calendar.step == "day" and rng.random() < _RETIMED:
        found = _retimed(found, log_uniform(rng, 0.6, 1.8))
    found = _at_step(found, step, rng)
    if is_real and rng.random() < _RESHAPED[step]:
        steepness = log_uniform(rng, 0.7, 1.4)
        found = _changed(
            found,
            lambda values, level: variations.reshaped(
                values, steepness, period, rng, is_level=level
            ),
        )
    stay_steps = log_uniform(rng, 4, 20) / min(STEP_DAYS[step], WEEK)
    if is_real and rng.random() < _THINNED:
        found = _thinned(found, log_uniform(rng, 0.02, 0.7), stay_steps, rng)
    # Wards fill in wide epidemics, which are seldom stamped out.
    can_fill_wards = not (found.is_level or found.signals or found.name == "contained")
    if can_fill_wards and rng.random() < _AS_OCCUPANCY[step]:
        cases = variations.spread_over_silences(found.values) if step == "day" else found.values
        admitted = variations.thinned(cases, log_uniform(rng, 0.02, 1), rng)
        patients = variations.occupancy(admitted, stay_steps, rng)
        if found.name == "plain":
            patients = variations.with_jumps(patients, rng)
        found = replace(found, values=patients, is_level=True, label="beds")
    if not found.is_level and step == "week" and rng.random() < _IN_BATCHES:
        found = replace(found, values=variations.in_batches(found.values, rng))
    return found


def _retimed(found: DataSet, pace: float) -> DataSet:
    def retimed(values: Floats, is_level: bool) -> Floats:
        if not are_whole(values):
            return variations.retimed(values * 1000, pace) / 1000
        even = values if is_level else variations.spread_over_silences(values)
        return variations.retimed(even, pace)

    return _changed(found, retimed, rates_too=True)


def _thinned(found: DataSet, share: float, stay_steps: float, rng: np.random.Generator) -> DataSet:
    def thinned(values: Floats, is_level: bool) -> Floats:
        if is_level:
            return variations.thinned_levels(values, share, stay_steps, rng)
        return variations.thinned(values, share, rng)

    return _changed(found, thinned)


def _at_step(found: DataSet, step: Step, rng: np.random.Generator) -> DataSet:
    calendar, length = found.calendar, found.values.shape[1]
    if calendar.step == step:
        return found
    if step == "day":
        longest = WINDOWS["day"].periods
        first = rng.integers(max(length - longest, 1))
        days = variations.days_of(found.values[:16, first : first + longest], rng)
        return replace(found, calendar=Calendar(calendar.start, step), values=days)
    firsts = np.arange(rng.integers(WEEK), length + 1, WEEK)

    def coarser(values: Floats, is_level: bool) -> Floats:
        # Longer steps are rounded, so a rate first gets a unit in which that does no harm.
        unit = 1 if are_whole(values) else 1e-7 * np.nanmax(values)
        if step == "week":
            return variations.coarser(values / unit, firsts, is_level=is_level) * unit
        spread = int(calendar.step_days)
        days = np.repeat(values / unit, spread, axis=1) / (1 if is_level else spread)
        return variations.months_of(days, calendar.days_counted(), is_level=is_level) * unit

    found = _changed(found, coarser, rates_too=True)
    start = calendar.start.replace(day=1) if step == "month" else calendar.start
    return replace(found, calendar=Calendar(start, step))


def _changed(
    found: DataSet, change: Callable[[Floats, bool], Floats], *, rates_too: bool = False
) -> DataSet:
    """Apply `change(values, is_level)` to the target and to each of its signals alike."""
    signals = {
        name: change(values, name in LEVEL_SIGNALS) if rates_too or are_whole(values) else values
        for name, values in found.signals.items()
    }
    return replace(found, values=change(found.values, found.is_level), signals=signals)
