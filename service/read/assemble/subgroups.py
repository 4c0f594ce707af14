"""Several rows for one place and date: provinces, sexes, age bands.

Smaller places are added up, and so is a column that the user names in `sum_over`. Any other
column that divides the rows is a question for the user, since it may not divide the cases at all.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from ...core.arrays import Flags, Floats, Integers
from ...core.notices import Notice, notice
from ...core.series import MEASURES
from ...core.withheld import bound_names
from ...errors import Choice, InflexionError, quoted, refusal
from ..columns import vocabulary
from ..columns.cells import is_number
from ..columns.locations import smaller_places
from ..columns.table import Table, combined, folded
from ..formats.dhis2 import is_dhis2_header
from ..layouts.records import Records
from ..options import FileOptions
from ..wording import listed

Columns = dict[str, Floats]

# Fewer repeats than this are slips in the file, which are reported by their date.
SHARE_OF_REPEATS_THAT_MEANS_SUBGROUPS = 0.1
MOST_COLUMNS_SEARCHED = 100
# Published totals include a few cases of unknown sex or age, so they match the sum only nearly.
TOTAL_TOLERANCE = 0.05
SHARE_OF_DATES_THAT_MUST_AGREE = 0.9
# An unnamed row is the whole country in some files, and its mainland beside small territories
# in others. It is taken for the whole when the named rows make up at least this much of it.
SHARE_THAT_MAKES_A_BLANK_THE_TOTAL = 0.25


@dataclass
class Summing:
    """What happened while one location's parts were added up."""

    added: bool = False
    added_blank: bool = False
    totals_used: list[str] = field(default_factory=list)
    incomplete_steps: set[int] = field(default_factory=set)

    def notices(self, columns: str, incomplete_dates: list[date]) -> list[Notice]:
        notices = []
        if self.added:
            message = f"The rows for each value of {columns} were added up."
            if self.added_blank:
                message += (
                    " Rows where it is blank were added too, as they do not look like the total; "
                    "if they are, keep them alone with where=column: and no value."
                )
            notices.append(notice("summed_subgroups", message))
        if self.totals_used:
            message = (
                f"The rows with {quoted(self.totals_used[0])} in {columns} were taken to be the "
                "total of the others, and used alone. To choose other rows, set where."
            )
            notices.append(notice("used_total", message))
        if incomplete_dates:
            message = (
                f"On some dates not every value of {columns} has a number. There, new_cases is the "
                "sum of those that do, and a level or a running total is null."
            )
            notices.append(notice("incomplete_sum", message, incomplete_dates))
        return notices


def columns_to_sum(records: Records, places: Integers, options: FileOptions) -> list[int]:
    """The columns whose subgroups are added up; refuses rows that something else divides."""
    table = records.table
    summed = [table.find(name, option="sum_over") for name in options.sum_over]
    if is_dhis2_header(table.keys):
        # With zeros left out, two indicators need not share a date to be two indicators.
        for index in table.columns_called(vocabulary.DHIS2_DATA):
            if index not in summed + records.date_columns and len(table.labels(index).names) > 1:
                raise _divided_by(table, [index])
        others = table.columns_called(vocabulary.DHIS2_COMBINATIONS)
        summed += [index for index in others if index != records.location_column]

    groups = combined(places, records.row_days)
    if records.reports:
        groups = combined(groups, records.reports.days)
    if _repeats(groups):
        summed = smaller_places(table, records.location_column) + summed
    summed = [index for index in dict.fromkeys(summed) if len(table.labels(index).names) > 1]
    for index in summed:
        groups = combined(groups, table.labels(index).codes)
    is_systematic = _repeats(groups) >= SHARE_OF_REPEATS_THAT_MEANS_SUBGROUPS * len(groups)
    if is_systematic and (dividers := _dividing_columns(records, groups)):
        raise _divided_by(table, dividers)
    return summed


def add_up(
    parts: Mapping[tuple[str, ...], Columns], location: str, counts: str | None, log: Summing
) -> Columns:
    """One set of columns from many, the last label first. `counts` names the per-step column."""
    while () not in parts:
        families: dict[tuple[str, ...], dict[str, Columns]] = defaultdict(dict)
        for labels, columns in parts.items():
            families[labels[:-1]][labels[-1]] = columns
        parts = {
            labels: _add_family(family, (location, *labels), counts, log)
            for labels, family in families.items()
        }
    return parts[()]


