"""Has the wave turned, when will it peak, how high, and how large will it be in the end?"""

import numpy as np

from ..engine.windows import DRAWS, WINDOWS
from ..mechanistic.ebt.result import candidates_of
from ..schemas.estimates import ESTIMATE_LEVELS, estimate, significant
from ..schemas.forecast import Inflexion, InflexionStatus, Peak, PeakStatus, Wave
from . import summaries
from .outcome import WaveOutcome
from .sample_paths import SamplePaths

LIKELY = 0.65
_STATUSES: tuple[tuple[float, InflexionStatus], ...] = (
    (0.9, "confirmed"),
    (LIKELY, "likely"),
    (0.35, "possible"),
    (0.0, "not_reached"),
)
_SUREST_WITH_FEW_CASES = 0.85
_SUREST_IN_DOUBT = 0.6  # short of `likely`, while the reports that show the turn are in doubt
_SUREST_WHILE_GATHERING = 0.49  # short of `slowing`, until a report shows a slower rise


def inflexion_of(outcome: WaveOutcome | None) -> Inflexion:
    chance = _chance_of_turn(outcome) if outcome else 0.0
    status = next(status for least, status in _STATUSES if chance >= least)
    found: Inflexion = {
        "status": status,
        "probability": chance,
        "date": None,
        "value": None,
        "slope": None,
        "candidates": [],
    }
    if outcome is None or outcome.is_coming:
        return found
    view = outcome.curves.view
    found["candidates"] = candidates_of(view)
    if status != "not_reached" and (fastest := view.fastest):
        found["date"] = view.series.calendar.iso_date(fastest.index)
        found["value"] = significant(view.level_at(fastest.index) / view.track.scale)
        found["slope"] = significant(fastest.slope / view.step_days / view.track.scale, 4)
    return found


def peak_of(outcome: WaveOutcome | None, inflexion: Inflexion) -> Peak:
    if outcome is None:
        return {"status": "none", "probability_passed": None, "date": None, "value": None}
    view = outcome.curves.view
    passed = outcome.peaks <= view.today
    status: PeakStatus = "passed" if np.count_nonzero(passed) >= DRAWS / 2 else "ahead"
    heights = summaries.quantiles(outcome.heights[:, None], ESTIMATE_LEVELS)[0] / view.track.scale
    return {
        "status": status if inflexion["probability"] >= LIKELY else "speculative",
        "probability_passed": min(summaries.chance(passed), _surest(outcome)),
        "date": summaries.when(outcome.peaks, view.series),
        "value": estimate(heights, digits=4),
    }


def wave_of(outcome: WaveOutcome, future: SamplePaths) -> Wave:
    view = outcome.curves.view
    series, ends = view.series, outcome.ends
    ended = ends <= view.today + WINDOWS[series.calendar.step].reach
    wave: Wave = {
        "start": series.calendar.iso_date(outcome.start),
        "so_far": None,
        "size": None,
        "end": {
            "probability": summaries.chance(ended),
            "date": summaries.when_if_common(ends, ended, series),
        },
    }
    if view.is_level:
        return wave
    settled = view.today + 1 - future.open
    stop = min(int(ends.min()), view.today) + 1
    so_far = np.array([view.track.used[outcome.start : stop].sum()])
    sizes = np.full(DRAWS, view.track.used[outcome.start : min(stop, settled)].sum())
    if ends.max() >= (first := max(outcome.start, settled)):
        sizes += (
            outcome.sums(future.weekday_adjusted[:DRAWS, first - settled :], first)
            / view.track.scale
        )
    wave["so_far"] = float(summaries.as_reported(so_far, series)[0])
    wave["size"] = summaries.amount(sizes, series)
    return wave


def _chance_of_turn(outcome: WaveOutcome) -> float:
    return min(summaries.chance(outcome.has_turned), _surest(outcome))


def _surest(outcome: WaveOutcome) -> float:
    """The paths take the reports as they are. Where those are thin or in doubt, claim less."""
    view, wave = outcome.curves.view, outcome.curves.view.current
    if outcome.is_coming or wave is None:
        return _SUREST_IN_DOUBT
    if view.fastest and view.fastest.index == view.today:
        return _SUREST_WHILE_GATHERING
    if view.series.provisional_steps and not wave.fallen:
        return _SUREST_IN_DOUBT
    return _SUREST_WITH_FEW_CASES if view.has_few_cases(wave.top) else summaries.MAX_PROBABILITY
