"""The steps from a sheet's table to one that has a single header and a name in every row."""

import numpy as np

from ...core.notices import Notice
from ..columns import vocabulary
from ..columns.locations import apply_where
from ..columns.table import Table
from ..formats.dhis2 import is_dhis2_header
from ..options import FileOptions
from .fill_down import filled_down
from .percentages import without_percent_signs
from .stacked import first_table, joined
from .two_headers import with_a_row_for_each_heading


def reshaped(table: Table, options: FileOptions) -> tuple[Table, list[Notice]]:
    table, other_tables = first_table(table, options)
    table, filled = filled_down(with_a_row_for_each_heading(joined(table)))
    return _without_deleted(without_percent_signs(table)), other_tables + filled


def narrowed(table: Table, options: FileOptions) -> Table:
    """Return the table without the rows and columns that the options leave out."""
    ignored = table.find_all(options.ignore_columns, option="ignore_columns")
    return apply_where(table, options.where).without(ignored)


def _without_deleted(table: Table) -> Table:
    """DHIS2 can export the values that were deleted, and marks them in a column."""
    for index in (
        table.columns_called(vocabulary.DHIS2_DELETED) if is_dhis2_header(table.keys) else []
    ):
        kept = np.array([cell.strip().lower() != "true" for cell in table.column(index)])
        table = table.keeping(kept, "deleted") if kept.any() else table
    return table
