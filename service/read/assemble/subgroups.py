"""Add up one series' subgroups, such as provinces or age bands, but never to their own total."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from ...core.arrays import Floats
from ...core.messages import Message
from ...core.notices import Notice, notice
from ...core.series import MEASURES
from ...core.totals import totals_among
from ...core.withheld import bound_names
from ...errors import quoted
from ..columns import vocabulary
from ..columns.table import folded

Columns = dict[str, Floats]
Subgroup = tuple[str, ...]


@dataclass(frozen=True)
class SumRules:
    """How a file's subgroups are added up."""

    totals: Sequence[str | None]
    """For each summed column, the subgroup that is the total throughout the file, if any."""
    are_compared: Sequence[bool]
    """Whether that column's numbers were compared in the whole file, which then decides."""
    averaged: frozenset[str] = frozenset()
    """The columns beside the measures, such as a temperature, that have a mean and no sum."""


@dataclass
class SumLog:
    """What happened while one series' subgroups were added up."""

    added: bool = False
    added_blank: bool = False
    totals_used: list[str] = field(default_factory=list)
    unused: set[Subgroup] = field(default_factory=set)
    """The subgroups, or their first labels, that were left out in favour of their total."""
    incomplete_steps: set[int] = field(default_factory=set)

    def notices(self, columns: str, incomplete_dates: list[date]) -> list[Notice]:
        notices = []
        if self.added:
            message = Message(
                "The rows for each value of {columns} were added up.", columns=columns
            )
            if self.added_blank:
                message += Message(
                    " Rows where it is blank were added too, as they do not look like the total.",
                    "If they are, keep them alone with `where`: the column, a colon and no value.",
                )
            notices.append(notice("summed_subgroups", message))
        if self.totals_used:
            message = Message(
                "The rows with {total} in {columns} were taken to be the total of the others, and "
                "used alone.",
                "To choose other rows, set `where`.",
                total=quoted(self.totals_used[0]),
                columns=columns,
            )
            notices.append(notice("used_total", message))
        if incomplete_dates:
            message = Message(
                "On some dates not every value of {columns} has a number. There, a count is the "
                "sum of those that do, and a level or a running total is missing.",
                columns=columns,
            )
            notices.append(notice("incomplete_sum", message, incomplete_dates))
        return notices


def add_up(
    parts: Mapping[Subgroup, Columns],
    location: str,
    counts: str | None,
    rules: SumRules,
    log: SumLog,
) -> Columns:
    """Add up the subgroups, by their last label first. `counts` names the per-step column."""
    while () not in parts:
        families: dict[Subgroup, dict[str, Columns]] = defaultdict(dict)
        for labels, columns in parts.items():
            families[labels[:-1]][labels[-1]] = columns
        parts = {
            labels: _add_family(family, labels, location, counts, rules, log)
            for labels, family in families.items()
        }
    return parts[()]


def _add_family(
    family: dict[str, Columns],
    parents: Subgroup,
    location: str,
    counts: str | None,
    rules: SumRules,
    log: SumLog,
) -> Columns:
    labels = list(family)
    if len(labels) == 1:
        return family[labels[0]]
    stacks = {
        name: np.array([part[name] for part in family.values()]) for name in family[labels[0]]
    }
    measures = [name for name in stacks if name in MEASURES]
    total = rules.totals[len(parents)]
    if total not in family:
        values = np.hstack([stacks[measure] for measure in measures])
        by_numbers = not rules.are_compared[len(parents)]
        total = _total_among(labels, (location, *parents), values, by_numbers=by_numbers)
    if total is not None:
        log.totals_used.append(total)
        log.unused.update((*parents, label) for label in labels if label != total)
        return family[total]
    log.added = True
    log.added_blank |= "" in labels
    sums: Columns = {}
    for measure in measures:
        sums |= _sum(stacks, measure, log, is_count=measure == counts)
    for name in stacks.keys() - sums.keys():
        reports = np.count_nonzero(~np.isnan(stacks[name]), axis=0)
        divisor = np.maximum(reports, 1) if name in rules.averaged else 1
        sums[name] = np.where(reports, np.nansum(stacks[name], axis=0) / divisor, np.nan)
    return sums


def _total_among(
    labels: list[str], parents: Subgroup, values: Floats, *, by_numbers: bool
) -> str | None:
    """Return the part that holds the others. One named like its place counts as unnamed."""
    for label in labels:
        if vocabulary.names_a_total(label):
            return label
    names = ["" if folded(label) in map(folded, parents) else label for label in labels]
    found = totals_among(values, names) if by_numbers else []
    return labels[found[0]] if found else None


def _sum(stacks: Columns, measure: str, log: SumLog, *, is_count: bool) -> Columns:
    """A part adds nothing before its first report.

    After it, a part that is absent from a count most likely had no cases, but a level or a
    running total without it would show a fall that never happened. Where parts are
    withheld as ranges, the sum has a range too.
    """
    stack, names = stacks[measure], bound_names(measure)
    bounds = {name: stacks[name] for name in names if name in stacks}
    reported = ~np.isnan(stack)
    withheld = ~np.isnan(bounds[names[0]]) if bounds else np.zeros_like(reported)
    in_a_range = np.isfinite(bounds[names[1]]) if bounds else withheld
    has_begun = np.logical_or.accumulate(reported | withheld, axis=1)
    has_a_part = reported.any(axis=0)
    is_whole = ~(has_begun & ~reported).any(axis=0)
    is_bounded = ~(has_begun & ~reported & ~in_a_range).any(axis=0)
    log.incomplete_steps.update(np.flatnonzero(~is_bounded & has_a_part).tolist())
    is_known = has_a_part if is_count else has_a_part & is_whole
    sums = {measure: np.where(is_known, np.nansum(stack, axis=0), np.nan)}
    if not bounds:
        return sums
    least, most = (np.nansum(np.where(withheld, each, stack), axis=0) for each in bounds.values())
    # A part with no range leaves a sum of the others as it is.
    has_range = withheld.any(axis=0) & np.where(np.isinf(most), ~is_known, is_bounded | is_count)
    return sums | {
        names[0]: np.where(has_range, np.where(np.isinf(most), 0, least), np.nan),
        names[1]: np.where(has_range, most, np.nan),
    }
