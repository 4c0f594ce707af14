"""Which other sites' pages may call the service, and what they may read of its answers."""

from starlette.datastructures import Headers
from starlette.middleware.cors import CORSMiddleware
from starlette.responses import Response
from starlette.types import ASGIApp

from ...errors import refusal
from .problems import problem_response

_METHODS = ("GET", "POST")
_REQUEST_HEADERS = ("Authorization", "Content-Type", "X-API-Key", "X-Request-ID")
_RESPONSE_HEADERS = (
    "Content-Disposition",
    "Inflexion-Failed",
    "Inflexion-Failed-Indexes",
    "Inflexion-Locations",
    "Inflexion-Warnings",
    "Retry-After",
    "X-Request-ID",
)


class AllowOrigins(CORSMiddleware):
    def __init__(self, app: ASGIApp, origins: list[str]) -> None:
        super().__init__(app, origins, _METHODS, _REQUEST_HEADERS, expose_headers=_RESPONSE_HEADERS)

    def preflight_response(self, request_headers: Headers) -> Response:
        """Starlette's own refusal is plain text."""
        response = super().preflight_response(request_headers)
        if response.status_code == 200:
            return response
        message = (
            "A page may call this service only from an origin in INFLEXION_CORS_ORIGINS, with "
            f"{' or '.join(_METHODS)}, and with no headers but {', '.join(_REQUEST_HEADERS)}."
        )
        refused = problem_response(refusal("cors_refused", "", message, status=400))
        refused.headers["Vary"] = "Origin"
        return refused
