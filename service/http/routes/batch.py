"""Many locations in one call."""

from contextlib import ExitStack

from fastapi import APIRouter, Request, Response

from ...core.limits import Limits
from ...forecasting.batch import run as batch
from ...forecasting.output import prepare
from ...read.request import Options, parse
from ...report.formats import MEDIA_TYPES
from ...schemas.forecast import Batch, Forecast
from ...schemas.output import BatchOutput
from ...schemas.requests import BatchRequest
from .batch_response import BatchResponse, Plan
from .calls import capacity_of, compute, settings_of, split_off
from .openapi import Documented

router = APIRouter(prefix="/v1", tags=["Forecast"])


@router.post("/batch", summary="Forecast many locations")
@Documented(
    Batch | Forecast,
    body=BatchRequest,
    files=True,
    query=(BatchOutput, BatchRequest),
    also=tuple(MEDIA_TYPES.values()),
)
async def post_batch(request: Request) -> Response:
    """Results come in the order sent, then the sums, and a bad series spoils no other. The header
    Inflexion-Locations gives their number, and Inflexion-Warnings the codes of a file's warnings.
    The hubverse format has no place for an error, so there Inflexion-Failed gives the number left
    out, and Inflexion-Failed-Indexes their positions."""
    settings = settings_of(request)
    wants_lines = MEDIA_TYPES["ndjson"] in request.headers.get("accept", "")

    def plan(content: bytes, options: Options, limits: Limits) -> Plan:
        output, options = split_off(BatchOutput, options)
        format = output.format or ("ndjson" if wants_lines else "json")
        parsed = parse(BatchRequest, content, options, limits)
        asked, writer = prepare(
            format,
            parsed.request,
            limits,
            notices=parsed.notices,
            **output.model_dump(exclude={"format"}),
        )
        chunks = batch.run(
            asked,
            limits,
            write=writer.result,
            processes=settings.batch_processes,
            only=output.only,
        )
        count = batch.count_of(asked) if output.only is None else 1
        return Plan(format, count, writer, chunks, is_one_place=output.only is not None)

    with ExitStack() as held:
        held.enter_context(capacity_of(request).batches.take())
        planned = await compute(request, plan, heavy=True)
        return BatchResponse(planned, held.pop_all(), settings.client_timeout_seconds)
