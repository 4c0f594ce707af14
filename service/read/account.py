"""`read_as`: what was decided about a file, and what became of each row, column and sheet."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..core.arrays import Integers
from ..core.calendar import Calendar
from ..core.notices import counted
from ..core.series import MEASURES
from ..errors import InflexionError, quoted
from .assemble.series import Assembled
from .columns.locations import split_conditions
from .columns.table import Table, combined
from .formats.sheet import Sheet
from .imported import ReadAs, Reason, RowAccount, RowsLeftOut
from .layouts.records import REPORTING, Records
from .options import FileOptions, SavedOptions
from .reading import Part, Reading

DESCRIPTIONS: dict[Reason, str] = {
    "heading": "titles and headings",
    "empty": "empty",
    "other_table": "in another table",
    "deleted": "marked as deleted",
    "not_chosen": "not among those chosen",
    "no_date": "without a date",
    "after_as_of": "dated too late",
    "lone_date": "dated far from all others",
    "overlapping": "overlapping the sums that were read",
    "no_value": "without a value",
    "repeated": "repeats of another row",
    "part_of_total": "parts of a total that was read",
    "failed": "of a series with a fault",
}
_ROWS_NAMED = 10
_HOW_OFTEN = {"day": "daily", "week": "weekly", "month": "monthly"}


def read_as(sheet: Sheet, reading: Reading, options: FileOptions) -> ReadAs:
    first = reading.parts[0]
    records, table = first.assembled.records, first.assembled.records.table
    rows, total = _rows(sheet, reading), _total_read(first)
    inner_dates = set(records.date_columns[1:-1]) if _is_wide(records) else set()
    series = [each for part in reading.parts for each in part.finished.series.values()]
    columns = _columns(first)
    return {
        "summary": _summary(reading, rows, total),
        "format": sheet.format,
        "encoding": sheet.encoding,
        "separator": sheet.separator,
        "decimal": records.decimal,
        "sheet": sheet.name,
        "sheets": sheet.sheet_names,
        "layout": records.layout,
        "header_row": table.header_row,
        "date_order": records.dates.date_order,
        "week_system": _week_system(records),
        "measures": list(dict.fromkeys(m for p in reading.parts for m in p.assembled.measures)),
        "columns": columns,
        "signals": signal_columns(reading),
        "sum_over": [table.names[index] for index in first.assembled.division.summed],
        "header": [name for index, name in enumerate(table.names) if index not in inner_dates],
        "totals": list(dict.fromkeys(each.location for each in series if each.is_total)),
        "rows": rows,
        "unused_columns": unused_columns(reading, options),
        "unused_sheets": [name for name in sheet.sheet_names if name != sheet.name],
        "total_read": total,
        "options": pinned_options(reading, options),
    }


def roles_of(reading: Reading, options: FileOptions) -> dict[str, str]:
    """Return the option that each column in use fills, by the column's name."""
    first = reading.parts[0].assembled
    table = first.records.table
    roles = {table.names[index]: "where" for index, _ in _conditions(table, options)}
    roles |= dict.fromkeys(signal_columns(reading).values(), "signal")
    roles |= {table.names[index]: "sum_over" for index in first.division.summed}
    roles |= {table.names[index]: "date" for index in first.records.date_columns}
    roles |= dict.fromkeys(table.place_names, "place_columns")
    for part in reading.parts:
        roles |= {name: option for option, name in _columns(part).items()}
    roles |= {part.group: "measure_columns" for part in reading.parts if part.group}
    if table.title_column:
        roles.setdefault(table.title_column, "")
    return roles


def unused_columns(
    reading: Reading, options: FileOptions, *, only_numbers: bool = False
) -> list[str]:
    records, roles = reading.parts[0].assembled.records, roles_of(reading, options)
    table = records.table
    own = len(table.header) - 2 * bool(table.place_names)
    columns = records.number_columns if only_numbers else range(own)
    named = [table.names[index] for index in columns if table.keys[index] or table.sample(index)]
    ignored = [] if only_numbers else options.ignore_columns
    return [name for name in named if name not in roles] + ignored


def signal_columns(reading: Reading) -> dict[str, str]:
    return {
        name: part.assembled.records.table.names[index]
        for part in reading.parts
        for name, index in part.assembled.records.beside_columns.items()
        if name != REPORTING
    }


def pinned_options(reading: Reading, options: FileOptions) -> SavedOptions:
    """Return the options that were given, and those guesses that next week's numbers could change."""
    assembled = reading.parts[0].assembled
    records, pinned = assembled.records, options.saved()
    if options.measure_columns:
        pinned["measure_columns"] = [
            f"{part.group}:{next(iter(part.assembled.measures))}" for part in reading.parts
        ]
    elif not (options.line_list or options.measure):
        for measure, source in assembled.measures.items():
            pinned |= {measure: source.name} if source.name else {"measure": measure}
    if records.table.place_names and not options.place_columns:
        pinned["place_columns"] = ["*"]
    if records.dates.date_order in ("day_first", "month_first"):
        pinned["day_first"] = records.dates.date_order == "day_first"
    if records.decimal and not records.table.place_names:
        pinned.setdefault("decimal", records.decimal)
    return pinned


def _conditions(table: Table, options: FileOptions) -> list[tuple[int, str]]:
    try:
        return split_conditions(table, options.where)
    except InflexionError:
        return []  # the table was turned on its side, or the column was then left out


