"""A series in JSON, and the options of every route that takes one."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    GetJsonSchemaHandler,
    GetPydanticSchema,
    PlainSerializer,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema

from ..core.calendar import Step
from ..core.messages import Message, option
from ..core.notices import counted
from ..core.series import MEASURES, Target
from ..core.series_data import ReportKind, SeriesData
from ..dates.labels import WeekSystem
from ..errors import quoted
from .base import Day, Request, invalid
from .series_forms import WITHHELD, as_columns

_TEXT = {"type": "string"}
_NUMBER = {"type": ["number", "null"]}
_VALUE = {"type": ["number", "null", "string"]}  # Text is a withheld count, such as "<5".
_DATE = {"type": "string", "examples": ["2003-04-20", "2020-W53"]}
_REPORT_DATES: tuple[ReportKind, ...] = ("reported_on", "published_on")

# Their elements are read later, in bulk, which is faster and gives better messages.
Numbers = Annotated[list[Any], WithJsonSchema({"type": "array", "items": _VALUE})]
Dates = Annotated[list[Any], WithJsonSchema({"type": "array", "items": _DATE})]
Name = Annotated[
    str,
    BeforeValidator(lambda value: str(value) if isinstance(value, int) else value),
    Field(max_length=200),
]
Population = Annotated[float, Field(ge=2, le=1e15)]
Threshold = Annotated[float, Field(gt=0, le=1e15)]


class DateOptions(Request):
    day_first: bool | None = None
    """Whether 03/04/2020 is 3 April. Needed only if the other dates do not settle it."""
    week_system: WeekSystem | None = None
    """How to read a label such as 2020-W53: `iso` (the default) or `mmwr`."""


class SeriesInput(DateOptions):
    """Columns with `start` or with `dates`, or a list of rows. `null` is "not reported"."""

    location: Name | None = None
    """A name for the place."""
    group: Name | None = None
    """A second name: a disease, an age group or a measure. In a batch, places inform each other
    and are summed within their group."""
    is_total: bool | None = None
    """Whether this series is already the sum of the batch's other places, such as a country among
    its regions. By default the values decide."""
    label: Name | None = None
    """What the values measure, such as "patients in hospital". The option `label` wins over it."""
    population: Population | None = None
    """This place's population. It wins over the option."""
    capacity: Threshold | None = None
    """This place's capacity, such as its beds. It wins over the option."""
    start: Annotated[Any, WithJsonSchema(_DATE)] = None
    """The date of the first value; the others follow a `step` apart."""
    step: Step | None = None
    """The time between two values. By default it follows from `dates`."""
    dates: Dates | None = None
    """A date, week label or month for each value, in any order."""
    reported_on: Dates | None = None
    """Beside `dates`: the day on which each count was added. A date may repeat, and an absent
    pair is zero."""
    published_on: Dates | None = None
    """Beside `dates`: the day on which each value was the whole figure for its date. The newest
    is the series; the others show how figures get revised."""
    active: Numbers | None = None
    """A level: people in hospital or ill on that date."""
    new_cases: Numbers | None = None
    """Any count per step: cases, admissions, deaths, visits."""
    cumulative_cases: Numbers | None = None
    """The running total of cases."""
    cumulative_deaths: Numbers | None = None
    """The running total of deaths."""
    cumulative_recovered: Numbers | None = None
    """The running total of recoveries."""
    withheld_new_cases: list[str | None] | None = None
    """Beside `new_cases`: a range such as "0-4" where the count is withheld, and null elsewhere.
    It wins over the number. /v1/import writes it."""
    withheld_active: list[str | None] | None = None
    """The ranges of the withheld values of `active`, in the same form."""
    signals: dict[Name, Numbers] | None = None
    """Up to 20 other measures of the place, each with a value or null for every date. Known names:
    cases, tests, positivity, ed_visits, ili, wastewater, admissions, beds, icu_admissions, icu,
    deaths, rainfall, temperature, humidity. Others are accepted. A `label` that is one of these
    names says where the target stands among them."""

    @classmethod
    def from_shorthand(cls, data: Any) -> Any:
        return as_columns(data)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self.require_one_of("start", "dates")
        lengths = {
            name: len(values)
            for name in (*MEASURES, *WITHHELD, "dates", *_REPORT_DATES)
            if (values := getattr(self, name)) is not None
        }
        if not lengths.keys() & MEASURES:
            raise invalid(f"There are no values. Give at least one of {', '.join(MEASURES)}.")
        for name, measure in WITHHELD.items():
            if name in lengths:
                self.require(measure, when=f"beside {name}")
        if len(set(lengths.values())) > 1:
            found = ", ".join(f"{name} has {length}" for name, length in lengths.items())
            raise invalid(f"The lists differ in length: {found}. Use null for a missing value.")
        self._check_signals(next(iter(lengths.values())))
        self._check_report_dates()
        return self

    def _check_signals(self, length: int) -> None:
        for name, values in (self.signals or {}).items():
            if len(values) != length:
                raise invalid(
                    f"The signal {quoted(name)} has {counted(len(values), 'value')}, and the "
                    f"series has {length:,}. Give one for each date, with null for a missing value."
                )

    def _check_report_dates(self) -> None:
        if self.reported_on is not None and self.published_on is not None:
            message = Message(
                "The series has two kinds of report date.",
                "Give `reported_on` if each count was added on that day, or `published_on` if each "
                "value is the whole figure as it stood then, but not both.",
            )
            raise invalid(message)
        if (kind := self.report_kind) and self.dates is None:
            message = Message(
                "{kind} needs `dates`, with one for each value, in place of `start`.",
                kind=option(kind),
            )
            raise invalid(message)
        if kind == "reported_on" and (self.signals or list(self.measures()) != ["new_cases"]):
            message = Message(
                "`reported_on` goes with `new_cases` alone, since its counts are added up.",
                "For a level, a running total or a signal as it stood on each day, use "
                "`published_on`.",
            )
            raise invalid(message)

    @property
    def report_kind(self) -> ReportKind | None:
        return next((kind for kind in _REPORT_DATES if getattr(self, kind) is not None), None)

    def measures(self) -> dict[str, list[Any]]:
        found: dict[str, list[Any]]
        found = {name: values for name in MEASURES if (values := getattr(self, name)) is not None}
        for name, measure in WITHHELD.items():
            if ranges := getattr(self, name):
                pairs = zip(ranges, found[measure], strict=True)
                found[measure] = [text if text and text != "NA" else value for text, value in pairs]
        return found

    @classmethod
    def __get_pydantic_json_schema__(
        cls, core_schema: CoreSchema, handler: GetJsonSchemaHandler, /
    ) -> JsonSchemaValue:
        fields: dict[str, object] = {
            **dict.fromkeys(("date", *_REPORT_DATES), _DATE),
            **dict.fromkeys(("location", "group", "label"), _TEXT),
            **dict.fromkeys(("population", "capacity"), _NUMBER),
            **dict.fromkeys(MEASURES, _VALUE),
            "signals": {"type": "object", "additionalProperties": _VALUE},
        }
        row = {"type": "object", "properties": fields, "required": ["date"]}
        columns = handler(core_schema)
        handler.resolve_ref_schema(columns)["properties"]["reports"] = {
            "type": "object",
            "description": "The dates, report dates and values, as an import writes them. They are "
            "used in place of the start and the values that were made from them.",
        }
        return {"anyOf": [columns, {"title": "Rows", "type": "array", "items": row}]}


