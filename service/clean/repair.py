"""Repair one measure, and record every change. All routes share this."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Flags, Floats
from ..core.calendar import Step, steps_in
from ..core.series import Track
from ..core.smoothing import WEEK, median, weekday_factors
from . import faults
from .findings import Findings, Kind
from .measures import RawMeasure
from .redistribute import filled, redistributed
from .schedule import Schedule, schedule_of
from .silences import NEVER_ZERO

_RATE_HEIGHT = 12  # Rates are scaled until their top is about 2¹², where counting noise is slight.
_LARGEST_POWER = 200  # This power of two keeps the scale of a vanishing rate finite.
_LEAST_FACTOR = 0.05  # Dividing by less would turn a stray case into an epidemic.
_SILENT_FACTOR = 0.3  # A weekday with a lower factor is one on which nothing is reported.
_LEVEL_FACTORS = (0.8, 1.25)  # A level cannot swing by weekday as counts do, so more is noise.
_LONG_WEEKEND_DAYS = 3
_GLITCH_REMAINDER = 1 / 3  # A jump was undone if less than this share of it is left.
# A level that changes more times than this is not the same people recounted.
_LARGEST_REDEFINITION = 5
_LARGEST_REDEFINED_RISE = 2  # A level that doubles and stays there is reported as a rise.
_CONFIRMING_DAYS = 2  # A jump must last this long before the days before it are rescaled.
_UNLIKE_NEIGHBOURS = 2  # A count this many times its neighbours holds more than its own step.
_PART_CAUGHT_UP = 1.4  # After a gap, this ratio is halfway, in logs, to holding one more step.
# These are multiples of the usual weekly change. In the training sets, a last report that changed
# by less predicted the next weeks better than the report before it did.
_ABRUPT_FALL, _ABRUPT_RISE = 5, 10


@dataclass(frozen=True)
class Repair:
    """How to treat the measures of one series, and where to note what is found."""

    step: Step
    findings: Findings
    is_on: bool
    trust_zeros: bool
    settled: int
    """Steps before this one are reports. The others are a nowcast's medians."""

    @property
    def finds_faults(self) -> bool:
        """A month's count can rise tenfold or fall to zero, so none of them looks like a fault."""
        return self.is_on and self.step != "month"

    def checks_tail(self, measure: RawMeasure) -> bool:
        is_reported = self.settled == len(measure.values) and not measure.withheld[-1]
        return (
            self.finds_faults and is_reported and not (self.trust_zeros and measure.values[-1] == 0)
        )


def repair_counts(measure: RawMeasure, repair: Repair) -> tuple[Track, Floats]:
    """Return the counts per step, and how much redistribution has moved into each step."""
    step, findings = repair.step, repair.findings
    reported, sent = measure.reported(), measure.bridged()
    scale, is_counts = _unit(measure, sent, repair)
    even = sent * scale
    schedule = _schedule(measure, scale, repair, is_counts=is_counts) if repair.is_on else None
    imputed = np.isnan(reported)
    is_negative = even < 0
    moved = np.zeros(len(even))
    if schedule:
        even = redistributed(measure.per_report() * scale, schedule, step)
        moved = np.nan_to_num(np.where(schedule.shared, even / scale - sent, 0))
        imputed |= schedule.shared | schedule.unknown
        imputed[0] |= even[0] != sent[0] * scale
    _note_gaps(measure, schedule, findings)
    if is_negative.any():
        findings.mark("correction" if repair.is_on else "negative", is_negative)
        even = _without_corrections(even) if repair.is_on else np.maximum(even, 0)

    factors = _factors(filled(even, step), step)
    weekday_adjusted = _weekday_adjusted(even, factors)
    if repair.finds_faults and (faulty := _faulty(weekday_adjusted, imputed, measure, repair)):
        even[faulty] = np.nan
        factors = _factors(filled(even, step), step)
        weekday_adjusted = _weekday_adjusted(even, factors)
    used, unknown = even, np.isnan(even)
    if unknown.any():
        weekday_adjusted = filled(weekday_adjusted, step)
        used = np.where(unknown, weekday_adjusted * _along(factors, len(even)), even)
        imputed |= unknown
    if schedule and step == "day" and schedule.regular[-2 * WEEK :].any():
        # A silent weekend stays as sent, so that the daily forecast keeps the pattern.
        is_kept = schedule.regular & (sent >= 0)
        as_sent = np.where(is_kept, sent * scale, used)
        pattern = _with_silent_days(weekday_factors(as_sent), is_kept & (sent == 0))
        if 0 < np.count_nonzero(pattern < _SILENT_FACTOR) <= _LONG_WEEKEND_DAYS:
            used, factors, imputed = as_sent, pattern, imputed & ~is_kept
            findings.withdraw(is_kept, "shared", "waiting", "caught_up")
            findings.mark("weekdays", is_kept & (sent == 0))
    return Track(
        reported, used / scale, weekday_adjusted / scale, imputed, factors, scale, is_counts
    ), moved


