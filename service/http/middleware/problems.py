"""Every failure leaves the server as application/problem+json, from here."""

import orjson
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Match

from ...errors import InflexionError, as_problem, refusal

MEDIA_TYPE = "application/problem+json"
_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    408: {"Connection": "close"},
    503: {"Retry-After": "1"},
}
_ROUTING_ERRORS = {
    404: ("not_found", "There is no such route. /docs lists them."),
    405: ("method_not_allowed", "This route takes another method, which the Allow header names."),
}


def problem_response(error: InflexionError) -> Response:
    body = orjson.dumps(as_problem(error))
    return Response(body, error.status, _HEADERS.get(error.status), MEDIA_TYPE)


async def handle(request: Request, error: Exception) -> Response:
    if isinstance(error, InflexionError):
        return problem_response(error)
    if not isinstance(error, HTTPException):
        raise error
    code, message = _ROUTING_ERRORS.get(error.status_code, ("invalid_request", error.detail))
    response = problem_response(refusal(code, "", message, status=error.status_code))
    response.headers.update(error.headers or {})
    if error.status_code == 405 and len(methods := _methods_at(request)) > 1:
        response.headers["Allow"] = ", ".join(methods)
    return response


def _methods_at(request: Request) -> list[str]:
    """Return a path's methods. Starlette names only those of the first route that has it."""
    return [
        method
        for method in ("GET", "HEAD", "POST")
        if any(
            route.matches({**request.scope, "method": method})[0] is Match.FULL
            for route in request.app.routes
        )
    ]
