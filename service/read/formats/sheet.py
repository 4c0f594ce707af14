"""The cells of a file, whatever its format, before any of them has a meaning."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from ...core.limits import Limits
from ...core.messages import Text
from ...core.notices import Notice
from ...errors import InflexionError, refusal
from ..imported import Format

Row = Sequence[str]

# Cells and values are bounded through the one limit on unpacked size, at these rates.
BYTES_PER_CELL = 16
BYTES_PER_VALUE = 32


@dataclass(frozen=True)
class Sheet:
    """Empty rows are kept, so that `rows[i]` is what a spreadsheet shows as row i + 1."""

    rows: Sequence[Row]
    format: Format
    encoding: str | None = None
    separator: str | None = None
    name: str | None = None
    sheet_names: list[str] = field(default_factory=list)
    day_zero: date | None = None
    """The day from which a workbook counts, for dates that have lost their format."""
    notices: list[Notice] = field(default_factory=list)
    periods: list[str] = field(default_factory=list)
    """The periods that an export says it covers, whether or not they have a row."""
    places: list[str] = field(default_factory=list)
    """The places that it says it covers."""


def max_cells(limits: Limits) -> int:
    """Return how many cells a file may have."""
    return limits.max_unpacked_bytes // BYTES_PER_CELL


def max_values(limits: Limits) -> int:
    """Return how many values, gaps included, all of a file's series may have together."""
    return limits.max_unpacked_bytes // BYTES_PER_VALUE


def check_cell_count(cells: int, limits: Limits) -> None:
    if cells > max_cells(limits):
        raise too_large(
            f"The table spans {cells:,} cells; the limit is {max_cells(limits):,}. "
            "Delete the rows and columns that are not needed, or split the file."
        )


def too_large(message: Text) -> InflexionError:
    return refusal("file_too_large", "", message, status=413)


def unreadable(message: str) -> InflexionError:
    return refusal("unreadable_file", "", message)
