"""The blocks and tables that every report is made of."""

from collections.abc import Iterable, Sequence
from typing import Literal

from rich.console import Console, RenderableType
from rich.table import Column, Table
from rich.text import Text

from ..core.notices import Notice
from ..core.text import printable
from ..report import tables
from ..report.words import capitalised, round_number
from ..schemas.estimates import Estimate
from .wording import flags_to_try, in_flags

WIDEST = 88  # Longer lines are hard to read.
_DIGITS = 3  # This is one more than a sentence has, so that the rows of a table differ.


def print_blocks(console: Console, *blocks: RenderableType, wide: bool = False) -> None:
    """Print them with an empty line between. With `wide`, tables may fill the window."""
    with console.capture() as captured:
        for block in filter(None, blocks):
            fills_window = wide and isinstance(block, Table) and block.show_header
            console.print(block, width=None if fills_window else min(console.width, WIDEST))
            console.print()
    # Rich pads its lines with spaces, which would show in a file or in a narrowed window.
    lines = captured.get().rstrip().splitlines()
    print(*(line.rstrip() for line in lines), sep="\n", file=console.file, flush=True)


def title(place: str | None, subject: str, detail: str) -> Text:
    name = f"{printable(place)}: {subject}" if place else capitalised(subject)
    return Text.assemble((name, "bold"), f", {detail}")


def aside(words: str) -> Text:
    return Text(words, "dim")


def facts(rows: Iterable[tuple[str, str]], style: str = "bold") -> Table:
    grid = Table.grid(Column(style=style, no_wrap=True), Column(overflow="fold"), padding=(0, 2))
    for row in rows:
        grid.add_row(*row)
    return grid


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    """A heading that starts with > makes its column align to the right."""
    made = Table(box=None, pad_edge=False, header_style="bold")
    for name in headings:
        justify: Literal["left", "right"] = "right" if name.startswith(">") else "left"
        made.add_column(name.removeprefix(">"), justify=justify, overflow="fold")
    for row in rows:
        made.add_row(*row)
    return made


def of_table(content: tables.Table, headings: Sequence[str] = ()) -> Table | str:
    """Lay out a table that the briefing also has. `headings` picks some of its columns."""
    if not content:
        return ""
    headings = headings or content.headings
    made = table(
        [f">{name}" if content.holds_numbers(name) else name for name in headings],
        ([row.get(name, "") for name in headings] for row in content.rows),
    )
    for index in content.totals:
        made.rows[index].style = "bold"
    return made


def heading(words: str) -> Text:
    return Text(words, "bold")


def warnings(notices: Iterable[Notice]) -> Table | str:
    rows = [("warning:", message) for message in messages_of(notices)]
    return facts(rows, "yellow") if rows else ""


def messages_of(notices: Iterable[Notice]) -> list[str]:
    """Return the warnings in the command's terms, without those that only concern JSON."""
    shown = (notice for notice in notices if notice["code"] != "model_not_applicable")
    return [in_flags(notice) + flags_to_try(notice.get("choices", [])) for notice in shown]


def figure(value: float) -> str:
    return round_number(value, _DIGITS)


def span(lower: float, upper: float) -> str:
    return f"{figure(lower)} to {figure(upper)}"


def with_range(estimate: Estimate) -> str:
    within = span(estimate["lower_80"], estimate["upper_80"])
    return f"{figure(estimate['median'])} (80% range: {within})"
