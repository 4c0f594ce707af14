"""Work out which of `active` and `new_cases` the reports give, directly or through totals."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..core.arrays import Flags, Floats
from ..core.calendar import Step, steps_in
from ..core.messages import Message, option
from ..core.notices import Notice, notice
from ..core.series import Reports, Target
from ..core.smoothing import WEEK, increments
from ..errors import refusal
from .findings import Findings
from .restarts import carried_on, restarts

_TOTALS = ("cumulative_cases", "cumulative_deaths", "cumulative_recovered")
_FROZEN_DAYS = 28  # Nearly everyone has recovered by then.
_LEAST_FROZEN_PATIENTS = 100  # Among fewer, a month without a recorded recovery can be true.
_LEAST_USEFUL_REPORTS = 3
# A total is not one if it falls this often: corrections are rarer.
_MOST_FALLS, _FALLING_SHARE = 3, 0.2
# A first total above this many times the next counts, plus a few cases, is not one step's count.
_HISTORY_RATIO, _FEW_FIRST_CASES = 2, 5


@dataclass(frozen=True)
class RawMeasure:
    """One measure on the grid. Interpolation may give a value where none was reported."""

    values: Floats
    unreported: Flags
    withheld: Flags
    """True where a value is an estimate within a range."""
    is_total: bool = False

    def between(self, first: int, stop: int) -> Self:
        part = slice(first, stop)
        return type(self)(
            self.values[part], self.unreported[part], self.withheld[part], self.is_total
        )

    def is_current(self, step: Step) -> bool:
        """Tell whether it was reported in the last week, and often enough to be of use."""
        recent = self.unreported[-steps_in(WEEK, step) :]
        return bool(
            not recent.all() and np.count_nonzero(~self.unreported) >= _LEAST_USEFUL_REPORTS
        )

    def reported(self) -> Floats:
        """Return a value for each step, as far as the reports give one."""
        values = np.where(self.unreported | self.withheld, np.nan, self.values)
        return _per_step(values) if self.is_total else values

    def bridged(self) -> Floats:
        """Return the values, with the rise of a total across a gap shared among the gap's steps."""
        return _per_step(_interpolated(self.values)) if self.is_total else self.values

    def per_report(self) -> Floats:
        """Return the values, with the rise of a total across a gap on the report that ends it."""
        if not self.is_total or not self.unreported.any():
            return self.bridged()
        counts, known = (
            np.where(self.unreported, np.nan, self.bridged()),
            (~self.unreported).nonzero()[0],
        )
        counts[known[1:]] = np.diff(self.values[known])
        return counts

    def bridged_totals(self) -> Floats:
        known = np.flatnonzero(~self.unreported)
        totals: Floats = np.interp(np.arange(len(self.values)), known, self.values[known])
        return totals


def measures_of(
    reports: Reports, withheld: dict[str, Flags], notices: list[Notice], *, repair: bool
) -> dict[Target, RawMeasure]:
    """Return each measure that can be a target. `withheld` marks a column's estimates."""

    def measure(name: str) -> RawMeasure:
        values = columns[name]
        estimated = withheld[name] if name in withheld else np.zeros(len(values), dtype=bool)
        return RawMeasure(values, np.isnan(values), estimated, is_total=name in _TOTALS)

    columns = {
        name: values for name, values in reports.columns.items() if not np.isnan(values).all()
    } or {"new_cases": np.full(len(reports), np.nan)}
    totals = [name for name in _TOTALS if name in columns]
    if repair and totals:
        columns |= _without_restarts(reports, totals, notices)
    measures: dict[Target, RawMeasure] = {}
    if "active" in columns:
        measures["active"] = measure("active")
    elif len(totals) == len(_TOTALS):
        cases, deaths, recovered = (_interpolated(columns[name]) for name in _TOTALS)
        active = cases - _from_zero(deaths) - _from_zero(recovered)
        unreported = np.isnan(columns["cumulative_cases"] + active)
        measures["active"] = RawMeasure(active, unreported, np.zeros_like(unreported))
        if (gaps := np.isnan(sum(columns[name] for name in _TOTALS)) & ~unreported).any():
            message = (
                "Active cases needed deaths or recoveries that were not reported. These were "
                "interpolated, or read as 0 before their first report."
            )
            dates = reports.calendar.dates_at(gaps.nonzero()[0])
            notices.append(notice("missing_dates", message, dates))

    if "new_cases" in columns:
        measures["new_cases"] = measure("new_cases")
    elif "cumulative_cases" in totals or (totals and not measures):
        _require_running_total(totals[0], reports.columns[totals[0]])
        measures["new_cases"] = measure(totals[0])
        if totals[0] != "cumulative_cases":
            stand_in = Message(
                "No cases were given, so the rises of {total} are forecast.",
                total=option(totals[0]),
            )
            notices.append(notice("assumed_target", stand_in))
    return measures


