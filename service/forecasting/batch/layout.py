"""Which results a batch has, in which order, and the options that apply to each.

All of it follows from the names of the series, so it is known before any values are read.
"""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

from ...core.series_data import SeriesData
from ...read import FailedPlace
from ...schemas.requests import BatchRequest, ForecastOptions, Override
from ...schemas.series import SeriesInput
from ...schemas.series_forms import as_columns, tidy_name
from ..task import ForecastTask

Kind = Literal["places", "groups", "both"]
_LONGEST_NAME = 200


class Names(NamedTuple):
    location: str | None
    group: str | None

    @classmethod
    def of(cls, task: ForecastTask) -> "Names":
        return cls(task.series.location, task.group)

    def key(self) -> "Names":
        """Return the names as they are compared: those that differ only in spaces are equal."""
        return Names(tidy_name(self.location), tidy_name(self.group))

    def matching_keys(self) -> set["Names"]:
        """Return the keys of the overrides that apply to these names. None stands for any."""
        location, group = self.key()
        return {Names(one, other) for one in (location, None) for other in (group, None)}


@dataclass(frozen=True)
class Total:
    """A result that `sum_as` or `combine_as` adds."""

    index: int
    names: Names
    over: Kind
    """What it adds up."""
    members: list[int]

    @property
    def option(self) -> str:
        return "sum_as" if self.over == "places" else "combine_as"


class Layout:
    """The series come first, as they were sent, and then the totals."""

    def __init__(self, request: BatchRequest) -> None:
        self._request = request
        self.names = [names_of(sent) for sent in request.locations]
        self.keys = [names.key() for names in self.names]
        self.groups = _indexes_by(key.group for key in self.keys)
        self.places = _indexes_by(key.location for key in self.keys)
        shared = {name: getattr(request, name) for name in ForecastOptions.model_fields}
        self._shared = ForecastOptions.model_construct(**shared)
        self._of_groups = {
            tidy_name(name): self._shared.model_copy(
                update={field: getattr(own, field) for field in own.model_fields_set}
            )
            for name, own in (request.groups or {}).items()
        }
        self.overrides: dict[Names, list[tuple[int, Override]]] = {}
        for position, each in enumerate(request.overrides or ()):
            key = Names(each.location, each.group).key()
            self.overrides.setdefault(key, []).append((position, each))

    def __len__(self) -> int:
        return len(self.names) + len(self.totals)

    @cached_property
    def totals(self) -> list[Total]:
        sum_as, combine_as = self._request.sum_as, self._request.combine_as
        found: list[tuple[Names, Kind, list[int]]] = []
        for members in self.groups.values() if sum_as else ():
            found.append((Names(sum_as, self.names[members[0]].group), "places", members))
        for members in self.places.values() if combine_as else ():
            found.append((Names(self.names[members[0]].location, combine_as), "groups", members))
        if sum_as and combine_as:
            found.append((Names(sum_as, combine_as), "both", list(range(len(self.names)))))
        return [Total(index, *each) for index, each in enumerate(found, len(self.names))]

    def options_of(self, group: str | None) -> ForecastOptions:
        return self._of_groups.get(tidy_name(group) or "", self._shared)

    def figures_of(self, names: Names, *, is_sum: bool = False) -> dict[str, float | None]:
        """Return the capacity and population that `overrides` gives to one result."""
        if not self.overrides:
            return {}
        keys = (key for key in names.matching_keys() if key.location or not is_sum)
        found = sorted(pair for key in keys for pair in self.overrides.get(key, ()))
        return {
            name: getattr(override, name)
            for _, override in found
            for name in override.model_fields_set & {"capacity", "population"}
        }


def names_of(sent: object) -> Names:
    """Return the names of a series that has not been checked, and may be faulty in any way."""
    location, group = (_as_name(fact) for fact in facts_of(sent, "location", "group"))
    return Names(location, group)


def facts_of(sent: Any, *fields: str) -> list[Any]:
    """Return some single values of a series in any of its forms, or None for each that it lacks."""
    if isinstance(sent, SeriesInput | SeriesData | FailedPlace):
        return [getattr(sent, field, None) for field in fields]
    if isinstance(sent, list):
        rows = [row for row in sent if isinstance(row, dict)]
        found = [next((row[f] for row in rows if row.get(f) is not None), None) for f in fields]
    elif isinstance(sent, dict):
        if "data" in sent or any(isinstance(sent.get(field), dict) for field in fields):
            with suppress(ValueError):  # The series itself will say what is wrong with it.
                sent = as_columns(sent)
        found = [sent.get(field) for field in fields]
    else:
        found = [None] * len(fields)
    return [fact[0] if isinstance(fact, list) and fact else fact for fact in found]


def _as_name(value: object) -> str | None:
    return str(value)[:_LONGEST_NAME] if isinstance(value, str | int) else None


def _indexes_by(names: Iterable[str | None]) -> dict[str | None, list[int]]:
    indexes = defaultdict(list)
    for index, name in enumerate(names):
        indexes[name].append(index)
    return dict(indexes)
