"""Simulate epidemics whose truth is known."""

import math
from functools import partial

import numpy as np
from scipy.signal import lfilter
from scipy.special import expit

from service.core.arrays import Floats
from service.core.calendar import YEAR_DAYS
from service.core.parameters import SIGMA
from service.mechanistic.art import maths as art
from service.mechanistic.ebt import maths as ebt
from service.mechanistic.sir import maths as sir


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(log_uniforms(rng, (), low, high))


def log_uniforms(
    rng: np.random.Generator, shape: int | tuple[int, ...], low: float, high: float
) -> Floats:
    return np.exp(rng.uniform(np.log(low), np.log(high), shape))


def reported(rng: np.random.Generator, expected: Floats, noise: float) -> Floats:
    """Draw negative binomial counts, with variance μ + (noise μ)²."""
    scatter = rng.gamma(noise**-2, noise**2, expected.shape) if noise else 1
    return rng.poisson(expected * scatter).astype(np.float64)


def renewal_epidemic(
    rng: np.random.Generator, daily_rt: Floats, pmf: Floats, seeds: float, clustering: float = 0
) -> Floats:
    """Draw infections by Cori's equation, after a run-in of `seeds` a day.

    `clustering` is the variance of one case's infectiousness: above 0 there are superspreaders.
    """
    infections = np.zeros(len(pmf) + len(daily_rt))
    infections[: len(pmf)] = rng.poisson(seeds, len(pmf))
    for day, rt in enumerate(daily_rt, len(pmf)):
        pressure = float(infections[day - len(pmf) + 1 : day] @ pmf[:0:-1])
        if clustering and pressure:
            pressure = rng.gamma(pressure / clustering, clustering)
        infections[day] = rng.poisson(min(rt * pressure, 1e12))
    return infections[len(pmf) :]


def outbreaks(rng: np.random.Generator, places: int, days: int) -> Floats:
    """Return daily cases [place, day] of branching processes, with clusters, control and endings.

    Cases are imported now and then. A response sets in as an outbreak grows, and fades after it.
    """
    between = partial(log_uniforms, rng, places)
    interval, clustering = between(3, 18), between(0.1, 6)
    free_rt = np.minimum(between(0.7, 1.7) * (1 + interval / 20), 4)
    controlled_rt = np.minimum(between(0.2, 1.0), free_rt)
    alarm, pool = between(5, 5000), between(100, 1e6)
    responding, forgetting = 1 / between(5, 60), 1 / between(60, 1500)
    imports, drifting = between(0.005, 0.5), between(0.005, 0.06)
    stages = np.zeros((3, places))  # three in a row give a realistic generation interval
    response, drift, immune, noticed = np.zeros((4, places))
    cases = np.empty((places, days))
    for day in range(days):
        moving = stages * (3 / interval)
        rt = free_rt * (controlled_rt / free_rt) ** response * np.exp(drift)
        infections = rng.poisson(moving[-1] * rt * np.exp(-immune / pool))
        infections += (rng.random(places) < imports) * rng.geometric(0.6, places)
        stages -= moving
        stages[1:] += moving[:-1]
        stages[0] += rng.gamma(infections / clustering, clustering)
        immune, noticed = 0.999 * immune + infections, 0.99 * noticed + infections
        response += np.where(noticed > alarm, responding * (1 - response), -forgetting * response)
        drift = 0.98 * drift + drifting * rng.normal(size=places)
        cases[:, day] = infections
    return _as_reported(rng, cases)


def curves(rng: np.random.Generator, places: int, days: int) -> Floats:
    """Return daily cases [place, day] in waves on the papers' curves, or of another shape."""
    expected = np.zeros((places, days))
    for row in expected:
        height, start = log_uniform(rng, 2, 20_000), int(rng.integers(40))
        shape = (_ebt_wave, _art_wave, _sir_wave, _turning_wave, _wandering)[rng.integers(5)]
        while start < days:
            wave = shape(rng, np.arange(1.0, days - start + 1))
            row[start:] += wave / wave.max() * height * log_uniform(rng, 0.3, 3)
            start += int(np.argmax(wave) + log_uniform(rng, 40, 1000))
        row += height * log_uniform(rng, 1e-4, 0.1) * (rng.random() < 0.5)
    return _as_reported(rng, reported(rng, expected, 0))


def contained(rng: np.random.Generator, places: int, days: int) -> Floats:
    """Return daily cases [place, day] of one wave each, whose fall speeds up until it ends."""
    between = partial(log_uniforms, rng, (places, 1))
    top = between(0.015, 0.12) * days
    rise = between(3, 12) / top
    rates = np.maximum(rise * (1 - np.arange(days) / top), -rise * between(0.2, 1.2))
    drift = lfilter([1], [1, -0.85], rng.normal(size=rates.shape), axis=1) * between(0.02, 0.15)
    logs = np.cumsum(rates, axis=1)
    expected = between(3, 2000) * np.exp(logs - logs.max(axis=1, keepdims=True) + drift)
    return _as_reported(rng, reported(rng, expected + between(0.001, 0.3), 0))


