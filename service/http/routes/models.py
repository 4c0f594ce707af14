"""Each paper's model on a route of its own."""

from fastapi import APIRouter, Request, Response

from ...mechanistic.art import result as art
from ...mechanistic.ebt import result as ebt
from ...mechanistic.interval import result as interval
from ...mechanistic.rt import result as rt
from ...mechanistic.sir import result as sir
from ...schemas.models import ArtResult, EbtResult, IntervalResult, RtResult, SirResult
from ...schemas.requests import ArtRequest, EbtRequest, IntervalRequest, RtRequest, SirRequest
from .calls import answer
from .openapi import Documented

router = APIRouter(prefix="/v1", tags=["Models"])


@router.post("/ebt", summary="EBT")
@Documented(EbtResult, body=EbtRequest)
async def post_ebt(request: Request) -> Response:
    """The log-normal wave: fitted to a series, or by the paper's rule from its inflexion."""
    return await answer(request, EbtRequest, ebt.run)


@router.post("/art", summary="ART")
@Documented(ArtResult, body=ArtRequest)
async def post_art(request: Request) -> Response:
    """Affinity relaxation: fitted to the current wave's cases, or simulated from parameters."""
    return await answer(request, ArtRequest, art.run)


@router.post("/generation-interval", summary="Generation interval")
@Documented(IntervalResult, body=IntervalRequest)
async def post_generation_interval(request: Request) -> Response:
    """The density of most entropy with a given mean and sd, a gamma, or a given pmf."""
    return await answer(
        request, IntervalRequest, lambda sent, _: interval.describe(sent.generation_interval)
    )


@router.post("/rt", summary="Rt")
@Documented(RtResult, body=RtRequest)
async def post_rt(request: Request) -> Response:
    """The reproduction number over time, by Cori's method or by the MaxEnt paper's."""
    return await answer(request, RtRequest, rt.run)


@router.post("/sir", summary="SIR")
@Documented(SirResult, body=SirRequest)
async def post_sir(request: Request) -> Response:
    """A run from given values or from the end of a series, with what-if scenarios."""
    return await answer(request, SirRequest, sir.run)
