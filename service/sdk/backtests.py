"""A backtest's two forms, `series` and `locations`, as the function and the clients take them."""

from collections.abc import Mapping
from typing import Any

from ..errors import refusal
from .payload import Payload, payload


def backtest_payload(series: object, locations: object, keywords: Mapping[str, object]) -> Payload:
    if locations is None:
        return payload(series, keywords)
    if series is not None:
        raise refusal("invalid_request", "locations", "Give a series or locations, not both.")
    return payload(locations, keywords, field="locations")


def in_the_form_asked(answer: Any, locations: object) -> Any:
    """`locations` always gets the answer for many, even from a table that holds one place."""
    if locations is None or "results" in answer:
        return answer
    of_one_place = ("location", "group", "step", "target", "label", "horizon", "every", "origins")
    pooled = {name: value for name, value in answer.items() if name not in of_one_place}
    return pooled | {"results": [answer], "warnings": []}
