"""Places or subgroups that are already the sum of the others, as a country is of its regions."""

import math
import re
from collections.abc import Sequence

import numpy as np

from .arrays import Flags, Floats

# A published total also holds the cases of unknown place, and may lag behind corrections.
_MOST_EXCESS, _MOST_SHORTFALL, _STRAY_CASES = 0.05, 0.01, 1
# With a name such as "Total" it may also hold places that were not sent.
_LEAST_SHARE_OF_A_NAMED_TOTAL = 0.5
# A row that is called nothing but "Total" stays one if some other rows overlap or are no places.
_MOST_SHORTFALL_OF_A_BARE_NAME = 0.6
# A row without a name is the whole country in some files, and its mainland in others.
_LEAST_SHARE_OF_AN_UNNAMED_TOTAL = 0.25
_SHARE_OF_STEPS_THAT_MUST_AGREE = 0.9
# The match must be at least this many times likelier for a total than by chance.
_LEAST_EVIDENCE = math.log(300)
# One of a few parts can stay about as large as the others together, as women do beside men and
# "unknown". So among few parts, a total must match more closely, and no one part may be the rest.
_FEWEST_PARTS_FOR_A_LOOSE_MATCH = 5
_MOST_EXCESS_AMONG_FEW, _MOST_SHARE_OF_ONE_PART = 0.02, 0.9
_ROUNDING = 1e-6
_MOST_TOTALS = 3  # such as "Total", the country's name, and its mainland

_TOTAL_NAME = re.compile(
    r"\b(?:totals?|totale|totaal|totalt|all|alle|overall|national|nationwide|nacional|nazionale|sum"
    r"|tous|ensemble|todos|gesamt|insgesamt|bundesweit|summe|razem|ogółem|celkem|yhteensä|toplam"
    r"|citywide|statewide|jumlah|итого|всего)\b|合计|合計|总计|總計|全国|全國|합계|전국",
    re.IGNORECASE,
)


def totals_among(values: Floats, names: Sequence[str | None]) -> list[int]:
    """Return the indexes of the rows that hold the others. `values[row, step]` may have NaN.

    The values decide. A name such as "Total", or an empty one, only lets them match less closely.
    """
    sizes = np.nansum(values, axis=1)
    largest_first: list[int] = np.argsort(-sizes, kind="stable")[:_MOST_TOTALS].tolist()
    for count in range(1, min(_MOST_TOTALS, len(values) - 1) + 1):
        candidates = largest_first[:count]
        parts = np.delete(values, candidates, axis=0)
        if all(_holds(values[index], parts, names[index]) for index in candidates):
            return sorted(candidates)
    return []


def _holds(own: Floats, parts: Floats, name: str | None) -> bool:
    rest = np.nansum(parts, axis=0)
    compared = ~np.isnan(own) & (rest > 0)
    if not compared.any():
        return False
    if name == "":
        fits = _nearly_always(rest[compared] <= (1 + _MOST_EXCESS) * own[compared])
        share = rest[compared].sum() / max(own[compared].sum(), _ROUNDING)
        return fits and bool(share >= _LEAST_SHARE_OF_AN_UNNAMED_TOTAL)
    if len(parts) < 2:
        return False
    if _TOTAL_NAME.search(words := (name or "").replace("_", " ")):
        shortfall = _MOST_SHORTFALL_OF_A_BARE_NAME if _TOTAL_NAME.fullmatch(words) else _MOST_EXCESS
        fits = _nearly_always(own[compared] >= (1 - shortfall) * rest[compared])
        share = rest[compared].sum() / max(own[compared].sum(), _ROUNDING)
        return fits and bool(share >= _LEAST_SHARE_OF_A_NAMED_TOTAL)
    # A step in which only one side has cases counts against the match.
    reported = ~np.isnan(parts)
    compared |= (own > 0) & reported.any(axis=0)
    complete = compared & reported.all(axis=0)
    is_enough = rest <= (1 + _MOST_SHORTFALL) * own
    return any(
        steps.any() and _nearly_always(is_enough[steps]) and _matches(own[steps], parts[:, steps])
        for steps in (compared, complete)
    )


def _matches(own: Floats, parts: Floats) -> bool:
    sizes, rest = np.nansum(parts, axis=1), np.nansum(parts, axis=0)
    if np.count_nonzero(sizes) < 2:
        return False
    excess = own - rest
    # Two unrelated counts of this size differ by about their square root.
    by_chance = (np.abs(excess) + 1) / np.sqrt(2 * np.pi * np.maximum(own + rest, 1))
    by_step = np.maximum(-np.log(by_chance), 0)
    evidence = float(by_step.sum())
    if _nearly_always(is_exact := np.abs(excess) <= _ROUNDING * own):
        # Where only one part has cases, a match shows two equal series, and no sum.
        is_a_sum = np.count_nonzero(parts > 0, axis=0) > 1
        return bool(by_step[is_exact & is_a_sum].sum() >= _LEAST_EVIDENCE)
    most = np.maximum(_MOST_EXCESS * own, _STRAY_CASES)
    if not _nearly_always((excess >= -_MOST_SHORTFALL * own) & (excess <= most)):
        return False
    if np.count_nonzero(sizes) >= _FEWEST_PARTS_FOR_A_LOOSE_MATCH:
        return len(own) > 3 or evidence >= _LEAST_EVIDENCE
    return bool(
        evidence >= _LEAST_EVIDENCE
        and excess.sum() <= _MOST_EXCESS_AMONG_FEW * own.sum()
        and sizes.max() <= _MOST_SHARE_OF_ONE_PART * sizes.sum()
    )


def _nearly_always(holds: Flags) -> bool:
    return bool(holds.mean() >= _SHARE_OF_STEPS_THAT_MUST_AGREE)
