"""Find running totals that begin again from zero, with a new year or a new season."""

import numpy as np

from ..core.arrays import Floats
from ..core.calendar import Calendar
from ..core.smoothing import WEEK

_NEW_YEAR_DAYS = 14  # A year's last week may be dated this long after 1 January.
_NEW_YEAR_REMAINDER = 0.75  # At New Year, a fall below this share of the total is no correction.
_OTHER_REMAINDER = 0.25  # On other dates, a restart must be plainer.
_LEAST_OTHER_TOTAL = 20  # A smaller total can lose three quarters to discarded cases.
_LARGEST_FIRST_COUNT = 4  # The new total must look like one step's cases, within this factor.
_RATE_DAYS = 4 * WEEK


def restarts(totals: Floats, calendar: Calendar) -> list[int]:
    """Return the index of the first report of each new total."""
    if not (totals < _NEW_YEAR_REMAINDER * np.fmax.accumulate(totals)).any():
        return []
    known = np.flatnonzero(~np.isnan(totals))
    values = totals[known]
    falls = np.flatnonzero((values[1:] < _NEW_YEAR_REMAINDER * values[:-1]) & (values[1:] >= 0)) + 1
    indexes = known.tolist()
    return [indexes[at] for at in falls.tolist() if _is_restart(values, indexes, at, calendar)]


def carried_on(totals: Floats, starts: list[int]) -> Floats:
    """Return one total, in which each new one is added to the last report of the one before."""
    known = np.flatnonzero(~np.isnan(totals))
    carried = np.zeros(len(totals))
    carried[starts] = totals[known[np.searchsorted(known, starts) - 1]]
    whole: Floats = totals + carried.cumsum()
    return whole


def _is_restart(values: Floats, indexes: list[int], at: int, calendar: Calendar) -> bool:
    old, new, following = values[at - 1], values[at], values[at + 1 : at + 1 + WEEK]
    back = max(at - calendar.steps_in(_RATE_DAYS) - 1, 0)
    rate = np.maximum(np.diff(values[back:at]), 0).sum() / max(indexes[at - 1] - indexes[back], 1)
    steps = max(indexes[at] - indexes[at - 1], calendar.steps_in(WEEK))
    likely = _LARGEST_FIRST_COUNT * (rate * steps + 1)
    leaps = np.diff(following, prepend=new)
    # A mistyped total, or 0 for "no report", soon leaps back to where it was.
    if ((following >= old) & (leaps > max(likely, (old - new) / 2))).any():
        return False
    day, before = calendar.date_at(indexes[at]), calendar.date_at(indexes[at - 1])
    # The first week of a year may also begin in December.
    from_new_year = (day.timetuple().tm_yday + WEEK) % 365 - WEEK
    if day.year > before.year or from_new_year <= _NEW_YEAR_DAYS:
        return bool(new <= likely or new < _OTHER_REMAINDER * old)
    is_plain = old >= _LEAST_OTHER_TOTAL and new < _OTHER_REMAINDER * old and new <= likely
    return bool(is_plain and values[at:].max() > 0)
