"""Run the server: its workers, and their end."""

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
_KEEP_ALIVE_SECONDS = 75  # longer than a proxy's, so that it is the proxy that closes
_HUNG_SECONDS = 10  # decoding the largest body on a busy machine must not pass for a hang
_SWITCH_SECONDS = 0.001  # how long a computing thread may keep /healthz waiting at each turn


def serve(host: str, port: int, workers: int) -> None:
    """Until SIGTERM or Ctrl-C, which finish the requests in hand. A dead worker is replaced."""
    settings = read_settings()
    # Having shut down, uvicorn raises the signal again. That is a clean end, and should look so.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with ExitStack() as stack:
        if workers > 1:
            # It also takes whatever a killed worker leaves behind.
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
