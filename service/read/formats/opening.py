"""Recognise a file's format by its content, and return its sheets of text."""

import re

from ...core.limits import Limits
from ...core.messages import Message
from ...errors import refusal
from ..options import FileOptions
from .decoding import decode
from .delimited import read_delimited
from .dhis2 import read_dhis2_json
from .sheet import Sheet, too_large, unreadable
from .workbook import is_workbook, read_workbook

_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed with gzip",
    b"PAR1": "in Parquet format",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[{"\]])')
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|meta|head)", re.IGNORECASE)


def open_sheets(content: bytes, options: FileOptions, limits: Limits) -> list[Sheet]:
    if len(content) > limits.max_body_bytes:
        raise too_large(
            f"The file has {len(content):,} bytes; the limit is {limits.max_body_bytes:,}. "
            "Split it, or delete the columns that are not needed."
        )
    if is_workbook(content):
        return read_workbook(content, options.sheet, limits)
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise unreadable(f"The file is {kind}. Use CSV, TSV, xlsx, xls or ods.")
    if options.sheet:
        message = Message("The file is text, so it has no sheets.", "Leave `sheet` out.")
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
