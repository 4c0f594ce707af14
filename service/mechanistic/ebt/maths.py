"""The entropy-based thermodynamic model: a wave is a log-normal curve in time.

    f(t) = H exp(−ln²(t/D) / 2σ²),  t in days since the wave's start

Wang, Wu, Wang and Hu (2013), doi:10.1007/s11433-013-5321-0. Times that are not called
`days_to_...` count days from any origin that the caller likes.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize_scalar

from ...core.arrays import Floats
from ...core.parameters import ETA, SIGMA, SIGMA_RANGE

END_SHARE = 0.01  # A wave ends at this share of its value at the inflexion.

# These describe the usual wave. A few weeks of reports cannot settle them, so they are priors.
USUAL_DAYS_TO_PEAK = 70.0
USUAL_LOG_SPREAD = 0.6
USUAL_DAYS_LEFT = 18.0
USUAL_DAYS_LEFT_SPREAD = 14.0

_MEMORY_DAYS = 14
_DAYS_TO_PEAK_GRID = np.geomspace(10, 300, 30)
_DAYS_LEFT_GRID = np.arange(-20.0, 71.0)
_NEAR_TOP_GRID = np.arange(-8.0, 9.0)
_NEAR_TOP_SPREAD = 4.0
_LEAST_MISFIT = 0.003  # This keeps a perfect fit from collapsing onto one point of the grid.


@dataclass(frozen=True)
class Curve:
    start: float
    days_to_peak: float
    peak_value: float
    sigma: float = SIGMA

    @property
    def peak(self) -> float:
        return self.start + self.days_to_peak

    @property
    def days_to_inflexion(self) -> float:
        return self.days_to_peak / _peak_to_inflexion(self.sigma)

    @property
    def days_to_end(self) -> float:
        squared = math.log(_peak_to_inflexion(self.sigma)) ** 2
        reach = math.sqrt(squared - 2 * self.sigma**2 * math.log(END_SHARE))
        return self.days_to_peak * math.exp(reach)

    @property
    def entropy(self) -> float:
        width = math.log(math.sqrt(2 * math.pi) * self.sigma)
        return ETA * (width + ETA * (math.log(self.days_to_peak) + self.sigma**2) + 0.5)

    def log_shape(self, times: Floats) -> Floats:
        """Return ln(f / H)."""
        return _log_shape(times - self.start, self.days_to_peak, self.sigma)

    def values(self, times: Floats) -> Floats:
        return self.peak_value * np.exp(self.log_shape(times))

    def growth_rates(self, times: Floats) -> Floats:
        """Return α(t) = −ln(t/D) / (σ² t), per day, for times after the start."""
        age = times - self.start
        return -np.log(age / self.days_to_peak) / (self.sigma**2 * age)


def from_inflexion(time: float, value: float, slope: float, sigma: float = SIGMA) -> Curve:
    """Apply the paper's rule (eq. 6 to 8) to the count F and the rise G at the inflexion."""
    midpoint = value - slope / 2
    days_to_inflexion = (0.5 + 0.5 * math.sqrt(4 / sigma**2 + 1)) * midpoint / slope
    stretch = _peak_to_inflexion(sigma)
    height = midpoint * math.exp(math.log(stretch) ** 2 / (2 * sigma**2))
    return Curve(time - days_to_inflexion, stretch * days_to_inflexion, height, sigma)


def fit_rising(values: Floats, step_days: float, sigma: float = SIGMA) -> Curve:
    """Fit the latest positive values of a wave whose top is not yet seen. The last is at time 0."""
    return _posterior_mean(_rising_candidates(len(values), step_days, sigma), values)


def fit_through_inflexion(
    values: Floats, step_days: float, inflexion: float, sigma: float = SIGMA
) -> Curve:
    """Fit as `fit_rising` does, among the curves that have their inflexion at the given time."""
    lengths = np.geomspace(_DAYS_TO_PEAK_GRID[0], _DAYS_TO_PEAK_GRID[-1], 200)
    peaks = inflexion + lengths * (1 - 1 / _peak_to_inflexion(sigma))
    times, weights = _recent(len(values), step_days)
    candidates = _candidates(times, weights, lengths, peaks, np.zeros_like(peaks), sigma)
    return _posterior_mean(candidates, values)


