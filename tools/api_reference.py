"""Write openapi.md from the live schema, with a real call of each route. Run `make openapi`."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import httpx

from tests.support.servers import running_server

REFERENCE = Path(__file__).parents[1] / "openapi.md"
Json = dict[str, Any]

_CASES = [12, 19, 17, 26, 41, 38, 61, 79, 72, 110, 138, 131, 160, 181, 169, 190, 204, 193]
_SERIES = {"location": "Riverside", "start": "2026-01-05", "step": "day", "new_cases": _CASES}
_CALLS: dict[str, Json | str] = {
    "/v1/forecast": {
        "series": _SERIES,
        "generation_interval": "covid19",
        "horizon": 14,
        "label": "admissions",
        "capacity": 250,
        "scenario": 0.7,
        "alerts": True,
    },
    "/v1/backtest": {"series": _SERIES, "every": 2},
    "/v1/import": "Date;Region;New cases\n13.01.2026;North;12\n14.01.2026;North;15\n",
    "/v1/batch": {"locations": [{**_SERIES, "new_cases": [3, 5]}, _SERIES], "sum_as": "All"},
    "/v1/ebt": {"inflexion": {"date": "2003-04-27", "value": 980, "slope": 116}},
    "/v1/art": {
        "parameters": {
            "equilibrium_fraction": 0.84,
            "relaxation_days": 28,
            "pool": 75_000,
            "start": "2020-02-15",
        }
    },
    "/v1/generation-interval": {"generation_interval": {"mean": 8.4, "sd": 3.8}},
    "/v1/rt": {"series": _SERIES, "generation_interval": "covid19"},
    "/v1/sir": {
        "population": 1_000_000,
        "infectious_days": 5,
        "start": "2026-01-05",
        "active": 100,
        "rt": 1.8,
        "scenarios": [{"name": "Distancing", "from": "2026-02-01", "rt_factor": 0.7}],
    },
}
_ADDRESSES = {
    "/v1/forecast": "/v1/forecast?start=2026-01-05&step=week&new_cases=12,19,,41,61,72&format=csv",
    "/v1/examples/{name}": "/v1/examples/hong-kong-sars-2003",
    "/v1/batch/examples/{name}": "/v1/batch/examples/synthetic-regions",
}
_WIDTH = 96
_INTRODUCTION = """\
# API reference

`make openapi` writes this page from `/openapi.json` and from real calls. In the responses shown,
`"…"` stands for the rest of a list, and numbers are cut to three digits. A server has the same
reference at `/docs`. [Input](docs/input.md) explains the warning and error codes, and
[Formats](docs/formats.md) the answers that are not JSON.

