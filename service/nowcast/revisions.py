"""Draw equally likely changes to the figures that are still open.

Every past release is nowcast as today's is. Each error of those nowcasts is divided by the size
that was expected of it, and today's draws follow the spread of the results. So a figure that is
seldom revised most often stays as it is, and one that has had large revisions may have another.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from ..core.arrays import Floats
from ..core.calendar import Step, steps_in
from .delays import AMPLE_CASES, TINY, Delays, ages, fit_delays, pooled, recency
from .expected import expected_finals, newest
from .triangle import Triangle, bridged

DRAWS = 256
LEAST_OPEN_STEPS: dict[Step, int] = {"day": 7, "week": 3, "month": 2}
_MIDDLE = DRAWS // 2
_LEVELS = (np.arange(DRAWS) + 0.5) / DRAWS
_LEVELS[_MIDDLE - 1 : _MIDDLE + 1] = 0.5  # The draws' median is then one of them.
NORMAL_DRAWS = np.random.default_rng(0).permutation(
    [NormalDist().inv_cdf(level) for level in _LEVELS]
)
"""A standard normal number for each draw, the same in all places."""
_SHAPE_LEVELS = (np.arange(32) + 0.5) / 32
# Errors to assume before any are seen: bell-shaped, with a middle half like a standard normal's.
_USUAL_SHAPE = 0.6 * np.log(_SHAPE_LEVELS / (1 - _SHAPE_LEVELS))[:, None]
_USUAL_RELEASES = 4.0  # That shape weighs as much as this many releases.
_GROUP_ERRORS = 10.0  # The shape of all places' errors replaces it, and weighs this much.
_ERROR_MEMORY = 18  # A shape needs more releases than a mean delay does.
_OFFSET_CASES = 2.0  # Errors are of log(figure + this), so that 0 and 1 are not far apart.
_ALIKE_SIZES = 2.0  # On that scale, a step this far from today's size has half the weight.
_LEAST_SPREAD = 0.002  # This share of a nearly final figure gives its errors a unit.
_LEAST_VARIANCE = 0.005  # This variance for each case serves the same end.
_MOST_SPREADS = 6.0  # A draw may lie this many spreads above its centre.
_MOST_TIMES_RECENT = 2.0  # Or it may reach this many times the last month's highest value.
_USUAL_FALLS = 0.2  # Where figures can fall, this share is assumed to, with one release's weight.
# A step is open unless four draws in five change it by less than this share.
_SETTLED_CHANGE = 0.01
_INFORMATIVE_CASES = 3.0  # This many late cases would not all have stayed away by chance.
_USUAL_CORRELATION = (
    0.4  # Neighbouring steps' errors have this correlation, until they show their own.
)
_SHARED_BY_PLACES = 0.3  # Of what a place's steps have in common, all places share this much.
# A usual rate counts as this many cases, so that counting noise is slight.
_CASES_IN_A_RATE = 1000.0


@dataclass(frozen=True)
class _Fit:
    """The steps that are not final, newest first, and the past errors at their delays."""

    reported: Floats
    centre: Floats
    spread: Floats
    chance_of_fall: Floats
    most: Floats
    errors: Floats
    """[step, delay], in spreads."""
    weights: Floats


def revisions(places: Sequence[Triangle], step: Step, widening: float) -> list[Floats]:
    """Return what is yet to be added to each place's figures, as [draw, open step].

    The places end on the same step, and borrow from each other. Draw k of all is one outcome.
    Past errors are a little too small, since the delays were fitted to them, so they are widened.
    """
    triangles = [place.figures for place in places]
    width = max(triangle.shape[1] for triangle in triangles)
    changes = [np.zeros((DRAWS, 0))] * len(triangles)
    if width == 1:
        return changes
    units = [_unit(triangle) for triangle in triangles]
    cases = [
        _padded(each, width) / (unit or 1) for each, unit in zip(triangles, units, strict=True)
    ]
    filled = [bridged(np.maximum(figures, 0)) for figures in cases]
    delays = [fit_delays(figures, step) for figures in filled]
    group = pooled(delays) if len(delays) > 1 else None
    fits = {
        place: _fit(cases[place], figures, fit_delays(figures, step, group) if group else own, step)
        for place, (figures, own) in enumerate(zip(filled, delays, strict=True))
        if triangles[place].shape[1] > 1 or (group and not _shows_no_delays(own, group))
    }
    shape, weight = _USUAL_SHAPE.repeat(width - 1, axis=1), _USUAL_RELEASES
    if group:
        shape, weight = (
            _quantiles(list(fits.values()), shape, weight, _SHAPE_LEVELS),
            _GROUP_ERRORS,
        )
    for place, fit in fits.items():
        errors = _quantiles([fit], shape, weight, _LEVELS)
        errors = errors[_MIDDLE] + widening * (errors - errors[_MIDDLE])
        drawn = _draws(
            _with_unseen(fit, places[place].unseen_share),
            errors,
            step,
            place,
            is_counts=units[place] is None,
        )
        changes[place] = drawn * (units[place] or 1)
    return changes


def _unit(figures: Floats) -> float | None:
    """Return what to count as one case, for figures that are not whole numbers."""
    if not (np.abs(figures - np.rint(figures)) > TINY).any():
        return None
    return float(np.nanmean(np.abs(figures))) / _CASES_IN_A_RATE


def _padded(figures: Floats, width: int) -> Floats:
    if figures.shape[1] == width:
        return figures
    wide = figures[:, np.minimum(np.arange(width), figures.shape[1] - 1)]
    return np.where(ages(*wide.shape) < 0, np.nan, wide)


def _shows_no_delays(own: Delays, group: Delays) -> bool:
    """Tell whether a place that was never revised has had too many cases for chance."""
    late_cases = AMPLE_CASES * own.evidence @ np.abs(group.shares).mean(axis=0)
    return bool(late_cases >= _INFORMATIVE_CASES)


def _fit(figures: Floats, filled: Floats, delays: Delays, step: Step) -> _Fit:
    steps, width = figures.shape
    expected = expected_finals(filled, delays.completeness(steps), step)
    added = filled[:, 1:] - filled[:, :-1]
    can_fall = (added < 0).any()
    final = expected.final if can_fall else np.maximum(expected.final, filled)
    size = final + _OFFSET_CASES
    variance = (expected.variance + _LEAST_VARIANCE * (final + 0.5)) / size**2 + _LEAST_SPREAD**2
    # A revision that is smaller than its own spread is measured from the figure as it stands,
    # so that "no change" in the past is no change today.
    own, aim = np.log(filled + _OFFSET_CASES), np.log(size)
    discounted = (aim - own) * variance / (variance + (aim - own) ** 2)
    centre, spread = aim - discounted, np.sqrt(variance + discounted**2)

    outcome, shown = newest(aim)[:, None], _share_shown(added, filled)
    errors = (outcome - centre[:, :-1]) / (spread[:, :-1] * np.sqrt(shown + TINY))
    is_known = ~np.isnan(errors + figures[:, :-1])
    finals = np.nan_to_num(newest(final))
    today = np.log(finals[-max(steps_in(7, step), 2) :].mean() + _OFFSET_CASES)
    alike = 1 / (1 + ((outcome - today) / _ALIKE_SIZES) ** 2)
    weights = recency(ages(*errors.shape), _ERROR_MEMORY) * shown**2 * alike

    weights = np.where(is_known, weights, 0)
    falls = (weights * (finals[:, None] < filled[:, :-1] - 0.5)).sum(axis=0)

    delay = np.arange(min(width - 1, steps))
    cells = steps - 1 - delay, delay
    highest = np.maximum(final[cells], finals[-max(steps_in(30, step), 2) :].max())
    usual_fall = np.where(final[cells] < filled[cells] - 0.5, 1, _USUAL_FALLS * can_fall)
    return _Fit(
        reported=figures[cells],
        centre=centre[cells],
        spread=spread[cells],
        chance_of_fall=(falls[delay] + usual_fall) / (weights.sum(axis=0)[delay] + 1),
        most=np.maximum(
            _MOST_TIMES_RECENT * highest, final[cells] + _MOST_SPREADS * (spread * size)[cells]
        ),
        errors=np.where(is_known, errors, 0),
        weights=weights,
    )


def _with_unseen(fit: _Fit, share: float) -> _Fit:
    """Add a guess for delays too long to have shown. It is as uncertain as it is large."""
    if not share:
        return fit
    return replace(fit, centre=fit.centre + share, spread=np.hypot(fit.spread, share))


def _share_shown(added: Floats, figures: Floats) -> Floats:
    """Return how much of the change after each [step, delay] has come by today."""
    moved = np.nansum(np.abs(added), axis=0) / (np.nansum(figures[:, 1:], axis=0) + 1) + TINY
    to_come = np.append(moved[::-1].cumsum()[::-1], 0)
    delay_today = np.minimum(np.arange(len(added))[::-1], len(moved))
    shown: Floats = np.maximum(1 - to_come[delay_today, None] / to_come[:-1], 0)
    return shown


def _quantiles(fits: Sequence[_Fit], shape: Floats, weight: float, levels: Floats) -> Floats:
    """Return the quantiles, as [level, delay], of these places' errors mixed with `shape`."""
    errors = np.concatenate([fit.errors for fit in fits] + [shape]).T
    weights = [fit.weights for fit in fits] + [np.full(shape.shape, weight / len(shape))]
    delays = np.arange(len(errors))[:, None]
    order = errors.argsort(axis=1, kind="stable")
    errors, shares = errors[delays, order], np.concatenate(weights).T[delays, order]
    sums = shares.cumsum(axis=1)
    ranks = np.where(shares > 0, (sums - shares / 2) / sums[:, -1:], np.nan)
    # One interpolation serves all delays, as each has its own stretch of the number line.
    asked = np.clip(levels, np.fmin.reduce(ranks, 1)[:, None], np.fmax.reduce(ranks, 1)[:, None])
    found: Floats = np.interp(asked + delays, (ranks + delays)[shares > 0], errors[shares > 0])
    return found.T


