"""What a reader should know before trusting a forecast."""

import numpy as np

from ..core.notices import Notice, counted, notice
from ..engine.windows import DRAWS, WINDOWS
from ..waves.view import FEW_CASES
from .outcome import WaveOutcome
from .silence import silence_notices
from .task import ForecastTask

# If more of the paths never end, the 80% range of a wave's size is cut short.
_MOST_UNFINISHED = 0.1


def cautions_for(task: ForecastTask, outcome: WaveOutcome | None) -> list[Notice]:
    return [
        *task.notices,
        *silence_notices(task),
        *task.series.notices,
        *task.view.notices(outcome.start if outcome and outcome.is_coming else None),
        *_about_the_series(task),
        *_about_the_reach(task, outcome),
        *_about_the_model(task),
    ]


def _about_the_series(task: ForecastTask) -> list[Notice]:
    view, calendar, cautions = task.view, task.series.calendar, []
    is_monthly = calendar.step == "month"
    if view.is_quiet:
        message = f"There were no cases in the last {'month' if is_monthly else 'two weeks'}."
        cautions.append(notice("no_recent_cases", message))
    elif view.has_few_cases(view.today):
        period = "month" if is_monthly else "week"
        message = f"With fewer than {FEW_CASES} cases a {period}, chance can look like a trend."
        cautions.append(notice("small_counts", message))
    if task.series.starts_mid_epidemic and len(view.waves) < 2:
        message = (
            "The series starts with the epidemic under way. The days before it were estimated "
            "from its opening trend, where a method needs them."
        )
        cautions.append(notice("starts_mid_epidemic", message, [calendar.start]))
    return cautions


def _about_the_reach(task: ForecastTask, outcome: WaveOutcome | None) -> list[Notice]:
    calendar, today, cautions = task.series.calendar, task.view.today, []
    reach = WINDOWS[calendar.step].reach
    span, first = counted(reach, calendar.step), calendar.date_at(today + reach + 1)
    if task.horizon > reach or (
        outcome and np.count_nonzero(outcome.peaks > today + reach) > DRAWS / 2
    ):
        rule = "follow earlier years" if task.seasons else "only keep spreading, and say little"
        message = f"The model learned to look {span} ahead. From {first} its paths {rule}."
        cautions.append(notice("beyond_calibration", message, [first]))
    is_count = outcome and not task.view.is_level
    if (
        outcome
        and is_count
        and np.count_nonzero(outcome.ends > today + reach) > _MOST_UNFINISHED * DRAWS
    ):
        message = (
            f"This wave may last beyond the {span} that the model looks ahead. Its size is counted "
            "only as far as the paths go, and may be larger."
        )
        cautions.append(notice("wave_may_outlast", message))
    return cautions


def _about_the_model(task: ForecastTask) -> list[Notice]:
    model, cautions = task.options.model, []
    if model == "sir":
        cautions += task.interval.notices
    if model == "sir" and task.population is None:
        message = "No population was given, so the SIR forecast never runs out of people to infect."
        cautions.append(notice("assumed_population", message))
    if model == "art" and task.view.is_level:
        message = "ART describes new cases. Its curve was fitted to the level as if it were one."
        cautions.append(notice("assumed_shape", message))
    return cautions
