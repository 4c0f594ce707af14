"""A series as alerts read it: nothing in it has been repaired away."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from ..core.arrays import Flags, Floats
from ..core.calendar import Calendar
from ..core.series import Series
from ..core.smoothing import WEEK

_LEAST_FACTOR = 0.1


@dataclass(frozen=True)
class AsSent:
    """The arrays begin with the first value sent, even if the series begins at its first case."""

    series: Series
    excluded_spans: Sequence[tuple[date, date]] = ()

    @cached_property
    def lead(self) -> int:
        """The index at which the series itself begins."""
        is_known = ~np.isnan(self.series.earlier_reports)
        return len(is_known) - int(is_known.argmax()) if is_known.any() else 0

    @cached_property
    def calendar(self) -> Calendar:
        return self.series.calendar.from_index(-self.lead)

    @cached_property
    def counts(self) -> Floats:
        """The reports as counts, or the nowcast's medians. Only earlier ones can be NaN."""
        series, track = self.series, self.series.track
        values = np.where(track.reported >= 0, track.reported, np.nan)
        if series.calendar.step == "day" and track.imputed.any():
            values = np.where(self._were_moved(values), track.used, values)
        estimated = series.nowcast.draws.shape[1] if series.nowcast else int(np.isnan(values[-1]))
        if estimated:
            values[-estimated:] = track.used[-estimated:]
        return self.with_lead(values * track.scale)

    @cached_property
    def period_counts(self) -> Floats:
        """By day, the sums of seven days (or means, for a level). Otherwise the counts."""
        if self.series.calendar.step != "day":
            return self.counts
        # A day without a report is estimated, but a whole week without one stays unknown.
        is_known = ~np.isnan(self.counts)
        filled = np.where(is_known, self.counts, self.with_lead(self._repaired))
        sums = np.convolve(filled, np.ones(WEEK))[: len(filled)]
        sums[np.convolve(is_known, np.ones(WEEK))[: len(filled)] == 0] = np.nan
        sums[: WEEK - 1] = np.nan
        return sums / WEEK if self.series.target == "active" else sums

    @property
    def period_unit(self) -> float:
        """Divided by this, `period_counts` are values for one step in the user's unit."""
        is_summed = self.series.calendar.step == "day" and self.series.target != "active"
        return self.series.track.scale * (WEEK if is_summed else 1)

    @cached_property
    def period_values(self) -> Floats:
        return self.period_counts / self.period_unit

    @cached_property
    def is_excluded(self) -> Flags:
        """Whether `baseline_excludes` covers a step's date, or by day any of the six before."""
        flags = np.zeros(self.lead + len(self.series), dtype=np.bool_)
        if self.excluded_spans:
            days = self.calendar.ordinals_at(np.arange(len(flags)))
            after = WEEK - 1 if self.calendar.step == "day" else 0
            for first, last in self.excluded_spans:
                first = first.replace(day=1) if self.calendar.step == "month" else first
                flags |= (days >= first.toordinal()) & (days <= last.toordinal() + after)
        return flags

    @cached_property
    def weekday_factors(self) -> Floats:
        """Each step's report over its weekday-adjusted count."""
        days = np.arange(-len(self.counts), 0)
        return self.series.track.weekday_factors.take(days, mode="wrap").clip(_LEAST_FACTOR)

    @cached_property
    def is_blank(self) -> Flags:
        """Whether a step has no report, or a zero on a weekday on which nothing is reported."""
        is_closed = (self.weekday_factors <= _LEAST_FACTOR) & (self.counts == 0)
        flags: Flags = np.isnan(self.counts) | is_closed
        return flags

    def with_lead(self, values: Floats) -> Floats:
        """Return the series' values after the zeros and gaps that came before its first case."""
        if not self.lead:
            return values
        return np.concatenate([self.series.earlier_reports[-self.lead :].clip(0, 0), values])

    @property
    def _repaired(self) -> Floats:
        return self.series.track.used * self.series.track.scale

    def _were_moved(self, values: Floats) -> Flags:
        """Return the days among which a catch-up report was shared, with no case lost or added.

        Monday's report of a whole weekend is no outbreak.
        """
        track = self.series.track
        runs = np.cumsum(~track.imputed)[track.imputed]
        sent = np.bincount(runs, np.nan_to_num(values[track.imputed]))
        used = np.bincount(runs, track.used[track.imputed])
        were_moved = track.imputed.copy()
        were_moved[track.imputed] = (np.abs(used - sent) <= 0.01 * sent)[runs]
        return were_moved
