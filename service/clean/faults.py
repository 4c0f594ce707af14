"""Recognise the faults of surveillance data. `repair` acts on what these functions find.

Values are counts without gaps. Each test asks for a change that is both large and far outside
the series' own noise, so that clean series and real explosive growth pass.
"""

import math

import numpy as np

from ..core.arrays import Floats
from ..core.calendar import STEP_DAYS, Step, steps_in
from ..core.smoothing import WEEK, continued, median, relative_noise

_SURPRISE = 3.5  # Clean counts stray this many standard deviations about once in 2,000 steps.
_DOUBT = 3.0  # Doubting a report costs less than replacing it, so it needs fewer of them.
_NOISE_STEPS = 28  # These give a robust scatter, and are recent enough to be this wave's.
_CHANGE_STEPS = 12  # A quarter of a year shows how much a week usually changes.

_BACKLOG_RATIO = 3.0  # The busiest weekday is seldom over twice the usual day.
_LEAST_BACKLOG = 40  # A cluster of fewer cases is as likely to be real.
_BACKLOG_DAYS = 84  # Late reports are fewer than the cases of this many days before them.
_SUSPECT_RATIO = 2  # A count is looked at only if it is this many times the ones before it.
_STAYS_HIGH = 0.8  # A jump is growth if what follows stays above this share of it.
_WEEKLY_LEEWAY = 1.5  # A week's growth is harder to foresee than a day's.
_LEVEL_SURGE_RATIO = 1.5  # A level moves more slowly than counts do.
_LEAST_SURGE = 12  # Fewer cases are a handful, which has a warning of its own.

_DWINDLING_DAYS = 21  # Most reports of onsets and deaths are in within three weeks.
_DWINDLED = 0.3  # A tail has dwindled when it ends below this share of the level before it.
_ROLLING_DAYS = 84
_ROLLING_ECHO = -0.25  # This is half of the correlation that 7-day sums have at a lag of a week.

# A sudden fall must be beyond any epidemic's: at most these shares of the trend, step on step.
_FASTEST_FALL: dict[Step, float] = {"day": 0.75, "week": 0.55}
_LONGEST_TAIL: dict[Step, int] = {"day": 6, "week": 3}  # A longer fall is believed.
_DEEP_FALL = 0.5  # A fall that stays above this share of the trend only gets a warning.
_LOW = 0.8  # A step below this share of the trend belongs to the fall.
_LEAST_FALLING_COUNT = 20  # Below this, chance alone can halve a count.

_LEAST_JUMP = 0.15  # Admissions and discharges do not change a level by this share in a day.
_JUMP_OVER_CHANCE = 5  # A jump must also be this many standard deviations of a count.
LEAST_JUMPING_LEVEL = 50  # Below this, one household or ward would be a jump.
_JUMP_BASIS_DAYS = 5  # These days show the usual daily move.

_LEAST_TOTAL_STEPS = 10  # Fewer rises in a row are common in an epidemic.
_SLOW_DAILY_GROWTH = 0.1  # At a slower pace, noise makes some real counts fall.


def backlogs(counts: Floats, step: Step) -> list[int]:
    """Find single reports that are far above the trend on both sides of them."""
    reach = steps_in(WEEK, step)
    lowest_before = np.minimum(counts[1:-1], counts[:-2])
    suspects = (counts[2:] > _SUSPECT_RATIO * lowest_before + _LEAST_BACKLOG).nonzero()[0] + 2
    return [i for i in suspects.tolist() if i >= max(reach, 3) and _is_backlog(counts, i, reach)]


def is_surge(counts: Floats, step: Step, *, is_level: bool) -> bool:
    """Tell whether the last value is far above what the growth before it would bring."""
    value, history = float(counts[-1]), counts[:-1][-max(steps_in(WEEK, step), 3) :]
    ratio = _LEVEL_SURGE_RATIO if is_level else _SUSPECT_RATIO
    if value < max(ratio * counts[-2], _LEAST_SURGE):
        return False
    expected = max(float(continued(history, 1)[0]), float(history[-1]), median(history))
    around = counts[:-1][-(_NOISE_STEPS if step == "day" else _CHANGE_STEPS) :]
    return value > ratio * expected and _is_surprising(value, expected, around, _DOUBT)


def dwindling_steps(counts: Floats) -> int:
    """Count the last days over which steady daily counts fall ever faster, to nearly none.

    Counts by date of onset or of death end like this while their reports are still to come.
    """
    if len(counts) < _DWINDLING_DAYS + 2 * WEEK or counts[-1] > _DWINDLED * counts[-2 * WEEK]:
        return 0
    earlier = counts[-_DWINDLING_DAYS - 2 * WEEK : -_DWINDLING_DAYS]
    level, tail = float(earlier[WEEK:].mean()), counts[-_DWINDLING_DAYS:]
    weeks = tail.reshape(-1, WEEK).mean(axis=1)
    is_steady = level >= _LEAST_FALLING_COUNT and all(
        _LOW < week / level < 1 / _LOW for week in (earlier[:WEEK].mean(), weeks[0])
    )
    if not is_steady or weeks[1] > level / _LOW or tail[-3:].mean() > _DWINDLED * level:
        return 0
    is_long = tail[-WEEK : -WEEK + 3].mean() < _LOW * level
    return int(np.argmax(tail[::-1] >= level)) if is_long else 0


