"""What the repair of a series found, and the warnings that say so."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

import numpy as np

from ..core.arrays import Flags
from ..core.calendar import Calendar, Step
from ..core.messages import Message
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
    "redefined",
    "jump",
    "spike",
    "outlier",
    "incomplete",
    "weekdays",
    "holiday",
    "sudden_fall",
    "early_fall",
    "dwindling",
    "sudden_rise",
    "handful",
    "zeroed",
    "left_out",
]

_KEEP_IF_REAL = "If that is wrong, use `repair=false`."
_LEAVE_OUT = "Set `incomplete_steps` to leave such reports out."

# Each kind has a code, a finding for any reader, and advice for the sender.
WARNINGS: dict[Kind, tuple[str, str, str]] = {
    "missing": (
        "missing_dates",
        "There is no report for {when}. The gap was filled from the reports around it.",
        "If no report means no cases, use `missing=zero`.",
    ),
    "zeroed": ("missing_dates", "There is no report for {when}. This was read as no cases.", ""),
    "false_zero": (
        "missing_dates",
        "Zero was reported for {when}, among counts too high for that and with no catch-up after "
        "it. This was read as a lost report, and estimated.",
        _KEEP_IF_REAL,
    ),
    "shared": (
        "uneven_reports",
        "Some counts seem to cover all the time since the report before them. They were shared "
        "among {when}.",
        "If each is for its own date alone, use `repair=false`.",
    ),
    "caught_up": (
        "backlog",
        "Nothing new was reported, and then came a catch-up. Its cases were shared among {when}.",
        "If the zeros are real, use `repair=false`.",
    ),
    "waiting": (
        "uneven_reports",
        "Nothing new was reported for {when}, which looks like a wait for the next report. Those "
        "counts were estimated.",
        "If there were no cases, use `repair=false`.",
    ),
    "restart": (
        "total_restarted",
        "A running total began again from zero on {when}. It was added to the total before it.",
        "",
    ),
    "withheld": (
        "suppressed_counts",
        "Small counts are withheld for {when}. Each was estimated within its range or, where none "
        "is given, below the smallest count shown.",
        "",
    ),
    "withheld_unknown": (
        "suppressed_counts",
        "A word or a code such as -99 stands for {when}. This was read as not reported.",
        'If you know the range, give it, as in "1-4".',
    ),
    "correction": (
        "negative_count",
        "A count is negative, or a total falls, on {when}. This was read as a correction of "
        "earlier reports, not as a fall in cases.",
        "",
    ),
    "negative": (
        "negative_count",
        "A count is negative on {when}. Repair is off, so it was read as 0.",
        "",
    ),
    "backlog": (
        "backlog",
        "A spike on {when} did not last. It was read as late reports, and not counted as growth.",
        _KEEP_IF_REAL,
    ),
    "redefined": (
        "backlog",
        "The level jumped on {when} and stayed there. This was read as a change of definition, "
        "and not counted as growth or decline.",
        _KEEP_IF_REAL,
    ),
    "jump": (
        "backlog",
        "The level jumped on {when}. It may be a change of definition, late reports or a real "
        "rise, and the forecast allows for each.",
        "Check it before you act on it.",
    ),
    "spike": (
        "backlog",
        "The report for {when} is many times the ones before it. It may be late reports, a typing "
        "error or a real surge. The forecast allows for each; the growth rate leaves it out.",
        "Check it. If it is real, use `repair=false`.",
    ),
    "outlier": (
        "outlier",
        "The level left its course on {when} and came straight back. Those values were replaced.",
        _KEEP_IF_REAL,
    ),
    "incomplete": (
        "incomplete_tail",
        "The reports for {when} are far below the trend and look incomplete. The forecast allows "
        "for the fall being real; the growth rate leaves it out.",
        "Set `incomplete_steps` to leave them out, or use `repair=false` if the fall is real.",
    ),
    "left_out": ("incomplete_tail", "The reports for {when} were left out as incomplete.", ""),
    "weekdays": (
        "weekday_pattern",
        "Reports depend on the weekday. Trend and Rt allow for that, and the daily forecast keeps "
        "the pattern.",
        "",
    ),
    "holiday": (
        "doubtful_fall",
        "The fall on {when} comes at a holiday ({holiday}), when fewer cases are seen and "
        "reported. The forecast allows for it being real and for it being only the holiday.",
        "",
    ),
    "sudden_fall": (
        "doubtful_fall",
        "The fall on {when} is sudden, and may be a holiday or incomplete reports. The forecast "
        "allows for it being real and for it being a fault.",
        _LEAVE_OUT,
    ),
    "early_fall": (
        "doubtful_fall",
        "The fall on {when} comes early in an outbreak, when reports are often uneven or "
        "incomplete. The forecast allows for it being real and for it being a fault.",
        _LEAVE_OUT,
    ),
    "dwindling": (
        "doubtful_fall",
        "The counts dwindle to nearly none over {when}, as they do when late reports are still to "
        "come. The forecast allows for the fall being real and for the counts being incomplete.",
        "Give report dates for a nowcast, or set `incomplete_steps` to leave these days out.",
    ),
    "sudden_rise": (
        "doubtful_rise",
        "The report for {when} is far above the trend. The forecast allows for a real surge and "
        "for a fault, such as late reports or a typing error.",
        "Check it before you act on it.",
    ),
    "handful": (
        "doubtful_rise",
        "The rise on {when} is a handful of cases, which may be chance, one cluster or imported "
        "cases. It shows no wave, peak or turn yet.",
        "",
    ),
}


@dataclass
class Findings:
    """The indexes that each kind of finding is about."""

    indexes: defaultdict[Kind, set[int]] = field(default_factory=lambda: defaultdict(set))
    holiday: str = ""
    """The name of the holiday that a finding of that kind is about."""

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
        for kind, (code, finding, advice) in WARNINGS.items():
            if kind in self.indexes:
                indexes = np.array(sorted(self.indexes[kind]), dtype=np.int64)
                dates = calendar.iso_dates_at(indexes) if len(indexes) else []
                when = _when(dates, calendar.step) if dates else ""
                found = notice(code, Message(finding, advice, when=when, holiday=self.holiday))
                found["dates"] = dates
                notices.append(found)
        return notices


def _when(dates: list[str], step: Step) -> date | Message:
    first, last = date.fromisoformat(dates[0]), date.fromisoformat(dates[-1])
    if first == last:
        return first
    steps = counted(len(dates), step)
    return Message("{steps} between {first} and {last}", steps=steps, first=first, last=last)
