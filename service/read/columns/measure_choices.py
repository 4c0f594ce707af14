"""The ways in which columns of numbers could be read, with the likeliest first."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats
from ...core.messages import Choice
from ...core.series import Measure
from ...core.signals import KnownSignal
from ..options import EVERY_COLUMN
from ..wording import listed
from .cells import large_number
from .meaning import meaning_of, names_a_quantity
from .table import Table
from .vocabulary import A_MEAN, A_RUNNING_TOTAL, mentions

MEANINGS: dict[Measure, str] = {
    "active": "a level, such as people in hospital",
    "new_cases": "counts per step",
    "cumulative_cases": "running totals",
}
FORECAST_TOPICS: tuple[KnownSignal, ...] = (
    "cases",
    "beds",
    "icu",
    "admissions",
    "icu_admissions",
    "deaths",
)

_SHARE_OF_PLACES_AMONG_COLUMNS = 0.6
# Real counts per step fall now and then, even while they grow.
_RISES_THAT_PROVE_A_TOTAL = 21
_SHARE_OF_FALLS_THAT_PROVES_A_TOTAL = 0.02
_SHARE_OF_FALLS_THAT_FITS_A_TOTAL = 0.1


def measure_choices(
    table: Table, columns: Sequence[int], one_series: Sequence[int], *, has_places: bool
) -> list[Choice]:
    """Offer each column as what it most likely is, then several at once, then as anything else."""
    meanings = {index: meaning_of(table.names[index]) for index in columns}

    def rank(index: int) -> tuple[bool, bool, bool, int]:
        topic = meanings[index].topic
        order = FORECAST_TOPICS.index(topic) if topic in FORECAST_TOPICS else len(FORECAST_TOPICS)
        is_plain = meanings[index].is_plain and topic in FORECAST_TOPICS
        return not is_plain, not topic, mentions(table.names[index], A_MEAN), order

    ranked = sorted(columns, key=rank)
    likeliest = {index: likeliest_measure(table, index, one_series) for index in ranked}
    choices = [as_measure(table.names[index], likeliest[index]) for index in ranked]
    plain = {meanings[i].topic: table.names[i] for i in reversed(ranked) if not rank(i)[0]}
    if len(names := list(reversed(plain.values()))) > 1:
        label = f"Forecast each of {listed(names)}"
        choices.append({"label": label, "options": {"measure_columns": ",".join(names)}})
    places = [table.names[i] for i in columns if not names_a_quantity(table.names[i])]
    if not has_places and len(places) >= max(2, _SHARE_OF_PLACES_AMONG_COLUMNS * len(columns)):
        value = EVERY_COLUMN if len(places) == len(columns) else ",".join(places)
        label = f"Each column is a place: {listed(places, most=2)}"
        is_likely = all(name[0].isupper() or not name[0].isascii() for name in places)
        choices.insert(
            0 if is_likely else len(choices), {"label": label, "options": {"place_columns": value}}
        )
    return choices + [
        as_measure(table.names[index], measure)
        for index in ranked
        for measure in MEANINGS
        if measure != likeliest[index]
    ]


def as_measure(column: str | None, measure: Measure) -> Choice:
    """Return the choice to read a column, or the cells of a wide table, as this measure."""
    if column is None:
        return {
            "label": f"Read the numbers as {MEANINGS[measure]}",
            "options": {"measure": measure},
        }
    return {"label": f"{column}, as {MEANINGS[measure]}", "options": {measure: column}}


def likeliest_measure(table: Table, index: int, one_series: Sequence[int]) -> Measure:
    """Go by the heading for a level or a rate. The numbers tell counts from running totals."""
    meaning = meaning_of(table.names[index])
    if meaning.measure == "active" or meaning.is_rate:
        return meaning.measure
    values = np.array([large_number(table.rows[row][index], None) for row in one_series], float)
    rises, falls = rises_and_falls([values])
    is_named = meaning.measure == "cumulative_cases"
    is_named |= mentions(table.names[index], A_RUNNING_TOTAL) and rises >= _RISES_THAT_PROVE_A_TOTAL
    is_total = is_running_total(rises, falls) or (is_named and fits_a_running_total(rises, falls))
    return "cumulative_cases" if is_total else "new_cases"


def fits_a_running_total(rises: int, falls: int) -> bool:
    """A running total falls only when it is corrected."""
    return falls <= _SHARE_OF_FALLS_THAT_FITS_A_TOTAL * (rises + falls)


def is_running_total(rises: int, falls: int) -> bool:
    rarely_falls = falls <= _SHARE_OF_FALLS_THAT_PROVES_A_TOTAL * rises
    return rarely_falls and rises >= _RISES_THAT_PROVE_A_TOTAL


def rises_and_falls(series: Sequence[Floats]) -> tuple[int, int]:
    rises = falls = 0
    for values in series:
        changes = np.diff(values[~np.isnan(values)])
        rises += int(np.count_nonzero(changes > 0))
        falls += int(np.count_nonzero(changes < 0))
    return rises, falls
