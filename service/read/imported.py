"""The answer of an import: a file's series, and an account of how the file was read."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from ..core.calendar import Step
from ..core.notices import Notice
from ..errors import Problem
from .options import SavedOptions

Format = Literal["csv", "tsv", "xlsx", "xls", "ods", "dhis2_json"]
Layout = Literal["long", "wide", "line_list"]
Reason = Literal[
    "heading",
    "empty",
    "other_table",
    "deleted",
    "not_chosen",
    "no_date",
    "after_as_of",
    "lone_date",
    "overlapping",
    "no_value",
    "repeated",
    "part_of_total",
    "failed",
]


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
    """One series as the file gives it, ready to be sent as a `series`.

    With dates of report, the measures are the newest figures, and `reports` has all of them.
    """

    location: str | None
    group: NotRequired[str]
    start: str
    step: Step
    withheld_active: NotRequired[list[str | None]]
    withheld_new_cases: NotRequired[list[str | None]]
    signals: NotRequired[dict[str, list[float | None]]]
    reports: NotRequired[ImportedReports]
    label: NotRequired[str]
    capacity: NotRequired[float]
    population: NotRequired[float]
    is_total: NotRequired[bool]


class RowsLeftOut(TypedDict):
    """The rows that were left out for one reason. `first_rows` are numbered as in the file."""

    reason: Reason
    description: str
    count: int
    first_rows: list[int]


class RowAccount(TypedDict):
    """Every row of the sheet is either used, or left out for exactly one reason."""

    total: int
    used: int
    left_out: list[RowsLeftOut]


class ReadAs(TypedDict):
    """What was decided about a file. A field is null where the question did not arise.

    `columns` maps an option's name to the column taken for it. `header` lists the columns to
    choose from, without the middle of a long run of dates. `header_row` counts from 1.
    `totals` names the places that are the sum of the others. `total_read` is the sum of all
    counts, or of each series' latest level or running total. `options` read the file in the same
    way again.
    """

    summary: str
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
    signals: dict[str, str]
    sum_over: list[str]
    header: list[str]
    totals: list[str | None]
    rows: RowAccount
    unused_columns: list[str]
    unused_sheets: list[str]
    total_read: float
    options: SavedOptions


class PreviewRow(TypedDict):
    number: int
    cells: list[str]
    is_heading: bool


class RoleChoice(TypedDict):
    """Another role for a column. Its `options` replace all of the file options that were sent."""

    label: str
    options: SavedOptions


class PreviewColumn(TypedDict):
    """`role` is the option that the column fills, and `label` says the same in words."""

    name: str
    role: str | None
    label: str
    roles: list[RoleChoice]


class Preview(TypedDict):
    """The first rows of the user's own sheet. `more_columns` counts those that are not shown."""

    sheet: str | None
    sheets: list[str]
    header_row: int | None
    rows: list[PreviewRow]
    columns: list[PreviewColumn]
    more_columns: int


class ImportFailure(TypedDict):
    """A series that the file gets wrong. `index` is its position among all series, from 0."""

    index: int
    location: str | None
    group: NotRequired[str]
    error: Problem


class Imported(TypedDict):
    """The series in a file, unrepaired, and how the file was read."""

    locations: list[ImportedSeries]
    read_as: ReadAs
    warnings: list[Notice]
    failed: list[ImportFailure]
    preview: Preview
