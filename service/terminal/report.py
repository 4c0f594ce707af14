"""One place's forecast as text for people."""

from collections.abc import Iterator

from rich.console import Console
from rich.table import Table

from ..core.notices import counted
from ..core.text import printable
from ..engine.windows import WINDOWS
from ..report.words import amount, exact_number, measure_of, percent, short_step, spoken_step
from ..schemas.estimates import Estimate
from ..schemas.forecast import Forecast, ForecastRow, WaveEnd
from . import layout
from .chart import chart
from .layout import figure, spaced, span, with_range

_MOST_ROWS = 8
_RANGES = (">Median", ">80% range", ">95% range")


def show(console: Console, result: Forecast) -> None:
    width, today = min(console.width, layout.WIDEST), spoken_step(result["as_of"], result["step"])
    layout.print_blocks(
        console,
        layout.title(result["location"], measure_of(result), f"as of {today}"),
        printable(result["summary"]),
        chart(result, width, ascii_only=console.options.ascii_only) if result["observed"] else "",
        layout.facts([*_about_the_turn(result), *_about_the_size(result)]),
        _nowcast(result),
        _coming_steps(result),
        layout.warnings(result["warnings"]),
    )


def _about_the_turn(result: Forecast) -> Iterator[tuple[str, str]]:
    inflexion, peak, rt = result["inflexion"], result["peak"], result["rt"]
    yield "Phase", result["phase"]
    turn = f"{spaced(inflexion['status'])}, {percent(inflexion['probability'])} probability"
    yield "Inflexion", turn + _around(inflexion["date"], result)
    top = str(peak["status"])
    if peak["date"] and peak["value"]:
        top += _around(peak["date"]["median"], result)
        top += f" at about {amount(peak['value']['median'], result)}"
    yield "Peak", top
    if rt:
        interval = f"95% range: {rt['lower_95']:.2f} to {rt['upper_95']:.2f}"
        yield "Rt", f"{rt['median']:.2f} ({interval}), {spaced(rt['trend'])}"


def _about_the_size(result: Forecast) -> Iterator[tuple[str, str]]:
    step, today = result["step"], result["as_of"]
    horizon = counted(len(result["forecast"]), step)
    if capacity := result["capacity"]:
        chance = f"{percent(capacity['probability'])} chance of passing"
        first = _around(capacity["date"]["median"], result, "first ") if capacity["date"] else ""
        yield "Capacity", f"{chance} {exact_number(capacity['value'])} within {horizon}{first}"
    if total := result["total"]:
        yield "Total", f"{with_range(total)} in the next {horizon}"
    if wave := result["wave"]:
        since = f"since {spoken_step(wave['start'], step, today=today)}"
        if wave["size"] and wave["so_far"] is not None:
            since = f"{figure(wave['so_far'])} {since}, and in all {with_range(wave['size'])}"
        yield "Wave", since
        yield "End", _end(wave["end"], result)
    if season := result["season"]:
        chance = f"{percent(season['probability_above_usual'])} chance of a higher peak"
        earlier = counted(len(season["earlier"]), "earlier season")
        yield "Season", f"{chance} than the median of {earlier}"


def _end(end: WaveEnd, result: Forecast) -> str:
    chance, date = percent(end["probability"]), end["date"] and end["date"]["median"]
    if date and date <= result["as_of"]:
        return f"probably passed{_around(date, result)}"
    reach = counted(WINDOWS[result["step"]].reach, result["step"])
    return f"{chance} chance within {reach}{_around(date, result, 'if so ')}"


def _around(date: str | None, result: Forecast, which: str = "") -> str:
    if date is None:
        return ""
    return f", {which}around {spoken_step(date, result['step'], today=result['as_of'])}"


def _nowcast(result: Forecast) -> Table | str:
    if not result["nowcast"]:
        return ""
    rows = (
        (short_step(row["date"], result["step"], year=True), figure(row["reported"]), *_ranges(row))
        for row in result["nowcast"][-_MOST_ROWS:]
    )
    return layout.table(("Nowcast", ">Reported", *_RANGES), rows)


def _coming_steps(result: Forecast) -> Table:
    rows = result["forecast"]
    weekly = rows[6::7] if result["step"] == "day" and len(rows) > _MOST_ROWS else rows
    spread = weekly[:: -(-len(weekly) // _MOST_ROWS)]
    shown = spread if spread[-1] is rows[-1] else [*spread, rows[-1]]
    return layout.table(
        ("Forecast", *_RANGES, *_comparisons(rows[0])),
        (
            (
                short_step(row["date"], result["step"], year=True),
                *_ranges(row),
                *_comparisons(row).values(),
            )
            for row in shown
        ),
    )


def _comparisons(row: ForecastRow) -> dict[str, str]:
    """By heading."""
    cells = {}
    if "probability_over_capacity" in row:
        cells[">Over capacity"] = percent(row["probability_over_capacity"])
    if "usual" in row:
        cells[">Usual"] = span(row["usual"]["lower"], row["usual"]["upper"])
    return cells


def _ranges(estimate: Estimate) -> tuple[str, str, str]:
    return (
        figure(estimate["median"]),
        span(estimate["lower_80"], estimate["upper_80"]),
        span(estimate["lower_95"], estimate["upper_95"]),
    )
