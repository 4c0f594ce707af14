"""The requests and the responses of the backtest route, for one place and for many."""

from typing import Literal, NotRequired, Self, final

from pydantic import Field, SkipValidation, model_validator
from typing_extensions import TypedDict

from ..core.calendar import Step
from ..core.notices import Notice
from ..core.series import Target
from .alerts import PastAlerts
from .estimates import documented
from .forecast import FailedLocation, InflexionStatus, LatestTrend, Peak
from .requests import Groups, Model, WithPopulation
from .series import Name, SentSeries, SeriesInput, Threshold
from .surveillance import AlertOptions

Verdict = Literal["better", "similar", "worse", "too_few"]


class BacktestOptions(AlertOptions, WithPopulation):
    every: int | None = Field(None, ge=1, le=20_000)
    """Steps between origins. Default: a week, or more if there would be too many origins."""
    label: Name | None = None
    """What the values measure, such as "patients in hospital"."""
    capacity: Threshold | None = None
    """With one, the warnings of passing it are scored too. A series' own wins over it."""


class BacktestRequest(BacktestOptions):
    series: SentSeries


class BacktestBody(BacktestOptions):
    """One `series`, or many `locations`."""

    series: SentSeries | None = None
    locations: list[SkipValidation[SeriesInput]] | None = Field(None, min_length=1)
    """Each is checked and replayed on its own, so that a bad one spoils no other."""
    groups: Groups | None = None
    """Each group's own settings, as in a batch. Those that a backtest lacks have no effect."""

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if self.locations is None:
            self.require("series", when="unless locations are sent")
            self.forbid("groups", when="without locations")
        self.require_one_of("series", "locations")
        return self


@documented
class Score(TypedDict):
    wis: float
    """The mean weighted interval score on ln(1 + value). Lower is better."""
    relative_wis: float | None
    """It is `wis` over the baseline's, or null if that is 0."""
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
    trend: LatestTrend
    inflexion_status: InflexionStatus
    peak: Peak
    """What `auto` said on that day."""
    model_peaks: dict[Model, Peak]
    """What each single model said."""
    actual_peak: ActualPeak | None
    """That wave's peak in hindsight. Null if the series ends before it is clear."""
    peak_days_off: int | None
    """The forecast peak's median date less the actual one: above 0 if it was put too late."""


@documented
class StatementScore(TypedDict):
    """How one kind of statement turned out: in `count` of the `out_of` cases that were judged."""

    name: str
    description: str
    count: int
    out_of: int
    is_error: bool
    """Whether `count` counts errors, so that fewer is better."""


@documented
class PeakError(TypedDict):
    """How far off the forecasts of a peak were while it was still to come, as medians."""

    forecasts: int
    days: float
    """The error in its date, early or late."""
    days_late: float
    """The same with its sign: above 0 if peaks were put too late."""
    height: float
    """The error in its height, as a share of the actual height."""
    height_above: float
    """The same with its sign: above 0 if peaks were put too high."""
    date_coverage_80: float
    height_coverage_80: float


@documented
class SignalGain(TypedDict):
    """The same forecasts with and without the series' `signals`."""

    names: list[str]
    wis: float
    wis_without: float
    relative_wis: float | None
    """It is `wis` over `wis_without`. Below 1, the signals helped."""


@documented
class Findings(TypedDict):
    summary: str
    """The findings in a few plain sentences."""
    verdict: Verdict
    """`auto` against the baseline: `similar` within 10%, and `too_few` with under 10 origins."""
    statements: list[StatementScore]
    """The kinds of statement that could be judged at least once."""
    peak_error: PeakError | None
    signals: SignalGain | None
    """Null unless signals were sent."""
    alerts: NotRequired[PastAlerts]
    """With `alerts`. For many places the counts are added up, and `raised` is in each result."""


@final
@documented
class Backtest(Findings):
    location: str | None
    group: str | None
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
class BatchBacktest(Findings):
    """The answer to `locations`, or to a file of several places."""

    tasks: int
    """Forecast values that were scored, in all places."""
    scores: Scores | None
    """The scores of all those values, each counting the same. Null if every place failed."""
    results: list[Backtest | FailedLocation]
    """They are in the order sent."""
    warnings: list[Notice]
    """They are about the file, and the places as a whole."""
