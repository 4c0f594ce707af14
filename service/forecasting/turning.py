"""Has the wave turned, when will it peak, how high, and how large will it be in the end?"""

import numpy as np

from ..core.arrays import Floats
from ..engine.windows import DRAWS, WINDOWS
from ..schemas.estimates import estimate, significant
from ..schemas.forecast import Inflexion, InflexionStatus, Peak, PeakStatus, Wave
from ..schemas.models import InflexionCandidate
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


def inflexion_of(outcome: WaveOutcome | None, candidates: list[InflexionCandidate]) -> Inflexion:
    chance = outcome.probability_turned if outcome else 0.0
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
    found["candidates"] = candidates
    if status != "not_reached" and (fastest := view.fastest):
        found["date"] = view.series.calendar.iso_date(fastest.index)
        found["value"] = significant(view.level_at(fastest.index) / view.track.scale)
        found["slope"] = significant(fastest.slope / view.step_days / view.track.scale, 4)
    return found


def peak_of(outcome: WaveOutcome | None) -> Peak:
    if outcome is None:
        return {"status": "none", "probability_passed": None, "date": None, "value": None}
    view = outcome.curves.view
    passed = outcome.chance_of(outcome.has_peaked)
    status: PeakStatus = "passed" if passed >= 0.5 else "ahead"
    heights = summaries.quantiles(outcome.heights) / view.track.scale
    return {
        "status": status if outcome.probability_turned >= LIKELY else "speculative",
        "probability_passed": passed,
        "date": summaries.date_quantiles(outcome.peaks, view.series),
        "value": estimate(heights, digits=4),
    }


def wave_of(outcome: WaveOutcome | None, paths: SamplePaths) -> Wave | None:
    if outcome is None:
        return None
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
    totals = np.concatenate([[0], _cases_reported(view)[outcome.start :].cumsum()])
    ordered = np.sort(ends)
    so_far = totals.take(ordered[DRAWS // 2 - 1 : DRAWS // 2] + (1 - outcome.start), mode="clip")
    sizes = totals.take(np.minimum(ends + 1, settled) - outcome.start, mode="clip")
    if ordered[-1] >= (first := max(outcome.start, settled)):
        sizes += (
            outcome.sums(paths.weekday_adjusted[:DRAWS, first - settled :], first) / track.scale
        )
    wave["so_far"] = float(summaries.as_reported(so_far, series)[0])
    wave["size"] = summaries.interval(np.maximum(sizes, so_far), series)
    return wave


def _cases_reported(view: WaveView) -> Floats:
    """A spike of late reports is no growth, but it is cases. An estimate of the end is not."""
    track = view.track
    if not track.imputed.any():
        return track.used
    is_spike = track.imputed & (track.reported > track.used)
    is_spike[1:] &= ~track.imputed[:-1]  # After a gap, the report was shared and not replaced.
    cases = np.where(is_spike, track.reported, track.used)
    if filled := view.series.filled_steps:
        cases[-filled:] = np.fmax(track.reported[-filled:], 0)
    return cases
