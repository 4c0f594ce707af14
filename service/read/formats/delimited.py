"""CSV, TSV and cells pasted from a spreadsheet."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from ...core.limits import Limits
from ..columns.cells import is_date
from .decoding import Decoded
from .sheet import Row, Sheet, check_cell_count, unreadable

# In the order that wins a tie: commas and spaces also occur inside cells.
SEPARATORS = {"tab": "\t", ";": ";", "|": "|", ",": ",", "space": " "}
SAMPLE_CHARACTERS = 65_536
SAMPLE_ROWS = 40
SAMPLE_CELLS = 30

_EXCEL_HINT = re.compile(r'"?sep=([\t;|,])"?[\t;|,]*(?=[\r\n])', re.IGNORECASE)


def read_delimited(decoded: Decoded, stated: str | None, limits: Limits) -> Sheet:
    text = decoded.text
    if hint := _EXCEL_HINT.match(text):
        text = text[hint.end() :]
        stated = stated or hint[1].replace("\t", "tab")
    name = stated or _detect_separator(text[:SAMPLE_CHARACTERS])
    separator = SEPARATORS[name]
    lines = max(text.count("\n"), text.count("\r"))
    # Holding a row costs about as much as holding a cell.
    check_cell_count(text.count(separator) + 2 * lines, limits)

    rows: list[Row] = []
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    try:
        rows.extend(map(tuple, reader))
    except csv.Error:
        raise unreadable(_open_quote(len(rows) + 1)) from None
    if reader.line_num > len(rows):
        _check_no_rows_were_swallowed(rows, separator)
    return Sheet(
        rows,
        format="tsv" if name == "tab" else "csv",
        encoding=decoded.encoding,
        separator=name,
        notices=decoded.notices,
    )


def _lines(text: str) -> Iterator[str]:
    return io.StringIO(text, newline=None)


def _detect_separator(sample: str) -> str:
    """Choose the separator that sets dates apart most often, and then gives equal rows."""

    def score(name: str) -> tuple[int, int]:
        reader = csv.reader(_lines(sample), delimiter=SEPARATORS[name], skipinitialspace=True)
        rows = [row for row in islice(filter(None, reader), SAMPLE_ROWS) if len(row) > 1]
        dated = sum(any(map(is_date, row[:SAMPLE_CELLS])) for row in rows)
        return dated, max(Counter(map(len, rows)).values(), default=0)

    scores = {name: score(name) for name, separator in SEPARATORS.items() if separator in sample}
    dated_by_space, _ = scores.pop("space", (0, 0))
    best = max(scores, key=scores.__getitem__, default=",")
    # Spaces are the last resort: for lines such as "2020-04-03 12", but not "2020-04-03 12:00".
    if dated_by_space > 2 * max(scores.get(best, (0, 0))):
        return best if any(map(is_date, islice(_lines(sample), SAMPLE_ROWS))) else "space"
    return best


def _check_no_rows_were_swallowed(rows: list[Row], separator: str) -> None:
    """A quoted cell may span lines, but a stray quote takes in the rows that follow it."""
    for number, row in enumerate(rows, start=1):
        for cell in row:
            if "\n" in cell:
                lines = (line.split(separator) for line in cell.split("\n", 4)[1:4])
                if any(len(line) >= max(2, len(row)) and _has_data(line) for line in lines):
                    raise unreadable(_open_quote(number))


def _has_data(cells: list[str]) -> bool:
    return any(cell.isdecimal() or is_date(cell) for cell in cells[:SAMPLE_CELLS])


def _open_quote(row_number: int) -> str:
    return (
        f'A cell in row {row_number} does not end: it may open a quotation mark (") that is never '
        "closed. Close or remove it."
    )
