"""Daily values that are each the sum of the last seven days, and so overlap."""

from dataclasses import replace

import numpy as np

from ...core.messages import Choice, Message
from ...core.notices import notice
from ...core.smoothing import WEEK
from ...errors import refusal
from ..columns import vocabulary
from ..columns.meaning import meaning_of
from ..layouts.records import NO_DAY, Faults, Records
from ..options import FileOptions


def without_overlap(records: Records, options: FileOptions) -> Records:
    """Keep every seventh day, as a week, if the option or the heading says that days overlap."""
    counts = [source for source in records.sources if source.basis != "if_total"]
    is_daily = records.dates.step is None and 1 in np.diff(records.file_days)
    if options.rolling_sum and (not is_daily or records.reports or options.line_list):
        message = Message("`rolling_sum` needs a value for each day, without dates of report.")
        raise refusal("conflicting_options", "rolling_sum", message)
    if options.rolling_sum is False or not is_daily or records.reports:
        return records
    if options.rolling_sum:
        return _every_seventh_day(records)
    name = counts[0].name or " ".join(records.table.title_texts)
    is_a_sum = vocabulary.mentions(name, vocabulary.SEVEN_DAYS) and not vocabulary.mentions(
        name, vocabulary.A_MEAN
    )
    if not is_a_sum or len(counts) > 1 or counts[0].measure == "active":
        return records
    # A rate keeps its meaning from day to day, whereas counts would be added up seven times.
    is_read_by_week = not meaning_of(name).is_rate
    if is_read_by_week:
        message = Message(
            "The heading says that each day's value is the sum of 7 days. As these overlap, every "
            "seventh day was read, as a week.",
            "If each value is that of one day, set `rolling_sum=false`.",
        )
        other: Choice = {"label": "Each value is one day's", "options": {"rolling_sum": "false"}}
        records = _every_seventh_day(records)
    else:
        message = Message(
            "The heading says that each day's value covers 7 days. As these overlap, the forecast "
            "may be too sure, and a sum over days has no meaning.",
            "To read every seventh day as a week, set `rolling_sum=true`.",
        )
        other = {"label": "Read every seventh day as a week", "options": {"rolling_sum": "true"}}
    warning = notice("rolling_sums", message, choices=[other])
    return replace(records, notices=[*records.notices, warning])


def _every_seventh_day(records: Records) -> Records:
    measure = records.sources[0].measure
    has_value = ~np.isnan(records.values[measure])
    last = records.days[has_value].max() if has_value.any() else records.file_days[-1]
    is_kept = ((last - records.days) % WEEK == 0) & (records.days != NO_DAY)
    rows = np.asarray(is_kept.any(axis=1))
    positions = np.flatnonzero(rows)

    def kept(faults: Faults) -> Faults:
        return Faults(faults.rows[rows], lambda row: faults.error_in(int(positions[row])))

    values = {name: np.where(is_kept, each, np.nan)[rows] for name, each in records.values.items()}
    sources = records.sources
    if measure == "cumulative_cases" and sources[0].basis != "named":
        sources = [replace(sources[0], measure="new_cases"), *sources[1:]]
        values = {name.replace(measure, "new_cases"): each for name, each in values.items()}
    return replace(
        records,
        table=records.table.keeping(rows, "overlapping"),
        days=np.where(is_kept, records.days, NO_DAY)[rows],
        file_days=records.file_days[(last - records.file_days) % WEEK == 0],
        values=values,
        sources=sources,
        faults=list(map(kept, records.faults)),
        beside={},
        beside_columns={},
    )
