"""The formats in which forecasts can be written, and what each needs of them."""

from typing import Any, Literal, TypeVar

from ..errors import refusal
from ..schemas.estimates import HUB_LEVELS
from ..schemas.requests import ForecastOptions

Format = Literal["json", "ndjson", "csv", "summary", "xlsx", "hubverse", "svg", "html"]
OptionsT = TypeVar("OptionsT", bound=ForecastOptions)

MEDIA_TYPES: dict[Format, str] = {
    "json": "application/json",
    "ndjson": "application/x-ndjson",
    "csv": "text/csv",
    "summary": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "hubverse": "text/csv",
    "svg": "image/svg+xml",
    "html": "text/html",
}
_PATHS_DRAWN = 5  # enough to show that the future is no smooth line, and few enough to follow


def asking_for(format: Format, options: OptionsT) -> OptionsT:
    """The options, changed to compute what the format shows and no more."""
    if format == "hubverse" and options.quantiles and tuple(options.quantiles) != HUB_LEVELS:
        message = "The hubverse format always has the 23 standard levels. Leave quantiles out."
        raise refusal("invalid_request", "quantiles", message)
    drawn = _PATHS_DRAWN if options.samples is None else options.samples
    for_charts = {"detail": "full", "quantiles": None, "samples": drawn}
    needs: dict[Format, dict[str, Any]] = {
        "csv": {"detail": "brief"},
        "summary": {"detail": "brief", "quantiles": None, "samples": None},
        "xlsx": {"detail": "brief", "samples": None},
        "hubverse": {"detail": "brief", "quantiles": list(HUB_LEVELS)},
        "svg": for_charts,
        "html": for_charts,
    }
    return options.model_copy(update=needs[format]) if format in needs else options
