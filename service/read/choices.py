"""Offer only the choices that work: each one is tried before the user sees it.

The steps of a reading propose choices, with the likeliest first. A proposal is kept if it leads to
a reading that can be trusted, at once or after further choices. A choice only ever adds to the
options, so choices cannot circle. If more than four would be needed in all, the likeliest of the
later ones are joined to it.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from pydantic import ValidationError

from ..core.messages import Choice
from ..core.series import MEASURES
from ..errors import MOST_CHOICES, InflexionError
from .columns.headings import period_headings
from .columns.locations import place_columns
from .columns.table import Table
from .opened import OpenFile
from .options import LIST_OPTIONS, FileOptions
from .reading import Context, Reading, read_table
from .reshape.steps import narrowed

MOST_CLICKS = 4
_LONGEST_PATH = 8
_BRANCHES = 4  # of a later question, this many choices are followed before it counts as a dead end
_MOST_TRIALS = 300
# A trial reads a few whole series, so that its cost does not grow with the file.
_PLACES_TRIED, _ROWS_TRIED, _WIDE_ROWS_TRIED = 3, 1200, 40
_FEWEST_VALUES = 4  # as a weekly forecast needs
# A reading with one of these warnings gives an answer, but a wrong one.
_DISTRUSTED = {"counts_as_line_list", "summed_rates"}


@dataclass(frozen=True)
class Outcome:
    """How a set of options can be completed."""

    later: list[Choice]
    """The likeliest choices that are still needed."""
    is_long_enough: bool


@dataclass
class Trials:
    file: OpenFile
    context: Context
    _outcomes: dict[str, Outcome | None] = field(default_factory=dict)

    def known_to_work(self, options: FileOptions, reading: Reading) -> None:
        self._outcomes[_signature(options)] = Outcome([], _is_long_enough(reading))

    def working(
        self, options: FileOptions, proposed: Iterable[Choice], *, may_replace: str = ""
    ) -> list[Choice]:
        """Return the choices that work. `may_replace` names an option that was given wrongly."""
        found: list[tuple[Choice, Outcome]] = []
        for choice in proposed:
            if len(found) == MOST_CHOICES:
                break
            is_new = all(choice["options"] != each["options"] for each, _ in found)
            if is_new and (outcome := self._after(options, choice, _LONGEST_PATH, may_replace)):
                found.append((choice, outcome))
        if any(outcome.is_long_enough for _, outcome in found):
            found = [(choice, outcome) for choice, outcome in found if outcome.is_long_enough]
        clicks_left = max(MOST_CLICKS - _count(options), 1)
        return [
            _joined([choice, *outcome.later[: max(len(outcome.later) + 1 - clicks_left, 0)]])
            for choice, outcome in found
        ]

    def _after(
        self, options: FileOptions, choice: Choice, depth: int, may_replace: str = ""
    ) -> Outcome | None:
        if not depth or not _only_adds(options, choice, may_replace):
            return None
        try:
            options = options.with_choice(choice["options"])
        except ValidationError:
            return None
        signature = _signature(options)
        if signature not in self._outcomes and len(self._outcomes) < _MOST_TRIALS:
            self._outcomes[signature] = None
            self._outcomes[signature] = self._complete(options, depth)
        return self._outcomes.get(signature)

    def _complete(self, options: FileOptions, depth: int) -> Outcome | None:
        try:
            sheet, table, _ = self.file.reshaped(options)
            sample = _sample(narrowed(table, options), options)
            reading = read_table(sheet, sample, options, self.context)
        except InflexionError as error:
            usable = [choice for choice in error.choices if _only_adds(options, choice, "")]
            for choice in usable[:_BRANCHES]:
                if outcome := self._after(options, choice, depth - 1):
                    return replace(outcome, later=[choice, *outcome.later])
            return None
        if any(warning["code"] in _DISTRUSTED for warning in reading.notices):
            return None
        return Outcome([], _is_long_enough(reading) or len(sample.rows) == _ROWS_TRIED)


def _only_adds(options: FileOptions, choice: Choice, may_replace: str) -> bool:
    given = options.saved()
    for name, value in choice["options"].items():
        if (
            value in getattr(options, name)
            if name in LIST_OPTIONS
            else name in given.keys() - {may_replace}
        ):
            return False
    # Other options were chosen for this table, and may mean something else in another.
    changes_table = "sheet" in choice["options"] and may_replace != "sheet"
    return not (changes_table and "header_row" in given)


def _signature(options: FileOptions) -> str:
    """A column that can be read as counts can also be read as a level or a total."""
    given = options.saved()
    columns = sorted(str(given.pop(measure)) for measure in MEASURES if measure in given)
    has_measure = given.pop("measure", None) is not None
    if options.reported_on:
        return repr(options.saved())
    unordered = {name: sorted(v) if isinstance(v, list) else v for name, v in given.items()}
    return repr((columns, has_measure, sorted(unordered.items())))


def _count(options: FileOptions) -> int:
    """Return the most choices that can have led to these options."""
    return sum(len(value) if isinstance(value, list) else 1 for value in options.saved().values())


def _joined(choices: list[Choice]) -> Choice:
    options: dict[str, str] = {}
    for choice in choices:
        for name, value in choice["options"].items():
            options[name] = f"{options[name]},{value}" if name in options else value
    return {"label": "; ".join(choice["label"] for choice in choices), "options": options}


def _sample(table: Table, options: FileOptions) -> Table:
    is_wide = bool(period_headings(table.header))
    most = _WIDE_ROWS_TRIED if is_wide else _ROWS_TRIED
    if options.place_columns:
        most = max(most // len(table.header), _WIDE_ROWS_TRIED)
    kept = np.ones(len(table.rows), dtype=bool)
    places = place_columns(table, options) if len(table.rows) > most // 10 else []
    if places and not (options.location or options.group):
        kept = table.labels(places[0]).codes < _PLACES_TRIED
    if not (options.location or options.group):
        kept &= kept.cumsum() <= most
    return table.keeping(kept)


def _is_long_enough(reading: Reading) -> bool:
    return any(
        np.count_nonzero(~np.isnan(values)) >= _FEWEST_VALUES
        for part in reading.parts
        for series in part.finished.series.values()
        for values in series.columns.values()
    )
