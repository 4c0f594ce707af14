"""The one exception that callers meet, and its RFC 9457 form."""

from collections.abc import Iterable, Sequence
from http import HTTPStatus
from itertools import islice
from typing import Any, NotRequired

from typing_extensions import TypedDict

from .core.messages import Choice as Choice
from .core.messages import Text, Worded, worded
from .core.text import printable

# RFC 9110's titles, which Python itself has only from 3.13 on.
_RENAMED = {413: "Content Too Large", 414: "URI Too Long", 422: "Unprocessable Content"}
MOST_CHOICES = 100  # Nobody would look through more.


class FieldError(Worded):
    """What was found in one field, and what to do about it."""

    field: str


class Problem(TypedDict):
    """An error, as RFC 9457 describes. `code` is stable; the wording may change."""

    type: str
    title: str
    status: int
    code: str
    detail: str
    errors: list[FieldError]
    choices: NotRequired[list[Choice]]
    preview: NotRequired[dict[str, Any]]


class InflexionError(Exception):
    """A request that got no answer. `str()` says why, and what to do."""

    def __init__(
        self, status: int, code: str, errors: Sequence[FieldError], choices: Iterable[Choice] = ()
    ) -> None:
        super().__init__(" ".join(_sentence(error) for error in errors))
        self.status = status
        self.code = code
        self.errors = list(errors)
        self.choices = list(islice(choices, MOST_CHOICES))
        self.preview: dict[str, Any] | None = None
        """The first rows of a file that could not be read, from /v1/import."""

    def __reduce__(self) -> tuple[Any, ...]:
        return InflexionError, (self.status, self.code, self.errors, self.choices), vars(self)


def refusal(
    code: str, field: str, message: Text, *, status: int = 422, choices: Iterable[Choice] = ()
) -> InflexionError:
    """Return the error for one field. `field` is empty when the whole request is meant."""
    return InflexionError(status, code, [{"field": field, **worded(message)}], choices)


def one_of(option: str, values: Iterable[str]) -> list[Choice]:
    """Return a choice for each value that an option could take."""
    return [{"label": value, "options": {option: value}} for value in islice(values, MOST_CHOICES)]


def as_problem(error: InflexionError) -> Problem:
    problem: Problem = {
        "type": "about:blank",
        "title": _RENAMED.get(error.status) or HTTPStatus(error.status).phrase,
        "status": error.status,
        "code": error.code,
        "detail": str(error),
        "errors": error.errors,
    }
    if error.choices:
        problem["choices"] = error.choices
    if error.preview:
        problem["preview"] = error.preview
    return problem


def quoted(value: object, *, longest: int = 60) -> str:
    """Return a user's value, made short and printable, for use inside a message."""
    text = printable(str(value)[: longest + 1])
    return f"'{text[:longest]}…'" if len(text) > longest else f"'{text}'"


def _sentence(error: FieldError) -> str:
    return f"{error['field']}: {error['message']}" if error["field"] else error["message"]
