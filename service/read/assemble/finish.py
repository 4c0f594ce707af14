"""The last step for each series: add it up, and give it its label, signals, capacity and role."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from ...core.arrays import Floats
from ...core.calendar import Calendar
from ...core.messages import Message
from ...core.notices import Notice, notice
from ...core.series import MEASURES, Measure
from ...core.series_data import ReportDays, SeriesData
from ...core.signals import LEVEL_SIGNALS, WEATHER_SIGNALS
from ...core.totals import totals_among
from ...core.withheld import bound_names
from ...dates.grid import Grid
from ...errors import quoted
from ..columns import vocabulary
from ..columns.facts import FactColumn, read_facts
from ..columns.labels import label_of
from ..columns.meaning import meaning_of
from ..columns.measure_choices import fits_a_running_total, is_running_total, rises_and_falls
from ..columns.measures import Source
from ..layouts.records import REPORTING
from ..options import FileOptions
from ..places import SeriesKey
from ..wording import listed
from .coverage import coverage_notices, scaled_to_usual
from .parts import SeriesRows, beside_name
from .series import Assembled

_STEPS_COMPARED_WITH_A_TOTAL = 400  # a year of days is proof enough, and bounds the memory


@dataclass
class Finished:
    """`with_reports` has the rows of those series that have dates of report."""

    series: dict[SeriesKey, SeriesData] = field(default_factory=dict)
    with_reports: dict[SeriesKey, SeriesData] = field(default_factory=dict)
    findings: list[tuple[SeriesKey, Notice]] = field(default_factory=list)
    """The warnings about single series."""
    notices: list[Notice] = field(default_factory=list)
    fact_columns: dict[str, int] = field(default_factory=dict)
    """The columns of capacity and population, by the option that would name them."""


def finish(assembled: Assembled, options: FileOptions) -> Finished:
    records, measures, reader = assembled.records, assembled.measures, assembled.reader
    facts, notices = read_facts(records, options, measures)
    finished = Finished(notices=notices)
    finished.fact_columns = {f"{each.fact}_column": each.index for each in facts}
    counts = measures["new_cases"].measure if "new_cases" in measures else None
    grids = {each.key: each.summed(counts, reader.rules) for each in assembled.series}
    totals = _running_totals_beside(assembled, list(grids.values()))
    summed_names = records.table.listed(assembled.division.summed)
    are_places = _subgroups_have_own_beds(assembled, facts)
    for rows in assembled.series:
        grid = grids[rows.key]
        found = grid.notices + rows.summing_notices(grid, summed_names)
        if any(each["code"] == "assumed_total" for each in assembled.division.notices):
            found = [each for each in found if each["code"] != "used_total"]
        series = _on_calendar(rows.key, grid, measures, totals)
        if not series.label and not meaning_of(_main(assembled).name or "").topic:
            series = replace(series, label=_label_of_rows(series, options))
        series = _with_coverage(series, grid, assembled, options, found)
        for column in facts if len(rows.rows) else ():
            value, remarks = column.of_place(
                rows.rows,
                reader.parts[rows.rows],
                highest=max(np.nanmax(each, initial=0) for each in series.measures().values()),
                has_total=bool(rows.log.totals_used) and not rows.log.added,
                are_places=are_places,
            )
            found += remarks
            series = replace(series, **{column.fact: value})  # type: ignore[arg-type]
        finished.series[rows.key] = series
        finished.findings += [(rows.key, each) for each in found]
    _mark_totals(finished)
    for rows in assembled.series if reader.kind else ():
        finished.with_reports[rows.key] = _with_reports(finished.series[rows.key], rows, assembled)
    finished.notices += _rate_notices(assembled, options)
    return finished


def _on_calendar(
    key: SeriesKey, grid: Grid, measures: dict[Measure, Source], totals: dict[str, bool]
) -> SeriesData:
    """The grid's columns go by `Source.measure`, which may differ from what they turned out."""
    # A measure that this place never reports must not become its target.
    reported = [m for m in MEASURES if m in measures and _has_values(grid, measures[m].measure)]
    columns: dict[str, Floats] = {}
    for measure in reported or list(measures)[:1]:
        source = measures[measure].measure
        columns[measure] = grid.columns[source]
        for own, name in zip(bound_names(measure), bound_names(source), strict=True):
            if measure in ("active", "new_cases") and name in grid.columns:
                columns[own] = grid.columns[name]
    if all(np.isnan(values).all() for name, values in columns.items() if name not in MEASURES):
        columns = {name: values for name, values in columns.items() if name in MEASURES}
    label = None
    # Recoveries turn a total into a level, which the total's name does not describe.
    if reported and ("active" in reported or "cumulative_recovered" not in reported):
        main = measures[reported[0]]
        label = label_of(main.name or main.title, is_level=reported[0] == "active")
    signals = {}
    for name, is_total in totals.items():
        values = grid.columns.get(beside_name(name))
        if values is not None and not np.isnan(values).all():
            signals[name] = np.diff(values, prepend=np.nan) if is_total else values
    return SeriesData(
        dates=Calendar(grid.start, grid.step),
        columns=columns,
        signals=signals,
        location=key.location or None,
        group=key.group or None,
        label=label,
    )


