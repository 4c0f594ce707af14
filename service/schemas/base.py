"""What all requests share: tolerance for how languages write JSON, and errors that help."""

from collections.abc import Mapping, Sequence
from datetime import date
from difflib import get_close_matches
from functools import cache
from types import UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, cast, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

from ..core.messages import Message, Text, Worded, option, worded
from ..dates.parsing import read_date
from ..errors import FieldError, InflexionError, quoted

ModelT = TypeVar("ModelT", bound=BaseModel)
_MOST_ERRORS = 10


def invalid(message: Text) -> PydanticCustomError:
    """Return an error for a validator to raise. Its message is shown as it was written."""
    return _custom_error("invalid", message)


def _custom_error(kind: Literal["invalid", "unknown_field"], message: Text) -> PydanticCustomError:
    return PydanticCustomError(kind, "{message}", dict(worded(message)))


def _to_date(value: object) -> date:
    try:
        return read_date(value, field="")
    except InflexionError as error:
        raise invalid(Message.of(error.errors[0])) from None


Day = Annotated[date, BeforeValidator(_to_date)]


class Request(BaseModel):
    model_config = ConfigDict(
        extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )

    @classmethod
    def from_shorthand(cls, data: Any) -> Any:
        """Turn the other forms that this request may take into its object form."""
        return data

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, data: Any) -> Any:
        data = cls.from_shorthand(data)
        if not isinstance(data, dict):
            return data
        kinds = _field_kinds(cls)
        if unknown := [str(name) for name in data if name not in kinds]:
            raise _at_fields(unknown_names(unknown, list(kinds)), "unknown_field")
        tidied = {name: _unboxed(name, value, kinds[name]) for name, value in data.items()}
        return {name: value for name, value in tidied.items() if value is not None}

    def require_one_of(self, *names: str) -> None:
        given = [name for name in names if getattr(self, name) is not None]
        if len(given) != 1:
            template = "Give exactly one of {names}; found {found}."
            found = _options(given, " and ") if given else "none"
            raise invalid(Message(template, names=_options(names, ", "), found=found))

    def require(self, *names: str, when: Text) -> None:
        if absent := [name for name in names if getattr(self, name) is None]:
            raise _at_fields(dict.fromkeys(absent, Message("It is required {when}.", when=when)))

    def forbid(self, *names: str, when: Text) -> None:
        if given := [name for name in names if name in self.model_fields_set]:
            message = Message("This has no effect {when}.", "Leave it out.", when=when)
            raise _at_fields(dict.fromkeys(given, message))


def _options(names: Sequence[str], separator: str) -> Message:
    first = Message("{name}", name=option(names[0]))
    return first + separator + _options(names[1:], separator) if names[1:] else first


def validated(model: type[ModelT], data: object, *, under: str = "") -> ModelT:
    """Return the request, or raise a 422 that names each faulty field."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        details = error.errors(include_url=False)[:_MOST_ERRORS]
        code = "unknown_field" if details[0]["type"] == "unknown_field" else "invalid_request"
        raise InflexionError(422, code, [_field_error(d, under) for d in details]) from None


def _field_error(detail: ErrorDetails, under: str) -> FieldError:
    parts = (f"[{part}]" if isinstance(part, int) else f".{part}" for part in detail["loc"])
    # Pydantic puts the tags of a union, which we write in brackets, into the path.
    field = (under + "".join(part for part in parts if not part.startswith(".<"))).lstrip(".")
    if detail["type"] in ("invalid", "unknown_field"):
        return {"field": field, **cast(Worded, detail["ctx"])}
    if detail["type"] == "missing":
        message = "It is required."
    elif detail["type"] == "model_type":
        message = "Give a JSON object here. The API reference lists its fields."
    else:
        value = detail["input"]
        found = quoted(value) if isinstance(value, str | int | float) else "a list or an object"
        message = f"Found {found}. {detail['msg'].replace('Input should', 'It should')}."
    return {"field": field, "message": message}


@cache
def _field_kinds(model: type[BaseModel]) -> dict[str, set[Any]]:
    return {
        field.alias or name: _kinds(field.annotation) for name, field in model.model_fields.items()
    }


def _kinds(annotation: Any) -> set[Any]:
    origin = get_origin(annotation)
    if origin is Annotated:
        return _kinds(get_args(annotation)[0])
    if origin in (Union, UnionType):
        return set().union(*map(_kinds, get_args(annotation))) - {type(None)}
    return {origin or annotation}


def _unboxed(name: str, value: Any, kinds: set[Any]) -> Any:
    """R writes a scalar as [x], a vector of one as x, NULL as {} and NA as "NA"."""
    if kinds == {list}:
        value = [value] if isinstance(value, str | int | float) else value
    elif isinstance(value, list) and len(value) == 1 and not isinstance(value[0], dict | list):
        value = value[0]
    if isinstance(value, bool) and bool not in kinds:
        raise _at_fields({name: f"Found {str(value).lower()}, which this field does not take."})
    is_null = isinstance(value, dict) and not value
    is_na = isinstance(value, str) and value == "NA" and str not in kinds  # NA is also Namibia
    return None if is_null or is_na else value


def unknown_names(unknown: list[str], known: list[str]) -> dict[str, str]:
    """Return a message for each unknown name, which suggests the nearest valid one."""
    messages = {}
    for name in unknown[:_MOST_ERRORS]:
        shown = quoted(name)[1:-1]
        near = get_close_matches(shown.lower(), known, n=1, cutoff=0.5)
        advice = f"Did you mean {near[0]}?" if near else f"The fields are {', '.join(known)}."
        messages[shown] = f"There is no such field. {advice}"
    return messages


def _at_fields(
    messages: Mapping[str, Text], kind: Literal["invalid", "unknown_field"] = "invalid"
) -> ValidationError:
    errors: list[InitErrorDetails] = [
        {"type": _custom_error(kind, text), "loc": (name,), "input": None}
        for name, text in messages.items()
    ]
    return ValidationError.from_exception_data("request", errors)
