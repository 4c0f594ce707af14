"""Build the network's inputs. Training and serving both call `build_features`.

Values are ln(1 + count), mostly less the present level, so that a village and a country look alike.
No name and no date is among them. The divisors only bring each input to about unit size; a change
to anything here needs a refit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..core.arrays import Flags, Floats, Floats32, known_mean
from .earlier_years import EVIDENCE, earlier_years, latest_means
from .history import History
from .windows import Window

BASELINES = 9
_HIGHEST_LEVEL = 12.0  # 160,000 a step: beyond it, size tells nothing more
_LARGEST_INPUT = 8.0
_LARGEST_LOG = 60.0  # sums of such counts still fit in 32 bits
_SHARES = np.array([0, 0.1, 0.5, 0.9, 1])
_PEER_CHANGES, _PEER_AGREEMENT = 7, 8
_KINDS = (("deaths",), ("admissions", "icu_admissions"), ("icu",))
_MEAN_PERIODS = (2, 3, 4, 8)


@dataclass(frozen=True)
class _Stacked:
    """A row for each forecast, ending on its last report, with NaN before its first."""

    logs: Floats32
    imputed: Flags
    """[row, recent step]: where a value was estimated or shared out."""
    others: Floats32
    """The other places' curve, or NaN for a place alone."""
    other_places: Floats32
    is_level: Flags
    kinds: Flags
    """[row, kind]: whether the label tells of deaths, admissions or intensive care."""


def build_features(histories: Sequence[History], sizes: Window) -> tuple[Floats32, Floats32]:
    """Return the inputs as [row, input], and each row's present level."""
    blocks, level = feature_blocks(histories, sizes)
    inputs = np.concatenate(list(blocks.values()), axis=1, dtype=np.float32)
    inputs[np.isnan(inputs)] = 0
    return inputs.clip(-_LARGEST_INPUT, _LARGEST_INPUT), level


