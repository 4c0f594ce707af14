"""One series to forecast, with the options that apply to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from ..core.limits import Limits
from ..core.messages import Message
from ..core.notices import Notice
from ..core.series import Series
from ..engine.windows import WINDOWS
from ..errors import InflexionError, refusal
from ..intake import Sent, horizon_of, series_of
from ..mechanistic.interval.result import Interval, resolve
from ..mechanistic.projections import Projection, projection_of
from ..mechanistic.steps import require_weeks_or_days
from ..schemas.requests import ForecastOptions
from ..waves.season import Seasons, any_seasons_of
from ..waves.view import WaveView, view_of
from .sample_paths import JointContext, SamplePaths

PLAIN_LABELS = {"active": "active cases", "new_cases": "new cases"}


@dataclass(frozen=True)
class ForecastTask:
    series: Series
    options: ForecastOptions
    interval: Interval
    horizon: int
    label: str
    population: float | None
    capacity: float | None
    notices: Sequence[Notice] = ()
    """The warnings from reading its file, or from adding up its parts."""
    together: JointContext | None = None
    newest: date | None = None
    """The date of the newest report in the batch, by which a silent place is known."""
    earlier: "ForecastTask | None" = None
    """With `since`, the same series as it stood then."""
    summed_paths: SamplePaths | None = None
    """The paths of an earlier sum, which are added up from its parts' and cannot be drawn."""

    @property
    def group(self) -> str | None:
        return self.series.group

    @cached_property
    def view(self) -> WaveView:
        return view_of(self.series)

    @cached_property
    def any_seasons(self) -> Seasons | None:
        return any_seasons_of(self.view)

    @property
    def seasons(self) -> Seasons | None:
        """The seasons, if their years have much the same shape."""
        return self.any_seasons if self.any_seasons and self.any_seasons.is_regular else None

    @property
    def ceiling(self) -> float:
        """No count exceeds the population. A rate has a unit of its own, and no such bound."""
        return self.population if self.population and self.series.track.is_counts else math.inf

    def steps_drawn(self, least: int) -> int:
        """Waves are followed to the engine's reach, and to the end of this season."""
        season = self.seasons.stop - len(self.series) if self.seasons else 0
        return max(least, WINDOWS[self.series.calendar.step].reach, season)

    def projection(self) -> Projection | None:
        return projection_of(self.options.model, self.view, self.interval, self.population)


def build_task(
    sent: Sent,
    options: ForecastOptions,
    limits: Limits,
    notices: Sequence[Notice] = (),
    *,
    series: Series | None = None,
) -> ForecastTask:
    """Whatever can be refused is refused here, before any path is drawn.

    `series` is given if it has been prepared already, together with others.
    """
    series = series_of(sent, options, limits) if series is None else series
    if options.model == "sir":
        require_weeks_or_days(series, "SIR")
    label = options.label or sent.label
    task = ForecastTask(
        series=series,
        options=options,
        interval=resolve(options.generation_interval, series.group, label),
        horizon=steps_ahead(series, options, limits),
        label=label or PLAIN_LABELS[series.target],
        population=sent.population or options.population,
        capacity=sent.capacity or options.capacity,
        notices=notices,
    )
    if task.ceiling < (highest := series.track.used.max()):
        message = f"It must be at least the series' highest count, {highest:,.0f}."
        raise refusal("population_too_small", "population", message)
    return task


def with_earlier(task: ForecastTask, sent: Sent, limits: Limits) -> ForecastTask:
    """With `since`, add the series as it stood then, unless it was too short to forecast."""
    if not task.options.since:
        return task
    check_since(task.options.since, task.options.as_of or task.newest or task.series.last_date)
    try:
        return replace(task, earlier=build_task(sent, options_since(task.options), limits))
    except InflexionError:
        return task


def options_since(options: ForecastOptions) -> ForecastOptions:
    """Return the options that give the answer of the date of `since`."""
    unasked = dict.fromkeys(("since", "samples", "reference_date", "scenario"))
    then = {"as_of": options.since, "alerts": True, "detail": "brief"}
    return options.model_copy(update=unasked | then)


def check_since(since: date | None, today: date | None) -> None:
    if since and today and since >= today:
        message = Message(
            "{since} is not before {today}, the date of this forecast.",
            "Give `since` an earlier date.",
            since=since,
            today=today,
        )
        raise refusal("date_outside_series", "since", message)


def steps_ahead(series: Series, options: ForecastOptions, limits: Limits) -> int:
    """Return the steps to forecast after the last report. A hub counts from another date."""
    calendar = series.calendar
    horizon = horizon_of(options.horizon, calendar.step, limits)
    if options.reference_date is None:
        return horizon
    steps = calendar.index_of(options.reference_date) - len(series) + horizon
    if steps < 1:
        message = Message(
            "The reports run to {last}, past the whole horizon from this date.",
            "Give a later one, or set `as_of`.",
            last=series.last_date,
        )
        raise refusal("date_outside_series", "reference_date", message)
    if (steps - horizon) * calendar.step_days > limits.max_horizon_days:
        message = Message(
            "The last report, of {last}, is too long before it.", last=series.last_date
        )
        raise refusal("horizon_too_long", "reference_date", message)
    return steps
