"""The tables of one forecast, as text. The command and the briefing lay out the same ones."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..core.calendar import steps_in
from ..core.text import printable
from ..schemas.estimates import Estimate
from ..schemas.forecast import Forecast, Outlook
from .view import horizon_of
from .words import (
    amount,
    condition_of,
    near_date,
    percent,
    reported_amount,
    short_step,
    signed_percent,
    spaced,
)

Cells = dict[str, str]
"""The texts of one row, by their headings."""

_MOST_DATES = 8
_DIGITS = 3  # This is one more than a sentence has, so that the rows of a table differ.
_OF_WORDS = frozenset(
    {"Place", "Group", "Date", "Nowcast", "Signal", "Last report", "Measure", "As of"}
    | {"Trend", "Season", "Alert", "Reason", "If so, when", "Likely dates", "At this pace", "Peak"}
)


@dataclass(frozen=True)
class Table:
    """Plain text in rows. A column that is empty in every row is left out."""

    wanted: Sequence[str]
    rows: Sequence[Cells]
    totals: Collection[int] = ()
    """The positions of the rows that are totals."""

    def __bool__(self) -> bool:
        return bool(self.rows)

    @property
    def headings(self) -> list[str]:
        return [name for name in self.wanted if any(row.get(name) for row in self.rows)]

    @staticmethod
    def holds_numbers(heading: str) -> bool:
        return heading not in _OF_WORDS


def _of_all_cells(rows: list[Cells]) -> Table:
    return Table(list(dict.fromkeys(heading for row in rows for heading in row)), rows)


def forecast_table(forecast: Forecast) -> Table:
    return _dated_table(forecast["forecast"], forecast)


def scenario_table(forecast: Forecast) -> Table:
    rows = forecast["scenario"]["forecast"] if "scenario" in forecast else []
    return _dated_table(rows, forecast)


def nowcast_table(forecast: Forecast) -> Table:
    return _of_all_cells(
        [
            {
                "Nowcast": short_step(row["date"], forecast["step"], year=True),
                "Reported": reported_amount(row["reported"], forecast),
                **_ranges(row, forecast),
            }
            for row in (forecast["nowcast"] or [])[-_MOST_DATES:]
        ]
    )


def doubt_table(forecast: Forecast) -> Table:
    """Return the answer with and without the reports that are in doubt, if the two differ."""
    if (doubt := forecast["doubtful_report"]) is None or not doubt["matters"]:
        return Table((), ())

    def cells(reading: str, outlook: Outlook) -> Cells:
        value, total, risk = outlook["value"], outlook["total"], outlook["capacity_probability"]
        return {
            "Last report": reading,
            f"By {near_date(outlook['date'], forecast)}": amount(value["median"], forecast),
            "80% range": _span(value["lower_80"], value["upper_80"], forecast, 2),
            f"Total in {horizon_of(forecast)}": amount(total["median"], forecast) if total else "",
            "Over capacity": "" if risk is None else percent(risk),
        }

    sent = reported_amount(doubt["reported"], forecast)
    return _of_all_cells(
        [cells(f"If {sent} is right", doubt["as_sent"]), cells("Without it", doubt["left_out"])]
    )


def signal_table(forecast: Forecast) -> Table:
    period = "a month" if forecast["step"] == "month" else "two weeks"
    return _of_all_cells(
        [
            {
                "Signal": spaced(printable(signal["name"])),
                f"Change in {period}": _signed(signal["change"]),
                "Effect on the forecast": _signed(signal["effect"]) or "not used",
            }
            for signal in forecast["signals"]
        ]
    )


def split_table(forecast: Forecast) -> Table:
    """Return each group's part in a combined load."""
    last = f"By {near_date(forecast['forecast'][-1]['date'], forecast)}"
    return _of_all_cells(
        [
            {
                "Group": printable(part["group"] or "(unnamed)"),
                "Latest": reported_amount(part["latest"], forecast),
                "Share": "" if part["share"] is None else f"{part['share']:.0%}",
                last: amount(part["forecast"][-1], forecast),
                "When the load is highest": amount(part["at_highest"]["median"], forecast),
            }
            for part in forecast.get("split", ())
        ]
    )


def conditions_of(forecast: Forecast) -> list[tuple[str, str]]:
    """Return the "if" and the sentence of each paper's model that was fitted."""
    models: Mapping[str, Any] = forecast["models"]
    return [(condition_of(name) or name, one["summary"]) for name, one in models.items() if one]


def _dated_table(rows: Sequence[Any], forecast: Forecast) -> Table:
    """Show a few dates up to the last, whole weeks apart if the steps are days."""
    week = steps_in(7, forecast["step"])
    every = 1 if len(rows) <= _MOST_DATES else week * -(-len(rows) // (week * _MOST_DATES))
    return _of_all_cells([_dated_cells(row, forecast) for row in rows[::-every][::-1]])


def _dated_cells(row: Any, forecast: Forecast) -> Cells:
    cells = {"Date": short_step(row["date"], forecast["step"], year=True), **_ranges(row, forecast)}
    if "probability_over_capacity" in row:
        cells["Over capacity"] = percent(row["probability_over_capacity"])
    if usual := row.get("usual"):
        cells["Usual"] = _span(usual["lower"], usual["upper"], forecast)
    if "probability_above_usual" in row:
        cells["Above usual"] = percent(row["probability_above_usual"])
    return cells


def _ranges(estimate: Estimate, forecast: Forecast) -> Cells:
    return {
        "Median": amount(estimate["median"], forecast, _DIGITS),
        "80% range": _span(estimate["lower_80"], estimate["upper_80"], forecast),
        "95% range": _span(estimate["lower_95"], estimate["upper_95"], forecast),
    }


def _span(lower: float, upper: float, forecast: Forecast, digits: int = _DIGITS) -> str:
    return f"{amount(lower, forecast, digits)} to {amount(upper, forecast, digits)}"


def _signed(change: float | None) -> str:
    return "" if change is None else signed_percent(change)
