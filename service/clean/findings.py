"""What the repair of a series found, and the warnings that say so."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..core.arrays import Flags
from ..core.calendar import Calendar
from ..core.notices import Notice, counted, notice

Kind = Literal[
    "missing",
    "false_zero",
    "shared",
    "caught_up",
    "waiting",
    "restart",
    "withheld",
    "withheld_unknown",
    "correction",
    "negative",
    "backlog",
    "outlier",
    "incomplete",
    "weekdays",
    "holiday",
    "sudden_fall",
    "sudden_rise",
    "handful",
]

# The code and the message of each kind.
WARNINGS: dict[Kind, tuple[str, str]] = {
    "missing": (
        "missing_dates",
        "No report for {steps}. Totals and levels were interpolated; a missing count was estimated "
        "from its neighbours, since the next count does not look as if it includes it. If missing "
        'means none, send missing: "zero".',
    ),
    "false_zero": (
        "missing_dates",
        "Zero on {steps}, amid counts too high for that and with no catch-up after it. This was "
        "read as a lost report, and estimated. If it is real, send repair: false.",
    ),
    "shared": (
        "uneven_reports",
        "Some counts were read as covering all the time since the report before, and were shared "
        "among {steps}. If each is for its own date alone, send repair: false.",
    ),
    "caught_up": (
        "backlog",
        "Nothing new, then a catch-up: its cases were shared among the {steps} that it covers. "
        "If the zeros are real, send repair: false.",
    ),
    "waiting": (
        "uneven_reports",
        "Nothing new for the last {steps}, which looks like a wait for the next report. Those "
        "counts were estimated from the trend. If there were no cases, send repair: false.",
    ),
    "restart": (
        "total_restarted",
        "A running total began again from zero on {steps}. It was added to the total before it.",
    ),
    "withheld": (
        "suppressed_counts",
        "The values of {steps} are withheld. Each was estimated within its range or, where none "
        "is given, below the smallest count shown.",
    ),
    "withheld_unknown": (
        "suppressed_counts",
        "The values of {steps} are a word or a code such as -99, and were read as not reported. "
        'If you know their range, send it, as in "1-4".',
    ),
    "correction": (
        "negative_count",
        "Negative, or a total that falls, on {steps}. This was taken as a correction of earlier "
        "reports, not as a fall in cases.",
    ),
    "negative": (
        "negative_count",
        "Negative on {steps}. Repair is off, so those counts were read as 0.",
    ),
    "backlog": (
        "backlog",
        "Late reports or a change of definition on {steps}. This was not counted as growth. If it "
        "is real, send repair: false.",
    ),
    "outlier": (
        "outlier",
        "The level left its course and came straight back on {steps}. Those values were replaced "
        "from their neighbours. If they are real, send repair: false.",
    ),
    "incomplete": (
        "incomplete_tail",
        "The last reports ({steps}) are far below the trend and look incomplete. They were "
        "replaced by that trend, with wider intervals. Send incomplete_steps to leave them out, "
        "or repair: false if the fall is real.",
    ),
    "weekdays": (
        "weekday_pattern",
        "Reports depend on the weekday. Trend and Rt allow for that, and the daily forecast keeps "
        "the pattern.",
    ),
    "holiday": (
        "doubtful_fall",
        "The fall in the last {steps} comes at Christmas, New Year or Easter, when fewer cases are "
        "seen and reported. It was used as sent, but shows no peak until later reports confirm it.",
    ),
    "sudden_fall": (
        "doubtful_fall",
        "The fall in the last {steps} is sudden, and may be a holiday or incomplete reports. It "
        "was used as sent, but shows no peak until later reports confirm it. Send incomplete_steps "
        "to leave it out.",
    ),
    "sudden_rise": (
        "doubtful_rise",
        "The last report is far above the trend. It was used as sent, but may hold late reports: "
        "check it before you act on it.",
    ),
    "handful": (
        "doubtful_rise",
        "The rise in the last {steps} is a handful of cases, which may be chance, one cluster or "
        "imported cases. It shows no wave, peak or turn yet.",
    ),
}


@dataclass
class Findings:
    """The indexes that each kind of finding is about."""

    indexes: defaultdict[Kind, set[int]] = field(default_factory=lambda: defaultdict(set))

    def mark(self, kind: Kind, where: Flags | Sequence[int]) -> None:
        found = where.nonzero()[0].tolist() if isinstance(where, np.ndarray) else where
        if found:
            self.indexes[kind].update(found)

    def withdraw(self, where: Flags, *kinds: Kind) -> None:
        for kind in kinds:
            self.mark(kind, list(self.indexes.pop(kind, set()) - set(where.nonzero()[0].tolist())))

    def notices(self, calendar: Calendar) -> list[Notice]:
        notices: list[Notice] = []
        if not self.indexes:
            return notices
        for kind, (code, text) in WARNINGS.items():
            if kind in self.indexes:
                indexes = np.array(sorted(self.indexes[kind]), dtype=np.int64)
                found = notice(code, text.format(steps=counted(len(indexes), calendar.step)))
                found["dates"] = calendar.iso_dates_at(indexes) if len(indexes) else []
                notices.append(found)
        return notices
