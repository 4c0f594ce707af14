"""A backtest as text for people."""

from typing import cast

from rich.console import Console
from rich.table import Table

from ..core.calendar import Step
from ..core.notices import counted
from ..core.text import printable
from ..report.words import round_number, short_step, spaced
from ..schemas.backtest import Backtest, BatchBacktest, Origin, Score, Scores
from ..schemas.forecast import FailedLocation
from . import layout

_MOST_ORIGINS = 20
_HEADINGS = (">WIS", ">Relative", ">Within 80%", ">Within 95%")
_HOW_TO_READ = "Lower scores are better. Below 1, a model beat 'the same as last week (or month)'."


def show(console: Console, answer: Backtest | BatchBacktest, remarks: str) -> None:
    if "results" in answer:
        _many_places(console, answer)
    else:
        _one_place(console, answer)


def _one_place(console: Console, result: Backtest) -> None:
    step, origins = result["step"], result["origins"]
    more = f"These are the last {_MOST_ORIGINS} dates. --format json has them all."
    layout.print_blocks(
        console,
        layout.title(result["location"], printable(result["label"]), "backtest"),
        f"Forecasts up to {counted(result['horizon'], step)} ahead, from "
        f"{counted(len(origins), 'past date')} {counted(result['every'], step)} apart, each with "
        "only what was known then.",
        _by_model(result["scores"]),
        layout.aside(_HOW_TO_READ),
        layout.table(
            ("As of", "Inflexion", "Peak", "Forecast peak", "Actual peak"),
            (_origin_row(origin, step) for origin in origins[-_MOST_ORIGINS:]),
        ),
        layout.aside(more) if len(origins) > _MOST_ORIGINS else "",
        layout.warnings(result["warnings"]),
    )


def _many_places(console: Console, answer: BatchBacktest) -> None:
    results, scores = answer["results"], answer["scores"]
    places = counted(sum("error" not in result for result in results), "place")
    layout.print_blocks(
        console,
        layout.title(None, f"backtest of {places}", f"on {counted(answer['tasks'], 'value')}"),
        _by_model(scores) if scores else "",
        layout.aside(_HOW_TO_READ),
        "In each place, auto scored:",
        layout.table(("Place", ">Dates", *_HEADINGS), map(_place_row, results)),
        layout.warnings(answer["warnings"]),
        layout.aside("Add --location PLACE for one place's peaks and warnings."),
    )


def _by_model(scores: Scores) -> Table:
    named = cast(dict[str, Score | None], scores).items()
    rows = ((name, *_cells(score)) for name, score in named if score)
    return layout.table(("Model", *_HEADINGS), rows)


def _place_row(result: Backtest | FailedLocation) -> tuple[str, ...]:
    name = printable(result["location"] or "(unnamed)")
    if "error" in result:
        return name, "failed"
    return name, str(len(result["origins"])), *_cells(result["scores"]["auto"])


def _cells(score: Score) -> tuple[str, ...]:
    relative = "" if score["relative_wis"] is None else f"{score['relative_wis']:.2f}"
    coverages = f"{score['coverage_80']:.0%}", f"{score['coverage_95']:.0%}"
    return f"{score['wis']:.3f}", relative, *coverages


def _origin_row(origin: Origin, step: Step) -> tuple[str, ...]:
    def dated(date: str) -> str:
        return short_step(date, step) if step == "month" else date

    peak, actual = origin["peak"], origin["actual_peak"]
    date, value = peak["date"], peak["value"]
    return (
        dated(origin["as_of"]),
        spaced(origin["inflexion_status"]),
        peak["status"],
        f"{dated(date['median'])} at {round_number(value['median'])}" if date and value else "",
        f"{dated(actual['date'])} at {round_number(actual['value'])}" if actual else "",
    )
