"""Dates that a workbook holds as day numbers, because their cells lost the date format.

Text files are not read this way: SAS, Stata and R write day numbers too, from other origins.
"""

import re
from datetime import date, timedelta
from itertools import pairwise

from ..formats.sheet import Row

FEWEST_SERIALS_IN_A_HEADER = 4

# 1954 to 2091, so that a count of days since an outbreak began is not taken for one.
_SERIAL = re.compile(r"([2-6][0-9]{4})(?:\.[0-9]+e0)?")


def from_serial(cell: str, day_zero: date | None) -> str:
    """Return an ISO date for a workbook's day number, and any other cell as it is."""
    match = _SERIAL.fullmatch(cell) if day_zero else None
    return (day_zero + timedelta(days=int(match[1]))).isoformat() if day_zero and match else cell


def with_dated_headings(row: Row, day_zero: date | None) -> Row:
    """Return the row with dates for its day numbers, if these run day by day or week by week."""
    serials = [int(match[1]) for cell in row if (match := _SERIAL.fullmatch(cell))]
    steps = {abs(later - earlier) for earlier, later in pairwise(serials)}
    if len(serials) >= FEWEST_SERIALS_IN_A_HEADER and steps in ({1}, {7}):
        return [from_serial(cell, day_zero) for cell in row]
    return row
