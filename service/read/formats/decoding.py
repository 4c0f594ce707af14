"""Turn bytes into text. Unless they are Unicode, their code page has to be guessed."""

import codecs
import re
from typing import NamedTuple

from ...core.messages import Message
from ...core.notices import Notice, notice
from ...errors import quoted, refusal
from ..columns import vocabulary
from .sheet import unreadable

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
CODE_PAGES = ("cp1252", "gb18030", "cp932", "cp949", "cp1251", "mac-roman", "cp850")
# Python counts these as text encodings, but no program saves files in them.
NOT_FOR_FILES = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "utf-7", "undefined"}
SAMPLE_BYTES = 16_384

_KNOWN_NAMES = vocabulary.ALL_DATE_NAMES | vocabulary.ALL_PLACE_NAMES | vocabulary.ALL_MEASURE_NAMES
_CONTROL_CHARACTER = re.compile("[\x00-\x08\x0e-\x19]")


class Decoded(NamedTuple):
    text: str
    encoding: str
    notices: list[Notice]


def decode(content: bytes, stated: str | None) -> Decoded:
    encoding = _checked(stated) if stated else _marked_encoding(content)
    notices = []
    if encoding is None:
        encoding = "utf-8" if _is_mostly_utf8(content) else _guess_code_page(content)
        if encoding != "utf-8":
            message = Message(
                "The file is not UTF-8 and was read as {name}.",
                "If names look wrong, set `encoding`, or save the file as UTF-8.",
                name=encoding,
            )
            notices.append(notice("assumed_encoding", message))
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        message = Message(
            "Line {line} has a byte that is not valid {name}.",
            "Retype that line, or set `encoding` to the one that the file was saved in.",
            line=line,
            name=encoding,
        )
        raise refusal("invalid_encoding", "encoding", message) from None
    # DOS programs end a file with Ctrl-Z, and some exports pad it with NULs.
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    _check_is_text(text)
    return Decoded(text, encoding, notices)


def _check_is_text(text: str) -> None:
    control = _CONTROL_CHARACTER.search(text, 0, SAMPLE_BYTES)
    position = control.start() if control else text.find("\x00")
    if position >= 0:
        line = text.count("\n", 0, position) + 1
        raise unreadable(
            f"Line {line} has the control character {ord(text[position]):#04x}, so the file is "
            "damaged or is not text. Use CSV, TSV, xlsx, xls or ods."
        )


def _checked(stated: str) -> str:
    try:
        name = codecs.lookup(stated).name
        "a".encode(name)  # fails for codecs such as zlib, which do not make text
    except (LookupError, ValueError):
        name = "undefined"
    if name in NOT_FOR_FILES:
        message = f"{quoted(stated)} is not a known encoding. Try utf-8, utf-16, cp1252 or gbk."
        raise refusal("invalid_encoding", "encoding", message)
    return name


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 have a zero in every other byte.
    even, odd = content[:400:2], content[1:400:2]
    if odd.count(0) > len(odd) / 2 > 4 * even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > 4 * odd.count(0):
        return "utf-16-be"
    return None


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _is_mostly_utf8(content: bytes) -> bool:
    """A stray byte should be pointed out, not turn every other accent into two wrong letters."""
    text = content.decode("utf-8", errors="replace")
    invalid = text.count("\ufffd") - content.count("\ufffd".encode())
    return invalid == 0 or len(text) - len(text.encode("ascii", errors="ignore")) > 2 * invalid


def _guess_code_page(content: bytes) -> str:
    sample = content[:SAMPLE_BYTES]
    for encoding in CODE_PAGES:
        if _shows_a_known_name(sample, encoding) and _decodes(content, encoding):
            return encoding
    # Accented Latin letters stand alone, while other scripts fill whole words with high bytes.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    is_latin = sum(map(len, runs)) <= 2 * len(runs)
    guesses = ("cp1252",) if is_latin else ("gb2312", "cp932", "cp1251")
    return next((encoding for encoding in guesses if _decodes(content, encoding)), "latin-1")


def _shows_a_known_name(sample: bytes, encoding: str) -> bool:
    """A column name such as Fälle or 日期 comes out right in its own code page only."""
    words = re.findall(r"\w+", sample.decode(encoding, errors="replace"))
    keys = {vocabulary.key(word) for word in words if not word.isascii()}
    # Garbled text is full of short words that, without their accents, are names such as "y".
    return any(len(key) > 3 or not key.isascii() for key in keys & _KNOWN_NAMES)
