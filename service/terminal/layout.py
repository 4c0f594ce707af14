"""The blocks and tables that every report is made of."""

from collections.abc import Iterable, Sequence
from typing import Literal

from rich.console import Console, RenderableType
from rich.table import Column, Table
from rich.text import Text

from ..core.notices import Notice
from ..core.text import printable
from ..report.words import capitalised, round_number
from ..schemas.estimates import Estimate

WIDEST = 88  # longer lines are hard to read
DIGITS = 3  # one more than in a sentence, so that a table's rows differ


def print_blocks(console: Console, *blocks: RenderableType, wide: Table | None = None) -> None:
    """With an empty line between them. The block that is `wide` may fill the window."""
    with console.capture() as captured:
        for block in filter(None, blocks):
            console.print(block, width=None if block is wide else min(console.width, WIDEST))
            console.print()
    # Rich pads its lines with spaces, which would show in a file or in a narrowed window.
    lines = captured.get().rstrip().splitlines()
    print(*(line.rstrip() for line in lines), sep="\n", file=console.file, flush=True)


def title(place: str | None, subject: str, detail: str) -> Text:
    heading = f"{printable(place)}: {subject}" if place else capitalised(subject)
    return Text.assemble((heading, "bold"), f", {detail}")


def aside(words: str) -> Text:
    return Text(words, "dim")


def facts(rows: Iterable[tuple[str, str]], style: str = "bold") -> Table:
    grid = Table.grid(Column(style=style, no_wrap=True), Column(overflow="fold"), padding=(0, 2))
    for row in rows:
        grid.add_row(*row)
    return grid


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    """A heading that starts with > is of a column aligned to the right."""
    made = Table(box=None, pad_edge=False, header_style="bold")
    for heading in headings:
        justify: Literal["left", "right"] = "right" if heading.startswith(">") else "left"
        made.add_column(heading.removeprefix(">"), justify=justify, overflow="fold")
    for row in rows:
        made.add_row(*row)
    return made


def warnings(notices: Iterable[Notice]) -> Table | str:
    rows = [("warning:", message) for message in messages_of(notices)]
    return facts(rows, "yellow") if rows else ""


def messages_of(notices: Iterable[Notice]) -> list[str]:
    """Without those about `models`, which only JSON shows."""
    shown = (notice for notice in notices if notice["code"] != "model_not_applicable")
    return [printable(notice["message"]) for notice in shown]


def figure(value: float) -> str:
    return round_number(value, DIGITS)


def span(lower: float, upper: float) -> str:
    return f"{figure(lower)} to {figure(upper)}"


def with_range(estimate: Estimate) -> str:
    within = span(estimate["lower_80"], estimate["upper_80"])
    return f"{figure(estimate['median'])} (80% range: {within})"


def spaced(code: str) -> str:
    return code.replace("_", " ")
