"""The dates that each place's series has, and its rows placed on them."""

from datetime import date

import numpy as np

from ...core.arrays import Floats, Integers
from ...core.calendar import STEP_DAYS, Calendar, Step
from ...core.limits import Limits
from ...dates.grid import Grid, place_on_grid
from ..formats.dhis2 import is_dhis2_header
from ..layouts.records import NO_DAY, Records


class Spans:
    """The dates that a series must have, besides those of its own rows."""

    def __init__(self, records: Records, limits: Limits, *, adds_rows: bool) -> None:
        """`adds_rows` says that a date's count is the sum of its rows, and zero without any."""
        self.file_days = records.file_days
        self.max_steps = limits.max_steps
        self.first, self.last = int(self.file_days[0]), int(self.file_days[-1])
        self.labelled_step = records.dates.step
        self.adds_rows = adds_rows
        # These have no row for a date without cases, at the ends of a series as in the middle.
        self.omits_zeros = adds_rows or is_dhis2_header(records.table.keys)
        step = self._evident_step(is_line_list=records.layout == "line_list")
        self.step = step or "day"
        self.fills_gaps = step is not None and (adds_rows or self.labelled_step is not None)

    def steps_for(self, days: Integers) -> int:
        """Return about how many steps the days span, up to the most that a series may have."""
        first, last = self._ends(days)
        return min(int((last - first) / STEP_DAYS[self.step]) + 1, self.max_steps)

    def days_for(self, days: Integers) -> Integers:
        first, last = self._ends(days)
        calendar = Calendar(date.fromordinal(first), self.step)
        length = calendar.index_of(date.fromordinal(last)) + 1
        # An over-long span is left as it is, for `place_on_grid` to refuse.
        if self.fills_gaps and length <= self.max_steps:
            return calendar.ordinals_at(np.arange(length))
        return self.file_days if self.omits_zeros else np.unique(days[days != NO_DAY])

    def placed(self, days: Integers, columns: dict[str, Floats], all_days: Integers) -> Grid:
        """`all_days` come from `days_for`, so that a place's subgroups share one grid."""
        if self.adds_rows:
            positions = np.searchsorted(all_days, days)
            columns = {
                name: np.bincount(positions, np.nan_to_num(values), len(all_days)).astype(float)
                for name, values in columns.items()
            }
            days = all_days
        elif not np.array_equal(days, all_days):
            dated = slice(None) if days.all() else days != NO_DAY
            absent = all_days[~np.isin(all_days, days)]
            gaps = np.full(len(absent), np.nan)
            columns = {name: np.append(values[dated], gaps) for name, values in columns.items()}
            days = np.append(days[dated], absent)
        return place_on_grid(
            days, columns, step=self.labelled_step, max_steps=self.max_steps, field="date"
        )

    def _ends(self, days: Integers) -> tuple[int, int]:
        if self.omits_zeros:
            return self.first, self.last
        return int(days[days != NO_DAY].min()), int(days.max())

    def _evident_step(self, *, is_line_list: bool) -> Step | None:
        """Return None for uneven dates, which `place_on_grid` has to judge as they are."""
        gaps = np.diff(self.file_days)
        in_whole_weeks = not (gaps % int(STEP_DAYS["week"])).any()
        if self.labelled_step == "week":
            return "week" if in_whole_weeks else None
        if self.labelled_step or is_line_list or 1 in gaps:
            return self.labelled_step or "day"
        if all(date.fromordinal(day).day == 1 for day in self.file_days.tolist()):
            return "month"
        return "week" if in_whole_weeks else None
