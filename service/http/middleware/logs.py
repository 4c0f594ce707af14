"""Write every log line, ours or a library's, as one JSON object on standard error."""

import logging
from datetime import UTC, datetime
from typing import Any

import orjson

from ...core.traces import trace_of


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            # On its further lines, asyncio quotes the objects involved.
            "message": record.getMessage().partition("\n")[0],
            **getattr(record, "fields", {}),
        }
        if record.exc_info and record.exc_info[1]:
            line |= trace_of(record.exc_info[1])
        return orjson.dumps(line).decode()


def log_config(level: str) -> dict[str, Any]:
    """Return the settings for `logging.config.dictConfig`."""
    handler = {"class": "logging.StreamHandler", "formatter": "json", "stream": "ext://sys.stderr"}
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"json": {"()": f"{__name__}.JsonFormatter"}},
        "handlers": {"json": handler},
        "root": {"handlers": ["json"], "level": level.upper()},
        # This library would log the bytes of a form that it cannot read.
        "loggers": {"python_multipart": {"level": "CRITICAL"}},
    }
