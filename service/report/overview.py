"""The tables that compare many series. The command and the briefing lay out the same ones."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import get_args

from ..core.calendar import Step
from ..core.notices import counted
from ..core.text import printable
from ..schemas.forecast import FailedLocation, Forecast
from ..schemas.season import SeasonLevel
from . import view
from .call_list import Call, call_of, ranked
from .caveats import finding_of
from .tables import Cells, Table
from .words import (
    exact_number,
    measure_of,
    name_of,
    near_date,
    percent,
    reported_amount,
    spaced,
    spoken_step,
)

NAMES = ("Place", "Group")
_OVER = "over now"
_SEASON_LEVELS = [spaced(level) for level in get_args(SeasonLevel)]


@dataclass(frozen=True)
class SeriesRow:
    """What the tables need of one forecast. It is small, since there may be thousands."""

    name: str
    order: list[float]
    is_total: bool
    is_at_risk: bool
    call: Call | None
    measure: str
    step: Step
    as_of: str
    cells: Cells
    compared_with: str | None
    has_alert_changed: bool
    changes: list[str]
    """The sentences on what changed since the date that it is compared with."""


def row_of(forecast: Forecast) -> SeriesRow:
    latest, since = forecast["latest"], forecast.get("since")
    previous = latest["previous"]
    cells = {
        **_names(forecast),
        "Latest": reported_amount(latest["value"], forecast),
        "Before": "" if previous is None else reported_amount(previous, forecast),
        "Change": view.change_of(forecast) or "",
        "Trend": view.trend_of(forecast),
        "Season": view.season_level_of(forecast) or "",
        **dict(zip(("Peak", "Height"), view.peak_of(forecast) or (), strict=False)),
        **_capacity_cells(forecast),
        **_alert_cells(forecast),
    }
    return SeriesRow(
        name=name_of(forecast),
        order=view.order_of(forecast),
        is_total=forecast.get("role") == "total",
        is_at_risk=view.is_at_risk(forecast),
        call=call_of(forecast),
        measure=measure_of(forecast),
        step=forecast["step"],
        as_of=forecast["as_of"],
        cells=cells,
        compared_with=since["as_of"] if since else None,
        has_alert_changed=bool(since and since["alert_change"] in ("new", "over")),
        changes=since["changes"] if since else [],
    )


def _names(result: Forecast | FailedLocation) -> Cells:
    names = result["location"], result.get("group")
    return {heading: printable(name or "") for heading, name in zip(NAMES, names, strict=True)}


def _failure_cells(failure: FailedLocation) -> Cells:
    return _names(failure) | {
        "Trend": "failed",
        "Reason": finding_of(failure["error"]["errors"][0]),
    }


def _capacity_cells(forecast: Forecast) -> Cells:
    if (capacity := forecast["capacity"]) is None:
        return {}
    cells = {"Capacity": exact_number(capacity["value"]), "Risk": percent(capacity["probability"])}
    if since := capacity["over_since"]:
        cells |= {"Risk": _OVER, "If so, when": f"since {near_date(since, forecast)}"}
    elif capacity["date"] and capacity["at_risk"]:
        cells["If so, when"] = near_date(capacity["date"]["median"], forecast)
        cells["Likely dates"] = view.date_range(capacity["date"], forecast)
    if day := capacity["date_at_current_growth"]:
        cells["At this pace"] = near_date(day, forecast)
    if "scenario" in forecast and (changed := forecast["scenario"]["capacity"]) and not since:
        cells["Scenario's risk"] = percent(changed["probability"])
    return cells


def _alert_cells(forecast: Forecast) -> Cells:
    if (level := view.alert_of(forecast)) is None:
        return {}
    return {"Alert": level, "Reason": printable(forecast["alert"]["reason"])}


class Overview:
    """The totals, then the places in the order that all front ends use, and then any failures."""

    def __init__(self, rows: Sequence[SeriesRow], failures: Iterable[FailedLocation]) -> None:
        self.failed = list(map(_failure_cells, failures))
        self.rows = sorted(rows, key=lambda row: (not row.is_total, row.order))
        self.places = [row for row in self.rows if not row.is_total]
        self.groups: dict[str, list[SeriesRow]] = defaultdict(list)
        for row in self.rows:
            self.groups[row.cells["Group"]].append(row)
        self.to_call = ranked((row.call, row) for row in rows)
        self.changed = sorted(
            (row for row in self.rows if row.changes), key=lambda row: not row.has_alert_changed
        )

    @property
    def is_bulletin(self) -> bool:
        """Tell whether this is a round of several diseases, more than a plan for beds."""
        with_capacity = sum("Capacity" in row.cells for row in self.rows)
        return len(self.groups) > 1 and 2 * with_capacity < len(self.rows)

    def table(
        self, headings: Sequence[str], rows: Sequence[SeriesRow], last: Sequence[Cells] = ()
    ) -> Table:
        """Return these rows under their names. A name that all series share is left out."""
        everyone = [*(row.cells for row in self.rows), *self.failed]
        names = [name for name in NAMES if len({cells[name] for cells in everyone}) > 1]
        totals = {index for index, row in enumerate(rows) if row.is_total}
        return Table([*(names or NAMES), *headings], [*(row.cells for row in rows), *last], totals)

    def of_all(self, headings: Sequence[str]) -> Table:
        return self.table(headings, self.rows, self.failed)

    def at_risk(self) -> Table:
        dates = ("If so, when", "Likely dates", "At this pace")
        headings = ("Latest", "Capacity", "Risk", *dates, "Scenario's risk")
        return self.table(headings, [row for row in self.rows if row.is_at_risk])

    def risk_in_words(self) -> str:
        with_capacity = sum("Capacity" in row.cells for row in self.places)
        if not with_capacity:
            return ""
        over = sum(row.cells.get("Risk") == _OVER for row in self.places)
        risky = sum(row.is_at_risk for row in self.places) - over
        words = f"Of {self.count(with_capacity)}, "
        if over:
            words += f"{over:,} {'is' if over == 1 else 'are'} over capacity now, and "
        words += f"{risky or 'none'} {'is' if risky <= 1 else 'are'} at risk of passing "
        words += f"{'it' if over else 'capacity'} within the forecast."
        if unknown := len(self.places) - with_capacity:
            words += f" No capacity was given for {unknown:,} more."
        return words

    def call_list(self, most: int) -> Table:
        """A series that failed is listed too, since nobody knows that it is calm."""
        failed = [cells | {"Alert": "not judged"} for cells in self.failed]
        rows, room = self.to_call[:most], max(most - len(self.to_call), 0)
        return replace(self.table(("Alert", "Reason"), rows, failed[:room]), totals=())

    def calls_in_words(self, most: int) -> str:
        levels = Counter(row.cells["Alert"] for row in self.to_call)
        new, alerts = levels["new alert"], levels["new alert"] + levels["alert"]
        counts = [
            f"{alerts:,} at alert ({new or 'none'} new)" if alerts else "none at alert",
            f"{levels['watch'] or 'none'} to watch",
            f"{levels['silent']:,} silent" if levels["silent"] else "",
            f"{len(self.failed):,} could not be judged" if self.failed else "",
        ]
        totals = sum(row.is_total for row in self.to_call)
        everyone = self.count(len(self.places) + totals + len(self.failed))
        words = f"Of {everyone}: {', '.join(filter(None, counts))}."
        is_cut = len(self.to_call) + len(self.failed) > most
        return f"{words} These are the {most} most urgent." if is_cut else words

    def by_group(self) -> Table:
        headings = ("Group", "Latest", "Change", "Trend", "Season", "Rising", "Alerts")
        return Table(headings, [_group_cells(*group) for group in self.groups.items()])

    def trends_in_words(self) -> str:
        trends = Counter(row.cells["Trend"] for row in self.places).most_common()
        tally = "; ".join(f"{count:,} {trend}" for trend, count in trends)
        return f"Of {self.count(len(self.places))}: {tally}." if len(self.places) > 1 else ""

    def compared_date(self) -> str | None:
        """Return the date of the reports that `since` compared with, in words."""
        dates = [(row.compared_with, row.step) for row in self.rows if row.compared_with]
        return spoken_step(*max(dates)) if dates else None

    def count(self, number: int) -> str:
        return f"{number:,} series" if len(self.groups) > 1 else counted(number, "place")


def _group_cells(group: str, rows: list[SeriesRow]) -> Cells:
    """A group is described by its total. Without one, its places are counted."""
    places = [row.cells for row in rows if not row.is_total]
    cells = {"Group": group}
    if len(places) > 1:
        rising = sum(place["Trend"].startswith("rising") for place in places)
        alerts = sum(place.get("Alert", "").endswith("alert") for place in places)
        cells |= {"Rising": f"{rising:,} of {len(places):,}", "Alerts": f"{alerts:,}"}
    if rows[0].is_total or len(rows) == 1:
        return rows[0].cells | cells
    trend, count = Counter(place["Trend"] for place in places).most_common(1)[0]
    cells["Trend"] = f"{trend} in {count:,}"
    if levels := Counter(place["Season"] for place in places if place["Season"]):
        highest = max(levels, key=_SEASON_LEVELS.index)
        cells["Season"] = f"{highest} in {levels[highest]:,}"
    return cells
