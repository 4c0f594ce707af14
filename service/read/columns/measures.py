"""Which columns hold the numbers to forecast, and whether those are counts, levels or totals."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ...core.arrays import Floats
from ...core.messages import Choice, Message, option
from ...core.notices import Notice, notice
from ...core.series import Measure
from ...errors import InflexionError, quoted, refusal
from ..options import FileOptions
from ..wording import listed
from . import vocabulary
from .cells import is_count
from .meaning import meaning_of
from .measure_choices import (
    MEANINGS,
    as_measure,
    fits_a_running_total,
    is_running_total,
    measure_choices,
    rises_and_falls,
)
from .numbers import number_columns
from .table import Table

# How far a column's name can be trusted:
#   named           it says what the numbers are
#   likely          it does so in most files ("cases" are per step), unless the numbers disagree
#   unknown         it says nothing, so the numbers decide and the user is told
#   if_total        "deaths" or "recovered", of use only as running totals beside those of cases
Basis = Literal["named", "likely", "unknown", "if_total"]

_MOST_RIVALS_OFFERED = 12


@dataclass(frozen=True)
class Source:
    """Numbers in the file, and the measure that they seem to be.

    A wide table's numbers have no `column`, and no `name` either, but may have a `title`.
    """

    measure: Measure
    basis: Basis
    column: int | None = None
    name: str | None = None
    title: str = ""
    rivals: Sequence[str] = ()
    """The other columns that could have been taken."""
    choices: Sequence[Choice] = ()
    """The ways to take one of the rivals."""


@dataclass(frozen=True)
class Candidates:
    """The columns of a long table that may hold its measures."""

    table: Table
    taken: Collection[int | None]
    """These hold dates, places or groups."""
    facts: Collection[int]
    """These hold capacity and population, and are measures only if nothing else is."""
    one_series: Sequence[int]
    """Some rows of one place, in order of date, which show how the numbers run."""
    has_places: bool
    wants_beds: bool

    def choices(self, columns: Sequence[int]) -> list[Choice]:
        return measure_choices(self.table, columns, self.one_series, has_places=self.has_places)


def find_sources(found: Candidates, options: FileOptions) -> list[Source]:
    """Return the measures of a long table. Naming any measure turns recognition off."""
    table = found.table
    if named := options.named_measures():
        columns = {measure: table.find(name, option=measure) for measure, name in named.items()}
        return [Source(measure, "named", i, table.names[i]) for measure, i in columns.items()]
    numeric = number_columns(table, found.taken)
    has_capacity = any(index in found.facts for index in numeric)
    sources = _recognised(found, has_capacity=has_capacity or found.wants_beds)
    if options.measure:
        sources = [source for source in sources if source.basis != "if_total"]
    if options.measure and len(sources) > 1:
        columns_found = [source.column or 0 for source in sources]
        message = Message(
            "Several columns hold counts: {names}.",
            "In place of `measure`, set {option} to one of them.",
            names=table.listed(columns_found),
            option=option(options.measure),
        )
        choices = table.choices(options.measure, columns_found)
        raise refusal("ambiguous_columns", "measure", message, choices=choices)
    quantities = [index for index in numeric if index not in found.facts]
    if not sources and not quantities:
        _check_no_measure_is_empty(table)
    numeric = quantities or numeric
    measured = table.columns_mentioning(vocabulary.MEASURED, numeric)
    if measured and sources and table.keys[sources[0].column or 0] in vocabulary.SAMPLE_SIZE:
        source = _likeliest(found, measured, has_capacity=False)
    else:
        source = sources[0] if sources else _likeliest(found, numeric, has_capacity=has_capacity)
    if options.measure:
        return [Source(options.measure, "named", source.column, source.name)]
    used = {source.column, *(each.column for each in sources[1:])}
    rivals = _rivals(table, source, [index for index in numeric if index not in used])
    offered = [index for index in rivals if _is_a_real_rival(table.names[index], source)]
    choices = found.choices(offered[:_MOST_RIVALS_OFFERED]) if offered else []
    names = [table.names[index] for index in rivals]
    return [replace(source, rivals=names, choices=choices), *sources[1:]]


def unnamed_source(
    table: Table, options: FileOptions, *, is_summed: bool = False, may_be_totals: bool = False
) -> Source:
    """Return the measure of a table whose headings are dates or places, and so do not name it.

    `is_summed` says that the file itself adds up the cells of each row.
    """
    for measure in options.named_measures():
        message = Message(
            "The headings of this file are dates or places, so no column holds {measure}.",
            "Set {setting} instead.",
            measure=option(measure),
            setting=option("measure", measure),
        )
        raise refusal("unknown_column", measure, message)
    title = next((text for text in table.title_texts if meaning_of(text).topic), "")
    if options.measure or is_summed:
        return Source(options.measure or "new_cases", "named", title=title)
    for text in table.title_texts:
        said = meaning_of(text).measure
        is_flow = vocabulary.mentions(text, vocabulary.A_FLOW_IN_A_TITLE)
        in_beds = vocabulary.mentions(text, vocabulary.PEOPLE_IN_BEDS)
        if said == "cumulative_cases":
            return Source(said, "unknown", title=text)
        if in_beds and not is_flow:
            return Source("active", "unknown", title=text)
    return Source("cumulative_cases" if may_be_totals else "new_cases", "unknown", title=title)


def settle_measures(
    sources: Sequence[Source], series: Sequence[Mapping[str, Floats]]
) -> tuple[dict[Measure, Source], list[Notice]]:
    """Decide what each source is, now that its numbers are in order of date.

    The columns of `series` go by `Source.measure`.
    """
    settled: dict[Measure, Source] = {}
    notices = []
    for source in sources:
        if source.basis == "named" or source.measure == "active":
            settled[source.measure] = source
            if source.basis != "named" or source.rivals:
                notices.append(_assumption(source, source.measure, "", is_open=False))
            continue
        rises, falls = rises_and_falls([each[source.measure] for each in series])
        fits_a_total = fits_a_running_total(rises, falls)
        if source.basis == "if_total":
            if fits_a_total and "cumulative_cases" in settled:
                settled[source.measure] = source
            continue
        is_total = fits_a_total and rises > 0
        if source.measure == "new_cases":
            is_total = is_running_total(rises, falls) and not _is_a_rate(source)
        measure: Measure = "cumulative_cases" if is_total else "new_cases"
        settled[measure] = source
        if source.basis == "unknown" or fits_a_total or source.rivals:
            evidence = f" (rises: {rises:,}, falls: {falls:,})"
            is_open = fits_a_total and meaning_of(source.name or source.title).measure != measure
            is_open |= fits_a_total and not is_total
            notices.append(_assumption(source, measure, evidence, is_open=is_open))
    return settled, notices


def _is_a_rate(source: Source) -> bool:
    """Percentages and rates are smooth, and rise for months on end as a season begins."""
    name = source.name or ""
    return meaning_of(name).is_rate and not vocabulary.mentions(name, vocabulary.A_RUNNING_TOTAL)


def _recognised(found: Candidates, *, has_capacity: bool) -> list[Source]:
    table = found.table
    # "Positive" or "active" may as well head a column of yes and no.
    known = [
        index
        for index in table.columns_called(vocabulary.ALL_MEASURE_NAMES)
        if index not in found.taken and any(map(is_count, table.sample(index)))
    ]

    def called(measure: Measure, basis: Basis, *tiers: frozenset[str]) -> list[Source]:
        for names in tiers:
            if columns := [index for index in known if table.keys[index] in names]:
                _check_only_one(table, measure, columns)
                return [Source(measure, basis, columns[0], table.names[columns[0]])]
        return []

    def has(*measures: Measure) -> bool:
        return any(source.measure in measures for source in sources)

    tiers = dict(vocabulary.MEASURE)
    if has_capacity:  # beds are filled by the people in hospital, and not by all who are ill
        tiers["active"] = (*(t & vocabulary.IN_BEDS for t in tiers["active"]), *tiers["active"])
    sources = [source for each in tiers for source in called(each, "named", *tiers[each])]
    if not has("new_cases", "cumulative_cases"):
        sources += called("new_cases", "likely", vocabulary.CASES) or called(
            "cumulative_cases", "likely", vocabulary.CONFIRMED
        )
    if not has("new_cases", "cumulative_cases"):
        return sources or called("new_cases", "unknown", vocabulary.COUNT)
    if not has("cumulative_deaths"):
        sources += called("cumulative_deaths", "if_total", vocabulary.DEATHS)
    if not has("cumulative_recovered"):
        sources += called("cumulative_recovered", "if_total", vocabulary.RECOVERED)
    return sources


def _check_only_one(table: Table, measure: Measure, columns: list[int]) -> None:
    if len(columns) > 1:
        message = Message(
            "Several columns could be {measure}: {names}.",
            "Set {measure} to the one to use.",
            measure=option(measure),
            names=table.listed(columns),
        )
        choices = table.choices(measure, columns)
        raise refusal("ambiguous_columns", measure, message, choices=choices)


def _check_no_measure_is_empty(table: Table) -> None:
    for index, name in enumerate(table.names):
        is_measure = table.keys[index] in vocabulary.ALL_MEASURE_NAMES or meaning_of(name).is_plain
        if is_measure and not table.sample(index):
            message = f"There are dates but no numbers in {quoted(name)}. Fill in that column."
            raise refusal("empty_file", "", message)


def _rivals(table: Table, source: Source, unused: list[int]) -> list[int]:
    """Any numbers rival a column whose name says nothing, and few rival one with a usual name."""
    if source.basis == "unknown":
        return unused
    if vocabulary.key(source.name or "") == vocabulary.key(source.measure):
        in_beds = table.columns_called(vocabulary.IN_BEDS) if source.measure == "active" else []
        return [index for index in unused if index in in_beds]
    usual = vocabulary.ALL_MEASURE_NAMES - vocabulary.DEATHS - vocabulary.RECOVERED
    likely = {
        *table.columns_called(usual - vocabulary.SAMPLE_SIZE),
        *table.columns_mentioning(vocabulary.A_CASE, unused),
        *table.columns_mentioning(vocabulary.A_LEVEL, unused),
    }
    # A column that plainly counts something else is a signal, and no rival.
    return [
        index
        for index in unused
        if index in likely and not _counts_something_else(table.names[index], source)
    ]


def _is_a_real_rival(name: str, source: Source) -> bool:
    """A column that plainly says what it counts is not in doubt for its parts, means or signals."""
    own = meaning_of(source.name or "")
    if source.basis == "unknown" and not own.is_plain:
        return True
    is_a_part = vocabulary.key(source.name or "") in vocabulary.key(name)
    if is_a_part or vocabulary.mentions(name, vocabulary.A_MEAN):
        return False
    is_settled = source.basis != "unknown" or own.topic == "cases"
    return not (is_settled and _counts_something_else(name, source))


def _counts_something_else(name: str, source: Source) -> bool:
    own, other = meaning_of(source.name or ""), meaning_of(name)
    if source.measure == "active" and other.topic == "beds":
        return False
    return other.is_plain and other.topic != own.topic


def _likeliest(found: Candidates, numeric: list[int], *, has_capacity: bool) -> Source:
    """Take the only column of numbers, or the one that plainly counts cases. Otherwise ask."""
    table = found.table
    meanings = {index: meaning_of(table.names[index]) for index in numeric}
    topics = {meaning.topic for meaning in meanings.values()}
    plain = [
        i for i, m in meanings.items() if m.is_plain and (m.topic == "cases" or len(topics) == 1)
    ]
    if len(plain) > 1:
        totals = table.columns_mentioning(vocabulary.A_RUNNING_TOTAL, plain)
        plain = [index for index in plain if index not in totals] or plain
    if len(plain) != 1 and table.other_names:
        # Under a usual name that spans several columns, the first is taken and the rest offered.
        for index in numeric:
            if (key := vocabulary.key(table.other_names[index])) in vocabulary.ALL_MEASURE_NAMES:
                said = "active" if key == "active" else meanings[index].measure
                return Source(said, "unknown", index, table.names[index])
    if len(numeric) != 1 and len(plain) != 1:
        raise _which_column(found, numeric)
    index = (plain or numeric)[0]
    name, measure = table.names[index], meanings[index].measure
    fills_beds = has_capacity and vocabulary.mentions(name, vocabulary.IN_HOSPITAL)
    if measure == "new_cases" and fills_beds and not vocabulary.mentions(name, vocabulary.A_FLOW):
        measure = "active"
    return Source(measure, "unknown", index, name)


def _which_column(found: Candidates, numeric: list[int]) -> InflexionError:
    table = found.table
    choices: list[Choice] = [
        *found.choices(numeric),
        {"label": "Each row is one case", "options": {"line_list": "true"}},
    ]
    if not numeric:
        message = Message(
            "No column holds counts. The columns are {names}.",
            "Set `new_cases`, `active` or `cumulative_cases` to the column to use, or "
            "`line_list=true` if each row is one case.",
            names=table.listed(range(len(table.header))),
        )
        return refusal("missing_column", "new_cases", message, choices=choices)
    message = Message(
        "Several columns hold numbers, and none has a usual name: {names}.",
        "Set `new_cases`, `active` or `cumulative_cases` to the column to use, or "
        "`place_columns` if each is a place.",
        names=table.listed(numeric),
    )
    return refusal("ambiguous_columns", "new_cases", message, choices=choices)


def _assumption(source: Source, measure: Measure, evidence: str, *, is_open: bool) -> Notice:
    """`is_open` says that the numbers leave room for another reading, whatever the name says."""
    first, second = [other for other in MEANINGS if other != measure][:2]
    remedy = Message(
        "{first} or {second} to that column", first=option(first), second=option(second)
    )
    if not source.name:
        remedy = Message("`measure` to {first} or {second}", first=first, second=second)
    message = Message(
        "The numbers{column}{evidence} were read as {meaning}.",
        "If they are not, set {remedy}.",
        column=f" in {quoted(source.name)}" if source.name else "",
        evidence=evidence,
        meaning=MEANINGS.get(measure, MEANINGS["cumulative_cases"]),
        remedy=remedy,
    )
    if source.rivals:
        message += Message(" {names} could also be meant.", names=listed(source.rivals))
    said = meaning_of(source.name or source.title)
    is_open |= source.basis == "unknown" and not (said.topic and said.measure == measure)
    own = [as_measure(source.name, other) for other in (first, second)] if is_open else []
    return notice("assumed_measure", message, choices=[*own, *source.choices])
