"""A file's places as they stand among the `locations` of a batch."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..core.notices import Notice
from ..core.series import MEASURES
from ..errors import InflexionError
from .imported import ImportedSeries
from .wording import listed

NOTHING_TO_READ = ("too_coarse", "empty_file")
"""The codes of a place that is no slip of the file, but has nothing to forecast from."""

Finding = tuple[str, Notice]
"""A warning, and the place that it is about."""


@dataclass(frozen=True)
class FailedPlace:
    """A place that the file gets wrong."""

    location: str | None
    error: InflexionError


class NotedPlace(dict[str, Any]):
    """A series in its JSON form, which also carries the file's warnings about this place alone."""

    def __init__(self, series: Mapping[str, Any], notices: list[Notice]) -> None:
        super().__init__(series)
        self.notices = notices


def notices_of(sent: object) -> list[Notice]:
    """The warnings that came with one of a batch's `locations`."""
    return sent.notices if isinstance(sent, NotedPlace) else []


def unfolded(series: ImportedSeries) -> Mapping[str, Any]:
    """The rows of reports, if there are any, in place of the figures that were made from them."""
    if "reports" not in series:
        return series
    replaced = ("reports", "start", *MEASURES)
    return {k: v for k, v in series.items() if k not in replaced} | dict(series["reports"])


def shared_out(
    findings: list[Finding], places: int
) -> tuple[list[Notice], list[Notice], dict[str, list[Notice]]]:
    """One warning for each thing said, with all the places and dates that it is said of.

    Returns those said of every place, the others, and the others again by place.
    """
    by_message: dict[tuple[str, str], dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for place, each in findings:
        by_message[each["code"], each["message"]][place].update(each["dates"])
    for_all: list[Notice] = []
    for_some: list[Notice] = []
    by_place: dict[str, list[Notice]] = defaultdict(list)
    for (code, message), found in by_message.items():
        names = [place for place in found if place]
        where = f"In {listed(names, most=5)}: " if names else ""
        dates = sorted(set[str]().union(*found.values()))
        merged: Notice = {"code": code, "message": where + message, "dates": dates}
        if len(found) == places:
            for_all.append(merged)
            continue
        for_some.append(merged)
        for place, days in found.items():
            by_place[place].append({"code": code, "message": message, "dates": sorted(days)})
    return for_all, for_some, by_place
