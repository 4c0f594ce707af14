"""The call list: the series at `watch` or `alert`, with the most urgent first."""

from collections.abc import Iterable, Iterator
from operator import itemgetter

from ..schemas.forecast import Forecast
from .columns import Row
from .delimited import as_csv
from .writer import Result, Writer

_OF_THE_ALERT = ("date", "observed", "expected", "threshold", "level", "reason", "steps_running")
_ADDED = ("method", "urgency", "is_new", "is_record")
CALL_LIST_COLUMNS = ("group", "location", *_OF_THE_ALERT, *_ADDED)
_Entry = tuple[float, Row]


def call_list(results: Iterable[Result]) -> list[Forecast]:
    listed = [result for result in results if "error" not in result and _is_listed(result)]
    return sorted(listed, key=lambda forecast: -forecast["alert"]["urgency"])


def call_list_row(forecast: Forecast) -> Row:
    alert: dict[str, object] = dict(forecast["alert"])
    cells = (alert[name] for name in (*_OF_THE_ALERT, *_ADDED))
    return [forecast["group"], forecast["location"], *map(_cell, cells)]


class CallListWriter(Writer[_Entry | None]):
    """A series that could not be judged comes last, at `watch`, since it may not be calm."""

    def result(self, result: Result) -> _Entry | None:
        if "error" in result:
            cells = {
                "group": result.get("group"),
                "location": result["location"],
                "level": "watch",
                "reason": f"It could not be judged. {result['error']['errors'][0]['message']}",
            }
            return 0, [cells.get(name) for name in CALL_LIST_COLUMNS]
        return (result["alert"]["urgency"], call_list_row(result)) if _is_listed(result) else None

    def document(self, parts: Iterable[_Entry | None]) -> Iterator[bytes]:
        yield as_csv([CALL_LIST_COLUMNS])
        entries = sorted(filter(None, parts), key=itemgetter(0), reverse=True)
        yield as_csv(row for _, row in entries)


def _is_listed(forecast: Forecast) -> bool:
    is_raised = "alert" in forecast and forecast["alert"]["level"] != "none"
    return is_raised and forecast.get("role") != "duplicate_total"


def _cell(value: object) -> str | float | None:
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str | float | int) else None
