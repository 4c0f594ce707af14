"""One place's numbers, written as the series of an import."""

from datetime import date

import numpy as np

from ..core.arrays import Floats
from ..core.series import MEASURES, Measure
from ..core.withheld import bound_names, range_text
from ..dates.grid import Grid
from .columns.labels import label_of
from .columns.measures import Source
from .imported import ImportedReports, ImportedSeries
from .layouts.records import NO_DAY, ReportKind
from .layouts.reports import Pairs


def as_series(place: str, grid: Grid, measures: dict[Measure, Source]) -> ImportedSeries:
    """The grid's columns go by `Source.measure`."""
    series = ImportedSeries(location=place or None, start=grid.start.isoformat(), step=grid.step)
    # A measure that this place never reports must not become its target.
    reported = [m for m in MEASURES if m in measures and _has_values(grid, measures[m].measure)]
    for measure in reported or list(measures)[:1]:
        source = measures[measure].measure
        series[measure] = _as_list(grid.columns[source])
        if measure == "active" and (ranges := _ranges(grid, source)):
            series["withheld_active"] = ranges
        elif measure == "new_cases" and (ranges := _ranges(grid, source)):
            series["withheld_new_cases"] = ranges
    # Recoveries turn a total into a level, which the total's name does not describe.
    if reported and ("active" in series or "cumulative_recovered" not in series):
        name = measures[reported[0]].name or ""
        if label := label_of(name, is_level=reported[0] == "active"):
            series["label"] = label
    return series


def as_reports(
    pairs: Pairs, kind: ReportKind, columns: dict[Measure, Floats], file_ends: tuple[int, int]
) -> ImportedReports:
    """`file_ends` are the file's first date and its last date of report."""
    kept = ~np.isnan(list(columns.values())).all(axis=0)
    days, report_days = pairs.days[kept], pairs.report_days[kept]
    columns = {measure: values[kept] for measure, values in columns.items()}
    first, last = file_ends
    if kind == "reported_on" and not (first in days and last in report_days):
        # A zero says that this place too was watched for the whole of the file's time.
        days, report_days = np.append(first, days), np.append(last, report_days)
        columns = {measure: np.append(0, values) for measure, values in columns.items()}
    text = {
        day: date.fromordinal(day).isoformat()
        for day in np.union1d(days, report_days).tolist()
        if day != NO_DAY
    }
    reports = ImportedReports(dates=[text[day] for day in days.tolist()])
    reports[kind] = list(map(text.get, report_days.tolist()))
    for measure, values in columns.items():
        reports[measure] = _as_list(values)
    return reports


def _has_values(grid: Grid, measure: str) -> bool:
    names = (measure, *bound_names(measure))
    return any(not np.isnan(grid.columns[name]).all() for name in names if name in grid.columns)


def _ranges(grid: Grid, measure: str) -> list[str | None]:
    """Empty if nothing is withheld."""
    least, most = (grid.columns.get(name) for name in bound_names(measure))
    if least is None or most is None or np.isnan(least).all():
        return []
    bounds = zip(least.tolist(), most.tolist(), np.isnan(least).tolist(), strict=True)
    return [None if is_shown else range_text(low, high) for low, high, is_shown in bounds]


def _as_list(values: Floats) -> list[float | None]:
    """Whole numbers as integers, as the file had them."""
    missing = np.isnan(values)
    filled = np.where(missing, 0, values)
    is_whole = (filled == np.rint(filled)).all() and np.abs(filled).max(initial=0) < 2**53
    numbers: list[float | None] = (filled.astype(np.int64) if is_whole else filled).tolist()
    for index in np.flatnonzero(missing).tolist():
        numbers[index] = None
    return numbers
