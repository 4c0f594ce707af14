"""A series sent in the query of a GET, turned into the body that a POST would have."""

from typing import Any

import orjson

from ...core.limits import Limits
from ...core.series import MEASURES
from ...errors import refusal
from ...read.json_body import decode_json
from ...read.request import Options, refuse_repeats
from ...schemas.base import unknown_names
from ...schemas.output import ForecastOutput
from ...schemas.requests import ForecastOptions
from ...schemas.series import SeriesInput

_LISTS = ("dates", "reported_on", "published_on", *MEASURES)
# For one series, a name that is both its field and an option means the same either way.
_SERIES_FIELDS = SeriesInput.model_fields.keys() - ForecastOptions.model_fields.keys()
_SIGNAL_PREFIX = "signals."
_KNOWN = list(SeriesInput.model_fields | ForecastOptions.model_fields | ForecastOutput.model_fields)


def as_posted(query: Options, limits: Limits) -> tuple[bytes, Options]:
    """Return the body, and the options left in the query. A list may also repeat its name."""
    signals: dict[str, list[str | None]] = {}
    for name, text in query:
        if name.startswith(_SIGNAL_PREFIX) and text:
            signals.setdefault(name.removeprefix(_SIGNAL_PREFIX), []).extend(_items(text))
    query = [pair for pair in query if not pair[0].startswith(_SIGNAL_PREFIX)]
    if unknown := unknown_names([name for name, _ in query if name not in _KNOWN], _KNOWN):
        raise refusal("unknown_field", *next(iter(unknown.items())))
    given = [(name, text) for name, text in query if name in _SERIES_FIELDS]
    series: dict[str, Any] = {"signals": signals} if signals else {}
    refuse_repeats([*series, *(name for name, text in given if text and name not in _LISTS)])
    for name, text in given:
        if name in _LISTS:
            series.setdefault(name, []).extend(_items(text))
        elif name == "signals" and text.startswith("{"):
            series[name] = decode_json(text.encode(), limits)
        elif text:
            series[name] = text
    # A form sends the fields that were left empty too.
    series = {name: value for name, value in series.items() if value != [None]}
    if not series.keys() & MEASURES:
        message = (
            "The query has no values. Send them as in ?start=2026-01-05&step=day&"
            "new_cases=12,19,,26, or POST them."
        )
        raise refusal("invalid_request", "series", message)
    return orjson.dumps({"series": series}), [
        pair for pair in query if pair[0] not in _SERIES_FIELDS
    ]


def _items(text: str) -> list[str | None]:
    return [item or None for item in text.split(",")]
