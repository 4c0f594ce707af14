"""One place's rows as subgroups that are ready to be added up."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from ...core.arrays import Integers
from ...core.calendar import Calendar
from ...core.notices import Notice
from ...dates.grid import Grid
from ...errors import refusal
from ..columns.table import Labels, rows_by_code
from ..layouts.records import Records, ReportKind
from ..layouts.reports import Pairs, by_pair, newest, pairs_in
from .spans import Spans
from .subgroups import Columns, Summing, add_up


@dataclass(frozen=True)
class LocationRows:
    """`grids` has the subgroups by their labels. Without any, the one key is ().

    With dates of report the subgroups are already added up, in `by_pair` and in one grid.
    """

    name: str
    rows: Integers
    grids: dict[tuple[str, ...], Grid]
    log: Summing
    pairs: Pairs | None = None
    by_pair: Columns | None = None

    def summed(self, counts: str | None) -> Grid:
        """`counts` names the column of counts per step, if there is one."""
        parts = {key: grid.columns for key, grid in self.grids.items()}
        return replace(
            next(iter(self.grids.values())),
            columns=add_up(parts, self.name, counts, self.log),
            notices=[each for grid in self.grids.values() for each in grid.notices],
        )

    def summing_notices(self, grid: Grid, columns: str) -> list[Notice]:
        steps = np.array(sorted(self.log.incomplete_steps), dtype=np.int64)
        if self.pairs is None:
            days = Calendar(grid.start, grid.step).ordinals_at(steps)
        else:
            days = np.unique(self.pairs.days[steps])
        return self.log.notices(columns, list(map(date.fromordinal, days.tolist())))


@dataclass(frozen=True)
class PlaceReader:
    """`parts` has a code for each row's place and subgroup."""

    records: Records
    spans: Spans
    subgroups: list[Labels]
    parts: Integers
    kind: ReportKind | None

    def read(self, name: str, rows: Integers) -> LocationRows:
        records = self.records
        for faults in records.faults:
            if (faulty := rows[faults.rows[rows]]).size:
                raise faults.error_in(int(faulty[0]))
        if all(np.isnan(values[rows]).all() for values in records.values.values()):
            raise refusal("empty_file", "", "There are dates but no numbers beside them.")
        all_days = self.spans.days_for(records.days[rows])
        parts = {self._key(rows[each[0]]): each for each in rows_by_code(self.parts[rows])}
        if records.reports is None or self.kind is None:
            grids = {key: self._grid(rows[each], all_days) for key, each in parts.items()}
            return LocationRows(name, rows, grids, Summing())

        pairs, log = pairs_in(records, records.reports, rows), Summing()
        figures = {
            key: by_pair(records, self.kind, pairs, rows, each) for key, each in parts.items()
        }
        summed = add_up(figures, name, "new_cases", log)
        days, columns = pairs.days, summed
        if self.kind == "published_on":
            days, columns = newest(pairs, summed)
        else:
            log.incomplete_steps.clear()  # an absent pair is a zero
        return LocationRows(
            name, rows, {(): self.spans.placed(days, columns, all_days)}, log, pairs, summed
        )

    def _key(self, row: int) -> tuple[str, ...]:
        return tuple(labels.names[labels.codes[row]] for labels in self.subgroups)

    def _grid(self, rows: Integers, all_days: Integers) -> Grid:
        columns = {name: values[rows].ravel() for name, values in self.records.values.items()}
        return self.spans.placed(self.records.days[rows].ravel(), columns, all_days)
