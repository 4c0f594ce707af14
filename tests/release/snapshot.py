"""Describe all that a program can rely on in the `service` that Python finds.

To hold a release, run this on a checkout of it:

    PYTHONPATH=CHECKOUT python tests/release/snapshot.py > tests/release/VERSION.json

A type is a list of alternatives. Each is a word, such as "number", "=day" for a listed value,
"default 7" or "#Name" for a schema; or it is a dict of fields, in which "name?" may be absent and
"[]" stands for the items of a list.
"""

import ast
import inspect
import io
import json
import re
import types
import typing
from importlib import import_module
from pathlib import Path

import openpyxl
import typer
from fastapi.testclient import TestClient
from typer.testing import CliRunner
from typing_extensions import is_typeddict

import service
from service import cli
from service.app import create_app
from service.settings import Settings

PUBLIC_MODULES = ("service", "service.client", "service.app")
_CODE = r"\w+_\w+|backlog|outlier|overdispersed|overloaded|timeout|unauthorized"
_SERIES = {"start": "2025-01-06", "step": "week", "new_cases": [12, 19, 33, 58, 96, 141, 178, 199]}


def take():
    with TestClient(create_app(Settings())) as client:
        api = client.get("/openapi.json").json()
        columns = _columns(client)
        metrics = re.findall(r"^# TYPE (\S+ \S+)", client.get("/metrics").text, re.MULTILINE)
    schemas = {name: _json_type(each) for name, each in api["components"]["schemas"].items()}
    return {
        "requests": dict(_routes(api, _request)),
        "answers": dict(_routes(api, _answers)),
        "schemas": schemas,
        "columns": columns,
        "commands": _commands(),
        "settings": _fields(Settings.model_json_schema()),
        "python": dict(_python()),
        "words": {**_words(), "metrics": sorted(metrics)},
    }


def _routes(api, describe):
    for path, methods in api["paths"].items():
        for method, operation in methods.items():
            yield f"{method.upper()} {path}", describe(operation)


def _request(operation):
    fields = {
        each["name"] + "?" * (not each.get("required")): _json_type(each["schema"])
        for each in operation.get("parameters", [])
    }
    bodies = _contents(operation.get("requestBody", {}))
    return [fields | {f"{media_type}?": body for media_type, body in bodies.items()}]


def _answers(operation):
    return [{status: [_contents(each)] for status, each in operation["responses"].items()}]


def _contents(message):
    contents = message.get("content", {})
    return {name: _json_type(each.get("schema", {})) for name, each in contents.items()}


def _json_type(schema):
    default = [] if schema.get("default") is None else [f"default {schema['default']}"]
    if "$ref" in schema:
        return ["#" + schema["$ref"].rpartition("/")[2], *default]
    if alternatives := schema.get("anyOf") or schema.get("oneOf"):
        return [part for each in alternatives for part in _json_type(each)] + default
    if "enum" in schema or "const" in schema:
        return [f"={value}" for value in schema.get("enum") or [schema["const"]]] + default
    if "properties" in schema:
        return [_fields(schema)]
    if "items" in schema:
        return [{"[]": _json_type(schema["items"])}, *default]
    kind = schema.get("type", "anything")
    return [*(kind if isinstance(kind, list) else [kind]), *default]


def _fields(schema):
    return {
        name + "?" * (name not in schema.get("required", [])): _json_type(field)
        for name, field in schema["properties"].items()
    }


def _columns(client):
    calls = {
        "forecast?format=csv": {"series": _SERIES},
        "forecast?format=hubverse": {"series": _SERIES},
        "batch?format=csv": {"locations": [_SERIES], "quantiles": [0.1, 0.9]},
        "batch?format=hubverse": {"locations": [_SERIES | {"location": "North"}]},
        "forecast?format=summary": {"series": _SERIES},
        "batch?format=summary": {"locations": [_SERIES], "capacity": 200, "sum_as": "All"},
    }
    tables = {
        route: client.post(f"/v1/{route}", json=body).content for route, body in calls.items()
    }
    for command in ("rt", "ebt", "art", "backtest"):
        arguments = [command, "-", "--format=csv"]
        written = CliRunner().invoke(cli.app, arguments, input=json.dumps({"series": _SERIES}))
        if written.exit_code == 0:
            tables[f"inflexion {command}"] = written.stdout_bytes
    workbook = client.post("/v1/batch?format=xlsx", json={"locations": [_SERIES]}).content
    sheets = openpyxl.load_workbook(io.BytesIO(workbook)).worksheets
    return {
        # A byte-order mark would stay in the first name, as it does for Python's own reader.
        **{name: table.decode().splitlines()[0].split(",") for name, table in tables.items()},
        "the workbook": [sheet.title for sheet in sheets],
        **{f"the sheet {sheet.title}": [cell.value for cell in sheet[1]] for sheet in sheets},
    }