def choose_target(
    measures: dict[Target, RawMeasure],
    reports: Reports,
    asked: Target | None,
    notices: list[Notice],
) -> Target:
    if asked and asked not in measures:
        needs = {
            "active": Message(
                "`active`, or `cumulative_cases` with `cumulative_deaths` and "
                "`cumulative_recovered`"
            ),
            "new_cases": Message("`new_cases` or `cumulative_cases`"),
        }
        message = Message(
            "The series does not give {asked}.",
            "Give {needed}, or leave `target` out.",
            asked=asked,
            needed=needs[asked],
        )
        raise refusal("target_unavailable", "target", message)
    if asked or len(measures) == 1:
        return asked or next(iter(measures))
    step = reports.calendar.step
    if not measures["active"].is_current(step) and measures["new_cases"].is_current(step):
        reason = "Active cases are not known for the last week"
    elif "active" not in reports.columns and _recoveries_are_frozen(reports):
        reason = f"The total of recoveries has not moved in {_FROZEN_DAYS} days, though cases have"
    else:
        return "active"
    message = Message(
        "{reason}, so new cases are forecast.", "Use `target=active` to insist.", reason=reason
    )
    notices.append(notice("assumed_target", message))
    return "new_cases"


def _without_restarts(
    reports: Reports, totals: list[str], notices: list[Notice]
) -> dict[str, Floats]:
    findings, columns = Findings(), {}
    for name in totals:
        if starts := restarts(reports.columns[name], reports.calendar):
            columns[name] = carried_on(reports.columns[name], starts)
            findings.mark("restart", starts)
    notices += findings.notices(reports.calendar)
    return columns


def _interpolated(totals: Floats) -> Floats:
    """Fill the gaps between the first report and the last. Beyond them a total is unknown."""
    known = np.flatnonzero(~np.isnan(totals))
    if len(known) in (0, len(totals)):
        return totals
    bridged: Floats = np.interp(np.arange(len(totals)), known, totals[known], np.nan, np.nan)
    return bridged


def _from_zero(totals: Floats) -> Floats:
    """Deaths and recoveries are often left blank until the first one."""
    return np.where(np.cumsum(~np.isnan(totals)) == 0, 0, totals)


def _per_step(totals: Floats) -> Floats:
    """The first total is that step's count, unless it is too large to be: then it is history."""
    rises = increments(totals)
    if rises[0] > _HISTORY_RATIO * np.fmax.reduce(rises[1:4], initial=0) + _FEW_FIRST_CASES:
        rises[0] = np.nan
    return rises


def _require_running_total(name: str, totals: Floats) -> None:
    changes = np.diff(totals[~np.isnan(totals)])
    falls = int(np.count_nonzero(changes < 0))
    if falls >= max(_MOST_FALLS, _FALLING_SHARE * len(changes)):
        message = Message(
            "A running total should not fall, but this one does in {falls} of {steps} steps.",
            "Give counts per step as `new_cases`, or a level as `active`.",
            falls=falls,
            steps=len(changes),
        )
        raise refusal("not_cumulative", f"series.{name}", message)


def _recoveries_are_frozen(reports: Reports) -> bool:
    """Tell whether nobody has recovered in four weeks, although many were ill before them."""
    steps = reports.calendar.steps_in(_FROZEN_DAYS)
    cases, deaths, recovered = (reports.columns[name] for name in _TOTALS)
    if len(cases) <= steps:
        return False
    ill = cases[-steps - 1] - np.nan_to_num(deaths[-steps - 1] + recovered[-steps - 1])
    is_frozen = recovered[-1] == recovered[-steps - 1]
    return bool(ill >= _LEAST_FROZEN_PATIENTS and is_frozen and cases[-1] > cases[-steps])
