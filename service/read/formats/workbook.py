"""Workbooks in the formats xlsx, xls and ods.

Calamine allocates a sheet's whole rectangle, up to 3 GB for a tiny workbook with two cells far
apart, and aborts the process when it cannot (github.com/tafia/calamine/issues/693). So it runs
in a child process, under limits on memory and time.
"""

import io
import signal
import subprocess
import sys
import zipfile
from datetime import date
from pathlib import Path
from typing import Any

import orjson

from ...core.limits import MEGABYTE, Limits
from ...core.messages import Message
from ...core.notices import Notice, counted, notice
from ...errors import one_of, quoted, refusal
from ..imported import Format
from ..wording import suggestions
from .sheet import Sheet, check_cell_count, max_cells, too_large, unreadable

ZIP_SIGNATURE = b"PK\x03\x04"
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

DAY_ZERO, DAY_ZERO_FROM_1904 = date(1899, 12, 30), date(1904, 1, 1)

CHILD_SCRIPT = Path(__file__).with_name("workbook_child.py")
CHILD_SECONDS = 60
# For Python itself, and for each unpacked byte once it is a cell in Rust, in Python and in JSON.
CHILD_BASE_BYTES = 256 * MEGABYTE
CHILD_BYTES_PER_UNPACKED_BYTE = 4

DAMAGED = (
    "The workbook is damaged, protected by a password, or not xlsx, xls or ods. Open it and save "
    "it again without a password, or save the sheet as CSV."
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP_SIGNATURE, XLS_SIGNATURE))


def read_workbook(content: bytes, wanted: str | None, limits: Limits) -> list[Sheet]:
    """Return the wanted sheet, or else every visible one."""
    file_format = "xls" if content.startswith(XLS_SIGNATURE) else _zip_format(content, limits)
    answer = _ask_child(content, wanted, limits)
    check_cell_count(answer["cells"], limits)
    names = answer["names"]
    if wanted and not answer["sheets"]:
        message = f"There is no sheet {quoted(wanted)}. {suggestions(wanted, names)}"
        raise refusal("unknown_sheet", "sheet", message, choices=one_of("sheet", names))
    return [
        Sheet(
            rows,
            file_format,
            name=name,
            sheet_names=names,
            notices=_formula_notices(answer["uncalculated"].get(name, 0)),
            day_zero=DAY_ZERO_FROM_1904 if answer["from_1904"] else DAY_ZERO,
        )
        for name, rows in answer["sheets"]
    ]


def _formula_notices(uncalculated: int) -> list[Notice]:
    if not uncalculated:
        return []
    message = Message(
        "The sheet has {formulas} that were saved without a result, so values may be missing.",
        "Open the workbook in a spreadsheet, and save it again.",
        formulas=counted(uncalculated, "formula"),
    )
    return [notice("uncalculated_formulas", message)]


def _zip_format(content: bytes, limits: Limits) -> Format:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError):
        raise unreadable(DAMAGED) from None
    unpacked = sum(member.file_size for member in members)
    if unpacked > limits.max_unpacked_bytes:
        raise too_large(
            f"The workbook unpacks to {unpacked:,} bytes; the limit is "
            f"{limits.max_unpacked_bytes:,}. Save the sheet that is needed as CSV."
        )
    names = [member.filename for member in members]
    if "content.xml" in names:
        return "ods"
    if any(name.lower().startswith("xl") for name in names):
        return "xlsx"
    raise unreadable(
        "The file is a zip archive, not a workbook. Unpack it and use the table in it."
    )


def _ask_child(content: bytes, wanted: str | None, limits: Limits) -> Any:
    request = {
        "sheet": wanted,
        "max_cells": max_cells(limits),
        "max_memory": CHILD_BASE_BYTES + CHILD_BYTES_PER_UNPACKED_BYTE * limits.max_unpacked_bytes,
    }
    exhausted = too_large(
        "The workbook takes too much memory or time to open, as happens when a stray cell lies far "
        "from the table. Copy the table to a new workbook, or save it as CSV."
    )
    try:
        child = subprocess.run(
            [sys.executable, "-P", str(CHILD_SCRIPT)],
            input=orjson.dumps(request) + b"\n" + content,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            timeout=CHILD_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise exhausted from None
    if child.returncode == -signal.SIGABRT or len(child.stdout) > limits.max_unpacked_bytes:
        raise exhausted
    if child.returncode != 0:
        raise unreadable(DAMAGED)
    return orjson.loads(child.stdout)
