"""Headings that are dates, numbered weeks or months, or years."""

import re
from collections import defaultdict
from itertools import pairwise

from ...dates.spellings import (
    MONTHS_IN_A_YEAR,
    MonthLabel,
    YearAndNumber,
    is_day_without_year,
    spelling_of,
)
from ..formats.sheet import Row
from ..periods.numbered import Numbered, Year, numbered, year_in
from . import vocabulary
from .cells import is_date, is_date_or_six_digits

# A title such as "From, 2020-01-01, to, 2020-04-01" has two.
FEWEST_DATES_ACROSS = 3
# Fewer could be counts that happen to rise by one, or "Dose 1" to "Dose 4".
FEWEST_BARE_NUMBERS_ACROSS = 6
FEWEST_YEARS_ACROSS = 2
FEWEST_DAYS_WITHOUT_YEAR = 7

_WORDS_BEFORE_A_DAY = re.compile(r"[^\W\d_]{4,20}[\s_]+(?=\d{1,4}[-/.]\d\d?(?:[-/.]\d+)?$)")
_PREFIX_ADDED_BY_R = re.compile(r"^X(?=\d)")


def as_date_heading(cell: str) -> str:
    """Return the date in a heading such as "Cases 2020-03-04", or X1.22.20 as R writes it."""
    cell = _PREFIX_ADDED_BY_R.sub("", cell.strip())
    if not (prefix := _WORDS_BEFORE_A_DAY.match(cell)) or is_date(cell):
        return cell
    return cell[prefix.end() :]


def days_without_year(header: Row) -> list[int]:
    """Return the columns headed like "04-03" or "3 Apr", if they make up most of the table."""
    found = [i for i, cell in enumerate(header) if is_day_without_year(as_date_heading(cell))]
    is_a_run = len(found) >= FEWEST_DAYS_WITHOUT_YEAR and 2 * len(found) > len(header)
    return (
        found if is_a_run and not any(map(_is_a_band_of_ages, (header[i] for i in found))) else []
    )


def _is_a_band_of_ages(cell: str) -> bool:
    numbers = [int(digits) for digits in re.findall(r"\d+", cell)]
    return 0 in numbers or (len(numbers) == 2 and min(numbers) > MONTHS_IN_A_YEAR)


def date_headings(header: Row) -> list[int]:
    """Return the columns that are headed by a date, if there are enough for a wide table."""
    cells = list(map(as_date_heading, header))
    found = [index for index, cell in enumerate(cells) if is_date(cell)]
    if len(found) < FEWEST_DATES_ACROSS:
        found = _year_and_number_headings(cells)
    elif year_headings(header).keys() >= set(found):
        return []
    # Among days or weeks, a month heads their subtotal.
    finer = [index for index in found if not isinstance(spelling_of(cells[index]), MonthLabel)]
    found = finer if 2 * len(finer) > len(found) else found
    return found if len(found) >= FEWEST_DATES_ACROSS else []


def period_headings(header: Row) -> list[int]:
    """Return the columns that are headed by dates, or else by numbered weeks or months."""
    return date_headings(header) or days_without_year(header) or list(numbered_headings(header))


def numbered_headings(header: Row) -> dict[int, Numbered]:
    """Return the columns headed like "Semana 01", "Semana 02", or "Jan", "Feb", in any language."""
    by_word: dict[str, dict[int, Numbered]] = defaultdict(dict)
    for index, cell in enumerate(header):
        if heading := numbered(as_date_heading(cell)):
            by_word[heading.word][index] = heading
    word, headings = max(by_word.items(), key=lambda item: len(item[1]), default=("", {}))
    is_named = any(heading.unit for heading in headings.values())
    if len(headings) < (FEWEST_DATES_ACROSS if is_named else FEWEST_BARE_NUMBERS_ACROSS):
        return {}
    numbers = [heading.number for heading in headings.values()]
    is_run = _mostly_consecutive(numbers) and not vocabulary.mentions(word, vocabulary.A_DAY)
    return headings if is_named or is_run else {}


def year_headings(header: Row) -> dict[int, Year]:
    """Return the columns headed by years or seasons, as where each year is a line of a chart."""
    years = {i: year for i, cell in enumerate(header) if (year := year_in(as_date_heading(cell)))}
    return years if len(years) == len(set(years.values())) >= FEWEST_YEARS_ACROSS else {}


def _year_and_number_headings(cells: list[str]) -> list[int]:
    labels = {
        index: 100 * spelling.year + spelling.number
        for index, cell in enumerate(cells)
        if (is_date_or_six_digits(cell) or cell.count(".") == 1)
        and isinstance(spelling := spelling_of(cell), YearAndNumber)
    }
    return list(labels) if _mostly_consecutive(list(labels.values())) else []


def _mostly_consecutive(numbers: list[int]) -> bool:
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    return 2 * max(steps.count(1), steps.count(-1)) >= len(steps) > 0
