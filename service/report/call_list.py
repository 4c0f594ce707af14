"""The call list: the series at `watch` or `alert`, with the most urgent first."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeVar

from ..schemas.forecast import Forecast
from .columns import Row
from .delimited import as_csv
from .writer import Result, Writer

_OF_THE_ALERT = ("date", "observed", "expected", "threshold", "level", "reason", "steps_running")
_ADDED = ("method", "urgency", "is_new", "is_record")
CALL_LIST_COLUMNS = ("group", "location", *_OF_THE_ALERT, *_ADDED)
_EXPLAINED_SHARE = 0.5
EntryT = TypeVar("EntryT")


class Call(NamedTuple):
    """What decides a series' place on the list."""

    urgency: float
    group: str | None = None
    excess: float = 0
    is_total: bool = False


_Entry = tuple[Call | None, Row]


def call_of(result: Result) -> Call | None:
    """Return None for a result that is not on the list."""
    if "error" in result or "alert" not in result or result.get("role") == "duplicate_total":
        return None
    alert = result["alert"]
    if alert["level"] == "none":
        return None
    excess = 0 if alert["is_silent"] else max(alert["observed"] - alert["expected"], 0)
    return Call(alert["urgency"], result["group"], excess, result.get("role") == "total")


def ranked(
    entries: Iterable[tuple[Call | None, EntryT]], *, with_every_total: bool = False
) -> list[EntryT]:
    """Return the listed entries, with the most urgent first.

    Nobody can ring a total, so it is left out if listed places hold half of its excess. A rise
    that is spread thinly over many places shows only in their total, which then stays.
    """
    listed = [(call, entry) for call, entry in entries if call]
    in_places: defaultdict[str | None, float] = defaultdict(float)
    for call, _ in listed:
        in_places[call.group] += 0 if call.is_total else call.excess

    def is_explained(call: Call) -> bool:
        return call.is_total and in_places[call.group] >= _EXPLAINED_SHARE * call.excess > 0

    listed.sort(key=lambda pair: -pair[0].urgency)
    return [entry for call, entry in listed if with_every_total or not is_explained(call)]


def call_list(results: Iterable[Result]) -> list[Forecast]:
    return ranked((call_of(result), result) for result in results if "error" not in result)


def call_list_row(forecast: Forecast) -> Row:
    alert: dict[str, object] = dict(forecast["alert"])
    cells = (alert[name] for name in (*_OF_THE_ALERT, *_ADDED))
    return [forecast["group"], forecast["location"], *map(_cell, cells)]


class CallListWriter(Writer[_Entry]):
    """A series that could not be judged comes last, at `watch`, since it may not be calm."""

    def result(self, result: Result) -> _Entry:
        if "error" in result:
            cells = {
                "group": result.get("group"),
                "location": result["location"],
                "level": "watch",
                "reason": f"It could not be judged. {result['error']['errors'][0]['message']}",
            }
            return Call(0), [cells.get(name) for name in CALL_LIST_COLUMNS]
        call = call_of(result)
        return call, call_list_row(result) if call else ()

    def document(self, parts: Iterable[_Entry]) -> Iterator[bytes]:
        yield as_csv([CALL_LIST_COLUMNS])
        # Programs read this table too, and expect a row for every result above `none`.
        yield as_csv(ranked(parts, with_every_total=True))


def _cell(value: object) -> str | float | None:
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str | float | int) else None
