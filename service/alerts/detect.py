"""Judge the last steps of a series by both methods, and rank what they find."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Self

import numpy as np

from ..core.arrays import Floats
from ..engine.history import History
from . import farrington, jumps
from .as_sent import AsSent

ALERT_URGENCY = 2.0
MOST_STEPS_RUNNING = 52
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
    last_course: jumps.Course | None = None
    """The course before the last report, if it has been drawn already."""
    last_usual: Sequence[Finding | None] = ()
    """The findings of `usual` that have been worked out already, newest first."""

    @classmethod
    def of(cls, sent: AsSent, history: History, alpha: float, alert_at: float | None) -> Self:
        """The history gains the zeros before its first case, against which that case stands out."""
        if sent.lead:
            counts = np.concatenate([np.zeros(sent.lead), history.counts])
            imputed = np.concatenate([sent.is_blank[: sent.lead], history.imputed])
            history = replace(history, counts=counts, imputed=imputed)
        return cls(sent, history, alpha, alert_at)

    def usual(self, first: int, stop: int) -> list[Finding | None]:
        """Return Farrington's findings from `first` steps ago to before `stop`, newest first."""
        question = self.question(first, stop)
        return self.findings(question, farrington.baselines([question])[0])

    def question(self, first: int, stop: int) -> farrington.Question:
        sent, counts = self.sent, self.sent.period_counts
        judged = range(len(counts) - 1 - first, max(len(counts) - 1 - stop, -1), -1)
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

    def jump(self, steps_ago: int = 0) -> list[Finding]:
        """Return the findings of the steps that a jump is judged by, newest first."""
        sent, track = self.sent, self.sent.series.track
        course, reports, span = self.course(steps_ago)
        limit = jumps.score_at(self.alpha, sent.calendar.step)
        contrast = course.contrast(reports)
        chance = jumps.p_value(contrast.score(reports[-1]), sent.calendar.step)
        thresholds = course.mean + limit * course.units
        thresholds[-1] = contrast.value_at(limit)
        factors = sent.weekday_factors[span]
        thresholds = np.maximum(thresholds * factors, _LEAST_JUMP - 1)
        thresholds = np.floor(thresholds) if track.is_counts else thresholds
        values = np.array([sent.counts[span], course.mean * factors, thresholds]) / track.scale
        cases = self._cases_per_unit(track.scale)
        rows = enumerate(values.T.tolist(), span.start)
        return [Finding(index, row[0], row[1], row[2], chance, cases) for index, row in rows][::-1]

    def history_at(self, steps_ago: int) -> History:
        """Return the history up to the last step with a report, that many steps ago or more.

        So Friday's jump still stands on Sunday, if the place never reports at weekends.
        """
        while steps_ago + 1 < self._judgeable and self.sent.is_blank[-1 - steps_ago]:
            steps_ago += 1
        return self.history.without_last(steps_ago) if steps_ago else self.history

    def course(self, steps_ago: int = 0) -> tuple[jumps.Course, Floats, slice]:
        """Return what was expected of the last steps, their reports on that scale, and indexes."""
        sent, history = self.sent, self.history_at(steps_ago)
        course = None if steps_ago else self.last_course
        course = course or jumps.courses_before([history], sent.calendar.step)[0]
        span = slice(len(history.counts) - len(course.mean), len(history.counts))
        adjusted = sent.counts[span] / sent.weekday_factors[span]
        return course, np.where(sent.is_blank[span], history.counts[span], adjusted), span

    def reaches_alert_at(self, steps_ago: int = 0) -> bool:
        value = self.sent.counts[-1 - steps_ago] / self.sent.series.track.scale
        return self.alert_at is not None and bool(value >= self.alert_at)

    def steps_running(self) -> int:
        """Return how many steps in a row were unusual, given that the last one was.

        A step without a report ends no run.
        """
        usual, running = list(self.last_usual), 1
        for ago in range(1, min(self._judgeable, MOST_STEPS_RUNNING)):
            if ago >= len(usual):  # Most runs are short, so the fits are made a few at a time.
                usual += self.usual(len(usual), min(5 * ago, MOST_STEPS_RUNNING))
            if self.sent.is_blank[-1 - ago]:
                continue
            finding = usual[ago]
            is_unusual = self.reaches_alert_at(ago) or (finding and finding.is_above)
            if not (is_unusual or self.jump(ago)[0].is_above):
                break
            running = ago + 1
        return running

    @property
    def _judgeable(self) -> int:
        """This many of the last steps have enough reports before them."""
        return len(self.sent.counts) - jumps.LEAST_STEPS_BEFORE[self.sent.calendar.step]

    def _cases_per_unit(self, unit: float) -> float:
        track = self.sent.series.track
        if track.is_counts:
            return unit
        return _RATE_TOP_CASES * track.scale / max(float(np.nanmax(self.sent.counts)), 1)


def prepared_together(detectors: Sequence[Detector], usual_steps: int = 1) -> list[Detector]:
    """Return the detectors, each with its last course and its findings of `usual`."""
    prepared: list[Detector] = []
    for step, run in groupby(detectors, key=lambda detector: detector.sent.calendar.step):
        alike = list(run)
        courses = jumps.courses_before([each.history_at(0) for each in alike], step)
        questions = [each.question(0, usual_steps) for each in alike]
        parts = zip(alike, courses, questions, farrington.baselines(questions), strict=True)
        prepared += (
            replace(each, last_course=course, last_usual=each.findings(question, baselines))
            for each, course, question, baselines in parts
        )
    return prepared