def _columns(part: Part) -> dict[str, str]:
    assembled = part.assembled
    records, division = assembled.records, assembled.division
    indexes = {
        "date": None if _is_wide(records) else records.date_columns[0],
        "year": records.year_column,
        "location_column": None if records.table.place_names else division.location,
        "group_column": division.group,
        **{m: each.column for m, each in assembled.measures.items() if each.name},
        **part.finished.fact_columns,
        "reporting_column": records.beside_columns.get(REPORTING),
    }
    if records.reports and assembled.reader.kind:
        indexes[assembled.reader.kind] = records.reports.column
    return {name: records.table.names[i] for name, i in indexes.items() if i is not None}


def _is_wide(records: Records) -> bool:
    return records.layout == "wide" and len(records.date_columns) > 1


def _week_system(records: Records) -> str | None:
    """Go by the weekday on which the weeks end, since a label may override the option."""
    if records.dates.step != "week":
        return None
    return {0: "iso", 6: "mmwr"}.get(int(records.dates.days[0]) % 7)


def _rows(sheet: Sheet, reading: Reading) -> RowAccount:
    """A row that gave several records is used if any of them is, and else has its last reason."""
    reasons = list(DESCRIPTIONS)
    used = len(reasons)
    fates = np.full(len(sheet.rows) + 1, reasons.index("empty"))
    found = [each for part in reading.parts for each in _fates(part.assembled)]
    for reason, numbers in sorted(found, key=lambda each: each[0] is None):
        fates[np.asarray(numbers, dtype=np.int64)] = (
            used if reason is None else reasons.index(reason)
        )
    left_out: list[RowsLeftOut] = []
    for code, reason in enumerate(reasons):
        if len(numbers_left := np.flatnonzero(fates[1:] == code) + 1):
            left_out.append(
                {
                    "reason": reason,
                    "description": DESCRIPTIONS[reason],
                    "count": len(numbers_left),
                    "first_rows": numbers_left[:_ROWS_NAMED].tolist(),
                }
            )
    return {"total": len(sheet.rows), "used": int(np.sum(fates == used)), "left_out": left_out}


def _fates(assembled: Assembled) -> Iterator[tuple[Reason | None, Sequence[int]]]:
    """Yield the numbers of the sheet's rows by why they were left out, or None if they were not."""
    records = assembled.records
    if (table := records.unturned) is not None:
        yield from table.left_out
        in_use = {source.column for source in assembled.measures.values()}
        in_use |= set(records.beside_columns.values())
        for column, number in enumerate(table.row_numbers, start=1):
            yield (None if column in in_use else "not_chosen"), [number]
        return
    yield from records.table.left_out
    is_open = np.ones(len(records.days), dtype=bool)
    for reason, rows in _unused_records(assembled):
        flags = np.zeros_like(is_open)
        flags[rows] = True
        yield reason, np.asarray(records.table.row_numbers)[flags & is_open].tolist()
        is_open &= ~flags
    yield None, np.asarray(records.table.row_numbers)[is_open].tolist()


def _unused_records(assembled: Assembled) -> Iterator[tuple[Reason, Integers]]:
    records, none = assembled.records, np.zeros(0, dtype=np.int64)
    yield "failed", np.concatenate([none, *(assembled.rows[key] for key in assembled.errors)])
    within = [rows for series in assembled.series for rows in series.rows_within_a_total()]
    yield "part_of_total", np.concatenate([none, *within])
    is_empty = np.all([np.isnan(values).all(axis=1) for values in records.values.values()], axis=0)
    yield "no_value", np.flatnonzero(is_empty)
    if not assembled.reader.spans.adds_rows and not is_empty.all():
        filled = np.flatnonzero(~is_empty)
        cells = combined(assembled.reader.parts[filled], records.row_days[filled])
        cells = combined(cells, records.reports.days[filled]) if records.reports else cells
        yield "repeated", np.delete(filled, np.unique(cells, return_index=True)[1])


def _total_read(part: Part) -> float:
    """Add up the counts, or each series' latest level or total, without counting a total twice."""
    measure = next(each for each in MEASURES if each in part.assembled.measures)
    total = 0.0
    for series in part.finished.series.values():
        values = series.columns.get(measure, np.zeros(0))
        values = values[~np.isnan(values)]
        total += 0 if series.is_total else (values if measure == "new_cases" else values[-1:]).sum()
    return int(total) if float(total).is_integer() else round(float(total), 6)


def _summary(reading: Reading, rows: RowAccount, total: float) -> str:
    series = [each for part in reading.parts for each in part.finished.series.values()]
    spans = [
        (each.dates, len(next(iter(each.columns.values()))))
        for each in series
        if isinstance(each.dates, Calendar)
    ]
    first = min(calendar.start for calendar, _ in spans)
    last = max(calendar.date_at(length - 1) for calendar, length in spans)
    what = counted(len({each.location for each in series}), "place")
    if groups := {each.group for each in series} - {None}:
        what += f" in {counted(len(groups), 'group')}"
    measures = reading.parts[0].assembled.measures
    measure = next(each for each in MEASURES if each in measures)
    name = f" in {quoted(measures[measure].name)}" if measures[measure].name else ""
    kind = {"new_cases": "counts", "active": "latest levels"}.get(measure, "latest running totals")
    left = ", ".join(
        f"{each['count']:,} {each['description']}"
        for each in rows["left_out"]
        if each["reason"] not in ("heading", "empty")
    )
    return (
        f"Read {what}, {_HOW_OFTEN[spans[0][0].step]}, from {first} to {last}. "
        f"The {kind}{name} add up to {total:,}. "
        f"Used {rows['used']:,} of {counted(rows['total'], 'row')}; "
        + (f"left out {left}." if left else "any others are headings or empty.")
    )
