"""The ASGI application: the routes, wrapped in their middleware."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache, partial

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException
from starlette.middleware.gzip import GZipMiddleware

from .engine.weights_store import load_all
from .errors import InflexionError
from .http.middleware import problems
from .http.middleware.access import RequireKey
from .http.middleware.capacity import Capacity
from .http.middleware.cors import AllowOrigins
from .http.middleware.observe import Metrics, Observe
from .http.middleware.root_path import RootPath
from .http.routes import about, batch, forecast, models, page
from .http.routes.openapi import build_schema
from .settings import Settings, read_settings
from .version import __version__

__all__ = ["app", "create_app"]

_DESCRIPTION = "Has this epidemic wave turned, when will it peak, and how high?"


def create_app(settings: Settings | None = None) -> FastAPI:
    """Build the service. Unless settings are given, they are read from the environment."""
    settings = settings or read_settings()
    app = FastAPIOffline(
        title="Inflexion",
        version=__version__,
        description=_DESCRIPTION,
        generate_unique_id_function=lambda route: route.name,
        redoc_url=None,
        redirect_slashes=False,
        lifespan=_lifespan,
        swagger_ui_parameters={"validatorUrl": None},
        # Its traces would carry query strings out of the process.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.settings = settings
    app.state.capacity = Capacity(settings)
    app.state.metrics = Metrics()
    for routes in (forecast, batch, models, about, page):
        app.include_router(routes.router)
    app.openapi = cache(partial(build_schema, app))  # type: ignore[method-assign]
    app.add_exception_handler(InflexionError, problems.handle)
    app.add_exception_handler(HTTPException, problems.handle)

    # Each wraps the ones before it.
    app.add_middleware(GZipMiddleware, minimum_size=1024, compresslevel=1)
    if settings.api_keys:
        app.add_middleware(RequireKey, [key.get_secret_value() for key in settings.api_keys])
    if settings.cors_origins:
        app.add_middleware(AllowOrigins, settings.cors_origins)
    app.add_middleware(Observe, app.state.metrics)
    if settings.root_path:
        app.add_middleware(RootPath, settings.root_path)
    return app


@asynccontextmanager
async def _lifespan(_app: FastAPI) -> AsyncIterator[None]:
    load_all()  # A broken install then fails at the start, and not at the first request.
    yield


app = create_app()
