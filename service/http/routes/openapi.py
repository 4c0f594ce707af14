"""The OpenAPI schema. Routes read their own bodies, so they say here what those bodies are."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeVar

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from fastapi.routing import iter_route_contexts
from pydantic import BaseModel, TypeAdapter

from ...errors import Problem
from ...read import FileOptions
from ...report.formats import MEDIA_TYPES
from ..middleware.problems import MEDIA_TYPE

EndpointT = TypeVar("EndpointT", bound=Callable[..., Any])
Json = dict[str, Any]

_REFERENCE = "#/components/schemas/{model}"
_NOT_OF_THE_TYPE = ("description", "title", "default")
_BYTES = {"type": "string", "format": "binary"}
_FILE_BODIES = {
    "application/octet-stream": {"schema": _BYTES},
    "multipart/form-data": {
        "schema": {"type": "object", "properties": {"file": _BYTES}, "required": ["file"]}
    },
}
_REFUSALS = {
    "401": "The server has API keys, and none of them was sent.",
    "413": "The request is over a limit.",
    "422": "The request is faulty; `errors` names each field and the remedy.",
    "503": "The server is busy. Wait for Retry-After seconds.",
    "default": "Any other failure.",
}
_SECURITY_SCHEMES = {
    "key": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
    "bearer": {"type": "http", "scheme": "bearer"},
}


@dataclass(frozen=True)
class Documented:
    """A decorator for an endpoint. Schemas are built when asked for, to keep start-up short."""

    response: Any
    _: KW_ONLY
    body: type[BaseModel] | None = None
    files: bool = False
    """Whether the body may be a file."""
    query: tuple[type[BaseModel], ...] = ()
    also: tuple[str, ...] = ()
    """The response's media types beside JSON."""

    def __call__(self, endpoint: EndpointT) -> EndpointT:
        vars(endpoint)["documented"] = self
        return endpoint


def build_schema(app: FastAPI) -> Json:
    schema = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    routes: dict[tuple[str | None, str], Documented] = {
        (route.path, method.lower()): documented
        for route in iter_route_contexts(app.routes)
        if (documented := getattr(route.endpoint, "documented", None))
        for method in route.methods or ()
    }
    kinds = [kind for route in routes.values() for kind in (route.response, route.body) if kind]
    found, definitions = TypeAdapter.json_schemas(
        [(kind, "validation", TypeAdapter(kind)) for kind in dict.fromkeys([Problem, *kinds])],
        ref_template=_REFERENCE,
    )
    references = {kind: reference for (kind, _), reference in found.items()}
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            if (path, method) in routes:
                _describe(operation, routes[path, method], references)
            if path != "/healthz":
                _add_refusals(operation, references[Problem])
    schema["components"] = {"schemas": definitions["$defs"], "securitySchemes": _SECURITY_SCHEMES}
    return schema


def _describe(operation: Json, route: Documented, references: dict[Any, Json]) -> None:
    content = {"application/json": {"schema": references[route.response]}}
    for media_type in route.also:
        is_binary = media_type == MEDIA_TYPES["xlsx"]
        content.setdefault(media_type, {"schema": _BYTES if is_binary else {"type": "string"}})
    operation["responses"]["200"] = {"description": "The result.", "content": content}
    bodies: Json = {"application/json": {"schema": references[route.body]}} if route.body else {}
    bodies |= _FILE_BODIES if route.files else {}
    if bodies:
        operation["requestBody"] = {"required": True, "content": bodies}
    models = list(route.query)
    if route.files:
        models.append(FileOptions)
    parameters = {name: found for model in models for name, found in _parameters(model).items()}
    if parameters:
        operation["parameters"] = list(parameters.values())


def _add_refusals(operation: Json, problem: Json) -> None:
    operation["security"] = [{}, *({scheme: []} for scheme in _SECURITY_SCHEMES)]
    operation["responses"].pop("422", None)  # FastAPI's own, in a form that we never send
    has_query = any(one["in"] == "query" for one in operation.get("parameters", ()))
    for status in _REFUSALS if "requestBody" in operation or has_query else ("401", "default"):
        operation["responses"][status] = {
            "description": _REFUSALS[status],
            "content": {MEDIA_TYPE: {"schema": problem}},
        }


def _parameters(model: type[BaseModel]) -> dict[str, Json]:
    schema = model.model_json_schema(ref_template="{model}")
    fields = schema.get("anyOf", [schema])[0]["properties"]
    return {
        name: {
            "name": name,
            "in": "query",
            "description": field.get("description", ""),
            "schema": _first_form(field, schema.get("$defs", {})),
        }
        for name, field in fields.items()
        if name != "locations"
    }


def _first_form(field: Json, definitions: Json) -> Json:
    """Return the form that suits a query: never null, and for an interval the preset's name."""
    if "$ref" in field:
        return _first_form(definitions[field["$ref"]], definitions)
    if "anyOf" in field:
        return _first_form(field["anyOf"][0], definitions)
    if field.get("type") == "object" or "$ref" in field.get("items", ()):
        return {"type": "string", "contentMediaType": "application/json"}
    return {key: value for key, value in field.items() if key not in _NOT_OF_THE_TYPE}
