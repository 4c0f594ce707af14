"""One place's question: its series, and the options that apply to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from ..core.limits import Limits
from ..core.notices import Notice
from ..core.series import Series
from ..engine.peers import PeerCurve
from ..engine.windows import WINDOWS
from ..errors import refusal
from ..intake import Sent, horizon_of
from ..mechanistic.interval.result import Interval
from ..mechanistic.projections import Projection, projection_of
from ..mechanistic.steps import require_weeks_or_days
from ..schemas.requests import ForecastOptions
from ..waves.season import Seasons, seasons_of
from ..waves.view import WaveView, view_of

_PLAIN_LABELS = {"active": "active cases", "new_cases": "new cases"}


@dataclass(frozen=True)
class JointContext:
    """A place's part in a batch whose places inform each other."""

    peers: PeerCurve | None
    shared: float
    position: int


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
    """From reading its file."""
    together: JointContext | None = None
    newest: date | None = None
    """The date of the newest report in the batch, by which a silent place is known."""
    earlier: "ForecastTask | None" = None
    """With `since`, the same series as it stood then."""

    @property
    def group(self) -> str | None:
        return self.series.group

    @cached_property
    def view(self) -> WaveView:
        return view_of(self.series)

    @cached_property
    def seasons(self) -> Seasons | None:
        return seasons_of(self.view)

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


def task_of(
    sent: Sent,
    series: Series,
    options: ForecastOptions,
    interval: Interval,
    limits: Limits,
    notices: Sequence[Notice] = (),
) -> ForecastTask:
    """Whatever can be refused is refused here, before any path is drawn."""
    if options.model == "sir":
        require_weeks_or_days(series, "SIR")
    place = ForecastTask(
        series=series,
        options=options,
        interval=interval,
        horizon=steps_ahead(series, options, limits),
        label=options.label or sent.label or _PLAIN_LABELS[series.target],
        population=sent.population or options.population,
        capacity=sent.capacity or options.capacity,
        notices=notices,
    )
    if place.ceiling < (highest := series.track.used.max()):
        message = f"It must be at least the series' highest count, {highest:,.0f}."
        raise refusal("population_too_small", "population", message)
    return place


def steps_ahead(series: Series, options: ForecastOptions, limits: Limits) -> int:
    calendar = series.calendar
    horizon = horizon_of(options.horizon, calendar.step, limits)
    if options.reference_date is None:
        return horizon
    steps = calendar.index_of(options.reference_date) - len(series) + horizon
    if steps < 1:
        message = (
            f"The reports run to {series.last_date}, past the whole horizon from this date. "
            "Send a later one, or as_of."
        )
        raise refusal("date_outside_series", "reference_date", message)
    if (steps - horizon) * calendar.step_days > limits.max_horizon_days:
        message = f"The last report, of {series.last_date}, is too long before it."
        raise refusal("horizon_too_long", "reference_date", message)
    return steps
