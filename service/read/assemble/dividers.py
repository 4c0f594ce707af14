"""Several rows for one place and date: what tells them apart, and what to do with them.

Smaller places are added up. A column of diseases gives groups, one of places gives places, and one
with a total gives that total. Any other column is a question for the user, since its rows may be
parts of a whole or different things altogether.
"""

from dataclasses import dataclass, field

import numpy as np

from ...core.arrays import Integers
from ...core.messages import Choice, Message, option
from ...core.notices import Notice, notice
from ...core.text import printable
from ...core.totals import totals_among
from ...errors import InflexionError, quoted, refusal
from ..columns import vocabulary
from ..columns.cells import is_number
from ..columns.locations import columns_in_options, holds_diseases, smaller_places
from ..columns.meaning import meaning_of
from ..columns.measure_choices import FORECAST_TOPICS
from ..columns.table import Table, combined
from ..formats.dhis2 import is_dhis2_header
from ..layouts.records import Records
from ..options import FileOptions
from ..wording import listed

# Fewer repeats than this may be mistakes in the file, which spoil only their own place.
_SHARE_OF_REPEATS_THAT_MEANS_SUBGROUPS = 0.1
_SHARE_OF_REPEATS_LEFT_BY_A_DIVIDER = 0.75
_MOST_COLUMNS_SEARCHED = 100
_MOST_SUBGROUPS_COMPARED, _MOST_CELLS_COMPARED = 60, 20_000
_MOST_VALUES_OFFERED_IN_A_WARNING = 12


@dataclass
class Division:
    """The columns that divide a file's rows into series and subgroups."""

    location: int | None
    group: int | None
    summed: list[int] = field(default_factory=list)
    totals: dict[int, str | None] = field(default_factory=dict)
    """The subgroup that is the total of the others, for each column that could be compared."""
    suspects: list[int] = field(default_factory=list)
    """The columns that tell a few repeated rows apart."""
    notices: list[Notice] = field(default_factory=list)

    def codes(self, table: Table, *, besides: int | None = None) -> Integers:
        """Return a code for each row's series and subgroup."""
        codes = np.zeros(len(table.rows), dtype=np.int64)
        for index in (self.location, self.group, *self.summed):
            if index is not None and index != besides:
                codes = combined(codes, table.labels(index).codes)
        return codes


def divide(records: Records, options: FileOptions) -> Division:
    """Raise an error with choices if a column divides the rows in a way that is not evident."""
    division = Division(records.location_column, records.group_column)
    if records.layout != "line_list":
        _divide_counts(division, records, options)
    if division.group is None:
        division.notices += _mixed_disease_notices(division, records, options)
    return division


def choices_for(records: Records, division: Division, index: int) -> list[Choice]:
    """Return the ways to deal with a dividing column, with the likeliest first."""
    table = records.table
    name, short = table.names[index], table.names[index][:60]
    add: Choice = {"label": f"Add up all of {short}", "options": {"sum_over": name}}
    places: Choice = {"label": f"A series for each {short}", "options": {"location_column": name}}
    groups: Choice = {"label": f"A group for each {short}", "options": {"group_column": name}}
    total = _total_in(records, division, index)
    values = sorted(table.labels(index).names, key=lambda value: value != total)
    only: list[Choice] = [
        {
            "label": f"Only {value or 'the blank rows'}" + (" (the total)" * (value == total)),
            "options": {"where": f"{name}:{value}"},
        }
        for value in values
    ]
    apart = [places, groups] if division.location is None else [groups, places]
    if total is not None:
        return [only[0], *apart, *only[1:]]
    meanings = {(each.topic, each.is_rate) for each in map(meaning_of, values)}
    if len(meanings) > 1 and any(
        is_rate or topic in FORECAST_TOPICS[1:] for topic, is_rate in meanings
    ):
        return [*only, groups]  # different things cannot be added up
    if vocabulary.mentions(name, vocabulary.AN_INDICATOR):
        return [*only, groups, places, add]
    if division.location is None and not vocabulary.mentions(name, vocabulary.A_KIND_OF_PERSON):
        return [places, add, groups, *only]
    return [add, *apart, *only]


