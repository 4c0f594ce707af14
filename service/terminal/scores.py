"""A backtest as text for people."""

from collections.abc import Iterator
from typing import cast

from rich.console import Console, RenderableType

from ..core.calendar import Step
from ..core.notices import counted
from ..core.text import printable
from ..report.words import (
    capitalised,
    condition_of,
    name_of,
    round_number,
    short_step,
    spaced,
)
from ..schemas.backtest import Backtest, BatchBacktest, Findings, Origin, Score, Scores
from ..schemas.forecast import FailedLocation
from . import layout

_MOST_ORIGINS = 20
_MOST_ALERTS = 5
_HEADINGS = (">WIS", ">Relative", ">Within 80%", ">Within 95%")
_MODELS = {"auto": "The forecast (auto)", "baseline": "No change (baseline)"}
_HOW_TO_READ = "Lower scores are better. Below 1, a model beat 'the same as last week (or month)'."


def show(console: Console, answer: Backtest | BatchBacktest, remarks: str) -> None:
    blocks = _many_places(answer) if "results" in answer else _one_place(answer)
    layout.print_blocks(console, *blocks, layout.aside(remarks), wide=True)


def _one_place(result: Backtest) -> Iterator[RenderableType]:
    step, origins = result["step"], result["origins"]
    name = name_of(result) if result["location"] or result["group"] else None
    yield layout.title(name, printable(result["label"]), "backtest")
    yield printable(result["summary"])
    yield (
        f"Forecasts up to {counted(result['horizon'], step)} ahead, from "
        f"{counted(len(origins), 'past date')} {counted(result['every'], step)} apart, each with "
        "only what was known then."
    )
    yield from _findings(result, result["scores"])
    if "alerts" in result and (raised := result["alerts"]["raised"][-_MOST_ALERTS:]):
        rows = ((_dated(one["date"], step), one["level"], one["reason"]) for one in raised)
        yield layout.table(("Latest alerts", "Level", "Reason"), rows)
    yield layout.table(
        ("As of", "Trend", "Inflexion", "Peak", "Forecast peak", "Actual peak"),
        (_origin_row(origin, step) for origin in origins[-_MOST_ORIGINS:]),
    )
    if len(origins) > _MOST_ORIGINS:
        yield layout.aside(f"These are the last {_MOST_ORIGINS} dates. --format json has them all.")
    yield layout.warnings(result["warnings"])


def _many_places(answer: BatchBacktest) -> Iterator[RenderableType]:
    results = answer["results"]
    places = counted(sum("error" not in result for result in results), "place")
    yield layout.title(None, f"backtest of {places}", f"on {counted(answer['tasks'], 'value')}")
    yield printable(answer["summary"])
    if answer["scores"]:
        yield from _findings(answer, answer["scores"])
    yield layout.table(("Place", ">Dates", *_HEADINGS, "Verdict"), map(_place_row, results))
    yield layout.warnings(answer["warnings"])
    yield layout.aside("Add --location PLACE for one place's peaks and warnings.")


def _findings(findings: Findings, scores: Scores) -> Iterator[RenderableType]:
    named = cast(dict[str, Score | None], scores).items()
    rows = ((condition_of(name) or _MODELS[name], *_cells(one)) for name, one in named if one)
    yield layout.table(("Model", *_HEADINGS), rows)
    yield layout.aside(_HOW_TO_READ)
    if statements := findings["statements"]:
        tallies = (
            (capitalised(one["description"]), f"{one['count']:,} of {one['out_of']:,}")
            for one in statements
        )
        yield layout.table(("What it said, and what happened", ">Times"), tallies)
    if gain := findings["signals"]:
        names = printable(", ".join(gain["names"]))
        with_them, without = f"{gain['wis']:.3f}", f"{gain['wis_without']:.3f}"
        yield f"With the signals ({names}) the WIS is {with_them}, and without them {without}."


def _place_row(result: Backtest | FailedLocation) -> tuple[str, ...]:
    if "error" in result:
        return name_of(result), "failed"
    scores = _cells(result["scores"]["auto"])
    return name_of(result), str(len(result["origins"])), *scores, spaced(result["verdict"])


def _cells(score: Score) -> tuple[str, ...]:
    relative = "" if score["relative_wis"] is None else f"{score['relative_wis']:.2f}"
    coverages = f"{score['coverage_80']:.0%}", f"{score['coverage_95']:.0%}"
    return f"{score['wis']:.3f}", relative, *coverages


def _dated(iso: str, step: Step) -> str:
    return short_step(iso, step) if step == "month" else iso


def _origin_row(origin: Origin, step: Step) -> tuple[str, ...]:
    def at(date: str, value: float) -> str:
        return f"{_dated(date, step)} at {round_number(value)}"

    peak, actual = origin["peak"], origin["actual_peak"]
    date, value = peak["date"], peak["value"]
    return (
        _dated(origin["as_of"], step),
        spaced(origin["trend"]),
        spaced(origin["inflexion_status"]),
        peak["status"],
        at(date["median"], value["median"]) if date and value else "",
        at(actual["date"], actual["value"]) if actual else "",
    )
