"""A series in JSON, and the options of every route that takes one."""

from typing import Annotated, Any, Literal, Self, TypeVar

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
from ..core.messages import Message
from ..core.series import MEASURES, Target
from ..core.series_data import ReportKind, SeriesData
from ..dates.labels import WeekSystem
from ..errors import quoted
from .base import Day, Request, invalid

NameT = TypeVar("NameT")
_NUMBER = {"type": ["number", "null"]}
_VALUE = {"type": ["number", "null", "string"]}  # text is a withheld count, such as "<5"
_DATE = {"type": "string", "examples": ["2003-04-20", "2020-W53"]}
_MOST_COLUMNS = 18  # more cannot all be fields, and each one costs a pass over the rows
_REPORT_DATES: tuple[ReportKind, ...] = ("reported_on", "published_on")
_WITHHELD = {"withheld_new_cases": "new_cases", "withheld_active": "active"}
_TEXT = {"type": "string"}
_FACTS_OF_A_PLACE = {"group": _TEXT, "label": _TEXT, "population": _NUMBER, "capacity": _NUMBER}
MOST_SIGNALS = 20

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


def tidy_name(name: NameT) -> NameT | str:
    """Return a name without spaces at its ends or in runs, which spreadsheets leave unseen."""
    return " ".join(name.split()) if isinstance(name, str) else name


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
    """This place's own. It wins over the option."""
    capacity: Threshold | None = None
    """This place's own. It wins over the option."""
    start: Annotated[Any, WithJsonSchema(_DATE)] = None
    """The date of the first value; the others follow a `step` apart."""
    step: Step | None = None
    """Inferred from `dates` when absent."""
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
    """A running total."""
    cumulative_deaths: Numbers | None = None
    """A running total."""
    cumulative_recovered: Numbers | None = None
    """A running total."""
    withheld_new_cases: list[str | None] | None = None
    """Beside `new_cases`: a range such as "0-4" where the count is withheld, and null elsewhere.
    It wins over the number. /v1/import writes it."""
    withheld_active: list[str | None] | None = None
    """The same, beside `active`."""
    signals: dict[Name, Numbers] | None = None
    """Up to 20 other measures of the place, each with a value or null for every date. Known names:
    cases, tests, positivity, ed_visits, ili, wastewater, admissions, beds, icu_admissions, icu,
    deaths, rainfall, temperature, humidity. Others are accepted. A `label` that is one of these
    names says where the target stands among them."""

    @classmethod
    def from_shorthand(cls, data: Any) -> Any:
        if isinstance(data, dict) and isinstance(reports := data.get("reports"), dict):
            made_from_reports = ("reports", "start", "signals", *MEASURES, *_WITHHELD)
            data = {k: v for k, v in data.items() if k not in made_from_reports} | reports
        if isinstance(data, list):
            data = _columns_of_rows(data)
        elif isinstance(data, dict) and "data" in data:
            data = _columns_of_rows(_rows_of_frame(data))
        return cls._from_columns(data) if isinstance(data, dict) else data

    @staticmethod
    def _from_columns(data: dict[str, Any]) -> dict[str, Any]:
        columns = _aligned({name: value for name, value in data.items() if name != "signals"})
        if (signals := data.get("signals")) is not None:
            columns["signals"] = _signal_columns(signals)
        if "date" in columns and "dates" not in columns:
            columns["dates"] = columns.pop("date")
        if isinstance(names := columns.get("location"), list) and len(names) > 1:
            if any(tidy_name(name) != tidy_name(names[0]) for name in names):
                advice = "Give one, or use `/v1/batch`."
                raise invalid(Message("The rows name several locations.", advice))
            columns["location"] = tidy_name(names[0])
        for name in _FACTS_OF_A_PLACE:
            if isinstance(values := columns.get(name), list):
                columns[name] = _repeated(name, values)
        return columns

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self.require_one_of("start", "dates")
        lengths = {
            name: len(values)
            for name in (*MEASURES, *_WITHHELD, "dates", *_REPORT_DATES)
            if (values := getattr(self, name)) is not None
        }
        if not lengths.keys() & MEASURES:
            raise invalid(f"There are no values. Send at least one of {', '.join(MEASURES)}.")
        for name, measure in _WITHHELD.items():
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
                    f"The signal {quoted(name)} has {len(values):,} values, and the series has "
                    f"{length:,}. Send one for each date, with null where it was not reported."
                )
        if self.signals and self.reported_on is not None:
            raise invalid(
                "signals cannot go with reported_on, whose rows are added up. Leave them out, or "
                "send the figures as they stood on each day, with published_on."
            )

    def _check_report_dates(self) -> None:
        given = [name for name in _REPORT_DATES if getattr(self, name) is not None]
        if len(given) > 1:
            raise invalid(
                "Send reported_on if each count was added on that day, or published_on if each "
                "value is the whole figure as it stood then, but not both."
            )
        if given and self.dates is None:
            raise invalid(f"{given[0]} needs dates, with one for each value, in place of start.")
        if given == ["reported_on"] and list(self.measures()) != ["new_cases"]:
            raise invalid(
                "reported_on goes with new_cases alone, since its counts are added up. For a "
                "level or a running total as it stood on each day, send published_on."
            )

    @property
    def report_kind(self) -> ReportKind | None:
        return next((kind for kind in _REPORT_DATES if getattr(self, kind) is not None), None)

    def measures(self) -> dict[str, list[Any]]:
        found: dict[str, list[Any]]
        found = {name: values for name in MEASURES if (values := getattr(self, name)) is not None}
        for name, measure in _WITHHELD.items():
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
            "location": _TEXT,
            **_FACTS_OF_A_PLACE,
            **dict.fromkeys(MEASURES, _VALUE),
            "signals": {"type": "object", "additionalProperties": _VALUE},
        }
        row = {"type": "object", "properties": fields, "required": ["date"]}
        columns = handler(core_schema)
        handler.resolve_ref_schema(columns)["properties"]["reports"] = {
            "type": "object",
            "description": "As /v1/import writes it: `dates`, `reported_on` or `published_on`, and "
            "their values. These are used in place of `start` and the values made from them.",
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


def _columns_of_rows(rows: list[Any]) -> dict[str, list[Any]]:
    names: dict[str, None] = {}
    for index, row in enumerate(rows):
        if not isinstance(row, dict):
            example = '{"date": "2020-04-03", "new_cases": 12}'
            raise invalid(f"The row at index {index} is not an object such as {example}.")
        names.update(dict.fromkeys(row))
        if len(names) > _MOST_COLUMNS:
            raise invalid(
                f"The rows have too many fields. Keep date, location and {', '.join(MEASURES)}."
            )
    if "date" not in names and "dates" not in names:
        raise invalid("The rows need a field called date.")
    return {name: [_scalar(row.get(name)) for row in rows] for name in names}


def _signal_columns(signals: Any) -> dict[Any, Any]:
    """Return a list for each name. Rows, and R's data frames, have an object for each date."""
    is_rows = isinstance(signals, list) and all(isinstance(row, dict | None) for row in signals)
    if not (is_rows or isinstance(signals, dict)):
        raise invalid('signals needs a list for each name, as in {"cases": [12, 19, null]}.')
    names = dict.fromkeys(name for row in signals for name in row or ()) if is_rows else signals
    if len(names) > MOST_SIGNALS:
        raise invalid(f"Found {len(names):,} signals; the limit is {MOST_SIGNALS}. Send fewer.")
    if is_rows:
        signals = {name: [_scalar((row or {}).get(name)) for row in signals] for name in names}
    for name, values in signals.items():
        if not str(name).strip():
            raise invalid("One of the signals has no name. Give it one, such as cases.")
        if not isinstance(values, list | tuple | None):
            raise invalid(f"The signal {quoted(name)} is not a list. Send a value for each date.")
    return {name: values for name, values in signals.items() if values is not None}


def _repeated(name: str, values: list[Any]) -> Any:
    """Return a fact about the place, which rows repeat or leave empty."""
    given = [tidy_name(value) for value in values if value not in (None, "NA", {})]
    if any(value != given[0] for value in given):
        raise invalid(f"The rows differ in {name}. Send one value for the place.")
    return given[0] if given else None


def _scalar(value: Any) -> Any:
    return value[0] if isinstance(value, list) and len(value) == 1 else value


def _rows_of_frame(frame: dict[str, Any]) -> list[Any]:
    """Read the `split` and `table` forms that pandas writes."""
    rows, names = frame["data"], frame.get("columns")
    if not isinstance(rows, list) or not ("schema" in frame or isinstance(names, list)):
        raise invalid(f"There is no field data. Name the values as one of {', '.join(MEASURES)}.")
    if not isinstance(names, list):
        return [_without_index(row) for row in rows]
    if any(not isinstance(row, list) or len(row) != len(names) for row in rows):
        raise invalid("Each row of data needs one value for each of the columns.")
    return [dict(zip(map(str, names), row, strict=True)) for row in rows]


def _without_index(row: Any) -> Any:
    return {k: v for k, v in row.items() if k != "index"} if isinstance(row, dict) else row


def _aligned(data: dict[str, Any]) -> dict[str, Any]:
    """Read the default form of pandas, in which a column maps row labels to values."""
    labelled = {name: value for name, value in data.items() if isinstance(value, dict) and value}
    if not labelled or len(data) > _MOST_COLUMNS:
        return dict(data)
    labels = list(dict.fromkeys(label for column in labelled.values() for label in column))
    columns = data | {name: [column.get(k) for k in labels] for name, column in labelled.items()}
    if not {"date", "dates", "start"} & data.keys():
        columns["dates"] = labels
    return columns
