"""The briefing's open questions and caveats, gathered from all its places."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...core.calendar import Step
from ...core.notices import Notice
from ...core.text import printable
from ...schemas.forecast import FailedLocation, Forecast
from ..caveats import caveats_of, finding_of, is_open_question
from ..words import name_of, reported_amount, spoken_step

_MOST_NAMES = 8
_MOST_WORDINGS = 3  # Hundreds of places may each have the same caveat with their own figures.
_MOST_CHOICES = 3


@dataclass(frozen=True)
class Question:
    finding: str
    other_readings: list[str]


class Remarks:
    def __init__(self, file_warnings: Sequence[Notice]) -> None:
        self.questions: dict[str, Question] = {}
        self._file_warnings = file_warnings
        self._newest: Forecast | None = None
        self._count = 0
        self._failures: dict[str, list[str]] = defaultdict(list)
        self._ends: dict[Step, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        self._caveats: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        self._own_totals: list[str] = []
        self._ask(file_warnings, "")

    def add(self, forecast: Forecast) -> None:
        name, today = name_of(forecast), forecast["as_of"]
        self._count += 1
        if self._newest is None or today > self._newest["as_of"]:
            self._newest = forecast
        self._ends[forecast["step"]][today].append(name)
        self._ask(forecast["warnings"], f"{name}: " if forecast["location"] else "")
        for code, finding in self._caveats_in(forecast["warnings"], forecast):
            self._caveats[code][finding].append(name)

    def add_failure(self, failure: FailedLocation) -> None:
        self._failures[finding_of(failure["error"]["errors"][0])].append(name_of(failure))

    def add_second_total(self, forecast: Forecast) -> None:
        latest = reported_amount(forecast["latest"]["value"], forecast)
        self._own_totals.append(f"{name_of(forecast)}, latest {latest}")

    def caveats(self) -> Iterator[str]:
        for finding, names in self._failures.items():
            yield f"No forecast for {_listed(names)}. {finding}"
        for step, ends in self._ends.items():
            for day, names in sorted(ends.items())[:-1]:
                yield f"{_listed(names)}: The reports end early, at {spoken_step(day, step)}."
        for wordings in self._caveats.values():
            yield from self._with_names(wordings)
        if self._own_totals:
            yield (
                "The total shown is the sum of the places. The data's own total is not counted as "
                f"a place ({_listed(self._own_totals)})."
            )
        if self._newest:
            yield from (text for _, text in self._caveats_in(self._file_warnings, self._newest))

    def _ask(self, warnings: Sequence[Notice], subject: str) -> None:
        for warning in filter(is_open_question, warnings):
            labels = [printable(choice["label"]) for choice in warning["choices"][:_MOST_CHOICES]]
            question = Question(subject + finding_of(warning), labels)
            self.questions.setdefault(warning["code"], question)

    def _caveats_in(
        self, warnings: Sequence[Notice], forecast: Forecast
    ) -> Iterator[tuple[str, str]]:
        return caveats_of([one for one in warnings if not is_open_question(one)], forecast)

    def _with_names(self, wordings: dict[str, list[str]]) -> Iterator[str]:
        commonest = sorted(wordings.items(), key=lambda wording: -len(wording[1]))
        shown = [
            finding if len(names) == self._count else f"{_listed(names)}: {finding}"
            for finding, names in commonest[:_MOST_WORDINGS]
        ]
        if others := [name for _, names in commonest[_MOST_WORDINGS:] for name in names]:
            shown[-1] += f" There is a similar caveat for {_listed(others)}."
        yield from shown


def _listed(names: list[str]) -> str:
    others = len(names) - _MOST_NAMES
    return "; ".join(names[:_MOST_NAMES]) + (f" and {others:,} more" if others > 0 else "")
