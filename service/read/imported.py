"""What reading a file gives back."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from ..core.calendar import Step
from ..core.notices import Notice
from ..errors import Problem

Format = Literal["csv", "tsv", "xlsx", "xls", "ods", "dhis2_json"]
Layout = Literal["long", "wide", "line_list"]


class Measures(TypedDict):
    active: NotRequired[list[float | None]]
    new_cases: NotRequired[list[float | None]]
    cumulative_cases: NotRequired[list[float | None]]
    cumulative_deaths: NotRequired[list[float | None]]
    cumulative_recovered: NotRequired[list[float | None]]


class ImportedReports(Measures):
    """A row for each date and date of report, in the fields that a `series` has for them."""

    dates: list[str]
    reported_on: NotRequired[list[str | None]]
    published_on: NotRequired[list[str | None]]


class ImportedSeries(Measures):
    """One location's numbers as the file gives them, ready to be sent as a `series`.

    With dates of report, the measures are the newest figures, and `reports` has all of them.
    """

    location: str | None
    start: str
    step: Step
    withheld_active: NotRequired[list[str | None]]
    withheld_new_cases: NotRequired[list[str | None]]
    reports: NotRequired[ImportedReports]
    label: NotRequired[str]
    capacity: NotRequired[float]
    population: NotRequired[float]


class ReadAs(TypedDict):
    """What was decided about a file; null where the question did not arise.

    `columns` maps an option's name to the column taken for it. `header` lists the columns to
    choose from, without the middle of a long run of dates. `header_row` counts from 1.
    `totals` names the places that are the sum of the others.
    """

    format: Format
    encoding: str | None
    separator: str | None
    decimal: str | None
    sheet: str | None
    sheets: list[str]
    layout: Layout
    header_row: int | None
    date_order: str | None
    week_system: str | None
    measures: list[str]
    columns: dict[str, str]
    sum_over: list[str]
    header: list[str]
    totals: list[str | None]


class ImportFailure(TypedDict):
    """A place that the file gets wrong. `index` is its position among all places, from 0."""

    index: int
    location: str | None
    error: Problem


class Imported(TypedDict):
    """The series in a file, unrepaired, and how it was read."""

    locations: list[ImportedSeries]
    read_as: ReadAs
    warnings: list[Notice]
    failed: list[ImportFailure]
