"""Our tables as CSV, in which users' text stays text."""

import codecs
import csv
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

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


@dataclass(frozen=True)
class ByteOrderMarkWriter(Writer[Any]):
    """Without the mark, Excel reads UTF-8 in the machine's old code page. With it, Python's csv
    and older R misname the first column, so it is written only when it is asked for."""

    writer: Writer[Any]

    def result(self, result: Result) -> Any:
        return self.writer.result(result)

    def document(self, parts: Iterable[Any]) -> Iterator[bytes]:
        pieces = self.writer.document(parts)
        yield codecs.BOM_UTF8 + next(pieces)
        yield from pieces


def as_csv(rows: Iterable[Row]) -> bytes:
    inert = cache(_inert)  # The rows repeat their texts.

    def written(cell: Cell) -> Cell:
        if isinstance(cell, float):
            return int(cell) if cell.is_integer() else cell  # Hubs want whole counts.
        if isinstance(cell, bool):
            return "true" if cell else "false"
        return inert(cell) if isinstance(cell, str) else cell

    text = io.StringIO()
    csv.writer(text).writerows(map(written, row) for row in rows)
    return text.getvalue().encode()


def _inert(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula; an apostrophe makes it text."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_SIGNS) else text
