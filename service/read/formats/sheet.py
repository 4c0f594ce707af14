"""The cells of a file, whatever its format, before any of them has a meaning."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ...core.limits import Limits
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
    notices: list[Notice] = field(default_factory=list)
    periods: list[str] = field(default_factory=list)
    """Those that an export says it covers, whether or not they have a row."""

    @property
    def is_workbook(self) -> bool:
        return self.name is not None


def max_cells(limits: Limits) -> int:
    """How many cells a file may have."""
    return limits.max_unpacked_bytes // BYTES_PER_CELL


def max_values(limits: Limits) -> int:
    """How many values, gaps included, all of a file's series may have together."""
    return limits.max_unpacked_bytes // BYTES_PER_VALUE


def check_cell_count(cells: int, limits: Limits) -> None:
    if cells > max_cells(limits):
        raise too_large(
            f"The table spans {cells:,} cells; the limit is {max_cells(limits):,}. "
            "Delete the rows and columns that are not needed, or split the file."
        )


def too_large(message: str) -> InflexionError:
    return refusal("file_too_large", "", message, status=413)


def unreadable(message: str) -> InflexionError:
    return refusal("unreadable_file", "", message)
