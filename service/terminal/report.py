"""One place's forecast as text for people."""

from collections.abc import Iterator

from rich.console import Console, Group, RenderableType
from rich.text import Text

from ..core.text import printable
from ..report import tables, view
from ..report.words import condition_of, per_step, reported_amount, spoken_step, title_of
from ..schemas.forecast import Forecast
from . import layout
from .chart import chart


def show(console: Console, result: Forecast, remarks: str) -> None:
    width = min(console.width, layout.WIDEST)
    figures = (
        (one["name"], one["value"] + (f" ({one['note']})" if one["note"] else ""))
        for one in view.figures_of(result)
    )
    layout.print_blocks(
        console,
        _title(result),
        printable(result["summary"]),
        chart(result, width, ascii_only=console.options.ascii_only) if result["observed"] else "",
        layout.facts([("Latest", _latest(result)), *figures]),
        _since(result),
        layout.of_table(tables.signal_table(result)),
        layout.of_table(tables.nowcast_table(result)),
        layout.of_table(tables.forecast_table(result)),
        *_what_ifs(result),
        layout.warnings(result["warnings"]),
        layout.aside(remarks),
    )


def show_alert(console: Console, result: Forecast, remarks: str) -> None:
    facts = [("Alert level", view.alert_of(result) or "none"), ("Latest", _latest(result))]
    facts += [("Season's level", level)] if (level := view.season_level_of(result)) else []
    layout.print_blocks(
        console,
        _title(result),
        printable(result["alert"]["reason"]),
        layout.facts(facts),
        _since(result),
        layout.warnings(result["warnings"]),
        layout.aside(remarks),
    )


def _title(result: Forecast) -> Text:
    today, condition = spoken_step(result["as_of"], result["step"]), condition_of(result["model"])
    basis = f", as of {today}" + (f". {condition}" if condition else "")
    return Text.assemble((title_of(result), "bold"), basis)


def _latest(result: Forecast) -> str:
    latest, change = result["latest"], view.change_of(result)
    parts = [
        reported_amount(latest["value"], result) + per_step(result),
        "estimated" if latest["is_estimated"] else "",
        f"{change} in a {'month' if result['step'] == 'month' else 'week'}" if change else "",
        view.trend_of(result),
    ]
    return ", ".join(filter(None, parts))


def _since(result: Forecast) -> RenderableType:
    if not (since := result.get("since")):
        return ""
    changes = " ".join(since["changes"]) or "No trend, alert or level has changed."
    return Group(layout.heading(f"Since {spoken_step(since['as_of'], result['step'])}"), changes)


def _what_ifs(result: Forecast) -> Iterator[RenderableType]:
    if "scenario" in result:
        yield Group(layout.heading("Scenario"), printable(result["scenario"]["summary"]))
        yield layout.of_table(tables.scenario_table(result))
    for condition, sentence in tables.conditions_of(result):
        yield Group(layout.heading(condition), printable(sentence))
