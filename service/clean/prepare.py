"""Turn reports into one clean Series: choose the target, trim, repair and say what was done."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np

from ..core.arrays import Flags, Floats
from ..core.calendar import STEP_DAYS, Calendar, Step, steps_in
from ..core.messages import Message
from ..core.notices import Notice, counted, notice
from ..core.series import MEASURES, DoubtfulTail, DoubtKind, Reports, Series, Target, Track
from ..core.smoothing import WEEK
from ..core.withheld import bound_names, estimated
from ..errors import refusal
from . import faults
from .findings import Findings, Kind
from .measures import RawMeasure, choose_target, measures_of
from .provisional import holiday_at, provisional_tail
from .redistribute import filled
from .repair import Repair, repair_counts, repair_levels
from .signals import courses_of

LEAST_VALUES: dict[Step, int] = {"day": 7, "week": 4, "month": 6}
_MID_EPIDEMIC_DAILY_CASES = 10  # More cases on the first days must have had cases before them.
_MID_EPIDEMIC_SHARE = 0.05  # For rates, the same is true above this share of the highest value.
_OPENING_DAYS = 3
_NOTABLE_CORRECTION = 0.02  # A correction below this share of the running total rescales nothing.
# This bounds the factor of one correction, and the logarithm of all of them together.
_LARGEST_CORRECTION = 10
_FILLED: tuple[Kind, ...] = ("spike", "incomplete", "waiting")
_DOUBTS: dict[Kind, DoubtKind] = {
    "spike": "rise",
    "jump": "rise",
    "sudden_rise": "rise",
    "incomplete": "fall",
    "sudden_fall": "fall",
    "early_fall": "early fall",
    "dwindling": "dwindling",
    "holiday": "holiday",
}


@dataclass(frozen=True, kw_only=True)
class Handling:
    """The options that every route shares."""

    as_of: date | None = None
    """The reports have been cut at this date already. It tells how late the last one is."""
    target: Target | None = None
    repair: bool = True
    missing: Literal["unknown", "zero"] = "unknown"
    incomplete_steps: int = 0
    country: str | None = None
    """The ISO 3166 code of the country whose holidays may lower the reports."""
    open_steps: int = 0
    """This many last values are a nowcast's medians, which need no repair."""


def prepare(reports: Reports, handling: Handling) -> Series:
    notices = list(reports.notices)
    settled = len(reports) - handling.open_steps
    reports = _known_part(reports, handling, notices)
    reports, withheld = _with_estimates(reports, notices)
    measures = measures_of(reports, withheld, notices, repair=handling.repair)
    target = choose_target(measures, reports, handling.target, notices)
    first, stop = _span(measures[target], reports, handling)
    calendar = reports.calendar.from_index(first) if first else reports.calendar
    unreported_steps = _unreported_steps(reports, stop, handling)
    notices += _stale_notices(reports.calendar, stop, unreported_steps)

    findings = Findings()
    repair = Repair(
        calendar.step,
        findings,
        is_on=handling.repair,
        trust_zeros=handling.missing == "zero",
        settled=max(min(settled, stop) - first, 0),
    )
    tracks: dict[Target, Track] = {}
    totals, doubtful_tail, provisional_steps, filled_steps = None, None, 0, 0
    # The target comes first, so that only its own findings put its last steps in doubt.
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
            _mark_provisional(tracks[name], target, calendar, repair, handling.country)
            provisional_steps, doubtful_tail = _last_steps_in_doubt(tracks[name], findings)
            filled_steps = max(len(findings.indexes.get(kind, ())) for kind in _FILLED)

    notices += _repair_notices(findings, tracks[target], calendar)
    if "new_cases" in tracks and not measures["new_cases"].is_total:
        notices += _cumulative_notices(tracks["new_cases"], calendar)
        notices += _rolling_notices(tracks["new_cases"], calendar, notices)
    signals = {name: values[first:stop] for name, values in reports.signals.items()}
    if target == "active" and "new_cases" in tracks:
        signals.setdefault("cases", tracks["new_cases"].reported)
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
        filled_steps=filled_steps,
        doubtful_tail=doubtful_tail,
        earlier_reports=measures[target].values[:first],
        unreported_steps=unreported_steps,
        group=reports.group,
        signals=signals,
        signal_courses=courses_of(signals, calendar, notices),
    )


