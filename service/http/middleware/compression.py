"""Starlette's gzip, with ISA-L in place of zlib, which took a tenth of a quick request's time."""

from functools import cached_property
from typing import Any

from isal import isal_zlib
from starlette.datastructures import Headers
from starlette.middleware.gzip import GZipResponder, IdentityResponder
from starlette.types import ASGIApp, Receive, Scope, Send

_LEAST_BYTES = 1024
_GZIP_HEADER = 16


class _FastResponder(GZipResponder):
    @cached_property
    def compressor(self) -> Any:
        return isal_zlib.compressobj(1, wbits=_GZIP_HEADER + isal_zlib.MAX_WBITS)


class Compress:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        wants_gzip = "gzip" in Headers(scope=scope).get("accept-encoding", "")
        responder = _FastResponder if wants_gzip else IdentityResponder
        return await responder(self.app, _LEAST_BYTES)(scope, receive, send)
