"""Decide which steps each count belongs to, since it covers the time since the last report.

After steps without a report, the next count either includes them or is its own step's alone. Its
size tells which, and a publisher is taken to keep to one habit until the sizes say otherwise.
"""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Flags, Floats, Integers, sums_between
from ..core.calendar import STEP_DAYS, Step
from ..core.smoothing import WEEK
from .silences import Silences, edges, silences_of, within

# Costs are minus log-probabilities, so 3 is odds of 20 to 1 against.
# In the training sets, a lone gap is nearly always a lost report. The cost is lower for a longer
# gap, since a catch-up that goes unseen is then that many times too high, and for two in a row.
_START_COST = 2.0
_START_COST_IN_RHYTHM = -0.5  # Gap after gap is a schedule, unless the sizes deny it.
_STOP_COST = 1.0  # A catch-up often happens only once.
_SWITCH_COST_IN_RHYTHM = 6.0  # Within a schedule, a jump is usually the epidemic's own.
_LONE_GAP_COST = 0.3  # This keeps one catch-up from deciding all the gaps after it.
_UNEVEN_GAP_COST = -0.7  # A count that comes at uneven intervals is seldom for its own day alone.
_STEEP_DROP = 0.1  # A count below this share of the day before may be a silence.
_RHYTHM_GAPS = 3  # This many gaps in a row are a schedule.
_RHYTHM_SHARE = 0.55  # With more than this share of the days blank, reports are not meant daily.
_TAIL_DEGREES = 4  # Errors follow Student's t, so that no one outlier decides everything.
# The steps that give the level and the trend beside a gap: whole weeks, so that weekdays cancel.
_LEVEL_STEPS: dict[Step, int] = {"day": WEEK, "week": 2, "month": 1}
_TREND_STEPS: dict[Step, int] = {"day": 2 * WEEK, "week": 4, "month": 2}
_NOISE_STEPS = 14  # The noise is measured over this many steps on each side of a gap.
_USUAL_VARIANCE = 0.05  # This prior variance of a step's change in logs counts as one observation.
_DAILY_DRIFT = 0.005  # A day adds this variance to the log level, which is about 20% in a week.
# No count covers more than two months, or a quarter for monthly data.
_LONGEST_SPAN: dict[Step, int] = {"day": 62, "week": 14, "month": 3}


@dataclass(frozen=True)
class Schedule:
    """The count at `last[i]` covers the steps from `first[i]`."""

    first: Integers
    last: Integers
    unknown: Flags
    """Steps that no count covers, and whose zero, if they have one, is not believed."""
    regular: Flags
    """Steps that are silent at a fixed interval, and the reports that end those silences."""
    silences: Silences

    @property
    def shared(self) -> Flags:
        return within(self.first, self.last + 1, len(self.unknown))


def schedule_of(
    counts: Floats, stated: Flags, step: Step, *, is_total: bool, is_counts: bool, trust_zeros: bool
) -> Schedule | None:
    """Return None if each count covers only its own step.

    `counts` has each report's count, and NaN between them. `stated` marks the estimates from a
    range or a nowcast, whose zeros are no silence.
    """
    # Most series have no gap, no zero and no steep drop, and need no more work.
    if counts.min() > 0 and (step != "day" or (counts[1:] > _STEEP_DROP * counts[:-1]).all()):
        return None
    length, gaps = len(counts), np.isnan(counts)
    silences = silences_of(counts, stated, step, is_total=is_total, trust_zeros=trust_zeros)
    if silences is None:
        if not gaps.any():
            return None
        none = np.zeros(length, dtype=bool)
        silences = Silences(none, none, none, none, pending=0, is_expected=False)
    first, stop = edges(gaps | silences.possible)
    is_inner = (first > 0) & (stop < length - silences.pending)
    first, stop = first[is_inner], stop[is_inner]
    # A total loses no case, and a day that is silent by habit is part of the next report.
    sure = silences.habitual | ((gaps | silences.certain) & is_total)
    covers = sums_between(sure, first, stop) > 0
    if not covers.all():
        covers = _covers(counts, first, stop, covers, step, is_counts=is_counts)
    covered = _with_corrections(within(first[covers], stop[covers], length), counts)
    unknown = (gaps | silences.certain) & ~covered
    unknown[length - silences.pending :] = True
    regular = silences.regular.copy()
    regular[1:] |= silences.regular[:-1]
    return Schedule(*edges(covered), unknown, regular, silences)


def _with_corrections(covered: Flags, counts: Floats) -> Flags:
    """On a schedule, a negative report withdraws part of the one before, so they count as one."""
    first, last = edges(covered)
    follows = first[1:] == last[:-1] + 1
    is_undone = follows & (counts[last[1:]] < 0) & (counts[last[1:]] + counts[last[:-1]] >= 0)
    covered[last[:-1][is_undone]] = True
    return covered


