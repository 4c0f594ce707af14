"""Farrington's method with Noufaily's settings: what does this time of year normally bring?

Noufaily et al. (2013), doi:10.1002/sim.5595. Each judged step has its own fit, and the fits of many
steps and series are computed together as the rows of one array.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, nbdtrik, ndtri

from ..core.arrays import Flags, Floats, Integers
from ..core.calendar import YEAR_DAYS, Calendar, Step

LEAST_YEARS = 3
_YEARS = 5
_MOST_YEARS_BACK = 10  # Earlier years stand in for those that are excluded or missing.
_OUTLIER_RESIDUAL = 2.58
_LEAST_CASES = 5
_LEAST_DISPERSION = 1 + 1e-7  # This is a Poisson count in effect, and needs no formula of its own.
_TINY = 1e-12
_NEWTON_STEPS = 25
_TREND_TOLERANCE = 1e-7


@dataclass(frozen=True)
class _Design:
    """All lengths are in periods, which are weeks or months."""

    half_window: int
    """The reference season reaches this far to each side of the same date in an earlier year."""
    other_seasons: int
    """The rest of each year is cut into this many seasons."""
    dropped: int
    """The latest periods stay out of the fit, since they may hold the start of the outbreak."""
    case_rule: int
    """There is no alarm with fewer than five cases in this many periods."""
    period: int = 1
    """This many steps make a period."""


_DESIGNS: dict[Step, _Design] = {
    "day": _Design(3, 9, 26, 4, period=7),
    "week": _Design(3, 9, 26, 4),
    "month": _Design(1, 3, 6, 1),
}


@dataclass(frozen=True)
class Question:
    """Which steps of one series are to be judged. The fit for a step reads only earlier counts."""

    counts: Floats
    """NaN was not reported. By day, each count is the sum of the seven days up to it."""
    is_excluded: Flags
    calendar: Calendar
    judged: range
    alpha: float


class Baseline(NamedTuple):
    expected: float
    threshold: float
    p_value: float


def baselines(questions: Sequence[Question]) -> list[list[Baseline | None]]:
    """Return a baseline for each judged step, or None if it has too few years before it.

    The series must have the same step.
    """
    calendar = questions[0].calendar
    design = _DESIGNS[calendar.step]
    found: list[list[Baseline | None]] = [[None] * len(each.judged) for each in questions]
    places, figures, pasts, seasons = [], [], [], []
    for number, question in enumerate(questions):
        history = np.where(question.is_excluded, np.nan, question.counts)
        for position, index in enumerate(question.judged):
            by_lag = history[index :: -design.period]
            if anchors := _anchors(question.calendar, index, by_lag, design):
                latest = question.counts[index :: -design.period][: design.case_rule].tolist()
                places.append((number, position))
                figures.append((question.alpha, *latest))
                seasons.append(_seasons(anchors, design))
                pasts.append(by_lag[design.dropped + 1 :][: len(seasons[-1])])
    if not places:
        return found

    mean, dispersion = _predict(pasts, seasons, calendar)
    alpha, observed, *before = np.array(figures).T
    lacking = _LEAST_CASES - np.nansum(before, axis=0)
    threshold = upper_quantile(mean, dispersion, alpha)
    threshold = np.where(observed < lacking, np.maximum(threshold, lacking - 1), threshold)
    rows = np.array([mean, threshold, chance_of_at_least(observed, mean, dispersion)]).T.tolist()
    for (number, position), row in zip(places, rows, strict=True):
        found[number][position] = Baseline(*row)
    return found


def is_record(counts: Floats, calendar: Calendar) -> bool:
    """Return whether the last count tops those at this time of year in three years or more."""
    design, today = _DESIGNS[calendar.step], len(counts) - 1
    most_years = int(today * calendar.step_days / YEAR_DAYS) + 1
    lags = np.array(_lags_of_years(calendar.date_at(today), calendar.step)[:most_years], np.int64)
    window = np.arange(-design.half_window, design.half_window + 1)
    around = today - (lags[:, None] + window) * design.period
    years = np.fmax.reduce(np.where(around >= 0, counts.take(around, mode="clip"), np.nan), axis=1)
    years = years[~np.isnan(years)]
    return len(years) >= LEAST_YEARS and bool(counts[-1] > years.max())


def _predict(
    pasts: list[Floats], seasons: list[Integers], calendar: Calendar
) -> tuple[Floats, Floats]:
    """Return the mean and dispersion of each judged step, from its past with the newest first."""
    design, width = _DESIGNS[calendar.step], max(map(len, pasts))
    values, season_of = np.full((len(pasts), width), np.nan), np.zeros((len(pasts), width), int)
    for row, past in enumerate(pasts):
        values[row, : len(past)], season_of[row, : len(past)] = past, seasons[row][: len(past)]
    is_used = ~np.isnan(values)
    lags = np.arange(width, dtype=np.float64) + design.dropped + 1
    years = lags * (-design.period * calendar.step_days / YEAR_DAYS)
    model = _Model(np.where(is_used, values, 0), is_used, season_of, years, design)
    mean, dispersion = model.predict(has_trend=True)
    # A trend that leads above everything seen so far is not believed.
    if (is_wild := mean > model.counts.max(axis=1)).any():
        flat = _Model(model.counts[is_wild], is_used[is_wild], season_of[is_wild], years, design)
        mean[is_wild], dispersion[is_wild] = flat.predict(has_trend=False)
    return mean, dispersion


def chance_of_at_least(observed: Floats, mean: Floats, dispersion: Floats) -> Floats:
    """Return P(X >= observed) for a negative binomial X with variance `dispersion` × `mean`."""
    size = np.maximum(mean, _TINY) / (dispersion - 1)
    chance = betainc(np.maximum(observed, _TINY), size, 1 - 1 / dispersion)
    return np.where(observed <= 0, 1, chance)


def upper_quantile(mean: Floats, dispersion: Floats, alpha: Floats | float) -> Floats:
    """Return the least count that such a negative binomial exceeds with at most that chance."""
    size = np.maximum(mean, _TINY) / (dispersion - 1)
    count = np.ceil(nbdtrik(1 - alpha, size, 1 / dispersion))
    # The search fails for huge counts, for which the normal distribution is as good.
    normal = np.ceil(mean - ndtri(alpha) * np.sqrt(mean * dispersion))
    count = np.where(count < 2 * normal + 100 * dispersion, count, normal)
    count -= (count > 0) & (chance_of_at_least(count, mean, dispersion) <= alpha)
    count += chance_of_at_least(count + 1, mean, dispersion) > alpha
    return count


class _Model:
    """The quasi-Poisson model ln μ = season + trend × time, for arrays of [judged step, lag]."""

    def __init__(
        self, counts: Floats, is_used: Flags, seasons: Integers, years: Floats, design: _Design
    ) -> None:
        self.counts, self.years = counts, years
        self.used = is_used.astype(np.float64)
        self.size = self.used.sum(axis=1, keepdims=True)
        self.shape = (len(counts), design.other_seasons + 1)
        self.cells = seasons + np.arange(len(counts))[:, None] * self.shape[1]
        self.seasons_seen = (self._sums(self.used) > 0).sum(axis=1, keepdims=True)

    def predict(self, *, has_trend: bool) -> tuple[Floats, Floats]:
        """Return the mean and dispersion for today, from a second fit that discounts outbreaks."""
        trend = np.zeros((len(self.counts), 1))
        trend, _, fitted, dispersion = self._fit(self.used, trend, has_trend)
        # These are Anscombe's residuals, standardised by each count's leverage.
        spread = np.sqrt(dispersion * np.maximum(1 - self._leverage(fitted, has_trend), _TINY))
        residuals = 1.5 * np.sqrt(fitted) * (np.cbrt(self.counts / fitted) ** 2 - 1) / spread
        weights = self.used / np.where(residuals > _OUTLIER_RESIDUAL, residuals, 1) ** 2
        weights *= self.size / weights.sum(axis=1, keepdims=True)
        _, levels, _, dispersion = self._fit(weights, trend, has_trend)
        return levels[:, 0], dispersion[:, 0]

    def _fit(
        self, weights: Floats, trend: Floats, has_trend: bool
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """Return the trend, each season's level today, the fitted counts and the dispersion.

        For a given trend the best levels are ratios of sums, so only the trend needs a search.
        """
        weighted = weights * self.counts
        totals, moment = self._sums(weighted), weighted @ self.years
        for _ in range(_NEWTON_STEPS):
            growth = np.exp(trend * self.years)
            exposure = weights * growth
            exposures = self._sums(exposure) + _TINY
            levels = totals / exposures
            if not has_trend:
                break
            exposure *= self.years
            centres = self._sums(exposure) / exposures
            variances = self._sums(exposure * self.years) / exposures - centres**2
            slope = moment - (totals * centres).sum(axis=1)
            change = slope / ((totals * variances).sum(axis=1) + 1e-6)
            # A row that has settled stays as it is, so that it owes nothing to the other rows.
            change[np.abs(change) < _TREND_TOLERANCE] = 0
            if not change.any():
                break
            trend = trend + change.clip(-0.5, 0.5)[:, None]
        fitted = np.maximum(levels.take(self.cells) * growth, _TINY)
        pearson = (weights * (self.counts - fitted) ** 2 / fitted).sum(axis=1, keepdims=True)
        freedom = np.maximum(self.size - self.seasons_seen - has_trend, 1)
        return trend, levels, fitted, np.maximum(pearson / freedom, _LEAST_DISPERSION)

    def _leverage(self, fitted: Floats, has_trend: bool) -> Floats:
        weights = fitted * self.used
        totals = self._sums(weights) + _TINY
        leverage: Floats = weights / totals.take(self.cells)
        if has_trend:
            centres = self._sums(weights * self.years) / totals
            squares = weights * (self.years - centres.take(self.cells)) ** 2
            leverage += squares / (squares.sum(axis=1, keepdims=True) + _TINY)
        return leverage

    def _sums(self, values: Floats) -> Floats:
        """Return the sums as [judged step, season]."""
        sums = np.bincount(self.cells.ravel(), values.ravel(), self.shape[0] * self.shape[1])
        return sums.reshape(self.shape).astype(np.float64, copy=False)


def _anchors(calendar: Calendar, index: int, by_lag: Floats, design: _Design) -> tuple[int, ...]:
    """Return the lags of the same date in earlier years, or none if too few of them have counts."""
    half, years, reached = design.half_window, 0, 0
    lags = _lags_of_years(calendar.date_at(index), calendar.step)[:_MOST_YEARS_BACK]
    for number, lag in enumerate(lags, 1):
        # Only a year that is needed to reach the minimum may have its window cut by the start.
        needed = lag + half + 1 if years >= LEAST_YEARS else lag
        if years == _YEARS or needed > len(by_lag):
            break
        if not all(map(math.isnan, by_lag[lag - half : lag + half + 1])):
            years, reached = years + 1, number
    return lags[:reached] if years >= LEAST_YEARS else ()


@lru_cache(maxsize=1024)
def _lags_of_years(day: date, step: Step) -> tuple[int, ...]:
    """Return how many periods before a day the same date lies, in each of the years before."""
    years = range(1, min(100, day.year))
    if step == "month":
        return tuple(12 * back for back in years)
    into_month = timedelta(days=day.day - 1)
    same_dates = (date(day.year - back, day.month, 1) + into_month for back in years)
    return tuple(round((day - same).days / 7) for same in same_dates)


@lru_cache(maxsize=256)
def _seasons(anchors: tuple[int, ...], design: _Design) -> Integers:
    """Return the season of each lag after the dropped ones. Today's season is 0."""
    half, others = design.half_window, design.other_seasons
    seasons = np.zeros(anchors[-1] + half + 1, dtype=np.int64)
    for later, earlier in zip((0, *anchors), anchors, strict=False):
        # In the order of time, the longer blocks come first.
        gap = np.arange(earlier - half - 1, later + half, -1)
        for season, block in enumerate(np.array_split(gap, others), 1):
            seasons[block] = season
    return seasons[design.dropped + 1 :]
