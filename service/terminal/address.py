"""Try the server's address first, so that a port in use is one line and not a log."""

import errno
import os
import socket

from ..errors import refusal


def check_address(host: str, port: int) -> None:
    """Bind as the server will, and let go."""
    try:
        with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            if os.name == "posix":  # On Windows, this would share a port that is in use.
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((host, port))
    except OSError as error:
        remedy = "--port" if error.errno in (errno.EADDRINUSE, errno.EACCES) else "--host"
        message = f"Cannot listen on {host}:{port}: {error.strerror}. Choose another {remedy}."
        raise refusal("invalid_request", "", message) from None
