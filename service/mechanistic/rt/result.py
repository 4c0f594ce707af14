"""Estimate Rt for a series, by the method that was asked for."""

from ...core.limits import Limits
from ...core.messages import Message
from ...errors import refusal
from ...intake import series_of
from ...schemas.models import RtResult
from ...schemas.requests import RtRequest
from ..interval.result import names_of, resolve
from . import cori, periods


def run(request: RtRequest, limits: Limits) -> RtResult:
    interval = resolve(request.generation_interval, *names_of(request.series))
    if request.method == "paper":
        return periods.history(series_of(request.series, request, limits), interval, request)
    if (
        request.series.measures()
        .keys()
        .isdisjoint({"new_cases", "cumulative_cases", "cumulative_deaths"})
    ):
        message = Message(
            "Cori's method needs `new_cases` or `cumulative_cases`.",
            "Give one, or use `method=paper`.",
        )
        raise refusal("model_not_applicable", "series", message)
    on_cases = request.model_copy(update={"target": "new_cases"})
    return cori.history(series_of(request.series, on_cases, limits), interval, request.window)
