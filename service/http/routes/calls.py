"""The steps that the computing routes share: receive, parse, compute, respond."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import orjson
from starlette.requests import Request
from starlette.responses import Response

from ...core.limits import Limits
from ...read.formats.workbook import XLS_SIGNATURE, ZIP_SIGNATURE
from ...read.request import Options, parse, refuse_repeats
from ...report.briefing import CONTENT_POLICY
from ...report.formats import Format
from ...schemas.base import ModelT, validated
from ...settings import Settings
from ..middleware.capacity import Capacity
from .body import check_length, opened, received
from .query import as_posted

ResultT = TypeVar("ResultT")
_LARGEST_BRIEF_BODY = 4 * 1024
_LARGEST_QUICK_BODY = 256 * 1024


def settings_of(request: Request) -> Settings:
    settings: Settings = request.app.state.settings
    return settings


def capacity_of(request: Request) -> Capacity:
    capacity: Capacity = request.app.state.capacity
    return capacity


async def compute(
    request: Request, work: Callable[[bytes, Options, Limits], ResultT], *, heavy: bool = False
) -> ResultT:
    """Call `work` with the content and the options, from the query and from a form alike."""
    settings, capacity = settings_of(request), capacity_of(request)
    query = request.query_params.multi_items()
    async with received(request, settings, capacity.body_bytes) as body:

        def open_and_work() -> ResultT:
            content, fields = opened(body)
            return work(content, [*query, *fields], settings)

        if heavy or _is_heavy(body):
            return await capacity.heavy.run(open_and_work)
        caller = request.client if len(body) <= _LARGEST_BRIEF_BODY else None
        return await capacity.quick.run(open_and_work, brief_from=caller)


async def compute_from_query(
    request: Request, work: Callable[[bytes, Options, Limits], ResultT]
) -> ResultT:
    """Do as `compute` does, for a GET. An address is never long enough to be heavy work."""
    settings, length = settings_of(request), len(request.scope["query_string"])
    check_length(length, settings)
    query = request.query_params.multi_items()
    caller = request.client if length <= _LARGEST_BRIEF_BODY else None
    return await capacity_of(request).quick.run(
        lambda: work(*as_posted(query, settings), settings), brief_from=caller
    )


async def answer(
    request: Request,
    model: type[ModelT],
    service: Callable[[ModelT, Limits], Mapping[str, Any]],
    *,
    heavy: bool = False,
) -> Response:
    def work(content: bytes, options: Options, limits: Limits) -> Response:
        parsed = parse(model, content, options, limits)
        result = service(parsed.request, limits)
        return json_response({**result, "warnings": parsed.notices + result["warnings"]})

    return await compute(request, work, heavy=heavy)


def split_off(model: type[ModelT], options: Options) -> tuple[ModelT, Options]:
    """Return the options that belong to `model`, checked, and then the others."""
    own = [pair for pair in options if pair[0] in model.model_fields and pair[1]]
    others = [pair for pair in options if pair[0] not in model.model_fields]
    refuse_repeats([name for name, _ in own])
    return validated(model, dict(own)), others


def json_response(document: object) -> Response:
    return Response(orjson.dumps(document), media_type="application/json")


def headers_for(format: Format) -> dict[str, str]:
    if format == "xlsx":
        return {"Content-Disposition": 'attachment; filename="forecast.xlsx"'}
    # This is a second guard behind escaping, since these show users' text at our own origin.
    return {"Content-Security-Policy": CONTENT_POLICY} if format in ("html", "svg") else {}


def _is_heavy(body: bytes) -> bool:
    """A workbook, bare or in a form, may unpack to far more than it weighs."""
    return len(body) > _LARGEST_QUICK_BODY or ZIP_SIGNATURE in body or XLS_SIGNATURE in body
