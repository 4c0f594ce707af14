"""The format that a file's name asks for."""

from collections.abc import Collection
from pathlib import Path

from ..core.messages import Message
from ..errors import quoted, refusal

_FORMATS = {
    ".html": "html",
    ".htm": "html",
    ".xlsx": "xlsx",
    ".csv": "csv",
    ".json": "json",
    ".ndjson": "ndjson",
    ".jsonl": "ndjson",
    ".svg": "svg",
    ".txt": "text",
    "": "text",
}


def format_for(path: Path, formats: Collection[str]) -> str:
    """Return one of `formats`. A file with any other ending would not be what it says."""
    ending = path.suffix.lower()
    if _FORMATS.get(ending) in formats:
        return _FORMATS[ending]
    known = ", ".join(known for known, format in _FORMATS.items() if known and format in formats)
    found = f"a {quoted(ending)} file" if ending else "a file without an ending"
    advice = "End the name in one of {known}, or set `format`."
    message = Message("Cannot write {found}.", advice, found=found, known=known)
    if ending == ".pdf" and "html" in formats:
        message += " For a PDF, write .html and print it from a browser."
    raise refusal("invalid_request", "output", message)