def fit_around_top(times: Floats, values: Floats, top: float, sigma: float = SIGMA) -> Curve:
    """Fit the positive values of a whole wave that had its top near the given time."""
    lengths, shifts = (axis.ravel() for axis in np.meshgrid(_DAYS_TO_PEAK_GRID, _NEAR_TOP_GRID))
    weights = (values / values.max()) ** 2  # Otherwise the faint tails would rule a fit in logs.
    surprise = (shifts / _NEAR_TOP_SPREAD) ** 2
    candidates = _candidates(times, weights, lengths, top + shifts, surprise, sigma)
    return _posterior_mean(candidates, values)


def fit_sigma(curve: Curve, times: Floats, values: Floats) -> Curve:
    """Fit σ alone by least squares, with the start, D and H fixed, as in the paper's Table 2."""

    def misfit(sigma: float) -> float:
        errors = (replace(curve, sigma=sigma).values(times) - values) / curve.peak_value
        return float(errors @ errors)

    best = minimize_scalar(misfit, bounds=SIGMA_RANGE, method="bounded")
    return replace(curve, sigma=float(best.x))


def _peak_to_inflexion(sigma: float) -> float:
    """Return D / L."""
    return math.exp(sigma**2 / 2 + math.sqrt(4 * sigma**2 + sigma**4) / 2)


def _log_shape(age: Floats, days_to_peak: Floats | float, sigma: float) -> Floats:
    shape: Floats = np.maximum(age, 1e-3)
    # This works in place, since on a grid of curves a new array costs more than the arithmetic.
    shape /= days_to_peak
    np.square(np.log(shape, out=shape), out=shape)
    shape /= -2 * sigma**2
    return shape


@dataclass(frozen=True)
class _Candidates:
    """A grid of curves, with all that their fit needs except the reports."""

    times: Floats
    weights: Floats
    sigma: float
    lengths: Floats
    peaks: Floats
    log_prior: Floats
    shapes: Floats
    shape_variances: Floats


def _candidates(
    times: Floats, weights: Floats, lengths: Floats, peaks: Floats, surprise: Floats, sigma: float
) -> _Candidates:
    weights = weights / weights.sum()
    shapes = _log_shape(times + (lengths - peaks)[:, None], lengths[:, None], sigma)
    shapes -= (shapes @ weights)[:, None]  # H is a shift in logs, so centring removes it.
    log_prior = -(surprise + (np.log(lengths / USUAL_DAYS_TO_PEAK) / USUAL_LOG_SPREAD) ** 2) / 2
    return _Candidates(
        times, weights, sigma, lengths, peaks, log_prior, shapes, shapes**2 @ weights
    )


def _recent(count: int, step_days: float) -> tuple[Floats, Floats]:
    times = np.arange(1.0 - count, 1.0) * step_days
    return times, np.exp(times / _MEMORY_DAYS)


@lru_cache(maxsize=8)
def _rising_candidates(count: int, step_days: float, sigma: float) -> _Candidates:
    lengths, peaks = (axis.ravel() for axis in np.meshgrid(_DAYS_TO_PEAK_GRID, _DAYS_LEFT_GRID))
    begun = peaks < lengths - 1
    lengths, peaks = lengths[begun], peaks[begun]
    surprise = ((peaks - USUAL_DAYS_LEFT) / USUAL_DAYS_LEFT_SPREAD) ** 2
    return _candidates(*_recent(count, step_days), lengths, peaks, surprise, sigma)


def _posterior_mean(candidates: _Candidates, values: Floats) -> Curve:
    logs, weights = np.log(values), candidates.weights
    centred = logs - logs @ weights
    misfit = centred**2 @ weights - 2 * (candidates.shapes @ (centred * weights))
    misfit = np.maximum(misfit + candidates.shape_variances, 0) + _LEAST_MISFIT**2
    # Neighbouring reports err together, so they count as half as many.
    evidence = 0.5 / (weights @ weights)
    log_posterior = candidates.log_prior - evidence / 2 * np.log(misfit)
    posterior = np.exp(log_posterior - log_posterior.max())
    posterior /= posterior.sum()
    length = float(posterior @ candidates.lengths)
    shape = Curve(float(posterior @ candidates.peaks) - length, length, 1.0, candidates.sigma)
    # H is fitted in counts. In logs, a report from before the curve's start would blow it up.
    usual = float(shape.values(candidates.times) @ weights)
    return replace(shape, peak_value=float(values @ weights) / max(usual, 1e-6))
