"""The child process of `workbook`: a line of JSON and a workbook in, its cells as JSON out.

It is run as a script and imports nothing from the service, so that it starts quickly.
"""

import contextlib
import datetime
import io
import json
import os
import sys

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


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
        sheets.append((name, [list(map(as_text, row)) for row in rows]))
    return {"cells": cells, "names": workbook.sheet_names, "sheets": sheets}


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
