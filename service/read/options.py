"""What a user can say about a file, where the file does not say it itself."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field

from ..core.series import MEASURES, Measure
from ..dates.labels import WeekSystem

DecimalMark = Literal[".", ","]
Name = Annotated[str, Field(min_length=1, max_length=500)]
Names = Annotated[str, Field(min_length=1, max_length=4000)]
SavedOptions = dict[str, str | int | bool | list[str]]
"""File options as a flat JSON object, which is the form of a saved reading."""

LIST_OPTIONS = (
    "where",
    "sum_over",
    "place_columns",
    "measure_columns",
    "signal",
    "ignore_columns",
    "not_reported",
)
EVERY_COLUMN = "*"


class FileOptions(BaseModel):
    """How to read a file. Usual files need none of these; names match in any letter case."""

    model_config = ConfigDict(extra="forbid")

    date: Name | None = Field(default=None, description="The column of days, weeks or months.")
    week: Name | None = Field(default=None, description="The column of week numbers.")
    month: Name | None = Field(default=None, description="The column of months' names or numbers.")
    year: Name | None = Field(
        default=None,
        description="For numbered weeks or months: the column of years or seasons, or else the "
        "year or season itself, such as 2024 or 2023-24.",
    )
    reported_on: Name | None = Field(
        default=None, description="The column with the day on which each count or case was added."
    )
    published_on: Name | None = Field(
        default=None,
        description="The column with the day on which each value was the whole figure so far.",
    )
    ignore_report_dates: bool = Field(
        default=False, description="Do not take a second column of dates for dates of report."
    )
    location_column: Name | None = Field(
        default=None, description="The column that names each row's place."
    )
    location: Name | None = Field(default=None, description="Read this place only.")
    group_column: Name | None = Field(
        default=None, description="The column that names each row's disease or other group."
    )
    group: Name | None = Field(default=None, description="Read this group only.")
    place_columns: list[Names] = Field(
        default=[],
        max_length=5000,
        description="Columns that are each a place. * stands for every column of numbers.",
    )
    measure_columns: list[Names] = Field(
        default=[],
        max_length=20,
        description="Columns that are each forecast as a group, with the others as its signals. "
        "Write column:active, column:new_cases or column:cumulative_cases to say what one holds.",
    )
    signal: list[Names] = Field(
        default=[],
        max_length=20,
        description="A column that may lead the measure, written name:column. Columns with known "
        "names, such as cases or admissions, are signals without it.",
    )
    ignore_columns: list[Names] = Field(
        default=[], max_length=500, description="Columns to read the file without."
    )
    active: Name | None = Field(
        default=None, description="The column of people ill or in hospital on each date."
    )
    new_cases: Name | None = Field(
        default=None, description="The column of counts per step: cases, admissions, deaths."
    )
    cumulative_cases: Name | None = Field(
        default=None, description="The column with the running total of cases."
    )
    cumulative_deaths: Name | None = Field(
        default=None, description="The column with the running total of deaths."
    )
    cumulative_recovered: Name | None = Field(
        default=None, description="The column with the running total of recoveries."
    )
    capacity_column: Name | None = Field(
        default=None, description="The column with each place's capacity, such as its beds."
    )
    population_column: Name | None = Field(
        default=None, description="The column with each place's population."
    )
    reporting_column: Name | None = Field(
        default=None,
        description="The column with the number or share of sites that reported. Values are "
        "scaled up where fewer sites than usual did.",
    )
    measure: Measure | None = Field(
        default=None,
        description="What the numbers are, in a file with dates across the top or with one column "
        "of numbers.",
    )
    where: list[Names] = Field(
        default=[],
        max_length=100,
        description="Keep the rows with this value, written column:value. Repeat it for more "
        "columns, or for more values of one column.",
    )
    sum_over: list[Names] = Field(
        default=[],
        max_length=10,
        description="A column of subgroups, such as age bands, to add up. Where one of them is the "
        "total of the others, it is used alone.",
    )
    line_list: bool = Field(default=False, description="Each row is one case: count them by date.")
    rolling_sum: bool | None = Field(
        default=None,
        description="Whether each day's value is the sum of the last 7 days. If so, every seventh "
        "day is read as a week. Default: as the heading says.",
    )
    lone_dates: Literal["keep", "drop"] | None = Field(
        default=None,
        description="What to do with a date that lies months from all others. Default: drop it "
        "if it looks mistyped.",
    )
    not_reported: list[Name] = Field(
        default=[], max_length=20, description="Text in a cell that means that there is no value."
    )
    day_first: bool | None = Field(
        default=None, description="Whether 03/04/2020 is 3 April (true) or 4 March (false)."
    )
    week_system: WeekSystem | None = Field(
        default=None,
        description="iso weeks run from Monday to Sunday, mmwr weeks from Sunday to Saturday. "
        "Labels such as 2020-W14 default to iso.",
    )
    week_dates: Literal["start", "end"] | None = Field(
        default=None,
        description="Whether weekly values are dated by their week's first day or its last. "
        "Default: end, unless the column's name says otherwise.",
    )
    encoding: Name | None = Field(
        default=None, description="A text file's encoding, such as utf-8, cp1252 or gbk."
    )
    separator: Literal[",", ";", "|", "tab", "space"] | None = Field(
        default=None, description="What stands between the cells of a text file."
    )
    decimal: DecimalMark | None = Field(
        default=None, description="The decimal mark. The other one then groups thousands."
    )
    sheet: Name | None = Field(
        default=None, description="A workbook's sheet, by name or by position from 1."
    )
    header_row: int | None = Field(
        default=None,
        ge=1,
        description="The row with the headings, counted from 1. It also picks one of several "
        "tables on a sheet.",
    )

    def named_measures(self) -> dict[Measure, str]:
        """Return the column that was named for each measure, if any."""
        return {measure: name for measure in MEASURES if (name := getattr(self, measure))}

    def saved(self) -> SavedOptions:
        return self.model_dump(exclude_defaults=True)

    def with_choice(self, chosen: Mapping[str, str]) -> Self:
        """Return the options after a choice: a list gains a value, and any other is replaced."""
        added = {
            name: [*getattr(self, name), value] if name in LIST_OPTIONS else value
            for name, value in chosen.items()
        }
        return self.model_validate(self.saved() | added)
