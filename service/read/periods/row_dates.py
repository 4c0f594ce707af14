"""Each row's date as one piece of text, from a column of dates or from their parts."""

import re
from dataclasses import dataclass, field
from datetime import date

from ...core.notices import Notice
from ...dates.labels import WeekSystem, which_weeks
from ...dates.parsing import Dates
from ...dates.spellings import is_day_without_year, is_partial_date
from ...errors import quoted
from ..columns import vocabulary
from ..columns.locations import place_columns
from ..columns.table import Table
from ..formats import dhis2
from ..options import FileOptions
from .numbered import Unit, numbered, period_labels
from .serials import from_serial
from .years import find_years, with_year

_YEAR_AND_NUMBER = re.compile(r"(?P<year>(?:19|20)\d\d)[-/_. ]?(?P<number>\d\d?)")
_NUMBER_AND_YEAR = re.compile(r"(?P<number>\d\d?)[-/_. ](?P<year>(?:19|20)\d\d)")


@dataclass(frozen=True)
class DateColumn:
    """`sources` are the columns that the texts were made from; the first is the main one."""

    sources: list[int]
    texts: list[str]
    week_system: WeekSystem | None
    year_column: int | None = None
    notices: list[Notice] = field(default_factory=list)


def dates_in(
    table: Table, index: int, unit: Unit | None, options: FileOptions, *, day_zero: date | None
) -> DateColumn:
    cells = [cell.strip() for cell in table.column(index)]
    if (
        dhis2.is_dhis2_header(table.keys)
        and table.keys[index] in vocabulary.DHIS2_PERIOD
        and unit != "week"
    ):
        return DateColumn([index], dhis2.period_labels(cells), options.week_system)
    if unit and table.mostly(index, lambda cell: _with_unit(cell.strip(), unit) != cell.strip()):
        label_of = {cell: _with_unit(cell, unit) for cell in set(cells)}
        texts = [label_of[cell] for cell in cells]
        return DateColumn([index], texts, week_system_of(table.names[index], unit, options))
    if is_numbered(table, index):
        years, months = (
            table.columns_called(vocabulary.YEAR),
            table.columns_called(vocabulary.MONTH),
        )
        if table.keys[index] in vocabulary.DAY and years and months:
            parts = zip(table.column(years[0]), table.column(months[0]), cells, strict=True)
            texts = [f"{y.strip()}-{m.strip()}-{day}" if day else "" for y, m, day in parts]
            return DateColumn([index, years[0], months[0]], texts, None)
        if unit := unit or unit_of_cells(table, index, options):
            return _numbered_periods(table, index, unit, options)
    if options.year and table.mostly(index, is_day_without_year):
        return DateColumn([index], with_year(cells, table, options), None)
    if day_zero:
        cells = [from_serial(cell, day_zero) for cell in cells]
    return DateColumn([index], cells, options.week_system or _system_in_name(table.keys[index]))


def is_numbered(table: Table, index: int) -> bool:
    """Tell whether the cells are like 7, "Week 7" or "July"."""
    return table.mostly(index, _is_a_numbered_period)


def unit_in_words(table: Table, index: int) -> Unit | None:
    return next((each.unit for cell in table.sample(index) if (each := numbered(cell))), None)


def unit_of_cells(table: Table, index: int, options: FileOptions) -> Unit | None:
    """Return the unit of numbers whose heading does not say what they are."""
    if unit := unit_in_words(table, index):
        return unit
    if vocabulary.mentions(table.names[index], vocabulary.A_DAY):
        return None
    return "week" if options.week_system else None


def week_system_of(name: str, unit: Unit, options: FileOptions) -> WeekSystem | None:
    """Numbered weeks differ by a day or a week between the systems, so one must be known."""
    system = options.week_system or _system_in_name(vocabulary.key(name))
    if system is None and unit == "week":
        raise which_weeks(f"The numbers in {quoted(name)}")
    return system


def row_places(table: Table, options: FileOptions) -> list[str] | None:
    """Return each row's place, or None for a line list, whose cases come in any order."""
    if options.line_list:
        return None
    columns = place_columns(table, options)
    return table.column(columns[0]) if columns else [""] * len(table.rows)


def _numbered_periods(table: Table, index: int, unit: Unit, options: FileOptions) -> DateColumn:
    cells = [cell.strip() for cell in table.column(index)]
    number_of = {cell: each.number for cell in dict.fromkeys(cells) if (each := numbered(cell))}
    years = find_years(table, options, list(number_of.values()), unit, [index])
    system = week_system_of(table.names[index], unit, options)
    labels, notices = period_labels(
        years.of_rows, list(map(number_of.get, cells)), unit, places=row_places(table, options)
    )
    if years.column is not None:
        # With its year's cell, a row such as "Total, 78" shows that it is no slip.
        parts = zip(years.of_rows, table.column(years.column), cells, strict=True)
        cells = [cell if year else f"{text} {cell}".strip() for year, text, cell in parts]
    texts = [label or cell for label, cell in zip(labels, cells, strict=True)]
    sources = [index] if years.column is None else [index, years.column]
    return DateColumn(sources, texts, system, years.column, years.notices + notices)


def _with_unit(cell: str, unit: Unit | None) -> str:
    """Turn a year and a number into a label that says what the number counts."""
    match = _YEAR_AND_NUMBER.fullmatch(cell) or _NUMBER_AND_YEAR.fullmatch(cell)
    return f"{match['year']}-{unit[0].upper()}{match['number']}" if match and unit else cell


def _is_a_numbered_period(cell: str) -> bool:
    """A cell such as "3 Apr" has a number and a word too, but is a day."""
    period = numbered(cell)
    return period is not None and not (period.unit is None and is_partial_date(cell))


def _system_in_name(key: str) -> WeekSystem | None:
    if key in vocabulary.MMWR_WEEK:
        return "mmwr"
    return "iso" if key in vocabulary.ISO_WEEK else None


def day_first_of(dates: Dates, options: FileOptions) -> bool | None:
    """A second column of dates writes day and month in the same order as the first."""
    return {"day_first": True, "month_first": False}.get(dates.date_order or "", options.day_first)