def are_rolling_sums(counts: Floats) -> bool:
    """Tell whether daily counts look like overlapping sums of seven days.

    Such sums are smoother than counts can be, and each change is partly undone a week later.
    """
    recent = counts[-_ROLLING_DAYS:]
    if len(recent) < _ROLLING_DAYS // 2:
        return False
    bends = recent[2:] - 2 * recent[1:-1] + recent[:-2]
    squares = float(bends @ bends)
    # Counting noise alone gives second differences a variance of six times the count.
    is_smooth = len(bends) < squares < 3 * float(recent.sum())
    return is_smooth and float(bends[WEEK:] @ bends[:-WEEK]) < _ROLLING_ECHO * squares


def could_be_late(counts: Floats, index: int, step: Step) -> bool:
    """A report above all that came in the months before it is an outbreak, however brief."""
    return bool(counts[index] < counts[max(index - steps_in(_BACKLOG_DAYS, step), 0) : index].sum())


def _is_backlog(counts: Floats, index: int, reach: int) -> bool:
    value = float(counts[index])
    before, after = counts[index - reach : index], counts[index + 1 : index + 1 + reach]
    expected = median(before)
    if value < _BACKLOG_RATIO * expected + _LEAST_BACKLOG:
        return False
    if len(after) < (reach + 1) // 2:
        # With nothing after it to tell, a value is given every benefit of the growth before it.
        history = counts[max(index - max(reach, 3), 0) : index]
        expected = max(expected, float(continued(history, 1)[0]), float(before[-1]))
        expected *= _WEEKLY_LEEWAY if reach == 1 else 1.0
    if len(after):
        expected = max(expected, _STAYS_HIGH * max(median(after), float(after[:2].min())))
    around = counts[max(index - (_CHANGE_STEPS if reach == 1 else _NOISE_STEPS), 0) : index]
    return (
        value > _BACKLOG_RATIO * expected + _LEAST_BACKLOG
        and value > _SUSPECT_RATIO * float(counts[index - reach])
        and _is_surprising(value, expected, around)
    )


def incomplete_steps(counts: Floats, step: Step) -> int:
    """Count the last steps that drop away faster than an epidemic turns."""
    lookback = min(_LONGEST_TAIL[step], len(counts) - 2)
    if lookback < 1 or counts[-1] > _DEEP_FALL * max(counts[-lookback - 2 :].tolist()):
        return 0
    basis = counts[:-lookback][-max(steps_in(WEEK, step), 2) :]
    expected = np.minimum(continued(basis, lookback), max(basis[-1], median(basis)))
    low = counts[-lookback:] < _LOW * expected
    if low.all() or not low[-1] or expected[-1] < _LEAST_FALLING_COUNT:
        return 0
    steps = int(np.argmin(low[::-1]))
    is_abrupt = counts[-1] < min(_DEEP_FALL, _FASTEST_FALL[step] ** steps) * expected[-1]
    around = counts[-steps - _NOISE_STEPS : -steps]
    return steps if is_abrupt and _is_surprising(counts[-1], expected[-1], around) else 0


def abruptness(counts: Floats, steps: int) -> float:
    """Return the change over the last steps, in logs, as a multiple of the usual change."""
    logs = np.log1p(counts[-steps - 1 - _CHANGE_STEPS : -steps])
    changes = logs[1:] - logs[:-1]
    usual = max(float(changes @ changes) / max(len(changes), 1), math.exp(-logs[-1]))
    return abs(math.log1p(counts[-1]) - float(logs[-1])) / math.sqrt(usual * steps)


def jumps(levels: Floats) -> list[tuple[int, float]]:
    """Find the days on which a level moved far more than usual, each with the usual move."""
    changes = np.concatenate([[0], levels[1:] - levels[:-1]])
    larger = np.maximum(levels, levels - changes)
    least = np.maximum(_LEAST_JUMP * larger, _JUMP_OVER_CHANCE * np.sqrt(larger))
    found = []
    for index in (
        ((np.abs(changes) > least) & (larger >= LEAST_JUMPING_LEVEL)).nonzero()[0].tolist()
    ):
        # The first days have no trend to judge by, so there only a jump that is undone counts.
        is_undone = abs(changes[index : index + 2].sum()) < abs(changes[index]) / _BACKLOG_RATIO
        if index < _JUMP_BASIS_DAYS and not is_undone:
            continue
        before, after = changes[max(index - WEEK, 1) : index], changes[index + 1 : index + 1 + WEEK]
        # Take the second largest, so that the return from a glitch does not excuse it.
        nearby = float(np.sort(np.abs(np.concatenate([before, after])))[-2])
        trend = continued(levels[max(index - _JUMP_BASIS_DAYS, 0) : index], 1)[0]
        same_weekday = abs(float(changes[index - WEEK])) if index > WEEK else 0.0
        usual = max(nearby, abs(float(trend - levels[index - 1])), same_weekday)
        if abs(changes[index]) > _BACKLOG_RATIO * usual:
            found.append((index, median(np.concatenate([before[-3:], after[:3]]))))
    return found


def never_falls(counts: Floats, step: Step) -> bool:
    """Tell whether counts never fall, though their growth is too slow to explain that."""
    if len(counts) < _LEAST_TOTAL_STEPS or (changes := counts[1:] - counts[:-1]).min() < 0:
        return False
    recent = slice(-_LEAST_TOTAL_STEPS // 2, None)
    growth = median(changes[recent] / (counts[recent] + 1))
    is_slow = growth < _SLOW_DAILY_GROWTH * math.sqrt(STEP_DAYS[step])
    return bool(is_slow and np.count_nonzero(changes) >= len(changes) / 2)


def _is_surprising(value: float, expected: float, around: Floats, least: float = _SURPRISE) -> bool:
    noise = max(relative_noise(around), 1 / math.sqrt(expected + 1))
    return abs(math.log((value + 1) / (expected + 1))) > least * noise
