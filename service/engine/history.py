"""What the engine is told about one series."""

from dataclasses import dataclass, replace
from typing import Self

from ..core.arrays import Flags, Floats
from ..core.signals import KnownSignal, SignalCourses
from .peers import PeerCurve


@dataclass(frozen=True)
class History:
    counts: Floats
    """The values up to the last report, without gaps or weekday pattern."""
    imputed: Flags
    is_level: bool
    peers: PeerCurve | None = None
    kind: KnownSignal | None = None
    """What the series counts, if its label tells."""
    signals: SignalCourses | None = None
    period: int = 1
    """The steps in one period of the signals."""

    def without_last(self, steps: int) -> Self:
        """Return the history as it stood that many steps earlier."""
        periods = round(steps / self.period)
        return replace(
            self,
            counts=self.counts[:-steps],
            imputed=self.imputed[:-steps],
            peers=self.peers and self.peers.without_last(steps, periods),
            signals=self.signals and self.signals.without_last(periods),
        )
