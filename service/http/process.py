"""Start and stop the server and its workers."""

import gc
import logging
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
from contextlib import ExitStack
from multiprocessing.process import BaseProcess

import uvicorn
from starlette.types import ASGIApp

from ..settings import read_settings
from .middleware.logs import log_config

_ALLOCATIONS_BETWEEN_COLLECTIONS = 10_000
_KEEP_ALIVE_SECONDS = 75  # This is longer than a proxy's, so that the proxy closes first.
_HUNG_SECONDS = 10  # Decoding the largest body on a busy machine must not look like a hang.
_SWITCH_SECONDS = 0.001  # A computing thread may keep /healthz waiting this long at a turn.


def serve(host: str, port: int, workers: int) -> None:
    """Run until SIGTERM or Ctrl-C, then finish the open requests. Dead workers are replaced."""
    settings = read_settings()
    # Having shut down, uvicorn raises the signal again. That is a clean end, and should look so.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with ExitStack() as stack:
        if workers > 1:
            # The folder is removed at the end, with whatever a killed worker left in it.
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="inflexion-"))
            os.environ.update(PROMETHEUS_MULTIPROC_DIR=folder, TMPDIR=folder)
        uvicorn.run(
            f"{__name__}:start_worker",
            factory=True,
            host=host,
            port=port,
            workers=workers,
            http=f"{__package__}.middleware.protocol:ProblemProtocol",
            ws="none",
            access_log=False,  # it would log query strings
            server_header=False,
            log_config=log_config(settings.log_level),
            timeout_keep_alive=_KEEP_ALIVE_SECONDS,
            timeout_graceful_shutdown=settings.shutdown_seconds,
            timeout_worker_healthcheck=_HUNG_SECONDS,
        )


def start_worker() -> ASGIApp:
    """Set up a process that will answer requests. A supervisor is spared the heavy imports."""
    from ..app import app

    # A response is hundreds of small containers: by default each would set off a collection.
    gc.freeze()
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    logging.captureWarnings(True)
    sys.setswitchinterval(_SWITCH_SECONDS)
    if supervisor := multiprocessing.parent_process():
        threading.Thread(target=_stop_after, args=[supervisor], daemon=True).start()
    return app


def _stop_after(supervisor: BaseProcess) -> None:
    """The workers of a killed supervisor would otherwise keep its port for ever."""
    supervisor.join()
    os.kill(os.getpid(), signal.SIGTERM)
