"""The built-in examples. Each is a request that is ready to send."""

import json
from copy import deepcopy
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any, Literal

from ..errors import quoted, refusal

if TYPE_CHECKING:  # The schemas load numpy, which `inflexion --help` does not need.
    from ..schemas.catalogue import ExampleEntry

Route = Literal["forecast", "batch"]


def entries(route: Route = "forecast") -> list["ExampleEntry"]:
    """Each route has its own list, so that a program can send all of a list to that route."""
    return [
        {"name": name, "title": example["title"], "source": example["source"]}
        for name, example in _examples_for(route).items()
    ]


def request(name: str, route: Route | None = None) -> dict[str, Any]:
    """Without a `route`, the example may be for either."""
    known = _examples_for(route) if route else _examples()
    if name not in known:
        message = f"There is no example {quoted(name)}. Choose from {', '.join(known)}."
        raise refusal("not_found", "name", message, status=404)
    body: dict[str, Any] = deepcopy(known[name]["request"])
    return body


def _examples_for(route: Route) -> dict[str, Any]:
    field = "locations" if route == "batch" else "series"
    return {name: example for name, example in _examples().items() if field in example["request"]}


@cache
def _examples() -> dict[str, Any]:
    found = (file for file in files(__name__).iterdir() if file.name.endswith(".json"))
    return {
        file.name.removesuffix(".json"): json.loads(file.read_bytes())
        for file in sorted(found, key=lambda file: file.name)
    }
