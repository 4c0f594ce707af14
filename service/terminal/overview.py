"""Many series as text: one table of them all, or the list of whom to call."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from rich.cells import cell_len
from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from ..core.notices import Notice
from ..core.text import printable
from ..report import tables, view
from ..report.overview import Overview, SeriesRow, row_of
from ..report.words import amount, capitalised, name_of, spoken_step
from ..schemas.forecast import FailedLocation, Forecast
from . import layout

_HEADINGS = (
    *("Measure", "As of", "Latest", "Change", "Trend", "Alert", "Season", "Ahead", "80% range"),
    "In the scenario",
    *("Total", "Capacity", "Risk", "If so, when", "At this pace", "Scenario's risk"),
    *("Peak", "Height", "Rt"),
)
_SAID_ONCE_IF_SHARED = ("Measure", "As of")
# A narrow window loses these in turn. A median goes before its range, since alone it looks sure.
_LEFT_OUT_FIRST = (
    *("Height", "Rt", "Total", "Peak", "Ahead", "Measure", "80% range", "Season"),
    *("At this pace", "Change", "If so, when", "Capacity"),
)
_GAP = 2
_MOST_ROWS = 30


@dataclass(frozen=True)
class Entry:
    """As much of a forecast as the text needs, so that thousands of them stay small."""

    row: SeriesRow
    horizon: str
    warnings: list[Notice]
    sentences: list[str]
    """Only a total has them."""
    split: tables.Table | None


def entry_of(result: Forecast) -> Entry:
    row, last, rt = row_of(result), result["forecast"][-1], result["rt"]
    cells = {
        "Measure": row.measure,
        "As of": spoken_step(row.as_of, row.step),
        "Ahead": amount(last["median"], result),
        "80% range": f"{amount(last['lower_80'], result)} to {amount(last['upper_80'], result)}",
        "Total": amount(result["total"]["median"], result) if result["total"] else "",
        "Rt": f"{rt['median']:.2f}" if rt and not rt.get("is_interval_assumed") else "",
    }
    sentences = [f"{name_of(result)}: {result['summary']}"]
    sentences += [result["scenario"]["summary"]] if "scenario" in result else []
    if "scenario" in result and not result["capacity"]:
        cells["In the scenario"] = amount(result["scenario"]["forecast"][-1]["median"], result)
    return Entry(
        replace(row, cells=row.cells | cells),
        view.horizon_of(result),
        result["warnings"],
        sentences if row.is_total else [],
        tables.split_table(result) if row.is_total else None,
    )


def show(
    console: Console,
    entries: list[Entry],
    failures: list[FailedLocation],
    notices: list[Notice],
    remarks: str,
) -> None:
    overview = Overview([entry.row for entry in entries], failures)
    shared = {
        heading: entries[0].row.cells[heading]
        for heading in _SAID_ONCE_IF_SHARED
        if len({row.cells[heading] for row in overview.rows}) == 1
    }
    content = overview.of_all([one for one in _HEADINGS if one not in shared])
    headings = _that_fit(content, console.width)
    table = layout.of_table(content, headings)
    if isinstance(table, Table):
        for drawn, row in zip(table.rows, overview.rows, strict=False):
            drawn.style = f"{drawn.style or ''} {'red' if row.is_at_risk else ''}".strip()
    layout.print_blocks(
        console,
        table,
        _caption(overview, shared, headings, {entry.horizon for entry in entries}),
        *_totals(entries),
        _changes(overview),
        *_warnings(entries, notices),
        layout.aside(remarks),
        wide=True,
    )


def show_calls(
    console: Console,
    entries: list[Entry],
    failures: list[FailedLocation],
    notices: list[Notice],
    remarks: str,
) -> None:
    overview = Overview([entry.row for entry in entries], failures)
    newest = max(overview.rows, key=lambda row: row.as_of, default=None)
    more = "Add -o calls.csv for the whole list, or -o bulletin.html for the bulletin."
    layout.print_blocks(
        console,
        layout.title(None, "whom to call", f"as of {newest.cells['As of']}") if newest else "",
        overview.calls_in_words(_MOST_ROWS),
        layout.of_table(overview.call_list(_MOST_ROWS)),
        layout.aside(more) if len(overview.to_call) > _MOST_ROWS else "",
        layout.of_table(overview.by_group()) if len(overview.groups) > 1 else "",
        _changes(overview),
        *_warnings(entries, notices),
        layout.aside(remarks),
        wide=True,
    )


def _that_fit(content: tables.Table, width: int) -> list[str]:
    widths = {
        name: max(len(name), *(cell_len(row.get(name, "")) for row in content.rows)) + _GAP
        for name in content.headings
    }
    for name in _LEFT_OUT_FIRST:
        if sum(widths.values()) - _GAP > width:
            widths.pop(name, None)
    return list(widths)


def _caption(
    overview: Overview, shared: dict[str, str], headings: list[str], horizons: set[str]
) -> Text:
    places = overview.count(len(overview.places) + len(overview.failed))
    subject = f"{shared['Measure']} in {places}" if "Measure" in shared else places
    today = f", as of {shared['As of']}" if "As of" in shared else ""
    horizon = horizons.pop() if len(horizons) == 1 else "the horizon"
    meanings = {
        "80% range": f"The range is of the value after {horizon}.",
        "Ahead": "Ahead is its median.",
        "Total": f"Total is the sum over {horizon}.",
        "Risk": f"Risk is the chance of passing capacity within {horizon}.",
        "At this pace": "'At this pace' is when it is passed if growth goes on as now.",
        "In the scenario": f"The scenario's column is its median after {horizon}.",
    }
    key = " ".join(meaning for heading, meaning in meanings.items() if heading in headings)
    return Text.assemble((capitalised(subject), "bold"), f"{today}.\n", (key, "dim"))


def _totals(entries: list[Entry]) -> Iterator[RenderableType]:
    for entry in entries:
        yield printable(" ".join(entry.sentences))
        yield layout.of_table(entry.split) if entry.split else ""


def _changes(overview: Overview) -> RenderableType:
    if (date := overview.compared_date()) is None:
        return ""
    rows = [(row.name, " ".join(row.changes)) for row in overview.changed[:_MOST_ROWS]]
    if (others := len(overview.changed) - len(rows)) > 0:
        rows.append(("", f"Something also changed in {overview.count(others)}."))
    changes = layout.facts(rows, "") if rows else "No trend, alert or level has changed."
    return Group(layout.heading(f"Since {date}"), changes)


def _warnings(entries: list[Entry], notices: list[Notice]) -> Iterator[RenderableType]:
    """Show the file's warnings, those that all series have, and those of a lone total."""
    first = entries[0].warnings if entries else []
    common = [one for one in first if all(one in entry.warnings for entry in entries)]
    totals = [entry for entry in entries if entry.row.is_total]
    shown = totals if len(totals) == 1 else []
    own = (one for entry in shown for one in entry.warnings if one not in common)
    yield layout.warnings([*notices, *common, *own])
    warned = sum(
        any(one not in common and one["audience"] != "sender" for one in entry.warnings)
        for entry in entries
        if entry not in shown
    )
    has_groups = any(entry.row.cells["Group"] for entry in entries)
    yield layout.aside(
        (f"There are more warnings for {warned:,} series. " if warned else "")
        + f"Add --location PLACE{' --group NAME' if has_groups else ''} for one series and its "
        "warnings, or -o briefing.html for all."
    )
