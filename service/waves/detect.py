"""Cut a smoothed curve into waves, and find the fastest rise of one."""

import math
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Flags, Floats, Floats32, Integers
from ..core.calendar import Step
from ..core.parameters import Verdict
from ..core.smoothing import window_sums

FALL = 0.8  # A wave has had its peak once the curve is a fifth below its top.
SOON: dict[Step, int] = {"day": 56, "week": 8, "month": 3}
"""For this many steps a peak is news, and a higher top within them belongs to the same wave."""
_NOISE_MARGIN = 4.0  # In a few months, pure noise seldom spans more standard deviations.
_ANY_WAVE_MARGIN = 5.5  # A whole series of pure noise seldom spans more.
_RECENT_MARGIN = 2.5  # It spans fewer in a few weeks.


@dataclass(frozen=True)
class Noise:
    """A smoothed value x has the variance `counting` x + (`relative` x)²."""

    counting: float
    relative: float
    least_change: float = 0.0

    def sd(self, value: float) -> float:
        return math.sqrt(self.counting * value + (self.relative * value) ** 2)

    def tells_apart(self, low: float, high: float, margin: float = _NOISE_MARGIN) -> bool:
        gap = high - low
        return gap > self.least_change and gap > margin * self.sd((low + high) / 2)


@dataclass(frozen=True)
class Wave:
    """The fields are indexes into the curve. A wave lasts until the start of the next."""

    start: int
    top: int
    fallen: bool


@dataclass(frozen=True)
class Candidate:
    index: int
    slope: float
    """The rise per step."""
    verdict: Verdict


def find_waves(
    smooth: Floats, noise: Noise, rise: float, margin: float = _NOISE_MARGIN
) -> list[Wave]:
    """Return the waves, oldest first. A wave begins once the curve is `rise` times its trough.

    A series that opens with a fall has a first wave whose top is its start.
    """
    turns = _turning_points(smooth)
    waves: list[Wave] = []
    rising: bool | None = None
    trough = top = 0
    low = high = float(smooth[0])
    for index, value in zip(turns.tolist(), smooth[turns].tolist(), strict=True):
        if rising is not True and value <= low:
            trough, low = index, value
        if rising is not False and value > high:
            top, high = index, value
        if rising is not True and value > rise * low and noise.tells_apart(low, value, margin):
            rising, top, high = True, index, value
        elif rising is not False and value < FALL * high and noise.tells_apart(value, high, margin):
            waves.append(Wave(trough if rising else 0, top, fallen=True))
            rising, trough, low = False, index, value
    return [*waves, Wave(trough, top, fallen=False)] if rising else waves


def is_more_than_noise(smooth: Floats, noise: Noise) -> bool:
    """Tell whether a curve has any wave. More is asked of that than of each wave in it."""
    return noise.tells_apart(float(smooth.min()), float(smooth.max()), _ANY_WAVE_MARGIN)


def with_recent_wave(
    waves: list[Wave], smooth: Floats, noise: Noise, rise: float, step: Step
) -> list[Wave]:
    """Once the last peak is old, let a smaller rise count as a wave.

    Otherwise "the peak has passed" would be said of the old wave while a new one begins.
    """
    if not waves or not waves[-1].fallen or waves[-1].top >= len(smooth) - 1 - SOON[step]:
        return waves
    first = max(len(smooth) - 2 * SOON[step], waves[-1].top)
    found = find_waves(smooth[first:], noise, rise, _RECENT_MARGIN)
    if not found or found[-1].top == found[-1].start:
        return waves
    return [*waves, Wave(first + found[-1].start, first + found[-1].top, found[-1].fallen)]


