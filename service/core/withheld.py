"""Counts that a publisher withholds, written as a range, a word or a code such as -99."""

import math
import re

import numpy as np

from .arrays import Flags, Floats

Range = tuple[float, float]
NO_RANGE: Range = (0, math.inf)
"""A word or a code allows any count."""

_WORDS = frozenset(
    {"*", "**", "***", "[c]", "[s]", "[u]", "[x]", "[z]", "[low]", "(s)", "(d)", "np", "n.p."}
    | {"suppressed", "data suppressed", "withheld", "redacted", "masked", "censored"}
    | {"confidential", "insufficient data", "not published"}
)
_BOUND = r"(\d{1,9}(?:\.\d{1,9})?)"
_BELOW = re.compile(rf"(?:<|\uff1c|less than|fewer than|under) ?{_BOUND}")
_UP_TO = re.compile(rf"(?:<=|≤|≦) ?{_BOUND}")
# No leading zeros, so that 03-04 stays a date.
_BETWEEN = re.compile(r"(0|[1-9]\d{0,8}) ?(?:-|–|to) ?([1-9]\d{0,8})")
_CODES = [-9, -99, -999, -9999, -99999, -999999, -88, -888, -8888]
_HIGHEST_LIMIT = 20  # publishers withhold counts below 3, 5, 10 or 11, seldom larger ones
_NEAR_LIMIT = 4  # times the limit: amid larger counts, a code more likely means "not reported"


def withheld_range(text: str) -> Range | None:
    """Return the least and the most that a cell allows, or None if it is no withheld count."""
    text = text.strip().lower()
    if text in _WORDS:
        return NO_RANGE
    if match := _BELOW.fullmatch(text):
        limit = float(match[1])
        return 0, limit - 1 if limit > 1 and limit.is_integer() else limit
    if match := _UP_TO.fullmatch(text):
        return 0, float(match[1])
    if (match := _BETWEEN.fullmatch(text)) and int(match[1]) <= int(match[2]):
        return float(match[1]), float(match[2])
    return None


def range_text(least: float, most: float) -> str:
    """Write a range so that `withheld_range` reads it back."""
    if math.isinf(most):
        return "withheld"
    return f"{least:.0f}-{most:.0f}" if most >= 1 and most % 1 == 0 else f"<={most:.9f}".rstrip("0")


def withheld_codes(values: Floats) -> Flags:
    """Return where -99 and its like stand for a count. Any other negative is a correction.

    So is a lone -99 among counts that are large enough to be corrected by that much.
    """
    negative = values < 0
    if not negative.any():
        return negative
    is_code = np.isin(values, _CODES)
    shown = values[values >= 0]
    usual = float(np.median(shown)) if len(shown) else 0.0
    has_corrections = (negative & ~is_code).any()
    for code in np.unique(values[is_code]):
        found = values == code
        is_repeated = np.count_nonzero(found) > 1
        is_too_large = -code > max(usual, -values[~is_code & negative].min(initial=0))
        if not is_too_large and (has_corrections or not is_repeated):
            is_code &= ~found
    return is_code


def bound_names(measure: str) -> tuple[str, str]:
    """Name the columns that hold the ranges of a measure's withheld values."""
    return f"{measure} of at least", f"{measure} of at most"


def estimated(values: Floats, least: Floats, most: Floats) -> Floats:
    """Fill in an estimate wherever a range is known, or follows from the counts shown."""
    is_withheld = ~np.isnan(most)
    shown = np.flatnonzero(~np.isnan(values) & ~is_withheld)
    steps = np.arange(len(values))
    is_whole = not (values[shown] % 1).any() and not (most[np.isfinite(most)] % 1).any()
    if len(positive := values[shown][values[shown] > 0]) and is_whole:
        limit = positive.min()
        is_small = np.interp(steps, shown, values[shown]) <= _NEAR_LIMIT * limit
        if 1 < limit <= _HIGHEST_LIMIT:
            most = np.where(np.isinf(most) & is_small, limit - 1, most)
        if (values[shown] == 0).any():  # a publisher who shows zeros does not withhold them
            least = np.maximum(least, np.minimum(most, 1))
    has_range = np.isfinite(most)
    middles = np.where(has_range, (least + most) / 2, np.where(is_withheld, np.nan, values))
    if not has_range.any():
        return middles
    known = np.flatnonzero(~np.isnan(middles))
    # With its neighbours, in logs, so that a value leans towards the counts shown beside it.
    logs = np.log1p(np.maximum(np.interp(steps, known, middles[known]), 0))
    leaning = np.expm1(np.convolve(np.pad(logs, 1, mode="edge"), np.ones(3) / 3, mode="valid"))
    return np.where(
        has_range, np.clip(leaning.round() if is_whole else leaning, least, most), middles
    )
