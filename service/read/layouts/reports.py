"""Rows with a date of report: what they mean, and one place's figures by pair of dates."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from ...core.arrays import Floats, Integers
from ...core.messages import Choice, Message
from ...core.notices import Notice, notice
from ...core.series import MEASURES
from ...errors import quoted, refusal
from ..columns import vocabulary
from ..columns.table import combined
from .records import NO_DAY, Records, ReportDates, ReportKind

# From one report of a date to its next, whole figures lose less than this share of themselves.
# Counts that are added dwindle as the delay grows, and so lose far more.
SHARE_LOST_BY_WHOLE_FIGURES = 0.1
# Counts this small may repeat by chance; larger ones repeat only as a figure that stands.
SMALL_COUNT = 3


@dataclass(frozen=True)
class Pairs:
    """A place's distinct dates and dates of report, in order. Its row i is pair `of_rows[i]`."""

    days: Integers
    report_days: Integers
    of_rows: Integers


def settle_kind(
    records: Records, reports: ReportDates, parts: Integers
) -> tuple[ReportKind, list[Notice]]:
    """`parts` has a code for each row's place and subgroup."""
    has_counts_only = [
        source.measure for source in records.sources if source.basis != "if_total"
    ] == ["new_cases"]
    if reports.kind == "reported_on" and not has_counts_only:
        message = Message(
            "Counts that were added on a day are `new_cases`, and no other measure goes with them.",
            "Set `new_cases` to their column, or use `published_on` for figures as they stood.",
        )
        raise refusal("conflicting_options", "reported_on", message)
    if reports.kind:
        return reports.kind, []
    name = records.table.names[reports.column]
    if name == "published_on":
        return "published_on", []
    if name == "reported_on" and has_counts_only:
        return "reported_on", []
    event = records.table.names[records.date_columns[0]]
    found = f"The rows are dated by {quoted(event)}, and {quoted(name)} was read as "
    if records.layout == "line_list":
        message = found + Message(
            "`reported_on`: the day on which each case became known.",
            "If it is not, set `reported_on` to the right column, or `ignore_report_dates=true`.",
        )
        return "reported_on", [notice("assumed_report_dates", message)]
    other: Choice
    if has_counts_only and _are_added(records, reports, parts):
        kind: ReportKind = "reported_on"
        message = found + Message(
            "`reported_on`: each count was added on that day, so a date's counts are summed.",
            "If each is the whole figure so far, set `published_on` to that column.",
        )
        other = {
            "label": "Each value is the whole figure so far",
            "options": {"published_on": name},
        }
    else:
        kind = "published_on"
        message = found + Message(
            "`published_on`: each value is the whole figure as it stood on that day, so the newest "
            "is used.",
            "If they should be summed, set `reported_on` to that column.",
        )
        other = {"label": "Each count was added on that day", "options": {"reported_on": name}}
    is_named = vocabulary.mentions(name, vocabulary.A_PUBLICATION)
    return kind, [notice("assumed_report_dates", message, choices=[] if is_named else [other])]


def pairs_in(records: Records, reports: ReportDates, rows: Integers) -> Pairs:
    days, report_days = records.row_days[rows], reports.days[rows]
    codes = combined(days, report_days)
    first = np.unique(codes, return_index=True)[1]
    return Pairs(days[first], report_days[first], codes)


def by_pair(
    records: Records, kind: ReportKind, pairs: Pairs, rows: Integers, positions: Integers
) -> dict[str, Floats]:
    """Return the figures of one subgroup, whose rows are `rows[positions]`, for each pair."""
    columns: dict[str, Floats] = {}
    for measure in (name for name in records.values if name in MEASURES):
        values = records.values[measure][rows[positions], 0]
        at, values = pairs.of_rows[positions][~np.isnan(values)], values[~np.isnan(values)]
        column = np.full(len(pairs.days), np.nan)
        if kind == "reported_on":
            column[at] = np.bincount(at, values)[at]
            columns[measure] = column
            continue
        column[at] = values
        if len(conflicts := np.flatnonzero(column[at] != values)):
            raise _conflict(pairs, at[conflicts[0]], values[conflicts[0]], column)
        columns[measure] = _carried_forward(column, pairs.days)
    return columns


def newest(pairs: Pairs, columns: dict[str, Floats]) -> tuple[Integers, dict[str, Floats]]:
    """Return each date's figures as last published."""
    last = np.append(np.diff(pairs.days) != 0, True)
    return pairs.days[last], {name: values[last] for name, values in columns.items()}


def _are_added(records: Records, reports: ReportDates, parts: Integers) -> bool:
    values = records.values["new_cases"][:, 0]
    if vocabulary.mentions(records.table.header[reports.column], vocabulary.A_PUBLICATION):
        return False
    groups = combined(parts, records.row_days)
    order = np.lexsort((reports.days, groups))
    order = order[~np.isnan(values[order])]
    follows = np.diff(groups[order]) == 0
    before, changes = values[order][:-1][follows], np.diff(values[order])[follows]
    size = np.abs(before).sum()
    if -changes[changes < 0].sum() > SHARE_LOST_BY_WHOLE_FIGURES * size:
        return True
    grows = np.count_nonzero(changes > 0) > 2 * np.count_nonzero(changes < 0)
    return bool(not grows and size <= SMALL_COUNT * len(before))


def _carried_forward(column: Floats, days: Integers) -> Floats:
    """A figure stands until the next one for its date, since some archives list only changes."""
    latest = np.maximum.accumulate(np.where(np.isnan(column), 0, np.arange(len(column))))
    return np.where(days[latest] == days, column[latest], np.nan)


def _conflict(pairs: Pairs, pair: int, value: float, column: Floats) -> Exception:
    published = pairs.report_days[pair]
    when = "without a date" if published == NO_DAY else f"on {date.fromordinal(published)}"
    message = (
        f"{date.fromordinal(pairs.days[pair])} was published twice {when}, as {value:.15g} and "
        f"{column[pair]:.15g}. Keep one row for each pair of dates."
    )
    return refusal("conflicting_dates", "date", message)