def next_peaks(curves: Floats32, noise: Noise, not_before: int = 0) -> tuple[Integers, Flags]:
    """Return where each curve of [step, curve] is highest until it has fallen, and if it falls.

    This is the one definition of a peak, for sample paths and for hindsight alike. Less is asked of
    the fall than in `find_waves`, or a small wave would pass for the foot of the next large one.
    A fall before the step `not_before` is a dip on the way.
    """
    first = min(max(not_before, 0), len(curves) - 1)
    later = curves[first:]
    highest = np.maximum(_running_highest(later), curves[: first + 1].max(axis=0))
    drop, middle = highest - later, (highest + later) / 2
    variance = (noise.counting + noise.relative**2 * middle) * middle
    fallen = (drop > (1 - FALL) * highest) & (drop > noise.least_change)
    fallen &= drop * drop > (_NOISE_MARGIN / 2) ** 2 * variance
    each, ends = np.arange(curves.shape[1]), fallen.argmax(axis=0)
    falls = fallen[ends, each]
    return (curves == highest[np.where(falls, ends, -1), each]).argmax(axis=0), falls


def _running_highest(curves: Floats32) -> Floats32:
    """Double the reach in each pass, which takes half the time of numpy's `accumulate`."""
    highest, reach = curves.copy(), 1
    while reach < len(highest):
        highest[reach:] = np.maximum(highest[reach:], highest[:-reach])
        reach *= 2
    return highest


def substantial_wave(smooth: Floats, waves: list[Wave]) -> Wave:
    """Return the latest wave that is more than a ripple on the tail of the one before.

    It must come near that one's height, or stand far above its own trough. More is asked of a
    wave that is still rising, since a fit can learn little from the start of one.
    """
    chosen = waves[0]
    for wave in waves[1:]:
        share, multiple = (0.5, 3) if wave.fallen else (1, 10)
        if smooth[wave.top] >= min(share * smooth[chosen.top], multiple * (smooth[wave.start] + 1)):
            chosen = wave
    return chosen


def inflexion_candidates(rises: Floats, reach: int, *, opens_series: bool) -> list[Candidate]:
    """Return the local peaks of a wave's rises, with the inflexion marked as `chosen`.

    Each rise is judged by the mean of those within `reach` steps, since one late report makes a
    peak that its neighbours do not share (the paper's first caution).
    """
    padded, is_inside = np.zeros((2, len(rises) + 2 * reach))
    padded[reach : reach + len(rises)], is_inside[reach : reach + len(rises)] = rises, 1
    slopes = window_sums(padded, 2 * reach + 1) / window_sums(is_inside, 2 * reach + 1)
    # The first reports of a series also hold what had piled up before it.
    skipped = reach if opens_series and len(rises) > 2 * reach else 0
    chosen = skipped + int(slopes[skipped:].argmax())
    found = {chosen: Candidate(chosen, float(slopes[chosen]), "chosen")}
    for index in _rivals(slopes, 0.6 * slopes[chosen]):
        if abs(index - chosen) > reach:
            verdict: Verdict = "series_start" if index < skipped else "slower"
            found[index] = Candidate(index, float(slopes[index]), verdict)
    spike = int(rises.argmax())
    if spike != chosen and rises[spike] > 1.2 * slopes[spike] > 0:
        found[spike] = Candidate(spike, float(rises[spike]), "late_report")
    return [found[index] for index in sorted(found)]


def _turning_points(smooth: Floats) -> Integers:
    direction, turns = np.sign(smooth[1:] - smooth[:-1]), np.ones(len(smooth), dtype=np.bool_)
    turns[0], turns[1:-1] = False, direction[1:] != direction[:-1]
    return turns.nonzero()[0]


def _rivals(slopes: Floats, least: float) -> list[int]:
    """Return the five highest local peaks above `least`."""
    walled = [-math.inf, *slopes.tolist(), -math.inf]
    high = (slopes > least).nonzero()[0].tolist()
    peaks = [index for index in high if walled[index] < walled[index + 1] >= walled[index + 2]]
    return sorted(peaks, key=lambda index: -walled[index + 1])[:5]