def _main(assembled: Assembled) -> Source:
    return next(assembled.measures[each] for each in MEASURES if each in assembled.measures)


def _label_of_rows(series: SeriesData, options: FileOptions) -> str | None:
    """Where one column holds several things, the group or the filter says which this is."""
    texts = [series.group or "", *(text.partition(":")[2] for text in options.where)]
    named = (text for text in texts if meaning_of(text).is_plain)
    return label_of(next(named, ""), is_level="active" in series.columns)


def _has_values(grid: Grid, measure: str) -> bool:
    names = (measure, *bound_names(measure))
    return any(not np.isnan(grid.columns[name]).all() for name in names if name in grid.columns)


def _running_totals_beside(assembled: Assembled, grids: list[Grid]) -> dict[str, bool]:
    """Tell for each signal whether it is a running total, which must be turned into counts."""
    records, found = assembled.records, {}
    for name, index in records.beside_columns.items():
        heading, key = records.table.names[index], beside_name(name)
        rises, falls = rises_and_falls([grid.columns[key] for grid in grids if key in grid.columns])
        is_named = vocabulary.mentions(heading, vocabulary.A_RUNNING_TOTAL) or any(
            source.column == index for source in assembled.measures.values()
        )
        is_total = is_running_total(rises, falls) or (
            is_named and fits_a_running_total(rises, falls)
        )
        may_be = name not in (*LEVEL_SIGNALS, *WEATHER_SIGNALS, "positivity", "wastewater")
        meaning = meaning_of(heading)
        is_total &= may_be and not meaning.is_rate and meaning.measure != "active"
        found[name] = is_total or (
            meaning.measure == "cumulative_cases" and fits_a_running_total(rises, falls)
        )
    found.pop(REPORTING, None)
    return found


def _subgroups_have_own_beds(assembled: Assembled, facts: list[FactColumn]) -> bool:
    """Equal capacities are added up for hospitals or wards, or if they differ in other places."""
    table, summed = assembled.records.table, assembled.division.summed
    capacity = next((each.numbers for each in facts if each.fact == "capacity"), None)
    if capacity is None or not summed:
        return False
    if len(table.columns_mentioning(vocabulary.A_PLACE, summed)) == len(summed):
        return True
    return any(
        len({capacity[rows[-1]] for rows in series.parts.values() if capacity[rows[-1]] > 0}) > 1
        for series in assembled.series
        if len(summed) == 1
    )


def _with_coverage(
    series: SeriesData, grid: Grid, assembled: Assembled, options: FileOptions, found: list[Notice]
) -> SeriesData:
    """Warn if fewer sites than usual report, or scale the values up if the user asks for that."""
    sites = grid.columns.get(beside_name(REPORTING))
    main = _main(assembled)
    if sites is None or (meaning_of(main.name or "").is_rate and not options.reporting_column):
        return series
    records, calendar = assembled.records, Calendar(grid.start, grid.step)
    column = records.table.names[records.beside_columns[REPORTING]]
    found += coverage_notices(sites, calendar, column, is_scaled=bool(options.reporting_column))
    if not options.reporting_column:
        return series
    scaled = {
        name: scaled_to_usual(values, sites, calendar)
        for name, values in series.measures().items()
        if name in ("active", "new_cases")
    }
    return replace(series, columns=series.columns | scaled)


