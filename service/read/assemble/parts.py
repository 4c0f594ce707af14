"""One series' rows, as subgroups that are ready to be added up."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from ...core.arrays import Floats, Integers
from ...core.calendar import Calendar
from ...core.notices import Notice
from ...dates.grid import Grid
from ...errors import refusal
from ..columns.table import Labels, rows_by_code
from ..layouts.records import Records, ReportKind
from ..layouts.reports import Pairs, by_pair, newest, pairs_in
from ..places import SeriesKey
from .spans import Spans
from .subgroups import Columns, Subgroup, SumLog, SumRules, add_up


def beside_name(name: str) -> str:
    """Return a signal's name on the grid, where it must not be taken for a measure."""
    return f"beside {name}"


@dataclass(frozen=True)
class SeriesRows:
    """`grids` and `parts` have each subgroup's values and rows. Without any, the one key is ().

    With dates of report the subgroups are already added up, in `by_pair` and in one grid.
    """

    key: SeriesKey
    rows: Integers
    parts: dict[Subgroup, Integers]
    grids: dict[Subgroup, Grid]
    log: SumLog
    pairs: Pairs | None = None
    by_pair: Columns | None = None

    def summed(self, counts: str | None, rules: SumRules) -> Grid:
        """`counts` names the column of counts per step, if there is one."""
        parts = {key: grid.columns for key, grid in self.grids.items()}
        return replace(
            next(iter(self.grids.values())),
            columns=add_up(parts, self.key.location, counts, rules, self.log),
            notices=[each for grid in self.grids.values() for each in grid.notices],
        )

    def summing_notices(self, grid: Grid, columns: str) -> list[Notice]:
        steps = np.array(sorted(self.log.incomplete_steps), dtype=np.int64)
        if self.pairs is None:
            days = Calendar(grid.start, grid.step).ordinals_at(steps)
        else:
            days = np.unique(self.pairs.days[steps])
        return self.log.notices(columns, list(map(date.fromordinal, days.tolist())))

    def rows_within_a_total(self) -> list[Integers]:
        return [
            rows
            for labels, rows in self.parts.items()
            if any(labels[:depth] in self.log.unused for depth in range(1, len(labels) + 1))
        ]


@dataclass(frozen=True)
class SeriesReader:
    """`parts` has a code for each row's series and subgroup."""

    records: Records
    spans: Spans
    subgroups: list[Labels]
    parts: Integers
    kind: ReportKind | None
    rules: SumRules

    def read(self, key: SeriesKey, rows: Integers) -> SeriesRows:
        records = self.records
        for faults in records.faults:
            if (faulty := rows[faults.rows[rows]]).size:
                raise faults.error_in(int(faulty[0]))
        if all(np.isnan(values[rows]).all() for values in records.values.values()):
            raise refusal("empty_file", "", "There are dates but no numbers beside them.")
        all_days = self.spans.days_for(records.days[rows])
        positions = {self._key(rows[each[0]]): each for each in rows_by_code(self.parts[rows])}
        parts = {labels: rows[each] for labels, each in positions.items()}
        if records.reports is None or self.kind is None:
            grids = {labels: self._grid(each, all_days) for labels, each in parts.items()}
            return SeriesRows(key, rows, parts, grids, SumLog())

        pairs, log = pairs_in(records, records.reports, rows), SumLog()
        figures = {
            labels: by_pair(records, self.kind, pairs, rows, each)
            for labels, each in positions.items()
        }
        summed = add_up(figures, key.location, "new_cases", self.rules, log)
        days, columns = pairs.days, summed
        if self.kind == "published_on":
            days, columns = newest(pairs, summed)
        else:
            log.incomplete_steps.clear()  # an absent pair is a zero
        grids = {(): self.spans.placed(days, columns, all_days)}
        return SeriesRows(key, rows, parts, grids, log, pairs, summed)

    def without_rows(self, key: SeriesKey) -> SeriesRows:
        """Return a series with no values, for a place that an export lists but has no row for."""
        days = self.records.file_days
        columns = {name: np.full(len(days), np.nan) for name in self.records.values}
        grid = self.spans.placed(days, columns, self.spans.days_for(days))
        return SeriesRows(key, days[:0], {}, {(): grid}, SumLog())

    def _key(self, row: int) -> Subgroup:
        return tuple(labels.names[labels.codes[row]] for labels in self.subgroups)

    def _grid(self, rows: Integers, all_days: Integers) -> Grid:
        days = self.records.days[rows].ravel()
        columns = {name: values[rows].ravel() for name, values in self.records.values.items()}
        if self.records.beside:
            # Where a date repeats, its first row gives the signals, so that they cannot conflict.
            is_first = np.zeros(len(days), dtype=bool)
            is_first[np.unique(days, return_index=True)[1]] = True
            beside: dict[str, Floats] = {
                beside_name(name): np.where(is_first, values[rows], np.nan)
                for name, values in self.records.beside.items()
            }
            columns |= beside
        return self.spans.placed(days, columns, all_days)
