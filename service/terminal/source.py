"""From a file, standard input or an example, and the options, to a checked request."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import examples
from ..core.limits import MEGABYTE, Limits
from ..errors import one_of, quoted, refusal
from ..forecasting.batch.run import name_of
from ..read import FailedPlace, is_dhis2_json, notices_of
from ..read.json_body import decode_json, looks_like_json
from ..read.request import Options, Parsed, parse
from ..schemas.backtest import BacktestBody
from ..schemas.base import ModelT, validated
from ..schemas.requests import BatchRequest, ForecastRequest
from ..sdk.payload import as_json
from .screen import file_error

_OF_MANY_PLACES = ("locations", "together", "sum_as")


@dataclass(frozen=True)
class Source:
    """With neither a file nor an example, the options are the whole request."""

    file: Path | None
    example: str | None
    options: Options

    @property
    def is_large(self) -> bool:
        """Whether reading it takes long enough to be felt."""
        return bool(self.file and self.file.is_file() and self.file.stat().st_size > MEGABYTE)


def for_forecast(source: Source, limits: Limits) -> Parsed[ForecastRequest] | Parsed[BatchRequest]:
    """A batch if the JSON has `locations`, or the table has several places."""
    content, document, options = _read(source, BatchRequest, limits)
    if document is not None and "locations" not in document:
        if name := next((name for name, _ in options if name in _OF_MANY_PLACES), None):
            raise refusal("invalid_request", name, "It needs several places, and there is one.")
        return parse(ForecastRequest, content, options, limits)
    batch = parse(BatchRequest, content, options, limits)
    first, *others = batch.request.locations
    if document is not None or others or batch.request.sum_as:
        return batch
    if isinstance(first, FailedPlace):
        raise first.error
    shared = batch.request.model_dump(exclude_unset=True, exclude={*_OF_MANY_PLACES})
    single = validated(ForecastRequest, {"series": first, **shared})
    return Parsed(single, batch.notices + notices_of(first))


def for_backtest(source: Source, limits: Limits) -> Parsed[BacktestBody]:
    # An example is cut mid-wave, and its backtest should replay the whole of it.
    content, _, options = _read(source, BacktestBody, limits, example_without="as_of")
    return parse(BacktestBody, content, options, limits)


def for_paper(model: type[ModelT], source: Source, limits: Limits) -> Parsed[ModelT]:
    content, document, options = _read(source, model, limits)
    if document is not None and "locations" in document:
        message = "There are several places, and this command takes one. Choose it."
        choices = one_of("location", _places_in(document))
        raise refusal("several_locations", "location", message, choices=choices)
    return parse(model, content, options, limits)


def _read(
    source: Source, model: type[ModelT], limits: Limits, *, example_without: str = ""
) -> tuple[bytes, dict[str, Any] | None, Options]:
    """The content, its fields if it is a JSON request, and the options that remain to be applied.

    An option replaces the JSON's own field, and `location` picks one of its `locations`.
    """
    if source.file is None:
        usable = {"series", "locations", *model.model_fields} - {example_without}
        example = examples.request(source.example) if source.example else {}
        document: object = {name: value for name, value in example.items() if name in usable}
    else:
        content = _bytes_of(source.file, limits)
        is_json = source.file.suffix.lower() == ".json" or looks_like_json(content)
        document = decode_json(content, limits) if is_json else None
        if document is None or is_dhis2_json(document):
            return content, None, source.options
    fields = document if isinstance(document, dict) else {"series": document}
    options, given = source.options, dict(source.options)
    if "locations" in fields and "location" in given:
        fields = _with_one_place(fields, given["location"])
        options = [(name, text) for name, text in options if name != "location"]
    kept = {name: value for name, value in fields.items() if name not in given}
    return as_json(kept), kept, options


def _with_one_place(fields: dict[str, Any], wanted: str) -> dict[str, Any]:
    places = _places_in(fields)
    found = next((name for name in places if name.casefold() == wanted.casefold()), None)
    if found is None:
        message = f"There is no place {quoted(wanted)}."
        raise refusal("unknown_location", "location", message, choices=one_of("location", places))
    shared = {name: value for name, value in fields.items() if name not in _OF_MANY_PLACES}
    return {"series": places[found], **shared}


def _places_in(fields: dict[str, Any]) -> dict[str, object]:
    sent = fields["locations"] if isinstance(fields["locations"], list) else []
    return {name: place for place in sent if (name := name_of(place))}


def _bytes_of(path: Path, limits: Limits) -> bytes:
    most, is_standard_input = limits.max_body_bytes, str(path) == "-"
    name = "standard input" if is_standard_input else str(path)
    try:
        if is_standard_input:
            content = sys.stdin.buffer.read(most + 1)
        else:
            with path.open("rb") as file:
                content = file.read(most + 1)
    except OSError as error:
        raise file_error("read", name, error) from None
    if len(content) > most:
        message = f"There are over {most:,} bytes in {name}. Raise INFLEXION_MAX_BODY_BYTES."
        raise refusal("too_large", "", message, status=413)
    if not content.strip():
        raise refusal("empty_body", "", f"There is nothing in {name}.")
    return content