def _unless_typed(value: Any, check: ValidatorFunctionWrapHandler) -> Any:
    return value if isinstance(value, SeriesData) else check(value)


def _as_json(series: SeriesInput | SeriesData) -> dict[str, Any]:
    if isinstance(series, SeriesData):
        return series.as_json()
    return series.model_dump(exclude_unset=True)


SentSeries = Annotated[
    SeriesInput | SeriesData,
    GetPydanticSchema(lambda _, handler: handler(SeriesInput)),
    WrapValidator(_unless_typed),
    PlainSerializer(_as_json),
]
"""A request's series. One that was read from a file is already typed, and is not checked again."""


class SeriesOptions(DateOptions):
    as_of: Day | None = None
    """Use nothing dated later than this."""
    target: Target | None = None
    """What to forecast. Default: `active` if it is given or follows from the totals."""
    repair: bool = True
    """Repair corrections, backlogs and incomplete reports. False uses the numbers as sent."""
    missing: Literal["unknown", "zero"] = "unknown"
    """What a missing value of `new_cases` means. DHIS2 leaves zeros out."""
    incomplete_steps: int = Field(0, ge=0, le=366)
    """Leave out this many of the last steps, and forecast them."""
    max_delay: int | None = Field(None, ge=0, le=366)
    """With `reported_on` or `published_on`: the steps after which a figure is final. Estimated
    when absent."""
    country: str | None = Field(None, min_length=2, max_length=3)
    """The ISO 3166 code, such as BR, of the country whose public holidays may lower the reports.
    Without it, only Christmas, New Year and Easter are allowed for."""
    horizon: int | None = Field(None, ge=1)
    """Steps to go beyond the last report used. Default: 28 days, 4 weeks or 3 months."""
