"""Has the wave turned, when will it peak, how high, and how large will it be in the end?"""

import numpy as np

from ..core.arrays import Floats
from ..engine.windows import DRAWS, WINDOWS
from ..mechanistic.ebt.result import candidates_of
from ..schemas.estimates import ESTIMATE_LEVELS, estimate, significant
from ..schemas.forecast import Inflexion, InflexionStatus, Peak, PeakStatus, Wave
from ..waves.view import WaveView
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


def inflexion_of(outcome: WaveOutcome | None) -> Inflexion:
    chance = summaries.probability(outcome.has_turned) if outcome else 0.0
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
    passed = outcome.has_peaked
    status: PeakStatus = "passed" if np.count_nonzero(passed) >= DRAWS / 2 else "ahead"
    heights = summaries.quantiles(outcome.heights[:, None], ESTIMATE_LEVELS)[0] / view.track.scale
    return {
        "status": status if inflexion["probability"] >= LIKELY else "speculative",
        "probability_passed": summaries.probability(passed),
        "date": summaries.date_quantiles(outcome.peaks, view.series),
        "value": estimate(heights, digits=4),
    }


def wave_of(outcome: WaveOutcome, paths: SamplePaths) -> Wave:
    view = outcome.curves.view
    series, ends = view.series, outcome.ends
    ended = ends <= view.today + WINDOWS[series.calendar.step].reach
    wave: Wave = {
        "start": series.calendar.iso_date(outcome.start),
        "so_far": None,
        "size": None,
        "end": {
            "probability": summaries.probability(ended),
            "date": summaries.dates_if_common(ends, ended, series),
        },
    }
    if view.is_level:
        return wave
    track, settled = view.track, view.today + 1 - paths.open_steps
    cases = _cases_reported(view)[outcome.start :]
    totals = np.append(0, cases.cumsum())
    end = min(int(np.median(ends)), view.today)
    so_far = totals[max(end + 1 - outcome.start, 0)]
    sizes = totals[(np.minimum(ends + 1, settled) - outcome.start).clip(0)]
    if ends.max() >= (first := max(outcome.start, settled)):
        sizes += (
            outcome.sums(paths.weekday_adjusted[:DRAWS, first - settled :], first) / track.scale
        )
    wave["so_far"] = float(summaries.as_reported(np.array([so_far]), series)[0])
    wave["size"] = summaries.interval(np.maximum(sizes, so_far), series)
    return wave


def _cases_reported(view: WaveView) -> Floats:
    """A spike of late reports is no growth, but it is cases. An estimate of the end is not."""
    track = view.track
    is_spike = track.imputed & (track.reported > track.used)
    is_spike[1:] &= ~track.imputed[:-1]  # After a gap, the report was shared and not replaced.
    cases = np.where(is_spike, track.reported, track.used)
    if filled := view.series.filled_steps:
        cases[-filled:] = np.fmax(track.reported[-filled:], 0)
    return cases
