"""What places say about each other: their common curve, and how much of the future they share."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Self

import numpy as np

from ..core.arrays import Floats, Floats32, Integers
from ..core.signals import SignalCourses
from .windows import DRAWS, Window

_SURPRISE_PERIODS = 2
_SURPRISES_READ = 52  # periods
_UNKNOWN_CORRELATION = 0.4
_SIGNAL_PERIODS = 8  # enough to go back a few periods, as an alert does


@dataclass(frozen=True)
class PeerCurve:
    """What one place is told of the others."""

    curve: Floats32
    """Their mean course, ending on this place's last report."""
    places: int
    signal_changes: Mapping[str, Floats32] = field(default_factory=dict)
    """Their mean changes of each signal in the last periods."""

    def without_last(self, steps: int, periods: int) -> Self:
        earlier = {name: row[: len(row) - periods] for name, row in self.signal_changes.items()}
        return type(self)(self.curve[:-steps], self.places, earlier)


def peer_curves(
    counts: Floats, ends: Integers, signals: Sequence[SignalCourses | None], sizes: Window
) -> list[PeerCurve | None]:
    """`counts` is [place, step]. `ends` is 0 for a row that reaches the last column, or less."""
    curves = curve_of_others(np.log1p(counts, dtype=np.float32), sizes)
    present = np.count_nonzero(~np.isnan(counts), axis=0)
    found: list[PeerCurve | None] = []
    # The signals of a place that lags belong to other dates than the rest.
    current = [None if end else own for own, end in zip(signals, ends.tolist(), strict=True)]
    stops = (ends + counts.shape[1]).tolist()
    for curve, stop, changes in zip(curves, stops, _signals_of_others(current), strict=True):
        if stop > 0 and not np.isnan(curve[stop - 1]):
            found.append(PeerCurve(curve[:stop], int(present[stop - 1]) - 1, changes))
        else:
            found.append(None)
    return found


def _signals_of_others(signals: Sequence[SignalCourses | None]) -> list[dict[str, Floats32]]:
    """For each place, return the mean changes of each of its signals in the other places."""
    senders: defaultdict[str, dict[int, Floats32]] = defaultdict(dict)
    for place, own in enumerate(signals):
        for name, changes in zip(own.names, own.changes, strict=True) if own else ():
            senders[name][place] = changes[-_SIGNAL_PERIODS:]
    found: list[dict[str, Floats32]] = [{} for _ in signals]
    for name, rows in senders.items():
        for place, means in zip(rows, _mean_of_others(np.array(list(rows.values()))), strict=True):
            found[place][name] = means
    return found


def _mean_of_others(rows: Floats32) -> Floats32:
    """For each row, return the mean of the other rows, and NaN where none of them is known."""
    known = ~np.isnan(rows)
    rows = np.where(known, rows, 0)
    others = (known.sum(axis=0) - known).astype(np.float32)
    others[others == 0] = np.nan
    means: Floats32 = (rows.sum(axis=0) - rows) / others
    return means


def curve_of_others(logs: Floats32, sizes: Window) -> Floats32:
    """For each row of [place, step], return the mean course of the other rows, or NaN.

    It is chained from their changes, so that a place which joins late makes no jump. Days are
    averaged over the week before, since places differ in their weekday patterns.
    """
    changes = np.full_like(logs, np.nan)
    lag = sizes.period
    changes[:, lag:] = (logs[:, lag:] - logs[:, :-lag]) / lag
    means = _mean_of_others(changes)
    curve: Floats32 = np.nancumsum(means, axis=1) + 0 * means
    return curve


def past_correlation(counts: Floats, sizes: Window) -> float:
    """Return the correlation of the places' past changes of course, between 0 and 1."""
    lag = _SURPRISE_PERIODS * sizes.period
    logs = np.log1p(counts[:, -_SURPRISES_READ * sizes.period - 2 * lag :])
    surprises = np.nan_to_num(logs[:, 2 * lag :] - 2 * logs[:, lag:-lag] + logs[:, : -2 * lag])
    # Each place counts by its size, as it does in a sum.
    surprises *= np.nan_to_num(counts[:, -surprises.shape[1] - 1 :]).mean(axis=1, keepdims=True)
    own = np.sqrt((surprises**2).sum(axis=1))
    apart, as_one = float(own @ own), float(own.sum() ** 2)
    summed = float((surprises.sum(axis=0) ** 2).sum())
    if as_one <= 1.001 * apart:
        return _UNKNOWN_CORRELATION
    return min(max((summed - apart) / (as_one - apart), 0), 1)


@lru_cache(maxsize=256)  # A place asks again for each sum that it is part of.
def order_of_draws(shared: float, place: int, blocks: int) -> Integers:
    """Return which of a place's draws is its part in each common future.

    All places draw from the same noise, so in their own order they would rise and fall as one.
    Each keeps a share √`shared` of them in place and shuffles the rest. Two places then have that
    correlation, and a place's own distribution stays exactly as it was.
    """
    rng = np.random.default_rng(place)
    order = np.arange(blocks * DRAWS)
    for block in order.reshape(blocks, DRAWS):
        moved = np.flatnonzero(rng.random(DRAWS) > shared**0.5)
        block[moved] = block[rng.permutation(moved)]
    return order
