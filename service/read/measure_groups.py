"""`measure_columns`: several columns that are each forecast as a group of their own."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.messages import Message
from ..core.series import Measure
from ..core.series_data import SeriesData
from ..errors import refusal
from .assemble.finish import Finished
from .assemble.series import Assembled
from .columns import vocabulary
from .columns.facts import fact_columns
from .columns.locations import group_column, place_columns, unknown_group
from .columns.meaning import meaning_of
from .columns.measure_choices import MEANINGS, likeliest_measure
from .columns.table import Table, folded
from .layouts.detect import has_a_row_for_each_measure, turned
from .options import FileOptions
from .periods.wide_dates import find_dates_across
from .places import SeriesKey

_ROWS_SEARCHED = 400


class MeasureGroup(NamedTuple):
    """The table and options that read one of the columns."""

    table: Table
    options: FileOptions


def measure_groups(table: Table, options: FileOptions) -> dict[str, MeasureGroup]:
    if options.named_measures() or options.line_list or options.place_columns:
        message = Message(
            "`measure_columns` names all the columns to forecast.",
            "Leave out `line_list`, `place_columns` and any other measure.",
        )
        raise refusal("conflicting_options", "measure_columns", message)
    across = find_dates_across(table, options)
    if across and not has_a_row_for_each_measure(table, across, options):
        message = Message("This file has dates across the top.", "Set `group_column` instead.")
        raise refusal("conflicting_options", "measure_columns", message)
    upright = turned(table, across) if across else table
    measures = named_measure_columns(upright, options)
    groups = {}
    for position, (name, measure) in enumerate(measures.items()):
        own = options.model_copy(
            update={
                measure: name,
                "measure": None,
                "measure_columns": [],
                "group": None,
                "signal": [*options.signal, *_others_as_signals(upright, measures, name, options)],
                "capacity_column": None if position else options.capacity_column,
            }
        )
        # A column that is just called "capacity" belongs to the first measure.
        shared = _shared_capacity(table, options) if position else []
        groups[name] = MeasureGroup(table.without(shared), own)
    if not options.group:
        return groups
    if wanted := {n: group for n, group in groups.items() if folded(n) == folded(options.group)}:
        return wanted
    raise unknown_group(options.group, list(groups))


def named_measure_columns(table: Table, options: FileOptions) -> dict[str, Measure]:
    """Return each column's name, and what it holds: as stated, or else as it seems."""
    measures: dict[str, Measure] = {}
    for text in (name for each in options.measure_columns for name in table.split(each)):
        name, _, suffix = text.rpartition(":")
        stated = next((each for each in MEANINGS if each == suffix and name), None)
        index = table.find(name if stated else text, option="measure_columns")
        measure = stated or options.measure or _seems(table, index, options)
        measures[table.names[index]] = measure
    return measures


def as_group(assembled: Assembled, finished: Finished, name: str) -> tuple[Assembled, Finished]:
    """Put all the series that were read from one column into the group of that name."""

    def keyed(key: SeriesKey) -> SeriesKey:
        return SeriesKey(key.location, ", ".join(filter(None, (key.group, name))))

    def grouped(series: dict[SeriesKey, SeriesData]) -> dict[SeriesKey, SeriesData]:
        label = None if meaning_of(name).topic == "cases" else name.replace("_", " ")
        return {
            keyed(key): replace(each, group=keyed(key).group, label=each.label or label)
            for key, each in series.items()
        }

    assembled = replace(
        assembled,
        rows={keyed(key): rows for key, rows in assembled.rows.items()},
        errors={keyed(key): error for key, error in assembled.errors.items()},
    )
    return assembled, replace(
        finished,
        series=grouped(finished.series),
        with_reports=grouped(finished.with_reports),
        findings=[(keyed(key), warning) for key, warning in finished.findings],
        notices=[each for each in finished.notices if each["code"] != "unused_capacity"],
    )


def _seems(table: Table, index: int, options: FileOptions) -> Measure:
    """Judge by the heading, and by the first place's rows, taken to be in order of date."""
    is_first = np.ones(len(table.rows), dtype=bool)
    for column in [*place_columns(table, options)[:1], group_column(table, options)]:
        if column is not None:
            is_first &= table.labels(column).codes == 0
    latest = np.flatnonzero(is_first)[-_ROWS_SEARCHED:].tolist()
    found = {likeliest_measure(table, index, order) for order in (latest, latest[::-1])}
    known = (
        each
        for each, tiers in vocabulary.MEASURE.items()
        for names in tiers
        if table.keys[index] in names
    )
    measure = next(known, "cumulative_cases" if "cumulative_cases" in found else found.pop())
    return measure if measure in MEANINGS else "cumulative_cases"


def _others_as_signals(
    table: Table, measures: dict[str, Measure], own: str, options: FileOptions
) -> list[str]:
    """Name each other column by what it counts, unless that name is taken."""
    taken = {meaning_of(own).topic, *(text.partition(":")[0] for text in options.signal)}
    signals = []
    for name in measures:
        topic = meaning_of(name).topic
        if name != own and table.sample(table.names.index(name)):
            signals.append(f"{name.replace(':', ' ') if topic in {None, *taken} else topic}:{name}")
            taken.add(topic)
    return signals


def _shared_capacity(table: Table, options: FileOptions) -> list[int]:
    return [
        index
        for index, fact in fact_columns(table, options).items()
        if fact == "capacity" and table.keys[index] in vocabulary.CAPACITY
    ]