def _divide_counts(division: Division, records: Records, options: FileOptions) -> None:
    table = records.table
    summed = table.find_all(options.sum_over, option="sum_over")
    if is_dhis2_header(table.keys):
        # With zeros left out, two indicators need not share a date to be two indicators.
        for index in table.columns_called(vocabulary.DHIS2_DATA):
            is_free = index not in (
                *summed,
                *records.date_columns,
                division.group,
                division.location,
            )
            if is_free and len(table.labels(index).names) > 1:
                raise _question(records, division, [index])
        summed += table.columns_called(vocabulary.DHIS2_COMBINATIONS)
    if _repeats(_cells(records, division)):
        summed = smaller_places(table, division.location) + summed
    division.summed = [
        index
        for index in dict.fromkeys(summed)
        if len(table.labels(index).names) > 1 and index not in (division.location, division.group)
    ]
    while dividers := _dividing_columns(records, division, cells := _cells(records, division)):
        if _repeats(cells) < _SHARE_OF_REPEATS_THAT_MEANS_SUBGROUPS * len(cells):
            division.suspects = dividers
            break
        if not any(_take_evident_role(division, records, options, index) for index in dividers):
            raise _question(records, division, dividers)
    # Each place has smaller places of its own, so those are compared place by place.
    for index in set(division.summed) - set(smaller_places(table, division.location)):
        if len(table.labels(index).names) <= _MOST_SUBGROUPS_COMPARED:
            division.totals[index] = _total_in(records, division, index)


def _take_evident_role(
    division: Division, records: Records, options: FileOptions, index: int
) -> bool:
    table = records.table
    name, values = table.names[index], table.labels(index).names
    if index in columns_in_options(table, options) or table.mostly(index, is_number):
        return False
    if division.group is None and (holds_diseases(table, index) or name == table.title_column):
        division.group = index
        message = Message(
            "Each value of {name} is a group of its own: {values}.",
            "To read one of them, set `group`.",
            name=quoted(name),
            values=listed(values, most=5),
        )
        division.notices.append(notice("assumed_groups", message, audience="sender"))
        return True
    is_a_place = vocabulary.mentions(name, vocabulary.A_PLACE)
    if division.location is None and is_a_place and not options.location_column:
        division.location = index
        return True
    guessed = None if options.location_column or options.location else division.location
    if guessed is not None and division.group is None and holds_diseases(table, guessed):
        division.group, division.location = guessed, index
        return True
    totals = [value for value in values if vocabulary.names_a_total(value)]
    if len(totals) != 1 or vocabulary.mentions(name, vocabulary.AN_INDICATOR):
        return False
    message = Message(
        "The rows are divided by {name}. Only those with {total} were read.",
        "To read others, set `where`.",
        name=quoted(name),
        total=quoted(totals[0]),
    )
    choices = choices_for(records, division, index)[1:_MOST_VALUES_OFFERED_IN_A_WARNING]
    division.notices.append(notice("assumed_total", message, choices=choices, audience="sender"))
    division.summed.append(index)
    return True


def _cells(records: Records, division: Division, *, besides: int | None = None) -> Integers:
    """Return a code for each row, which is the same for rows that claim the same value."""
    cells = combined(division.codes(records.table, besides=besides), records.row_days)
    return combined(cells, records.reports.days) if records.reports else cells


def _repeats(cells: Integers) -> int:
    return len(cells) - int(cells.max()) - 1


