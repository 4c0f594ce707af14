"""The briefing: what it keeps of each forecast, and what it hands to its template."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from ...core.text import printable
from ...schemas.forecast import FailedLocation, Forecast
from ...schemas.presentation import Presentation
from ...version import __version__
from ..overview import Overview, SeriesRow, row_of
from ..svg import missing_signal
from ..words import capitalised, condition_of, spoken_step, title_of
from ..writer import Result, Writer
from .charts import Card, card_of, feature_of, legend_of
from .remarks import Remarks

if TYPE_CHECKING:
    from jinja2 import Template

CONTENT_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
MOST_CHARTS = 200  # They fill some 25 printed pages.
_MOST_FEATURES = 4


class _Charted(NamedTuple):
    forecast: Forecast
    card: Card | None
    """It is None until the briefing knows that this series gets a card."""


@dataclass
class _Gathered:
    """Only the forecasts that will get a chart are kept whole, however many there are."""

    remarks: Remarks
    rows: list[SeriesRow] = field(default_factory=list)
    totals: list[_Charted] = field(default_factory=list)
    failures: list[FailedLocation] = field(default_factory=list)
    _charted: list[tuple[list[float], _Charted]] = field(default_factory=list)
    """A heap, with the least urgent on top."""

    def add(self, result: Result, card: Card | None) -> None:
        if "error" in result:
            self.failures.append(result)
            self.remarks.add_failure(result)
        elif result.get("role") == "duplicate_total":
            self.remarks.add_second_total(result)
        else:
            self.remarks.add(result)
            self.rows.append(row := row_of(result))
            if row.is_total:
                self.totals.append(_Charted(result, card))
                return
            keep = heapq.heappush if len(self._charted) < MOST_CHARTS else heapq.heappushpop
            urgency = [-key for key in (*row.order, len(self.rows))]
            keep(self._charted, (urgency, _Charted(result, card)))

    def featured_and_others(self) -> tuple[list[Forecast], list[_Charted]]:
        """Totals get large charts if they are few, and so do the series of a lone place."""
        places = [each for _, each in sorted(self._charted, reverse=True)]
        leads = self.totals
        if len({row.cells["Place"] for row in self.rows}) == 1:
            leads, places = leads + places, []
        leads = sorted(leads, key=lambda each: "split" not in each.forecast)
        count = len(leads) if len(leads) <= _MOST_FEATURES else int("split" in leads[0].forecast)
        return [each.forecast for each in leads[:count]], leads[count:] + places


@dataclass(frozen=True)
class BriefingWriter(Writer[tuple[Result, Card | None]]):
    presentation: Presentation
    count: int = 1
    """The number of results that it will be given."""

    def result(self, result: Result) -> tuple[Result, Card | None]:
        """If most results will get a card, draw it here, where a batch uses all cores."""
        if "error" in result:
            return result, None
        forecast: Forecast = {**result, "warnings": self.own_warnings(result)}
        is_likely_shown = _MOST_FEATURES < self.count < 2 * MOST_CHARTS
        return forecast, self._card(forecast) if is_likely_shown else None

    def _card(self, forecast: Forecast) -> Card:
        return card_of(forecast, self.presentation.show_signal)

    def document(self, parts: Iterable[tuple[Result, Card | None]]) -> Iterator[bytes]:
        gathered = _Gathered(Remarks(self.notices))
        for part in parts:
            gathered.add(*part)
        overview = Overview(gathered.rows, gathered.failures)
        signal = self.presentation.show_signal
        featured, others = gathered.featured_and_others()
        charted = featured + [each.forecast for each in others]
        cards = [each.card or self._card(each.forecast) for each in others]
        page = _template().render(
            content_policy=CONTENT_POLICY,
            title=self.presentation.title or _title(overview, featured),
            note=self.presentation.note,
            basis=_basis(overview, charted),
            questions=gathered.remarks.questions.values(),
            overview=overview,
            has_alerts=any("alert" in forecast for forecast in charted),
            features=[feature_of(forecast, signal) for forecast in featured],
            cards=cards,
            legend=legend_of(set[str]().union(*(card.marks for card in cards))),
            meaning_of_before=_meaning_of_before(charted),
            caveats=[*gathered.remarks.caveats(), *missing_signal(charted, signal)],
        )
        yield page.encode()


def _title(overview: Overview, featured: list[Forecast]) -> str:
    if len(overview.groups) > 1:
        places = {row.cells["Place"] for row in overview.rows if row.is_total}
        places = places or {row.cells["Place"] for row in overview.rows}
        subject = "surveillance bulletin" if overview.is_bulletin else "forecast briefing"
        place = places.pop() if len(places) == 1 else ""
        return f"{place}: {subject}" if place else capitalised(subject)
    if featured:
        return title_of(featured[0])
    measures = {row.measure for row in overview.rows}
    return capitalised(measures.pop() if len(measures) == 1 else "forecast briefing")


def _basis(overview: Overview, charted: list[Forecast]) -> str:
    facts: list[str | None] = []
    if charted:
        today, step = max((row.as_of, row.step) for row in overview.rows)
        end = max(forecast["forecast"][-1]["date"] for forecast in charted)
        facts += [
            f"Reports up to {spoken_step(today, step)}, forecast to {spoken_step(end, step)}",
            *dict.fromkeys(condition_of(forecast["model"]) for forecast in charted),
        ]
    if len(overview.places) > 1:
        facts.append(overview.count(len(overview.places)))
    if overview.failed:
        facts.append(f"{len(overview.failed):,} without a forecast")
    return " · ".join([*filter(None, facts), f"Inflexion {__version__}"])


def _meaning_of_before(charted: list[Forecast]) -> str:
    lags = {"a month" if forecast["step"] == "month" else "a week" for forecast in charted}
    words = f"“Before” is {' or '.join(sorted(lags, reverse=True))} earlier."
    if any(one["step"] == "day" and one["target"] != "active" for one in charted):
        words += " Daily counts are the mean of seven days."
    return words


@cache
def _template() -> "Template":
    # It is imported here, since that takes as long as a dozen forecasts.
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # Escaping leaves control characters in users' text, and some would reverse our own words.
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    return environment.get_template("briefing.html")
