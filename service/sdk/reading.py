"""A table that is read on this side, so that a server gets its series and none of its other cells.

What the reading found, which the server cannot know, is then put into the server's answer.
"""

import sys
from collections.abc import Sequence
from typing import Any

from ..core.limits import Limits
from ..core.series_data import SeriesData
from ..errors import as_problem
from ..read import FailedPlace, Imported, notices_of
from ..read.request import Parsed, import_file, parse
from ..schemas import requests
from ..schemas.backtest import BacktestBody
from ..schemas.base import Request
from .payload import Payload

REQUESTS: dict[str, type[Request]] = {
    "forecast": requests.ForecastRequest,
    "batch": requests.BatchRequest,
    "backtest": BacktestBody,
    "rt": requests.RtRequest,
    "ebt": requests.EbtRequest,
    "art": requests.ArtRequest,
    "sir": requests.SirRequest,
    "generation-interval": requests.IntervalRequest,
}
_LIMITS = Limits(max_locations=sys.maxsize)  # The server has its own, which may be higher.


def imported(sent: Payload) -> Imported:
    return import_file(*sent, _LIMITS)


class ReadHere:
    def __init__(self, parsed: Parsed[Any]) -> None:
        self._request, self._notices = parsed.request, parsed.notices
        self._places: Sequence[object] = getattr(parsed.request, "locations", None) or ()

    @classmethod
    def for_route(cls, route: str, sent: Payload) -> "ReadHere":
        return cls(parse(REQUESTS[route], *sent, _LIMITS))

    def fields(self) -> dict[str, Any]:
        """Return the request's fields, as JSON would hold them."""
        fields: dict[str, Any] = self._request.model_dump(
            exclude_unset=True, by_alias=True, exclude={"locations"}
        )
        if self._places:
            fields["locations"] = list(map(_as_sent, self._places))
        return fields

    def answer(self, answer: Any) -> Any:
        answer["warnings"][:0] = self._notices
        if "results" in answer:
            answer["results"] = [self.result(*placed) for placed in enumerate(answer["results"])]
        return answer

    def result(self, index: int, result: Any) -> Any:
        """Complete one result of many. The sums, which come last, are left as they are."""
        place = self._places[index] if index < len(self._places) else None
        if isinstance(place, FailedPlace):
            return result | {"error": as_problem(place.error)}
        if "error" not in result:
            result["warnings"][:0] = notices_of(place)
        return result

    def line(self, index: int, result: Any) -> Any:
        """Complete one result of a stream. Its first forecast carries the table's warnings."""
        result = self.result(index, result)
        if "error" not in result:
            result["warnings"][:0], self._notices = self._notices, []
        return result


def _as_sent(place: object) -> object:
    """A faulty place goes without values, so that it fails in its position."""
    if isinstance(place, FailedPlace):
        return {"location": place.location, "group": place.group}
    return place.as_json() if isinstance(place, SeriesData) else place
