"""What earlier years did at this time of year, as inputs to the network."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats32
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


def known_mean(values: Floats32) -> Floats32:
    """Along the last axis. NaN where nothing is known, without the warning of numpy's nanmean."""
    known = ~np.isnan(values)
    return _means(np.where(known, values, 0).sum(axis=-1), known.sum(axis=-1, dtype=np.float32))


def latest_means(rows: Floats32, lengths: tuple[int, ...]) -> Floats32:
    """[row, length]: the mean of what is known among so many of the last columns."""
    newest_first, columns = rows[:, ::-1], np.array(lengths) - 1
    known = ~np.isnan(newest_first)
    sums = np.where(known, newest_first, 0).cumsum(axis=1)
    return _means(sums[:, columns], known.cumsum(axis=1, dtype=np.float32)[:, columns])


def _means(sums: Floats32, counts: Floats32) -> Floats32:
    counts[counts == 0] = np.nan
    return sums / counts


def earlier_years(periods: Floats32, sizes: Window) -> EarlierYears:
    """`periods` is [row, period], with today last."""
    year, ahead = round(sizes.year), sizes.periods_ahead
    if np.isnan(periods[:, -year - 1]).all():
        nothing = np.full((len(periods), ahead + EVIDENCE), np.nan, dtype=np.float32)
        course = nothing[:, :ahead]
        return EarlierYears(course, course, course, course, nothing[:, ahead:])

    # [row, years ago, period], from a year before that day to the engine's reach after it.
    same_day = sizes.periods - 1 - np.round(sizes.year * np.arange(1, sizes.years + 1)).astype(int)
    years = np.stack([periods[:, day + 1 - year : day + 1 + ahead] for day in same_day], axis=1)
    years[np.isnan(years[:, :, year - 1])] = np.nan
    this_year, lead_ups = periods[:, -year:], years[:, :, :year]
    changes = years[:, :, year:] - known_mean(lead_ups[:, :, -2 if year > 12 else -1 :])[:, :, None]

    recency = (_MEMORY ** np.arange(sizes.years, dtype=np.float32))[None, :]
    gaps = this_year[:, None] - lead_ups
    misfit = known_mean((gaps - 0.7 * known_mean(gaps)[:, :, None]) ** 2) + 0.01
    likeness = recency * np.nan_to_num((known_mean(misfit)[:, None] / misfit) ** 3)
    usual, usual_change = _weighted(years, recency), _weighted(changes, recency)

    sampled = np.linspace(0, ahead - 1, _AHEAD_SAMPLED).astype(int)
    scatter = _weighted(np.abs(changes[:, :, sampled] - usual_change[:, None, sampled]), recency)
    excess = this_year - usual[:, :year]
    single = [
        np.log1p((~np.isnan(misfit)).sum(axis=1)),
        *latest_means(excess, (year // 4, year // 2, year)).T,
        _correlation(this_year, usual[:, :year]),
        _correlation(np.diff(this_year), np.diff(usual[:, :year])),
        _correlation(this_year, lead_ups[:, 0]),
        _correlation(this_year, lead_ups[:, 1]),
        np.log(known_mean(misfit)) / 2,
        np.log(np.fmin.reduce(misfit, axis=1)) / 2,
    ]
    lead_in = usual[:, year - 1 - _LEAD_IN : year - 1] - usual[:, year - 1 : year]
    return EarlierYears(
        usual=usual[:, year:],
        usual_change=usual_change,
        analogue_change=_weighted(changes, likeness),
        last_change=changes[:, 0],
        evidence=np.concatenate([lead_in, 2 * scatter, np.stack(single, axis=1)], axis=1),
    )


def _weighted(years: Floats32, weights: Floats32) -> Floats32:
    known, weights = ~np.isnan(years), weights[:, :, None]
    return _means((np.where(known, years, 0) * weights).sum(axis=1), (known * weights).sum(axis=1))


def _correlation(first: Floats32, second: Floats32) -> Floats32:
    """Over the periods that both have, shrunk where those are few."""
    both = 0 * (first + second)
    first, second = (each + both - known_mean(each + both)[:, None] for each in (first, second))
    spread = np.sqrt(known_mean(first**2) * known_mean(second**2) + 1e-6)
    found: Floats32 = 2 * known_mean(first * second) / spread * (both == 0).mean(axis=1) ** 0.5
    return found
