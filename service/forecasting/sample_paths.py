"""A forecast's sample paths, and how they go with the paths of other series."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..core.arrays import Floats, Floats32, Integers
from ..engine.peers import PeerCurve, order_of_draws
from ..engine.windows import DRAWS
from .doubt import Doubt

_FIRST_GROUP_SEED = 2**32  # No place has a number this high.
# In steps of the golden section, any run of draws takes evenly from all versions of a history.
_MIXED = np.arange(DRAWS) * 159 % DRAWS


@dataclass(frozen=True)
class JointContext:
    """What one series is told in a batch whose places inform each other."""

    peers: PeerCurve | None
    shared: float
    """It is the correlation between the futures of two places."""
    position: int
    group_shared: float = 1.0
    """With `combine_as`, the correlation between the futures of one place's groups."""
    group_position: int = 0

    def order(self, blocks: int) -> Integers:
        """Return which of this series' draws is its part in each common future."""
        order = order_of_draws(self.shared, self.position, blocks)
        if self.group_shared == 1:
            return order
        # All places of a group are shuffled alike, so that they still go with each other.
        seed = _FIRST_GROUP_SEED + self.group_position
        return order[order_of_draws(self.group_shared, seed, blocks)]


@dataclass(frozen=True)
class SamplePaths:
    """Equally likely paths, as [draw, step]. Statements are counted from the first DRAWS of them.

    They begin with the last `open_steps` of the history, whose true values are not yet sure.
    """

    values: Floats
    """The paths as they would be reported, in the user's unit."""
    weekday_adjusted: Floats32
    """The paths as counts without the weekday pattern. They run at least to the engine's reach."""
    open_steps: int
    together: JointContext | None = None
    doubt: Doubt | None = None
    signal_shifts: Mapping[str, float] = field(default_factory=dict)
    """What each signal that was used added to the logarithm of the paths."""

    def order(self) -> Integers:
        """Return the order in which draw k belongs with the other places' draw k."""
        if self.together is None:
            return np.arange(len(self.values))
        blocks = len(self.values) // DRAWS
        return self.together.order(blocks)

    def samples(self, count: int, steps: int) -> Floats:
        chosen = self.order().reshape(-1, DRAWS)[:, _MIXED].ravel()[:count]
        return self.values[chosen, self.open_steps : self.open_steps + steps]

    def ahead(self, steps: int) -> Floats:
        return self.values[:DRAWS, self.open_steps : self.open_steps + steps]

    def log_variance(self, steps: int) -> float:
        """Return the variance of the logarithm of the sum of the history's last steps."""
        if not self.open_steps:
            return 0.0
        sums = self.weekday_adjusted[:DRAWS, max(self.open_steps - steps, 0) : self.open_steps].sum(
            axis=1
        )
        return float(np.log1p(sums).var()) * min(self.open_steps / steps, 1) ** 2
