"""What an answer says about the season, and about the usual range for the time of year."""

from typing import Literal

from typing_extensions import TypedDict

from .estimates import documented

SeasonLevel = Literal["baseline", "low", "medium", "high", "very_high"]
SeasonOutlook = Literal["lower_than_usual", "about_usual", "higher_than_usual", "unclear"]


class Quartiles(TypedDict):
    """The usual range: the middle half of earlier years' values at this time of year."""

    lower: float
    median: float
    upper: float


class ByThreshold(TypedDict):
    """One number for each threshold of the Moving Epidemic Method."""

    epidemic: float
    medium: float
    high: float
    very_high: float


@documented
class EarlierSeason(TypedDict):
    start: str
    peak_date: str
    peak_value: float
    total: float | None
    """Null for a level."""
    values: list[float]
    """One for each step from `start`; empty with `detail=brief`."""
    is_excluded: bool
    """`baseline_excludes` leaves it out of the thresholds and of what is usual."""


@documented
class Season(TypedDict):
    """A season runs for a year from the usual low, or over `season_weeks`.

    For daily values, its thresholds and peaks are those of the 7-day mean.
    """

    start: str
    is_regular: bool
    """The years have much the same shape, so they also say when the peak will come."""
    probability_above_usual: float
    """The chance that this season's peak tops the median of the earlier ones by over a quarter."""
    outlook: SeasonOutlook
    """This season's peak against that median. Within a quarter of it is `about_usual`."""
    thresholds: ByThreshold | None
    """By the Moving Epidemic Method. Null with fewer than five earlier seasons."""
    level: SeasonLevel | None
    """Of the last report. It is `baseline` up to the epidemic threshold, and then `low`."""
    began: str | None
    """When this season first passed the epidemic threshold. Null if it has not."""
    probability_of: ByThreshold | None
    """That each threshold is passed in this season. It is 1 if that has happened."""
    until: str
    """The season's last date."""
    earlier: list[EarlierSeason]
    """Oldest first."""
