"""What earlier years did at this time of year, as inputs to the network."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats32, known_mean, mean_of
from .windows import Window

_MEMORY = 0.87  # the weight of a year beside the one after it
_LEAD_IN = 6  # periods before today on which this year is compared one by one
_AHEAD_SAMPLED = 6
EVIDENCE = _LEAD_IN + _AHEAD_SAMPLED + 10


@dataclass(frozen=True)
class EarlierYears:
    """Each course is [row, period ahead], and NaN where no year has it."""

    usual: Floats32
    usual_change: Floats32
    analogue_change: Floats32
    """Of the years whose lead-up was most like this one's, which finds two-year cycles."""
    last_change: Floats32
    evidence: Floats32
    """On how far these courses can be trusted."""


def latest_means(rows: Floats32, lengths: tuple[int, ...]) -> Floats32:
    """[row, length]: the mean of what is known among so many of the last columns."""
    newest_first, columns = rows[:, ::-1], np.array(lengths) - 1
    known = ~np.isnan(newest_first)
    sums: Floats32 = np.where(known, newest_first, 0).cumsum(axis=1)
    counts: Floats32 = known.cumsum(axis=1, dtype=np.float32)
    return mean_of(sums[:, columns], counts[:, columns])


def earlier_years(periods: Floats32, sizes: Window) -> EarlierYears:
    """`periods` is [row, period], with today last."""
    year, ahead = round(sizes.year), sizes.periods_ahead
    if np.isnan(periods[:, -year - 1]).all():
        nothing = np.full((len(periods), ahead + EVIDENCE), np.nan, dtype=np.float32)
        course = nothing[:, :ahead]
        return EarlierYears(course, course, course, course, nothing[:, ahead:])

    # [row, years ago, period], from a year before that day to the engine's reach after it.
    same_day = sizes.periods - 1 - np.round(sizes.year * np.arange(1, sizes.years + 1)).astype(int)
    years = periods.take(same_day[:, None] + np.arange(1 - year, 1 + ahead), axis=1)
    years[np.isnan(years[:, :, year - 1])] = np.nan
    this_year, lead_ups = periods[:, -year:], years[:, :, :year]
    changes = years[:, :, year:] - known_mean(lead_ups[:, :, -2 if year > 12 else -1 :])[:, :, None]

    recency = (_MEMORY ** np.arange(sizes.years, dtype=np.float32))[None, :]
    gaps = this_year[:, None] - lead_ups
    misfit = known_mean((gaps - 0.7 * known_mean(gaps)[:, :, None]) ** 2) + 0.01
    usual_misfit = known_mean(misfit)
    likeness = recency * np.fmax((usual_misfit[:, None] / misfit) ** 3, 0)
    usual, usual_change = _weighted(years, recency), _weighted(changes, recency)

    sampled = np.arange(_AHEAD_SAMPLED) * (ahead - 1) // (_AHEAD_SAMPLED - 1)
    scatter = _weighted(np.abs(changes[:, :, sampled] - usual_change[:, None, sampled]), recency)
    excess = this_year - usual[:, :year]
    others = np.array([usual[:, :year], lead_ups[:, 0], lead_ups[:, 1]])
    alike = _correlations(np.array([this_year] * len(others)), others)
    single = [
        np.log1p((~np.isnan(misfit)).sum(axis=1)),
        *latest_means(excess, (year // 4, year // 2, year)).T,
        alike[0],
        _correlations(np.diff(this_year), np.diff(usual[:, :year])),
        *alike[1:],
        np.log(usual_misfit) / 2,
        np.log(np.fmin.reduce(misfit, axis=1)) / 2,
    ]
    lead_in = usual[:, year - 1 - _LEAD_IN : year - 1] - usual[:, year - 1 : year]
    return EarlierYears(
        usual=usual[:, year:],
        usual_change=usual_change,
        analogue_change=_weighted(changes, likeness),
        last_change=changes[:, 0],
        evidence=np.concatenate([lead_in, 2 * scatter, np.array(single).T], axis=1),
    )


def _weighted(years: Floats32, weights: Floats32) -> Floats32:
    is_known, weights = ~np.isnan(years), weights[:, :, None]
    sums = (np.where(is_known, years, 0) * weights).sum(axis=1)
    means: Floats32 = mean_of(sums, (is_known * weights).sum(axis=1))
    return means


def _correlations(first: Floats32, second: Floats32) -> Floats32:
    """Along the last axis, over the periods that both have, and shrunk where those are few."""
    is_known = ~np.isnan(first + second)
    counts = is_known.sum(axis=-1, keepdims=True, dtype=np.float32)
    weights = mean_of(is_known.astype(np.float32), counts)
    both = np.where(is_known, [first, second], 0)
    both -= (both * weights).sum(axis=-1, keepdims=True)
    variances = (both * both * weights).sum(axis=-1)
    covariance = (both[0] * both[1] * weights).sum(axis=-1)
    shrinking = np.sqrt(counts[..., 0] / first.shape[-1])
    found: Floats32 = 2 * covariance / np.sqrt(variances[0] * variances[1] + 1e-6) * shrinking
    return found
