"""The generation interval, as a request gives it."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, GetJsonSchemaHandler, model_validator
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema

from ..core.parameters import LONGEST_DAYS
from ..errors import quoted
from .base import Request, invalid

Preset = Literal[
    "sars",
    "influenza",
    "covid19",
    "ebola",
    "measles",
    "mpox",
    "rsv",
    "cholera",
    "dengue",
    "mers",
    "paper",
]
Family = Literal["maxent", "gamma"]
Lag = Annotated[float, Field(ge=-LONGEST_DAYS, le=LONGEST_DAYS)]
Weight = Annotated[float, Field(ge=0, le=1e9)]


class GenerationInterval(Request):
    """Days from one case to the cases that it causes: a preset's name, or one of these forms."""

    preset: Preset | None = None
    """The long form of a bare name."""
    mean: float | None = Field(None, ge=0.5, le=100)
    """In days, with `sd`."""
    sd: float | None = Field(None, ge=0, le=100)
    """In days."""
    samples: list[Lag] | None = Field(None, min_length=2, max_length=100_000)
    """Observed intervals in days, from which the mean and sd are taken."""
    pmf: list[Weight] | None = Field(None, min_length=2, max_length=20_000)
    """The chance of each lag; element 0 is day 0."""
    family: Family = "maxent"
    """The density of most entropy, or EpiEstim's shifted gamma, which is `cholera`'s default."""
    max_days: int | None = Field(None, ge=2, le=LONGEST_DAYS)
    """The longest interval possible. Default: no bound."""

    @classmethod
    def from_shorthand(cls, data: Any) -> Any:
        if not isinstance(data, str):
            return data
        if data.lower() not in get_args(Preset):
            names = ", ".join(get_args(Preset))
            raise invalid(f"{quoted(data)} is not a preset. Use {names}, or give a mean and an sd.")
        return {"preset": data.lower()}

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        self.require_one_of("preset", "mean", "samples", "pmf")
        if self.mean is None:
            self.forbid("sd", when="without mean")
        else:
            self.require("sd", when="with a mean")
        if self.pmf is not None or self.preset == "paper":
            self.forbid("family", "max_days", when="when the pmf is given")
        return self

    @classmethod
    def __get_pydantic_json_schema__(
        cls, core_schema: CoreSchema, handler: GetJsonSchemaHandler, /
    ) -> JsonSchemaValue:
        return {"anyOf": [{"type": "string", "enum": list(get_args(Preset))}, handler(core_schema)]}
