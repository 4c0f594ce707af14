"""A forecast in a few sentences that a director could read aloud."""

from ...schemas.forecast import Forecast
from .capacity import capacity_sentences
from .outlook import outlook_sentences, readings_sentence
from .phrases import Phrases
from .present import present_sentences


def summarise(forecast: Forecast) -> str:
    """Say what is happening, and then what to expect. A capacity at risk comes between the two.

    This reads neither `observed` nor `models`, so a brief answer says the same as a full one.
    """
    say, capacity = Phrases(forecast), forecast["capacity"]
    present, outlook = list(present_sentences(say)), list(outlook_sentences(say))
    if doubt := forecast["doubtful_report"]:
        outlook = [readings_sentence(say, doubt)] if doubt["matters"] else outlook
    of_capacity = list(capacity_sentences(say, capacity)) if capacity else []
    is_urgent = capacity and capacity["at_risk"] and not (doubt and doubt["matters"])
    later = of_capacity + outlook if is_urgent else outlook + of_capacity
    return ". ".join(present + later) + "."
