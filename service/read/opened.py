"""A file that has been opened once, so that it can be read in many ways."""

from dataclasses import dataclass, field

from ..core.limits import Limits
from ..core.messages import Choice, Message
from ..core.notices import Notice, notice
from ..errors import InflexionError, quoted, refusal
from .columns import vocabulary
from .columns.cells import is_date, is_number
from .columns.header import find_table
from .columns.headings import period_headings
from .columns.table import Table
from .formats.sheet import Sheet
from .options import FileOptions
from .periods.date_columns import period_columns
from .reshape.steps import reshaped
from .reshape.two_headers import with_joined_headings
from .wording import listed

_FEWEST_DATES_OF_A_SERIES = 4
_COLUMNS_SEARCHED = 30


@dataclass
class OpenFile:
    sheets: list[Sheet]
    limits: Limits
    _tables: dict[tuple[int, int | None], Table] = field(default_factory=dict)
    _reshaped: dict[object, tuple[Table, list[Notice]]] = field(default_factory=dict)
    _likely: list[int] | None = None

    def table(self, options: FileOptions) -> tuple[Sheet, Table]:
        """Return the table that the options choose, or else the likeliest one."""
        named = (i for i, sheet in enumerate(self.sheets) if sheet.name == options.sheet)
        index = 0 if len(self.sheets) == 1 else next(named, None)
        index = self._likely_sheets()[0] if index is None else index
        return self.sheets[index], self._table(index, options.header_row)

    def reshaped(self, options: FileOptions) -> tuple[Sheet, Table, list[Notice]]:
        """Return that table in its plain form, with the warnings that this gave."""
        sheet, table = self.table(options)
        key = (sheet.name, options.header_row)
        if key not in self._reshaped:
            self._reshaped[key] = reshaped(table, options)
        return sheet, *self._reshaped[key]

    def other_sheets(self, sheet: Sheet) -> list[Choice]:
        """Return a choice for each other sheet that has a table, with the likeliest first."""
        if len(self.sheets) < 2:
            return []
        names = [self.sheets[index].name or "" for index in self._likely_sheets()]
        others = [name for name in names if name != sheet.name]
        return [{"label": f"The sheet {name}", "options": {"sheet": name}} for name in others]

    def sheet_notices(self, sheet: Sheet) -> list[Notice]:
        dated = [
            self.sheets[index].name
            for index in (self._likely_sheets() if len(self.sheets) > 1 else ())
            if self.sheets[index] is not sheet and _has_dates(self._table(index, None))
        ]
        if not dated:
            return []
        message = Message(
            "Only the sheet {name} was read.",
            "To read {others} instead, set `sheet`.",
            name=quoted(sheet.name),
            others=listed(dated),
        )
        return [notice("assumed_sheet", message, choices=self.other_sheets(sheet))]

    def _table(self, index: int, header_row: int | None) -> Table:
        if (index, header_row) not in self._tables:
            table = find_table(self.sheets[index], self.limits, header_row)
            self._tables[index, header_row] = with_joined_headings(table)
        return self._tables[index, header_row]

    def _likely_sheets(self) -> list[int]:
        """Rank the sheets that have a table: a run of dates first, then covers and notes."""
        if self._likely is None:
            ranks = {}
            failure = refusal(
                "empty_file", "", Message("The workbook has no visible sheet.", "Set `sheet`.")
            )
            for index in range(len(self.sheets)):
                try:
                    table = self._table(index, None)
                except InflexionError as error:
                    if error.code != "empty_file":
                        raise
                    failure = error
                else:
                    ranks[index] = (not _has_a_run_of_dates(table), not _has_dates(table))
            if not ranks:
                raise failure
            self._likely = sorted(ranks, key=ranks.__getitem__)
        return self._likely


def _has_dates(table: Table) -> bool:
    """A cover may have one date, and a list of definitions may have the word."""
    named = table.columns_called(vocabulary.ALL_DATE_NAMES)
    return (
        bool(period_headings(table.header) or period_columns(table))
        or any(table.mostly(index, is_number) for index in named)
        or any(sum(map(is_date, table.sample(index))) > 1 for index in range(len(table.header)))
    )


def _has_a_run_of_dates(table: Table) -> bool:
    """Tell whether the table has more dates than a cover gives for its issue and its figures."""
    if period_headings(table.header):
        return True
    named = {*table.columns_called(vocabulary.ALL_DATE_NAMES), *period_columns(table)}
    for index in range(min(len(table.header), _COLUMNS_SEARCHED)):
        if table.mostly(index, is_date) or (index in named and table.mostly(index, is_number)):
            return index in named or len(table.labels(index).names) >= _FEWEST_DATES_OF_A_SERIES
    return False
