"""Every decision of the clients, with no I/O, so that the sync and the async one share them."""

import random
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import TYPE_CHECKING, Any

import httpx
import orjson

from ..errors import InflexionError, quoted, refusal
from ..version import __version__
from .payload import Payload, as_json
from .values import plain

if TYPE_CHECKING:
    from ..read import Imported
    from .reading import ReadHere

JSON = "application/json"
NDJSON = "application/x-ndjson"
LONGEST_WAIT_SECONDS = 30
_FIRST_WAIT_SECONDS = 0.5
_PASSING_STATUSES = (429, 502, 503, 504)
# A ReadTimeout is not tried again, since the server may still be at work on it.
_PASSING_FAILURES = (httpx.NetworkError, httpx.ConnectTimeout, httpx.RemoteProtocolError)
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def httpx_arguments(url: str, api_key: str | None, timeout: float | None) -> dict[str, Any]:
    base = _checked_url(url)
    headers = {"User-Agent": f"inflexion/{__version__}"}
    if key := (api_key or "").strip():
        # It is checked here, because httpx's own complaint would quote the key.
        if not (key.isascii() and key.isprintable()):
            raise refusal("invalid_request", "api_key", "A key is one line of ASCII characters.")
        headers["X-API-Key"] = key
    # An office's HTTP_PROXY cannot reach a server on this machine.
    trust_env = base.host not in _LOOPBACK
    return {"base_url": base, "headers": headers, "timeout": timeout, "trust_env": trust_env}


def _checked_url(url: str) -> httpx.URL:
    with suppress(httpx.InvalidURL):
        if (parsed := httpx.URL(url)).scheme in ("http", "https") and parsed.host:
            return parsed
    message = "Give the server's whole address, such as http://127.0.0.1:8000."
    raise refusal("invalid_request", "url", message)


class Call:
    """The request of one call. A frame is read here, and goes as the series in it."""

    def __init__(
        self, http: httpx.Client | httpx.AsyncClient, route: str, sent: Payload, accept: str = JSON
    ) -> None:
        content, query = sent
        self._read: ReadHere | None = None
        if not isinstance(content, bytes):
            from . import reading  # This loads numpy.

            self._read = reading.ReadHere.for_route(route, sent)
            content, query = as_json(plain(self._read.fields())), ()
        self.request = http.build_request(
            "POST", f"v1/{route}", content=content, params=query, headers={"Accept": accept}
        )

    def answer_in(self, response: httpx.Response) -> Any:
        answer = orjson.loads(response.content)
        return self._read.answer(answer) if self._read else answer

    def result_in(self, index: int, line: bytes) -> Any:
        result = orjson.loads(line)
        return self._read.line(index, result) if self._read else result


def import_of_frame(sent: Payload) -> "Imported | None":
    """Return None for a file. A frame is read here, which leaves nothing to ask a server."""
    if isinstance(sent.content, bytes):
        return None
    from . import reading  # This loads numpy.

    return reading.imported(sent)


class Retries:
    """The waits of one call. The service stores nothing, so any request may be sent again."""

    def __init__(self, most: int) -> None:
        self._most, self._made = most, 0

    def after_failure(self, failure: httpx.RequestError) -> float:
        """Return the seconds to wait, or raise the failure if it is final."""
        if not isinstance(failure, _PASSING_FAILURES) or self._made >= self._most:
            raise failure
        return self._next_wait(None)

    def after_refusal(self, response: httpx.Response) -> float:
        """Return the seconds to wait, or raise the server's error if it is final."""
        if response.status_code not in _PASSING_STATUSES or self._made >= self._most:
            raise _error_in(response)
        return self._next_wait(_seconds_asked(response.headers.get("Retry-After", "")))

    def _next_wait(self, asked: float | None) -> float:
        seconds = _FIRST_WAIT_SECONDS * 2 ** min(self._made, 10) if asked is None else asked
        self._made += 1
        # Clients that were turned away together should not come back together.
        return min(seconds * random.uniform(1, 1.25), LONGEST_WAIT_SECONDS)


def _seconds_asked(retry_after: str) -> float | None:
    """The header is a number of seconds or a date."""
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        return max((parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds(), 0)
    except (ValueError, TypeError):
        return None


def _error_in(response: httpx.Response) -> InflexionError:
    with suppress(ValueError, KeyError, TypeError):
        problem = orjson.loads(response.content)
        code, errors = problem["code"], problem["errors"]
        error = InflexionError(response.status_code, code, errors, problem.get("choices", ()))
        error.preview = problem.get("preview")
        return error
    # The answer is a proxy's page, or comes from another service at that address.
    message = f"{_server(response.request)} answered {response.status_code}"
    message += f" {response.reason_phrase}".rstrip()
    if response.has_redirect_location:
        message += f", pointing to {quoted(response.headers['Location'], longest=200)}"
    return refusal("unexpected_response", "", f"{message}.", status=response.status_code)


@contextmanager
def own_errors(request: httpx.Request) -> Iterator[None]:
    """Turn httpx's exceptions, and an answer that is not JSON, into InflexionError."""
    server = _server(request)
    try:
        yield
    except (httpx.ReadTimeout, httpx.WriteTimeout, httpx.PoolTimeout) as error:
        message = f"{server} did not answer in time. Try again, or allow a longer timeout."
        raise refusal("no_answer", "", message, status=504) from error
    except httpx.RequestError as error:
        reason = str(error).rstrip(".") or type(error).__name__
        message = f"The connection to {server} failed ({reason}). Is the service running there?"
        raise refusal("connection_failed", "", message, status=503) from error
    except orjson.JSONDecodeError as error:
        message = f"{server} answered, but not in JSON. Is that the service's address?"
        raise refusal("unexpected_response", "", message, status=502) from error


def _server(request: httpx.Request) -> str:
    """Return its address, without the password or the query that a URL may hold."""
    return f"{request.url.scheme}://{request.url.netloc.decode()}"


class BatchReader:
    """It splits a stream into results. In httpx, a U+2028 in a name would also end a line."""

    def __init__(self, call: Call, response: httpx.Response) -> None:
        self._call, self._promised = call, response.headers.get("Inflexion-Locations")
        self._count, self._rest = 0, b""

    def results_in(self, chunk: bytes) -> list[Any]:
        *lines, self._rest = (self._rest + chunk).split(b"\n")
        results = [self._call.result_in(*placed) for placed in enumerate(lines, self._count)]
        self._count += len(lines)
        return results

    def check_complete(self) -> None:
        if self._rest or not self._count or self._promised not in (None, str(self._count)):
            message = f"The answer broke off after {self._count:,} of the locations. Try again."
            raise refusal("unexpected_response", "", message, status=502)
