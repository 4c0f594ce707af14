"""Judge the last steps of a series by both methods, and rank what they find."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..core.arrays import Floats
from ..engine.history import History
from . import farrington, jumps
from .as_sent import AsSent

ALERT_URGENCY = 2.0
MOST_STEPS_RUNNING = 52
_FITS_AHEAD = 4  # A run is followed this many times as far back as it is known to go.
_LEAST_JUMP = 5  # Farrington's rule asks for as many cases.
_RECORD_WEIGHT = 0.3
_RATE_TOP_CASES = 100  # A rate has no cases to count, so its highest value stands for this many.


@dataclass(frozen=True)
class Finding:
    """One step against what one method expected, in the user's unit. `observed` may be NaN."""

    index: int
    observed: float
    expected: float
    threshold: float
    p_value: float
    cases_per_unit: float

    @property
    def is_above(self) -> bool:
        return self.observed > self.threshold

    def urgency(self, *, is_record: bool) -> float:
        """Return log10(1 + excess cases), times a weight from 1 to 2 for how unusual they are.

        So a handful of excess cases stays under ALERT_URGENCY, and a hundred always pass it.
        """
        excess = self.observed - self.expected
        if not self.is_above or excess <= 0:
            return 0.0
        beyond = min((self.observed - self.threshold) / excess, 1)
        weight = 1 + (1 - _RECORD_WEIGHT) * beyond + _RECORD_WEIGHT * is_record
        return min(math.log10(1 + excess * self.cases_per_unit) * weight, 9.0)


@dataclass(frozen=True)
class Detector:
    """Steps are counted back from the last report, which is 0 steps ago."""

    sent: AsSent
    history: History
    """What the engine knows of the series, from the first value sent."""
    alpha: float
    alert_at: float | None

    @classmethod
    def of(cls, sent: AsSent, history: History, alpha: float, alert_at: float | None) -> Self:
        """The history gains the zeros before its first case, against which that case stands out."""
        if sent.lead:
            counts = np.concatenate([np.zeros(sent.lead), history.counts])
            imputed = np.concatenate([sent.is_blank[: sent.lead], history.imputed])
            history = replace(history, counts=counts, imputed=imputed)
        return cls(sent, history, alpha, alert_at)

    def question(self, steps_ago: range) -> farrington.Question:
        sent, counts = self.sent, self.sent.period_counts
        judged = range(len(counts) - 1, -1, -1)[steps_ago.start : steps_ago.stop]
        return farrington.Question(counts, sent.is_excluded, sent.calendar, judged, self.alpha)

    def findings(
        self, question: farrington.Question, baselines: list[farrington.Baseline | None]
    ) -> list[Finding | None]:
        unit, values = self.sent.period_unit, self.sent.period_values
        cases = self._cases_per_unit(unit)
        return [
            None
            if each is None
            else Finding(
                index,
                float(values[index]),
                each.expected / unit,
                each.threshold / unit,
                each.p_value,
                cases,
            )
            for index, each in zip(question.judged, baselines, strict=True)
        ]

    def jump(self, history: History, course: jumps.Course) -> list[Finding]:
        """Return the findings of the steps that a jump is judged by, newest first."""
        sent, track = self.sent, self.sent.series.track
        reports, span = self.last_reports(history, len(course.mean))
        limit = jumps.score_at(self.alpha, sent.calendar.step)
        contrast = course.contrast(reports)
        chance = jumps.p_value(contrast.score(reports[-1]), sent.calendar.step)
        thresholds = course.values_at(limit)
        thresholds[-1] = contrast.value_at(limit)
        factors = sent.weekday_factors[span]
        thresholds = np.maximum(thresholds * factors, _LEAST_JUMP - 1)
        thresholds = np.floor(thresholds) if track.is_counts else thresholds
        expected = course.values_at(0) * factors
        values = np.array([sent.counts[span], expected, thresholds]) / track.scale
        cases = self._cases_per_unit(track.scale)
        rows = enumerate(values.T.tolist(), span.start)
        return [Finding(index, row[0], row[1], row[2], chance, cases) for index, row in rows][::-1]

    def history_at(self, steps_ago: int) -> History:
        """Return the history up to the last step with a report, that many steps ago or more.

        So Friday's jump still stands on Sunday, if the place never reports at weekends.
        """
        while steps_ago + 1 < self.judgeable and self.sent.is_blank[-1 - steps_ago]:
            steps_ago += 1
        return self.history.without_last(steps_ago) if steps_ago else self.history

    def last_reports(self, history: History, steps: int) -> tuple[Floats, slice]:
        """Return a history's last reports without their weekday pattern, and their indexes."""
        sent, span = self.sent, slice(len(history.counts) - steps, len(history.counts))
        adjusted = sent.counts[span] / sent.weekday_factors[span]
        return np.where(sent.is_blank[span], history.counts[span], adjusted), span

    def reaches_alert_at(self, steps_ago: int = 0) -> bool:
        value = self.sent.counts[-1 - steps_ago] / self.sent.series.track.scale
        return self.alert_at is not None and bool(value >= self.alert_at)

    def is_unusual(self, steps_ago: int, usual: Finding | None) -> bool:
        """Judge a step by all but the jump, which costs most."""
        return self.reaches_alert_at(steps_ago) or bool(usual and usual.is_above)

    @property
    def judgeable(self) -> int:
        """This many of the last steps have enough reports before them."""
        return len(self.sent.counts) - jumps.LEAST_STEPS_BEFORE[self.sent.calendar.step]

    def _cases_per_unit(self, unit: float) -> float:
        track = self.sent.series.track
        if track.is_counts:
            return unit
        return _RATE_TOP_CASES * track.scale / max(float(np.nanmax(self.sent.counts)), 1)


