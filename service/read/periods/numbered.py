"""Weeks and months that are given by number, and the years or seasons that they fall in."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from ...core.notices import Notice, notice
from ...dates.spellings import MONTHS_IN_A_YEAR, MOST_WEEKS, plain
from ...dates.words import MONTHS
from ..columns import vocabulary

Unit = Literal["week", "month"]

IN_A_YEAR: dict[Unit, int] = {"week": 52, "month": MONTHS_IN_A_YEAR}
# Of influenza reports, and of most other seasons that span New Year.
USUAL_SEASON_START: dict[Unit, int] = {"week": 40, "month": 7}
# A shorter gap than this share of a year is a missed report, and not the end of a season.
SHARE_THAT_IS_A_BREAK = 1 / 12

_NUMBERED = re.compile(r"(\D{0,40})(\d\d?)(?:\.0)?(\D{0,20})")
YEAR_OR_SEASON = re.compile(
    r"(?<![\d.,])((?:18|19|20)\d\d)(?: ?[-/–_] ?((?:19|20)?\d\d))?(?:\.0)?(?!\d)"
)


class Numbered(NamedTuple):
    """A period such as "Semana 07", "7" or "July". `word` is what stands around the number."""

    number: int
    word: str
    unit: Unit | None


class Year(NamedTuple):
    """A season, such as 2022-23, is known by its first year."""

    first: int
    is_season: bool


def numbered(cell: str) -> Numbered | None:
    text = plain(cell[:100])
    if month := MONTHS.get(text.rstrip(".")):
        return Numbered(month, "month", "month")
    match = _NUMBERED.fullmatch(text)
    if not match or not 1 <= int(match[2]) <= MOST_WEEKS:
        return None
    word = f"{match[1]} {match[3]}".strip()
    return Numbered(int(match[2]), word, unit_named(word) if word else None)


def unit_named(name: str) -> Unit | None:
    if vocabulary.mentions(name, vocabulary.A_WEEK):
        return "week"
    is_month = vocabulary.mentions(name, vocabulary.A_MONTH)
    return "month" if is_month or vocabulary.key(name) in vocabulary.MONTH else None


def year_in(cell: str) -> Year | None:
    """Return the one year or season in a cell, such as "2024", "2024年" or "Season 2023/24"."""
    match = YEAR_OR_SEASON.search(cell[:100])
    if not match or any(map(str.isdecimal, cell[: match.start()] + cell[match.end() :])):
        return None
    year = int(match[1])
    if match[2] is None:
        return Year(year, is_season=False)
    return Year(year, is_season=True) if int(match[2]) % 100 == (year + 1) % 100 else None


def period_labels(
    years: Sequence[Year | None],
    numbers: Sequence[int | None],
    unit: Unit,
    *,
    places: Iterable[Hashable] | None,
) -> tuple[list[str], list[Notice]]:
    """Return a label such as 2024-W07 for each pair, or an empty one where a part is missing.

    `places` tells one series' rows from another's. It is None if their order means nothing.
    """
    orders: dict[Year, dict[Hashable, dict[int, None]]] = defaultdict(lambda: defaultdict(dict))
    for year, number, place in zip(years, numbers, places or [None] * len(years), strict=True):
        if year and number:
            orders[year][place][number] = None
    runs = {year: [list(run) for run in by_place.values()] for year, by_place in orders.items()}
    turns = {year: _start_in_order(each, unit) if places else None for year, each in runs.items()}
    starts = {year: _start_of(year, runs[year], turns, unit) for year in runs}

    notices = []
    if guessed := [year for year, start in starts.items() if start is None]:
        usual = min(filter(None, turns.values()), default=USUAL_SEASON_START[unit])
        starts |= dict.fromkeys(guessed, usual)
        notices.append(_assumed_start(guessed[0], usual, unit))
    elif unrolled := [year for year, turn in turns.items() if turn and not year.is_season]:
        notices.append(_assumed_start(unrolled[0], turns[unrolled[0]] or 1, unit))
    labels = [
        f"{year.first + (number < (starts[year] or 1))}-{unit[0].upper()}{number:02}"
        if year and number
        else ""
        for year, number in zip(years, numbers, strict=True)
    ]
    return labels, notices


def passes_new_year(numbers: Sequence[int], unit: Unit) -> bool:
    """Tell whether these run like 51, 52, 1, 2, or the other way."""
    return _start_in_order([list(numbers)], unit) is not None


def _start_of(
    year: Year, runs: list[list[int]], turns: dict[Year, int | None], unit: Unit
) -> int | None:
    """Return the lowest number that falls in `year.first`, or None if the rows do not show it."""
    if turns[year]:
        return turns[year]
    # A plain year is a season only where it leads up to one that passes New Year.
    if not year.is_season and not turns.get(Year(year.first + 1, is_season=False)):
        return 1
    present = sorted({number for run in runs for number in run})
    around = [*present, present[0] + IN_A_YEAR[unit]]
    gap, after = max((later - earlier, later) for earlier, later in pairwise(around))
    if gap - 1 < SHARE_THAT_IS_A_BREAK * IN_A_YEAR[unit]:
        return None
    if after != around[-1]:
        return after
    return present[0] if 2 * present[0] > IN_A_YEAR[unit] else MOST_WEEKS + 1


def _start_in_order(runs: list[list[int]], unit: Unit) -> int | None:
    """Return the first number of a year that passes New Year, if all places' rows agree."""
    turning = [run for each in runs for run in (each, each[::-1]) if _turns_once(run, unit)]
    if not turning:
        return None
    start = min(run[0] for run in turning)
    for run in runs:
        in_season = [(number < start, number) for number in run]
        if in_season not in (sorted(in_season), sorted(in_season, reverse=True)):
            return None
    return start


def _turns_once(run: list[int], unit: Unit) -> bool:
    falls = [(earlier, later) for earlier, later in pairwise(run) if later < earlier]
    if len(falls) != 1 or len(run) < 3 or run[-1] >= run[0]:
        return False
    ((last, first),) = falls
    skipped = first + IN_A_YEAR[unit] - last - 1
    # January's first days may be filed under last year's last week, ahead of a whole year.
    is_stray = unit == "week" and last == run[0] and 2 * len(run) > IN_A_YEAR[unit]
    return skipped < SHARE_THAT_IS_A_BREAK * IN_A_YEAR[unit] and not is_stray


def _assumed_start(year: Year, start: int, unit: Unit) -> Notice:
    message = (
        f"The {unit}s of {year.first} were read as a season that passes New Year: {unit} {start} "
        f"and later in {year.first}, and the lower numbers in {year.first + 1}. If that is wrong, "
        "give each row its calendar year."
    )
    return notice("assumed_year", message)
