"""Records to one series for each location."""

from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from ...core.arrays import Integers
from ...core.calendar import Calendar
from ...core.limits import Limits
from ...core.notices import Notice, notice
from ...core.series import MEASURES, Measure
from ...core.totals import totals_among
from ...dates.grid import Grid
from ...errors import Choice, InflexionError, quoted, refusal
from ..columns.facts import read_facts
from ..columns.measures import Source, settle_measures
from ..columns.table import Labels, combined, rows_by_code
from ..formats.sheet import max_values, too_large
from ..imported import ImportedSeries
from ..layouts.records import Records
from ..layouts.reports import settle_kind
from ..options import FileOptions
from ..places import NOTHING_TO_READ, Finding
from ..wording import listed
from ..written import as_reports, as_series
from .parts import LocationRows, PlaceReader
from .spans import Spans
from .subgroups import columns_to_sum

PARTS_PER_LOCATION = 10
# A fault in more of the places than this is the file's, and one option may mend them all.
_FAULTY_SHARE = 0.5
_REASONS_GIVEN = 3
_STEPS_COMPARED_WITH_A_TOTAL = 400  # a year of days is proof enough, and bounds the memory


@dataclass
class Assembled:
    """Each of `names`, which are in the file's order, has a series or an error.

    `other_columns` go by the option that would name them.
    """

    names: list[str]
    errors: dict[str, InflexionError]
    measures: dict[Measure, Source]
    summed_columns: list[int]
    notices: list[Notice]
    series: dict[str, ImportedSeries] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    other_columns: dict[str, int] = field(default_factory=dict)
    totals: list[str | None] = field(default_factory=list)


def assemble(records: Records, options: FileOptions, limits: Limits) -> Assembled:
    names = _places(records, limits)
    is_line_list = records.layout == "line_list"
    summed = [] if is_line_list else columns_to_sum(records, names.codes, options)
    subgroups = [records.table.labels(index) for index in summed]
    parts = names.codes
    for labels in subgroups:
        parts = combined(parts, labels.codes)
    kind, notices = settle_kind(records, records.reports, parts) if records.reports else (None, [])
    spans = Spans(records, limits, adds_rows=is_line_list or kind == "reported_on")
    rows_by_place = dict(zip(names.names, rows_by_code(names.codes), strict=True))
    _check_size(records, spans, rows_by_place, parts, limits)

    reader = PlaceReader(records, spans, subgroups, parts, kind)
    places, errors = _read_places(reader, rows_by_place)
    sources = records.sources
    if kind == "reported_on":
        sources = [replace(each, basis="named") for each in sources if each.measure == "new_cases"]
    measures, assumptions = settle_measures(
        sources, [grid.columns for place in places for grid in place.grids.values()]
    )
    notices += assumptions + _place_notices(places, errors)
    assembled = Assembled(names.names, errors, measures, summed, notices)
    _write(assembled, places, reader, options)
    return assembled


def _write(
    assembled: Assembled, places: list[LocationRows], reader: PlaceReader, options: FileOptions
) -> None:
    records, measures = reader.records, assembled.measures
    facts, notices = read_facts(records, options, measures)
    assembled.other_columns |= {f"{each.fact}_column": each.index for each in facts}
    counts = measures["new_cases"].measure if "new_cases" in measures else None
    main = next(measures[measure].measure for measure in MEASURES if measure in measures)
    summed_names = records.table.listed(assembled.summed_columns)
    file_ends = (reader.spans.first, int(records.reports.days.max()) if records.reports else 0)
    if records.reports and reader.kind:
        assembled.other_columns[reader.kind] = records.reports.column

    grids = {}
    for place in places:
        grid = grids[place.name] = place.summed(counts)
        series = assembled.series[place.name] = as_series(place.name, grid, measures)
        found = grid.notices + place.summing_notices(grid, summed_names)
        if place.pairs and place.by_pair and reader.kind:
            figures = {
                m: place.by_pair[each.measure] for m, each in measures.items() if m in series
            }
            series["reports"] = as_reports(place.pairs, reader.kind, figures, file_ends)
        for column in facts:
            highest = max(
                np.nanmax(grid.columns[each.measure], initial=0) for each in measures.values()
            )
            value, remarks = column.of_place(
                place.rows,
                reader.parts[place.rows],
                highest=highest,
                has_total=bool(place.log.totals_used),
            )
            found += remarks
            if value is not None:
                series[column.fact] = value
        assembled.findings += [(place.name, each) for each in found]
    assembled.totals = [name or None for name in _totals(grids, main)]
    assembled.notices += notices + _total_notices(assembled.totals)


