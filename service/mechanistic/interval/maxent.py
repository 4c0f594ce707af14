"""Generation intervals. Element k of a pmf is the chance of a lag of k days.

The density of most entropy with mean m is p(τ) = α exp(−βτ − γ(τ − m)²).
medRxiv (2020), doi:10.1101/2020.03.14.20035659.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy.special import entr, gammainc, roots_legendre

from ...core.arrays import Floats
from ...core.parameters import LONGEST_DAYS

_REACH = 40  # At this many standard deviations, even an exponential tail is below 1e-17.
_NEGLIGIBLE_TAIL = 1e-9


class NoSolutionError(ValueError):
    """No density on that support has the mean and sd asked for."""


@dataclass(frozen=True)
class Density:
    alpha: float
    beta: float
    gamma: float
    entropy: float
    pmf: Floats


def as_printed() -> Density:
    """Return the paper's eq. 28 on days 0 to 14, which does not add up to 1."""
    alpha, beta, gamma, days = 0.27, 0.11, 0.04, np.arange(15.0)
    pmf = alpha * np.exp(-beta * days - gamma * (days - 8.4) ** 2)
    return Density(alpha, beta, gamma, pmf_entropy(pmf), pmf)


@lru_cache(maxsize=64)
def solve(mean: float, sd: float, max_days: float | None = None) -> Density:
    """Solve for α, β and γ on [0, max_days], or on [0, ∞), which needs sd ≤ mean."""
    widest = mean if max_days is None else math.sqrt(max(mean * (max_days - mean), 0))
    if sd > widest:
        raise NoSolutionError
    low, high = max(0, mean - _REACH * sd), min(mean + _REACH * sd, max_days or math.inf)
    nodes, weights = _quadrature()
    days = low + (high - low) * nodes
    scaled = (days - mean) / sd
    moments = np.array([scaled, scaled**2 - 1])
    multipliers, log_mass, chances = _match_moments(moments, np.log(weights * (high - low)))
    beta, gamma = float(multipliers[0]) / sd, float(multipliers[1]) / sd**2
    log_alpha = beta * mean + gamma * sd**2 - log_mass
    if abs(log_alpha) > 700:
        raise NoSolutionError
    return Density(math.exp(log_alpha), beta, gamma, log_mass, _on_whole_days(days, chances))


def shifted_gamma_pmf(mean: float, sd: float, max_days: int | None = None) -> Floats:
    """Discretise as EpiEstim does: a gamma shifted by one day (Cori et al. 2013, appendix 11)."""
    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    days = np.maximum(np.arange(-2.0, (max_days or LONGEST_DAYS) + 1), 0)
    integrated_cdf = days * gammainc(shape, days / scale)
    integrated_cdf -= shape * scale * gammainc(shape + 1, days / scale)
    return _trimmed(np.maximum(np.diff(integrated_cdf, 2), 0))


def pmf_moments(pmf: Floats) -> tuple[float, float]:
    """Return the mean and the sd, in days."""
    days, chances = np.arange(len(pmf)), pmf / pmf.sum()
    mean = float(days @ chances)
    return mean, math.sqrt((days - mean) ** 2 @ chances)


def pmf_entropy(pmf: Floats) -> float:
    return float(entr(pmf / pmf.sum()).sum())


@cache
def _quadrature() -> tuple[Floats, Floats]:
    """Return Gauss-Legendre's rule on 500 panels of [0, 1], which is fine enough for days too."""
    panels = 500
    nodes, weights = roots_legendre(8)
    spread = (np.arange(panels)[:, None] + (nodes + 1) / 2) / panels
    return spread.ravel(), np.tile(weights / (2 * panels), panels)


def _match_moments(moments: Floats, log_weights: Floats) -> tuple[Floats, float, Floats]:
    """Use Newton's method on ln Z(λ), which is convex, and least where both moments vanish."""

    def tilt(multipliers: Floats) -> tuple[float, Floats]:
        exponents = log_weights - multipliers @ moments
        masses = np.exp(exponents - exponents.max())
        return float(exponents.max() + np.log(masses.sum())), masses / masses.sum()

    multipliers = np.array([0.0, 0.5])
    log_mass, chances = tilt(multipliers)
    for _ in range(200):
        misses = moments @ chances
        if np.abs(misses).max() < 1e-9:
            return multipliers, log_mass, chances
        covariance = (moments * chances) @ moments.T - np.outer(misses, misses)
        step = np.linalg.lstsq(covariance, misses)[0]
        while tilt(multipliers + step)[0] > log_mass + 1e-13:
            step /= 2
        multipliers = multipliers + step
        log_mass, chances = tilt(multipliers)
    raise NoSolutionError


def _on_whole_days(days: Floats, chances: Floats) -> Floats:
    """Share each lag between the days on either side, which keeps the mean.

    A lag under one day counts as one day: in daily counts nobody infects the same day's cases.
    """
    days = np.clip(days, 1, LONGEST_DAYS)
    before = days.astype(np.int64)
    later_share = (days - before) * chances
    pmf = np.zeros(LONGEST_DAYS + 2)
    np.add.at(pmf, before, chances - later_share)
    np.add.at(pmf, before + 1, later_share)
    return _trimmed(pmf)


def _trimmed(pmf: Floats) -> Floats:
    tail = np.cumsum(pmf[::-1])[::-1]
    return pmf[: max(int(np.count_nonzero(tail > _NEGLIGIBLE_TAIL)), 2)]
