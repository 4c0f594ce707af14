"""Lists of a user's names, kept short enough for a message."""

from collections.abc import Sequence
from difflib import get_close_matches

from ..errors import quoted

MOST_NAMES_COMPARED = 5_000


def listed(names: Sequence[object], *, most: int = 12) -> str:
    shown = ", ".join(quoted(name) for name in names[:most])
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown


def rows_listed(numbers: Sequence[int], *, most: int = 8) -> str:
    shown = ", ".join(map(str, numbers[:most])) + (", …" if len(numbers) > most else "")
    return f"row {shown}" if len(numbers) == 1 else f"rows {shown}"


def suggestions(wanted: str, names: Sequence[str]) -> str:
    """Return a sentence or two that offer the names nearest to one that was not found."""
    wanted = wanted.casefold()[:60]
    folded = {name.casefold()[:60]: name for name in names[:MOST_NAMES_COMPARED] if name}
    near = [name for name in folded if wanted and wanted in name]
    near = list(dict.fromkeys(near + get_close_matches(wanted, folded)))[:5]
    guess = f"Did you mean {listed([folded[name] for name in near])}? " if near else ""
    return f"{guess}The file has {listed(names, most=25)}."
