"""The parts of a briefing that speak of all its places at once.

`lead` is the sum, or the only place. `places` are the others, the most urgent first.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from ...core.notices import Notice, counted
from ...schemas.forecast import FailedLocation
from ..attention import AT_RISK
from ..markup import escaped, tag
from ..words import capitalised, name_of, percent, spoken_step
from .place import CHANGE_HEADINGS, IN_DOUBT, RISK_HEADINGS, TRENDS, BriefingRow, Cells

_MOST_NAMES = 8
_ALWAYS_TRUE = (
    "The forecast learns from these reports and from past epidemics. It does not know of new "
    "measures, new variants or changes in reporting.",
    "The truth should fall outside an 80% range about one time in five.",
    "When a peak's timing is unsure, its height lies above the median line, since each possible "
    "path peaks at a time of its own.",
)


def at_risk(lead: BriefingRow | None, places: list[BriefingRow]) -> Iterator[str]:
    rows = [place.risk for place in (lead, *places) if place and place.risk]
    with_capacity = sum(place.has_capacity for place in places)
    if rows or with_capacity:
        yield tag("h2", "Who is at risk, and when" if places else "Capacity")
    if with_capacity:
        risky = sum(place.risk is not None for place in places)
        said = (
            f"{risky or 'None'} of {counted(with_capacity, 'place')} "
            f"{'has' if risky <= 1 else 'have'} a chance of {percent(AT_RISK)} or more of passing "
            "capacity within the forecast."
        )
        if unknown := len(places) - with_capacity:
            said += f" No capacity was given for {counted(unknown, 'other place')}."
        yield tag("p", said)
    if rows:
        yield table(RISK_HEADINGS, rows, sum_first=bool(places and lead and lead.risk))


def changes(lead: BriefingRow | None, places: list[BriefingRow]) -> Iterator[str]:
    if not (everyone := [lead, *places] if lead else places):
        return
    yield tag("h2", "What changed")
    trends = Counter(place.trend for place in places)
    tally = [f"{name}: {trends[name]:,}" for name in (*TRENDS.values(), IN_DOUBT) if trends[name]]
    steps = {place.step for place in everyone}
    lags = sorted({"a month" if step == "month" else "a week" for step in steps}, reverse=True)
    said = f"Places by trend – {'; '.join(tally)}. " if tally else ""
    said += f"“Before” is {' or '.join(lags)} earlier."
    if any(place.is_weekly_mean for place in everyone):
        said += " Daily counts are the mean of seven days."
    yield tag("p", said)
    rows = (place.change for place in everyone)
    yield table(CHANGE_HEADINGS, rows, sum_first=bool(lead and places))


def caveats(
    lead: BriefingRow | None,
    places: list[BriefingRow],
    failures: list[FailedLocation],
    notices: Sequence[Notice],
) -> Iterator[str]:
    everyone = [lead, *places] if lead else places
    newest = max((place.as_of for place in everyone), default="")
    names: dict[str, list[str]] = defaultdict(list)
    for place in everyone:
        if place.as_of < newest:
            names[f"the reports end early, at {spoken_step(place.as_of, place.step)}"].append(
                place.name
            )
        for caution in place.cautions:
            names[caution].append(place.name)
    items = [
        f"No forecast for {name_of(failure)}. {failure['error']['errors'][0]['message']}"
        for failure in failures
    ]
    items += [
        f"{capitalised(caution)}{_listed(named) if len(named) < len(everyone) else ''}."
        for caution, named in names.items()
    ]
    items += [*(notice["message"] for notice in notices), *_ALWAYS_TRUE]
    yield tag("h2", "Caveats")
    yield tag("ul", *(tag("li", escaped(item)) for item in items))


def table(headings: Cells, rows: Iterable[Cells], *, sum_first: bool = False) -> str:
    head = tag("tr", *(tag("th", heading) for heading in headings))
    body = (
        tag(
            "tr",
            tag("th", escaped(name)),
            *(tag("td", escaped(cell)) for cell in cells),
            kind="sum" if sum_first and index == 0 else "",
        )
        for index, (name, *cells) in enumerate(rows)
    )
    return tag("div", tag("table", tag("thead", head), tag("tbody", *body)), kind="table")


def _listed(names: list[str]) -> str:
    others = len(names) - _MOST_NAMES
    return f" ({', '.join(names[:_MOST_NAMES])}{f' and {others:,} more' if others > 0 else ''})"
