"""Many places' forecasts as one table: the sum, and then what needs attention."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..core.notices import Notice, counted
from ..core.text import printable
from ..report.attention import Urgency, risk_of, urgency
from ..report.words import (
    amount,
    capitalised,
    exact_number,
    measure_of,
    name_of,
    percent,
    short_step,
    spoken_step,
)
from ..schemas.forecast import FailedLocation, Forecast
from . import layout
from .layout import figure, span

_HEADINGS = (
    *("Place", "Phase", "Measure", "As of", ">Now", "Horizon", ">Ahead", ">80% range", ">Total"),
    *(">Capacity", ">Risk", "From", "Peak", ">Height", ">Rt"),
)
_SAID_ONCE_IF_SHARED = ("Measure", "As of", "Horizon")
# In a narrow window. A median goes before its range, since alone it would look sure.
_LEFT_OUT_FIRST = (">Height", ">Rt", ">Total", "Peak", ">Ahead", ">80% range")
_GAP = 2
_MOST_NAMES = 8


@dataclass(frozen=True)
class Row:
    """As much of a result as the table needs, so that thousands of them stay small."""

    cells: dict[str, str]
    urgency: Urgency
    style: str = ""
    summary: str = ""
    warnings: list[Notice] = field(default_factory=list)


def row_of(result: Forecast | FailedLocation) -> Row:
    if "error" in result:
        return Row({"Place": name_of(result), "Phase": "failed"}, urgency(result), "dim")
    step, last, peak = result["step"], result["forecast"][-1], result["peak"]
    cells = {
        "Place": name_of(result),
        "Phase": result["phase"],
        "Measure": measure_of(result),
        "As of": spoken_step(result["as_of"], step),
        "Horizon": counted(len(result["forecast"]), step),
        ">Ahead": figure(last["median"]),
        ">80% range": span(last["lower_80"], last["upper_80"]),
    }
    if result["observed"]:
        cells[">Now"] = amount(result["observed"][-1]["used"], result, layout.DIGITS)
    if total := result["total"]:
        cells[">Total"] = figure(total["median"])
    if capacity := result["capacity"]:
        cells[">Capacity"] = exact_number(capacity["value"])
        cells[">Risk"] = percent(capacity["probability"])
        if capacity["date"] and risk_of(result):
            cells["From"] = short_step(capacity["date"]["median"], step)
    if peak["date"] and peak["value"]:
        when = short_step(peak["date"]["median"], step)
        cells["Peak"] = {"passed": "passed", "speculative": f"{when}?"}.get(peak["status"], when)
        cells[">Height"] = amount(peak["value"]["median"], result, layout.DIGITS)
    if result["rt"]:
        cells[">Rt"] = f"{result['rt']['median']:.2f}"
    style = "red" if risk_of(result) else ""
    return Row(cells, urgency(result), style, result["summary"], result["warnings"])


def show(console: Console, rows: list[Row], notices: list[Notice], *, has_sum: bool) -> None:
    """`rows` are in the batch's order, in which a sum is the last."""
    sums, places = (rows[-1:], rows[:-1]) if has_sum else ([], rows)
    ordered = sums + sorted(places, key=lambda row: row.urgency)
    made = [row for row in ordered if row.summary]
    shared = {
        heading: made[0].cells[heading]
        for heading in _SAID_ONCE_IF_SHARED
        if len({row.cells[heading] for row in made}) == 1
    }
    headings = _that_fit([one for one in _HEADINGS if one not in shared], ordered, console.width)
    table = _table(headings, ordered, has_sum=has_sum)
    common = [one for one in made[0].warnings if _all_have(made, one)] if made else []
    layout.print_blocks(
        console,
        table,
        _caption(shared, headings, len(places)),
        *(Text(f"{row.cells['Place']}: {printable(row.summary)}") for row in sums if row.summary),
        layout.warnings([*notices, *common, *(one for row in sums for one in _own(row, common))]),
        _advice([row for row in ordered[len(sums) :] if layout.messages_of(_own(row, common))]),
        wide=table,
    )


def _that_fit(headings: list[str], rows: Sequence[Row], width: int) -> list[str]:
    """Without the empty columns, and those that the window has no room for."""
    filled = {one: max(cell_len(row.cells.get(one, "")) for row in rows) for one in headings}
    widths = {one: max(cells, len(one)) + _GAP for one, cells in filled.items() if cells}
    for heading in _LEFT_OUT_FIRST:
        if sum(widths.values()) - _GAP > width:
            widths.pop(heading, None)
    return list(widths)


def _table(headings: list[str], rows: list[Row], *, has_sum: bool) -> Table:
    table = layout.table(headings, ([row.cells.get(one, "") for one in headings] for row in rows))
    for drawn, row in zip(table.rows, rows, strict=True):
        drawn.style = f"bold {row.style}" if has_sum and row is rows[0] else row.style
    return table


def _caption(shared: dict[str, str], headings: list[str], places: int) -> Text:
    subject = f"{shared.get('Measure', 'forecasts')} in {counted(places, 'place')}"
    today = f", as of {shared['As of']}" if "As of" in shared else ""
    horizon = shared.get("Horizon", "the horizon")
    meanings = {
        ">80% range": f"The range is of the value after {horizon}.",
        ">Ahead": "Ahead is its median.",
        ">Total": f"Total is the sum over {horizon}.",
        ">Risk": f"Risk is the chance of passing capacity within {horizon}.",
        "From": "From is when, if it does.",
        "Peak": "A peak with ? is speculative.",
    }
    key = " ".join(meaning for heading, meaning in meanings.items() if heading in headings)
    return Text.assemble((capitalised(subject), "bold"), f"{today}.\n", (key, "dim"))


def _advice(warned: list[Row]) -> Text:
    names = "; ".join(row.cells["Place"] for row in warned[:_MOST_NAMES])
    more = f" and {len(warned) - _MOST_NAMES:,} more" if len(warned) > _MOST_NAMES else ""
    return layout.aside(
        (f"There are more warnings for {names}{more}. " if warned else "")
        + "Add --location PLACE for one place's chart and warnings, or -o briefing.html for all."
    )


def _all_have(rows: list[Row], warning: Notice) -> bool:
    return all(warning in row.warnings for row in rows)


def _own(row: Row, common: list[Notice]) -> list[Notice]:
    return [warning for warning in row.warnings if warning not in common]