Every failure is a [Problem](#problem), sent as `application/problem+json`.
"""


def reference(client: httpx.Client) -> str:
    schema = client.get("/openapi.json").json()
    routes = [
        (m.upper(), path, o)
        for path, item in schema["paths"].items()
        for m, o in sorted(item.items(), reverse=True)
    ]
    index = [f"| {_link(method, path)} | {about['summary']} |" for method, path, about in routes]
    parts = [_INTRODUCTION, "\n".join(["| Route | Job |", "| --- | --- |", *index])]
    for method, path, operation in routes:
        parts += _route(client, method, path, operation)
    parts += ["## Query options", _query_options(routes), "## Schemas"]
    for name, definition in schema["components"]["schemas"].items():
        parts += _definition(name, definition)
    return "\n\n".join(part.strip() for part in parts if part) + "\n"


def _route(client: httpx.Client, method: str, path: str, operation: Json) -> Iterator[str]:
    yield f"## {method} {path}"
    yield operation.get("description", "")
    if body := operation.get("requestBody"):
        yield f"Takes {_contents(body)}."
    yield f"Returns {_contents(operation['responses']['200'])}."
    url, sent = (path, _CALLS[path]) if method == "POST" else (_ADDRESSES.get(path, path), "")
    text = sent if isinstance(sent, str) else _written(sent)
    yield f"```http\n{method} {url}\n\n{text}".strip() + "\n```"
    response = client.request(method, url, content=text).raise_for_status()
    if "json" in response.headers["content-type"]:
        yield f"```json\n{_written(_shortened(response.json()))}\n```"
    else:
        # The metrics' counts depend on what the server was asked before.
        yield "\n".join(["```text", *response.text.splitlines()[:2], "…", "```"])


def _link(method: str, path: str) -> str:
    return f"[`{method} {path}`](#{method.lower()}-{re.sub('[/{}]', '', path)})"


def _contents(holder: Json) -> str:
    return ", or ".join(
        _type(content["schema"]) if media_type == "application/json" else f"`{media_type}`"
        for media_type, content in holder["content"].items()
    )


def _query_options(routes: list[tuple[str, str, Json]]) -> str:
    takers: dict[tuple[str, str, str], list[str]] = {}
    for method, path, operation in routes:
        route = path.removeprefix("/v1/") + (" (GET)" if method == "GET" else "")
        for option in operation.get("parameters", []):
            if option["in"] == "query":
                key = (
                    option["name"],
                    _type(option["schema"]),
                    " ".join(option["description"].split()),
                )
                takers.setdefault(key, []).append(route)
    rows = [
        f"| `{n}` | {kind} | {', '.join(paths)} | {text} |"
        for (n, kind, text), paths in takers.items()
    ]
    return "\n".join(["| Option | Type | Routes | Meaning |", "| --- | --- | --- | --- |", *rows])


def _definition(name: str, definition: Json) -> Iterator[str]:
    yield f"### {name}"
    forms = definition.get("anyOf", [definition])
    fields = next(form for form in forms if "properties" in form)
    yield fields.get("description", "")
    rows = ["| Field | Type | Meaning |", "| --- | --- | --- |"]
    for field, about in fields["properties"].items():
        meaning = " ".join(about.get("description", "").split())
        meaning = meaning.replace("|", r"\|")
        if about.get("default") is not None:
            meaning += f" Default: `{json.dumps(about['default'])}`."
        optional = "" if field in fields.get("required", []) else ", optional"
        rows.append(f"| `{field}` | {_type(about)}{optional} | {meaning.strip()} |")
    yield "\n".join(rows)


def _type(about: Json) -> str:
    if name := about.get("$ref", "").rpartition("/")[2]:
        return f"[{name}](#{name.lower()})"
    if forms := about.get("anyOf") or about.get("oneOf"):
        return " or ".join(map(_type, forms))
    if choices := about.get("enum") or ("const" in about and [about["const"]]):
        return ", ".join(f"`{choice}`" for choice in choices).replace("|", r"\|")
    if about.get("type") == "array":
        return f"list of {_type(about['items'])}"
    if isinstance(values := about.get("additionalProperties"), dict) and values:
        return f"object of {_type(values)}"
    kind = about.get("format") or about.get("type", "any")
    return kind if isinstance(kind, str) else " or ".join(kind)


def _shortened(node: Any) -> Any:
    if isinstance(node, dict):
        return {name: _shortened(value) for name, value in node.items()}
    if isinstance(node, list):
        kept = 1 if node and isinstance(node[0], dict) else 4
        return [_shortened(item) for item in node[:kept]] + ["…"] * (len(node) > kept)
    # The last digits of a fit may differ from one processor to another.
    return float(f"{node:.3g}") if isinstance(node, float) else node


def _written(node: Any, indent: int = 0, lead: int = 0) -> str:
    """Return JSON with as much on each line as fits."""
    flat, inner = json.dumps(node, ensure_ascii=False), " " * (indent + 2)
    if indent + lead + len(flat) <= _WIDTH or not isinstance(node, dict | list):
        return flat
    if isinstance(node, dict):
        items = [f'"{k}": {_written(value, indent + 2, len(k) + 4)}' for k, value in node.items()]
    else:
        items = [_written(item, indent + 2) for item in node]
    lines = items[:1]
    for item in items[1:]:
        fits = "\n" not in lines[-1] + item and indent + len(lines[-1] + item) + 5 <= _WIDTH
        lines[-1:] = [f"{lines[-1]}, {item}"] if fits else [lines[-1], item]
    return f"{flat[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{' ' * indent}{flat[-1]}"


if __name__ == "__main__":
    with running_server() as server, httpx.Client(base_url=server.url, trust_env=False) as opened:
        REFERENCE.write_text(reference(opened), encoding="utf-8")
