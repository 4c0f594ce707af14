"""Columns that describe a place and not a date: its capacity and its population."""

from collections.abc import Mapping
from dataclasses import dataclass
from string import digits
from typing import Literal

import numpy as np

from ...core.arrays import Flags, Floats, Integers
from ...core.messages import Message
from ...core.notices import Notice, notice
from ...core.numbers import is_missing_word
from ...core.series import MEASURES, Measure
from ...errors import quoted
from ..layouts.records import Records
from ..options import FileOptions
from . import vocabulary
from .cells import large_number
from .measures import Source
from .table import Table, rows_by_code

Fact = Literal["capacity", "population"]

FEWEST_PEOPLE = 2  # as in a request


def fact_columns(table: Table, options: FileOptions) -> dict[int, Fact]:
    named: dict[Fact, str | None] = {
        "capacity": options.capacity_column,
        "population": options.population_column,
    }
    # Without the year of a census, or the word for intensive care.
    keys = [key.rstrip(digits).replace("icu", "") for key in table.keys]
    usual: dict[Fact, list[int]] = {
        "capacity": [
            i
            for names in (vocabulary.CAPACITY, vocabulary.BEDS)
            for i, key in enumerate(keys)
            if key in names
        ],
        "population": [i for i, key in enumerate(keys) if key in vocabulary.POPULATION],
    }
    # A column such as "ward_capacity" belongs to the measure that it names.
    usual["capacity"] += [i for i in range(len(keys)) if _owner(table, i) is not None]
    columns: dict[int, Fact] = {}
    for fact, name in named.items():
        if name:
            columns[table.find(name, option=f"{fact}_column")] = fact
        elif not options.line_list:  # there, they describe each patient's hospital or town
            columns |= dict.fromkeys(usual[fact], fact)
    return columns


@dataclass(frozen=True)
class FactColumn:
    """`numbers` has NaN for each row whose cell is empty or `faulty`."""

    fact: Fact
    index: int
    records: Records
    numbers: Floats
    faulty: Flags

    def of_place(
        self, rows: Integers, parts: Integers, *, highest: float, has_total: bool, are_places: bool
    ) -> tuple[float | None, list[Notice]]:
        """Return one series' figure.

        `parts` codes the subgroup of each row, and `highest` is the series' highest value.
        `are_places` says that the subgroups each have beds of their own, as hospitals do.
        """
        notices = []
        if (faulty := rows[self.faulty[rows]]).size:
            cell = self.records.table.rows[faulty[0]][self.index]
            notices.append(self._left_out(f"{quoted(cell)} is no number of people or beds"))
        latest = []
        for positions in rows_by_code(parts):
            own = rows[positions][~np.isnan(self.numbers[rows[positions]])]
            own = own[np.argsort(self.records.row_days[own], kind="stable")]
            latest.append(self.numbers[own[-1]] if len(own) else np.nan)
            if len(own) and np.ptp(self.numbers[own]) > 0:
                message = f"{self._name} changes over time. Its latest value is the {self.fact}."
                notices.append(notice("used_latest_value", message))
        given = {float(value) for value in latest if not np.isnan(value)}
        if not given:
            return None, notices
        # One figure on the rows of every age or sex is that of the whole place.
        is_repeated = len(given) == 1 and not np.isnan(latest).any()
        is_whole = has_total or (is_repeated and not (are_places and self.fact == "capacity"))
        value = max(given) if is_whole else float(np.sum(latest))
        if np.isnan(value):
            return None, [*notices, self._left_out("some subgroups have no value")]
        if self.fact == "population" and value < highest:
            return None, [*notices, self._left_out("the population is below the highest count")]
        return int(value) if value.is_integer() else value, notices

    @property
    def _name(self) -> str:
        return quoted(self.records.table.names[self.index])

    def _left_out(self, reason: str) -> Notice:
        message = f"A value of {self._name} was left out: {reason}."
        return notice(f"invalid_{self.fact}", message)


def read_facts(
    records: Records, options: FileOptions, measures: Mapping[Measure, Source]
) -> tuple[list[FactColumn], list[Notice]]:
    table = records.table
    in_use = {records.location_column, *(source.column for source in records.sources)}
    found: dict[Fact, FactColumn] = {}
    in_use |= set(records.beside_columns.values()) - fact_columns(table, options).keys()
    columns = fact_columns(table, options)
    for index in sorted(columns, key=lambda i: _owner(table, i) is None):
        fact = columns[index]
        fits = fact == "population" or options.capacity_column or _fits(table, index, measures)
        if fits and index not in in_use and fact not in found:
            found[fact] = _read(records, fact, index)
    free = (index for index in range(len(table.header)) if index not in in_use)
    free = (index for index in free if index not in records.beside_columns.values())
    unused = table.columns_mentioning(vocabulary.A_CAPACITY, free)
    if "capacity" in found or options.line_list or not unused:
        return list(found.values()), []
    message = Message(
        "{names} was not taken as a capacity, since it may not be in the unit of the values.",
        "If it is, set `capacity_column` to it.",
        names=table.listed(unused[:3]),
    )
    return list(found.values()), [notice("unused_capacity", message)]


def _fits(table: Table, index: int, measures: Mapping[Measure, Source]) -> bool:
    """Beds bound the people in them, and neither admissions nor the people in another ward."""
    if table.keys[index] in vocabulary.CAPACITY:
        return True
    if (owner := _owner(table, index)) is not None:
        return owner == next(measures[m].column for m in MEASURES if m in measures)
    if "active" not in measures:
        return False
    names = (table.names[index], measures["active"].name or "")
    return len({vocabulary.mentions(name, vocabulary.INTENSIVE_CARE) for name in names}) == 1


def _owner(table: Table, index: int) -> int | None:
    """Return the column whose name this one repeats, with "capacity" before or after it."""
    key = table.keys[index]
    rest = key.removeprefix("capacity").removesuffix("capacity")
    return table.keys.index(rest) if rest and rest != key and rest in table.keys else None


def _read(records: Records, fact: Fact, index: int) -> FactColumn:
    codes, cells = records.table.labels(index)
    numbers = np.array([large_number(cell, records.decimal) for cell in cells], dtype=float)
    is_possible = numbers >= FEWEST_PEOPLE if fact == "population" else numbers > 0
    faulty = ~is_possible & ~np.array([is_missing_word(cell) for cell in cells])
    numbers[~is_possible] = np.nan
    return FactColumn(fact, index, records, numbers[codes], faulty[codes])
