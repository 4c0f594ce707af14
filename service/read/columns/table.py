"""Rows under named columns."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, filterfalse, islice
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, Integers
from ...core.numbers import is_missing_word
from ...errors import Choice, one_of, quoted, refusal
from ..formats.sheet import Row
from ..wording import listed, suggestions
from . import vocabulary

SAMPLE_CELLS = 20


class Labels(NamedTuple):
    """A column's distinct values; row i has `names[codes[i]]`."""

    codes: Integers
    names: list[str]


@dataclass(frozen=True)
class Table:
    """Short rows are padded to the header's length. Row numbers are those a spreadsheet shows."""

    header: Row
    header_row: int | None
    rows: Sequence[Row]
    row_numbers: Sequence[int]
    short_row_numbers: Container[int] = ()
    titles: Sequence[Row] = ()
    """The rows above the header, after one with the sheet's name."""

    @cached_property
    def names(self) -> list[str]:
        """The header, with blank and repeated names changed so that an option can pick each."""
        names, seen = [], Counter[str]()
        for number, cell in enumerate(self.header, start=1):
            name = " ".join(cell.split()) or f"column {number}"
            seen[name] += 1
            names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
        return names

    @cached_property
    def keys(self) -> list[str]:
        return [vocabulary.key(cell) for cell in self.header]

    def column(self, index: int) -> list[str]:
        return list(map(itemgetter(index), self.rows))

    def columns_called(self, keys: Container[str]) -> list[int]:
        return [index for index, key in enumerate(self.keys) if key in keys]

    def columns_mentioning(self, words: re.Pattern[str], among: Iterable[int]) -> list[int]:
        return [index for index in among if vocabulary.mentions(self.header[index], words)]

    def listed(self, columns: Iterable[int]) -> str:
        return listed([self.names[index] for index in columns], most=25)

    def choices(self, option: str, columns: Iterable[int]) -> list[Choice]:
        return one_of(option, (self.names[index] for index in columns))

    def find(self, name: str, *, option: str) -> int:
        """The column that an option names: exactly, or else apart from case and punctuation."""
        if name in self.names:
            return self.names.index(name)
        wanted = vocabulary.key(name)
        found = [index for index, each in enumerate(self.names) if vocabulary.key(each) == wanted]
        if len(found) == 1:
            return found[0]
        message = f"There is no column {quoted(name)}. {suggestions(name, self.names)}"
        # These two add to what was sent, so a choice could not replace the wrong name.
        choices = [] if option in ("where", "sum_over") else one_of(option, self.names)
        raise refusal("unknown_column", option, message, choices=choices)

    def sample(self, index: int) -> list[str]:
        """The first cells of a column that hold something."""
        cells = filter(None, map(itemgetter(index), self.rows))
        return list(islice(filterfalse(is_missing_word, cells), SAMPLE_CELLS))

    def mostly(self, index: int, test: Callable[[str], bool]) -> bool:
        sample = self.sample(index)
        return 2 * sum(map(test, sample)) > len(sample)

    def labels(self, index: int) -> Labels:
        """Values that differ only in letter case or spacing count as one."""
        cells = self.column(index)
        names: list[str] = []
        code_of_label: dict[str, int] = {}
        code_of_cell = {}
        for cell in dict.fromkeys(cells):
            code = code_of_cell[cell] = code_of_label.setdefault(folded(cell), len(names))
            if code == len(names):
                names.append(" ".join(cell.split()))
        return Labels(np.fromiter(map(code_of_cell.get, cells), np.int64, len(cells)), names)

    def keeping(self, kept: Flags) -> "Table":
        if kept.all():
            return self
        flags = kept.tolist()
        rows, numbers = compress(self.rows, flags), compress(self.row_numbers, flags)
        return replace(self, rows=list(rows), row_numbers=list(numbers))


def combined(first: Integers, second: Integers) -> Integers:
    """One code, counted from 0, for each distinct pair of codes."""
    return np.unique(first * (int(second.max()) + 1) + second, return_inverse=True)[1]


def rows_by_code(codes: Integers) -> list[Integers]:
    order = np.argsort(codes, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)


def folded(label: str) -> str:
    """Without the differences that typing and saving bring: case, spacing, forms of a letter."""
    return " ".join(unicodedata.normalize("NFKC", label).replace("’", "'").split()).casefold()
