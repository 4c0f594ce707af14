"""What names a file's series, and how its failures and warnings reach a batch."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from ..core.messages import Message, Text
from ..core.notices import Notice, notice
from ..core.series_data import SeriesData
from ..errors import InflexionError
from .wording import listed

NOTHING_TO_READ = ("too_coarse", "empty_file")
"""The codes of a series that is no mistake in the file, but has nothing to forecast from."""


class SeriesKey(NamedTuple):
    """Either name is empty if the file does not give it."""

    location: str
    group: str = ""

    @property
    def name(self) -> str:
        return ", ".join(filter(None, self))


@dataclass(frozen=True)
class FailedPlace:
    """A series that the file gets wrong."""

    location: str | None
    error: InflexionError
    group: str | None = None


class GroupedWarnings(NamedTuple):
    """`for_all` hold for every series and `for_some` do not. `by_series` splits the latter."""

    for_all: list[Notice]
    for_some: list[Notice]
    by_series: dict[SeriesKey, list[Notice]]


def notices_of(sent: object) -> list[Notice]:
    """Return the file's warnings about one of a batch's `locations`."""
    return sent.notices if isinstance(sent, SeriesData) else []


def group_warnings(found: Sequence[tuple[SeriesKey, Notice]], series: int) -> GroupedWarnings:
    """Merge equal warnings into one, which lists all the series and dates that it is about."""
    alike: dict[tuple[str, str], dict[SeriesKey, list[Notice]]] = defaultdict(dict)
    for key, warning in found:
        alike[warning["code"], warning["message"]].setdefault(key, []).append(warning)
    grouped = GroupedWarnings([], [], defaultdict(list))
    for by_key in alike.values():
        names = [key.name for key in by_key if key.name]
        warnings = [warning for each in by_key.values() for warning in each]
        merged = _merged(warnings, f"In {listed(names, most=5)}: " if names else "")
        if len(by_key) == series:
            grouped.for_all.append(merged)
            continue
        grouped.for_some.append(merged)
        for key, own in by_key.items():
            grouped.by_series[key].append(_merged(own, ""))
    return grouped


def _merged(warnings: list[Notice], prefix: str) -> Notice:
    first = warnings[0]
    message: Text = Message.of(first) if "wording" in first else first["message"]
    days = sorted({day for warning in warnings for day in warning["dates"]})
    return notice(
        first["code"],
        prefix + message if prefix else message,
        map(date.fromisoformat, days),
        choices=first.get("choices", ()),
        audience=first["audience"],
    )
