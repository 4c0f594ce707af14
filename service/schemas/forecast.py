"""The responses of the forecast, batch and backtest routes. Dates are ISO strings."""

from typing import Literal, NotRequired, final

from typing_extensions import TypedDict

from ..core.calendar import Step
from ..core.notices import Notice
from ..core.series import Target
from ..errors import Problem
from .alerts import Alert, Since
from .estimates import DateEstimate, Estimate, documented
from .models import ArtResult, EbtResult, InflexionCandidate, SirResult
from .requests import Model
from .scenario import ScenarioAssumptions
from .season import Quartiles, Season
from .signals import SignalUse
from .sums import GroupShare, Role, Summed

Phase = Literal["accelerating", "slowing", "declining", "flat", "quiet"]
InflexionStatus = Literal["not_reached", "possible", "likely", "confirmed"]
PeakStatus = Literal["speculative", "ahead", "passed", "none"]
Trend = Literal["growing", "likely_growing", "not_changing", "likely_declining", "declining"]
LatestTrend = Literal["rising", "rising_more_slowly", "steady", "falling", "unclear"]


@documented
class Latest(TypedDict):
    """Where the series stands now."""

    date: str
    value: float
    """The mean of the last 7 days for daily counts, and otherwise the last value."""
    previous: float | None
    """The same a week earlier, or a month for monthly data. Null if the series is too short."""
    change: float | None
    """From `previous` to `value`: 0.72 is a rise of 72%. Null if `previous` is 0 or null."""
    is_estimated: bool
    """Whether `value` rests on a nowcast, or on values that were filled in."""
    trend: LatestTrend
    """`steady` means that a large change is ruled out, and `unclear` that it is not."""
    is_confirmed: bool
    """False while the trend rests on last reports that are in doubt, or on a handful of cases."""


@documented
class Outlook(TypedDict):
    """The forecast in brief, from some of its paths."""

    date: str
    """Two weeks ahead, or one month, or the end of the horizon if that is sooner."""
    value: Estimate
    """On that date, without the weekday pattern."""
    total: Estimate | None
    """The sum over the horizon. Null for a level."""
    capacity_probability: float | None


@documented
class DoubtfulReport(TypedDict):
    """Last reports that may be real or may be a fault. The forecast's paths take both readings."""

    location: str | None
    """In a sum, this is the place that sent them."""
    dates: list[str]
    direction: Literal["rise", "fall"]
    reported: float
    """The value sent for the last of these dates."""
    expected: float
    """What the reports before them suggested for that date."""
    weight: float
    """The share of the paths that take them as sent."""
    matters: bool
    """Whether the two readings differ by more than a fifth, or by 0.1 in the risk to capacity."""
    as_sent: Outlook
    left_out: Outlook


@documented
class Inflexion(TypedDict):
    """The current wave's fastest rise."""

    status: InflexionStatus
    """From `probability`: `possible` from 0.35, `likely` from 0.65, `confirmed` from 0.9."""
    probability: float
    """That the fastest rise is behind us."""
    date: str | None
    """Null when not reached, or when it came before the series began."""
    value: float | None
    slope: float | None
    """The rise per day."""
    candidates: list[InflexionCandidate]


@documented
class Peak(TypedDict):
    """The top of the wave: of its 7-day mean, for days. Between waves it is the coming one's."""

    status: PeakStatus
    """`speculative` until the inflexion is likely; `none` if no wave is seen or expected."""
    probability_passed: float | None
    date: DateEstimate | None
    value: Estimate | None


@documented
class ForecastRow(Estimate):
    date: str
    quantiles: NotRequired[list[float]]
    """At the levels asked for, in that order."""
    probability_over_capacity: NotRequired[float]
    """On this date. Only with a capacity."""
    usual: NotRequired[Quartiles]
    """Earlier years' values at this time of year. It needs three years, or two alike."""
    probability_above_usual: NotRequired[float]
    """That the value is above `usual.upper`. By day, this compares 7-day means."""


@documented
class NowcastRow(Estimate):
    """What a figure that may still change will be in the end."""

    date: str
    reported: float
    """As it stands."""
    quantiles: list[float]
    """At the levels asked for, in that order."""


@documented
class WaveEnd(TypedDict):
    """The first step after the peak that is below a tenth of it."""

    probability: float
    """That it has come, or will within 91 days, 26 weeks or 12 months."""
    date: DateEstimate | None
    """Among the paths that end by then; null if few do."""


@documented
class Wave(TypedDict):
    start: str
    so_far: float | None
    """The count from `start` to `as_of`, or to the end if that came first. Null for a level."""
    size: Estimate | None
    """The count from start to end. Null for a level."""
    end: WaveEnd


