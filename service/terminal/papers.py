"""The answers of the papers' routes, as text for people and as CSV."""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from rich.console import Console, RenderableType

from ..core.text import printable
from ..report.words import condition_of, percent, spaced, spoken_date
from ..schemas.models import ArtResult, EbtResult, IntervalResult, RtResult, SirResult, SirRun
from . import layout
from .layout import figure, with_range

_MOST_ROWS = 14
_BAR_WIDTH = 40
_SHARE_SHOWN = 0.95  # The tail of a generation interval may run on for months.


def show(console: Console, route: str, answer: Any) -> None:
    layout.print_blocks(console, *_BLOCKS[route](answer), layout.warnings(answer["warnings"]))


def as_csv(route: str, answer: Any) -> bytes:
    """Return the answer's curve. Its cells are our own dates and numbers, and no user's text."""
    if route == "generation-interval":
        rows = [{"days": days, "probability": p} for days, p in enumerate(answer["pmf"])]
    else:
        rows = answer["rt" if route == "rt" else "curve"]
    names = sorted(rows[0], key=lambda name: name != "date") if rows else ["date"]
    text = io.StringIO()
    writer = csv.DictWriter(text, names)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def _rt(answer: RtResult) -> list[RenderableType]:
    if answer["method"] == "paper":
        periods = ((one["start"], one["end"], f"{one['rt']:.2f}") for one in answer["periods"])
        return [
            layout.title(None, "Rt", "by the MaxEnt paper's method"),
            layout.table(("From", "To", ">Rt"), periods),
        ]
    points: Sequence[Mapping[str, Any]] = answer["rt"]
    rows = (
        (
            point["date"],
            f"{point['median']:.2f}",
            f"{point['lower_95']:.2f} to {point['upper_95']:.2f}",
            percent(point["probability_above_1"]),
        )
        for point in points[-_MOST_ROWS:]
    )
    return [
        layout.title(None, "Rt", "by Cori's method"),
        layout.table(("Date", ">Median", ">95% range", ">Above 1"), rows),
        layout.aside("--format csv has every date.") if len(points) > _MOST_ROWS else "",
    ]


def _ebt(answer: EbtResult) -> list[RenderableType]:
    turn, how = (
        answer["inflexion"],
        "fitted" if answer["method"] == "fit" else "by the paper's rule",
    )
    facts = {
        "Start": spoken_date(answer["start_date"]),
        "Inflexion": f"{_at(turn['date'], turn['value'])}, rising by {figure(turn['slope'])} a day",
        "Peak": _at(answer["peak_date"], answer["peak_value"]),
        "End": spoken_date(answer["end_date"]),
        "Sigma": f"{answer['sigma']:.3f}",
    }
    return [
        layout.title(None, f"{condition_of('ebt')}", f"a log-normal wave, {how}"),
        printable(answer["summary"]),
        layout.facts(facts.items()),
        *_curve(answer["curve"], "value"),
    ]


def _art(answer: ArtResult) -> list[RenderableType]:
    is_fitted = answer["fit_error"] is not None

    def estimated(estimate: Any) -> str:
        return with_range(estimate) if is_fitted else figure(estimate["median"])

    facts = {
        "Peak": f"{_at(answer['peak_date'], answer['peak_rate'])} new cases a day",
        "Final size": estimated(answer["final_size"]),
        "Relaxation days": estimated(answer["relaxation_days"]),
        "Pool": figure(answer["pool"]),
        "Share of the pool": estimated(answer["equilibrium_fraction"]),
    }
    return [
        layout.title(None, f"{condition_of('art')}", "fitted" if is_fitted else "simulated"),
        printable(answer["summary"]),
        layout.facts(facts.items()),
        *_curve(answer["curve"], "new_cases", "cumulative_cases"),
    ]


def _sir(answer: SirResult) -> list[RenderableType]:
    def outcome(name: str, run: SirRun) -> tuple[str, ...]:
        return printable(name), run["peak_date"], figure(run["peak_value"]), run["end_date"] or ""

    runs = [
        outcome("No change", answer),
        *(outcome(one["name"], one) for one in answer["scenarios"]),
    ]
    return [
        layout.title(None, "SIR", f"with {figure(answer['infectious_days'])} infectious days"),
        printable(answer["summary"]),
        layout.table(("Scenario", "Peak", ">Active then", "End"), runs),
        *_curve(answer["curve"], "active", "new_cases", "rt"),
    ]


def _interval(answer: IntervalResult) -> list[RenderableType]:
    pmf, rows, so_far = answer["pmf"], [], 0.0
    for days, chance in enumerate(pmf):
        if so_far < _SHARE_SHOWN * sum(pmf):
            rows.append((str(days), f"{chance:.1%}", "#" * round(_BAR_WIDTH * chance / max(pmf))))
        so_far += chance
    moments = f"with a mean of {figure(answer['mean'])} days and an sd of {figure(answer['sd'])}"
    return [
        layout.title(None, "generation interval", moments),
        layout.table((">Days", ">Chance", ""), rows),
        layout.aside(f"These days hold {_SHARE_SHOWN:.0%} of it. --format csv has them all."),
    ]


def _curve(points: Sequence[Mapping[str, Any]], *names: str) -> list[RenderableType]:
    """Show evenly spaced points, up to the last."""
    spacing = -(-len(points) // _MOST_ROWS)
    headings = ("Date", *(f">{spaced(name).capitalize()}" for name in names))
    shown = reversed(points[::-spacing])
    return [
        layout.table(headings, ((one["date"], *(figure(one[n]) for n in names)) for one in shown)),
        layout.aside("--format csv has every date.") if spacing > 1 else "",
    ]


def _at(date: str, value: float) -> str:
    return f"{spoken_date(date)}, at {figure(value)}"


_BLOCKS: dict[str, Callable[[Any], list[RenderableType]]] = {
    "rt": _rt,
    "ebt": _ebt,
    "art": _art,
    "sir": _sir,
    "generation-interval": _interval,
}
