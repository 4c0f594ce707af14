"""The terminal itself: where output goes, and how users' text is kept harmless on it."""

import io
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from rich.console import Console
from rich.text import Text

from ..core.text import printable
from ..errors import InflexionError, refusal

_WIDTH_WITHOUT_A_TERMINAL = 100
_C1_CONTROL = re.compile(rb"\xc2([\x80-\x9f])")


def harmless_json(content: bytes) -> bytes:
    """JSON escapes the usual control characters, but a terminal also obeys U+0080 to U+009F."""
    return _C1_CONTROL.sub(lambda found: rb"\u%04x" % found[1][0], content)


def console_on(stream: TextIO) -> Console:
    """Markup is off, so that a place called [red] or :smile: is printed as it is."""
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="replace")  # An old code page lacks the letters of some names.
    width = None if stream.isatty() else _WIDTH_WITHOUT_A_TERMINAL
    return Console(file=stream, width=width, markup=False, emoji=False, highlight=False)


def complain(message: str) -> None:
    _one_line(Text("error: ", "bold red"), message)


def caution(message: str) -> None:
    _one_line(Text("warning: ", "yellow"), message)


def note(message: str) -> None:
    _one_line(Text("note: ", "dim"), message)


def _one_line(label: Text, message: str) -> None:
    console_on(sys.stderr).print(Text.assemble(label, printable(message)), soft_wrap=True)


def file_error(action: str, path: Path | str, error: OSError) -> InflexionError:
    return refusal("invalid_request", "", f"Cannot {action} {path}: {error.strerror or error}.")


@contextmanager
def bytes_to(path: Path | None) -> Iterator[BinaryIO]:
    """Open the file for writing, or else give standard output."""
    if path is None:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    try:
        with path.open("wb") as file:
            yield file
    except OSError as error:
        raise file_error("write", path, error) from None


@contextmanager
def text_to(path: Path | None) -> Iterator[Console]:
    if path is None:
        yield console_on(sys.stdout)
        return
    with bytes_to(path) as file, io.TextIOWrapper(file, encoding="utf-8") as text:
        yield console_on(text)
