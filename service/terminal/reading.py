"""How a file was read: asking about it, showing it, and saving it for next time."""

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from rich.console import Console

from ..core.limits import Limits
from ..core.messages import Choice, Worded
from ..core.notices import Notice
from ..core.text import printable
from ..errors import InflexionError, refusal
from ..read import LIST_OPTIONS, Imported, ReadAs, saved_options
from ..read.request import Options
from ..report.caveats import finding_of, is_open_question
from ..report.words import spaced
from ..sdk.progress import progress_of
from . import layout, screen
from .source import Source, bytes_of
from .wording import as_flags

ReadT = TypeVar("ReadT")
_MOST_CHOICES = 20
_ROLES = {"active": "Level", "new_cases": "Counts", "location_column": "Place"}


@dataclass(frozen=True)
class Reader:
    source: Source
    may_ask: bool
    save_to: Path | None

    @classmethod
    def of(cls, source: Source) -> "Reader":
        """Take this module's own flags from the options, and put a saved reading under the rest."""
        given = dict(source.options)
        own = ("reading", "save_reading", "no_questions")
        options = [(name, text) for name, text in source.options if name not in own]
        if "reading" in given:
            saved = saved_options(bytes_of(Path(given["reading"]), Limits()))
            options = [(name, text) for name, text in saved if name not in given] + options
        save_to = Path(given["save_reading"]) if "save_reading" in given else None
        if save_to and source.file and save_to.resolve() == source.file.resolve():
            message = "It would overwrite the file that is read. Choose another path."
            raise refusal("invalid_request", "save_reading", message)
        # A pipe can be read only once, and a script must never wait for an answer.
        can_read_again = source.file is None or source.file.is_file()
        is_interactive = bool(sys.stdin and sys.stdin.isatty()) and sys.stderr.isatty()
        may_ask = can_read_again and is_interactive and "no_questions" not in given
        return cls(replace(source, options=options), may_ask, save_to)

    def read(
        self, parse: Callable[[Source], ReadT], warnings_of: Callable[[ReadT], list[Notice]]
    ) -> ReadT:
        """Read the source, and again after each answer to a question."""
        source, asked, flags = self.source, set[str](), []
        while True:
            try:
                with progress_of("Reading", shown=source.is_large):
                    parsed = parse(source)
            except InflexionError as error:
                may_choose = self.may_ask and error.choices
                choice = _ask(error.errors[0], error.choices, "stop") if may_choose else None
                if choice is None:
                    raise
            else:
                choice = _settle(warnings_of(parsed), asked) if self.may_ask else None
                if choice is None:
                    break
            source = replace(source, options=_with_choice(source.options, choice))
            flags.append(as_flags(choice))
        if flags and not self.save_to:
            screen.note(f"Next time, add {' '.join(flags)}, or keep it with --save-reading PATH.")
        return parsed

    def save(self, read_as: ReadAs | None) -> None:
        if self.save_to is None:
            return
        if read_as is None:
            message = "Only a table has a reading to save, and this is JSON."
            raise refusal("invalid_request", "save_reading", message)
        with screen.bytes_to(self.save_to) as file:
            file.write(f"{json.dumps(read_as['options'], indent=2, ensure_ascii=False)}\n".encode())


def _settle(warnings: list[Notice], asked: set[str]) -> Choice | None:
    """Ask each open question once, until an answer changes the reading."""
    for warning in filter(is_open_question, warnings):
        if warning["code"] not in asked:
            asked.add(warning["code"])
            if choice := _ask(warning, warning["choices"], "keep this reading"):
                return choice
    return None


def _ask(question: Worded, choices: list[Choice], otherwise: str) -> Choice | None:
    numbered = {str(number): one for number, one in enumerate(choices[:_MOST_CHOICES], 1)}
    console = screen.console_on(sys.stderr)
    rows = [(f"  {number}", printable(one["label"])) for number, one in numbered.items()]
    console.print(finding_of(question), layout.facts(rows))
    if len(choices) > len(numbered):
        console.print(layout.aside(f"There are {len(choices) - len(numbered)} more, as flags."))
    while True:
        console.print(f"Type a number, or press Enter to {otherwise}: ", end="")
        answer = sys.stdin.readline().strip()
        if not answer or answer in numbered:
            return numbered.get(answer)


def _with_choice(options: Options, choice: Choice) -> Options:
    """A list gains the chosen value, and any other option is replaced."""
    chosen = choice["options"]
    kept = [(name, text) for name, text in options if name in LIST_OPTIONS or name not in chosen]
    return [*kept, *chosen.items()]


def _role(option: str) -> str:
    return _ROLES.get(option) or spaced(option.removesuffix("_column")).capitalize()


def show(console: Console, imported: Imported) -> None:
    read_as = imported["read_as"]
    roles = {_role(option): name for option, name in read_as["columns"].items()}
    roles |= {f"Signal {name}": column for name, column in read_as["signals"].items()}
    facts = {
        "Sheet": read_as["sheet"] or "",
        **roles,
        "Added up over": ", ".join(read_as["sum_over"]),
        "Totals among the places": ", ".join(filter(None, read_as["totals"])),
        "Columns not used": ", ".join(read_as["unused_columns"]),
        "Sheets not used": ", ".join(read_as["unused_sheets"]),
    }
    left_out = [
        (f"{one['count']:,}", printable(one["description"]), ", ".join(map(str, one["first_rows"])))
        for one in read_as["rows"]["left_out"]
    ]
    layout.print_blocks(
        console,
        printable(read_as["summary"]),
        layout.facts((printable(name), printable(text)) for name, text in facts.items() if text),
        layout.table((">Left out", "Why", "First rows"), left_out) if left_out else "",
        layout.warnings(imported["warnings"]),
    )
