"""What a batch adds to the results that are sums of other results."""

from typing import Literal

from typing_extensions import TypedDict

from .estimates import Estimate, documented

Role = Literal["total", "duplicate_total"]


@documented
class Summed(TypedDict):
    indexes: list[int]
    """The positions in `locations` of the series that were added."""
    start: str
    values: list[float]
    """Their history after repair, for each step from `start` to `as_of`."""


@documented
class GroupShare(TypedDict):
    """One group's part in a combined load. The groups' `forecast` add up to its medians."""

    group: str | None
    latest: float
    """Its part of the latest value: a 7-day mean for daily counts, and else the last value."""
    share: float | None
    """Of the latest combined value. Null if that is 0."""
    forecast: list[float]
    """Its expected part of each forecast row's median."""
    at_highest: Estimate
    """Its value on the step of the horizon on which the combined load is highest."""
