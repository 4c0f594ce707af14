"""A place that changes its name part-way, while its code stays the same."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from ...core.messages import Choice, Message
from ...core.notices import Notice, notice
from ...errors import quoted
from ..columns.numbers import is_named_as_code
from ..columns.table import Labels, combined
from ..layouts.records import Records
from ..wording import listed

_COLUMNS_SEARCHED = 30


def with_latest_names(records: Records, column: int) -> tuple[Labels, list[Notice]]:
    """Return each row's place. Names that follow one another under one code become the last."""
    table = records.table
    places = table.labels(column)
    if len(places.names) < 2 or records.days.shape[1] > 1 or records.layout == "line_list":
        return places, []
    first, last = np.full(len(places.names), np.inf), np.zeros(len(places.names))
    np.minimum.at(first, places.codes, records.row_days)
    np.maximum.at(last, places.codes, records.row_days)
    if first.max() <= last.min():
        return places, []
    for index in range(min(len(table.header), _COLUMNS_SEARCHED)):
        if index == column or not is_named_as_code(table, index):
            continue
        codes = table.labels(index)
        if combined(places.codes, codes.codes).max() + 1 > len(places.names):
            continue
        sharing = defaultdict(list)
        for place, row in enumerate(np.unique(places.codes, return_index=True)[1].tolist()):
            sharing[codes.names[codes.codes[row]]].append(place)
        chains = [sorted(each, key=first.__getitem__) for code, each in sharing.items() if code]
        chains = [chain for chain in chains if len(chain) > 1]
        if chains and all(last[a] < first[b] for chain in chains for a, b in pairwise(chain)):
            return _joined(places, chains), [_renamed(records, column, index, chains)]
    return places, []


def _joined(places: Labels, chains: list[list[int]]) -> Labels:
    latest = np.arange(len(places.names))
    for chain in chains:
        latest[chain] = chain[-1]
    kept, codes = np.unique(latest[places.codes], return_inverse=True)
    return Labels(codes, [places.names[place] for place in kept.tolist()])


def _renamed(records: Records, column: int, code: int, chains: list[list[int]]) -> Notice:
    table = records.table
    names = table.labels(column).names
    message = Message(
        "{names} follow one another with the same {code}, and were read as one place.{more}",
        "To keep them apart, set `location_column`.",
        names=listed([names[place] for place in chains[0]]),
        code=quoted(table.names[code]),
        more=f" So were {len(chains) - 1:,} more." if chains[1:] else "",
    )
    apart: Choice = {
        "label": "Keep the names apart",
        "options": {"location_column": table.names[column]},
    }
    return notice("renamed_location", message, choices=[apart])
