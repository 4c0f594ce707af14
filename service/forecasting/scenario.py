"""The forecast's own paths, as they would be if transmission changed."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..core.arrays import Floats, Integers
from ..core.messages import Message
from ..core.notices import Notice, notice
from ..core.smoothing import WEEK
from ..errors import refusal
from ..mechanistic import renewal
from ..report.scenario import summarise_scenario
from ..schemas.forecast import Forecast, ScenarioForecast
from ..schemas.scenario import ScenarioOptions
from . import rows
from .capacity import capacity_of
from .outcome import curves_of, outcome_of
from .population import people_left
from .sample_paths import SamplePaths
from .season import add_usual_range
from .task import ForecastTask
from .turning import peak_of

_LEAST_COUNT = 0.05  # It is added to every step, since a curve that touches zero implies no R.
_LARGEST_COUNT = 1e18
_IMPLAUSIBLE_FACTOR = 10


def scenario_of(
    task: ForecastTask,
    paths: SamplePaths,
    options: ScenarioOptions,
    answer: Forecast,
    notices: list[Notice],
) -> ScenarioForecast:
    """Count the scenario's statements from its paths, just as the answer's own are counted."""
    start, shows_from = _dates(task, options)
    factors = _factors(task, paths, options, shows_from)
    adjusted = _scaled(task, paths.weekday_adjusted.astype(np.float64), factors, paths.open_steps)
    changed = replace(
        paths,
        values=_scaled(task, paths.values, factors, paths.open_steps),
        weekday_adjusted=adjusted.astype(np.float32),
    )
    notices += task.interval.notices
    notices += _cautions(task, shows_from, factors[:, paths.open_steps + task.horizon - 1])
    curves, forecast = curves_of(task.view, changed), rows.forecast_rows(task, changed)
    add_usual_range({**answer, "observed": [], "forecast": forecast}, task, curves)
    outcome = outcome_of(task, curves)
    scenario: ScenarioForecast = {
        "summary": "",
        "transmission": options.transmission,
        "from": start.isoformat(),
        "delay_days": options.delay_days,
        "shows_from": shows_from.isoformat(),
        "stay_days": options.stay_days if task.view.is_level else None,
        "generation_days": round(task.interval.mean, 1),
        "is_interval_assumed": task.interval.is_assumed,
        "forecast": forecast,
        "peak": peak_of(outcome),
        "total": rows.total_of(task, changed),
        "capacity": capacity_of(task, changed, answer["growth"]),
    }
    scenario["summary"] = summarise_scenario(answer, scenario)
    return scenario


def _dates(task: ForecastTask, options: ScenarioOptions) -> tuple[date, date]:
    """Return the first day of the change, and the first on which the reports would show it."""
    tomorrow, delay = _first_day(task, 0), timedelta(days=options.delay_days)
    start = options.start or tomorrow
    if start + delay < tomorrow:
        message = Message(
            "A change from {start} would show in the reports from {shows_from}, so the forecast "
            "has seen it already.",
            "Choose {earliest} or later.",
            start=start,
            shows_from=start + delay,
            earliest=tomorrow - delay,
        )
        raise refusal("date_outside_series", "scenario.from", message)
    return start, start + delay


def _cautions(task: ForecastTask, shows_from: date, last_factors: Floats) -> list[Notice]:
    if shows_from >= _first_day(task, task.horizon):
        late = Message(
            "The change in transmission would show only from {day}, after the forecast ends.",
            "Set a longer `horizon` to see its effect.",
            day=shows_from,
        )
        return [notice("scenario_after_horizon", late, [shows_from])]
    if np.median(last_factors) > _IMPLAUSIBLE_FACTOR:
        message = (
            f"The scenario ends at more than {_IMPLAUSIBLE_FACTOR} times the forecast. Immunity "
            "and people's own caution would slow such a rise, and the scenario leaves both out."
        )
        return [notice("scenario_overstated", message)]
    return []


def _first_day(task: ForecastTask, step_ahead: int) -> date:
    """Return the first day that a forecast row covers, counting the rows from 0."""
    return date.fromordinal(int(_first_days(task, np.array([len(task.series) + step_ahead]))[0]))


def _first_days(task: ForecastTask, indexes: Integers) -> Integers:
    """Return the ordinal of the first day that each step covers. A week ends on its date."""
    calendar = task.series.calendar
    lead = (calendar.start - calendar.days_counted().start).days
    return calendar.ordinals_at(indexes) - lead


def _factors(
    task: ForecastTask, paths: SamplePaths, options: ScenarioOptions, shows_from: date
) -> Floats:
    """Return [path, step] for the steps of the paths. The equation itself runs day by day."""
    view, pmf = task.view, task.interval.pmf
    settled = view.counts[: len(view.counts) - paths.open_steps]
    history = settled[-task.series.calendar.steps_in(len(pmf) + WEEK) :]
    drawn = paths.weekday_adjusted.T
    counts = np.concatenate([np.repeat(history[:, None], drawn.shape[1], axis=1), drawn])
    edges = _first_days(task, len(settled) - len(history) + np.arange(len(counts) + 1))
    first, edges = shows_from.toordinal() - int(edges[0]), edges - edges[0]
    if view.is_level:
        # A level is read on its step's date, and not summed over the step.
        dated = edges[1:] - 1 if task.series.calendar.step == "week" else edges[:-1]
        level = _daily_curve(counts, dated.astype(np.float64), int(edges[-1]))
        by_day = renewal.level_factors(level, pmf, options.transmission, first, options.stay_days)
        by_step = by_day[dated]
    else:
        cases = _daily_curve(counts, (edges[:-1] + edges[1:] - 1) / 2, int(edges[-1]))
        changed = cases * renewal.incidence_factors(cases, pmf, options.transmission, first)
        by_step = np.add.reduceat(changed, edges[:-1]) / np.add.reduceat(cases, edges[:-1])
    factors: Floats = by_step[len(history) :].T
    return factors


def _daily_curve(counts: Floats, days: Floats, length: int) -> Floats:
    """Return a smooth, positive curve [day, path] through counts [step, path] on those days."""
    position = np.interp(np.arange(length), days, np.arange(len(days)))
    lower = np.minimum(position.astype(np.int64), len(days) - 2)
    share = (position - lower)[:, None]
    logs = np.log(counts + _LEAST_COUNT)
    daily = np.exp(logs[lower] * (1 - share) + logs[lower + 1] * share)
    smooth: Floats = uniform_filter1d(daily, WEEK, axis=0, mode="nearest")
    return np.maximum(smooth, _LEAST_COUNT)


def _scaled(task: ForecastTask, values: Floats, factors: Floats, open_steps: int) -> Floats:
    """Multiply paths by the factors. Counts stay whole, and within the population."""
    change = np.minimum(values * (factors[:, : values.shape[1]] - 1), _LARGEST_COUNT)
    if task.series.track.is_counts and task.view.is_level:
        change = np.rint(np.minimum(change, task.ceiling - values))
    elif task.series.track.is_counts:
        added = _within_population(task, values, change.cumsum(axis=1), open_steps)
        # Rounding the running total keeps half of "1 case a day" from becoming none at all.
        change = np.diff(np.rint(added), axis=1, prepend=0)
    scaled: Floats = np.maximum(values + change, 0)
    return scaled


def _within_population(
    task: ForecastTask, values: Floats, added: Floats, open_steps: int
) -> Floats:
    """Slow the running total of added cases as it nears the people whom a path leaves over."""
    if task.ceiling == np.inf or (left := people_left(task, values[:, :open_steps])) <= 0:
        return added
    taken = values.cumsum(axis=1) - values[:, :open_steps].sum(axis=1, keepdims=True)
    room = np.maximum(np.floor(left - taken), 1e-9)
    return np.where(added > 0, room * np.tanh(added / room), added)
