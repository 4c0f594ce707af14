"""Places that are already the sum of other places, such as a country among its regions."""

import re
from collections.abc import Sequence

import numpy as np

from .arrays import Flags, Floats

# A published total also holds the cases of unknown place, and may lag behind corrections.
MOST_EXCESS, MOST_SHORTFALL = 0.05, 0.01
# With a name such as "Total" it may also hold places that were not sent.
LEAST_SHARE_OF_A_NAMED_TOTAL = 0.5
SHARE_OF_STEPS_THAT_MUST_AGREE = 0.9
# One place can be about as large as two others for a few steps by chance.
FEWEST_STEPS = 4
# Among few places that chance lasts, so an unnamed total must then match them to rounding.
FEWEST_PARTS_FOR_A_NEAR_MATCH = 5
ROUNDING = 1e-6
MOST_TOTALS = 3  # such as "Total", the country's name, and its mainland

_TOTAL_NAME = re.compile(
    r"\b(?:totals?|totale|totaal|totalt|all|overall|national|nationwide|nacional|nazionale|sum"
    r"|tous|ensemble|todos|gesamt|insgesamt|summe|razem|ogółem|celkem|yhteensä|toplam|jumlah"
    r"|итого|всего)\b|合计|合計|总计|總計|全国|全國|합계|전국",
    re.IGNORECASE,
)


def totals_among(values: Floats, names: Sequence[str | None]) -> list[int]:
    """The indexes of the places that hold the others. `values[place, step]` may have NaN.

    The values decide. A name such as "Total" only lets them match less closely.
    """
    filled = np.nan_to_num(values)
    sizes = filled.sum(axis=1)
    largest_first: list[int] = np.argsort(-sizes, kind="stable")[:MOST_TOTALS].tolist()
    whole = filled.sum(axis=0)
    for count in range(1, min(MOST_TOTALS, len(values) - 2) + 1):
        candidates = largest_first[:count]
        rest = whole - filled[candidates].sum(axis=0)
        parts = int(np.count_nonzero(sizes)) - count
        if all(_holds(values[index], rest, parts, names[index]) for index in candidates):
            return sorted(candidates)
    return []


def _holds(own: Floats, rest: Floats, parts: int, name: str | None) -> bool:
    telling = ~np.isnan(own) & (rest > 0)
    own, rest = own[telling], rest[telling]
    if _TOTAL_NAME.search((name or "").replace("_", " ")) and len(own):
        is_large_enough = _nearly_always(own >= (1 - MOST_EXCESS) * rest)
        return is_large_enough and bool(rest.sum() >= LEAST_SHARE_OF_A_NAMED_TOTAL * own.sum())
    if len(own) < FEWEST_STEPS or parts < 2:
        return False
    excess = own - rest
    if _nearly_always(np.abs(excess) <= ROUNDING * own):
        return True
    is_near = (excess >= -MOST_SHORTFALL * own) & (excess <= MOST_EXCESS * own)
    return parts >= FEWEST_PARTS_FOR_A_NEAR_MATCH and _nearly_always(is_near)


def _nearly_always(holds: Flags) -> bool:
    return bool(holds.mean() >= SHARE_OF_STEPS_THAT_MUST_AGREE)
