"""A table with dates across the top, and a row for each place."""

from datetime import date
from itertools import compress

import numpy as np
from epiweeks import Year

from ...core.arrays import Flags, Floats, Integers
from ...core.notices import notice
from ...core.numbers import is_missing_word
from ...dates.lone import check_lone_dates
from ...dates.parsing import Dates, read_dates
from ...dates.spellings import MOST_WEEKS
from ...errors import refusal
from ..columns import vocabulary
from ..columns.cells import large_number
from ..columns.facts import fact_columns
from ..columns.locations import group_column, select_rows
from ..columns.measures import unnamed_source
from ..columns.table import Table
from ..formats.sheet import Sheet
from ..options import DecimalMark, FileOptions
from ..periods.wide_dates import DatesAcross
from ..wording import rows_listed
from .records import (
    NO_DAY,
    Records,
    check_row_lengths,
    dated_by,
    has_count,
    read_values,
    short_row_notices,
)

ROWS_COMPARED_WITH_A_TOTAL = 20
MOST_COLUMNS_SEARCHED = 20
_MOST_ROWS_BELOW_A_TOTAL = 2
# A published total may also hold the cases of unknown date.
TOTAL_TOLERANCE = 0.02


def read_wide(
    sheet: Sheet, table: Table, across: DatesAcross, options: FileOptions, as_of: date | None
) -> Records:
    all_days, dates = _cell_days(table, across, options)
    known = dated_by(all_days, as_of)
    notices = across.notices + dates.notices
    if across.are_whole_dates:
        lone = check_lone_dates(all_days[known], options.lone_dates, offers_choice=True)
        known[known.copy()], notices = lone.kept, notices + lone.notices
    in_use = np.flatnonzero(known.any(axis=0))
    columns = [across.columns[k] for k in in_use.tolist()]
    days = np.where(known, all_days, NO_DAY)[:, in_use]
    file_days = np.unique(all_days[known])
    days = np.broadcast_to(days, (len(table.rows), len(columns)))

    # Footnotes have nothing under the dates.
    has_values = np.array([has_count(row, across.columns) for row in table.rows])
    kept = np.array([has_count(row, columns) for row in table.rows]) & days.any(axis=1)
    if not kept.any():
        raise refusal("empty_file", "", "No row has a number under the dates.")
    is_dated = np.broadcast_to(all_days.any(axis=1), kept.shape)[has_values]
    table = table.keeping(has_values, "no_value").keeping(is_dated, "no_date")
    table, days = table.keeping(kept[has_values][is_dated], "after_as_of"), days[kept]
    is_above = _down_to_the_total(table, columns[0])
    if not is_above.all():
        below = rows_listed(list(compress(table.row_numbers, ~is_above)))
        message = f"Left out {below}, set apart below the total, as no place."
        notices.append(notice("rows_below_total", message, audience="sender"))
        table, days = table.keeping(is_above, "other_table"), days[is_above]
    check_row_lengths(table)
    not_places = {across.year_column, across.period_column, *fact_columns(table, options)}
    row_headings = [
        index for index in range(columns[0]) if index not in {*not_places, *across.columns}
    ]
    location_column, chosen = select_rows(table, options, row_headings=row_headings)
    table, days = table.keeping(chosen, "not_chosen"), days[chosen]

    source = unnamed_source(
        table,
        options,
        is_summed=_has_a_column_of_sums(table, across.columns, options.decimal),
        may_be_totals=across.are_whole_dates and dates.step != "month",
    )
    values = read_values(sheet, table, {source.measure: columns}, options, skipped=days == NO_DAY)
    return Records(
        layout="wide",
        table=table,
        days=days,
        file_days=file_days,
        values=values.by_name,
        sources=[source],
        date_columns=across.columns,
        location_column=location_column,
        group_column=group_column(table, options),
        dates=dates,
        decimal=values.decimal,
        notices=notices + values.notices + short_row_notices(table),
        faults=values.faults,
        year_column=across.year_column,
    )


def _down_to_the_total(table: Table, first_date: int) -> Flags:
    """Return all rows, except for a few that follow the total after a gap, such as a rate."""
    count, numbers = len(table.rows), table.row_numbers
    for position in range(max(count - _MOST_ROWS_BELOW_A_TOTAL - 1, count // 2), count - 1):
        is_total = any(map(vocabulary.names_a_total, table.rows[position][:first_date]))
        if is_total and numbers[position + 1] > numbers[position] + 1:
            return np.arange(count) <= position
    return np.ones(count, dtype=bool)


def _cell_days(table: Table, across: DatesAcross, options: FileOptions) -> tuple[Integers, Dates]:
    """Return `days[row, k]`, or a single row of days that holds for all."""
    column_of = {label: k for row in across.labels for k, label in enumerate(row) if label}
    if not across.are_whole_dates:
        filled = _filled_labels(table, across)
        if not filled:
            raise refusal("empty_file", "", "No row has a number under the dates.")
        # A form has room for a whole year and for 53 weeks, before any of them is reported.
        first, last = min(filled), max(filled)
        column_of = {
            label: k
            for label, k in column_of.items()
            if first <= label <= last and (filled.get(label) or _exists(label, across))
        }
    labels = list(column_of)
    dates = read_dates(
        labels,
        field="date",
        day_first=options.day_first,
        week_system=across.week_system,
        place=lambda i: f" at the head of column {across.columns[column_of[labels[i]]] + 1}",
    )
    day_of = dict(zip(labels, dates.days.tolist(), strict=True))
    return np.array([[day_of.get(label, NO_DAY) for label in row] for row in across.labels]), dates


def _filled_labels(table: Table, across: DatesAcross) -> dict[str, bool]:
    """Return the labels with something under them, and whether that is ever more than a zero."""
    filled: dict[str, bool] = {}
    for position, row in enumerate(table.rows):
        labels = across.labels[position % len(across.labels)]
        for label, index in zip(labels, across.columns, strict=True):
            if label and not filled.get(label) and not is_missing_word(row[index]):
                filled[label] = row[index].strip() != "0"
    return filled


def _exists(label: str, across: DatesAcross) -> bool:
    if not label.endswith(f"W{MOST_WEEKS}"):
        return True
    weeks: int = Year(int(label[:4]), "iso" if across.week_system == "iso" else "cdc").totalweeks()
    return weeks == MOST_WEEKS


def _has_a_column_of_sums(table: Table, dated: list[int], decimal: DecimalMark | None) -> bool:
    """Nobody adds up running totals, so such a column shows that the cells are counts."""
    others = sorted(set(range(len(table.header))) - set(dated))[-MOST_COLUMNS_SEARCHED:]

    def numbers(columns: list[int]) -> Floats:
        rows = table.rows[:ROWS_COMPARED_WITH_A_TOTAL]
        return np.array([[large_number(row[i], decimal) or 0 for i in columns] for row in rows])

    cells, candidates = numbers(dated), numbers(others)
    sums = cells.sum(axis=1, keepdims=True)
    telling = sums[:, 0] > (1 + 2 * TOTAL_TOLERANCE) * cells.max(axis=1)
    agrees = np.abs(candidates - sums) <= TOTAL_TOLERANCE * sums
    return bool((2 * agrees[telling].sum(axis=0) > telling.sum()).any())
