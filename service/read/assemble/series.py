"""From dated records to one series for each place and group."""

from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from ...core.arrays import Integers
from ...core.limits import Limits
from ...core.messages import Choice, Message
from ...core.notices import Notice, notice
from ...core.series import Measure
from ...core.signals import WEATHER_SIGNALS
from ...errors import InflexionError, quoted, refusal
from ..columns.meaning import meaning_of
from ..columns.measures import Source, settle_measures
from ..columns.table import Labels, combined, folded, rows_by_code
from ..formats.sheet import max_values, too_large
from ..layouts.records import REPORTING, Records
from ..layouts.reports import settle_kind
from ..options import FileOptions
from ..places import NOTHING_TO_READ, SeriesKey
from ..wording import listed
from .dividers import Division, choices_for, divide
from .parts import SeriesReader, SeriesRows, beside_name
from .renamed import with_latest_names
from .rolling import without_overlap
from .spans import Spans
from .subgroups import SumRules

_PARTS_PER_LOCATION = 10
# A fault in more of the series than this is the file's, and one option may correct them all.
_FAULTY_SHARE = 0.5
_REASONS_GIVEN = 3
_MOST_CHOICES_IN_A_WARNING = 12


@dataclass
class Assembled:
    """Each key of `rows`, which are in the file's order, is in `series` or in `errors`."""

    records: Records
    division: Division
    reader: SeriesReader
    rows: dict[SeriesKey, Integers]
    series: list[SeriesRows]
    errors: dict[SeriesKey, InflexionError]
    measures: dict[Measure, Source]
    notices: list[Notice] = field(default_factory=list)


def assemble(records: Records, options: FileOptions, limits: Limits) -> Assembled:
    records = without_overlap(records, options)
    division = divide(records, options)
    rows, series_codes, notices = _rows_by_series(records, division, options, limits)
    subgroups = [records.table.labels(index) for index in division.summed]
    parts = series_codes
    for labels in subgroups:
        parts = combined(parts, labels.codes)
    kind, assumed = settle_kind(records, records.reports, parts) if records.reports else (None, [])
    spans = Spans(records, limits, adds_rows=records.layout == "line_list" or kind == "reported_on")
    _check_size(records, spans, rows, parts, limits)

    reader = SeriesReader(records, spans, subgroups, parts, kind, _sum_rules(records, division))
    series, errors = _read_series(reader, division, rows)
    for key in _listed_without_rows(records, division, rows, limits):
        series.append(reader.without_rows(key))
        rows[key] = series[-1].rows
    sources = records.sources
    if kind == "reported_on":
        sources = [replace(each, basis="named") for each in sources if each.measure == "new_cases"]
    grids = [grid.columns for each in series for grid in each.grids.values()]
    measures, assumptions = settle_measures(sources, grids)
    notices += division.notices + assumed + assumptions + _series_notices(series, errors)
    return Assembled(records, division, reader, rows, series, errors, measures, notices)


def _rows_by_series(
    records: Records, division: Division, options: FileOptions, limits: Limits
) -> tuple[dict[SeriesKey, Integers], Integers, list[Notice]]:
    """Return each series' rows, with the groups kept together, and a code for each row's series."""
    table = records.table
    places = groups = Labels(np.zeros(len(table.rows), dtype=np.int64), [""])
    notices: list[Notice] = []
    if division.location is not None and options.location_column:
        places = table.labels(division.location)
    elif division.location is not None:
        places, notices = with_latest_names(records, division.location)
    if division.group is not None:
        groups = table.labels(division.group)
    codes = combined(groups.codes, places.codes)
    if codes.max() >= limits.max_locations:
        message = Message(
            "{columns} names {count:,} {what}; the limit is {most:,}.",
            "Pick one with `location`, keep some with `where`, or split the file.",
            columns=table.listed(i for i in (division.location, division.group) if i is not None),
            count=int(codes.max()) + 1,
            what="places" if division.group is None else "series",
            most=limits.max_locations,
        )
        raise refusal("too_many_locations", "location", message)
    rows = {
        SeriesKey(places.names[places.codes[own[0]]], groups.names[groups.codes[own[0]]]): own
        for own in rows_by_code(codes)
    }
    return rows, codes, notices


