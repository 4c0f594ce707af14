"""Share counts among the steps that they cover, and estimate the steps that none covers."""

import numpy as np

from ..core.arrays import Floats, Integers
from ..core.calendar import STEP_DAYS, Step, steps_in
from ..core.smoothing import WEEK, continued
from .schedule import Schedule

_DAILY_DAMPING = 0.9  # A trend carried past the last report loses half its slope in a week.
_TREND_REPORTS = 4  # With fewer, one odd report would make a trend.
_FASTEST_DAILY_TREND = 0.1  # An estimated trend should not outrun a doubling every week.
_WAITING_TREND = 0.5  # A wait for the next report continues this share of a fall.
_LEAST_SCATTER = 0.2  # A few reports can line up by chance, so this scatter in logs is assumed.
_SMOOTHING_PASSES = 2  # A third pass moves no share by more than about 1%.
_LEAST_RATE = 0.01  # This stands in for zero under a logarithm.


def filled(values: Floats, step: Step = "day") -> Floats:
    """Bridge gaps with straight lines. A missing end continues a fall, but never a rise.

    A forecast would take growth in an estimate for growth that was reported.
    """
    missing = np.isnan(values)
    if not missing.any():
        return values
    known = np.flatnonzero(~missing)
    if len(known) == 0:
        return np.zeros(len(values))
    result: Floats = np.interp(np.arange(len(values)), known, values[known])
    stop = int(known[-1]) + 1
    if stop < len(values):
        basis = np.maximum(result[:stop][-max(steps_in(2 * WEEK, step), 3) :], 0)
        damping = _DAILY_DAMPING ** STEP_DAYS[step]
        level = min(continued(basis, 1, damping=0)[0], basis[-steps_in(WEEK, step) :].max())
        result[stop:] = np.minimum(continued(basis, len(values) - stop, damping=damping), level)
    return result


def redistributed(counts: Floats, schedule: Schedule, step: Step) -> Floats:
    """Spread each count smoothly over its steps. A step that none covers becomes NaN.

    Steps that wait for the next report of a schedule continue a fall, but never a rise.
    """
    result = np.where(schedule.unknown, np.nan, counts)
    if len(schedule.last) == 0:
        return result
    counts = counts.copy()
    if schedule.first[0] == 1 and counts[0] > counts[span := schedule.last[0]] / span**0.5 > 0:
        # The first count is nearly a whole span's cases, so most are from before the series.
        result[0] = counts[0] = counts[0] / span
    is_shared = schedule.shared
    steps = np.flatnonzero(is_shared | ~np.isnan(result))
    opens_report = ~is_shared
    opens_report[schedule.first] = True
    report = np.cumsum(opens_report[steps]) - 1
    spans = np.bincount(report)
    sums = np.bincount(report, np.nan_to_num(counts[steps])).astype(np.float64)
    centres = np.bincount(report, steps) / spans

    wanted = np.log(np.maximum(sums / spans, _LEAST_RATE))
    level, slope = _latest_trend(centres, spans, sums, step)
    damping = _DAILY_DAMPING ** STEP_DAYS[step]
    beyond = np.maximum(np.arange(len(counts)) - centres[-1], 0)
    onward = slope * damping * (1 - damping**beyond) / (1 - damping)
    guide = wanted
    for _ in range(_SMOOTHING_PASSES):
        curve = np.exp(np.interp(np.arange(len(counts)), centres, guide) + onward)
        means = np.bincount(report, curve[steps]) / spans
        guide = guide + np.clip(wanted - np.log(means), -1, 1)
    # A lone catch-up is shared evenly: the single reports beside it are too noisy to bend it.
    is_long = np.pad(spans > 1, 1)
    is_bent = (is_long[:-2] | is_long[2:])[report]
    shares = (sums / spans)[report] * np.where(is_bent, curve[steps] / means[report], 1)
    result[steps] = np.where(is_shared[steps], shares, result[steps])
    pending = schedule.silences.pending
    if pending and spans[-_TREND_REPORTS:].max() > 1:
        waiting = slice(len(counts) - pending, None)
        result[waiting] = level * np.exp(_WAITING_TREND * np.minimum(onward[waiting], 0))
    return result


def _latest_trend(
    centres: Floats, spans: Integers, sums: Floats, step: Step
) -> tuple[float, float]:
    """Return the count per step at the last report's centre, and its growth per step in logs.

    Both come from a line through the last few reports. Its slope is shrunk by as much as scatter
    could explain.
    """
    recent = int(np.count_nonzero(centres > centres[-1] - steps_in(2 * WEEK, step)))
    used = np.arange(len(sums))[-max(_TREND_REPORTS, recent) :]
    used = used[sums[used] >= 0]
    if len(used) < 2:
        return float(sums[used].sum() / max(spans[used].sum(), 1)), 0.0
    weights, times = spans[used] / spans[used].sum(), centres[used] - centres[-1]
    logs = np.log((sums[used] + 0.5) / spans[used])
    lags, logs = times - weights @ times, logs - weights @ logs
    spread = float(weights @ lags**2)
    slope = float(weights @ (lags * logs)) / spread
    scatter = float(weights @ (logs - slope * lags) ** 2) * len(used) / max(len(used) - 2, 1)
    by_chance = _LEAST_SCATTER**2 + 1 / (sums[used].mean() + 1)
    slope *= slope**2 / (slope**2 + max(scatter, by_chance) / (len(used) * spread))
    fastest = _FASTEST_DAILY_TREND * STEP_DAYS[step]
    slope = float(np.clip(slope, -fastest, fastest))
    return float(sums[used].sum() / (spans[used] @ np.exp(slope * times))), slope
