"""From a file, standard input or an example, and the options, to a checked request."""

import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .. import examples
from ..core.limits import MEGABYTE, Limits
from ..errors import one_of, quoted, refusal
from ..forecasting.batch.layout import names_of
from ..read import FailedPlace, Imported, is_dhis2_json, notices_of
from ..read.json_body import decode_json, looks_like_json
from ..read.request import Options, Parsed, import_file, parse
from ..schemas.backtest import BacktestBody
from ..schemas.base import ModelT, validated
from ..schemas.requests import BatchRequest, ForecastRequest
from ..sdk.payload import as_json
from .screen import file_error

_OF_MANY_SERIES = ("locations", "together", "sum_as", "combine_as", "groups", "overrides")
_NAMES = ("location", "group")


@dataclass(frozen=True)
class Source:
    """With neither a file nor an example, the options are the whole request."""

    file: Path | None
    example: str | None
    options: Options

    @property
    def is_large(self) -> bool:
        """Tell whether reading it takes long enough to be felt."""
        return bool(self.file and self.file.is_file() and self.file.stat().st_size > MEGABYTE)


def for_forecast(source: Source, limits: Limits) -> Parsed[Any]:
    """Return a batch if the JSON has `locations`, or the table has several series."""
    content, document, options = _read(source, BatchRequest, limits)
    if document is not None and "locations" not in document:
        if name := next((name for name, _ in options if name in _OF_MANY_SERIES), None):
            raise refusal("invalid_request", name, "It needs several places, and there is one.")
        return parse(ForecastRequest, content, options, limits)
    batch: Parsed[Any] = parse(BatchRequest, content, options, limits)
    request, (first, *others) = batch.request, batch.request.locations
    needs_batch = request.sum_as or request.combine_as or request.groups or request.overrides
    if document is not None or others or needs_batch:
        return batch
    if isinstance(first, FailedPlace):
        raise first.error
    shared = request.model_dump(exclude_unset=True, by_alias=True, exclude={*_OF_MANY_SERIES})
    single = validated(ForecastRequest, {"series": first, **shared})
    return replace(batch, request=single, notices=batch.notices + notices_of(first))


def for_import(source: Source, limits: Limits) -> Imported:
    assert source.file
    return import_file(bytes_of(source.file, limits), source.options, limits)


def for_backtest(source: Source, limits: Limits) -> Parsed[BacktestBody]:
    # An example is cut mid-wave, and its backtest should replay the whole of it.
    content, _, options = _read(source, BacktestBody, limits, example_without=("as_of",))
    return parse(BacktestBody, content, options, limits)


def for_paper(model: type[ModelT], source: Source, limits: Limits) -> Parsed[ModelT]:
    content, document, options = _read(source, model, limits)
    if document is not None and "locations" in document:
        series = _series_in(document)
        key = "location" if len(_names_in(series, "location")) > 1 else "group"
        message = "There are several series, and this command takes one. Choose it."
        raise refusal(
            "several_locations", key, message, choices=one_of(key, _names_in(series, key))
        )
    return parse(model, content, options, limits)


def _read(
    source: Source, model: type[ModelT], limits: Limits, *, example_without: tuple[str, ...] = ()
) -> tuple[bytes, dict[str, Any] | None, Options]:
    """Return the content, its fields if it is JSON, and the options that remain to be applied.

    An option replaces the JSON's own field, and `location` or `group` picks among its series.
    """
    if source.file is None:
        example = examples.request(source.example) if source.example else {}
        document: object = {
            name: value for name, value in example.items() if name not in example_without
        }
    else:
        content = bytes_of(source.file, limits)
        is_json = source.file.suffix.lower() == ".json" or looks_like_json(content)
        document = decode_json(content, limits) if is_json else None
        if document is None or is_dhis2_json(document):
            return content, None, source.options
    fields = document if isinstance(document, dict) else {"series": document}
    options, given = source.options, dict(source.options)
    if "locations" in fields and (wanted := {n: given[n] for n in _NAMES if n in given}):
        fields = _with_only(fields, wanted)
        options = [(name, text) for name, text in options if name not in _NAMES]
    usable = {"series", "locations", *model.model_fields} if source.example else fields
    kept = {name: value for name, value in fields.items() if name in usable and name not in given}
    return as_json(kept), kept, options


def _with_only(fields: dict[str, Any], wanted: dict[str, str]) -> dict[str, Any]:
    """Keep the series of one place or one group. If one is left, it becomes the `series`."""
    kept = _series_in(fields)
    for key, name in wanted.items():
        known = _names_in(kept, key)
        kept = [one for one in kept if _name(one, key).casefold() == name.casefold()]
        if not kept:
            message = f"There is no {'place' if key == 'location' else key} {quoted(name)}."
            raise refusal(f"unknown_{key}", key, message, choices=one_of(key, known))
    settings = fields.get("groups")
    settings = settings if isinstance(settings, dict) else {}
    shared = {name: value for name, value in fields.items() if name not in _OF_MANY_SERIES}
    if len(kept) == 1:
        own = settings.get(_name(kept[0], "group"))
        return {"series": kept[0], **shared, **(own if isinstance(own, dict) else {})}
    groups = {name: settings[name] for name in _names_in(kept, "group") if name in settings}
    sums = {} if "location" in wanted else {"sum_as": fields.get("sum_as")}
    return {"locations": kept, "groups": groups, **sums, **shared}


def _series_in(fields: dict[str, Any]) -> list[object]:
    return fields["locations"] if isinstance(fields["locations"], list) else []


def _name(series: object, key: str) -> str:
    return getattr(names_of(series), key) or ""


def _names_in(series: list[object], key: str) -> list[str]:
    return list(dict.fromkeys(filter(None, (_name(one, key) for one in series))))


def bytes_of(path: Path, limits: Limits) -> bytes:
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
