"""The same epidemics as others might have counted them. All arrays are [place, step]."""

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.signal import lfilter

from service.core.arrays import Flags, Floats, Integers
from service.core.calendar import Calendar
from service.core.smoothing import WEEK
from training.simulation import log_uniform, log_uniforms, reported

_NEVER_ZERO = 6  # a day: amid counts this high, a zero is a day without a report


def interpolated(values: Floats) -> Floats:
    """Fill the gaps between each place's first report and its last."""
    result, steps = values.copy(), np.arange(values.shape[1])
    for row in result:
        if 0 < len(known := np.flatnonzero(~np.isnan(row))) < len(row):
            row[:] = np.interp(steps, known, row[known], np.nan, np.nan)
    return result


def spread_over_silences(counts: Floats) -> Floats:
    """Share each daily report among the days before it that had none.

    It looks ahead, so it makes outcomes and invented epidemics, and never a real set's inputs.
    """
    around = uniform_filter1d(np.nan_to_num(counts), 2 * WEEK + 1, axis=1, mode="constant")
    spans = _spans((counts != 0) | (around < _NEVER_ZERO))
    means = np.bincount(spans, counts.ravel()) / np.bincount(spans)
    spread: Floats = means[spans].reshape(counts.shape)
    return spread


def gathered(counts: Floats, is_report: Flags, silence: float) -> Floats:
    """Let each report hold the counts since the last one, and put `silence` in the other steps."""
    spans = _spans(is_report | np.isnan(counts))
    sums = np.bincount(spans, counts.ravel())[spans].reshape(counts.shape)
    return np.where(is_report | np.isnan(counts), sums, silence)


def _spans(is_end: Flags) -> Integers:
    """Number the runs of steps that end on a flag or with their row, as one flat array."""
    ends = is_end.copy()
    ends[:, -1] = True
    spans: Integers = np.cumsum(ends.ravel()) - ends.ravel()
    return spans


def coarser(values: Floats, firsts: Integers, *, is_level: bool) -> Floats:
    """Turn days into longer steps, which begin on `firsts`. Its last index only ends a step."""
    if is_level:
        return values[:, firsts[1:] - 1]
    return np.add.reduceat(values[:, : firsts[-1]], firsts[:-1], axis=1).round()


def months_of(days: Floats, calendar: Calendar, *, is_level: bool) -> Floats:
    months = calendar.dates_at(np.arange(days.shape[1]))
    firsts = np.array([index for index, day in enumerate(months) if day.day == 1])
    return coarser(days, firsts, is_level=is_level)


def days_of(weekly: Floats, rng: np.random.Generator) -> Floats:
    """Invent daily counts that follow weekly ones, with slow and quick noise of their own."""
    weeks = np.log(interpolated(weekly) + 0.2)
    padded = np.pad(weeks, ((0, 0), (1, 1)), mode="edge")
    smooth = (padded[:, :-2] + 2 * weeks + padded[:, 2:]) / 4
    days, centres = np.arange(WEEK * weeks.shape[1]), WEEK * np.arange(weeks.shape[1]) + 3
    logs = np.array([np.interp(days, centres, row) for row in smooth])
    # Without it, a day's slope would give away the next week's count.
    kernel = 0.85 ** np.arange(20) * log_uniform(rng, 0.01, 0.06)
    logs += [np.convolve(rng.normal(size=len(days) + 19), kernel, "valid") for _ in logs]
    expected = np.maximum(np.exp(logs) - 0.2, 0) / WEEK * log_uniform(rng, 1, 7)
    counts = reported(rng, np.nan_to_num(expected), log_uniform(rng, 0.03, 0.3))
    return np.where(np.isnan(expected), np.nan, counts)


def occupancy(admissions: Floats, stay_steps: float, rng: np.random.Generator) -> Floats:
    """Return the patients in hospital, each of whom stays for so many steps on average."""
    arrivals = np.nan_to_num(interpolated(admissions)).round().astype(np.int64)
    # Discharges vary from day to day by more than chance, as wards' routines do.
    scatter = np.exp(rng.normal(0, rng.uniform(0, 0.3), arrivals.shape))
    staying = np.exp(-scatter / stay_steps)
    levels, patients = np.empty(arrivals.shape), (arrivals[:, 0] * stay_steps).astype(np.int64)
    for step in range(arrivals.shape[1]):
        patients = rng.binomial(patients, staying[:, step]) + arrivals[:, step]
        levels[:, step] = patients
    return np.where(np.isnan(admissions), np.nan, levels)


def with_jumps(levels: Floats, rng: np.random.Generator) -> Floats:
    """Let some wards take in a crowd of patients at once, who then leave slowly or are replaced."""
    column = (len(levels), 1)
    since = np.arange(levels.shape[1]) - rng.integers(4 * levels.shape[1], size=column)
    lasting = np.exp(-np.abs(since) / log_uniforms(rng, column, 8, 300)) * (since >= 0)
    jumped: Floats = (levels * (1 + log_uniforms(rng, column, 0.5, 6) * lasting)).round()
    return jumped


