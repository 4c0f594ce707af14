"""From the reports to one clean Series: choose the target, trim, repair, and say what was done."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np

from ..core.arrays import Flags, Floats
from ..core.calendar import STEP_DAYS, Calendar, Step, steps_in
from ..core.notices import Notice, counted, notice
from ..core.series import MEASURES, Reports, Series, Target, Track
from ..core.smoothing import WEEK
from ..core.withheld import bound_names, estimated
from ..errors import refusal
from . import faults
from .findings import Findings
from .measures import RawMeasure, choose_target, measures_of
from .provisional import provisional_tail
from .redistribute import filled
from .repair import Repair, repair_counts, repair_levels

LEAST_VALUES = {"day": 7, "week": 4, "month": 6}
_MID_EPIDEMIC_DAILY_CASES = 10  # more on the first days must have had cases before them
_MID_EPIDEMIC_SHARE = 0.05  # of the highest value: the same, for rates
_OPENING_DAYS = 3
_NOTABLE_CORRECTION = 0.02  # of the running total
_LARGEST_CORRECTION = (
    10  # times, for one; and in logs, for all together: earlier totals stay finite
)


@dataclass(frozen=True, kw_only=True)
class Handling:
    """The options that every route shares."""

    as_of: date | None = None
    target: Target | None = None
    repair: bool = True
    missing: Literal["unknown", "zero"] = "unknown"
    incomplete_steps: int = 0
    open_steps: int = 0
    """The last so many values are a nowcast's medians, which need no repair."""


def prepare(reports: Reports, handling: Handling) -> Series:
    notices = list(reports.notices)
    settled = len(reports) - handling.open_steps
    reports = _known_part(reports, handling, notices)
    reports, withheld = _with_estimates(reports, notices)
    measures = measures_of(reports, withheld, notices, repair=handling.repair)
    target = choose_target(measures, reports, handling.target, notices)
    first, stop = _span(measures[target], reports, handling)
    calendar = reports.calendar.from_index(first) if first else reports.calendar
    notices += _stale_notices(reports, stop, handling)

    findings = Findings()
    repair = Repair(
        calendar.step,
        findings,
        is_on=handling.repair,
        trust_zeros=handling.missing == "zero",
        settled=max(min(settled, stop) - first, 0),
    )
    tracks: dict[Target, Track] = {}
    totals, provisional_steps = None, 0
    # The target first, so that only its own findings put its last steps in doubt.
    for name in dict.fromkeys([target, *measures]):
        measure = measures[name].between(first, stop)
        if name != target and not measure.is_current(calendar.step):
            continue
        if name == "active":
            tracks[name] = repair_levels(measure, repair)
        else:
            tracks[name], moved = repair_counts(measure, repair)
            totals = _totals(measure, tracks[name], moved)
        if name == target:
            provisional_steps = _doubtful_steps(tracks[name], target, calendar, repair)

    notices += _repair_notices(findings, tracks[target], calendar)
    if "new_cases" in tracks and not measures["new_cases"].is_total:
        notices += _cumulative_notices(tracks["new_cases"], calendar)
    return Series(
        location=reports.location,
        calendar=calendar,
        target=target,
        tracks=tracks,
        totals=totals,
        starts_mid_epidemic=_starts_mid_epidemic(tracks, calendar.step),
        repaired=handling.repair,
        notices=notices,
        provisional_steps=provisional_steps,
        group=reports.group,
        signals={name: values[first:stop] for name, values in reports.signals.items()},
    )


def _known_part(reports: Reports, handling: Handling, notices: list[Notice]) -> Reports:
    """Cut first, so that nothing later can reach a forecast through smoothing or repair."""
    calendar = reports.calendar
    if handling.as_of:
        if handling.as_of < calendar.start:
            message = (
                f"{handling.as_of} is before the first date, {calendar.start}. Send a later one."
            )
            raise refusal("too_short", "as_of", message)
        reports = reports.between(0, calendar.index_of(handling.as_of) + 1)
    if handling.missing == "zero" and "new_cases" in reports.columns:
        gaps = np.isnan(reports.columns["new_cases"])
        if (most := reports.columns.get(bound_names("new_cases")[1])) is not None:
            gaps &= np.isnan(most)
        if gaps.any():
            zeroed = np.where(gaps, 0, reports.columns["new_cases"])
            reports = replace(reports, columns=reports.columns | {"new_cases": zeroed})
            message = f"No report for {counted(int(gaps.sum()), calendar.step)}; read as 0 cases."
            notices.append(notice("missing_dates", message, calendar.dates_at(gaps.nonzero()[0])))
    if handling.incomplete_steps:
        stop = max(len(reports) - handling.incomplete_steps, 0)
        left_out = calendar.dates_at(np.arange(stop, len(reports)))
        message = f"The last {counted(len(left_out), calendar.step)} were left out as incomplete."
        notices.append(notice("incomplete_tail", message, left_out))
        reports = reports.between(0, stop)
    return reports


