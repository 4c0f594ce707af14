"""The Rt service."""

from ...core.limits import Limits
from ...errors import refusal
from ...intake import series_of
from ...schemas.models import RtResult
from ...schemas.requests import RtRequest
from ..interval.result import resolve
from . import cori, periods


def run(request: RtRequest, limits: Limits) -> RtResult:
    interval = resolve(request.generation_interval)
    if request.method == "paper":
        return periods.history(series_of(request.series, request, limits), interval, request)
    if (
        request.series.measures()
        .keys()
        .isdisjoint({"new_cases", "cumulative_cases", "cumulative_deaths"})
    ):
        message = 'Cori\'s method needs new_cases or cumulative_cases. Send one, or method "paper".'
        raise refusal("model_not_applicable", "series", message)
    on_cases = request.model_copy(update={"target": "new_cases"})
    return cori.history(series_of(request.series, on_cases, limits), interval, request.window)
