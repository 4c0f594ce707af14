"""Affinity relaxation theory: the infected share x of a pool relaxes towards x_e.

    A = logit x_e − logit x = A₀ exp(−t/τ),  dx/dt = x (1 − x) A / τ

Vanel (2022), "Entropic decay of an epidemic towards herd immunity". Times are in days.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq, leastsq
from scipy.special import expit, ndtr, ndtri

from ...core.arrays import Floats
from ...core.smoothing import increments, median

FRACTION_RANGE = (0.005, 0.995)
LEAST_POINTS = 5

_FRACTION_REACH = (FRACTION_RANGE[1] - FRACTION_RANGE[0]) / 2
_USUAL_RELAXATION_DAYS = 27.7  # This is the paper's mean over six countries.
_MOST_POINTS = 200  # A running total is smooth, so more points add time and no knowledge.
_BLOCKS = 8  # New cases are cut into blocks, each long enough for its error to be its own.
_LARGEST_EXPONENT = 60.0
_IDENTITY = np.eye(4)
# Vague priors on ln K, −ln(1 − x_e), ln A₀ and ln τ decide where the data are silent.
_PRIOR_SPREAD = np.array([2.0, 1.5, 2.0, 0.7])
# Their weight in the fit is a share of the latest total. It is slight once a wave has fallen,
# and stops the fit of a rising one from running off to a final size of millions.
_LEAST_PRIOR_WEIGHT, _RISING_PRIOR_WEIGHT = 1e-3, 1e-2


@dataclass(frozen=True)
class Curve:
    equilibrium_fraction: float
    relaxation_days: float
    pool: float
    initial_affinity: float

    @property
    def final_size(self) -> float:
        return self.pool * self.equilibrium_fraction

    def affinity(self, times: Floats) -> Floats:
        decay = np.minimum(-times / self.relaxation_days, _LARGEST_EXPONENT)
        return self.initial_affinity * np.exp(decay)

    def fraction(self, times: Floats) -> Floats:
        fraction: Floats = expit(_logit(self.equilibrium_fraction) - self.affinity(times))
        return fraction

    def rate(self, times: Floats) -> Floats:
        """Return the cases a day."""
        fraction = self.fraction(times)
        return self.pool * fraction * (1 - fraction) * self.affinity(times) / self.relaxation_days

    @cached_property
    def peak_time(self) -> float:
        """New cases peak when (1 − 2x) A = 1, or at time 0 if the curve starts beyond that."""
        equilibrium = _logit(self.equilibrium_fraction)
        affinity = brentq(lambda a: a * math.tanh((a - equilibrium) / 2) - 1, 0.5, 50)
        return self.relaxation_days * math.log(max(self.initial_affinity / affinity, 1))


@dataclass(frozen=True)
class Fit:
    curve: Curve
    errors: Floats
    """Standard errors of ln final size, x_e, ln A₀ and ln τ."""
    misfit: float
    """Root mean square error of the running total, as a share of its last value."""
    converged: bool

    def fraction_quantiles(self, levels: Floats) -> Floats:
        """The error is taken to be normal in −ln(1 − x_e), and is cut to x_e's range."""
        fraction = self.curve.equilibrium_fraction
        centre, error = -math.log1p(-fraction), self.errors[1] / (1 - fraction)
        low, high = ndtr((-np.log1p(-np.array(FRACTION_RANGE)) - centre) / error)
        # Each half is cut on its own, so that the fit stays the median.
        scores = ndtri(np.interp(levels, [0, 0.5, 1], [low, 0.5, high]))
        quantiles: Floats = -np.expm1(-(centre + error * scores))
        return quantiles

    def relaxation_quantiles(self, levels: Floats) -> Floats:
        quantiles: Floats = self.curve.relaxation_days * np.exp(self.errors[3] * ndtri(levels))
        return quantiles


def from_start(fraction: float, relaxation_days: float, pool: float, initial_cases: float) -> Curve:
    """Return the curve that holds `initial_cases` at time 0."""
    return Curve(fraction, relaxation_days, pool, _logit(fraction) - _logit(initial_cases / pool))


def sir_herd_immunity(reproduction_number: float) -> float:
    return max(0.0, 1 - 1 / reproduction_number)