@documented
class BelowCapacity(TypedDict):
    probability: float
    """That the series is back within capacity for a week, or a step, by the end of the horizon."""
    date: DateEstimate | None
    """When that begins, among the paths on which it does. Null if there are few of them."""


@documented
class Capacity(TypedDict):
    value: float
    probability: float
    """That it is passed on at least one date of the horizon."""
    date: DateEstimate | None
    """When it is first passed, among the paths that pass it; null if few do."""
    at_risk: bool
    """Whether it is passed, or `probability` is 0.1 or more, or current growth gets there."""
    over_since: str | None
    """If the last report is above it, the date since which every report has been."""
    falls_below: BelowCapacity | None
    """Null unless it is passed already."""
    date_at_current_growth: str | None
    """When it is passed if growth goes on as now. Null unless growth is clear and gets there
    within the horizon. The forecast itself usually expects growth to ease."""


@documented
class Growth(TypedDict):
    rate: Estimate
    """Per day, over the last week or month."""
    doubling_days: float | None
    """Null unless the 95% interval of the rate is above 0, and the last reports are sure."""
    halving_days: float | None
    """Null unless it is below 0."""


@documented
class LatestRt(Estimate):
    probability_above_1: float
    trend: Trend
    """By the US CDC's cuts on that probability: 0.90, 0.75, 0.25 and 0.10."""
    is_interval_assumed: bool
    """True if no generation interval was given or known. Such an Rt is not fit to be quoted."""


class ModelResults(TypedDict):
    """Each as its own route gives it; null, with a warning, where it does not apply."""

    ebt: EbtResult | None
    art: ArtResult | None
    sir: SirResult | None


@documented
class Observation(TypedDict):
    date: str
    reported: float | None
    used: float
    """After repair."""
    usual: NotRequired[Quartiles]
    """As on a forecast row."""


@documented
class ScenarioForecast(ScenarioAssumptions):
    """The forecast if transmission changes. The last four fields are as in the answer itself."""

    summary: str
    """A sentence or two that compare it with the forecast."""
    forecast: list[ForecastRow]
    peak: Peak
    total: Estimate | None
    capacity: Capacity | None


@final
@documented
class Forecast(TypedDict):
    location: str | None
    group: str | None
    """A second name beside `location`, such as a disease or an age group."""
    as_of: str
    """The date of the last report used."""
    step: Step
    target: Target
    label: str
    """What the values measure, in words."""
    is_rate: bool
    """Whether the values are not whole numbers, and so were read as rates."""
    model: Model
    version: str
    summary: str
    """A sentence or two that an official could read aloud."""
    latest: Latest
    urgency: float
    """Sort places by this, highest first. It is above 3 over capacity, above 1 at risk of that,
    and otherwise between -1 and 1 by the growth that the reports make sure of."""
    doubtful_report: DoubtfulReport | None
    """Null unless the last reports are in doubt."""
    phase: Phase
    inflexion: Inflexion
    peak: Peak
    forecast: list[ForecastRow]
    """A row for each step after `as_of`."""
    total: Estimate | None
    """The sum over the horizon. Null for a level."""
    wave: Wave | None
    """The wave that `peak` belongs to. Null if there is none."""
    capacity: Capacity | None
    """Null unless one was given."""
    season: Season | None
    """Null unless most years have a wave, or `season_weeks` is given."""
    alert: NotRequired[Alert]
    """Only if alerts were asked for."""
    since: NotRequired[Since | None]
    """Only if asked for. Null, with a warning, if there were too few reports then."""
    nowcast: list[NowcastRow] | None
    """The steps still open, up to `as_of`. Null without report dates."""
    samples: NotRequired[list[list[float]]]
    """If asked for: a list for each path, with a value for each forecast row."""
    summed: NotRequired[Summed]
    """Only in the result that `sum_as` adds."""
    split: NotRequired[list[GroupShare]]
    """Only in the results that `combine_as` adds: each group's part."""
    role: NotRequired[Role]
    """Absent for a place. `total` is the one result of its group that covers all the places; any
    other that does so is a `duplicate_total`."""
    scenario: NotRequired[ScenarioForecast]
    """Only if one was asked for."""
    signals: list[SignalUse]
    """Each signal that was sent, and what it did to the forecast."""
    growth: Growth
    rt: LatestRt | None
    """Over the last week. Null, with a warning, if it has no basis."""
    models: ModelResults
    observed: list[Observation]
    """The current wave, and at least the last eight weeks or twelve months."""
    warnings: list[Notice]


@final
class FailedLocation(TypedDict):
    location: str | None
    group: NotRequired[str | None]
    error: Problem


@documented
class Batch(TypedDict):
    results: list[Forecast | FailedLocation]
    """In the order sent."""
    warnings: list[Notice]
    """About the file as a whole."""
