"""Our tables as CSV, in which users' text stays text."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from ..core.text import printable
from .columns import Cell, Row
from .writer import Result, Writer

_FORMULA_SIGNS = ("=", "+", "-", "@")


@dataclass(frozen=True)
class CsvWriter(Writer[bytes]):
    """Each row lists the codes of the file's warnings too, since it may be read on its own."""

    columns: Sequence[str]
    rows_of: Callable[[Result], list[Row]]

    def result(self, result: Result) -> bytes:
        return as_csv(self.rows_of(result if "error" in result else self.with_notices(result)))

    def document(self, parts: Iterable[bytes]) -> Iterator[bytes]:
        yield as_csv([self.columns])
        yield from parts


def as_csv(rows: Iterable[Row]) -> bytes:
    inert = cache(_inert)  # the rows repeat their texts

    def written(cell: Cell) -> Cell:
        if isinstance(cell, float):
            return int(cell) if cell.is_integer() else cell  # hubs check that counts are integers
        return inert(cell) if isinstance(cell, str) else cell

    text = io.StringIO()
    csv.writer(text).writerows(map(written, row) for row in rows)
    return text.getvalue().encode()


def _inert(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula; an apostrophe makes it text."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_SIGNS) else text
