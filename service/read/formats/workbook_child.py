"""The child process of `workbook`: a line of JSON and a workbook in, its cells as JSON out.

It is run as a script and imports nothing from the service, so that it starts quickly.
"""

import contextlib
import datetime
import io
import json
import os
import re
import sys
import zipfile
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

# A formula's saved result, unless that is text, which may well be empty.
_FORMULA = re.compile(rb"<f(?<!\"str\"><f)[ >/](?:[^<]*</f>|[^<]*)(?:<v>([^<]*)</v>)?")
_FROM_1904 = re.compile(rb"date1904=[\"'](?:1|true)")
_XLS_FROM_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00"  # and the record after it


def as_text(cell: object) -> str:
    if isinstance(cell, float):
        if cell.is_integer():
            return str(int(cell))
        # The exponent tells the reader that 1.234 is a true number, not text that may mean 1234.
        return repr(cell) if "e" in repr(cell) else f"{cell!r}e0"
    if isinstance(cell, datetime.datetime):
        return cell.date().isoformat()
    return str(cell)


def sheets_to_read(workbook: CalamineWorkbook, wanted: str | None) -> list[str]:
    if wanted is None:
        return [
            sheet.name
            for sheet in workbook.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]
    wanted = wanted.strip().casefold()
    names = workbook.sheet_names
    by_name = [name for name in names if name.strip().casefold() == wanted]
    by_position = [name for number, name in enumerate(names, start=1) if str(number) == wanted]
    return (by_name or by_position)[:1]


def filled_down(rows: list[list[str]], merged: list[Any] | None) -> list[list[str]]:
    """Repeat a merged cell's text in the rows that it spans. A number must count only once."""
    for (top, column), (bottom, _) in merged or ():
        text = rows[top][column] if top < len(rows) and column < len(rows[top]) else ""
        if text.removesuffix("e0").replace(".", "").lstrip("-").isdecimal():
            continue
        for row in rows[top + 1 : bottom + 1] if text else ():
            row[column] = text if any(row) else ""
    return rows


def saved_details(content: bytes) -> tuple[bool, dict[str, int]]:
    """Return whether days count from 1904, and each sheet's formulas that have no value."""
    if not content.startswith(b"PK"):
        return _XLS_FROM_1904 in content, {}
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        book = archive.read("xl/workbook.xml")
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        paths = {link.get("Id"): link.get("Target", "").rpartition("xl/")[2] for link in links}
        uncalculated = {}
        for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
            link = next(value for name, value in sheet.items() if name.endswith("}id"))
            results = _FORMULA.findall(archive.read(f"xl/{paths[link]}"))
            # Some programs save no result, and others save 0 for every one.
            are_zeros = len(results) > 1 and set(results) == {b"0"}
            uncalculated[sheet.get("name", "")] = len(results) if are_zeros else results.count(b"")
    except (KeyError, StopIteration, ElementTree.ParseError):
        return False, {}
    return _FROM_1904.search(book) is not None, uncalculated


def read(content: bytes, wanted: str | None, max_cells: int) -> dict[str, object]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets, cells = [], 0
    for name in sheets_to_read(workbook, wanted):
        sheet = workbook.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        if cells > max_cells:
            return {"cells": cells}
        rows = sheet.to_python(skip_empty_area=False)
        texts = [list(map(as_text, row)) for row in rows]
        sheets.append((name, filled_down(texts, sheet.merged_cell_ranges)))
    from_1904, uncalculated = saved_details(content)
    return {
        "cells": cells,
        "names": workbook.sheet_names,
        "sheets": sheets,
        "from_1904": from_1904,
        "uncalculated": uncalculated,
    }


def limit_memory(most_bytes: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError):  # macOS, or a lower limit already in force
            resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))


def main() -> None:
    request = json.loads(sys.stdin.buffer.readline())
    limit_memory(request["max_memory"])
    try:
        answer = read(sys.stdin.buffer.read(), request["sheet"], request["max_cells"])
        sys.stdout.buffer.write(json.dumps(answer, ensure_ascii=False).encode())
    except MemoryError:
        os.abort()  # as Rust does, so that the parent has one sign to look for
    except CalamineError as error:
        if "limit exceeded" in str(error):
            os.abort()
        raise


if __name__ == "__main__":
    main()