def _listed_without_rows(
    records: Records, division: Division, rows: dict[SeriesKey, Integers], limits: Limits
) -> list[SeriesKey]:
    """DHIS2 gives no row to a place that has only zeros, but lists it."""
    if division.location is None or division.location != records.location_column or records.reports:
        return []
    listed_places = {folded(name): name for name in records.listed_places}
    present = {SeriesKey(folded(key.location), key.group) for key in rows}
    if not {key.location for key in present} <= listed_places.keys():
        return []
    absent = (
        SeriesKey(name, group)
        for group in dict.fromkeys(key.group for key in rows)
        for plain, name in listed_places.items()
        if (plain, group) not in present
    )
    room = min(limits.max_locations, max_values(limits) // len(records.file_days)) - len(rows)
    return list(islice(absent, max(room, 0)))


def _sum_rules(records: Records, division: Division) -> SumRules:
    averaged = {
        beside_name(name)
        for name, index in records.beside_columns.items()
        if name in (*WEATHER_SIGNALS, "positivity", "wastewater", REPORTING)
        or meaning_of(records.table.names[index]).is_rate
    }
    return SumRules(
        totals=[division.totals.get(index) for index in division.summed],
        are_compared=[index in division.totals for index in division.summed],
        averaged=frozenset(averaged),
    )


def _check_size(
    records: Records,
    spans: Spans,
    rows_by_series: dict[SeriesKey, Integers],
    parts: Integers,
    limits: Limits,
) -> None:
    """A few rows can ask for much, since every date between a place's first and last is filled."""
    if parts.max() >= _PARTS_PER_LOCATION * limits.max_locations:
        message = Message(
            "The rows fall into {count:,} subgroups; the limit is {most:,}.",
            "Keep fewer with `where` or `location`.",
            count=int(parts.max()) + 1,
            most=_PARTS_PER_LOCATION * limits.max_locations,
        )
        raise too_large(message)
    values = 0
    for rows in rows_by_series.values():
        steps, subgroups = spans.steps_for(records.days[rows]), len(np.unique(parts[rows]))
        if records.reports:
            pairs = combined(records.row_days[rows], records.reports.days[rows])
            steps = max(steps, pairs.max() + 1)
        values += steps * subgroups * (len(records.sources) + len(records.beside))
    if values > max_values(limits):
        message = Message(
            "The file's series come to {count:,} values, gaps included; the limit is {most:,}.",
            "Pick a `location`, leave out columns with `ignore_columns`, or keep a shorter period.",
            count=int(values),
            most=max_values(limits),
        )
        raise too_large(message)


def _read_series(
    reader: SeriesReader, division: Division, rows_by_series: dict[SeriesKey, Integers]
) -> tuple[list[SeriesRows], dict[SeriesKey, InflexionError]]:
    """A faulty series is left out, unless the fault is so common that it is the file's."""
    series, errors, faults = [], {}, []
    for_repeats = _advice_on_repeats(reader.records, division)
    for key, rows in rows_by_series.items():
        try:
            series.append(reader.read(key, rows))
        except InflexionError as error:
            errors[key] = _in_series(error, key, for_repeats, is_alone=len(rows_by_series) == 1)
            faults += [] if error.code in NOTHING_TO_READ else [errors[key]]
            if len(faults) > _FAULTY_SHARE * len(rows_by_series):
                raise faults[0] from None
    if not series:
        raise next(iter(faults or errors.values()))
    return series, errors


def _advice_on_repeats(records: Records, division: Division) -> tuple[Message, list[Choice]] | None:
    if division.suspects:
        message = Message(
            " The repeated rows differ in {names}.",
            "Add them up with `sum_over`, or keep some with `where`.",
            names=records.table.listed(division.suspects),
        )
        return message, choices_for(records, division, division.suspects[0])
    if records.sources[0].basis == "named" or records.layout != "long":
        return None
    message = Message(" If each row is one case, set `line_list=true`.")
    return message, [{"label": "Each row is one case", "options": {"line_list": "true"}}]


def _in_series(
    error: InflexionError,
    key: SeriesKey,
    for_repeats: tuple[Message, list[Choice]] | None,
    *,
    is_alone: bool,
) -> InflexionError:
    message = (f"In {quoted(key.name)}: " if key.name else "") + Message.of(error.errors[0])
    choices = list(error.choices)
    if not key.name and not is_alone:
        message += " These rows name no place: fill in any merged or blank cells."
    elif error.code == "conflicting_dates" and for_repeats:
        message, choices = message + for_repeats[0], choices + for_repeats[1]
    return refusal(error.code, error.errors[0]["field"], message, choices=choices)


def _series_notices(
    series: list[SeriesRows], errors: dict[SeriesKey, InflexionError]
) -> list[Notice]:
    notices = []
    if errors:
        message = Message("Left out: {names}.", names=listed([key.name for key in errors]))
        first = list(islice(errors.values(), _REASONS_GIVEN))
        for error in first:
            message += " " + Message.of(error.errors[0])
        choices = [choice for error in first for choice in error.choices]
        notices.append(
            notice("skipped_locations", message, choices=choices[:_MOST_CHOICES_IN_A_WARNING])
        )
    if len({each.key.location for each in series}) > 1 and not all(s.key.location for s in series):
        message = Message("Some rows name no place. They form a series of their own, with no name.")
        notices.append(notice("unnamed_location", message))
    return notices