def _with_reports(series: SeriesData, rows: SeriesRows, assembled: Assembled) -> SeriesData:
    """Return the series as a row for each date and date of report."""
    records, kind = assembled.records, assembled.reader.kind
    if not (rows.pairs and rows.by_pair and records.reports and kind):
        return series
    columns = {
        m: rows.by_pair[assembled.measures[m].measure] for m in MEASURES if m in series.columns
    }
    kept = ~np.isnan(list(columns.values())).all(axis=0)
    days, report_days = rows.pairs.days[kept], rows.pairs.report_days[kept]
    figures: dict[str, Floats] = {measure: values[kept] for measure, values in columns.items()}
    first, last = assembled.reader.spans.first, int(records.reports.days.max())
    if kind == "reported_on" and not (first in days and last in report_days):
        # A zero says that this place too was watched for the whole of the file's time.
        days, report_days = np.append(first, days), np.append(last, report_days)
        figures = {measure: np.append(0, values) for measure, values in figures.items()}
    step = series.dates.step if isinstance(series.dates, Calendar) else None
    reports = ReportDays(kind, report_days)
    return replace(series, dates=days, step=step, report_days=reports, columns=figures)


def _mark_totals(finished: Finished) -> None:
    by_group: dict[str, dict[SeriesKey, SeriesData]] = defaultdict(dict)
    for key, series in finished.series.items():
        by_group[key.group][key] = series
    totals = [key for places in by_group.values() for key in _totals(places)]
    for key in totals:
        finished.series[key] = replace(finished.series[key], is_total=True)
    if totals:
        message = (
            f"{listed(list(dict.fromkeys(key.location for key in totals)))} already holds the sum "
            "of the other places. It is kept, and is left out when places are added up."
        )
        finished.notices.append(notice("total_among_places", message))


def _totals(places: dict[SeriesKey, SeriesData]) -> list[SeriesKey]:
    """Return the places that are the sum of the others, in their latest steps."""
    calendars = [each.dates for each in places.values() if isinstance(each.dates, Calendar)]
    if len(places) < 3 or len({calendar.step for calendar in calendars}) > 1:
        return []
    starts = [calendars[0].index_of(calendar.start) for calendar in calendars]
    series = [next(iter(each.measures().values())) for each in places.values()]
    end = max(start + len(each) for start, each in zip(starts, series, strict=True))
    begin = max(min(starts), end - _STEPS_COMPARED_WITH_A_TOTAL)
    values = np.full((len(places), end - begin), np.nan)
    for row, start, each in zip(values, starts, series, strict=True):
        latest = each[max(begin - start, 0) :]
        row[max(start - begin, 0) :][: len(latest)] = latest
    keys = list(places)
    return [keys[index] for index in totals_among(values, [key.location or None for key in keys])]


def _rate_notices(assembled: Assembled, options: FileOptions) -> list[Notice]:
    """Warn if rates were added up, since the rate of the whole is not the sum of its parts'."""
    main = _main(assembled)
    if not any(series.log.added for series in assembled.series):
        return []
    is_whole = not (np.nan_to_num(assembled.records.values[main.measure]) % 1).any()
    name = main.name or ""
    # "Incidence" is a count in some files, and a filter may choose a rate among other things.
    is_rate = meaning_of(name).is_rate and not (is_whole and vocabulary.key(name) == "incidence")
    if not is_rate and (is_whole or not any(meaning_of(text).is_rate for text in options.where)):
        return []
    message = Message(
        "{name} seems to hold rates, and those of its subgroups were added up. Such a sum is not "
        "the rate of the whole.",
        "Keep one subgroup with `where`.",
        name=quoted(name) if name else "The table",
    )
    return [notice("summed_rates", message)]
