"""The order in which many places need to be looked at."""

from ..schemas.forecast import FailedLocation, Forecast

AT_RISK = 0.1  # a planner prepares for a one in ten chance of running out of beds

Urgency = tuple[bool, float, float]


def risk_of(forecast: Forecast) -> float:
    """The chance of passing capacity, or 0 if it is too small to lead with."""
    chance = forecast["capacity"]["probability"] if forecast["capacity"] else 0
    return chance if chance >= AT_RISK else 0


def urgency(result: Forecast | FailedLocation) -> Urgency:
    """A sort key: by the chance of passing capacity, then by growth, with failures last."""
    if "error" in result:
        return True, 0, 0
    chance = result["capacity"]["probability"] if result["capacity"] else 0
    return False, -round(chance, 2), -result["growth"]["rate"]["median"]
