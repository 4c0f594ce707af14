"""Let the places of a batch inform each other."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ...core.panel import Panel
from ...engine.peers import peer_correlation, peer_curves
from ...engine.windows import WINDOWS
from ..task import ForecastTask, JointContext


def with_joint_context(places: dict[int, ForecastTask]) -> dict[int, ForecastTask]:
    """By position. Only series of the same step and target say anything about each other."""
    kinds: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    for position, place in places.items():
        kinds[place.series.calendar.step, place.series.target].append(position)
    joined = {}
    for positions in kinds.values():
        alike = [places[position] for position in positions]
        for position, together in zip(positions, _parts(alike, positions), strict=True):
            joined[position] = replace(places[position], together=together)
    return dict(sorted(joined.items()))


def _parts(places: Sequence[ForecastTask], positions: list[int]) -> list[JointContext]:
    panel = Panel.of([place.series for place in places])
    sizes = WINDOWS[panel.calendar.step]
    # Wide enough for a place that lags to have a whole history of the others too.
    longest = min(max(len(place.series) for place in places), sizes.window)
    width = longest + min(-int(panel.ends.min()), sizes.window)
    counts = panel.aligned([place.series.track.counts for place in places], width)
    shared = peer_correlation(counts, sizes)
    return [
        JointContext(peers, shared, position)
        for peers, position in zip(peer_curves(counts, panel.ends, sizes), positions, strict=True)
    ]
