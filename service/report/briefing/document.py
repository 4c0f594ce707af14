"""The briefing from top to bottom: the sum, who is at risk, what changed, charts and caveats."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from ...core.notices import counted
from ...schemas.forecast import FailedLocation, Forecast, ModelResults
from ...version import __version__
from ..markup import element, escaped, tag
from ..svg import inline_legend
from ..words import capitalised, name_of, spoken_step
from ..writer import Result, Writer
from . import sections
from .place import DATE_HEADINGS, WIDTH, BriefingRow, dated_rows, large_view, row_of, small_view

CONTENT_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
MOST_CHARTS = 200  # some 25 printed pages


@dataclass(frozen=True)
class BriefingWriter(Writer[Result]):
    """Only the forecasts that will get a chart are kept whole, however many places there are."""

    sum_name: str | None = None

    def result(self, result: Result) -> Result:
        if "error" in result:
            return result
        unshown = ModelResults(ebt=None, art=None, sir=None)
        name = result["location"]
        if name and name == self.sum_name and "summed" not in result:
            name += " (own reports)"  # a file's national row, whose forecast is not the sum's
        return {
            **result,
            "location": name,
            "warnings": self.own_warnings(result),
            "models": unshown,
        }

    def document(self, parts: Iterable[Result]) -> Iterator[bytes]:
        places: list[BriefingRow] = []
        failures: list[FailedLocation] = []
        charted: list[tuple[tuple[float, ...], Forecast]] = []  # a heap, least urgent on top
        lead: Forecast | None = None
        for index, result in enumerate(parts):
            if "error" in result:
                failures.append(result)
            elif "summed" in result:
                lead = result
            else:
                places.append(row_of(result))
                rank = tuple(-key for key in (*places[-1].urgency, index))
                keep = heapq.heappush if len(charted) < MOST_CHARTS else heapq.heappushpop
                keep(charted, (rank, result))
        shown = [forecast for _, forecast in sorted(charted, reverse=True)]
        if len(shown) == 1 and lead is None:
            lead, places, shown = shown[0], [], []
        places.sort(key=lambda place: place.urgency)
        for markup in self._page(lead, places, shown, failures):
            yield f"{markup}\n".encode()

    def _page(
        self,
        lead: Forecast | None,
        places: list[BriefingRow],
        shown: list[Forecast],
        failures: list[FailedLocation],
    ) -> Iterator[str]:
        first = row_of(lead) if lead else None
        everyone = [first, *places] if first else places
        yield from _opening(_title(lead, everyone))
        yield tag("p", escaped(_basis(everyone, len(places), len(failures))), kind="note")
        if lead and first:
            yield large_view(lead) + inline_legend(first.marks, WIDTH)
        yield from sections.at_risk(first, places)
        yield from sections.changes(first, places)
        if lead and not places:
            yield tag("h2", "The forecast in numbers")
            yield sections.table(DATE_HEADINGS[: 5 if lead["capacity"] else 4], dated_rows(lead))
        if shown:
            yield tag("h2", "Each place")
            if len(shown) < len(places):
                yield tag("p", f"These are the first {len(shown)} places of the table above.")
            marks = set[str]().union(*(place.marks for place in places[: len(shown)]))
            yield tag("p", inline_legend(marks, WIDTH))
            yield from ("<div>", "".join(map(small_view, shown)), "</div>")
        yield from sections.caveats(first, places, failures, self.notices)
        yield "</body></html>"


def _opening(title: str) -> Iterator[str]:
    yield '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
    yield element("meta", http_equiv="Content-Security-Policy", content=CONTENT_POLICY)
    yield element("meta", name="viewport", content="width=device-width, initial-scale=1")
    yield tag("title", escaped(title)) + tag("style", _style()) + "</head><body>"
    yield tag("h1", escaped(title))


def _title(lead: Forecast | None, places: list[BriefingRow]) -> str:
    measures = {place.measure for place in places}
    measure = measures.pop() if len(measures) == 1 else "forecast briefing"
    return f"{name_of(lead)}: {measure}" if lead and lead["location"] else capitalised(measure)


def _basis(everyone: list[BriefingRow], places: int, failures: int) -> str:
    facts = [f"Inflexion {__version__}"]
    if failures:
        facts.insert(0, f"{failures:,} without a forecast")
    if places:
        facts.insert(0, counted(places, "place"))
    if everyone:
        newest = max(everyone, key=lambda place: place.as_of)
        start, end = (spoken_step(day, newest.step) for day in (newest.as_of, newest.until))
        facts.insert(0, f"Reports up to {start}, forecast to {end}")
    return " · ".join(facts)


@cache
def _style() -> str:
    return files(__package__).joinpath("style.css").read_text(encoding="utf-8")
