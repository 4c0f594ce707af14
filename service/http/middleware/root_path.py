"""Serve under a prefix, whether or not the proxy takes it off."""

from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send


class RootPath:
    """Make the path start with the prefix, as ASGI requires and mounted files rely on."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self.app, self.prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self.app
        if scope["type"] == "http":
            if scope["path"] == self.prefix:  # Without the slash, the page's relative links break.
                app = RedirectResponse(f"{self.prefix}/")
            elif not scope["path"].startswith(f"{self.prefix}/"):
                scope["path"] = self.prefix + scope["path"]
            scope["root_path"] = self.prefix
        await app(scope, receive, send)
