"""Which column dates the rows of a long table."""

from collections.abc import Collection
from datetime import date
from itertools import pairwise

from ...core.messages import Message, option
from ...dates.parsing import read_dates
from ...dates.spellings import (
    MONTHS_IN_A_YEAR,
    MonthLabel,
    YearAndNumber,
    is_partial_date,
    spelling_of,
)
from ...errors import Choice, InflexionError, refusal
from ..columns import vocabulary
from ..columns.cells import is_date, is_date_or_six_digits
from ..columns.table import Table
from ..formats.dhis2 import is_dhis2_header
from ..options import FileOptions
from .numbered import Unit, numbered, unit_named
from .row_dates import DateColumn, dates_in, is_numbered, unit_in_words
from .years import is_season_column


def find_date_column(
    table: Table, options: FileOptions, *, day_zero: date | None, besides: Collection[int] = ()
) -> DateColumn:
    """`besides` holds the dates of report, if the table has them."""
    index = named_date_column(table, options)
    index = _choose(table, besides) if index is None else index
    unit = unit_in_options(options) or unit_named(table.names[index])
    return dates_in(table, index, unit, options, day_zero=day_zero)


def named_date_column(table: Table, options: FileOptions) -> int | None:
    named = {key: name for key in ("date", "week", "month") if (name := getattr(options, key))}
    if len(named) > 1:
        first, second = map(option, list(named)[:2])
        message = Message(
            "{first} and {second} each name the column that dates the rows.",
            "Keep one.",
            first=first,
            second=second,
        )
        raise refusal("conflicting_options", next(iter(named)), message)
    return next((table.find(name, option=key) for key, name in named.items()), None)


def unit_in_options(options: FileOptions) -> Unit | None:
    return "week" if options.week else "month" if options.month else None


def dated_columns(table: Table) -> list[int]:
    columns = range(len(table.header))
    return [i for i in columns if table.mostly(i, is_date) and not is_season_column(table, i)]


def period_columns(table: Table) -> list[int]:
    """Return the columns of numbered weeks, then those of months."""
    units = {
        index: unit_named(name) or unit_in_words(table, index)
        for index, name in enumerate(table.names)
        if is_numbered(table, index)
    }
    exactly_named = vocabulary.WEEK | vocabulary.MONTH
    found = [index for index, unit in units.items() if unit]
    return sorted(found, key=lambda i: (table.keys[i] not in exactly_named, units[i] != "week"))


def period_choices(table: Table) -> list[Choice]:
    """Return a choice for each column that could number weeks or months."""
    choices: list[Choice] = []
    for index, name in enumerate(table.names):
        if (
            is_numbered(table, index)
            and table.keys[index] not in vocabulary.ALL_MEASURE_NAMES - vocabulary.COUNT
        ):
            numbers = [each.number for cell in table.sample(index) if (each := numbered(cell))]
            if not _counts_up_or_down(numbers):
                continue
            units = ["week", "month"] if max(numbers) <= MONTHS_IN_A_YEAR else ["week"]
            choices += [{"label": f"{name} holds {u}s", "options": {u: name}} for u in units]
    return choices


def _counts_up_or_down(numbers: list[int]) -> bool:
    """Weeks and months mostly change by one from row to row, if at all, and counts do not."""
    steps = [abs(later - earlier) for earlier, later in pairwise(numbers) if later != earlier]
    return 2 * steps.count(1) >= len(steps)


def _choose(table: Table, besides: Collection[int]) -> int:
    dated = [index for index in dated_columns(table) if index not in besides]
    if besides and (onsets := table.columns_mentioning(vocabulary.AN_ONSET, dated)):
        dated = onsets
    # A column of months or weeks beside one of days only groups them.
    days = [index for index in dated if not table.mostly(index, _lacks_a_day)]
    dated += [index for index in _named_periods(table) if index not in {*dated, *besides}]
    for names in vocabulary.DATE:
        if named := [index for index in dated if table.keys[index] in names]:
            return _only(table, [index for index in named if index in days] or named)
    # A column such as "last updated" holds dates, but does not date the rows.
    varied = [index for index in dated if len(set(table.column(index))) > 1]
    has_months = table.columns_called(vocabulary.YEAR) and table.columns_called(vocabulary.MONTH)
    finer = (table.columns_called(vocabulary.DAY) if has_months else []) + table.columns_called(
        vocabulary.WEEK
    )
    if varied_days := [index for index in varied if index in days]:
        return _only(table, varied_days)
    if varied and not finer:
        return _only(table, varied)
    # What is left can be put together from parts, or else gets an error that names its cells.
    fallbacks = (
        finer
        or _six_digit_columns(table)
        or period_columns(table)
        or dated
        or table.columns_called(vocabulary.ALL_DATE_NAMES - vocabulary.DHIS2_DATA)
    )
    fallbacks = [index for index in fallbacks if index not in besides]
    return fallbacks[0] if fallbacks else _partly_dated_column(table)


def _named_periods(table: Table) -> list[int]:
    """Return the columns that only their heading shows to be dates, as with 202403."""
    if is_dhis2_header(table.keys):
        return table.columns_called(vocabulary.DHIS2_PERIOD - {"periodname"})
    names = vocabulary.DATE[0] | vocabulary.DATE[1]
    return [index for index in _six_digit_columns(table) if table.keys[index] in names]


def _only(table: Table, columns: list[int]) -> int:
    if all(table.column(index) == table.column(columns[0]) for index in columns[1:]):
        return columns[0]
    starts = table.columns_mentioning(vocabulary.A_START, columns)
    ends = table.columns_mentioning(vocabulary.AN_END, columns)
    if len(columns) == 2 and len(starts) == len(ends) == 1 and starts != ends:
        return ends[0]  # a count covers the time up to its date
    message = Message(
        "Several columns hold dates: {names}.",
        "Set `date` to the one to use.",
        names=table.listed(columns),
    )
    raise refusal("ambiguous_columns", "date", message, choices=table.choices("date", columns))


def _lacks_a_day(cell: str) -> bool:
    return isinstance(spelling_of(cell), MonthLabel | YearAndNumber)


def _six_digit_columns(table: Table) -> list[int]:
    """Return the columns of values like 202403, with any that is named as a date first."""
    found = [
        index
        for index, key in enumerate(table.keys)
        if key
        not in vocabulary.ALL_MEASURE_NAMES | vocabulary.ALL_PLACE_NAMES | vocabulary.NOT_COUNTS
        and table.mostly(index, is_date_or_six_digits)
        and not table.mostly(index, is_date)
    ]
    return sorted(
        found,
        key=lambda i: (
            not (table.keys[i] in vocabulary.ALL_DATE_NAMES or unit_named(table.names[i]))
        ),
    )


def _partly_dated_column(table: Table) -> int:
    headings = [cell for cell in table.header if is_partial_date(cell)]
    if 2 * len(headings) > len(table.header):
        read_dates(headings, field="date", place=lambda _: " in the header")
    for index in range(len(table.header)):
        if table.keys[index] in vocabulary.MONTH or table.mostly(index, is_partial_date):
            return index
    raise _no_date_column(table)


def _no_date_column(table: Table) -> InflexionError:
    message = Message(
        "No column holds dates such as 2020-04-03, weeks such as 2020-W14 or months such as "
        "2020-04. The columns are {names}.",
        "Set `date`, `week` or `month` to the right one. If the names have run together, set "
        "`separator`.",
        names=table.listed(range(len(table.header))),
    )
    return refusal("missing_column", "date", message, choices=period_choices(table))