def _dividing_columns(records: Records, division: Division, cells: Integers) -> list[int]:
    """Return the columns that together tell the repeated rows apart, if there are such."""
    table, repeats = records.table, _repeats(cells)
    if not repeats:
        return []
    used = {*records.date_columns, *records.beside_columns.values()}
    used |= {source.column for source in records.sources if source.column is not None}
    unused = [index for index in range(len(table.header)) if index not in used]
    order = {}
    for index in unused[:_MOST_COLUMNS_SEARCHED]:
        size = len(table.labels(index).names)
        # Labels come back on every date, while row numbers and other counts hardly repeat.
        if size > 1 and (2 * size <= len(cells) or records.days.shape[1] > 1):
            order[index] = (table.mostly(index, is_number), size)
    dividers: list[int] = []
    for index in sorted(order, key=order.__getitem__):
        finer = combined(cells, table.labels(index).codes)
        # Another count can part the rows by chance, so numbers are believed only if they do much.
        least = _SHARE_OF_REPEATS_LEFT_BY_A_DIVIDER if order[index][0] else 1
        is_a_count = index in records.number_columns and bool(dividers)
        if _repeats(finer) < least * _repeats(cells) and not is_a_count:
            dividers.append(index)
            cells = finer
    return dividers if _repeats(cells) < _SHARE_OF_REPEATS_LEFT_BY_A_DIVIDER * repeats else []


def _total_in(records: Records, division: Division, index: int) -> str | None:
    """Return the value of a column whose rows are the total of the others, in all places."""
    codes, names = records.table.labels(index)
    if named := [name for name in names if vocabulary.names_a_total(name)]:
        return named[0]
    if len(names) > _MOST_SUBGROUPS_COMPARED:
        return None
    values = records.values[records.sources[0].measure]
    cells = _cells(records, division, besides=index)
    rows = cells > cells.max() - max(_MOST_CELLS_COMPARED // values.shape[1], 1)
    cells = cells[rows] - cells[rows].min()
    shape = (len(names), int(cells.max()) + 1, values.shape[1])
    sums, reports = np.zeros(shape), np.zeros(shape)
    np.add.at(sums, (codes[rows], cells), np.nan_to_num(values[rows]))
    np.add.at(reports, (codes[rows], cells), ~np.isnan(values[rows]))
    by_name = np.where(reports > 0, sums, np.nan).reshape(len(names), -1)
    totals = totals_among(by_name, names)
    return names[totals[0]] if totals else None


def _question(records: Records, division: Division, columns: list[int]) -> InflexionError:
    table = records.table
    name, values = table.names[columns[0]][:60], table.labels(columns[0]).names
    message = Message(
        "The rows are divided by {name}, which holds {values}.{others}",
        "Keep one value with {keep}, add them up with {add}, or get a series for each with {each}.",
        name=quoted(name),
        values=listed(values),
        others=f" They also differ in {table.listed(columns[1:4])}." if columns[1:] else "",
        keep=option("where", printable(f"{name}:{values[0][:60]}")),
        add=option("sum_over", printable(name)),
        each=option(
            "location_column" if division.location is None else "group_column", printable(name)
        ),
    )
    choices = choices_for(records, division, columns[0])
    return refusal("ambiguous_rows", "where", message, choices=choices)


def _mixed_disease_notices(
    division: Division, records: Records, options: FileOptions
) -> list[Notice]:
    """Warn if several diseases flow into one series, as they do in a line list."""
    table = records.table
    in_use = {division.location, *division.summed, *division.suspects}
    in_use |= columns_in_options(table, options)
    free = [index for index in range(len(table.header)) if index not in in_use]
    for index in table.columns_mentioning(vocabulary.A_DISEASE, free):
        names = list(filter(None, table.labels(index).names))
        if 1 < len(names) <= len(table.rows) // 2 and holds_diseases(table, index):
            message = Message(
                "{name} has several values, which were read together: {values}.",
                "To keep them apart, set `group_column` to it.",
                name=quoted(table.names[index]),
                values=listed(names, most=5),
            )
            label, name = f"A group for each {table.names[index]}", table.names[index]
            choices: list[Choice] = [{"label": label, "options": {"group_column": name}}]
            return [notice("mixed_groups", message, choices=choices)]
    return []
