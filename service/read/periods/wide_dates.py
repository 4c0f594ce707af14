"""The date of each cell of a wide table, from its heading and perhaps from its row."""

from dataclasses import dataclass, field

from ...core.messages import Message, option
from ...core.notices import Notice, notice
from ...dates.labels import LONGEST_MONTH_DAYS, WEEK_SYSTEMS, WeekSystem
from ...dates.spellings import MONTHS_IN_A_YEAR
from ...errors import quoted, refusal
from ..columns.headings import (
    as_date_heading,
    date_headings,
    days_without_year,
    numbered_headings,
    year_headings,
)
from ..columns.table import Table
from ..options import FileOptions
from .date_columns import dated_columns, named_date_column, period_columns, unit_in_options
from .numbered import Numbered, Unit, Year, numbered, period_labels, unit_named, year_in
from .row_dates import is_numbered, row_places, unit_of_cells, week_system_of
from .undated import MEANT_AS_A_DATE
from .years import find_years, with_year


@dataclass(frozen=True)
class DatesAcross:
    """`labels[row][k]` dates the cell in `columns[k]`; one list serves where all rows agree.

    A label is empty where its row has no year or number.
    """

    columns: list[int]
    labels: list[list[str]]
    week_system: WeekSystem | None
    year_column: int | None = None
    are_whole_dates: bool = False
    period_column: int | None = None
    notices: list[Notice] = field(default_factory=list)


def find_dates_across(table: Table, options: FileOptions) -> DatesAcross | None:
    """Return None for a long table."""
    if columns := date_headings(table.header):
        return _whole_dates(table, columns, options)
    if (columns := days_without_year(table.header)) and not dated_columns(table):
        texts = [as_date_heading(table.header[index]) for index in columns]
        return DatesAcross(columns, [with_year(texts, table, options)], None, are_whole_dates=True)
    if years := year_headings(table.header):
        return _years_across(table, years, options)
    headings = numbered_headings(table.header)
    if not headings or named_date_column(table, options) is not None:
        return None
    # In a long table, "Week 1" and "Week 2" may be delays, and "Clinic 1" is a place.
    others = {*dated_columns(table), *period_columns(table)} - headings.keys()
    if any(len(set(table.column(index))) > 1 for index in others):
        return None
    return _numbers_across(table, headings, options)


def _whole_dates(table: Table, columns: list[int], options: FileOptions) -> DatesAcross:
    for name in ("date", "week", "month"):
        if getattr(options, name):
            message = Message(
                "This file has dates across the top, so no column holds them.",
                "Leave {option} out.",
                option=option(name),
            )
            raise refusal("unknown_column", name, message)
    # A mistyped date must be refused, not passed over as a column of labels.
    mistyped = (i for i, cell in enumerate(table.header) if MEANT_AS_A_DATE.fullmatch(cell))
    columns = sorted({*columns, *mistyped})
    labels = [as_date_heading(table.header[index]) for index in columns]
    return DatesAcross(columns, [labels], options.week_system, are_whole_dates=True)


def _numbers_across(
    table: Table, headings: dict[int, Numbered], options: FileOptions
) -> DatesAcross:
    columns, numbers = list(headings), [heading.number for heading in headings.values()]
    unit, notices = _unit_across(table, headings, options)
    above = None if options.year else _years_above(table, columns)
    years = None if above else find_years(table, options, numbers, unit, columns)
    system = week_system_of(headings[columns[0]].word or table.names[columns[0]], unit, options)

    guesses: list[Notice] = []

    def labels_in(each: list[Year | None]) -> list[str]:
        labels, assumed = period_labels(each, numbers, unit, places=[""] * len(numbers))
        guesses.extend(assumed)
        return labels

    if years is None:
        labels = [labels_in(above or [])]
        return DatesAcross(columns, labels, system, notices=notices + guesses)
    by_year = {year: labels_in([year] * len(numbers)) for year in dict.fromkeys(years.of_rows)}
    labels = [by_year[year] for year in (years.of_rows if len(by_year) > 1 else by_year)]
    return DatesAcross(
        columns, labels, system, years.column, notices=years.notices + notices + guesses[:1]
    )


def _unit_across(
    table: Table, headings: dict[int, Numbered], options: FileOptions
) -> tuple[Unit, list[Notice]]:
    first = min(headings)
    highest = max(heading.number for heading in headings.values())
    # A word for the numbers may stand in a merged cell above them.
    above = unit_named(" ".join(table.titles[-1][first : first + 1]))
    if unit := headings[first].unit or above:
        return unit, []
    if options.week_system or highest > LONGEST_MONTH_DAYS:
        return "week", []
    example = quoted(table.names[first])
    if highest == len(headings) == MONTHS_IN_A_YEAR:
        message = Message(
            "The 12 headings from {first} were read as months.",
            "For weeks, set `week_system`.",
            first=example,
        )
        return "month", [notice("assumed_months", message, choices=WEEK_SYSTEMS)]
    message = Message(
        "The headings from {first} on are numbered, but do not say what they count.",
        "If they are weeks, set `week_system` to iso or mmwr. If not, write them as dates.",
        first=example,
    )
    raise refusal("ambiguous_dates", "week_system", message, choices=WEEK_SYSTEMS)


def _years_above(table: Table, columns: list[int]) -> list[Year | None] | None:
    """Read the years in a row above the headings, where each spans its weeks or months."""
    row = table.titles[-1]
    if len(table.titles) == 1 or columns[0] >= len(row) or not year_in(row[columns[0]]):
        return None
    years: list[Year | None] = []
    for index in columns:
        years.append((year_in(row[index]) if index < len(row) else None) or years[-1])
    return years


def _years_across(table: Table, years: dict[int, Year], options: FileOptions) -> DatesAcross | None:
    """Read a table with weeks or months down the side, and a column for each year."""
    index = named_date_column(table, options)
    if index is None and not dated_columns(table):
        index = next((each for each in period_columns(table) if each not in years), None)
    if index is None or not is_numbered(table, index) or options.named_measures():
        return None
    name = table.names[index]
    unit = unit_in_options(options) or unit_named(name) or unit_of_cells(table, index, options)
    if unit is None:
        return None
    system = week_system_of(name, unit, options)
    number_of = {cell: each.number for cell in set(table.column(index)) if (each := numbered(cell))}
    numbers, places = list(map(number_of.get, table.column(index))), row_places(table, options)
    found = [
        period_labels([year] * len(numbers), numbers, unit, places=places)
        for year in years.values()
    ]
    labels = [list(row) for row in zip(*(each for each, _ in found), strict=True)]
    return DatesAcross(list(years), labels, system, period_column=index, notices=found[0][1])