def _repeats(groups: Integers) -> int:
    return len(groups) - int(groups.max()) - 1


def _dividing_columns(records: Records, groups: Integers) -> list[int]:
    """The columns that tell repeated rows apart, those with the fewest values first."""
    table = records.table
    used = {*records.date_columns, *(source.column for source in records.sources)}
    unused = [index for index in range(len(table.header)) if index not in used]
    sizes = {}
    for index in unused[:MOST_COLUMNS_SEARCHED]:
        codes, names = table.labels(index)
        # Labels come back on every date, while row numbers and other counts hardly repeat.
        is_label = 2 * len(names) <= len(codes) or records.days.shape[1] > 1
        if is_label and _repeats(combined(groups, codes)) < 0.75 * _repeats(groups):
            sizes[index] = len(names)
    # Another count can part the rows by chance, so numbers are only believed in first place.
    columns = sorted(sizes, key=sizes.__getitem__)
    return columns[:1] + [index for index in columns[1:] if not table.mostly(index, is_number)]


def _divided_by(table: Table, columns: list[int]) -> InflexionError:
    name, values = table.names[columns[0]][:60], table.labels(columns[0]).names
    others = f" The rows also differ in {table.listed(columns[1:4])}." if columns[1:] else ""
    whole = table.names[columns[0]]
    choices: list[Choice] = [
        {"label": f"Add up all of {name}", "options": {"sum_over": whole}},
        {"label": f"A series for each {name}", "options": {"location_column": whole}},
    ]
    choices += (
        {"label": f"Only {value or 'the blank rows'}", "options": {"where": f"{whole}:{value}"}}
        for value in values
    )
    return refusal(
        "ambiguous_rows",
        "where",
        f"The rows are divided by {quoted(name)}, which holds {listed(values)}. Keep one value "
        f"with {quoted(f'where={name}:{values[0]}', longest=140)}, add them up with "
        f"{quoted(f'sum_over={name}', longest=80)}, or get a series for each with "
        f"{quoted(f'location_column={name}', longest=80)}.{others}",
        choices=choices,
    )


def _add_family(
    family: dict[str, Columns], parents: Sequence[str], counts: str | None, log: Summing
) -> Columns:
    labels = list(family)
    if len(labels) == 1:
        return family[labels[0]]
    stacks = {
        name: np.array([part[name] for part in family.values()]) for name in family[labels[0]]
    }
    measures = [name for name in stacks if name in MEASURES]
    total = _total_among(labels, parents, np.hstack([_comparable(stacks, m) for m in measures]))
    if total is not None:
        log.totals_used.append(total)
        return family[total]
    log.added = True
    log.added_blank |= "" in labels
    sums: Columns = {}
    for measure in measures:
        sums |= _sum(stacks, measure, log, is_count=measure == counts)
    return sums


def _comparable(stacks: Columns, measure: str) -> Floats:
    """The steps in which no part is withheld, if there are any."""
    least = stacks.get(bound_names(measure)[0])
    if least is None or not (shown := np.isnan(least).all(axis=0)).any():
        return stacks[measure]
    return stacks[measure][:, shown]


def _total_among(labels: list[str], parents: Sequence[str], stack: Floats) -> str | None:
    """The label of the part that already holds the others, by its name or by its numbers."""
    for label in labels:
        if vocabulary.key(label) in vocabulary.TOTAL:
            return label
    filled = np.nan_to_num(stack)
    largest = int(filled.sum(axis=1).argmax())
    label, own = labels[largest], filled[largest]
    others = filled.sum(axis=0) - own
    telling = (own > 0) & (others > 0)
    own, others = own[telling], others[telling]
    if len(own) == 0:
        return None
    if not label or folded(label) in map(folded, parents):
        is_total = _nearly_always(others <= own * (1 + TOTAL_TOLERANCE)) and (
            others.sum() >= SHARE_THAT_MAKES_A_BLANK_THE_TOTAL * own.sum()
        )
    else:
        # Of two equal parts, neither is the other's total.
        excess = own - others
        is_total = len(labels) > 2 and _nearly_always(
            (excess >= -1e-9 * own) & (excess <= TOTAL_TOLERANCE * own)
        )
    return label if is_total else None


def _nearly_always(holds: Flags) -> bool:
    return bool(holds.mean() >= SHARE_OF_DATES_THAT_MUST_AGREE)


def _sum(stacks: Columns, measure: str, log: Summing, *, is_count: bool) -> Columns:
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
