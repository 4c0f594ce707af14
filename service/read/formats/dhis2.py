"""DHIS2's analytics and data value exports. As CSV they are ordinary tables; as JSON, not."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import orjson

from ...core.limits import Limits
from ...core.messages import Message
from ...dates.spellings import too_coarse
from ...errors import quoted
from ..columns import vocabulary
from .sheet import Sheet, check_cell_count, unreadable

OMITS_ZEROS = Message(
    "DHIS2 leaves out periods whose value is zero, so they look unreported here.",
    "If they are true zeros, forecast with `missing=zero`.",
)

_DATA_VALUE_FIELDS = {
    "dataElement": "Data",
    "period": "Period",
    "orgUnit": "Organisation unit",
    "categoryOptionCombo": "Category option combo",
    "attributeOptionCombo": "Attribute option combo",
    "value": "Value",
}
_MONTH = re.compile(r"(\d{4})(\d\d)")
_FINANCIAL_YEAR = re.compile(r"\d{4}[A-Z][a-z]+")  # 2024April, which elsewhere is a month


def is_dhis2_json(document: object) -> bool:
    """Tell whether parsed JSON is a DHIS2 analytics response or data value set."""
    return isinstance(document, dict) and (
        isinstance(document.get("dataValues"), list)
        or (isinstance(document.get("headers"), list) and isinstance(document.get("rows"), list))
    )


def is_dhis2_header(keys: Sequence[str]) -> bool:
    has_period = not vocabulary.DHIS2_PERIOD.isdisjoint(keys)
    has_data = not vocabulary.DHIS2_DATA.isdisjoint(keys)
    return (has_period and has_data) or not vocabulary.DHIS2_UNIT.isdisjoint(keys)


def period_labels(periods: Iterable[str]) -> list[str]:
    """Write DHIS2's identifiers so that they cannot be taken for other periods."""
    labels = []
    for period in periods:
        if _FINANCIAL_YEAR.fullmatch(period):
            raise too_coarse(quoted(period), "a financial year", field="date")
        labels.append(f"{match[1]}-M{match[2]}" if (match := _MONTH.fullmatch(period)) else period)
    return labels


def read_dhis2_json(text: str, limits: Limits) -> Sheet:
    """Return the rows under their headers, with names in place of identifiers where it has them."""
    check_cell_count(text.count(",") + text.count("[") + text.count("{"), limits)
    try:
        document = orjson.loads(text)
    except orjson.JSONDecodeError as error:
        raise unreadable(f"The file starts like JSON but is not valid: {error}.") from None
    if is_dhis2_json(document) and isinstance(document.get("dataValues"), list):
        return _data_values(document)
    if not is_dhis2_json(document) or not all(isinstance(row, list) for row in document["rows"]):
        raise unreadable(
            "The only JSON that is read as a file is DHIS2's: analytics with headers and rows, or "
            "dataValues. Other JSON must be the series of a request."
        )
    header = [_title(entry) for entry in document["headers"]]
    metadata = _object(document.get("metaData"))
    names = _names_by_identifier(metadata)
    # A period's identifier is exact, while its name depends on the user's language.
    verbatim = vocabulary.DHIS2_PERIOD | {"value"}
    named = {index for index, title in enumerate(header) if vocabulary.key(title) not in verbatim}
    rows = [
        [
            names.get(cell, cell) if index in named else cell
            for index, cell in enumerate(map(_cell, row))
        ]
        for row in document["rows"]
    ]
    dimensions = _object(metadata.get("dimensions")) or metadata
    periods, units = (_listed(dimensions.get(name)) for name in ("pe", "ou"))
    places = [names.get(unit, unit) for unit in units] if "Organisation unit" in header else []
    return Sheet([header, *rows], "dhis2_json", periods=periods, places=places)


def _listed(value: object) -> list[str]:
    return list(map(_cell, value)) if isinstance(value, list) else []


def _data_values(document: dict[str, Any]) -> Sheet:
    """The set may give a period or a unit once, for all of its values."""
    rows = [
        [_cell(entry.get(name, document.get(name))) for name in _DATA_VALUE_FIELDS]
        for entry in map(_object, document["dataValues"])
        if entry.get("deleted") is not True
    ]
    if not rows:
        raise unreadable("The DHIS2 export has no dataValues. Ask for another period or unit.")
    return Sheet([list(_DATA_VALUE_FIELDS.values()), *rows], "dhis2_json")


def _title(entry: object) -> str:
    if isinstance(entry, dict):
        standard = {"dx": "Data", "pe": "Period", "ou": "Organisation unit", "value": "Value"}
        name = _cell(entry.get("name"))
        return standard.get(name) or _cell(entry.get("column")) or name
    return _cell(entry)


def _names_by_identifier(metadata: dict[str, Any]) -> dict[str, str]:
    items = _object(metadata.get("items"))
    found = _object(metadata.get("names")) | {
        identifier: _object(item).get("name") for identifier, item in items.items()
    }
    names = {identifier: name for identifier, name in found.items() if isinstance(name, str)}
    # Two clinics may share a name, and must not be taken for one.
    uses = Counter(name.casefold() for name in names.values())
    return {
        identifier: name if uses[name.casefold()] == 1 else f"{name} ({identifier})"
        for identifier, name in names.items()
    }


def _object(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _cell(value: object) -> str:
    if isinstance(value, list | dict):
        raise unreadable("A cell of the DHIS2 export holds a list or an object, not a value.")
    return "" if value is None else str(value)
