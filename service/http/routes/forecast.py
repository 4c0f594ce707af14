"""The main job, its backtest, and the reading of files."""

from fastapi import APIRouter, Request, Response

from ...core.limits import Limits
from ...forecasting import single as forecast
from ...forecasting.backtest import places as backtest_places
from ...forecasting.output import prepare
from ...read import Imported
from ...read.request import ImportOptions, Options, import_file, parse
from ...report.formats import MEDIA_TYPES
from ...schemas.backtest import Backtest, BacktestBody, BatchBacktest
from ...schemas.forecast import Forecast
from ...schemas.output import ForecastOutput
from ...schemas.requests import ForecastOptions, ForecastRequest
from ...schemas.series import SeriesInput
from .calls import answer, compute, compute_from_query, headers_for, json_response, split_off
from .openapi import Documented

router = APIRouter(prefix="/v1", tags=["Forecast"])
_FORMATS = tuple(media for format, media in MEDIA_TYPES.items() if format != "ndjson")


@router.post("/forecast", summary="Forecast one series")
@Documented(
    Forecast,
    body=ForecastRequest,
    files=True,
    query=(ForecastOutput, ForecastOptions),
    also=_FORMATS,
)
async def post_forecast(request: Request) -> Response:
    """Has this wave turned, when will it peak, and how high? Send JSON, or a file with its options
    in the query."""
    return await compute(request, _forecast)


@router.get("/forecast", summary="Forecast a series given in the address")
@Documented(Forecast, query=(SeriesInput, ForecastOutput, ForecastOptions), also=_FORMATS)
async def get_forecast(request: Request) -> Response:
    """The same answer as the POST, for an image tag, a spreadsheet or a dashboard. Commas separate
    a list's items, and an empty item means "not reported". A signal is written as in
    `signals.cases=12,19,,26`."""
    response = await compute_from_query(request, _forecast)
    response.headers["Cache-Control"] = "private"  # a shared cache would serve it without a key
    return response


def _forecast(content: bytes, options: Options, limits: Limits) -> Response:
    output, options = split_off(ForecastOutput, options)
    parsed, format = parse(ForecastRequest, content, options, limits), output.format
    asked, writer = prepare(
        format,
        parsed.request,
        limits,
        notices=parsed.notices,
        **output.model_dump(exclude={"format"}),
    )
    body = writer.single(forecast.run(asked, limits, parsed.notices))
    return Response(body, headers=headers_for(format), media_type=MEDIA_TYPES[format])


@router.post("/backtest", summary="Score each model on your own series")
@Documented(Backtest | BatchBacktest, body=BacktestBody, files=True)
async def post_backtest(request: Request) -> Response:
    """Replays a series from past origins, each with only what was known then. `locations`, or a
    file of several places, gives each place's scores and pooled ones."""
    return await answer(request, BacktestBody, backtest_places.run, heavy=True)


@router.post("/import", summary="Read a file")
@Documented(Imported, files=True, query=(ImportOptions,))
async def post_import(request: Request) -> Response:
    """CSV, TSV, xlsx, xls, ods or a DHIS2 export, as unrepaired series, with how it was read."""
    return await compute(request, lambda *given: json_response(import_file(*given)), heavy=True)