def _places(records: Records, limits: Limits) -> Labels:
    if records.location_column is None:
        return Labels(np.zeros(len(records.days), dtype=np.int64), [""])
    places = records.table.labels(records.location_column)
    if len(places.names) > limits.max_locations:
        raise refusal(
            "too_many_locations",
            "location",
            f"{quoted(records.table.names[records.location_column])} names "
            f"{len(places.names):,} places; the limit is {limits.max_locations:,}. Pick one with "
            "location, keep some with where, or split the file.",
        )
    return places


def _check_size(
    records: Records,
    spans: Spans,
    rows_by_place: dict[str, Integers],
    parts: Integers,
    limits: Limits,
) -> None:
    """A few rows can ask for much, since every date between a place's first and last is filled."""
    if parts.max() >= PARTS_PER_LOCATION * limits.max_locations:
        raise too_large(
            f"The rows fall into {parts.max() + 1:,} subgroups; the limit is "
            f"{PARTS_PER_LOCATION * limits.max_locations:,}. Keep fewer with where or location."
        )
    values = 0
    for rows in rows_by_place.values():
        steps, subgroups = spans.steps_for(records.days[rows]), len(np.unique(parts[rows]))
        if records.reports:
            steps = max(
                steps, combined(records.row_days[rows], records.reports.days[rows]).max() + 1
            )
        values += steps * subgroups * len(records.sources)
    if values > max_values(limits):
        raise too_large(
            f"The file's series come to {values:,} values, gaps included; the limit is "
            f"{max_values(limits):,}. Pick a location, name one measure, or send a shorter period."
        )


def _read_places(
    reader: PlaceReader, rows_by_place: dict[str, Integers]
) -> tuple[list[LocationRows], dict[str, InflexionError]]:
    """A faulty place is left out, unless the fault is so common that it is the file's."""
    places, errors, slips = [], {}, []
    for name, rows in rows_by_place.items():
        try:
            places.append(reader.read(name, rows))
        except InflexionError as error:
            errors[name] = _in_place(error, name, reader.records, is_alone=len(rows_by_place) == 1)
            slips += [] if error.code in NOTHING_TO_READ else [errors[name]]
            if len(slips) > _FAULTY_SHARE * len(rows_by_place):
                raise slips[0] from None
    if not places:
        raise next(iter(slips or errors.values()))
    return places, errors


def _in_place(
    error: InflexionError, name: str, records: Records, *, is_alone: bool
) -> InflexionError:
    message = (f"In {quoted(name)}: " if name else "") + error.errors[0]["message"]
    choices: list[Choice] = list(error.choices)
    if not name and not is_alone:
        message += " These rows name no place: fill in any merged or blank cells."
    elif error.code == "conflicting_dates" and records.sources[0].basis != "named":
        message += " If each row is one case, set line_list=true."
        choices.append({"label": "Each row is one case", "options": {"line_list": "true"}})
    return refusal(error.code, error.errors[0]["field"], message, choices=choices)


def _place_notices(places: list[LocationRows], errors: dict[str, InflexionError]) -> list[Notice]:
    notices = []
    if errors:
        reasons = [error.errors[0]["message"] for error in islice(errors.values(), _REASONS_GIVEN)]
        notices.append(
            notice("skipped_locations", f"Left out: {listed([*errors])}. {' '.join(reasons)}")
        )
    if len(places) > 1 and not all(place.name for place in places):
        message = "Some rows name no place. They form a series of their own, with location null."
        notices.append(notice("unnamed_location", message))
    return notices


def _totals(grids: dict[str, Grid], measure: str) -> list[str]:
    """The places that are the sum of the others, in their latest steps."""
    if len({grid.step for grid in grids.values()}) > 1:
        return []
    first = next(iter(grids.values()))
    calendar = Calendar(first.start, first.step)
    starts = [calendar.index_of(grid.start) for grid in grids.values()]
    series = [grid.columns[measure] for grid in grids.values()]
    end = max(start + len(each) for start, each in zip(starts, series, strict=True))
    begin = max(min(starts), end - _STEPS_COMPARED_WITH_A_TOTAL)
    values = np.full((len(grids), end - begin), np.nan)
    for row, start, each in zip(values, starts, series, strict=True):
        latest = each[max(begin - start, 0) :]
        row[max(start - begin, 0) :][: len(latest)] = latest
    names = list(grids)
    return [names[index] for index in totals_among(values, names)]


def _total_notices(totals: list[str | None]) -> list[Notice]:
    if not totals:
        return []
    message = (
        f"{listed([name or '' for name in totals])} already holds the sum of the other places. "
        "It is kept as a place, and is left out when places are added up."
    )
    return [notice("total_among_places", message)]
