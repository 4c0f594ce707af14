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
_USUAL_RELAXATION_DAYS = 27.7  # the paper's mean over six countries
_MOST_POINTS = 200  # a running total is smooth, so more points add time and no knowledge
_BLOCKS = 8  # of new cases, each long enough for its error to be its own
_LARGEST_EXPONENT = 60.0
_IDENTITY = np.eye(4)
# Vague priors on ln K, −ln(1 − x_e), ln A₀ and ln τ, which matter where the data are silent.
_PRIOR_SPREAD = np.array([2.0, 1.5, 2.0, 0.7])
# Their weight in the fit, as a share of the latest total. It is slight once a wave has fallen,
# and stops the fit of a rising one from running off to a final size of millions.
_LEAST_PULL, _RISING_PULL = 1e-3, 1e-2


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
        """Cases a day."""
        fraction = self.fraction(times)
        return self.pool * fraction * (1 - fraction) * self.affinity(times) / self.relaxation_days

    @cached_property
    def peak_time(self) -> float:
        """When (1 − 2x) A = 1, or time 0 if the curve starts beyond that."""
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
        """A normal error in −ln(1 − x_e), where the curve is nearly linear, cut to the range."""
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
    """The curve that holds `initial_cases` at time 0."""
    return Curve(fraction, relaxation_days, pool, _logit(fraction) - _logit(initial_cases / pool))


def sir_herd_immunity(reproduction_number: float) -> float:
    return max(0.0, 1 - 1 / reproduction_number)


def fit(totals: Floats, step_days: float) -> Fit:
    """Least squares on a wave's running total, whose first value is at time 0 and last above 0."""
    stride = -(-len(totals) // _MOST_POINTS)
    kept = np.arange(len(totals) - 1, -1, -stride)[::-1]
    problem = _Problem(kept.astype(np.float64) * step_days, totals[kept] / totals[-1])
    solution, _, _, _, outcome = leastsq(
        problem.residuals,
        problem.guess,
        Dfun=problem.jacobian,
        col_deriv=True,
        full_output=True,
        diag=np.ones(len(problem.guess)),  # the axes are alike already, and rescaling them slows it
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
    """C(t) = K / (x_e + (1 − x_e) exp A(t)), with C and K as shares of the latest total.

    In ln K, x_e, ln A₀ and ln τ the best fits lie along a narrow, curved valley. The optimiser
    moves instead in ln K, x_e, and the wave's middle and log width, which hardly depend on x_e.
    """

    def __init__(self, times: Floats, shares: Floats) -> None:
        self.times, self.shares = times, shares
        rises = np.diff(shares[::-1][:: max(len(shares) // _BLOCKS, 1)][::-1])
        unfallen = max(float(rises[-1]), 0) / max(float(rises.max()), 1e-9)
        self.pull = _LEAST_PULL + _RISING_PULL * unfallen**2
        # A rising wave settles so little that the last digits of its fit are wasted work.
        self.tolerance = 1e-4 + 3e-3 * unfallen**2
        early, middle, late = times[np.searchsorted(shares, [0.15, 0.45, 0.75])].tolist()
        self._width = max(late - early, float(times[1])) * (0.5 + unfallen / 2)
        self.guess = np.array([0.1 + unfallen, 0.0, middle / self._width + unfallen / 2, 0.0])
        self._at: list[float] = []

    def move_to(self, point: Floats) -> None:
        """The optimiser asks for residuals and slopes at the same point, so they share this."""
        if (at := point.tolist()) == self._at:
            return
        self._at = at
        log_size, lean, middle, log_width = at
        log_size, lean, log_width = _bounded(log_size), _bounded(lean), _bounded(log_width)
        self.size = math.exp(log_size)
        self.fraction = 0.5 + _FRACTION_REACH * math.tanh(lean)
        stretch = 1 - math.log1p(-self.fraction)
        self.relaxation_days = self._width * math.exp(log_width) * stretch
        per_middle = self._width / self.relaxation_days
        lead = _bounded(middle * per_middle)
        self.initial_affinity = stretch * math.exp(lead)

        self._ages = self.times / self.relaxation_days
        self._affinity = np.exp(math.log(self.initial_affinity) - self._ages)
        self._remote = np.exp(np.minimum(self._affinity, _LARGEST_EXPONENT))
        self._divisor = self.fraction + (1 - self.fraction) * self._remote
        self.fitted = self.size / self._divisor
        self._from_usual = [
            log_size - 0.5,
            lean,
            math.log(self.initial_affinity) - 2,
            math.log(self.relaxation_days / _USUAL_RELAXATION_DAYS),
        ]
        by_lean = _FRACTION_REACH * (1 - math.tanh(lean) ** 2)
        stretching = by_lean / (1 - self.fraction) / stretch
        self._chain = [
            [1, 0, 0, 0],
            [0, by_lean, stretching * (1 - lead), stretching],
            [0, 0, per_middle, 0],
            [0, 0, -lead, 1],
        ]

    def slopes(self) -> Floats:
        """The curve's derivatives by ln K, x_e, ln A₀ and ln τ, in four rows."""
        steepness = self.fitted / self._divisor
        by_remote = steepness * self._remote
        by_affinity = (self.fraction - 1) * by_remote * self._affinity
        return np.array([self.fitted, by_remote - steepness, by_affinity, by_affinity * self._ages])

    def residuals(self, point: Floats) -> Floats:
        self.move_to(point)
        return np.concatenate(
            [self.fitted - self.shares, [self.pull * x for x in self._from_usual]]
        )

    def jacobian(self, point: Floats) -> Floats:
        self.move_to(point)
        chain = np.array(self._chain)
        by_prior = self.pull * chain
        by_prior[1, 1] = self.pull  # its prior is on the optimiser's own scale
        return np.concatenate([chain @ self.slopes(), by_prior], axis=1)


def _bounded(log: float) -> float:
    return min(max(log, -12.0), 12.0)


def _standard_errors(problem: _Problem, total: float) -> Floats:
    """A sandwich estimate, because an error in one day's cases stays in every later total.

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
    bread = np.linalg.inv(slopes @ slopes.T + problem.pull**2 * _IDENTITY)
    # Where the prior held the fit in place, its own spread is the error.
    noise += (problem.pull**2 * _PRIOR_SPREAD) ** 2 * _IDENTITY
    # Along the fit's curved valley a straight-line error overshoots: cut it at the priors' width.
    spread = _PRIOR_SPREAD * [1, 1 - problem.fraction, 1, 1]
    variances, axes = np.linalg.eigh(bread @ noise @ bread / np.outer(spread, spread))
    errors: Floats = spread * np.sqrt(axes**2 @ np.clip(variances, 1e-18, 1))
    return errors
