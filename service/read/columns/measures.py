"""Which columns hold the numbers, and what those numbers are."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...core.arrays import Floats
from ...core.notices import Notice, notice
from ...core.series import Measure
from ...errors import Choice, quoted, refusal
from ..options import FileOptions
from ..wording import listed
from . import vocabulary
from .cells import is_count, is_number
from .table import Table

# How far a column's name can be trusted:
#   named           it says what the numbers are
#   likely          it does so in most files ("cases" are per step), unless the numbers disagree
#   unknown         it says nothing, so the numbers decide and the user is told
#   if_total        "deaths" or "recovered", of use only as running totals beside those of cases
Basis = Literal["named", "likely", "unknown", "if_total"]

# Real counts per step fall now and then even while they grow; totals fall only when corrected.
RISES_THAT_PROVE_A_TOTAL = 21
SHARE_OF_FALLS_THAT_PROVES_A_TOTAL = 0.02
SHARE_OF_FALLS_THAT_FITS_A_TOTAL = 0.1

# Such as <5, with a word for the rest. More kinds of range are bands of age.
MOST_KINDS_OF_WITHHELD_CELL = 2
MOST_COLUMNS_SEARCHED = 100

_MEANINGS: dict[Measure, str] = {
    "active": "a level, such as people in hospital",
    "new_cases": "counts per step",
    "cumulative_cases": "running totals",
}
_NEVER_COUNTS = (
    vocabulary.NOT_COUNTS
    | vocabulary.YEAR
    | vocabulary.MONTH
    | vocabulary.ALL_DATE_NAMES
    | vocabulary.ALL_PLACE_NAMES
)


@dataclass(frozen=True)
class Source:
    """Numbers in the file and the measure they seem to be. A wide table's have no `column`.

    `rivals` name the other columns that could have been taken in its place.
    """

    measure: Measure
    basis: Basis
    column: int | None = None
    name: str | None = None
    rivals: Sequence[str] = ()


def find_sources(
    table: Table, options: FileOptions, taken: Collection[int | None], facts: Collection[int]
) -> list[Source]:
    """The columns of numbers in a long table. Naming any measure turns recognition off.

    `facts` are the columns of capacity and population: measures only if nothing else is.
    """
    if named := options.named_measures():
        columns = {measure: table.find(name, option=measure) for measure, name in named.items()}
        return [Source(measure, "named", i, table.names[i]) for measure, i in columns.items()]
    free = [index for index in range(len(table.header)) if index not in taken]
    sources = _recognised(table, free)
    if options.measure:
        sources = [source for source in sources if source.basis != "if_total"]
    if options.measure and len(sources) > 1:
        message = (
            f"Several columns hold counts: {table.listed(s.column or 0 for s in sources)}. "
            f"In place of measure, set {options.measure} to one of them."
        )
        raise refusal("ambiguous_columns", "measure", message)
    numeric = [index for index in free[:MOST_COLUMNS_SEARCHED] if _may_hold_counts(table, index)]
    has_capacity = any(index in facts for index in numeric)
    numeric = [index for index in numeric if index not in facts] or numeric
    measured = table.columns_mentioning(vocabulary.MEASURED, numeric)
    if measured and sources and table.keys[sources[0].column or 0] in vocabulary.SAMPLE_SIZE:
        source = _only_numeric_column(table, measured, has_capacity=False)
    else:
        source = (
            sources[0]
            if sources
            else _only_numeric_column(table, numeric, has_capacity=has_capacity)
        )
    if options.measure:
        return [Source(options.measure, "named", source.column, source.name)]
    used = {source.column, *(each.column for each in sources[1:])}
    rivals = _rivals(table, source, [index for index in numeric if index not in used])
    return [replace(source, rivals=rivals), *sources[1:]]


def wide_source(options: FileOptions, *, is_summed: bool, may_be_totals: bool) -> Source:
    """`is_summed` says that the file itself adds up the cells of each row."""
    for measure in options.named_measures():
        message = (
            f"This file has dates across the top, so no column holds {measure}. "
            f"Set measure={measure} instead."
        )
        raise refusal("unknown_column", measure, message)
    if options.measure:
        return Source(options.measure, "named")
    if is_summed:
        return Source("new_cases", "named")
    return Source("cumulative_cases" if may_be_totals else "new_cases", "unknown")


def settle_measures(
    sources: Sequence[Source], series: Sequence[Mapping[str, Floats]]
) -> tuple[dict[Measure, Source], list[Notice]]:
    """What each source is, now that its numbers are in order. `series` go by `Source.measure`."""
    settled: dict[Measure, Source] = {}
    notices = []
    for source in sources:
        if source.basis == "named" or source.measure == "active":
            settled[source.measure] = source
            if source.basis != "named" or source.rivals:
                notices.append(_assumption(source, source.measure, ""))
            continue
        rises, falls = _rises_and_falls([each[source.measure] for each in series])
        fits_a_total = falls <= SHARE_OF_FALLS_THAT_FITS_A_TOTAL * (rises + falls)
        if source.basis == "if_total":
            if fits_a_total and "cumulative_cases" in settled:
                settled[source.measure] = source
            continue
        is_total = fits_a_total and rises > 0
        if source.measure == "new_cases":
            rarely_falls = falls <= SHARE_OF_FALLS_THAT_PROVES_A_TOTAL * rises
            is_total = rarely_falls and rises >= RISES_THAT_PROVE_A_TOTAL and not _is_a_rate(source)
        measure: Measure = "cumulative_cases" if is_total else "new_cases"
        settled[measure] = source
        if source.basis == "unknown" or fits_a_total or source.rivals:
            notices.append(_assumption(source, measure, f" (rises: {rises:,}, falls: {falls:,})"))
    return settled, notices


def _is_a_rate(source: Source) -> bool:
    """Percentages and rates are smooth, and rise for months on end as a season begins."""
    name = source.name or ""
    is_rate = any(vocabulary.mentions(name, w) for w in (vocabulary.A_SHARE, vocabulary.A_RATE))
    return is_rate and not vocabulary.mentions(name, vocabulary.A_RUNNING_TOTAL)


def _recognised(table: Table, free: list[int]) -> list[Source]:
    known = [index for index in free if table.keys[index] in vocabulary.ALL_MEASURE_NAMES]
    # "Positive" or "active" may as well head a column of yes and no.
    known = [index for index in known if any(map(is_count, table.sample(index)))]

    def called(measure: Measure, basis: Basis, *tiers: frozenset[str]) -> list[Source]:
        for names in tiers:
            if columns := [index for index in known if table.keys[index] in names]:
                _check_only_one(table, measure, columns)
                return [Source(measure, basis, columns[0], table.names[columns[0]])]
        return []

    def has(*measures: Measure) -> bool:
        return any(source.measure in measures for source in found)

    found = [s for m, tiers in vocabulary.MEASURE.items() for s in called(m, "named", *tiers)]
    if not has("new_cases", "cumulative_cases"):
        found += called("new_cases", "likely", vocabulary.CASES) or called(
            "cumulative_cases", "likely", vocabulary.CONFIRMED
        )
    if not has("new_cases", "cumulative_cases"):
        return found or called("new_cases", "unknown", vocabulary.COUNT)
    if not has("cumulative_deaths"):
        found += called("cumulative_deaths", "if_total", vocabulary.DEATHS)
    if not has("cumulative_recovered"):
        found += called("cumulative_recovered", "if_total", vocabulary.RECOVERED)
    return found


def _check_only_one(table: Table, measure: Measure, columns: list[int]) -> None:
    if len(columns) > 1:
        message = (
            f"Several columns could be {measure}: {table.listed(columns)}. "
            f"Set {measure} to the one to use."
        )
        raise refusal(
            "ambiguous_columns", measure, message, choices=table.choices(measure, columns)
        )


def _rivals(table: Table, source: Source, unused: list[int]) -> list[str]:
    """Any numbers rival a column whose name says nothing; none rivals one named as its measure."""
    if source.basis != "unknown":
        usual = vocabulary.ALL_MEASURE_NAMES - vocabulary.DEATHS - vocabulary.RECOVERED
        likely = {
            *table.columns_called(usual - vocabulary.SAMPLE_SIZE),
            *table.columns_mentioning(vocabulary.A_CASE, unused),
            *table.columns_mentioning(vocabulary.A_LEVEL, unused),
        }
        is_plain = vocabulary.key(source.name or "") == vocabulary.key(source.measure)
        unused = [] if is_plain else [index for index in unused if index in likely]
    return [table.names[index] for index in unused]


def _only_numeric_column(table: Table, numeric: list[int], *, has_capacity: bool) -> Source:
    if len(numeric) == 1:
        name = table.names[numeric[0]]
        return Source(_measure_suggested_by(name, has_capacity), "unknown", numeric[0], name)
    by_case: list[Choice] = [{"label": "Each row is one case", "options": {"line_list": "true"}}]
    advice = "Set new_cases, active or cumulative_cases to the column to use"
    if numeric:
        choices: list[Choice] = [
            {"label": name, "options": {_measure_suggested_by(name, has_capacity): name}}
            for name in (table.names[index] for index in numeric)
        ]
        message = (
            f"Several columns hold numbers, and none has a usual name: {table.listed(numeric)}. "
            f"{advice}, or line_list=true if each row is one case."
        )
        raise refusal("ambiguous_columns", "new_cases", message, choices=choices + by_case)
    message = (
        f"No column holds counts. The columns are {table.listed(range(len(table.header)))}. "
        f"{advice}, or line_list=true if each row is one case."
    )
    raise refusal("missing_column", "new_cases", message, choices=by_case)


def _measure_suggested_by(name: str, has_capacity: bool) -> Measure:
    key = vocabulary.key(name)
    if "cumul" in key or key.startswith("cum"):
        return "cumulative_cases"
    fills_beds = has_capacity and vocabulary.mentions(name, vocabulary.IN_HOSPITAL)
    is_level = fills_beds and not vocabulary.mentions(name, vocabulary.A_FLOW)
    return "active" if is_level or vocabulary.mentions(name, vocabulary.A_LEVEL) else "new_cases"


def _may_hold_counts(table: Table, index: int) -> bool:
    last_word = table.names[index].lower().replace("_", " ").rpartition(" ")[2]
    key = table.keys[index]
    if key in _NEVER_COUNTS or last_word in ("id", "code") or key.endswith(("unitcode", "unitid")):
        return False
    if not key and table.header_row is not None and index == 0:  # row numbers from pandas or R
        return False
    if not table.mostly(index, is_count):
        return False
    others = {cell for cell in table.sample(index) if not is_number(cell)}
    has_few_ranges = 0 < len(others) <= MOST_KINDS_OF_WITHHELD_CELL and any(
        map(is_number, set(table.column(index)))
    )
    return has_few_ranges or table.mostly(index, is_number)


def _rises_and_falls(series: list[Floats]) -> tuple[int, int]:
    rises = falls = 0
    for values in series:
        changes = np.diff(values[~np.isnan(values)])
        rises += int(np.count_nonzero(changes > 0))
        falls += int(np.count_nonzero(changes < 0))
    return rises, falls


def _assumption(source: Source, measure: Measure, evidence: str) -> Notice:
    others = " or ".join(other for other in _MEANINGS if other != measure)
    subject = f"The numbers in {quoted(source.name)}" if source.name else "The numbers"
    remedy = f"{others} to that column" if source.name else f"measure to {others}"
    meaning = _MEANINGS.get(measure, _MEANINGS["cumulative_cases"])
    message = (
        f"{subject}{evidence} were read as {measure}, that is {meaning}. If they are not, set "
        f"{remedy}."
    )
    if source.rivals:
        message += f" {listed(source.rivals)} could also be meant: name the column in an option."
    return notice("assumed_measure", message)