def _known_part(reports: Reports, handling: Handling, notices: list[Notice]) -> Reports:
    """Apply what the sender said of gaps and of incomplete last steps."""
    calendar, findings = reports.calendar, Findings()
    if handling.missing == "zero" and "new_cases" in reports.columns:
        gaps = np.isnan(reports.columns["new_cases"])
        if (most := reports.columns.get(bound_names("new_cases")[1])) is not None:
            gaps &= np.isnan(most)
        if gaps.any():
            zeroed = np.where(gaps, 0, reports.columns["new_cases"])
            reports = replace(reports, columns=reports.columns | {"new_cases": zeroed})
            findings.mark("zeroed", gaps)
    if handling.incomplete_steps:
        stop = max(len(reports) - handling.incomplete_steps, 0)
        findings.mark("left_out", range(stop, len(reports)))
        reports = reports.between(0, stop)
    notices += findings.notices(calendar)
    return reports


def _with_estimates(reports: Reports, notices: list[Notice]) -> tuple[Reports, dict[str, Flags]]:
    """Estimate each withheld value that has a range, and return where those values are."""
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
    """Return the indexes of the first case, and of the step after the last report."""
    known, step = (~measure.unreported).nonzero()[0], reports.calendar.step
    needed = LEAST_VALUES[step]
    if len(known) < needed:
        message = Message(
            "Found {reports}{until}; at least {needed} are needed "
            "(7 daily or 4 weekly values, or 6 monthly ones).",
            "Give a longer series.",
            reports=counted(len(known), "reported " + step),
            until=Message(" up to {day}", day=handling.as_of) if handling.as_of else "",
            needed=needed,
        )
        raise refusal("too_short", "series", message)
    cases = (measure.values > 0).nonzero()[0]
    first = cases[0] if len(cases) and handling.repair else known[0]
    return int(min(first, known[-needed])), int(known[-1]) + 1


def _unreported_steps(reports: Reports, stop: int, handling: Handling) -> int:
    if handling.as_of and not handling.incomplete_steps:
        return max(reports.calendar.index_of(handling.as_of) + 1 - stop, 0)
    return len(reports) - stop


def _stale_notices(calendar: Calendar, stop: int, unreported_steps: int) -> list[Notice]:
    if not unreported_steps:
        return []
    last = calendar.date_at(stop - 1)
    message = Message(
        "The last report is dated {last}, {steps} before the end of the period asked for. "
        "The results start from that report.",
        last=last,
        steps=counted(unreported_steps, calendar.step),
    )
    return [notice("missing_dates", message, [last])]


def _mark_provisional(
    track: Track, target: Target, calendar: Calendar, repair: Repair, country: str | None
) -> None:
    """Look for milder doubts about the last steps, where repair has found no fault in them."""
    length, findings = len(track.used), repair.findings
    is_faulty = findings.indexes.keys() & {"incomplete", "waiting", "spike", "sudden_rise"}
    # Occupancy does not depend on people seeking tests, and a few patients are no cluster.
    if not repair.is_on or target != "new_cases" or is_faulty:
        return
    holiday = holiday_at(calendar.date_at(length - 1), calendar.step, country)
    doubt = provisional_tail(track, calendar, holiday, is_open=repair.settled < length)
    if doubt and not (repair.trust_zeros and track.used[-1] == 0):
        findings.indexes.pop("sudden_fall", None)
        findings.mark(doubt[0], range(length - doubt[1], length))
        findings.holiday = holiday.name if holiday else ""


def _last_steps_in_doubt(track: Track, findings: Findings) -> tuple[int, DoubtfulTail | None]:
    """Return how many of the last steps confirm no trend, and what was sent for them."""
    doubts = [(len(findings.indexes[kind]), kind) for kind in _DOUBTS if kind in findings.indexes]
    if not doubts:
        return len(findings.indexes.get("handful", ())), None
    steps, kind = max(doubts)
    sent = track.used[-steps:]
    if kind in ("spike", "incomplete"):
        reported = track.reported[-steps:]
        sent = np.where(reported >= 0, reported, sent)
    return steps, DoubtfulTail(_DOUBTS[kind], sent)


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
    message = Message(
        "The counts never fall, like a running total. They were used as new cases.",
        "If they are totals, give them as `cumulative_cases`.",
    )
    return [notice("looks_cumulative", message)]


def _rolling_notices(cases: Track, calendar: Calendar, notices: list[Notice]) -> list[Notice]:
    is_plain = calendar.step == "day" and cases.is_counts and not cases.imputed[-4 * WEEK :].any()
    if not is_plain or not faults.are_rolling_sums(cases.used):
        return []
    if any(each["code"] == "rolling_sums" for each in notices):
        return []
    message = (
        "The daily values look like overlapping 7-day sums or means. They were used as counts for "
        "single days. If they are sums, every total is seven times too high."
    )
    return [notice("rolling_sums", message)]


def _totals(measure: RawMeasure, cases: Track, moved: Floats) -> Floats:
    """Return totals that end on the reported one. A large correction rescales earlier days."""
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