def thinned(counts: Floats, share: float, rng: np.random.Generator) -> Floats:
    kept = rng.binomial(np.nan_to_num(counts).round().astype(np.int64), share)
    return np.where(np.isnan(counts), np.nan, kept)


def thinned_levels(
    levels: Floats, share: float, stay_steps: float, rng: np.random.Generator
) -> Floats:
    """A patient who is kept is kept for the whole stay, which makes a small ward's noise last."""
    whole = np.nan_to_num(interpolated(levels))
    before = np.pad(whole[:, :-1], ((0, 0), (1, 0)))
    staying = np.minimum(np.exp(-1 / stay_steps) * before, whole)
    arrivals, chance = thinned(whole - staying, share, rng), staying / np.maximum(before, 1e-9)
    small, kept = np.empty(whole.shape), np.zeros(len(whole), dtype=np.int64)
    for step in range(whole.shape[1]):
        kept = rng.binomial(kept, chance[:, step]) + arrivals[:, step].astype(np.int64)
        small[:, step] = kept
    return np.where(np.isnan(levels), np.nan, small)


def in_batches(counts: Floats, rng: np.random.Generator) -> Floats:
    """Now and then some or all of a step's cases wait for the next report, unannounced."""
    column, known = (len(counts), 1), np.nan_to_num(counts)
    is_late = rng.random(counts.shape) < rng.uniform(0.03, 0.5, column)
    shares = is_late * np.minimum(rng.random(counts.shape) * log_uniforms(rng, column, 0.3, 6), 1)
    sent, waiting = np.empty(counts.shape), np.zeros(len(counts))
    for step in range(counts.shape[1]):
        due = known[:, step] + waiting
        waiting = np.floor(due * shares[:, step])
        sent[:, step] = due - waiting
    return np.where(np.isnan(counts), np.nan, sent)


def report_days(shape: tuple[int, ...], period: int, rng: np.random.Generator) -> Flags:
    """Give each place an uneven schedule from some step on: regular but sparse, or at random."""
    steps, column = np.arange(shape[1]), (shape[0], 1)
    every = rng.choice([2, 3, 4, 7, 7, 7] if period > 1 else [2, 2, 2, 4], column)
    regular = (steps + rng.integers(7, size=column)) % every == 0
    at_random = rng.random(shape) < rng.uniform(0.3, 0.95, column)
    start = rng.integers(-shape[1], shape[1], column)
    return np.where(rng.random(column) < 0.5, regular, at_random) | (steps < start)


def reshaped(
    values: Floats, steepness: float, period: int, rng: np.random.Generator, *, is_level: bool
) -> Floats:
    """Invent a disease much like this one, with steeper or flatter waves and drifting reports.

    Without such variety, a network learns to recognise each set and trusts its habits too far.
    """
    logs = np.log1p(np.nan_to_num(values))
    centres = logs.mean(axis=1, keepdims=True)
    logs = np.maximum(centres + (logs - centres) * steepness, 0) * (values > 0)
    memory = 1 - 1 / (log_uniform(rng, 2, 50) * period)
    shocks = rng.normal(size=values.shape) + rng.uniform(0, 1.5) * rng.normal(size=values.shape[1])
    shocks *= log_uniform(rng, 0.01, 0.12) / period**0.5
    drift = lfilter([1], [1, -memory], shocks, axis=1)
    if is_level:
        drift = lfilter([0.5 / period], [1, 0.5 / period - 1], drift, axis=1)
    else:
        drift += rng.normal(0, log_uniform(rng, 0.02, 0.4), values.shape)
    rounding = 0.5 if is_level else rng.random(values.shape)
    changed = np.floor(np.expm1(logs) * np.exp(drift) + rounding)
    return np.where(np.isnan(values), np.nan, changed)


def retimed(days: Floats, pace: float) -> Floats:
    """The trend runs `pace` times as fast, and the noise from day to day stays as it was."""
    logs = np.log1p(interpolated(days))
    trend = uniform_filter1d(np.nan_to_num(logs), WEEK, axis=1, mode="nearest")
    trend[maximum_filter1d(np.isnan(logs), WEEK, axis=1)] = np.nan
    times = np.arange(0, days.shape[1] - 1, pace)
    moved = np.array([np.interp(times, np.arange(days.shape[1]), row) for row in trend])
    # Noise depends on the level, so each fortnight takes that of the time that it stands for.
    steps = np.arange(len(times))
    weeks = times[steps - steps % (2 * WEEK)].astype(int) // WEEK
    sources = np.minimum(WEEK * weeks + steps % (2 * WEEK), days.shape[1] - 1)
    changed: Floats = np.expm1(np.maximum(moved + (logs - trend)[:, sources], 0)).round()
    return changed