def fit(totals: Floats, step_days: float) -> Fit:
    """Fit a wave's running total, whose first value is at time 0 and whose last is above 0."""
    stride = -(-len(totals) // _MOST_POINTS)
    kept = np.arange(len(totals) - 1, -1, -stride)[::-1]
    problem = _Problem(kept.astype(np.float64) * step_days, totals[kept] / totals[-1])
    solution, _, _, _, outcome = leastsq(
        problem.residuals,
        problem.guess,
        Dfun=problem.jacobian,
        col_deriv=True,
        full_output=True,
        diag=np.ones(len(problem.guess)),  # The axes are alike already, and rescaling slows it.
        factor=0.5,  # The guess is close, so a long first step would only have to be taken back.
        ftol=problem.tolerance,
        maxfev=40,
    )
    problem.move_to(solution)
    pool = problem.size * float(totals[-1]) / problem.fraction
    return Fit(
        curve=Curve(problem.fraction, problem.relaxation_days, pool, problem.initial_affinity),
        errors=_standard_errors(problem, float(totals[-1])),
        misfit=float(np.linalg.norm(problem.fitted - problem.shares)) / math.sqrt(len(kept)),
        converged=outcome in (1, 2, 3, 4),
    )


def _logit(fraction: float) -> float:
    return math.log(fraction / (1 - fraction))


class _Problem:
    """The least-squares problem C(t) = K / (x_e + (1 − x_e) exp A(t)).

    C and K are shares of the latest total. In ln K, x_e, ln A₀ and ln τ the best fits lie along a
    narrow, curved valley. So the optimiser moves in ln K, in x_e stretched over all numbers, and
    in the wave's middle and log width, which hardly depend on x_e.
    """

    def __init__(self, times: Floats, shares: Floats) -> None:
        self.times, self.shares = times, shares
        rises = -increments(shares[:: -max(len(shares) // _BLOCKS, 1)])[1:]
        # This is 1 while the latest cases are the most so far, and 0 once the wave is over.
        height = max(float(rises[0]), 0) / max(float(rises.max()), 1e-9)
        self.prior_weight = _LEAST_PRIOR_WEIGHT + _RISING_PRIOR_WEIGHT * height**2
        # A rising wave settles so little that the last digits of its fit are wasted work.
        self.tolerance = 1e-4 + 3e-2 * height**2
        early, middle, late = times[shares.searchsorted([0.15, 0.45, 0.75])].tolist()
        self._width = max(late - early, float(times[1])) * (0.5 + height / 2)
        self.guess = np.array([0.1 + height, 0.0, middle / self._width + height / 2, 0.0])
        self._point: list[float] = []

    def move_to(self, point: Floats) -> None:
        """The optimiser asks for residuals and slopes at the same point, so they share this."""
        if (values := point.tolist()) == self._point:
            return
        self._point = values
        log_size, stretched, middle, log_width = values
        log_size, stretched = _bounded(log_size), _bounded(stretched)
        self.size = math.exp(log_size)
        self.fraction = 0.5 + _FRACTION_REACH * math.tanh(stretched)
        # As x_e grows, τ and A₀ must grow by this factor for the wave to keep its place and width.
        growth = 1 - math.log1p(-self.fraction)
        self.relaxation_days = self._width * math.exp(_bounded(log_width)) * growth
        per_middle = self._width / self.relaxation_days
        lead = _bounded(middle * per_middle)
        self.initial_affinity = growth * math.exp(lead)

        self._ages = self.times / self.relaxation_days
        self._affinity = np.exp(math.log(self.initial_affinity) - self._ages)
        self._exp_affinity = np.exp(np.minimum(self._affinity, _LARGEST_EXPONENT))
        self._divisor = self.fraction + (1 - self.fraction) * self._exp_affinity
        self.fitted = self.size / self._divisor
        self._from_prior = [
            log_size - 0.5,
            stretched,
            math.log(self.initial_affinity) - 2,
            math.log(self.relaxation_days / _USUAL_RELAXATION_DAYS),
        ]
        by_stretched = _FRACTION_REACH * (1 - math.tanh(stretched) ** 2)
        by_growth = by_stretched / (1 - self.fraction) / growth
        self._chain_rule = [
            [1, 0, 0, 0],
            [0, by_stretched, by_growth * (1 - lead), by_growth],
            [0, 0, per_middle, 0],
            [0, 0, -lead, 1],
        ]

    def slopes(self) -> Floats:
        """Return the curve's derivatives by ln K, x_e, ln A₀ and ln τ, in four rows."""
        steepness = self.fitted / self._divisor
        by_exp = steepness * self._exp_affinity
        by_affinity = (self.fraction - 1) * by_exp * self._affinity
        return np.array([self.fitted, by_exp - steepness, by_affinity, by_affinity * self._ages])

    def residuals(self, point: Floats) -> Floats:
        self.move_to(point)
        priors = [self.prior_weight * distance for distance in self._from_prior]
        return np.concatenate([self.fitted - self.shares, priors])

    def jacobian(self, point: Floats) -> Floats:
        self.move_to(point)
        chain_rule = np.array(self._chain_rule)
        by_prior = self.prior_weight * chain_rule
        by_prior[1, 1] = self.prior_weight  # The prior of x_e is on the optimiser's own scale.
        return np.concatenate([chain_rule @ self.slopes(), by_prior], axis=1)


def _bounded(log: float) -> float:
    return min(max(log, -12.0), 12.0)


def _standard_errors(problem: _Problem, total: float) -> Floats:
    """Return a sandwich estimate, because an error in one day's cases stays in every later total.

    Treating the totals as independent would make the intervals many times too narrow.
    """
    fitted, slopes = problem.fitted, problem.slopes()
    expected, seen = increments(fitted), increments(problem.shares)
    exposure = (expected + np.abs(seen)) / 2 + 1e-9
    edges = sorted(set(np.searchsorted(fitted, np.arange(_BLOCKS) / _BLOCKS * fitted[-1]).tolist()))
    by_block = np.add.reduceat(seen - expected, edges) ** 2 / np.add.reduceat(exposure, edges)
    # The fit has used up half of the blocks' freedom, and a squared normal's median is 0.45.
    usual = max(2 * median(by_block) / 0.45, 1 / total)
    dispersion = np.repeat(np.maximum(by_block, usual), np.diff([*edges, len(fitted)]))
    reach = np.cumsum(slopes[:, ::-1], axis=1)[:, ::-1]
    noise = (reach * dispersion * exposure) @ reach.T
    bread = np.linalg.inv(slopes @ slopes.T + problem.prior_weight**2 * _IDENTITY)
    # Where the prior held the fit in place, its own spread is the error.
    noise += (problem.prior_weight**2 * _PRIOR_SPREAD) ** 2 * _IDENTITY
    # Along the fit's curved valley a straight-line error overshoots: cut it at the priors' width.
    spread = _PRIOR_SPREAD * [1, 1 - problem.fraction, 1, 1]
    variances, axes = np.linalg.eigh(bread @ noise @ bread / np.outer(spread, spread))
    errors: Floats = spread * np.sqrt(axes**2 @ np.clip(variances, 1e-18, 1))
    return errors
