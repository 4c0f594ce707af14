"""Estimate how complete a figure is after each delay, by a chain ladder with weekdays.

Older releases count for less. `figures` are [step, delay] and in cases, as triangle.py makes them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..core.calendar import Step
from ..core.smoothing import WEEK

# Delays drift, so a release that is this many steps old weighs a quarter as much as today's.
MEMORY: dict[Step, float] = {"day": 12, "week": 6, "month": 6}
AMPLE_CASES = 100  # A larger figure says little more about delays, so it weighs little more.
USUAL_SCATTER = 0.5  # What a delay adds usually varies by this share of its mean.
_OUTLIER_SCATTERS = 1.5  # A revision this far from the usual one has half the weight.
_ROUNDS = 3  # This much reweighting is enough to set a lone recount aside.
_WEEKDAY_RELEASES = 0.5  # After this many ample releases, a weekday's own share is half believed.
_GROUP_RELEASES = 3.0  # The other places weigh as much as this many ample releases.
TINY = 1e-9


@dataclass(frozen=True)
class Delays:
    shares: Floats
    """[weekday, delay - 1]: the share of a figure that came in with its latest delay.

    Weekday 0 is that of the last step. Weeks and months have one row.
    """
    evidence: Floats
    """[delay - 1]: how many recent releases with ample cases the shares rest on."""

    def completeness(self, steps: int) -> Floats:
        """Return each figure's share of its final value, as [step, delay]."""
        kept = np.ones((len(self.shares), len(self.evidence) + 1))
        kept[:, :-1] -= self.shares
        return _for_each_step(kept[:, ::-1].cumprod(axis=1)[:, ::-1], steps)


def ages(steps: int, delays: int) -> Floats:
    """Return how many steps ago each cell of [step, delay] was the newest figure."""
    return np.arange(steps - 1.0, -1, -1)[:, None] - np.arange(delays)


def recency(age: Floats, memory: float) -> Floats:
    """Return a weight with a long tail, so that a rare disease learns from its last outbreak."""
    return (memory / (memory + np.maximum(age, 0))) ** 2


def fit_delays(figures: Floats, step: Step, group: Delays | None = None) -> Delays:
    """share[d] = sum of w (figure[d] - figure[d - 1]) / sum of w figure[d], over the steps.

    The weights w favour recent releases and usual revisions.
    """
    added = figures[:, 1:] - figures[:, :-1]
    is_known = ~np.isnan(added)
    sizes = np.where(is_known, figures[:, 1:], 0)
    # A figure that was withdrawn altogether must not count as an endless loss.
    added = np.maximum(np.where(is_known, added, 0), -sizes - 1)
    recent = recency(ages(*added.shape) - 1, MEMORY[step]) * is_known / (sizes + AMPLE_CASES)
    others = Delays(
        group.shares if group else np.zeros((1, 1)),
        np.minimum(group.evidence if group else np.zeros(1), _GROUP_RELEASES) + TINY,
    )
    delays = _weighted_shares(recent * added, recent * sizes, step, others)
    for _ in range(_ROUNDS - 1):
        expected = _for_each_step(delays.shares, len(sizes)) * sizes
        variance = 1 + np.abs(expected) + (USUAL_SCATTER * expected) ** 2
        weights = recent / (1 + (added - expected) ** 2 / (_OUTLIER_SCATTERS**2 * variance))
        delays = _weighted_shares(weights * added, weights * sizes, step, others)
    return delays


def pooled(places: Sequence[Delays]) -> Delays:
    evidence = np.sum([place.evidence for place in places], axis=0)
    shares = np.sum([place.shares * place.evidence for place in places], axis=0)
    return Delays(shares / (evidence + TINY), evidence)


def _for_each_step(by_weekday: Floats, steps: int) -> Floats:
    return by_weekday[np.arange(1 - steps, 1) % len(by_weekday)]


def _weighted_shares(added: Floats, sizes: Floats, step: Step, others: Delays) -> Delays:
    evidence, borrowed = sizes.sum(axis=0), others.shares * others.evidence
    share = (added.sum(axis=0) + borrowed.sum(axis=0) / len(borrowed)) / (
        evidence + others.evidence
    )
    shares = share[None]
    if step == "day":
        added, sizes = _by_weekday(added) + borrowed / WEEK, _by_weekday(sizes)
        shares = _weekday_shares(added, sizes + others.evidence / WEEK, share)
    return Delays(np.minimum(np.maximum(shares, -1), 1), evidence)


def _weekday_shares(added: Floats, sizes: Floats, share: Floats) -> Floats:
    """Most of a weekday's effect is that of the report's day, which all delays have in common."""
    report_day = (np.arange(WEEK)[:, None] + np.arange(1, len(share) + 1)) % WEEK
    rises = share > 0
    found, due = (
        np.bincount(report_day.ravel(), (cells * rises).ravel(), WEEK)
        for cells in (added, sizes * share)
    )
    one_case = 1 / AMPLE_CASES
    effect = (np.maximum(found, 0) + one_case) / (due + one_case)
    usual = np.minimum(share * np.where(rises, effect[report_day], 1), 1)
    prior_weight = _WEEKDAY_RELEASES * (1 + one_case / (np.abs(share) + TINY))
    shares: Floats = (added + prior_weight * usual) / (sizes + prior_weight)
    return shares


def _by_weekday(cells: Floats) -> Floats:
    """Return the sums for each weekday and delay."""
    return np.array([cells[(len(cells) - 1 + day) % WEEK :: WEEK].sum(0) for day in range(WEEK)])