def _with_estimates(reports: Reports, notices: list[Notice]) -> tuple[Reports, dict[str, Flags]]:
    """An estimate for each withheld value that has a range, and where those are."""
    if all(name in MEASURES for name in reports.columns):
        return reports, {}
    columns, findings = dict(reports.columns), Findings()
    withheld: dict[str, Flags] = {}
    for name in MEASURES:
        if bound_names(name)[0] in columns:
            least, most = map(columns.pop, bound_names(name))
            columns[name] = estimated(columns[name], least, most)
            withheld[name] = ~np.isnan(most) & ~np.isnan(columns[name])
            findings.mark("withheld_unknown", ~np.isnan(most) & ~withheld[name])
    notices += findings.notices(reports.calendar)
    return replace(reports, columns=columns), withheld


def _span(measure: RawMeasure, reports: Reports, handling: Handling) -> tuple[int, int]:
    """From the first case to the last report."""
    known, step = (~measure.unreported).nonzero()[0], reports.calendar.step
    needed = LEAST_VALUES[step]
    if len(known) < needed:
        until = f" up to {handling.as_of}" if handling.as_of else ""
        raise refusal(
            "too_short",
            "series",
            f"Found {counted(len(known), 'reported ' + step)}{until}; at least {needed} are needed "
            "(7 daily or 4 weekly values, or 6 monthly ones). Send a longer series.",
        )
    cases = (measure.values > 0).nonzero()[0]
    first = cases[0] if len(cases) and handling.repair else known[0]
    return int(min(first, known[-needed])), int(known[-1]) + 1


def _stale_notices(reports: Reports, stop: int, handling: Handling) -> list[Notice]:
    calendar = reports.calendar
    expected = len(reports)
    if handling.as_of and not handling.incomplete_steps:
        expected = calendar.index_of(handling.as_of) + 1
    if expected <= stop:
        return []
    last = calendar.date_at(stop - 1)
    message = (
        f"The last report is dated {last}, {counted(expected - stop, calendar.step)} before the "
        "end of the period asked for. The results start from that report."
    )
    return [notice("missing_dates", message, [last])]


def _doubtful_steps(track: Track, target: Target, calendar: Calendar, repair: Repair) -> int:
    """Those in doubt as sent, and those that were replaced as incomplete."""
    if not repair.is_on:
        return 0
    length, findings = len(track.used), repair.findings
    # Occupancy does not depend on people seeking tests, and a few patients are no cluster.
    if target == "new_cases" and not findings.indexes.keys() & {
        "incomplete",
        "waiting",
        "sudden_fall",
    }:
        doubt = provisional_tail(track, calendar, is_open=repair.settled < length)
        if doubt and not (repair.trust_zeros and track.used[-1] == 0):
            findings.mark(doubt[0], range(length - doubt[1], length))
    kinds = ("incomplete", "holiday", "sudden_fall", "sudden_rise", "handful")
    return max((len(found) for kind, found in findings.indexes.items() if kind in kinds), default=0)


def _repair_notices(findings: Findings, track: Track, calendar: Calendar) -> list[Notice]:
    if calendar.step == "day" and track.has_weekday_pattern:
        findings.indexes.setdefault("weekdays", set())
    notices = findings.notices(calendar)
    if not track.is_counts:
        message = (
            "The values are not whole numbers, so they were read as rates. Results keep their "
            "unit, and intervals rest on the scatter of the values, not on counts of cases."
        )
        notices.append(notice("not_counts", message))
    return notices


def _cumulative_notices(cases: Track, calendar: Calendar) -> list[Notice]:
    if not faults.never_falls(filled(cases.reported) * cases.scale, calendar.step):
        return []
    message = (
        "new_cases never falls, like a running total. It was used as sent; "
        "if these are totals, send them as cumulative_cases."
    )
    return [notice("looks_cumulative", message)]


def _totals(measure: RawMeasure, cases: Track, moved: Floats) -> Floats:
    """They end on the reported total; a large correction rescales the days before it."""
    if not measure.is_total:
        return cases.used.cumsum()
    totals = np.maximum(measure.bridged_totals() + moved.cumsum(), 0)
    if (is_replaced := cases.imputed[1:] & (moved[1:] == 0)).any():
        factors = np.maximum(totals[1:] - cases.used[1:], 0) / np.maximum(totals[:-1], 1e-9)
        factors[~is_replaced | (np.abs(factors - 1) <= _NOTABLE_CORRECTION)] = 1
        most = _LARGEST_CORRECTION
        logs = np.log(np.clip(factors, 1 / most, most))
        totals[:-1] *= np.exp(np.clip(np.cumsum(logs[::-1])[::-1], -most, most))
    return np.minimum.accumulate(totals[::-1])[::-1]


def _starts_mid_epidemic(tracks: dict[Target, Track], step: Step) -> bool:
    if cases := tracks.get("new_cases"):
        opening = cases.weekday_adjusted[: steps_in(_OPENING_DAYS, step)].tolist()
        least = _MID_EPIDEMIC_DAILY_CASES * STEP_DAYS[step]
        least = least if cases.is_counts else _MID_EPIDEMIC_SHARE * cases.weekday_adjusted.max()
        return bool(sum(opening) > least * len(opening))
    return bool(tracks["active"].counts[0] > _MID_EPIDEMIC_DAILY_CASES * WEEK)
