"""What became of each row of a sheet: it was used, or left out for one reason."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..core.arrays import Integers
from .assemble.series import Assembled
from .columns.table import combined
from .formats.sheet import Sheet
from .imported import Reason, RowAccount, RowsLeftOut
from .reading import Reading

_DESCRIPTIONS: dict[Reason, str] = {
    "heading": "titles, headings and footnotes",
    "empty": "empty",
    "other_table": "in another table",
    "deleted": "marked as deleted",
    "not_chosen": "for places or values that were not chosen",
    "no_date": "without a date",
    "after_as_of": "dated too late",
    "lone_date": "dated far from all others",
    "overlapping": "overlapping the sums that were read",
    "no_value": "without a value",
    "repeated": "that repeat another row",
    "part_of_total": "that are parts of a total",
    "failed": "of a series with a fault",
}
_ROWS_NAMED = 10


def account_for_rows(sheet: Sheet, reading: Reading) -> RowAccount:
    """A row that gave several records is used if any of them is, and else has its last reason."""
    reasons = list(_DESCRIPTIONS)
    used = len(reasons)
    fates = np.full(len(sheet.rows) + 1, reasons.index("empty"))
    found = [each for part in reading.parts for each in _fates(part.assembled)]
    for reason, numbers in sorted(found, key=lambda each: each[0] is None):
        fates[np.asarray(numbers, dtype=np.int64)] = (
            used if reason is None else reasons.index(reason)
        )
    last_used = int(np.flatnonzero(fates == used).max(initial=0))
    for number in range(last_used + 1, len(fates)):
        if fates[number] in (reasons.index("no_date"), reasons.index("no_value")):
            is_a_note = len(cells := list(filter(None, sheet.rows[number - 1]))) == 1
            is_a_note = is_a_note and len(cells[0].split()) > 1
            fates[number] = reasons.index("heading") if is_a_note else fates[number]
    left_out: list[RowsLeftOut] = []
    for code, reason in enumerate(reasons):
        if len(numbers_left := np.flatnonzero(fates[1:] == code) + 1):
            left_out.append(
                {
                    "reason": reason,
                    "description": _DESCRIPTIONS[reason],
                    "count": len(numbers_left),
                    "first_rows": numbers_left[:_ROWS_NAMED].tolist(),
                }
            )
    return {"total": len(sheet.rows), "used": int(np.sum(fates == used)), "left_out": left_out}


def _fates(assembled: Assembled) -> Iterator[tuple[Reason | None, Sequence[int]]]:
    """Yield the numbers of the sheet's rows by why they were left out, or None if they were not."""
    records = assembled.records
    if (table := records.unturned) is not None:
        yield from table.left_out
        in_use = {source.column for source in assembled.measures.values()}
        in_use |= set(records.beside_columns.values())
        for column, number in enumerate(table.row_numbers, start=1):
            yield (None if column in in_use else "not_chosen"), [number]
        return
    yield from records.table.left_out
    is_open = np.ones(len(records.days), dtype=bool)
    for reason, rows in _unused_records(assembled):
        flags = np.zeros_like(is_open)
        flags[rows] = True
        yield reason, np.asarray(records.table.row_numbers)[flags & is_open].tolist()
        is_open &= ~flags
    yield None, np.asarray(records.table.row_numbers)[is_open].tolist()


def _unused_records(assembled: Assembled) -> Iterator[tuple[Reason, Integers]]:
    records, none = assembled.records, np.zeros(0, dtype=np.int64)
    yield "failed", np.concatenate([none, *(assembled.rows[key] for key in assembled.errors)])
    within = [rows for series in assembled.series for rows in series.rows_within_a_total()]
    yield "part_of_total", np.concatenate([none, *within])
    is_empty = np.all([np.isnan(values).all(axis=1) for values in records.values.values()], axis=0)
    yield "no_value", np.flatnonzero(is_empty)
    if not assembled.reader.spans.adds_rows and not is_empty.all():
        filled = np.flatnonzero(~is_empty)
        cells = combined(assembled.reader.parts[filled], records.row_days[filled])
        cells = combined(cells, records.reports.days[filled]) if records.reports else cells
        yield "repeated", np.delete(filled, np.unique(cells, return_index=True)[1])
