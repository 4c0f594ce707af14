"""Arrays of numbers as R, pandas and JavaScript write them in JSON."""

import math
import re
from collections.abc import Mapping, Sequence
from numbers import Real

import numpy as np

from ..errors import quoted, refusal
from .arrays import Floats
from .withheld import NO_RANGE, bound_names, withheld_codes, withheld_range

# Whole numbers are exact in a float up to 9e15, and sums and squares of these stay finite.
LARGEST_NUMBER = 1e15

# "Nil" is not among them: in surveillance it means a report of zero.
MISSING_WORDS = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "\\n", "none", "missing"}
    | {"unknown", "nd", "n.d.", "nr", "x", "?", "-", "--", "–", "—", ".", "..", "...", "…"}
    | {"#div/0!", "#value!", "#ref!", "#num!", "#null!", "#name?"}
)

_PLAIN_TYPES = {int, float, type(None)}
_PLAIN_NUMBER = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?")


def is_missing_word(text: str) -> bool:
    return text.strip().lower() in MISSING_WORDS


def is_plain_number(text: str) -> bool:
    """This is stricter than `float`, which also takes "inf" and "1_000"."""
    return _PLAIN_NUMBER.fullmatch(text) is not None


def read_measures(measures: Mapping[str, Sequence[object]]) -> dict[str, Floats]:
    """Return a series' columns, and the `bound_names` of any measure with withheld values."""
    columns = {}
    for name, values in measures.items():
        numbers = columns[name] = read_numbers(values, field=f"series.{name}")
        codes = withheld_codes(numbers)
        ranges = dict.fromkeys(np.flatnonzero(codes).tolist(), NO_RANGE)
        for index in np.flatnonzero(np.isnan(numbers)).tolist():
            if isinstance(text := values[index], str) and (found := withheld_range(text)):
                ranges[index] = found
        if ranges:
            numbers[codes] = np.nan
            bounds = np.full((len(numbers), 2), np.nan)
            bounds[list(ranges)] = list(ranges.values())
            columns.update(zip(bound_names(name), bounds.T, strict=True))
    return columns


def read_numbers(values: Sequence[object], *, field: str) -> Floats:
    """Return the values as floats, with NaN for any that is not reported or is withheld."""
    if set(map(type, values)) <= _PLAIN_TYPES:
        try:
            numbers = np.array(values, dtype=np.float64)
        except OverflowError:
            pass
        else:
            if not (np.abs(numbers) > LARGEST_NUMBER).any():
                return numbers
    return np.array([_number(value, index, field) for index, value in enumerate(values)], float)


def _number(value: object, index: int, field: str) -> float:
    if value is None or (
        isinstance(value, str) and (is_missing_word(value) or withheld_range(value))
    ):
        return math.nan
    number = float(value) if isinstance(value, str) and is_plain_number(value.strip()) else value
    if isinstance(number, bool) or not isinstance(number, Real):
        advice = "Give a number, or null for a value that was not reported."
        if isinstance(value, str) and "," in value:
            advice = "A comma may mark decimals or thousands: write it like 1234 or 1.234."
        message = f"{quoted(value)} at index {index} is not a number. {advice}"
        raise refusal("invalid_number", field, message)
    try:
        result = float(number)
    except OverflowError:
        result = math.inf
    if abs(result) > LARGEST_NUMBER:
        raise refusal(
            "invalid_number",
            field,
            f"The value at index {index} is {result:g}, beyond the limit of {LARGEST_NUMBER:g}. "
            "Correct it, or put null in its place.",
        )
    return result
