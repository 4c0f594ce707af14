"""The sentences on capacity: passed already, likely to be passed, or passed if growth goes on."""

from collections.abc import Iterator

from ...schemas.forecast import Capacity
from ..words import chance, exact_number, percent
from .phrases import Phrases

_ALL_BUT_SURE = 0.99


def capacity_sentences(say: Phrases, capacity: Capacity) -> Iterator[str]:
    limit = f"the capacity of {exact_number(capacity['value'])}"
    if capacity["over_since"]:
        yield from _already_over(say, capacity, capacity["over_since"], limit)
        return
    probability, when = capacity["probability"], capacity["date"]
    passing = f"passing {limit} {say.by_the_horizon()}"
    if not capacity["at_risk"] or when is None:
        yield f"The chance of {passing} is {percent(probability)}"
    elif probability >= _ALL_BUT_SURE:
        yield f"Expect to pass {limit} {say.around(when['median'])} ({percent(probability)} chance)"
    else:
        if_so = (
            f"; if so, {say.around(when['median'])}" if len(say.forecast["forecast"]) > 1 else ""
        )
        yield f"There is {chance(probability)} of {passing}{if_so}"
    if day := capacity["date_at_current_growth"]:
        expects_easing = probability < 0.5 or when is None or when["median"] > day
        easing = "; the forecast expects growth to ease" if expects_easing else ""
        yield f"If growth goes on at its current pace, it is passed {say.on(day)}{easing}"


def _already_over(say: Phrases, capacity: Capacity, since: str, limit: str) -> Iterator[str]:
    doubt = say.forecast["doubtful_report"]
    if doubt and doubt["direction"] == "rise" and since >= doubt["dates"][0]:
        yield f"If the report is right, {limit} has been passed"
        return
    yield f"{say.subject} {say.have} been over {limit} since {say.date(since)}"
    if (below := capacity["falls_below"]) is None:
        return
    relief = f"being back within it {say.by_the_horizon()}"
    if below["date"] is None:
        yield f"The chance of {relief} is {percent(below['probability'])}"
    else:
        when = say.around(below["date"]["median"])
        yield f"There is {chance(below['probability'])} of {relief}; if so, {when}"
