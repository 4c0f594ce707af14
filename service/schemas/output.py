"""The query options that choose how forecasts are written."""

from typing import Literal, Self

from pydantic import Field, model_validator

from .base import Request


class _Output(Request):
    hub_target: str | None = Field(None, max_length=200)
    """With `hubverse`, the hub's name for the target, such as `wk inc flu hosp`."""
    title: str | None = Field(None, max_length=200)
    """With `html`, the briefing's title."""


class ForecastOutput(_Output):
    format: Literal["json", "csv", "summary", "xlsx", "hubverse", "svg", "html", "alerts"] = "json"
    """`csv` has a row for each date, `summary` one for each series, and `alerts` one for each
    series at watch or alert. `html` is a briefing."""


class BatchOutput(_Output):
    format: (
        Literal["json", "ndjson", "csv", "summary", "xlsx", "hubverse", "svg", "html", "alerts"]
        | None
    ) = None
    """Default: `ndjson` if the Accept header asks for it, else `json`. `svg` needs `only`."""
    only: int | None = Field(None, ge=0)
    """Write just the result at this position, from 0, as /v1/forecast would. Sums come last."""

    @model_validator(mode="after")
    def _draws_one_place(self) -> Self:
        if self.format == "svg":
            self.require("only", when="with format=svg, which shows one place")
        return self
