"""What a log may say of a bug."""

import traceback
from pathlib import Path

Trace = dict[str, object]


def trace_of(error: BaseException) -> Trace:
    """Return an error's type and where it arose. Its message could quote health data."""
    frames = traceback.extract_tb(error.__traceback__)
    places = [f"{Path(frame.filename).name}:{frame.lineno} {frame.name}" for frame in frames]
    return {"error": type(error).__name__, "trace": places}
