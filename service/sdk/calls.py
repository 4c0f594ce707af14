"""The call list, as the function and the clients return it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..schemas.forecast import FailedLocation, Forecast


def asking_for_alerts(options: Mapping[str, object]) -> dict[str, Any]:
    """The papers' models are left out unless they are asked for, since they take most time."""
    return {"detail": "chart", **options, "alerts": True}


def ranked_for_calls(results: list[Forecast | FailedLocation]) -> list[Forecast | FailedLocation]:
    """A series that failed stays on the list, since nobody knows that it is calm."""
    from ..report.call_list import call_list  # This loads numpy, which most clients never need.

    return [*call_list(results), *(result for result in results if "error" in result)]
