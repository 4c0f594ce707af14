"""A call's arguments as a body and a query, which the function and the server read alike."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from .values import columns_of, is_frame, plain

if TYPE_CHECKING:
    from ..read import Sheet


class Frame(Protocol):
    """A frame of pandas or polars, named by a method that they share."""

    def head(self) -> Any: ...


Table = Frame | str | os.PathLike[str] | bytes
"""A frame, a file's path, or a file's bytes."""
Series = Mapping[str, Any] | Sequence[Mapping[str, Any]] | Table
Locations = Iterable[Series] | Table
Query = tuple[tuple[str, str], ...]

# The reader has this list too, but importing it would load numpy into every client.
_REPEATED_IN_A_QUERY = (
    *("where", "sum_over", "not_reported", "signal"),
    *("place_columns", "measure_columns", "ignore_columns"),
    *("quantiles", "baseline_excludes"),
)


class Payload(NamedTuple):
    content: bytes | Sheet
    query: Query


def payload(data: object, keywords: Mapping[str, object], *, field: str = "series") -> Payload:
    """A table goes with its options in the query, and anything else goes as `field` in JSON."""
    options = {name: value for name, value in plain(keywords).items() if value is not None}
    if isinstance(signals := options.get("signal"), dict):
        options["signal"] = [f"{name}:{column}" for name, column in signals.items()]
    if is_frame(data):
        return Payload(_sheet_of(data), _query({"decimal": "."} | options))
    if isinstance(data, str | os.PathLike):
        data = Path(data).expanduser().read_bytes()
    if isinstance(data, bytes):
        return Payload(data, _query(options))
    body = options if data is None else {field: plain(data), **options}
    return Payload(as_json(body), ())


def as_json(document: object) -> bytes:
    return json.dumps(document, separators=(",", ":")).encode()


def _sheet_of(frame: object) -> Sheet:
    """As cells, a frame gets the column names, layouts and options that a file does."""
    from ..read import Sheet  # This loads numpy, which a client may never need.

    columns = (["" if cell is None else str(cell) for cell in one] for one in columns_of(frame))
    return Sheet(list(zip(*columns, strict=True)), format="csv")


def _query(options: Mapping[str, Any]) -> Query:
    return tuple(
        (name, item if isinstance(item, str) else json.dumps(item))
        for name, value in options.items()
        for item in (value if name in _REPEATED_IN_A_QUERY and isinstance(value, list) else [value])
    )
