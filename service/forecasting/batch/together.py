"""Let the places of a batch inform each other."""

from collections import defaultdict
from dataclasses import replace

from ...engine.spread import future_correlation
from ..histories import peers_of
from ..sample_paths import JointContext
from ..task import ForecastTask


def with_joint_context(places: dict[int, ForecastTask]) -> dict[int, ForecastTask]:
    """The keys are positions. Only series of the same step and target inform each other."""
    kinds: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    for position, place in places.items():
        kinds[place.series.calendar.step, place.series.target].append(position)
    joined = {}
    for positions in kinds.values():
        alike = [places[position].series for position in positions]
        curves, past = peers_of(alike)
        shared = future_correlation(
            past, alike[0].calendar.step, is_level=alike[0].target == "active"
        )
        for position, peers in zip(positions, curves, strict=True):
            together = JointContext(peers, shared, position)
            joined[position] = replace(places[position], together=together)
    return dict(sorted(joined.items()))
