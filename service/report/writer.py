"""What the writers of all formats share, and those that write JSON."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import orjson

from ..core.notices import Notice
from ..errors import InflexionError
from ..schemas.forecast import FailedLocation, Forecast
from .view import view_of

PartT = TypeVar("PartT")
Result = Forecast | FailedLocation


@dataclass(frozen=True)
class Writer(ABC, Generic[PartT]):
    """A writer has two stages, so that the first can run in the process that made the forecast."""

    notices: Sequence[Notice]
    """The warnings about the whole file that was read."""

    @abstractmethod
    def result(self, result: Result) -> PartT:
        """Return as much of one place as the document needs."""

    @abstractmethod
    def document(self, parts: Iterable[PartT]) -> Iterator[bytes]:
        """Yield the whole file in pieces, each as soon as the format allows."""

    def single(self, forecast: Forecast) -> bytes:
        return b"".join(self.document([self.result(forecast)]))

    def own_warnings(self, forecast: Forecast) -> list[Notice]:
        return [warning for warning in forecast["warnings"] if warning not in self.notices]

    def with_notices(self, forecast: Forecast) -> Forecast:
        """Put the file's warnings before the place's own, as a single forecast has them."""
        return {**forecast, "warnings": [*self.notices, *self.own_warnings(forecast)]}


class JsonWriter(Writer[bytes]):
    def result(self, result: Result) -> bytes:
        return orjson.dumps(result)

    def document(self, parts: Iterable[bytes]) -> Iterator[bytes]:
        yield b'{"results":['
        for index, part in enumerate(parts):
            yield b"," + part if index else part
        yield b'],"warnings":' + orjson.dumps(self.notices) + b"}"

    def single(self, forecast: Forecast) -> bytes:
        return self.result(forecast)


class LinesWriter(Writer[bytes]):
    """Readers expect a place on every line, so the first forecast carries the file's warnings."""

    def result(self, result: Result) -> bytes:
        return orjson.dumps(result, option=orjson.OPT_APPEND_NEWLINE)

    def document(self, parts: Iterable[bytes]) -> Iterator[bytes]:
        lines = iter(parts)
        for line in lines if self.notices else ():
            if "error" not in (result := orjson.loads(line)):
                yield self.result(self.with_notices(result))
                break
            yield line
        yield from lines


class ViewWriter(LinesWriter):
    """Each line also has the `view` that the command and the briefing show."""

    def result(self, result: Result) -> bytes:
        return orjson.dumps({**result, "view": view_of(result)}, option=orjson.OPT_APPEND_NEWLINE)


@dataclass(frozen=True)
class OnlyWriter(Writer[Result]):
    """It writes a batch's only result as /v1/forecast would: if it failed, so does the call."""

    writer: Writer[Any]

    def result(self, result: Result) -> Result:
        return result

    def document(self, parts: Iterable[Result]) -> Iterator[bytes]:
        chosen = next(iter(parts))
        if "error" in chosen:
            problem = chosen["error"]
            raise InflexionError(problem["status"], problem["code"], problem["errors"])
        yield self.writer.single(self.with_notices(chosen))
