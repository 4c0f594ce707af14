"""A progress bar on standard error, which leaves no trace."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    ProgressColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)


@contextmanager
def progress_of(
    action: str, places: int | None = None, *, shown: bool = True
) -> Iterator[Callable[[], None]]:
    """Give the function to call when a place is done. Without `places`, the bar only pulses."""
    counts: list[str | ProgressColumn] = [MofNCompleteColumn(), "places", TimeRemainingColumn()]
    console = Console(stderr=True)
    with Progress(
        action,
        BarColumn(),
        *(counts if places else [TimeElapsedColumn()]),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not (shown and (console.file.isatty() or console.is_jupyter)),
    ) as progress:
        yield partial(progress.advance, progress.add_task("", total=places))
