"""A body's bytes and its options, turned into a checked request. JSON and files meet here."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic

from ..core.limits import Limits
from ..core.messages import Choice, Message, option
from ..core.notices import Notice
from ..core.series_data import SeriesData
from ..errors import MOST_CHOICES, InflexionError, refusal
from ..schemas.base import Day, ModelT, Request, unknown_names, validated
from ..schemas.series import Threshold
from .formats.dhis2 import is_dhis2_json
from .formats.sheet import Sheet
from .imported import Imported, ReadAs
from .json_body import decode_json, looks_like_json
from .options import LIST_OPTIONS, FileOptions
from .places import NOTHING_TO_READ, FailedPlace
from .reader import ParsedFile, read_places
from .reading import Context
from .wording import listed

Options = Sequence[tuple[str, str]]
"""Names and texts, as a query string gives them. A name may repeat."""

_LIST_OPTIONS = (*LIST_OPTIONS, "quantiles", "baseline_excludes")
# These hold names, which may begin with a bracket without being JSON.
_TEXT_OPTIONS = ("label", "sum_as", "combine_as", *FileOptions.model_fields)
_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Parsed(Generic[ModelT]):
    request: ModelT
    notices: list[Notice]
    """The warnings about the file as a whole. Each series carries its own."""
    file: ParsedFile | None = None

    @property
    def read_as(self) -> ReadAs | None:
        """The account of the reading, if the request came with a file."""
        return self.file.read_as() if self.file else None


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

    file = _read(content, given, limits)
    places = [_labelled_for(place, given.get("target")) for place in file.places]
    document = {
        name: value for name, value in given.items() if name not in FileOptions.model_fields
    }
    is_a_batch = len(places) > 1 or "combine_as" in given or "groups" in given
    if "series" not in fields or ("locations" in fields and is_a_batch):
        document["locations"] = places
    else:
        document["series"] = _only_series(places)
    return Parsed(validated(model, document), file.notices, file)


def import_file(content: bytes | Sheet, options: Options, limits: Limits) -> Imported:
    given = _gathered(options, [*ImportOptions.model_fields, *FileOptions.model_fields], limits)
    validated(ImportOptions, {name: given.get(name) for name in ImportOptions.model_fields})
    return _read(content, given, limits, previews=True).imported()


def refuse_repeats(names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise refusal("invalid_request", name, "This option is given twice. Keep one.")


def _read(
    content: bytes | Sheet, given: dict[str, Any], limits: Limits, *, previews: bool = False
) -> ParsedFile:
    options = {name: value for name, value in given.items() if name in FileOptions.model_fields}
    as_of = validated(ImportOptions, {"as_of": given.get("as_of")}).as_of
    wants_beds = "capacity" in given and given.get("target") != "new_cases"
    context = Context(limits, as_of, wants_beds)
    return read_places(content, validated(FileOptions, options), context, previews=previews)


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


def _labelled_for(place: SeriesData | FailedPlace, target: object) -> SeriesData | FailedPlace:
    """A file's label is that of its level, if it has one, and so does not fit its counts."""
    is_other = isinstance(place, SeriesData) and ("active" in place.columns) != (target == "active")
    return (
        replace(place, label=None)
        if isinstance(place, SeriesData) and target and is_other
        else place
    )


def _only_series(found: list[SeriesData | FailedPlace]) -> SeriesData | FailedPlace:
    """A place without usable numbers does not count, but one with a fault may be the one meant."""
    places = [
        place
        for place in found
        if not isinstance(place, FailedPlace) or place.error.code not in NOTHING_TO_READ
    ]
    if len(places) == 1:
        return places[0]
    keys = {name: [getattr(place, name) for place in places] for name in ("location", "group")}
    differing = {name: names for name, names in keys.items() if len(set(names)) > 1}
    chosen = [{name: names[i] for name, names in differing.items()} for i in range(len(places))]
    choices = [
        Choice(label=", ".join(options.values()), options=options)
        for place, options in zip(places, chosen, strict=True)
        if isinstance(place, SeriesData) and all(options.values())
    ][:MOST_CHOICES]
    names = [", ".join(filter(None, options.values())) for options in chosen]
    message = Message(
        "The file holds {count:,} {what}, such as {names}.",
        "Choose one with {option}, or use `/v1/batch` for all of them.",
        count=len(places),
        what="series" if "group" in differing else "locations",
        names=listed(names[:_NAMES_SHOWN]),
        option=Message("`location` and `group`")
        if len(differing) > 1
        else option(next(iter(differing))),
    )
    raise refusal("several_locations", next(iter(differing)), message, choices=choices)