def _commands():
    main = typer.main.get_command(cli.app)
    commands = {"inflexion": main} | {f"inflexion {name}": c for name, c in main.commands.items()}
    return {name: [dict(_flags(command))] for name, command in commands.items()}


def _flags(command):
    for flag in command.params:
        kind = _python_type(flag.type_descriptor.annotation)
        kind += ["repeatable"] * flag.multiple + [f"from {flag.envvar}"] * bool(flag.envvar)
        kind += [f"default {flag.default}"] * bool(flag.default)
        for name in flag.opts:
            yield name + "?" * (not flag.required), kind


def _python():
    for module in map(import_module, PUBLIC_MODULES):
        for name in module.__all__:
            yield from _public(f"{module.__name__}.{name}", getattr(module, name))


def _public(name, value):
    if is_typeddict(value):
        yield name, [f"has {field}" for field in value.__annotations__]
    elif inspect.isclass(value):
        yield name, _signature(value.__init__)
        for method, function in inspect.getmembers(value, inspect.isfunction):
            if re.fullmatch(r"[a-z].*|__a?(enter|exit)__", method):
                yield f"{name}.{method}", _signature(function)
    elif inspect.isfunction(value):
        yield name, _signature(value)
    else:
        yield name, [type(value).__name__]


def _signature(function):
    function, *_ = typing.get_overloads(function) or [function]  # a new form of call goes last
    # The client imports the names of its results for type checkers only.
    results = {name: getattr(service, name) for name in service.__all__}
    names = {"service": service, "inflexion": service, **results}
    hints = typing.get_type_hints(function, localns=names)
    arguments = {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        hint = hints.get(each.name)
        if typing.get_origin(hint) is typing.Unpack:
            arguments |= _keywords(*typing.get_args(hint))
        elif hint and each.kind is not each.VAR_POSITIONAL:
            optional = each.default is not each.empty
            kind = _python_type(hint) + [f"default {each.default}"] * optional
            kind += [f"position {position}"] * (each.kind is not each.KEYWORD_ONLY)
            arguments[each.name + "?" * optional] = kind
    manner = "awaited" if inspect.iscoroutinefunction(function) else "called"
    return [manner, "returns " + " | ".join(_python_type(hints["return"])), arguments]


def _keywords(typed_dict):
    keywords = {}
    for name, hint in typing.get_type_hints(typed_dict).items():
        kind, is_optional = _python_type(hint), name not in typed_dict.__required_keys__
        # To a caller, such a key is the same as an argument whose default is None.
        kind += ["default None"] * (is_optional and "NoneType" in kind)
        keywords[name + "?" * is_optional] = kind
    return keywords


def _python_type(hint):
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if origin in (typing.Union, types.UnionType):
        return [name for part in parts for name in _python_type(part)]
    if origin is typing.Literal:
        return [f"={value}" for value in parts]
    return [getattr(hint, "__name__", str(hint))]


def _words():
    """Return the headers, and the codes and other names that both the source and the docs hold."""
    package = Path(service.__file__).parent
    docs = "".join(page.read_text("utf-8") for page in (package.parent / "docs").glob("*.md"))
    strings = {
        node.value
        for path in package.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    }
    documented = strings & set(re.findall(f"`({_CODE})`", docs))
    return {
        "codes": sorted(documented),
        "headers": sorted(text for text in strings if re.fullmatch(r"Inflexion(-\w+)+", text)),
    }


def _as_text(snapshot):
    """Return JSON with one line for each route, schema or function."""
    sections = (
        f"{json.dumps(section)}: {{\n"
        + ",\n".join(f"  {json.dumps(name)}: {json.dumps(each)}" for name, each in entries.items())
        + "\n}"
        for section, entries in snapshot.items()
    )
    return "{" + ",\n".join(sections) + "}"


if __name__ == "__main__":
    print(_as_text(take()))