def usual_findings(detectors: Sequence[Detector], steps_ago: range) -> list[list[Finding | None]]:
    """Return Farrington's findings for each detector, newest first. All have the same step."""
    questions = [each.question(steps_ago) for each in detectors]
    baselines = farrington.baselines(questions) if questions else []
    return [*map(Detector.findings, detectors, questions, baselines)]


def jump_findings(detectors: Sequence[Detector], steps_ago: int = 0) -> list[list[Finding]]:
    """Return the findings of the steps that each jump is judged by. All have the same step."""
    if not detectors:
        return []
    histories = [each.history_at(steps_ago) for each in detectors]
    courses = jumps.courses_before(histories, detectors[0].sent.calendar.step)
    return [*map(Detector.jump, detectors, histories, courses)]


def steps_running(
    detectors: Sequence[Detector], known: Sequence[Sequence[Finding | None]]
) -> list[int]:
    """Return how many steps in a row were unusual in each series, given that the last one was.

    `known` has the first of their `usual_findings`. A step without a report ends no run.
    """
    usuals, runs = [list(each) for each in known], [1] * len(detectors)
    going = list(range(len(detectors)))
    for ago in range(1, MOST_STEPS_RUNNING):
        if not (going := [i for i in going if ago < detectors[i].judgeable]):
            break
        # Most runs are short, so the fits are made a few at a time.
        if ago >= len(usuals[going[0]]):
            further = range(ago, min(_FITS_AHEAD * ago, MOST_STEPS_RUNNING))
            found = usual_findings([detectors[i] for i in going], further)
            for index, more in zip(going, found, strict=True):
                usuals[index] += more
        reported = [i for i in going if not detectors[i].sent.is_blank[-1 - ago]]
        unsure = [i for i in reported if not detectors[i].is_unusual(ago, usuals[i][ago])]
        jumped = jump_findings([detectors[i] for i in unsure], ago)
        ended = {i for i, each in zip(unsure, jumped, strict=True) if not each[0].is_above}
        for index in set(reported) - ended:
            runs[index] = ago + 1
        going = [i for i in going if i not in ended]
    return runs
