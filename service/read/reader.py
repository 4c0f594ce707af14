"""The steps from a file's bytes to its series, and the account of what was decided."""

import re
from dataclasses import dataclass
from datetime import date

from ..core.limits import Limits
from ..core.notices import Notice, notice
from ..errors import InflexionError, as_problem, quoted, refusal
from .assemble.series import Assembled, assemble
from .columns import vocabulary
from .columns.cells import is_date, is_number
from .columns.header import find_table
from .columns.headings import date_headings, numbered_headings
from .columns.locations import apply_where
from .columns.table import Table
from .formats.decoding import decode
from .formats.delimited import read_delimited
from .formats.dhis2 import OMITS_ZEROS, is_dhis2_header, read_dhis2_json
from .formats.sheet import Sheet, too_large, unreadable
from .formats.workbook import is_workbook, read_workbook
from .imported import Imported, ReadAs
from .layouts.detect import read_records
from .layouts.records import Records
from .options import FileOptions
from .periods.date_columns import period_columns
from .places import FailedPlace, NotedPlace, shared_out, unfolded
from .wording import listed

OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed with gzip",
    b"PAR1": "in Parquet format",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}

_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[{"\]])')
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|meta|head)", re.IGNORECASE)


@dataclass(frozen=True)
class ParsedFile:
    """`imported` is the answer of an import. The rest is the same file as a batch takes it.

    `places` are all of them in the file's order, and `notices` those that hold for all.
    """

    imported: Imported
    places: list[NotedPlace | FailedPlace]
    notices: list[Notice]


def read_file(
    content: bytes | Sheet, options: FileOptions, limits: Limits, *, as_of: date | None = None
) -> Imported:
    """Every series in a file, unrepaired, from rows dated no later than `as_of`.

    Raises InflexionError for a file that is unreadable, ambiguous or too large.
    """
    return read_places(content, options, limits, as_of=as_of).imported


def read_places(
    content: bytes | Sheet, options: FileOptions, limits: Limits, *, as_of: date | None = None
) -> ParsedFile:
    sheets = [content] if isinstance(content, Sheet) else _sheets(content, options, limits)
    sheet, table, notices = _choose_table(sheets, limits)
    records = read_records(sheet, apply_where(table, options.where), options, as_of)
    assembled = assemble(records, options, limits)
    if is_dhis2_header(table.keys) and not options.line_list:
        notices.append(notice("dhis2_omits_zeros", OMITS_ZEROS))
    notices = sheet.notices + notices + records.notices + assembled.notices
    notices += _week_start_notices(records, assembled, options)
    for_all, for_some, by_place = shared_out(assembled.findings, len(assembled.series))

    imported: Imported = {
        "locations": list(assembled.series.values()),
        "read_as": _read_as(sheet, records, assembled),
        "warnings": notices + for_all + for_some,
        "failed": [
            {"index": index, "location": name or None, "error": as_problem(assembled.errors[name])}
            for index, name in enumerate(assembled.names)
            if name in assembled.errors
        ],
    }
    places = [
        FailedPlace(name or None, assembled.errors[name])
        if name in assembled.errors
        else NotedPlace(unfolded(assembled.series[name]), by_place.get(name, []))
        for name in assembled.names
    ]
    return ParsedFile(imported, places, notices + for_all)


def _week_start_notices(
    records: Records, assembled: Assembled, options: FileOptions
) -> list[Notice]:
    name = records.table.names[records.date_columns[0]]
    by_start = options.week_dates == "start" if options.week_dates else _names_a_start(name)
    has_weeks = any(series["step"] == "week" for series in assembled.series.values())
    if not (by_start and has_weeks) or records.dates.step:
        return []
    message = (
        "Each week is dated by its first day, and the answer keeps those dates. Only the hubverse "
        "format gives the last day, six days later. If the dates are last days, set week_dates=end."
    )
    return [notice("week_start_dates", message)]


def _names_a_start(name: str) -> bool:
    """Of a week, and not of symptoms."""
    if not vocabulary.mentions(name, vocabulary.A_START):
        return False
    is_onset = vocabulary.mentions(name, vocabulary.AN_ONSET)
    return not vocabulary.mentions(name, vocabulary.AN_END) and (
        not is_onset or vocabulary.mentions(name, vocabulary.A_WEEK)
    )


def _sheets(content: bytes, options: FileOptions, limits: Limits) -> list[Sheet]:
    if len(content) > limits.max_body_bytes:
        raise too_large(
            f"The file has {len(content):,} bytes; the limit is {limits.max_body_bytes:,}. "
            "Split it, or delete the columns that are not needed."
        )
    if is_workbook(content):
        return read_workbook(content, options.sheet, limits)
    for signature, kind in OTHER_FORMATS.items():
        if content.startswith(signature):
            raise unreadable(f"The file is {kind}. Send CSV, TSV, xlsx, xls or ods.")
    if options.sheet:
        message = "The file is text, not a workbook, so it has no sheets. Leave sheet out."
        raise refusal("unknown_sheet", "sheet", message)
    decoded = decode(content, options.encoding)
    if _JSON.match(decoded.text):
        return [read_dhis2_json(decoded.text, limits)]
    if _MARKUP.match(decoded.text):
        raise unreadable(
            "The file is HTML or XML, whatever its name says. If a spreadsheet opens it, save it "
            "from there as xlsx or CSV."
        )
    return [read_delimited(decoded, options.separator, limits)]


def _choose_table(sheets: list[Sheet], limits: Limits) -> tuple[Sheet, Table, list[Notice]]:
    """The first sheet with a table of dates, passing over covers and notes."""
    found = []
    failure = refusal("empty_file", "", "The workbook has no visible sheet. Set sheet.")
    for sheet in sheets:
        try:
            found.append((sheet, find_table(sheet, limits)))
        except InflexionError as error:
            if error.code != "empty_file":
                raise
            failure = error
    if not found:
        raise failure
    if len(found) > 1:
        found = [(sheet, table) for sheet, table in found if _has_dates(table)] or found
    (sheet, table), *others = found
    if not others:
        return sheet, table, []
    message = (
        f"Only the sheet {quoted(sheet.name)} was read. To read "
        f"{listed([other.name for other, _ in others])} instead, set sheet."
    )
    return sheet, table, [notice("assumed_sheet", message)]


def _has_dates(table: Table) -> bool:
    """A cover may have one date, and a list of definitions may have the word."""
    named = table.columns_called(vocabulary.ALL_DATE_NAMES)
    return (
        bool(
            date_headings(table.header) or numbered_headings(table.header) or period_columns(table)
        )
        or any(table.mostly(index, is_number) for index in named)
        or any(sum(map(is_date, table.sample(index))) > 1 for index in range(len(table.header)))
    )


def _read_as(sheet: Sheet, records: Records, assembled: Assembled) -> ReadAs:
    names = records.table.names
    columns: dict[str, str] = {}
    if len(records.date_columns) == 1 or records.layout != "wide":
        columns["date"] = names[records.date_columns[0]]
    if records.year_column is not None:
        columns["year"] = names[records.year_column]
    if records.location_column is not None:
        columns["location_column"] = names[records.location_column]
    for measure, source in assembled.measures.items():
        if source.name:
            columns[measure] = source.name
    columns |= {option: names[index] for option, index in assembled.other_columns.items()}
    inner_dates = set(records.date_columns[1:-1]) if records.layout == "wide" else set()
    return {
        "format": sheet.format,
        "encoding": sheet.encoding,
        "separator": sheet.separator,
        "decimal": records.decimal,
        "sheet": sheet.name,
        "sheets": sheet.sheet_names,
        "layout": records.layout,
        "header_row": records.table.header_row,
        "date_order": records.dates.date_order,
        "week_system": _week_system(records),
        "measures": list(assembled.measures),
        "columns": columns,
        "sum_over": [names[index] for index in assembled.summed_columns],
        "header": [name for index, name in enumerate(names) if index not in inner_dates],
        "totals": assembled.totals,
    }


def _week_system(records: Records) -> str | None:
    """Told by the weekday on which the weeks end, since a label may override the option."""
    if records.dates.step != "week":
        return None
    return {7: "iso", 6: "mmwr"}.get(date.fromordinal(records.dates.days[0]).isoweekday())
