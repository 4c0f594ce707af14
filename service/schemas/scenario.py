"""A change in transmission, as a request gives it and as an answer repeats it."""

from typing import Annotated, Any

from pydantic import Field, GetJsonSchemaHandler, field_validator
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema
from typing_extensions import TypedDict

from .base import Day, Request, invalid

_HIGHEST_TRANSMISSION = 10


class ScenarioOptions(Request):
    """What if transmission changes? A bare number stands for `transmission`."""

    transmission: float = Field(json_schema_extra={"minimum": 0, "maximum": _HIGHEST_TRANSMISSION})
    """It multiplies the transmission that the forecast expects: 0.7 is 30% lower."""
    start: Day | None = Field(None, alias="from")
    """The first day of the change. Default: the day after the last report."""
    delay_days: int = Field(7, ge=0, le=90)
    """The days from an infection until it shows in the reports."""
    stay_days: float = Field(7, ge=1, le=365)
    """For a level such as patients in hospital, the average length of stay."""

    @classmethod
    def from_shorthand(cls, data: Any) -> Any:
        return {"transmission": data} if isinstance(data, int | float | str) else data

    @field_validator("transmission")
    @classmethod
    def _is_a_factor(cls, value: float) -> float:
        if not 0 <= value <= _HIGHEST_TRANSMISSION:
            raise invalid(
                f"Found {value:g}. Give a factor from 0 to {_HIGHEST_TRANSMISSION}: 0.7 is 30% "
                "less transmission, and 1.2 is 20% more."
            )
        return value

    @classmethod
    def __get_pydantic_json_schema__(
        cls, core_schema: CoreSchema, handler: GetJsonSchemaHandler, /
    ) -> JsonSchemaValue:
        factor = {"type": "number", "minimum": 0, "maximum": _HIGHEST_TRANSMISSION}
        return {"anyOf": [factor, handler(core_schema)]}


# `from` is a keyword in Python, so these cannot be declared in a class. The descriptions are not
# docstrings, because a class that inherits a field does not inherit its docstring.
ScenarioAssumptions = TypedDict(
    "ScenarioAssumptions",
    {
        "transmission": Annotated[float, Field(description="As in the request.")],
        "from": Annotated[str, Field(description="The first day of the change.")],
        "delay_days": Annotated[int, Field(description="As in the request, or its default.")],
        "shows_from": Annotated[
            str, Field(description="The first day that reports would show it.")
        ],
        "stay_days": Annotated[
            float | None, Field(description="Null unless the series is a level.")
        ],
        "generation_days": Annotated[
            float, Field(description="The mean generation interval used.")
        ],
        "is_interval_assumed": Annotated[bool, Field(description="Nothing told the disease.")],
    },
)