def _with_silent_days(pattern: Floats, is_silent: Flags) -> Floats:
    """Give nothing to a weekday that was silent in both of the last two weeks.

    The pattern of eight weeks still gives such a day a share, which belongs to the next report.
    """
    if len(is_silent) < 2 * WEEK:
        return pattern
    stays_silent = is_silent[-2 * WEEK :].reshape(2, WEEK).all(axis=0)
    reporting = np.flatnonzero(~stays_silent)
    if not len(reporting):
        return pattern
    next_report = reporting[np.searchsorted(reporting, np.arange(WEEK)) % len(reporting)]
    return np.bincount(next_report, pattern, WEEK).astype(np.float64)


def repair_levels(measure: RawMeasure, repair: Repair) -> Track:
    """Return the number of people who are ill or in hospital on each date."""
    step, findings, reported = repair.step, repair.findings, measure.reported()
    scale, is_counts = _unit(measure, measure.values, repair)
    levels = measure.values * scale
    _note_gaps(measure, None, findings)
    if (is_negative := levels < 0).any():
        findings.mark("correction" if repair.is_on else "negative", is_negative)
        levels[is_negative] = np.nan if repair.is_on else 0
    if repair.is_on and step == "day":
        levels[: repair.settled] = _without_jumps(levels[: repair.settled], findings)
    if repair.checks_tail(measure):
        bridged = filled(levels, step)
        levels[_incomplete_levels(bridged, repair)] = np.nan
        if faults.is_surge(bridged, step, is_level=True):
            is_clear = step == "day" and bridged[-1] > _LARGEST_REDEFINITION * bridged[-2]
            findings.indexes.pop("jump", None)
            findings.mark("spike" if is_clear else "sudden_rise", [len(levels) - 1])
            levels[-1] = np.nan if is_clear else levels[-1]
    imputed = np.isnan(levels) | np.isnan(reported)
    used = filled(levels, step)
    factors = np.minimum(np.maximum(_factors(used, step), _LEVEL_FACTORS[0]), _LEVEL_FACTORS[1])
    weekday_adjusted = _weekday_adjusted(used, factors)
    return Track(
        reported, used / scale, weekday_adjusted / scale, imputed, factors, scale, is_counts
    )


def _unit(measure: RawMeasure, sent: Floats, repair: Repair) -> tuple[float, bool]:
    is_fraction = (measure.values > np.floor(measure.values))[: repair.settled]
    if not is_fraction.any() or not (is_fraction & ~measure.unreported[: repair.settled]).any():
        return 1.0, True
    # The scale is a power of two, so that scaling there and back changes no digit.
    height = int(np.frexp(np.nanmax(np.abs(sent)))[1])
    return 2.0 ** min(_RATE_HEIGHT - height, _LARGEST_POWER), False


def _factors(values: Floats, step: Step) -> Floats:
    return weekday_factors(values) if step == "day" else np.ones(WEEK)


def _along(factors: Floats, length: int) -> Floats:
    return np.maximum(factors, _LEAST_FACTOR)[np.arange(-length, 0) % WEEK]


def _weekday_adjusted(values: Floats, factors: Floats) -> Floats:
    return values if set(factors.tolist()) == {1} else values / _along(factors, len(values))


def _schedule(
    measure: RawMeasure, scale: float, repair: Repair, *, is_counts: bool
) -> Schedule | None:
    counts = measure.per_report() * scale
    stated = measure.withheld.copy()
    stated[repair.settled :] = True
    if measure.is_total and np.isnan(counts[0]):  # It is history, but also a report.
        counts[0] = measure.values[0] * scale
    return schedule_of(
        counts,
        stated,
        repair.step,
        is_total=measure.is_total,
        is_counts=is_counts,
        trust_zeros=repair.trust_zeros,
    )


def _note_gaps(measure: RawMeasure, schedule: Schedule | None, findings: Findings) -> None:
    findings.mark("withheld", measure.withheld)
    if schedule is None or measure.is_total:
        findings.mark("missing", measure.unreported)
    if schedule is None:
        return
    settled = len(schedule.unknown) - schedule.silences.pending
    if not measure.is_total:
        findings.mark("missing", measure.unreported & schedule.unknown)
    findings.mark("false_zero", (schedule.unknown & (measure.bridged() >= 0))[:settled])
    waiting: Kind = "waiting" if schedule.silences.is_expected else "incomplete"
    findings.mark(waiting, range(settled, len(schedule.unknown)))
    for first, last in zip(schedule.first.tolist(), schedule.last.tolist(), strict=True):
        is_planned = measure.unreported[last - 1] or schedule.silences.habitual[last - 1]
        findings.mark("shared" if is_planned else "caught_up", range(first, last + 1))


