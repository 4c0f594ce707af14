"""Draw futures: histories in, sample paths out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Flags, Floats, Floats32
from ..core.calendar import Step
from .features import Histories, build_features
from .network import Encoding, draw_trajectories, encode, with_scatter
from .peers import PeerCurve
from .weights_store import ensemble
from .windows import DRAWS, WINDOWS

_SMALL, _LARGE = 3.0, 7.0  # levels, in logs: about 20 and 1,100 a step
_TAILS = 0.07  # a departure grows by this much more for each standard deviation of its size
# A network is too sure of a disease that it has not seen, and most so where counts are too large
# for chance to hide that. Each course's departure from the mean grows by these factors, for small
# counts and for large ones. They were chosen on training sets that were left out of a fit.
_WIDENING: dict[Step, tuple[float, float]] = {
    "day": (1.15, 1.25),
    "week": (0.85, 1.3),
    "month": (0.95, 1.2),
}
_WARD_WIDENING = (1.0, 1.15)  # for daily levels, which hold fewer surprises than daily counts
_EQUALLY = np.full(DRAWS, 1 / DRAWS, dtype=np.float32)
_NORMAL_SD_TO_MEAN = 1.25  # a normal's standard deviation over its mean departure


@dataclass(frozen=True)
class History:
    counts: Floats
    """Up to the last report, without gaps or weekday pattern."""
    imputed: Flags
    is_level: bool
    peers: PeerCurve | None = None

    def without_last(self, steps: int) -> "History":
        """Return the history as it stood that many steps earlier."""
        peers = self.peers and PeerCurve(self.peers.curve[:-steps], self.peers.places)
        return replace(
            self, counts=self.counts[:-steps], imputed=self.imputed[:-steps], peers=peers
        )


@dataclass(frozen=True)
class Drawn:
    logs: Floats32
    signal_shifts: dict[str, float]


def draw(step: Step, places: Sequence[Sequence[History]], blocks: int) -> Iterator[Drawn]:
    return (Drawn(logs, {}) for logs in draw_paths(step, places, blocks))


def draw_paths(step: Step, places: Sequence[Sequence[History]], blocks: int) -> Iterator[Floats32]:
    """For each place, ln(1 + count) as [draw, step], with `blocks` × DRAWS draws.

    A place whose last values are unsure comes in several versions, a power of two. Within a block
    the draws are shared among them evenly, and in order. Paths may dip below zero.
    """
    inputs, levels = build_features(
        _stacked([each for place in places for each in place], step), WINDOWS[step]
    )
    # Row by row and not as one matrix, so that a place's digits owe nothing to the rest of a batch.
    encodings = encode(ensemble(step).weights, inputs[:, None])
    first = 0
    for place in places:
        own = slice(first, first := first + len(place))
        encoding = Encoding(*[each[:, own] for each in encodings])
        factor = _widening(step, float(levels[own][0]), is_level=place[0].is_level)
        drawn = [_block(step, encoding, levels[own], factor, block) for block in range(blocks)]
        yield np.concatenate(drawn) if blocks > 1 else drawn[0]


def _stacked(histories: Sequence[History], step: Step) -> Histories:
    sizes = WINDOWS[step]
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
    return Histories(
        logs=np.log1p(counts),
        imputed=imputed,
        others=others,
        other_places=np.array([h.peers.places if h.peers else 0 for h in histories], "f"),
        is_level=np.array([history.is_level for history in histories]),
    )


def _widening(step: Step, level: float, *, is_level: bool) -> float:
    small, large = _WARD_WIDENING if is_level and step == "day" else _WIDENING[step]
    return small + (large - small) * min(max((level - _SMALL) / (_LARGE - _SMALL), 0), 1)


def _block(
    step: Step, encoding: Encoding, levels: Floats32, widening: float, block: int
) -> Floats32:
    networks = ensemble(step)
    # All three are [network, version, draw, ...].
    of_courses, of_steps = networks.noise(block, versions=len(levels))
    courses = draw_trajectories(networks.weights, encoding, of_courses)
    _widen(courses.reshape(DRAWS, -1), widening)
    courses += levels[:, None, None]
    logs: Floats32 = with_scatter(courses, encoding.scatter, of_steps)
    return logs.swapaxes(0, 1).reshape(DRAWS, -1)


def _widen(courses: Floats32, factor: float) -> None:
    """In place, since each new array of this size costs about as much as the sums."""
    centre = _EQUALLY @ courses
    courses -= centre
    growth = np.abs(courses)
    growth *= _TAILS / (_NORMAL_SD_TO_MEAN * (_EQUALLY @ growth) + 1e-6)
    growth += factor
    courses *= growth
    courses += centre
