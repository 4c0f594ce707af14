"""What the service says about itself."""

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST

from ... import examples
from ...mechanistic.catalogue import catalogue
from ...schemas.catalogue import Catalogue, ExampleEntry, Health
from ...schemas.requests import BatchRequest, ForecastRequest
from ...version import __version__
from .calls import json_response
from .openapi import Documented

router = APIRouter(tags=["About"])


@router.get("/v1/examples", summary="List the examples")
@Documented(list[ExampleEntry])
async def get_examples() -> Response:
    """Outbreaks cut mid-wave, with their sources."""
    return json_response(examples.entries())


@router.get("/v1/examples/{name}", summary="Get an example")
@Documented(ForecastRequest)
async def get_example(name: str) -> Response:
    """A request that is ready for /v1/forecast. Its series goes on after `as_of`."""
    return json_response(examples.request(name, "forecast"))


@router.get("/v1/batch/examples", summary="List the examples with many places")
@Documented(list[ExampleEntry])
async def get_batch_examples() -> Response:
    """They are listed apart, since /v1/forecast does not take them."""
    return json_response(examples.entries("batch"))


@router.get("/v1/batch/examples/{name}", summary="Get an example with many places")
@Documented(BatchRequest)
async def get_batch_example(name: str) -> Response:
    """A request that is ready for /v1/batch."""
    return json_response(examples.request(name, "batch"))


@router.get("/v1/models", summary="Describe the models")
@Documented(Catalogue)
async def get_models() -> Response:
    """Each model's assumptions, limits and paper, and the generation interval presets."""
    return json_response(catalogue())


@router.get("/healthz", summary="Check health")
@router.api_route("/healthz", methods=["GET", "HEAD"], include_in_schema=False)
@Documented(Health)
async def get_health() -> Response:
    """Needs no key, and answers HEAD too."""
    return json_response(Health(status="ok", version=__version__))


@router.get(
    "/metrics",
    summary="Get metrics",
    response_class=Response,
    responses={200: {"description": "The metrics.", "content": {"text/plain": {}}}},
)
async def get_metrics(request: Request) -> Response:
    """In Prometheus's text format, summed over this server's workers."""
    return Response(request.app.state.metrics.exposition(), media_type=CONTENT_TYPE_LATEST)
