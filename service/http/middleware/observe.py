"""Give each request an id, a JSON log line and its metrics, and turn a bug into a 500.

Logs and labels hold the route's template, but no path, query, body or exception message, any of
which could carry health data or a key.
"""

import logging
import os
import re
import secrets
import time

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest, multiprocess
from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ...core.traces import Trace, trace_of
from ...errors import refusal
from .problems import problem_response

logger = logging.getLogger("inflexion")
_SAFE_ID = re.compile(r"[A-Za-z0-9._-]{1,64}")
_METHODS = {"GET", "HEAD", "POST", "OPTIONS"}
_BUCKETS = (0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30)
_CLIENT_LEFT = 499  # This is nginx's status for a client that has gone.


class Metrics:
    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        self.requests = Counter(
            "inflexion_requests",
            "Requests answered.",
            ["method", "route", "status"],
            registry=self._registry,
        )
        self.seconds = Histogram(
            "inflexion_request_duration_seconds",
            "Time to the last byte of the response.",
            ["route"],
            buckets=_BUCKETS,
            registry=self._registry,
        )

    def exposition(self) -> bytes:
        """Return the metrics as text. They are summed over all workers, living or dead."""
        if "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
            return generate_latest(self._registry)
        registry = CollectorRegistry()
        multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
        return generate_latest(registry)


class Observe:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self.app, self.metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        began, status = time.perf_counter(), 0
        offered = Headers(scope=scope).get("x-request-id", "")
        request_id = offered if _SAFE_ID.fullmatch(offered) else secrets.token_hex(8)
        scope.setdefault("state", {})["request_id"] = request_id
        added = [(b"x-request-id", request_id.encode()), (b"x-content-type-options", b"nosniff")]

        async def send_tagged(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message.get("headers", []), *added]
            await send(message)

        try:
            await self.app(scope, receive, send_tagged)
        except ClientDisconnect:
            status = _CLIENT_LEFT
        except Exception as error:
            log_bug(scope, trace_of(error))
            if not status:
                message = f"This is our fault. Please report it, with the request id {request_id}."
                failure = refusal("internal_error", "", message, status=500)
                await problem_response(failure)(scope, receive, send_tagged)
            status = 500
        self._record(scope, request_id, status, time.perf_counter() - began)

    def _record(self, scope: Scope, request_id: str, status: int, seconds: float) -> None:
        route = getattr(scope.get("route"), "path", "other")
        method = scope["method"] if scope["method"] in _METHODS else "other"
        self.metrics.requests.labels(method, route, status).inc()
        self.metrics.seconds.labels(route).observe(seconds)
        fields = {"request_id": request_id, "method": method, "route": route, "status": status}
        logger.info("request", extra={"fields": {**fields, "ms": round(1000 * seconds, 1)}})


def log_bug(scope: Scope, trace: Trace) -> None:
    logger.error("failure", extra={"fields": {"request_id": scope["state"]["request_id"], **trace}})
