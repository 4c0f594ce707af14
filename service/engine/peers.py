"""What places say about each other: their common curve, and how much of the future they share."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats, Floats32, Integers
from .windows import DRAWS, Window

_SURPRISE_PERIODS = 2
_SURPRISES_READ = 52  # periods
# Places move together more over weeks ahead than from one report to the next. With this floor, a
# sum's 80% range held 77 to 87% of the time on each kind of training set left out of a fit.
_LEAST_SHARED = 0.1
_UNKNOWN_LIKENESS = 0.4


@dataclass(frozen=True)
class PeerCurve:
    """What one place is told of the others."""

    curve: Floats32
    """Their mean course, ending on this place's last report."""
    places: int


def peer_curves(counts: Floats, ends: Integers, sizes: Window) -> list[PeerCurve | None]:
    """`counts` is [place, step]. `ends` is 0 for a row that reaches the last column, or less."""
    curves = curve_of_others(np.log1p(counts, dtype=np.float32), sizes)
    present = np.count_nonzero(~np.isnan(counts), axis=0)
    found: list[PeerCurve | None] = []
    for curve, stop in zip(curves, (ends + counts.shape[1]).tolist(), strict=True):
        has_others = stop > 0 and not np.isnan(curve[stop - 1])
        found.append(PeerCurve(curve[:stop], int(present[stop - 1]) - 1) if has_others else None)
    return found


def curve_of_others(logs: Floats32, sizes: Window) -> Floats32:
    """For each row of [place, step], the mean course of the other rows; NaN where there is none.

    It is chained from their changes, so that a place which joins late makes no jump. Days are
    averaged over the week before, since places differ in their weekday patterns.
    """
    changes = np.full_like(logs, np.nan)
    lag = sizes.period
    changes[:, lag:] = (logs[:, lag:] - logs[:, :-lag]) / lag
    known = ~np.isnan(changes)
    changes[~known] = 0
    others = known.sum(axis=0) - known
    curve = np.cumsum((changes.sum(axis=0) - changes) / np.maximum(others, 1), axis=1)
    return np.where(others > 0, curve, np.nan).astype(np.float32)


def peer_correlation(counts: Floats, sizes: Window) -> float:
    """The correlation to give two places' futures, from that of their past changes of course."""
    lag = _SURPRISE_PERIODS * sizes.period
    logs = np.log1p(counts[:, -_SURPRISES_READ * sizes.period - 2 * lag :])
    surprises = np.nan_to_num(logs[:, 2 * lag :] - 2 * logs[:, lag:-lag] + logs[:, : -2 * lag])
    # Each place counts by its size, as it does in a sum.
    surprises *= np.nan_to_num(counts[:, -surprises.shape[1] - 1 :]).mean(axis=1, keepdims=True)
    own = np.sqrt((surprises**2).sum(axis=1))
    apart, as_one = float(own @ own), float(own.sum() ** 2)
    summed = float((surprises.sum(axis=0) ** 2).sum())
    likeness = (summed - apart) / (as_one - apart) if as_one > 1.001 * apart else _UNKNOWN_LIKENESS
    return float(_LEAST_SHARED + (1 - _LEAST_SHARED) * np.clip(likeness, 0, 1))


def order_of_draws(shared: float, place: int, blocks: int) -> Integers:
    """Which of a place's draws is its part in each common future.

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
