"""The current wave of a series: where it began, its top so far and its fastest rise."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Floats
from ..core.notices import Notice, counted, notice
from ..core.series import Series, Target, Track
from ..core.smoothing import WEEK, centred_week, excess_noise
from .detect import (
    Candidate,
    Noise,
    Wave,
    find_waves,
    inflexion_candidates,
    is_more_than_noise,
    with_recent_wave,
)

FEW_CASES = 12  # With fewer cases in a week, Rt is uncertain by over 30% (Cori et al. 2013).
_NOISE_STEPS = {"day": 42, "week": 20, "month": 20}
# With steady admissions the number in a ward is a Poisson count. Patients stay for days, so a
# week's mean keeps most of that variance.
_LEVEL_COUNTING = 0.7
_LEAST_LEVEL_CHANGE = 4.0
RISE = {"active": 1.1, "new_cases": 1.2}  # A level moves slowly, so less of a rise means more.
# Over long steps, a real wave's bends look like noise, so little of that is believed.
_MOST_NOISE = {"day": 0.6, "week": 0.12, "month": 0.12}
_GAP_NOISE = 0.25
_QUIET_DAYS = 14
_LEAST_WAVE_SHARE = 0.1  # A wave below this share of the highest is not worth a mention.


@dataclass(frozen=True)
class WaveView:
    """One track of a series, seen as waves. Values are counts, not the user's unit."""

    series: Series
    target: Target

    @cached_property
    def track(self) -> Track:
        return self.series.tracks[self.target]

    @property
    def step_days(self) -> float:
        return self.series.calendar.step_days

    @property
    def is_daily(self) -> bool:
        return self.series.calendar.step == "day"

    @cached_property
    def week(self) -> int:
        """The steps over which `smooth` averages: seven days, or one longer step."""
        return self.series.calendar.steps_in(WEEK)

    @cached_property
    def today(self) -> int:
        return len(self.counts) - 1

    @cached_property
    def last_sure(self) -> int:
        """The index of the last step that is neither in doubt nor filled in."""
        return max(self.today - max(self.series.provisional_steps, self.series.filled_steps), 0)

    @property
    def is_level(self) -> bool:
        return self.target == "active"

    def of_cases(self) -> "WaveView":
        """Return the view of the same series' new cases, which may be this one."""
        return WaveView(self.series, "new_cases") if self.is_level else self

    @cached_property
    def counts(self) -> Floats:
        return self.track.counts

    @cached_property
    def smooth(self) -> Floats:
        """The 7-day mean, or for longer steps the value itself."""
        return centred_week(self.counts) if self.is_daily else self.counts

    @cached_property
    def excess_noise(self) -> float:
        return excess_noise(self.counts[-_NOISE_STEPS[self.series.calendar.step] :])

    @cached_property
    def noise(self) -> Noise:
        reports = self.week
        relative = min(self.excess_noise, _MOST_NOISE[self.series.calendar.step]) / reports**0.5
        if self.is_level:
            return Noise(_LEVEL_COUNTING, relative, _LEAST_LEVEL_CHANGE)
        # Counts shared out over a gap in a total look far smoother than the reports were.
        latest = self.track.reported[-_NOISE_STEPS["day"] :]
        gaps = np.count_nonzero(np.isnan(latest)) / len(latest)
        return Noise(1 / reports, math.hypot(relative, _GAP_NOISE * gaps))

    @cached_property
    def waves(self) -> list[Wave]:
        """A doubtful rise can begin a wave. A doubtful fall or an estimate cannot end one."""
        trusted = self.smooth
        if self.last_sure < self.today:
            trusted = self.counts[: max(self.last_sure + 1, 2)]
            trusted = centred_week(trusted) if self.is_daily else trusted
        if self.series.calendar.step == "week":  # One low week between two high ones is no trough.
            trusted = trusted.copy()
            trusted[1:-1] = np.maximum(trusted[1:-1], np.minimum(trusted[:-2], trusted[2:]))
        rise = RISE[self.target]
        if not is_more_than_noise(trusted, self.noise):
            trusted = trusted[-1:]
        waves = find_waves(trusted, self.noise, rise)
        waves = with_recent_wave(waves, trusted, self.noise, rise, self.series.calendar.step)
        tail = self.series.doubtful_tail
        if tail and tail.kind == "rise" and (not waves or waves[-1].fallen):
            return [*waves, Wave(self.last_sure, self.today, fallen=False)]
        return waves

    @cached_property
    def current(self) -> Wave | None:
        return self.waves[-1] if self.waves else None

    @property
    def start(self) -> int:
        return self.current.start if self.current else 0

    @cached_property
    def rises(self) -> Floats:
        """Element i is the rise into step i + 1. Daily counts are too noisy to use as they are."""
        values = self.counts if self.is_level else self.smooth
        return values[1:] - values[:-1]

    @cached_property
    def candidates(self) -> list[Candidate]:
        """The current wave's fast rises. There are none if the series begins after its top."""
        wave = self.current
        if wave is None or (top := min(wave.top, self.last_sure)) <= wave.start:
            return []
        rises = self.rises[wave.start : top]
        reach = 2 if self.is_daily else 0
        opens = wave.start == 0 and self.series.starts_mid_epidemic
        found = inflexion_candidates(rises, reach, opens_series=opens)
        return [Candidate(c.index + wave.start + 1, c.slope, c.verdict) for c in found]

    @cached_property
    def fastest(self) -> Candidate | None:
        return next((c for c in self.candidates if c.verdict == "chosen"), None)

    def level_at(self, index: int) -> float:
        """Return a value to quote. A level is smooth enough as reported; a daily count is not."""
        if self.is_level:
            return float(self.track.used[index] * self.track.scale)
        # The mean of the last days leans on a trend, which must not lift it above every report.
        around = self.track.used[max(index - self.week, 0) : index + self.week]
        return float(min(self.smooth[index], around.max() * self.track.scale))

    def has_few_cases(self, index: int) -> bool:
        reports = 1 if self.is_level else self.week
        return self.track.is_counts and self.smooth[index] * reports < FEW_CASES

    @cached_property
    def is_quiet(self) -> bool:
        return bool(self.counts[-self.series.calendar.steps_in(_QUIET_DAYS) :].sum() < 0.5)

    def notices(self, coming: int | None = None) -> list[Notice]:
        """Warn of earlier waves. `coming` is the start of a wave that has yet to rise, if any."""
        least = _LEAST_WAVE_SHARE * self.smooth.max()
        before = self.waves[:-1] if coming is None else self.waves
        earlier = sum(bool(self.smooth[wave.top] >= least) for wave in before)
        if not earlier:
            return []
        start = self.series.calendar.date_at(self.start if coming is None else coming)
        message = (
            f"The series holds {counted(earlier, 'earlier wave')}. The inflexion and peak are "
            f"those of the {'current' if coming is None else 'coming'} one, from {start}."
        )
        return [notice("multiple_waves", message, [start])]


def view_of(series: Series) -> WaveView:
    return WaveView(series, series.target)
