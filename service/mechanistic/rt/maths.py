"""The reproduction number from daily counts. `pmf[k]` is the chance of a lag of k days."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincc, gammaincinv, ndtri

from ...core.arrays import Floats
from ...core.smoothing import WEEK, continued, window_sums

PRIOR_SHAPE, PRIOR_RATE = 1.0, 0.2  # This is EpiEstim's prior, with a mean of 5 and an sd of 5.
_LEAST_DRIFT = 0.03  # Transmission is never quite constant through a week. This is in logs.

# A gamma quantile as a series in the shape (rows) and the normal score (columns). It is far
# faster than inverting the cdf, and from _LARGE_SHAPE on it is within a share 1e-7 of that.
_LARGE_SHAPE = 20
_SHAPE_POWERS = np.arange(1, -3, -0.5)
_SCORE_POWERS = np.arange(8)[:, None]
_CORNISH_FISHER = np.array(
    [
        [1, 0, 0, 0, 0, 0, 0, 0],
        [0, 1, 0, 0, 0, 0, 0, 0],
        [-1, 0, 1, 0, 0, 0, 0, 0],
        [0, -7, 0, 1, 0, 0, 0, 0],
        [16, 0, -7, 0, -3, 0, 0, 0],
        [0, -433, 0, 256, 0, 9, 0, 0],
        [1472, 0, -923, 0, -243, 0, 12, 0],
        [0, 289717, 0, 289517, 0, -4353, 0, -3753],
    ]
) / np.array([[1], [1], [3], [36], [810], [38880], [204120], [146966400]])


@dataclass(frozen=True)
class Posterior:
    """A gamma distribution of R for each window."""

    shape: Floats
    rate: Floats

    @property
    def mean(self) -> Floats:
        return self.shape / self.rate

    @property
    def probability_above_1(self) -> Floats:
        probability: Floats = gammaincc(self.shape, self.rate)
        return probability

    def quantiles(self, levels: Floats) -> Floats:
        """Return a row of quantiles for each window."""
        powers = self.shape[:, None] ** _SHAPE_POWERS
        quantiles: Floats = powers @ _CORNISH_FISHER @ ndtri(levels) ** _SCORE_POWERS
        if (small := self.shape < _LARGE_SHAPE).any():
            # Small counts repeat, so there are few distinct shapes among them.
            shapes, which = np.unique(self.shape[small], return_inverse=True)
            quantiles[small] = gammaincinv(shapes[:, None], levels)[which]
        return quantiles / self.rate[:, None]


def infection_pressure(counts: Floats, pmf: Floats) -> Floats:
    """Return Λ(t) = Σ pmf[k] counts[t − k]."""
    return np.convolve(counts, pmf)[: len(counts)]


def paper_rt(active: Floats, pmf: Floats) -> Floats:
    """Return R(t) = I(t) / Σ I(t − τ) p(τ), or NaN where the sum is 0 (MaxEnt paper, eq. 30)."""
    pressure = infection_pressure(active, pmf)
    return active / np.where(pressure > 1e-12 * active, pressure, np.nan)


def cori(cases: Floats, pressure: Floats, window: int) -> Posterior:
    """Cori et al. (2013), doi:10.1093/aje/kwt133. Element i is the window ending on day i + window.

    The first day is in no window: its cases count as imported.
    """
    return Posterior(
        PRIOR_SHAPE + window_sums(cases[1:], window), PRIOR_RATE + window_sums(pressure[1:], window)
    )


def unseen_history(cases: Floats, days: int) -> Floats:
    """Estimate the days before a series starts, by running its opening growth backwards."""
    opening = cases[: 2 * WEEK]
    return continued(opening[::-1], days)[::-1].clip(max=opening.max())


def widened(posterior: Posterior, extra_variance: Floats | float) -> Posterior:
    """Return the same means, with this much added to the variance of ln R."""
    shape = 1 / (1 / posterior.shape + extra_variance)
    return Posterior(shape, shape / posterior.mean)


def reporting_variance(cases: Floats, pmf: Floats, noise: float, step_days: int) -> float:
    """Return the variance of the last week's ln R when each report is off by a share `noise`.

    A report errs in the numerator and, through Λ, in the denominator. If the noise is in
    transmission itself only the numerator errs; we cannot tell which, and take the larger.
    """
    newest_first = cases[: -(len(pmf) + WEEK) : -1]
    in_pressure = np.convolve(pmf, np.ones(WEEK))[: len(newest_first)] * newest_first

    def by_report(parts: Floats) -> Floats:
        sums: Floats = np.add.reduceat(parts, np.arange(0, len(parts), step_days))
        return sums / float(parts.sum() + 1)

    numerator, both = by_report(newest_first[:WEEK]), by_report(in_pressure)
    both[: len(numerator)] -= numerator
    return noise**2 * float(max(both @ both, numerator @ numerator))


def drift_variance(posterior: Posterior) -> float:
    """A window's R is that of its middle: allow for part of the last week's change since then."""
    means = posterior.mean[-WEEK - 1 :]
    change = min(abs(math.log(means[-1] / means[0])), 0.5)
    return _LEAST_DRIFT**2 + (change / 3) ** 2
