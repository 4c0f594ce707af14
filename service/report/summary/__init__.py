"""A forecast in a few sentences that a director could read aloud."""

from ...schemas.forecast import Forecast
from ..attention import risk_of
from .course import course_of, is_in_doubt
from .outlook import capacity_of, outlook_of
from .voice import Voice

__all__ = ["is_in_doubt", "summarise"]


def summarise(forecast: Forecast) -> str:
    """Where the wave stands, and what comes next. Capacity comes before both if it is at risk.

    It reads neither `observed` nor `models`, so a brief answer says the same as a full one.
    """
    say = Voice(forecast)
    sentences = [course_of(say), *outlook_of(say)]
    if capacity := forecast["capacity"]:
        sentences.insert(0 if risk_of(forecast) else len(sentences), capacity_of(say, capacity))
    return ". ".join(sentences) + "."