def _draws(fit: _Fit, errors: Floats, step: Step, place: int, *, is_counts: bool) -> Floats:
    middle, delays = errors[_MIDDLE], len(fit.reported)
    errors = errors[:, :delays]
    logs = np.minimum(fit.centre + fit.spread * errors, np.log(fit.most + _OFFSET_CASES))
    # Errors of either sign are shared between sizes, but figures fall only as often as they did.
    least = np.maximum(fit.reported, 0) * (_LEVELS[:, None] > fit.chance_of_fall)
    finals = np.maximum(np.exp(logs) - _OFFSET_CASES, least)
    changes = (finals - fit.reported).round(0 if is_counts else 3)
    # A negative figure that nothing is expected to replace is a correction, which repair handles.
    is_kept = np.isnan(changes[0]) | ((fit.reported < 0) & (finals[_MIDDLE] < 1))
    changes[:, is_kept] = 0
    likely = np.maximum(-changes[DRAWS // 10], changes[-1 - DRAWS // 10])
    is_open = likely > _SETTLED_CHANGE * np.abs(fit.reported)
    opened = max(int(np.flatnonzero(is_open).max(initial=-1)) + 1, LEAST_OPEN_STEPS[step])
    return _joined(changes[:, :opened], _correlation(fit, middle), place)[:, ::-1]


def _correlation(fit: _Fit, middle: Floats) -> float:
    """Return the correlation of the errors of neighbouring steps in one release."""
    sides = np.tanh(fit.errors - middle) * np.sqrt(fit.weights)
    newer, older = sides[1:, :-1], sides[:-1, 1:]
    together = (newer * older).sum() + _USUAL_CORRELATION
    return max(float(together / np.sqrt(((newer**2).sum() + 1) * ((older**2).sum() + 1))), 0)


def _joined(ordered: Floats, correlation: float, place: int) -> Floats:
    """Shuffle each step's ordered values, so that steps and places tend to be high together."""
    noise = np.random.default_rng(place + 1).standard_normal((ordered.shape[1] + 1, DRAWS))
    common = np.sqrt(_SHARED_BY_PLACES) * NORMAL_DRAWS + np.sqrt(1 - _SHARED_BY_PLACES) * noise[0]
    order = (np.sqrt(correlation) * common + np.sqrt(1 - correlation) * noise[1:]).argsort(axis=1)
    joined = np.empty_like(ordered)
    joined[order.T, np.arange(ordered.shape[1])] = ordered
    return joined
