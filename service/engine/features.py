"""What the network is told about a place. Training and serving both call `describe`.

Values are ln(1 + count), mostly less the present level, so that a village and a country look alike.
No name and no date is among them. The divisors only bring each input to about unit size; a change
to anything here needs a refit.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..core.arrays import Flags, Floats, Floats32
from .earlier_years import EVIDENCE, earlier_years, known_mean, latest_means
from .windows import Window

BASELINES = 8
_HIGHEST_LEVEL = 12.0  # 160,000 a step: beyond it, size tells nothing more
_LARGEST_INPUT = 8.0
_SHARES = np.array([0, 0.1, 0.5, 0.9, 1])
_THEIR_CHANGES, _LIKENESSES = 7, 8


@dataclass(frozen=True)
class Histories:
    """A row for each forecast, ending on its last report, with NaN before its first."""

    logs: Floats32
    imputed: Flags
    """[row, recent step]: where a value was estimated or shared out."""
    others: Floats32
    """The other places' curve, as `group.curve_of_others` gives it; NaN for a place alone."""
    other_places: Floats32
    is_level: Flags


def build_features(histories: Histories, sizes: Window) -> tuple[Floats32, Floats32]:
    """The inputs [row, input], and each row's present level.

    The last GUIDES × `periods_ahead` inputs are plain forecasts, which the network weighs.
    """
    recent = _held(_widened(histories.logs, sizes.recent))
    level = np.where(histories.is_level, recent[:, -1], _present(recent[:, -sizes.latest :]))
    periods = _by_period(histories.logs, sizes) - level[:, None]
    season = earlier_years(periods, sizes)
    about_others, their_slope, their_seasons = _about_others(histories, periods, sizes)
    columns = [
        recent - level[:, None],
        _changes(recent[:, -sizes.recent // 2 :]),
        histories.imputed[:, -7:],
        histories.imputed.sum(axis=1, keepdims=True) / sizes.recent,
        *_about(histories, level, sizes),
        *_long_view(periods, sizes),
        season.evidence,
        about_others,
        _slope(recent, sizes),
        their_slope,
        season.usual_change,
        season.usual,
        season.analogue_change,
        season.last_change,
        their_seasons,
    ]
    inputs = np.concatenate(columns, axis=1, dtype=np.float32)
    inputs[np.isnan(inputs)] = 0
    return inputs.clip(-_LARGEST_INPUT, _LARGEST_INPUT), level


def _present(latest: Floats32) -> Floats32:
    """Their mean, moved towards the end of the line through them as far as its slope is clear.

    A week's mean alone is three days old, which in fast growth is half of today's count.
    """
    count = latest.shape[1]
    mean: Floats32 = latest.sum(axis=1) / np.float32(count)
    if count <= 2:
        return mean
    times = np.arange(count, dtype=np.float32) - (count - 1) / 2
    departures = latest - mean[:, None]
    slope = (departures * times).sum(axis=1) / (times @ times)
    explained = slope * slope * (times @ times)
    noise = ((departures * departures).sum(axis=1) - explained) / (count - 2)
    present: Floats32 = mean + times[-1] * slope * explained / (explained + 3 * noise + 1e-4)
    return np.maximum(present, 0)


def _widened(rows: Floats32, width: int) -> Floats32:
    if rows.shape[1] >= width:
        return rows[:, -width:]
    wide = np.full((len(rows), width), np.nan, dtype=np.float32)
    wide[:, -rows.shape[1] :] = rows
    return wide


def _held(rows: Floats32) -> Floats32:
    """With the first report standing in for the steps before it."""
    unknown = np.isnan(rows)
    if not unknown.any():
        return rows
    first = rows[np.arange(len(rows)), unknown.argmin(axis=1)]
    return np.where(unknown, first[:, None], rows)


def _by_period(rows: Floats32, sizes: Window) -> Floats32:
    whole = _widened(rows, max(rows.shape[1] // sizes.period, 1) * sizes.period)
    return _widened(_block_means(whole, sizes.period), sizes.periods)


def _block_means(rows: Floats32, length: int) -> Floats32:
    sums = rows[:, ::length].copy()
    for first in range(1, length):
        sums += rows[:, first::length]
    return sums / np.float32(length)


def _changes(rows: Floats32) -> Floats32:
    """Compressed, so that a ward's 1% and an outbreak's tripling can both be told apart."""
    changes: Floats32 = np.arcsinh(20 * (rows[:, 1:] - rows[:, :-1]), dtype=np.float32)
    changes /= 2
    return changes


def _slope(recent: Floats32, sizes: Window) -> Floats32:
    slope = recent[:, -1:] - recent[:, -1 - max(sizes.period, 2), None]
    return slope.repeat(sizes.periods_ahead, axis=1)


def _about(histories: Histories, level: Floats32, sizes: Window) -> list[Floats32 | Floats]:
    """The series' kind, size, scatter and length."""
    logs, level = histories.logs[:, -sizes.window :], level[:, None]
    length = logs.shape[1] - np.isnan(logs).sum(axis=1, keepdims=True)
    near = _widened(logs, 2 * sizes.recent)
    bends = np.abs(near[:, 2:] - 2 * near[:, 1:-1] + near[:, :-2])
    return [
        histories.is_level[:, None].astype(np.float32),
        np.minimum(level, _HIGHEST_LEVEL) / 3 - 1,
        2 * np.exp(-level / 2),
        (near[:, -sizes.recent :] == 0).sum(axis=1, keepdims=True) * (2 / sizes.recent),
        np.log(latest_means(bends, (6, sizes.recent // 2, bends.shape[1])) + 0.003) / 1.5 + 1,
        2 - 2 * np.minimum(length / _lengths(sizes), 1),
    ]


@cache
def _lengths(sizes: Window) -> Floats32:
    return np.geomspace(sizes.recent / 4, sizes.window, 7, dtype=np.float32)


def _long_view(periods: Floats32, sizes: Window) -> list[Floats32 | Floats]:
    """Three years in outline, the range of the history, and how far it tends to move."""
    year = round(sizes.year)
    last_years = periods[:, -3 * year :]
    lags = (1, 2, 3, year // 3, year // 2, year)
    moves = np.full((len(periods), len(lags), 3 * year), np.nan, dtype=np.float32)
    for number, lag in enumerate(lags):
        np.subtract(last_years[:, lag:], last_years[:, :-lag], out=moves[:, number, lag:])
    burden = np.exp(np.minimum(last_years, 20))
    return [
        _block_means(last_years, 4 if year > 12 else 2) / 2,
        _held(periods[:, -13:])[:, :-1] / 2,
        _quantiles(periods) / 2,
        _quantiles(periods[:, -year // 2 :]) / 2,
        np.log(known_mean(np.abs(moves)) + 0.02) + 1,
        np.log(latest_means(burden, (year // 4, year // 2, year, 3 * year)) + 1e-3) / 2,
    ]


def _quantiles(rows: Floats32) -> Floats32:
    last = np.maximum(rows.shape[1] - 1 - np.isnan(rows).sum(axis=1, keepdims=True), 0)
    ranks = (last * _SHARES).round().astype(int)
    found: Floats32 = np.sort(rows, axis=1)[np.arange(len(rows))[:, None], ranks]
    return found


def _about_others(histories: Histories, periods: Floats32, sizes: Window) -> list[Floats32]:
    """Their recent course and seasons; and as guides, their slope and their seasons' courses."""
    if np.isnan(histories.others[:, -1]).all():
        width = sizes.recent // 2 + _THEIR_CHANGES + _LIKENESSES + EVIDENCE
        widths = (width, sizes.periods_ahead, 2 * sizes.periods_ahead)
        return [np.zeros((len(periods), each), dtype=np.float32) for each in widths]
    recent, theirs = (
        _held(_widened(histories.others, sizes.recent)),
        _by_period(histories.others, sizes),
    )
    theirs = theirs - theirs[:, -1:]
    season = earlier_years(theirs, sizes)
    columns = [
        recent[:, -sizes.recent // 2 :] - recent[:, -1:],
        _changes(recent[:, -_THEIR_CHANGES - 1 :]),
        *_likeness(periods, theirs, histories.other_places, sizes),
        season.evidence,
    ]
    courses = np.concatenate([season.usual_change, season.analogue_change], axis=1)
    return [np.concatenate(columns, axis=1), _slope(recent, sizes), courses]


def _likeness(
    periods: Floats32, theirs: Floats32, places: Floats32, sizes: Window
) -> list[Floats32]:
    """How closely the place has followed the others, and how far it now stands from them."""
    year = round(sizes.year)
    ours, theirs = periods[:, -3 * year :], theirs[:, -3 * year :]
    found = [np.where(np.isnan(theirs[:, -1]), 0, np.log1p(np.minimum(places, 50)) / 2)]
    for lag in (1, 3):
        own, other = ours[:, lag:] - ours[:, :-lag], theirs[:, lag:] - theirs[:, :-lag]
        together, spread = known_mean(own * other), known_mean(other * other) + 1e-4
        found += [2 * together / np.sqrt(known_mean(own * own) * spread + 1e-6), together / spread]
    return [np.stack(found, axis=1), latest_means(ours - theirs, (year // 4, year, 3 * year))]
