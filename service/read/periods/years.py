"""Where the year of numbered weeks or months is found: an option, a column, or the title."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from ...core.messages import Message
from ...core.notices import Notice, notice
from ...dates.parsing import era_notices, read_dates
from ...dates.spellings import BUDDHIST_LEAD, BUDDHIST_YEARS, is_day_without_year
from ...errors import InflexionError, one_of, quoted, refusal
from ..columns import vocabulary
from ..columns.table import Table
from ..options import FileOptions
from .numbered import YEAR_OR_SEASON, Unit, Year, passes_new_year, year_in

MOST_COLUMNS_SEARCHED = 100
_RECENT_YEARS_OFFERED = 8
_LEAP_YEAR = 2000
_DAYS_OF_A_NEW_YEAR = 300  # from one row to the next, no other step is this long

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
        raise missing_year(f"The year is missing from the {unit}s in {first}.", table)
    message = Message(
        "The year, {year}, was taken from the title.",
        "If that is wrong, set `year`.",
        year=texts[0],
    )
    return Years([year] * len(table.rows), None, [notice("assumed_year", message)])


def year_column(table: Table, taken: Collection[int]) -> int | None:
    """Find the years by their heading, or else by a few values that follow one another."""
    free = [index for index in range(len(table.header)) if index not in taken]
    holding = [
        index
        for index in free[:MOST_COLUMNS_SEARCHED]
        if table.mostly(index, lambda cell: year_in(cell) is not None)
    ]
    named = [index for index in holding if table.keys[index] in vocabulary.YEAR]
    named += [
        index
        for index in table.columns_called(vocabulary.YEAR)
        if index in free and table.mostly(index, lambda cell: _buddhist_year(cell) is not None)
    ]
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
    year_of = {
        cell: year_in(cell) or _short_season(cell) or _buddhist_year(cell) for cell in set(cells)
    }
    if not any(year_of.values()):
        raise missing_year(f"{quoted(table.names[index])} holds no year such as 2024.", table)
    years: list[Year | None] = []
    for cell in cells:
        # A merged cell holds its year only in the first of its rows.
        years.append(years[-1] if years and not cell.strip() else year_of[cell])
    if "" not in map(str.strip, cells[:-1]):
        return Years(years, index, era_notices(cells[:1]))
    message = (
        f"Where {quoted(table.names[index])} is empty, the year above was used. If that is wrong, "
        "fill in those cells."
    )
    return Years(years, index, [notice("assumed_year", message)])


def _buddhist_year(cell: str) -> Year | None:
    is_one = len(cell.strip()) == 4 and cell.strip().isdecimal() and int(cell) in BUDDHIST_YEARS
    return Year(int(cell) - BUDDHIST_LEAD, is_season=False) if is_one else None


def _short_season(cell: str) -> Year | None:
    """Read a season such as 23/24, which only its column's name tells from a band of ages."""
    match = _SHORT_SEASON.fullmatch(cell.strip())
    return year_in(f"{datetime.strptime(match[1], '%y').year}-{match[2]}") if match else None


def _follow_one_another(table: Table, index: int) -> bool:
    """Counts near 2,000 look like years too, but are scattered."""
    if table.keys[index] in vocabulary.ALL_MEASURE_NAMES | vocabulary.NOT_COUNTS | vocabulary.BEDS:
        return False
    years = {year.first for cell in set(table.column(index)) if (year := year_in(cell))}
    return max(years) - min(years) + 1 == len(years)


def missing_year(finding: str, table: Table) -> InflexionError:
    """Offer the years that the titles mention, or else the latest ones."""
    message = finding + Message(" Set `year` to the column of years, or to the year itself.")
    titles = (cell[:500] for row in table.titles for cell in row)
    years = list(dict.fromkeys(m[0] for title in titles for m in YEAR_OR_SEASON.finditer(title)))
    recent = [str(date.today().year - back) for back in range(_RECENT_YEARS_OFFERED)]
    return refusal("missing_year", "date", message, choices=one_of("year", years or recent))


def with_year(texts: Sequence[str], table: Table, options: FileOptions) -> list[str]:
    """Complete days such as "3 Apr" or "04-03". `year` is that of the earliest of them."""
    year = year_in(options.year or "")
    if year is None:
        first = next(filter(is_day_without_year, texts))
        raise missing_year(f"The year is missing from {quoted(first)}.", table)
    partial = [text for text in dict.fromkeys(texts) if is_day_without_year(text)]
    # The dates are first read in a leap year, which has a place for every one of them.
    in_leap_year = read_dates(
        [_in_year(text, _LEAP_YEAR) for text in partial], field="date", day_first=options.day_first
    )
    steps = np.diff(in_leap_year.days, prepend=in_leap_year.days[0])
    years = np.cumsum((steps < -_DAYS_OF_A_NEW_YEAR) * 1 - (steps > _DAYS_OF_A_NEW_YEAR))
    whole = {
        text: f"{year.first + passed}-{date.fromordinal(day):%m-%d}"
        for text, day, passed in zip(
            partial, in_leap_year.days.tolist(), (years - years.min()).tolist(), strict=True
        )
    }
    return [whole.get(text, text) for text in texts]


def _in_year(text: str, year: int) -> str:
    if "月" in text:
        return f"{year}年{text}"
    mark = next((char for char in text if char in "-/."), " ")
    return f"{text.rstrip('.')}{mark}{year}"
