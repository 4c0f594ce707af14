"""Receive a body within the limits, and open a form upload."""

import asyncio
import io
import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from python_multipart import FormParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import Field, File
from starlette.requests import Request

from ...errors import refusal
from ...read.request import Options
from ...settings import Settings
from ..middleware.capacity import Allowance

_FORM = re.compile(rb"\s{0,4}--([^\r\n]{1,200})\r\ncontent-", re.IGNORECASE)
_MOST_PARTS = 100
_LONGEST_FIELD = 4096


@asynccontextmanager
async def received(request: Request, settings: Settings, memory: Allowance) -> AsyncIterator[bytes]:
    """Yield the body, which counts against the server's memory for as long as it is in use."""
    declared = request.headers.get("content-length", "")
    check_length(int(declared) if declared.isdecimal() else 0, settings)
    if request.headers.get("content-encoding", "identity") != "identity":
        message = "A compressed body is not accepted. Send it without Content-Encoding."
        raise refusal("unsupported_encoding", "", message, status=415)
    with memory.growing() as hold:
        body = io.BytesIO()
        try:
            async with asyncio.timeout(settings.client_timeout_seconds):
                async for chunk in request.stream():
                    check_length(body.tell() + len(chunk), settings)
                    hold(len(chunk))
                    body.write(chunk)
        except TimeoutError:
            message = f"The body did not arrive within {settings.client_timeout_seconds:g} seconds."
            raise refusal("timeout", "", message, status=408) from None
        yield body.getvalue()


def opened(body: bytes) -> tuple[bytes, Options]:
    """Return a form's file, and its other fields as options. Any other body is returned whole."""
    if not (form := _FORM.match(body)):
        return body, []
    if body.count(b"--" + form[1]) > _MOST_PARTS:
        raise refusal("invalid_form", "", f"The form has over {_MOST_PARTS} parts. Send one file.")
    files: list[bytes] = []
    fields: list[tuple[str, str]] = []

    def on_field(field: Field) -> None:
        name, value = (field.field_name or b"").decode(errors="replace"), field.value or b""
        if name == "file" or len(value) > _LONGEST_FIELD:
            files.append(value)
        else:
            fields.append((name, value.decode(errors="replace")))

    def on_file(file: File) -> None:
        file.file_object.seek(0)
        files.append(file.file_object.read())

    in_memory = {"MAX_MEMORY_FILE_SIZE": len(body)}
    try:
        parser = FormParser(
            "multipart/form-data", on_field, on_file, boundary=form[1], config=in_memory
        )
        parser.write(body.lstrip())
        parser.finalize()
    except (FormParserError, ValueError):
        raise refusal(
            "invalid_form", "", "The form is malformed. Send the file as the body."
        ) from None
    if len(files) != 1:
        raise refusal("invalid_form", "file", f"The form has {len(files)} whole files. Send one.")
    return files[0], fields


def check_length(length: int, settings: Settings) -> None:
    if length > settings.max_body_bytes:
        message = f"The body is over the limit of {settings.max_body_bytes:,} bytes. Split it."
        raise refusal("too_large", "", message, status=413)
