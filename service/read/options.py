"""What a user can say about a file, where the file does not say it itself."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from ..core.series import MEASURES, Measure
from ..dates.labels import WeekSystem

DecimalMark = Literal[".", ","]
Name = Annotated[str, Field(min_length=1, max_length=500)]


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
    measure: Measure | None = Field(
        default=None,
        description="What the numbers are, in a file with dates across the top or with one column "
        "of numbers.",
    )
    where: list[Name] = Field(
        default=[],
        max_length=100,
        description="Keep the rows with this value, written column:value. Repeat it for more "
        "columns, or for more values of one column.",
    )
    sum_over: list[Name] = Field(
        default=[],
        max_length=10,
        description="A column of subgroups, such as age bands, to add up. Where one of them is the "
        "total of the others, it is used alone.",
    )
    line_list: bool = Field(default=False, description="Each row is one case: count them by date.")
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

    def measure_columns(self) -> dict[Measure, str]:
        """The column that was named for each measure, if any."""
        return {measure: name for measure in MEASURES if (name := getattr(self, measure))}
