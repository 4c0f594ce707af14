"""From a file's bytes to its series, with an account of the reading and choices that work."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any, cast

from ..core.limits import Limits
from ..core.messages import Message
from ..core.notices import Notice, notice
from ..core.series_data import SeriesData
from ..errors import MOST_CHOICES, InflexionError, as_problem, quoted, refusal
from .account import pinned_options, read_as, roles_of, unused_columns
from .choices import Trials
from .columns.measure_choices import MEANINGS, as_measure
from .columns.table import Table
from .columns.vocabulary import A_CAPACITY, mentions
from .formats.opening import open_sheets
from .formats.sheet import Sheet
from .imported import Imported, ImportedSeries, ImportFailure, ReadAs
from .opened import OpenFile
from .options import FileOptions
from .places import FailedPlace, GroupedWarnings, group_warnings
from .preview import preview_of
from .reading import Context, Reading, read_table
from .reshape.steps import narrowed
from .roles import evident_roles
from .wording import listed

_NAMED_WRONGLY = ("unknown_column", "unknown_location", "unknown_group")
_FAILURES_WITH_CHOICES = 3
_FACTS = ("location", "group", "label", "population", "capacity", "is_total", "step")


@dataclass(frozen=True)
class ParsedFile:
    sheet: Sheet
    table: Table
    """The user's own table, before it was reshaped."""
    options: FileOptions
    reading: Reading
    file_notices: list[Notice]
    series_notices: GroupedWarnings

    @property
    def notices(self) -> list[Notice]:
        """The warnings that hold for every series."""
        return self.file_notices + self.series_notices.for_all

    @cached_property
    def places(self) -> list[SeriesData | FailedPlace]:
        """All series in the file's order, as a batch takes them, each with its own warnings."""
        places: list[SeriesData | FailedPlace] = []
        for part in self.reading.parts:
            for key in part.assembled.rows:
                if error := part.assembled.errors.get(key):
                    places.append(FailedPlace(key.location or None, error, key.group or None))
                    continue
                series = part.finished.with_reports.get(key) or part.finished.series[key]
                places.append(replace(series, notices=self.series_notices.by_series.get(key, [])))
        return places

    def read_as(self) -> ReadAs:
        return read_as(self.sheet, self.reading, self.options)

    def imported(self) -> Imported:
        roles, pinned = (
            roles_of(self.reading, self.options),
            pinned_options(self.reading, self.options),
        )
        return {
            "locations": [
                _as_json(series, part.finished.with_reports.get(key))
                for part in self.reading.parts
                for key, series in part.finished.series.items()
            ],
            "read_as": self.read_as(),
            "warnings": self.notices + self.series_notices.for_some,
            "failed": [
                _failure(index, place)
                for index, place in enumerate(self.places)
                if isinstance(place, FailedPlace)
            ],
            "preview": preview_of(self.sheet, self.table, roles, pinned),
        }


def read_file(
    content: bytes | Sheet,
    options: FileOptions,
    limits: Limits,
    *,
    as_of: date | None = None,
    wants_beds: bool = False,
) -> Imported:
    """Return every series in a file, unrepaired, from the rows dated no later than `as_of`.

    Raises InflexionError for a file that is unreadable, ambiguous or too large.
    """
    return read_places(
        content, options, Context(limits, as_of, wants_beds), previews=True
    ).imported()


def read_places(
    content: bytes | Sheet, options: FileOptions, context: Context, *, previews: bool = False
) -> ParsedFile:
    """`previews` says that an error should show the sheet, as that of an import does."""
    sheets = (
        [content] if isinstance(content, Sheet) else open_sheets(content, options, context.limits)
    )
    file = OpenFile(sheets, context.limits)
    trials = Trials(file, context)
    sheet, table = file.table(options)
    try:
        _, shaped, notices = file.reshaped(options)
        reading = read_table(sheet, narrowed(shaped, options), options, context)
    except InflexionError as error:
        refused = _with_working_choices(error, trials, sheet, options)
        if previews:
            roles = evident_roles(sheet, table, options)
            refused.preview = dict(preview_of(sheet, table, roles, options.saved()))
        raise refused from None

    notices = [*sheet.notices, *file.sheet_notices(sheet), *notices, *reading.notices]
    notices += _unused_column_notices(reading, options)
    findings = [each for part in reading.parts for each in part.finished.findings]
    grouped = group_warnings(findings, sum(len(part.finished.series) for part in reading.parts))
    _skip_trials_of_own_measures(trials, reading, options)
    of_series = [each for own in grouped.by_series.values() for each in own]
    for warning in (*notices, *grouped.for_all, *grouped.for_some, *of_series):
        if choices := trials.working(options, warning.pop("choices", ())):
            warning["choices"] = choices
    for part in reading.parts:
        for position, failure in enumerate(part.assembled.errors.values()):
            proposed = failure.choices if position < _FAILURES_WITH_CHOICES else []
            failure.choices = trials.working(options, proposed)
    return ParsedFile(sheet, table, options, reading, notices, grouped)


def _with_working_choices(
    error: InflexionError, trials: Trials, sheet: Sheet, options: FileOptions
) -> InflexionError:
    first = error.errors[0]
    wrong = first["field"] if error.code in _NAMED_WRONGLY else ""
    choices = trials.working(options, error.choices, may_replace=wrong)
    message = Message.of(first)
    if sheets := trials.working(options, trials.file.other_sheets(sheet)):
        message += Message(
            " This is the sheet {name}.",
            "To read {others} instead, set `sheet`.",
            name=quoted(sheet.name),
            others=listed([each["options"]["sheet"] for each in sheets]),
        )
    choices = [*choices[: MOST_CHOICES - min(len(sheets), MOST_CHOICES // 2)], *sheets]
    return refusal(error.code, first["field"], message, status=error.status, choices=choices)


def _skip_trials_of_own_measures(trials: Trials, reading: Reading, options: FileOptions) -> None:
    """A column that has just been read needs no trial to be offered as another measure."""
    for measure, source in reading.parts[0].assembled.measures.items():
        is_guessed = source.basis != "named" and measure in MEANINGS
        if is_guessed and not reading.parts[0].assembled.records.reports:
            chosen = as_measure(source.name, measure)["options"]
            trials.known_to_work(options.model_copy(update=chosen), reading)


def _unused_column_notices(reading: Reading, options: FileOptions) -> list[Notice]:
    unused = unused_columns(reading, options, only_numbers=True)
    # A capacity that was not used has a warning of its own.
    if not (names := [name for name in unused if not mentions(name, A_CAPACITY)]):
        return []
    message = Message(
        "These columns of numbers were not used: {names}.",
        "To let one inform the forecast, name it in `signal`.",
        names=listed(names),
    )
    return [notice("unused_columns", message, audience="sender")]


def _as_json(series: SeriesData, with_reports: SeriesData | None) -> ImportedSeries:
    written: dict[str, Any] = {"location": None} | series.as_json()
    if with_reports:
        rows = with_reports.as_json()
        written["reports"] = {name: values for name, values in rows.items() if name not in _FACTS}
    return cast("ImportedSeries", written)


def _failure(index: int, place: FailedPlace) -> ImportFailure:
    failure = ImportFailure(index=index, location=place.location, error=as_problem(place.error))
    if place.group:
        failure["group"] = place.group
    return failure
