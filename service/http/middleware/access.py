"""Optional API keys for /v1/* and /metrics."""

import hashlib
import hmac

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from ...errors import refusal
from .problems import problem_response

_GUARDED = ("/v1/", "/metrics")


class RequireKey:
    def __init__(self, app: ASGIApp, keys: list[str]) -> None:
        self.app = app
        self.digests = [_digest(key.encode()) for key in keys]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if (
            scope["type"] == "http"
            and _is_guarded(scope)
            and not self._admits(Headers(scope=scope))
        ):
            message = "Send a valid key, as X-API-Key or as Authorization: Bearer."
            response = problem_response(refusal("unauthorized", "", message, status=401))
            await response(scope, receive, send)
        else:
            await self.app(scope, receive, send)

    def _admits(self, headers: Headers) -> bool:
        scheme, _, token = headers.get("authorization", "").partition(" ")
        offers = [headers.get("x-api-key", ""), token.strip() if scheme.lower() == "bearer" else ""]
        digests = [_digest(offer.encode("latin-1")) for offer in offers]
        # No early exit, and digests of one length: the time tells nothing about any key.
        return sum(hmac.compare_digest(a, b) for a in digests for b in self.digests) > 0


def _digest(key: bytes) -> bytes:
    return hashlib.sha256(key).digest()


def _is_guarded(scope: Scope) -> bool:
    """Under another ASGI server, the path may or may not begin with the root path."""
    path: str = scope["path"]
    within_root = path.removeprefix(scope.get("root_path", ""))
    return path.startswith(_GUARDED) or within_root.startswith(_GUARDED)
