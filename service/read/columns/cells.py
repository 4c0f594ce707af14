"""What the text of a cell is, and the numbers in many cells under one decimal mark."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ...core.arrays import Flags, Floats
from ...core.messages import Choice, Message
from ...core.notices import Notice, notice
from ...core.numbers import LARGEST_NUMBER, MISSING_WORDS, is_missing_word, is_plain_number
from ...core.withheld import withheld_range
from ...dates.spellings import YearAndNumber, spelling_of
from ...errors import InflexionError, quoted, refusal
from ..options import DecimalMark

SHORTEST_DATE = len("2020W1")
LONGEST_NUMBER = 40

_TYPOGRAPHY = str.maketrans(
    {"−": "-", "’": "'", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u200b": None}
    | {"\uff0e": ".", "\uff0c": ","}  # full-width, as East Asian keyboards type them
)
# Thousands come in threes, or in India's twos and a three.
_GROUPED = r"[1-9]\d{{0,2}}(?P<group>[{other} '])(?:\d{{2,3}}(?P=group))*\d{{3}}"
_NUMBER: dict[DecimalMark, re.Pattern[str]] = {
    ".": re.compile(rf"[+-]?(?:{_GROUPED.format(other=',')}|\d*)(?:\.\d*)?(?:[eE][+-]?\d+)?"),
    ",": re.compile(rf"[+-]?(?:{_GROUPED.format(other='.')}|\d*)(?:,\d*)?(?:[eE][+-]?\d+)?"),
}
_AS_NAN = {form: "nan" for word in MISSING_WORDS for form in (word, word.upper(), word.title())}


@dataclass(frozen=True)
class Numbers:
    """`decimal` is None when no cell depended on it.

    A cell that is withheld or `unreadable` has NaN. `ranges[cell]` is the least and the most that
    a withheld one allows, and NaN for any other. Both are None where there is no such cell.
    """

    values: Floats
    decimal: DecimalMark | None
    notices: list[Notice]
    ranges: Floats | None = None
    unreadable: Flags | None = None


def is_date(text: str) -> bool:
    """Tell whether a cell is clearly a day, a week or a month, and could not be a count."""
    text = text.strip()
    if len(text) < SHORTEST_DATE:
        return False
    if text.isdecimal() and not (len(text) == 8 and text.startswith(("19", "20"))):
        return False
    spelling = spelling_of(text)
    return not is_number(text) if isinstance(spelling, YearAndNumber) else spelling is not None


def is_date_or_six_digits(text: str) -> bool:
    """202403 may be a count, so only its column or its neighbours can show that it is a date."""
    text = text.strip()
    return (
        isinstance(spelling_of(text), YearAndNumber)
        if text.isdecimal() and len(text) == SHORTEST_DATE
        else is_date(text)
    )


def is_number(text: str) -> bool:
    return _number(text, ".") is not None or _number(text, ",") is not None


def is_count(text: str) -> bool:
    """Tell whether a cell is a number, or stands for a withheld one."""
    return is_number(text) or withheld_range(text) is not None


def is_count_or_date(text: str) -> bool:
    return is_count(text) or is_date(text)


def large_number(text: str, decimal: DecimalMark | None) -> float | None:
    """Read beds or people, where 1,200 and 1.200 both mean twelve hundred by default."""
    if decimal and (number := _number(text, decimal)) is not None:
        return number
    readings = (_number(text, mark) for mark in _NUMBER)
    return max((number for number in readings if number is not None), default=None)


def not_a_number(text: str, where: str) -> InflexionError:
    message = Message(
        "{text}{where} is not a number (of at most {largest:g}).",
        "Correct it, or empty the cell if the value was not reported.",
        text=quoted(text),
        where=where,
        largest=LARGEST_NUMBER,
    )
    label = f"{quoted(text)} means that there is no value"
    choices: list[Choice] = [{"label": label, "options": {"not_reported": text.strip()}}]
    return refusal("invalid_number", "", message, choices=choices)


def read_cells(
    cells: Sequence[str],
    *,
    decimal: DecimalMark | None,
    separator: str | None,
    place: Callable[[int], str],
) -> Numbers:
    """Read cells as numbers. `place` says where the cell at an index is, for messages."""
    if plain := _plain_numbers(cells, decimal):
        return plain

    def shown(text: str) -> str:
        return f"{quoted(text)}{place(cells.index(text))}"

    texts = [text for text in dict.fromkeys(cells) if not is_missing_word(text)]
    others = {text: withheld_range(text) for text in texts if not is_number(text)}
    readings = _possible_readings([text for text in texts if text not in others], decimal, shown)
    notices = []
    if len(readings) == 1:
        (decimal,) = readings
    elif readings["."] != readings[","]:
        decimal, assumption = _settle_decimal(readings, separator, shown)
        notices.append(assumption)
    numbers = readings[decimal or "."]
    values = np.fromiter((numbers.get(cell, math.nan) for cell in cells), float, len(cells))
    ranges = unreadable = None
    if any(others.values()):
        ranges = np.array([others.get(cell) or (math.nan, math.nan) for cell in cells])
    if not all(others.values()):
        unreadable = np.array([others.get(cell, ()) is None for cell in cells])
    return Numbers(values, decimal, notices, ranges, unreadable)


def _plain_numbers(cells: Sequence[str], stated: DecimalMark | None) -> Numbers | None:
    """Take the fast path, for cells that `float` reads as they are meant."""
    try:
        values = np.fromiter(map(float, map(_AS_NAN.get, cells, cells)), float, len(cells))
    except ValueError:
        return None
    joined = "".join(cells)
    if "_" in joined or (np.abs(values) > LARGEST_NUMBER).any():
        return None
    if "." not in joined or stated == ".":
        return Numbers(values, stated, [])
    with_a_point = (cell for cell in cells if "." in cell and cell not in _AS_NAN)
    if stated is None and any(_number(cell, ",") is None for cell in islice(with_a_point, 100)):
        return Numbers(values, ".", [])
    return None


def _number(text: str, decimal: DecimalMark) -> float | None:
    text = text.strip()
    if len(text) > LONGEST_NUMBER:
        return None
    if text.isdecimal() or ("e" in text.lower() and is_plain_number(text)):
        number = float(text)
    elif match := _NUMBER[decimal].fullmatch(text.translate(_TYPOGRAPHY)):
        digits = match[0].replace(match["group"], "") if match["group"] else match[0]
        try:
            number = float(digits.replace(decimal, "."))
        except ValueError:
            return None
    else:
        return None
    return number if abs(number) <= LARGEST_NUMBER else None


def _possible_readings(
    texts: list[str], stated: DecimalMark | None, shown: Callable[[str], str]
) -> dict[DecimalMark, dict[str, float]]:
    """Return the number that each text means, under each decimal mark that fits all of them."""
    marks: list[DecimalMark] = [stated] if stated else [".", ","]
    readings: dict[DecimalMark, dict[str, float]] = {mark: {} for mark in marks}
    witness = None
    for text in texts:
        for mark in list(readings):
            number = _number(text, mark)
            if number is not None:
                readings[mark][text] = number
            elif len(readings) == 1:
                reason = f"{shown(witness)} needs" if witness else Message("`decimal` is set to")
                message = Message(
                    "{cell} is not a number with the decimal mark '{mark}', which {reason}.",
                    "Write all numbers the same way.",
                    cell=shown(text),
                    mark=mark,
                    reason=reason,
                )
                raise refusal("invalid_number", "decimal", message)
            else:
                del readings[mark]
                witness = text
    return readings


def _settle_decimal(
    readings: dict[DecimalMark, dict[str, float]],
    separator: str | None,
    shown: Callable[[str], str],
) -> tuple[DecimalMark, Notice]:
    """Every mark is followed by three digits, as in 1,234, so the cells alone prove nothing."""
    point, comma = readings["."], readings[","]
    example = next(text for text in point if point[text] != comma[text])
    largest_unmarked = max((abs(n) for text, n in point.items() if n == comma[text]), default=0)
    choices: dict[DecimalMark, Choice] = {
        mark: {"label": f"{example} is {numbers[example]:.15g}", "options": {"decimal": mark}}
        for mark, numbers in readings.items()
    }
    decimal: DecimalMark
    if 100 <= largest_unmarked < 1000:  # the marks begin just where thousands would
        decimal = "." if "," in example else ","
    elif separator == ",":
        decimal = "."
    else:
        message = Message(
            "{cell} could be {first:g} or {second:g}.",
            "Set `decimal` to '.' or ',', whichever is the decimal mark.",
            cell=shown(example),
            first=point[example],
            second=comma[example],
        )
        raise refusal("ambiguous_numbers", "decimal", message, choices=choices.values())
    message = Message(
        "{cell} was read as {number:g}, with '{mark}' as the decimal mark.",
        "If that is wrong, set `decimal`.",
        cell=shown(example),
        number=readings[decimal][example],
        mark=decimal,
    )
    others = [choice for mark, choice in choices.items() if mark != decimal]
    return decimal, notice("assumed_decimal", message, choices=others)
