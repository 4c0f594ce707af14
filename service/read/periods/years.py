"""Where the year of numbered weeks or months is found: an option, a column, or the title."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime

from ...core.notices import Notice, notice
from ...errors import InflexionError, one_of, quoted, refusal
from ..columns import vocabulary
from ..columns.table import Table
from ..options import FileOptions
from .numbered import YEAR_OR_SEASON, Unit, Year, passes_new_year, year_in

MOST_COLUMNS_SEARCHED = 100

# Such as the day on which a report was printed, which need not be in the year that it covers.
_WHOLE_DATE = re.compile(r"\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2\d{4}")
_SHORT_SEASON = re.compile(r"([0-9]{2})[-/]([0-9]{2})")


@dataclass(frozen=True)
class Years:
    """`of_rows` has each row's year. `column` is None where one year holds for all."""

    of_rows: list[Year | None]
    column: int | None
    notices: list[Notice]


def find_years(
    table: Table, options: FileOptions, numbers: Sequence[int], unit: Unit, taken: Collection[int]
) -> Years:
    """`numbers` are the distinct weeks or months of the columns `taken`, in the file's order."""
    if options.year and options.year not in table.names and (given := year_in(options.year)):
        return Years([given] * len(table.rows), None, [])
    column = table.find(options.year, option="year") if options.year else year_column(table, taken)
    if column is not None:
        return _years_of_column(table, column)

    titles = (_WHOLE_DATE.sub("", cell[:500]) for row in table.titles for cell in row)
    texts = list(dict.fromkeys(m[0] for title in titles for m in YEAR_OR_SEASON.finditer(title)))
    year = year_in(texts[0]) if len(texts) == 1 else None
    # A title's 2023-2024 may as well mean two years that were added up.
    if year is None or (year.is_season and not passes_new_year(numbers, unit)):
        first = quoted(table.names[min(taken)])
        raise _missing_year(f"The year is missing from the {unit}s in {first}.", texts)
    message = f"The year, {texts[0]}, was taken from the title. If that is wrong, set year."
    return Years([year] * len(table.rows), None, [notice("assumed_year", message)])


def year_column(table: Table, taken: Collection[int]) -> int | None:
    """By its name, or else by its cells: a few years or seasons that follow one another."""
    free = [index for index in range(len(table.header)) if index not in taken]
    holding = [
        index
        for index in free[:MOST_COLUMNS_SEARCHED]
        if table.mostly(index, lambda cell: year_in(cell) is not None)
    ]
    named = [index for index in holding if table.keys[index] in vocabulary.YEAR]
    named += [
        index
        for index in table.columns_mentioning(vocabulary.A_SEASON, free)
        if table.mostly(index, lambda cell: _short_season(cell) is not None)
    ]
    unnamed = (index for index in holding if _follow_one_another(table, index))
    return named[0] if named else next(unnamed, None)


def is_season_column(table: Table, index: int) -> bool:
    """2011-12 is also December, but then its neighbours are no seasons."""
    years = (year_in(cell) for cell in table.sample(index))
    return all(year and year.is_season for year in years) and len(table.rows) > 1


def _years_of_column(table: Table, index: int) -> Years:
    cells = table.column(index)
    year_of = {cell: year_in(cell) or _short_season(cell) for cell in set(cells)}
    if not any(year_of.values()):
        raise _missing_year(f"{quoted(table.names[index])} holds no year such as 2024.", [])
    years: list[Year | None] = []
    for cell in cells:
        # A merged cell holds its year only in the first of its rows.
        years.append(years[-1] if years and not cell.strip() else year_of[cell])
    if "" not in map(str.strip, cells[:-1]):
        return Years(years, index, [])
    message = (
        f"Where {quoted(table.names[index])} is empty, the year above was used. If that is wrong, "
        "fill in those cells."
    )
    return Years(years, index, [notice("assumed_year", message)])


def _short_season(cell: str) -> Year | None:
    """Such as 23/24, which only its column's name tells from a band of ages."""
    match = _SHORT_SEASON.fullmatch(cell.strip())
    return year_in(f"{datetime.strptime(match[1], '%y').year}-{match[2]}") if match else None


def _follow_one_another(table: Table, index: int) -> bool:
    """Counts near 2,000 look like years too, but are scattered."""
    if table.keys[index] in vocabulary.ALL_MEASURE_NAMES | vocabulary.NOT_COUNTS | vocabulary.BEDS:
        return False
    years = {year.first for cell in set(table.column(index)) if (year := year_in(cell))}
    return max(years) - min(years) + 1 == len(years)


def _missing_year(finding: str, years: list[str]) -> InflexionError:
    message = f"{finding} Set year to the column of years, or to the year itself."
    return refusal("missing_year", "date", message, choices=one_of("year", years))
