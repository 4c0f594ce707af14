"""`read_as`: what was decided about a file, and what became of each row, column and sheet."""

import numpy as np

from ..core.calendar import Calendar
from ..core.notices import counted
from ..core.series import MEASURES
from ..errors import InflexionError, quoted
from .columns.locations import split_conditions
from .columns.meaning import meaning_of
from .columns.table import Table
from .formats.sheet import Sheet
from .imported import ReadAs, RowAccount
from .layouts.records import REPORTING, Records
from .options import FileOptions, SavedOptions
from .reading import Part, Reading
from .row_account import account_for_rows

_HOW_OFTEN = {"day": "daily", "week": "weekly", "month": "monthly"}


def read_as(sheet: Sheet, reading: Reading, options: FileOptions) -> ReadAs:
    first = reading.parts[0]
    records, table = first.assembled.records, first.assembled.records.table
    rows, total = account_for_rows(sheet, reading), _total_read(first)
    inner_dates = set(records.date_columns[1:-1]) if _is_wide(records) else set()
    series = [each for part in reading.parts for each in part.finished.series.values()]
    columns = _columns(first)
    return {
        "summary": _summary(reading, rows),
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
    """Return the options that were given, and the guesses that new rows could change."""
    assembled = reading.parts[0].assembled
    records, pinned = assembled.records, options.saved()
    if options.measure_columns:
        pinned["measure_columns"] = [
            f"{part.group}:{next(iter(part.assembled.measures))}" for part in reading.parts
        ]
    elif not (options.line_list or options.measure):
        for measure, source in assembled.measures.items():
            pinned[measure if source.name else "measure"] = source.name or measure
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
    indexes: dict[str, int | None] = {
        "date": None if _is_wide(records) else records.date_columns[0],
        "year": records.year_column,
        "location_column": None if records.table.place_names else division.location,
        "group_column": division.group,
        **{str(m): each.column for m, each in assembled.measures.items() if each.name},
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


def _total_read(part: Part) -> float:
    """Add up the counts, or each series' latest level or total, without counting a total twice."""
    measure = next(each for each in MEASURES if each in part.assembled.measures)
    total = 0.0
    for series in part.finished.series.values():
        values = series.columns.get(measure, np.zeros(0))
        values = values[~np.isnan(values)]
        total += 0 if series.is_total else (values if measure == "new_cases" else values[-1:]).sum()
    return int(total) if float(total).is_integer() else round(float(total), 6)


def _total_in_words(part: Part) -> str:
    measures = part.assembled.measures
    measure = next(each for each in MEASURES if each in measures)
    name = measures[measure].name
    counts = "values" if meaning_of(name or "").is_rate else "counts"
    kind = {"new_cases": counts, "active": "latest levels"}.get(measure, "latest running totals")
    column = f" in {quoted(name)}" if name else ""
    groups = "" if part.assembled.division.group is None else ", over all groups"
    return f"The {kind}{column} add up to {round(_total_read(part), 2):,}{groups}."


def _summary(reading: Reading, rows: RowAccount) -> str:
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
    others = [each for each in rows["left_out"] if each["reason"] not in ("heading", "empty")]
    data_rows = rows["used"] + sum(each["count"] for each in others)
    used = f"Used all {counted(data_rows, 'row')} of data."
    if others:
        left = ", ".join(f"{each['count']:,} {each['description']}" for each in others)
        used = f"Used {rows['used']:,} of {counted(data_rows, 'row')} of data, and left out {left}."
    return (
        f"Read {what}, {_HOW_OFTEN[spans[0][0].step]}, from {first.day} {first:%b %Y} to "
        f"{last.day} {last:%b %Y}. {' '.join(map(_total_in_words, reading.parts))} "
    ) + used
