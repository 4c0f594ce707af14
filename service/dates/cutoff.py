"""The one rule for `as_of`, which files and JSON share."""

from datetime import date

from ..core.arrays import Flags, Integers


def known_by(days: Integers, as_of: date | None) -> Flags:
    """Return which days are no later than `as_of`. Days are `date.toordinal()` numbers."""
    return days <= (as_of or date.max).toordinal()
