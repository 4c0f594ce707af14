"""Rows under named columns."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress, filterfalse, islice
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, Integers
from ...core.numbers import is_missing_word
from ...errors import Choice, one_of, quoted, refusal
from ..formats.sheet import Row
from ..imported import Reason
from ..options import LIST_OPTIONS
from ..wording import listed, suggestions
from . import vocabulary

SAMPLE_CELLS = 20
_MOST_COMMAS_IN_A_NAME = 5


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
    left_out: Sequence[tuple[Reason, Sequence[int]]] = ()
    """The numbers of the rows that were taken out so far, each with its reason."""
    fixed_names: Sequence[str] | None = None
    """The names to keep after columns were taken out, since some names hold a position."""
    other_names: Sequence[str] = ()
    """Each column's name by one row of headings alone, which an option may also use."""
    title_column: str | None = None
    """The column that was made from the titles of stacked tables."""
    place_names: Sequence[str] = ()
    """The columns that were each a place, and now share the last two columns."""
    verdicts: dict[tuple[object, str], bool] = field(default_factory=dict, repr=False)
    """What each test said of each cell. Copies of a table share it, as they are read often."""
    _labels: dict[int, Labels] = field(default_factory=dict, init=False, repr=False)
    _samples: dict[int, list[str]] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def names(self) -> list[str]:
        """The header, with blank and repeated names changed so that an option can pick each."""
        if self.fixed_names is not None:
            return list(self.fixed_names)
        names, seen = [], Counter[str]()
        for number, cell in enumerate(self.header, start=1):
            name = " ".join(cell.split()) or f"column {number}"
            seen[name] += 1
            names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
        return names

    @cached_property
    def keys(self) -> list[str]:
        return [vocabulary.key(cell) for cell in self.header]

    @cached_property
    def title_texts(self) -> list[str]:
        """The sheet's name and its first titles, which say what it shows, unlike later notes."""
        texts = (" ".join(filter(None, row)).strip() for row in self.titles)
        return list(islice(filter(None, texts), 3))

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
        """Return the column that an option names, exactly or apart from case and punctuation."""
        if (index := self.index_of(name)) is not None:
            return index
        message = f"There is no column {quoted(name)}. {suggestions(name, self.names)}"
        # A choice adds to a list, so it could not replace the wrong name.
        choices = [] if option in LIST_OPTIONS else one_of(option, self.names)
        raise refusal("unknown_column", option, message, choices=choices)

    def index_of(self, name: str) -> int | None:
        if name in self.names:
            return self.names.index(name)
        wanted = vocabulary.key(name)
        found = [index for index, each in enumerate(self.names) if vocabulary.key(each) == wanted]
        if len(found) == 1:
            return found[0]
        return self.other_names.index(name) if name in self.other_names else None

    def find_all(self, texts: Iterable[str], *, option: str) -> list[int]:
        names = (name for text in texts for name in self.split(text))
        return list(dict.fromkeys(self.find(name, option=option) for name in names))

    def split(self, text: str) -> list[str]:
        """Split a list of columns at its commas, except for those that are part of a name."""
        if "," not in text or self.index_of(text) is not None:
            return [text]
        pieces, names, known = text.split(","), [], set(self.names)
        while pieces:
            lengths = range(min(len(pieces), _MOST_COMMAS_IN_A_NAME), 1, -1)
            length = next((n for n in lengths if ",".join(pieces[:n]).strip() in known), 1)
            names.append(",".join(pieces[:length]).strip())
            del pieces[:length]
        return names

    def sample(self, index: int) -> list[str]:
        """Return the first cells of a column that hold something."""
        if index not in self._samples:
            cells = filter(None, map(itemgetter(index), self.rows))
            self._samples[index] = list(islice(filterfalse(is_missing_word, cells), SAMPLE_CELLS))
        return self._samples[index]

    def mostly(self, index: int, test: Callable[[str], bool]) -> bool:
        """Tell whether most of a column's first cells pass a test."""
        sample, verdicts = self.sample(index), self.verdicts
        for cell in sample:
            if (test, cell) not in verdicts:
                verdicts[test, cell] = test(cell)
        return 2 * sum(verdicts[test, cell] for cell in sample) > len(sample)

    def labels(self, index: int) -> Labels:
        """Values that differ only in letter case or spacing count as one."""
        if index not in self._labels:
            self._labels[index] = self._find_labels(index)
        return self._labels[index]

    def _find_labels(self, index: int) -> Labels:
        cells = self.column(index)
        names: list[str] = []
        code_of_label: dict[str, int] = {}
        code_of_cell = {}
        for cell in dict.fromkeys(cells):
            code = code_of_cell[cell] = code_of_label.setdefault(folded(cell), len(names))
            if code == len(names):
                names.append(" ".join(cell.split()))
        return Labels(np.fromiter(map(code_of_cell.get, cells), np.int64, len(cells)), names)

    def keeping(self, kept: Flags, reason: Reason | None = None) -> "Table":
        """Return the table with these rows only. With a reason, the others are accounted for."""
        if kept.all():
            return self
        flags = kept.tolist()
        rows, numbers = compress(self.rows, flags), compress(self.row_numbers, flags)
        left_out = list(self.left_out)
        if reason:
            left_out.append((reason, list(compress(self.row_numbers, (~kept).tolist()))))
        return replace(self, rows=list(rows), row_numbers=list(numbers), left_out=left_out)

    def without(self, columns: Sequence[int]) -> "Table":
        if not columns:
            return self
        kept = [index for index in range(len(self.header)) if index not in columns]
        if not kept:
            raise refusal("invalid_option", "ignore_columns", "That leaves no column to read.")

        def cut(row: Row) -> Row:
            return [cell for index, cell in enumerate(row) if index not in columns]

        return replace(
            self,
            header=cut(self.header),
            rows=list(map(cut, self.rows)),
            titles=[self.titles[0], *map(cut, self.titles[1:])] if self.titles else (),
            fixed_names=cut(self.names),
            other_names=cut(self.other_names),
        )


def combined(first: Integers, second: Integers) -> Integers:
    """Return one code, counted from 0, for each distinct pair of codes."""
    return np.unique(first * (int(second.max()) + 1) + second, return_inverse=True)[1]


def rows_by_code(codes: Integers) -> list[Integers]:
    order = np.argsort(codes, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)


def folded(label: str) -> str:
    """Remove the differences that typing brings: case, spacing, forms of a letter, a full stop."""
    text = " ".join(unicodedata.normalize("NFKC", label).replace("’", "'").split()).casefold()
    return text.removesuffix(".") or text
