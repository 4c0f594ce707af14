"""The requests and the responses of the backtest route, for one place and for many."""

from typing import Self, final

from pydantic import Field, SkipValidation, model_validator
from typing_extensions import TypedDict

from ..core.calendar import Step
from ..core.notices import Notice
from ..core.series import Target
from .estimates import documented
from .forecast import FailedLocation, InflexionStatus, Peak
from .requests import Model, WithPopulation
from .series import Name, SentSeries, SeriesInput
from .surveillance import AlertOptions


class BacktestOptions(AlertOptions, WithPopulation):
    every: int | None = Field(None, ge=1, le=20_000)
    """Steps between origins. Default: a week, or more if there would be too many origins."""
    label: Name | None = None
    """What the values measure, such as "patients in hospital"."""


class BacktestRequest(BacktestOptions):
    series: SentSeries


class BacktestBody(BacktestOptions):
    """One `series`, or many `locations`."""

    series: SentSeries | None = None
    locations: list[SkipValidation[SeriesInput]] | None = Field(None, min_length=1)
    """Each is checked and replayed on its own, so that a bad one spoils no other."""

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if self.locations is None:
            self.require("series", when="unless locations are sent")
        self.require_one_of("series", "locations")
        return self


@documented
class Score(TypedDict):
    wis: float
    """The mean weighted interval score on ln(1 + value). Lower is better."""
    relative_wis: float | None
    """Over the baseline's; null if that is 0."""
    coverage_80: float
    coverage_95: float


class Scores(TypedDict):
    """`baseline` is "the same as last week", as wide as the series' own past changes."""

    auto: Score
    ebt: Score
    art: Score
    sir: Score | None
    """Null for months."""
    baseline: Score


class ActualPeak(TypedDict):
    date: str
    value: float


@documented
class Origin(TypedDict):
    as_of: str
    inflexion_status: InflexionStatus
    peak: Peak
    """What `auto` said on that day."""
    model_peaks: dict[Model, Peak]
    """What each single model said."""
    actual_peak: ActualPeak | None
    """Of that wave, in hindsight; null if the series ends before it is clear."""


@final
@documented
class Backtest(TypedDict):
    location: str | None
    step: Step
    target: Target
    label: str
    """What the values measure, in words."""
    horizon: int
    every: int
    tasks: int
    """Forecast values that were scored, for each model."""
    scores: Scores
    origins: list[Origin]
    warnings: list[Notice]


@final
@documented
class BatchBacktest(TypedDict):
    """The answer to `locations`, or to a file of several places."""

    tasks: int
    """Forecast values that were scored, in all places."""
    scores: Scores | None
    """Of all those values, each counting the same. Null if every place failed."""
    results: list[Backtest | FailedLocation]
    """In the order sent."""
    warnings: list[Notice]
    """About the file, and the places as a whole."""
