"""A response that runs its batch while it is sent, and stops when the client leaves or stalls."""

import asyncio
import zlib
from collections.abc import AsyncIterator, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from starlette.requests import ClientDisconnect
from starlette.responses import Response
from starlette.types import Message, Receive, Scope, Send

from ...forecasting.batch.run import LocationResult
from ...report.formats import MEDIA_TYPES, Format
from ...report.writer import Writer
from ..middleware.observe import log_bug
from .calls import headers_for

_FAILURES_LISTED = 200  # A header has to stay short.
_PIECE_BYTES = 64 * 1024  # Smaller pieces would spend their time passing between threads.


@dataclass(frozen=True)
class Plan:
    """A batch that has been checked, and of which nothing has been computed yet."""

    format: Format
    count: int
    writer: Writer[Any]
    chunks: Generator[list[LocationResult[Any]], None, None]
    is_one_place: bool
    """If that place fails, so does the call."""


class BatchResponse(Response):
    def __init__(self, plan: Plan, slot: ExitStack, timeout_seconds: float) -> None:
        """`slot` is the batch's share of the server's capacity, which is given back at the end."""
        super().__init__(headers=headers_for(plan.format), media_type=MEDIA_TYPES[plan.format])
        del self.headers["content-length"]
        self.headers["Inflexion-Locations"] = str(plan.count)
        if codes := dict.fromkeys(notice["code"] for notice in plan.writer.notices):
            self.headers["Inflexion-Warnings"] = ",".join(codes)
        self.headers["X-Accel-Buffering"] = "no"  # This makes nginx pass each piece on at once.
        self._plan, self._slot, self._timeout_seconds = plan, slot, timeout_seconds
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="batch")
        self._failed: list[int] = []

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        left = asyncio.ensure_future(receive())  # The next message is a disconnect.
        with self._slot:
            try:
                pieces = self._pieces(self._plan.writer.document(self._parts(scope, left)))
                if self._plan.is_one_place:
                    pieces = await _buffered(pieces)
                elif self._plan.format == "hubverse":
                    pieces = await self._with_failures_in_headers(pieces)
                await self._send_all(pieces, send)
            finally:
                left.cancel()
                await asyncio.wrap_future(self._thread.submit(self._plan.chunks.close))
                self._thread.shutdown(wait=False)

    def _parts(self, scope: Scope, left: asyncio.Future[Message]) -> Iterator[Any]:
        """This runs in the batch's thread, as the writer asks for them."""
        for index, done in enumerate(done for chunk in self._plan.chunks for done in chunk):
            if left.done():
                raise ClientDisconnect
            if done.failure:
                self._failed.append(index)
            if done.bug:
                log_bug(scope, done.bug)
            yield done.output

    async def _pieces(self, document: Iterator[bytes]) -> AsyncIterator[bytes]:
        loop = asyncio.get_running_loop()
        while piece := await loop.run_in_executor(self._thread, _next_piece, document):
            yield piece

    async def _with_failures_in_headers(self, pieces: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
        pieces = await _buffered(pieces)
        listed = self._failed[:_FAILURES_LISTED]
        self.headers["Inflexion-Failed"] = str(len(self._failed))
        self.headers["Inflexion-Failed-Indexes"] = ",".join(map(str, listed))
        return pieces

    async def _send_all(self, pieces: AsyncIterator[bytes], send: Send) -> None:
        async def send_body(body: bytes, *, more: bool) -> None:
            try:
                async with asyncio.timeout(self._timeout_seconds):
                    await send({"type": "http.response.body", "body": body, "more_body": more})
            except TimeoutError:
                raise ClientDisconnect from None

        await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
        async for piece in pieces:
            await send_body(piece, more=True)
        await send_body(b"", more=False)


async def _buffered(pieces: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    """Compute the whole body before any is sent. It is kept compressed, since it repeats itself."""
    packed = [await asyncio.to_thread(zlib.compress, piece, 1) async for piece in pieces]
    return (await asyncio.to_thread(zlib.decompress, piece) for piece in packed)


def _next_piece(document: Iterator[bytes]) -> bytes:
    """Return the next piece of the body, which is empty at the end."""
    piece = bytearray()
    for part in document:
        piece += part
        if len(piece) >= _PIECE_BYTES:
            break
    return bytes(piece)
