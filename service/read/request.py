"""A body's bytes and its options, turned into a checked request. JSON and files meet here."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic

from ..core.limits import Limits
from ..core.notices import Notice
from ..errors import InflexionError, one_of, quoted, refusal
from ..schemas.base import Day, ModelT, Request, unknown_names, validated
from ..schemas.series import Threshold
from . import (
    NOTHING_TO_READ,
    FailedPlace,
    FileOptions,
    Imported,
    ParsedFile,
    Sheet,
    is_dhis2_json,
    read_places,
)
from .json_body import decode_json, looks_like_json
from .options import LIST_OPTIONS

Options = Sequence[tuple[str, str]]
"""As a query string gives them: names and texts, and a name may repeat."""

_LIST_OPTIONS = (*LIST_OPTIONS, "quantiles", "baseline_excludes")
# These hold names, which may begin with a bracket without being JSON.
_TEXT_OPTIONS = ("label", "sum_as", "combine_as", *FileOptions.model_fields)
_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Parsed(Generic[ModelT]):
    request: ModelT
    notices: list[Notice]
    """About the file as a whole. A batch's places carry their own, for `notices_of`."""


class ImportOptions(Request):
    as_of: Day | None = None
    """Leave out rows dated later than this."""
    capacity: Threshold | None = None
    """Give it if the series will be compared with beds. A file with both `hospitalised` and
    `active` is then read for the first."""


def parse(
    model: type[ModelT], content: bytes | Sheet, options: Options, limits: Limits
) -> Parsed[ModelT]:
    fields = model.model_fields
    given = _gathered(options, [*fields, *FileOptions.model_fields], limits)
    takes_files = "series" in fields or "locations" in fields
    if isinstance(content, bytes) and (not content or content.isspace()):
        raise refusal("empty_body", "", "The body is empty. Send JSON, or a file's bytes.")
    if isinstance(content, bytes) and (looks_like_json(content) or not takes_files):
        document = decode_json(content, limits)
        if not (takes_files and is_dhis2_json(document)):
            return Parsed(validated(model, _merged(document, given, fields)), [])

    reading = _read(content, given, limits)
    _drop_labels_of_other_targets(reading, given.get("target"))
    document = {
        name: value for name, value in given.items() if name not in FileOptions.model_fields
    }
    if "series" not in fields or ("locations" in fields and len(reading.places) > 1):
        return Parsed(validated(model, document | {"locations": reading.places}), reading.notices)
    document["series"] = _only_location(reading)
    return Parsed(validated(model, document), reading.imported["warnings"])


def import_file(content: bytes | Sheet, options: Options, limits: Limits) -> Imported:
    known = [*ImportOptions.model_fields, *FileOptions.model_fields]
    return _read(content, _gathered(options, known, limits), limits).imported


def refuse_repeats(names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise refusal("invalid_request", name, "This option is given twice. Keep one.")


def _read(content: bytes | Sheet, given: dict[str, Any], limits: Limits) -> ParsedFile:
    reading = {name: value for name, value in given.items() if name in FileOptions.model_fields}
    as_of = validated(ImportOptions, {"as_of": given.get("as_of")}).as_of
    return read_places(content, validated(FileOptions, reading), limits, as_of=as_of)


def _gathered(options: Options, known: list[str], limits: Limits) -> dict[str, Any]:
    if unknown := [name for name, _ in options if name not in known]:
        messages = unknown_names(unknown, known).items()
        raise InflexionError(
            422, "unknown_field", [{"field": n, "message": m} for n, m in messages]
        )
    refuse_repeats([name for name, text in options if text and name not in _LIST_OPTIONS])
    given: dict[str, Any] = {}
    for name, text in options:
        if not text:
            continue
        if name in _LIST_OPTIONS:
            given.setdefault(name, []).extend(text.split(",") if name == "quantiles" else [text])
        elif name not in _TEXT_OPTIONS and text[0] in "[{":
            given[name] = decode_json(text.encode(), limits)
        else:
            given[name] = text
    return given


def _merged(document: object, given: dict[str, Any], fields: dict[str, Any]) -> object:
    if isinstance(document, list):
        document = {"series" if "series" in fields else "locations": document}
    if not isinstance(document, dict):
        return document
    for name in given:
        if name not in fields:
            raise refusal(
                "invalid_request", name, "This option is for files, and the body is JSON."
            )
        if document.get(name) is not None:
            raise refusal(
                "invalid_request", name, "This is in the body and in the query. Keep one."
            )
    return document | given


def _drop_labels_of_other_targets(reading: ParsedFile, target: object) -> None:
    """A file's label is that of its level, if it has one, and else that of its counts."""
    for place in reading.places:
        if isinstance(place, dict) and target and ("active" in place) != (target == "active"):
            place.pop("label", None)


def _only_location(reading: ParsedFile) -> object:
    """A place without usable numbers does not count, but one with a slip may be the one meant."""
    places = [
        place
        for place in reading.places
        if not isinstance(place, FailedPlace) or place.error.code not in NOTHING_TO_READ
    ]
    if len(places) == 1:
        return places[0]
    names = [
        each.location if isinstance(each, FailedPlace) else each["location"] for each in places
    ]
    message = (
        f"The file holds {len(names):,} locations, such as "
        f"{', '.join(map(quoted, names[:_NAMES_SHOWN]))}. Choose one with location, or send the "
        "file to /v1/batch."
    )
    choices = one_of("location", filter(None, names))
    raise refusal("several_locations", "location", message, choices=choices)