def _without_corrections(counts: Floats) -> Floats:
    """A negative count corrects earlier days, and says nothing about its own."""
    result = np.where(counts < 0, np.nan, counts)
    for index in np.flatnonzero(counts < 0).tolist():
        # One mistyped total shows as a fall with an equal and opposite rise beside it.
        usual = median(np.nan_to_num(np.abs(counts[max(index - 3, 0) : index + 4])))
        for beside in (max(index - 1, 0), min(index + 1, len(counts) - 1)):
            both = counts[beside] + counts[index]
            if counts[beside] > _UNLIKE_NEIGHBOURS * usual and 0 <= both < -counts[index]:
                result[[index, beside]] = both / 2
    return result


def _faulty(
    weekday_adjusted: Floats, imputed: Flags, measure: RawMeasure, repair: Repair
) -> list[int]:
    """Find backlogs and an incomplete tail. What may as well be real only gets a warning."""
    step, last = repair.step, len(weekday_adjusted) - 1
    counts, faulty = filled(weekday_adjusted, step), []
    for index in faults.backlogs(counts, step):
        if imputed[index] or index >= repair.settled:
            continue
        is_clear = index < last or step == "day" or faults.abruptness(counts, 1) > _ABRUPT_RISE
        if is_clear and faults.could_be_late(counts, index, step):
            faulty.append(index)
        elif index == last:
            repair.findings.mark("sudden_rise", [last])
    if measure.unreported[-2] and not imputed[-1] and last not in faulty:
        earlier = counts[: (~measure.unreported[:-1]).nonzero()[0].max(initial=0) + 1]
        if counts[-1] > _PART_CAUGHT_UP * earlier[-steps_in(2 * WEEK, step) :].mean() + NEVER_ZERO:
            repair.findings.mark("sudden_rise", [last])
    is_reported = repair.checks_tail(measure) and not imputed[-1]
    if is_reported and last not in faulty and faults.is_surge(counts, step, is_level=False):
        repair.findings.mark("sudden_rise", [last])
    if faulty:
        repair.findings.mark("backlog", [index for index in faulty if index < last])
        repair.findings.mark("spike", [index for index in faulty if index == last])
        counts = weekday_adjusted.copy()
        counts[faulty] = np.nan
        counts = filled(counts, step)
    if is_reported:
        faulty += _incomplete_tail(counts, repair)
    return faulty


def _incomplete_tail(counts: Floats, repair: Repair) -> range:
    if repair.step == "day" and faults.dwindling_steps(counts):
        return range(0)  # The whole of that longer tail is doubted instead.
    steps = faults.incomplete_steps(counts, repair.step)
    is_clear = repair.step == "day" or not steps or faults.abruptness(counts, steps) > _ABRUPT_FALL
    tail = range(len(counts) - steps, len(counts))
    repair.findings.mark("incomplete" if is_clear else "sudden_fall", tail)
    return tail if is_clear else range(0)


def _incomplete_levels(levels: Floats, repair: Repair) -> range:
    """Only a level that vanishes, or falls ever faster, is replaced.

    In the training sets, one that dropped in a single step more often stayed down than came back.
    """
    steps = faults.incomplete_steps(levels, repair.step)
    if steps == 0 and levels[-1] == 0 and levels[-2] >= faults.LEAST_JUMPING_LEVEL:
        steps = 1
    is_deepening = steps > 1 and levels[-1] * levels[-3] < levels[-2] ** 2
    is_clear = steps and (levels[-1] == 0 or is_deepening)
    tail = range(len(levels) - steps, len(levels))
    repair.findings.mark("incomplete" if is_clear else "sudden_fall", tail)
    return tail if is_clear else range(0)


def _without_jumps(levels: Floats, findings: Findings) -> Floats:
    """Drop a glitch that is soon undone, and rescale the days before a lasting jump."""
    bridged = filled(levels)
    if not (jumps := faults.jumps(bridged)):
        return levels
    result, undone_until = levels.copy(), 0
    for index, usual in jumps:
        if index <= undone_until:
            continue
        before, jump = bridged[index - 1], bridged[index] - bridged[index - 1]
        following = bridged[index + 1 : index + 1 + _LONG_WEEKEND_DAYS]
        back = np.flatnonzero(np.abs(following - before - usual) < _GLITCH_REMAINDER * abs(jump))
        factor = (bridged[index] - usual) / before if before > 0 else 0
        if len(back):
            undone_until = index + 1 + int(back[0])
            result[index:undone_until] = np.nan
            findings.mark("outlier", range(index, undone_until))
        elif len(following) < _LONG_WEEKEND_DAYS and bridged[-1] < before / 2:
            break  # It is too soon to tell this from incomplete reports.
        elif len(following) < _CONFIRMING_DAYS:
            # It is too soon to tell a new definition from a surge, or from a mistyped report.
            findings.mark("jump" if jump > 0 else "sudden_fall", range(index, len(levels)))
        elif 1 / _LARGEST_REDEFINITION < factor < _LARGEST_REDEFINED_RISE:
            result[:index] *= factor
            findings.mark("redefined", [index])
    return result.clip(max=_LARGEST_REDEFINITION * bridged.max())
