"""The query options that choose how forecasts are written."""

from typing import Literal, Self

from pydantic import Field, model_validator

from ..core.messages import Message
from .presentation import Presentation

_OnePlace = Literal["json", "csv", "summary", "xlsx", "hubverse", "svg", "html", "alerts", "view"]


class ForecastOutput(Presentation):
    format: _OnePlace = "json"
    """`csv` has a row for each date, `summary` one for each series, and `alerts` one for each
    series at watch or alert. `html` is a briefing. `view` is JSON with text that is ready to
    show."""


class BatchOutput(Presentation):
    format: Literal[_OnePlace, "ndjson"] | None = None
    """Default: `ndjson` if the Accept header asks for it, else `json`. `svg` needs `only`."""
    only: int | None = Field(None, ge=0)
    """Write just the result at this position, from 0, as /v1/forecast would. Sums come last."""

    @model_validator(mode="after")
    def _draws_one_place(self) -> Self:
        if self.format == "svg":
            self.require("only", when=Message("with `format=svg`, which shows one place"))
        return self
