"""Ask the service about a data set as it stood on some day."""

import math
from collections.abc import Iterable
from typing import Any

from service.core.arrays import Floats
from service.core.calendar import Step
from service.core.limits import Limits
from service.forecasting.batch import run as batch
from service.schemas.forecast import FailedLocation, Forecast
from service.schemas.requests import BatchRequest
from training.datasets import DataSet

Figures = dict[str, float]
HISTORY_STEPS: dict[Step, int] = {"day": 730, "week": 520, "month": 180}


def known_on(found: DataSet, place: int, today: int) -> dict[str, Any]:
    """Return a place's series as a user would have sent it that day, with any signals."""
    first = max(today + 1 - HISTORY_STEPS[found.calendar.step], 0)

    def known(values: Floats) -> list[float | None]:
        return [
            None if math.isnan(each) else each for each in values[place, first : today + 1].tolist()
        ]

    series = {
        "location": found.places[place],
        "start": found.calendar.iso_date(first),
        "step": found.calendar.step,
        "active" if found.is_level else "new_cases": known(found.values),
    }
    signals = {name: known(values) for name, values in found.signals.items()}
    signals = {name: values for name, values in signals.items() if any(values)}
    return (
        series
        | ({"label": found.label} if found.label else {})
        | ({"signals": signals} if signals else {})
    )


def forecasts(locations: Iterable[dict[str, Any]], **options: Any) -> list[Forecast]:
    """A refusal is an error here, so that no hard case can drop out of a score."""
    sent = list(locations)
    if not sent:
        return []
    request = BatchRequest.model_validate({"locations": sent, "detail": "brief", **options})
    chunks = batch.run(request, Limits(), write=_required, processes=1)
    return [done.output for chunk in chunks for done in chunk]


def holds(estimate: Any, value: object, share: int) -> bool:
    return bool(estimate[f"lower_{share}"] <= value <= estimate[f"upper_{share}"])


def _required(result: Forecast | FailedLocation) -> Forecast:
    if "error" in result:
        raise RuntimeError(f"{result['location']}: {result['error']['detail']}")
    return result