def seasons(rng: np.random.Generator, places: int, days: int) -> Floats:
    """Return daily cases [place, day] of a yearly disease, from clockwork to barely seasonal.

    The places share each year's timing and height in part, as the regions of a country do.
    """
    years, column = np.arange(-1, days // 365 + 2), (places, 1)
    irregularity, shared = log_uniform(rng, 0.015, 1.2), rng.uniform(0.2, 0.95)

    def by_year() -> Floats:
        own, common = rng.normal(size=(places, len(years))), rng.normal(size=len(years))
        return irregularity * (shared * common + math.sqrt(1 - shared**2) * own)

    width, skew = log_uniform(rng, 10, 80), rng.uniform(-0.05, 0.3)
    # A wave's flanks are exponential if this is small, and those of a bell curve if it is large.
    roundness = log_uniform(rng, 2, 60)
    tops = YEAR_DAYS * (years + rng.random()) + 25 * by_year() + rng.normal(0, 7, column)
    alternation = rng.choice([0, 0, 0, rng.uniform(0.2, 1)]) * (-1.0) ** years
    trend = rng.normal(0, min(irregularity / 2, 0.08)) * years
    heights = np.exp(0.8 * by_year() + alternation + trend)
    expected = np.full((places, days), log_uniform(rng, 0.003, 1))
    for top, height, stretch in zip(tops.T, heights.T, np.exp(0.25 * by_year()).T, strict=True):
        distance = (np.arange(days) - top[:, None]) / (width * stretch[:, None])
        distance *= 1 - skew * np.tanh(distance)
        flanks = np.sqrt(1 + 4 / 3 * distance**2 / roundness)
        expected += height[:, None] * np.exp(roundness * (1 - flanks))
    sizes = log_uniform(rng, 2, 1000) * np.exp(rng.normal(0, 1, column))
    return _as_reported(rng, reported(rng, expected * sizes, 0), log_uniform(rng, 0.03, 0.6))


def plain_courses(rng: np.random.Generator, places: int, days: int, step_days: float) -> Floats:
    """Return daily cases [place, day] that are steady, grow at one rate for long, or surge.

    A surge is a new level, the start of growth, or a single report that nothing follows.
    """
    between, times = partial(log_uniforms, rng, (places, 1)), np.arange(days)
    kind = rng.choice(5, (places, 1), p=(0.3, 0.34, 0.12, 0.16, 0.08))
    begins = np.where(
        kind == 1, 0, step_days * (rng.uniform(0.3, 0.8, kind.shape) * days // step_days)
    )
    since, rate = times - begins, between(0.03, 0.28) / step_days**0.25
    # Growth ends when it has multiplied the counts some 20 to 100,000 times, and then turns.
    turned = expit((since * rate - rng.uniform(3, 11.5, kind.shape)) / between(0.2, 1.2))
    growth = np.cumsum((since >= 0) * rate * (1 - (1 + between(0.2, 1)) * turned), axis=1)
    growth = np.maximum(growth, -1)
    jump = np.log(between(1.6, 8)) * (since >= 0)
    logs = np.select(
        [kind == 1, kind == 2, kind == 3, kind == 4],
        [
            growth,
            jump * np.exp(-np.abs(since) / between(10, 300) / step_days),
            growth / 2 + jump,
            jump * (since < step_days),
        ],
    )
    daily = np.where(kind == 1, between(0.3, 600), between(0.4, 300)) / step_days**0.5
    counts = reported(rng, daily * np.exp(logs), 0)
    return np.where(rng.random(kind.shape) < 0.5, counts, _as_reported(rng, counts, 0.3))


def _as_reported(rng: np.random.Generator, cases: Floats, most_noise: float = 0.6) -> Floats:
    """Add noise from day to day and from week to week, which differs between places."""
    noise = np.exp(rng.uniform(np.log(0.02), np.log(most_noise), (len(cases), 1)))
    weekly = np.repeat(rng.normal(size=cases.shape), 7, axis=1)[:, : cases.shape[1]]
    logs = noise * (rng.normal(size=cases.shape) + rng.uniform(0, 0.6, noise.shape) * weekly)
    counts: Floats = np.floor(cases * np.exp(logs - noise**2 / 2) + rng.random(cases.shape))
    return counts


def _ebt_wave(rng: np.random.Generator, days: Floats) -> Floats:
    sigma = SIGMA * log_uniform(rng, 0.7, 1.4)
    return ebt.Curve(0, log_uniform(rng, 20, 180), 1, sigma).values(days)


def _art_wave(rng: np.random.Generator, days: Floats) -> Floats:
    fraction, relaxation = rng.uniform(0.2, 0.9), log_uniform(rng, 12, 70)
    return art.from_start(fraction, relaxation, log_uniform(rng, 1e3, 1e6), 1).rate(days)


def _sir_wave(rng: np.random.Generator, days: Floats) -> Floats:
    """R is constant, or its logarithm falls on a line, as in the MaxEnt paper."""
    daily_rt = rng.uniform(1.3, 3.5) * np.exp(-rng.choice([0, rng.uniform(0.003, 0.03)]) * days)
    path = sir.simulate(
        log_uniform(rng, 1e3, 1e6),
        1,
        0,
        daily_rt,
        infectious_days=rng.uniform(4, 14),
        solver="euler",
        least_days=len(days),
    )
    return path.active[: len(days)]


def _turning_wave(rng: np.random.Generator, days: Floats) -> Floats:
    """Growth turns from a steady rise to a fall, abruptly or slowly."""
    rise = log_uniform(rng, 0.02, 0.25)
    fall, turn = rise * rng.uniform(0.3, 1.1), min(rng.uniform(2, 8) / rise, 200)
    turned = expit((days - turn) / (rng.uniform(0.2, 1.2) / rise))
    logs = np.cumsum(rise - (rise + fall) * turned)
    wave: Floats = np.exp(logs - logs.max())
    return wave


def _wandering(rng: np.random.Generator, days: Floats) -> Floats:
    """An endemic disease is almost constant, or swings slowly."""
    kernel = np.hanning(int(rng.integers(40, 300)))
    noise = np.convolve(rng.normal(size=len(days) + len(kernel) - 1), kernel, mode="valid")
    return np.exp(noise / np.sqrt(kernel @ kernel) * log_uniform(rng, 0.01, 0.7))