def _covers(
    counts: Floats, first: Integers, stop: Integers, sure: Flags, step: Step, *, is_counts: bool
) -> Flags:
    """Decide for each gap whether the next count covers it, by the Viterbi algorithm."""
    follows = np.append(False, first[1:] == stop[:-1] + 1)
    alone, paired = _misfits(counts, first, stop, follows, step)
    chain = np.cumsum(~follows)
    in_a_row = np.bincount(chain)[chain]
    in_rhythm = in_a_row >= _RHYTHM_GAPS
    if step == "day":
        start, until = (
            np.maximum(first - _NOISE_STEPS, 0),
            np.minimum(stop + _NOISE_STEPS, len(counts)),
        )
        blank = sums_between(within(first, stop, len(counts)), start, until)
        in_rhythm |= blank > _RHYTHM_SHARE * (until - start)
    in_rhythm &= is_counts  # A rate, such as a share of visits, is seldom added up over a gap.
    is_uneven = (stop - first != np.roll(stop - first, 1)) & (step == "day")
    alone[in_rhythm & is_uneven, 1] += _UNEVEN_GAP_COST
    alone[sure, 0] = np.inf
    alone[~sure & (stop - first >= _LONGEST_SPAN[step]), 1] = np.inf
    alone[~in_rhythm, 1] += _LONE_GAP_COST
    starting = np.where(
        in_rhythm, _START_COST_IN_RHYTHM, _START_COST - np.log((stop - first) * in_a_row**2)
    )
    is_kept = in_rhythm & (
        follows | (np.roll(in_rhythm, 1) & (first - np.roll(stop, 1) <= _RHYTHM_GAPS))
    )
    is_kept[0] = False
    paired[:, 0, 1] += np.where(is_kept, _SWITCH_COST_IN_RHYTHM, starting)
    paired[:, 1, 0] += np.where(is_kept, _SWITCH_COST_IN_RHYTHM, _STOP_COST)

    own, covering, came_from = 0.0, np.inf, []
    for (stay, begin), (end, keep) in (paired + alone[:, None, :]).tolist():
        came_from.append((covering + end < own + stay, covering + keep < own + begin))
        own, covering = min(own + stay, covering + end), min(own + begin, covering + keep)
    path = [covering < own]
    for choices in came_from[:0:-1]:
        path.append(choices[path[-1]])
    return np.array(path[::-1])


def _misfits(
    counts: Floats, first: Integers, stop: Integers, follows: Flags, step: Step
) -> tuple[Floats, Floats]:
    """Return how badly each count fits as its own step's (0) and as the whole gap's (1).

    The first array, [gap, habit], compares it with the ordinary reports on either side. The second,
    [gap, the habit before, habit], compares it with the report before, where that ends a gap too.
    """
    length, span, reach = len(counts), stop - first + 1, _LEVEL_STEPS[step]
    cases = np.fmax(counts, 0)
    is_plain = ~within(first, stop + 1, length) & (counts >= 0)
    is_plain[0] &= first[0] != 1  # The first report of a schedule covers an unknown time.
    is_pair = np.append(False, is_plain[1:] & is_plain[:-1])
    changes = np.diff(np.log1p(cases), prepend=0)

    def mean(
        values: Floats, used: Flags, start: Integers, until: Integers
    ) -> tuple[Floats, Floats]:
        found = sums_between(used, start, until)
        return sums_between(values * used, start, until) / np.maximum(found, 1), found

    # A month is placed on four weeks or five, whatever its length.
    covered = np.where((step == "week") & np.isin(span, (4, 5)), STEP_DAYS["month"] / WEEK, span)
    report = np.log((cases[stop, None] + 0.5) / np.column_stack([np.ones(len(span)), covered]))
    is_informative = counts[stop] >= 0
    is_paired = follows & is_informative & np.roll(is_informative, 1)
    from_last = report[:, None, :] - np.roll(report, 1, axis=0)[:, :, None]
    squares, is_measured = changes**2, is_pair.copy()
    squares[stop] = np.minimum(from_last[:, 0, 0] ** 2, from_last[:, 1, 1] ** 2)
    is_measured[stop] = is_paired
    square, pairs = mean(squares, is_measured, first - _NOISE_STEPS, stop + _NOISE_STEPS)
    noise = (square * pairs + _USUAL_VARIANCE) / (pairs + 1)
    trend, pairs = mean(changes, is_pair, first - _TREND_STEPS[step], first)
    trend *= pairs / (_TREND_STEPS[step] + 1)
    counting = 2 / (cases[stop] / span + 1)  # This part of the noise does not add up over time.
    drift = _DAILY_DRIFT if step == "day" else np.maximum(noise - counting, 0) / 2
    variance = (np.maximum(noise, counting / span) + drift * (span - 1))[:, None]

    before, known = mean(cases, is_plain, first - reach, first)
    ahead = np.column_stack([span, (span + 1) / 2]) + (reach - 1) / 2
    expected = np.log(before + 0.5)[:, None] + trend[:, None] * np.minimum(
        ahead, _TREND_STEPS[step]
    )
    alone = _cost(report - expected, variance + 1 / (before * reach + 1)[:, None])
    alone[(known == 0) | follows] = 0
    after, known = mean(cases, is_plain, stop + 1, stop + 1 + reach)
    later = _cost(
        report - np.log(after + 0.5)[:, None], variance + 1 / (after * reach + 1)[:, None]
    )
    alone += later * ((known > 0) & ~np.roll(follows, -1))[:, None]
    paired = _cost(from_last, variance[:, None])
    return alone * is_informative[:, None], paired * is_paired[:, None, None]


def _cost(log_error: Floats, variance: Floats) -> Floats:
    cost: Floats = (_TAIL_DEGREES + 1) / 2 * np.log1p(log_error**2 / variance / _TAIL_DEGREES)
    return cost