def feature_blocks(
    rows: Sequence[History], sizes: Window
) -> tuple[dict[str, Floats32 | Floats | Flags], Floats32]:
    """Return the inputs by name, each as [row, input], and each row's present level.

    The last BASELINES × `periods_ahead` inputs are simple forecasts, which the network weighs.
    """
    histories = _stacked(rows, sizes)
    recent = _backfilled(_left_padded(histories.logs, sizes.recent))
    level = np.where(histories.is_level, recent[:, -1], _present(recent[:, -sizes.latest :]))
    periods = _by_period(histories.logs, sizes) - level[:, None]
    season = earlier_years(periods, sizes)
    about_peers, peer_slope, peer_seasons = _about_peers(histories, periods, sizes)
    # Late batches move cases between reports and keep their sum, which a mean of logs does not.
    lengths = tuple(count * sizes.period for count in _MEAN_PERIODS)
    counts = np.expm1(_left_padded(histories.logs, lengths[-1]).clip(max=_LARGEST_LOG))
    means = np.log1p(latest_means(counts, lengths)) - level[:, None]
    blocks = {
        "recent values": recent - level[:, None],
        "recent changes": _changes(recent[:, -sizes.recent // 2 :]),
        "recent means": means,
        "imputed steps": histories.imputed[:, -7:],
        "imputed share": histories.imputed.sum(axis=1, keepdims=True) / sizes.recent,
        "kind": histories.kinds,
        **_about(histories, level, sizes),
        **_long_view(periods, sizes),
        "regularity of the seasons": season.evidence,
        "other places": about_peers,
        "baseline: slope": _slope(recent, sizes),
        "baseline: mean of four periods": means[:, 2:3].repeat(sizes.periods_ahead, axis=1),
        "baseline: slope of other places": peer_slope,
        "baseline: usual change": season.usual_change,
        "baseline: usual level": season.usual,
        "baseline: change in analogue years": season.analogue_change,
        "baseline: change last year": season.last_change,
        "baseline: seasons of other places": peer_seasons,
    }
    return blocks, level


def _stacked(histories: Sequence[History], sizes: Window) -> _Stacked:
    width = min(max(len(history.counts) for history in histories), sizes.window)
    counts, others = np.full((2, len(histories), width), np.nan, dtype=np.float32)
    imputed = np.zeros((len(histories), sizes.recent), dtype=np.bool_)
    for row, history in enumerate(histories):
        known = min(len(history.counts), width)
        counts[row, -known:] = history.counts[-known:]
        imputed[row, -known:] = history.imputed[-sizes.recent :]
        if history.peers:
            curve = history.peers.curve[-known:]
            others[row, width - len(curve) :] = curve
    return _Stacked(
        logs=np.log1p(counts),
        imputed=imputed,
        others=others,
        other_places=np.array([h.peers.places if h.peers else 0 for h in histories], "f"),
        is_level=np.array([history.is_level for history in histories]),
        kinds=np.array([[history.kind in kind for kind in _KINDS] for history in histories]),
    )


def _present(latest: Floats32) -> Floats32:
    """Return the mean of the latest values, moved towards the end of their trend if it is clear.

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


def _left_padded(rows: Floats32, width: int) -> Floats32:
    if rows.shape[1] >= width:
        return rows[:, -width:]
    wide = np.full((len(rows), width), np.nan, dtype=np.float32)
    wide[:, -rows.shape[1] :] = rows
    return wide


def _backfilled(rows: Floats32) -> Floats32:
    """Let the first report stand in for the steps before it."""
    unknown = np.isnan(rows)
    if not unknown.any():
        return rows
    first = rows[np.arange(len(rows)), unknown.argmin(axis=1)]
    return np.where(unknown, first[:, None], rows)


def _by_period(rows: Floats32, sizes: Window) -> Floats32:
    whole = _left_padded(rows, max(rows.shape[1] // sizes.period, 1) * sizes.period)
    return _left_padded(_block_means(whole, sizes.period), sizes.periods)


def _block_means(rows: Floats32, length: int) -> Floats32:
    sums = rows[:, ::length].copy()
    for first in range(1, length):
        sums += rows[:, first::length]
    return sums / np.float32(length)


def _changes(rows: Floats32) -> Floats32:
    """Changes are compressed, so that a ward's 1% and an outbreak's tripling both show."""
    changes: Floats32 = np.arcsinh(20 * (rows[:, 1:] - rows[:, :-1]), dtype=np.float32)
    changes /= 2
    return changes


def _slope(recent: Floats32, sizes: Window) -> Floats32:
    slope = recent[:, -1:] - recent[:, -1 - max(sizes.period, 2), None]
    return slope.repeat(sizes.periods_ahead, axis=1)


def _about(histories: _Stacked, level: Floats32, sizes: Window) -> dict[str, Floats32 | Floats]:
    """Describe the series' size, noise and length."""
    logs, level = histories.logs[:, -sizes.window :], level[:, None]
    length = logs.shape[1] - np.isnan(logs).sum(axis=1, keepdims=True)
    near = _left_padded(logs, 2 * sizes.recent)
    second_differences = np.abs(near[:, 2:] - 2 * near[:, 1:-1] + near[:, :-2])
    noise = latest_means(second_differences, (6, sizes.recent // 2, 2 * sizes.recent - 2))
    return {
        "is a level": histories.is_level[:, None].astype(np.float32),
        "size": np.minimum(level, _HIGHEST_LEVEL) / 3 - 1,
        "counting noise": 2 * np.exp(-level / 2),
        "zeros": (near[:, -sizes.recent :] == 0).sum(axis=1, keepdims=True) * (2 / sizes.recent),
        "noise": np.log(noise + 0.003) / 1.5 + 1,
        "length": 2 - 2 * np.minimum(length / _lengths(sizes), 1),
    }


@cache
def _lengths(sizes: Window) -> Floats32:
    return np.geomspace(sizes.recent / 4, sizes.window, 7, dtype=np.float32)


def _long_view(periods: Floats32, sizes: Window) -> dict[str, Floats32 | Floats]:
    """Describe the last three years, the range of the history, and how far it tends to move."""
    year = round(sizes.year)
    last_years = periods[:, -3 * year :]
    lags = (1, 2, 3, year // 3, year // 2, year)
    moves = np.full((len(periods), len(lags), 3 * year), np.nan, dtype=np.float32)
    for number, lag in enumerate(lags):
        np.subtract(last_years[:, lag:], last_years[:, :-lag], out=moves[:, number, lag:])
    burden = np.exp(np.minimum(last_years, 20))
    spans = (year // 4, year // 2, year, 3 * year)
    return {
        "three years in outline": _block_means(last_years, 4 if year > 12 else 2) / 2,
        "last periods": _backfilled(periods[:, -13:])[:, :-1] / 2,
        "quantiles of the history": _quantiles(periods) / 2,
        "quantiles of half a year": _quantiles(periods[:, -year // 2 :]) / 2,
        "usual moves": np.log(known_mean(np.abs(moves)) + 0.02) + 1,
        "past burden": np.log(latest_means(burden, spans) + 1e-3) / 2,
    }


def _quantiles(rows: Floats32) -> Floats32:
    last = np.maximum(rows.shape[1] - 1 - np.isnan(rows).sum(axis=1, keepdims=True), 0)
    ranks = (last * _SHARES).round().astype(int)
    found: Floats32 = np.sort(rows, axis=1)[np.arange(len(rows))[:, None], ranks]
    return found


def _about_peers(histories: _Stacked, periods: Floats32, sizes: Window) -> list[Floats32]:
    """Describe the other places' course. Their slope and their seasons serve as baselines."""
    if np.isnan(histories.others[:, -1]).all():
        width = sizes.recent // 2 + _PEER_CHANGES + _PEER_AGREEMENT + EVIDENCE
        widths = (width, sizes.periods_ahead, 2 * sizes.periods_ahead)
        return [np.zeros((len(periods), each), dtype=np.float32) for each in widths]
    recent, theirs = (
        _backfilled(_left_padded(histories.others, sizes.recent)),
        _by_period(histories.others, sizes),
    )
    theirs = theirs - theirs[:, -1:]
    season = earlier_years(theirs, sizes)
    columns = [
        recent[:, -sizes.recent // 2 :] - recent[:, -1:],
        _changes(recent[:, -_PEER_CHANGES - 1 :]),
        *_agreement(periods, theirs, histories.other_places, sizes),
        season.evidence,
    ]
    courses = np.concatenate([season.usual_change, season.analogue_change], axis=1)
    return [np.concatenate(columns, axis=1), _slope(recent, sizes), courses]


def _agreement(
    periods: Floats32, theirs: Floats32, places: Floats32, sizes: Window
) -> list[Floats32]:
    """Describe how closely the place has followed the others, and how far it is from them now."""
    year = round(sizes.year)
    ours, theirs = periods[:, -3 * year :], theirs[:, -3 * year :]
    found = [np.where(np.isnan(theirs[:, -1]), 0, np.log1p(np.minimum(places, 50)) / 2)]
    for lag in (1, 3):
        own, other = ours[:, lag:] - ours[:, :-lag], theirs[:, lag:] - theirs[:, :-lag]
        together, spread = known_mean(own * other), known_mean(other * other) + 1e-4
        found += [2 * together / np.sqrt(known_mean(own * own) * spread + 1e-6), together / spread]
    return [np.stack(found, axis=1), latest_means(ours - theirs, (year // 4, year, 3 * year))]
