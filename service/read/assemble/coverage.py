"""Counts that fall because fewer sites report, as a column beside them shows."""

import numpy as np

from ...core.arrays import Floats
from ...core.calendar import Calendar
from ...core.messages import Choice, Message
from ...core.notices import Notice, notice
from ...errors import quoted

_STEPS_THAT_SET_THE_USUAL = {"day": 56, "week": 16, "month": 12}
_LATEST_STEPS = {"day": 7, "week": 1, "month": 1}
_USUAL_QUANTILE = 0.75
_SHARE_THAT_IS_FEWER = 0.85
# With fewer sites than this, those that reported say too little of the others.
_LEAST_SHARE_SCALED = 0.2


def scaled_to_usual(values: Floats, sites: Floats, calendar: Calendar) -> Floats:
    """Return the values as if the usual number of sites had reported."""
    share = np.nan_to_num(_share_of_usual(sites, calendar), nan=1)
    scaled = values / np.clip(share, _LEAST_SHARE_SCALED, 1)
    is_whole = not (np.nan_to_num(values) % 1).any()
    return np.where(share < _LEAST_SHARE_SCALED, np.nan, scaled.round() if is_whole else scaled)


def coverage_notices(
    sites: Floats, calendar: Calendar, column: str, *, is_scaled: bool
) -> list[Notice]:
    share = _share_of_usual(sites, calendar)
    reported = np.flatnonzero(~np.isnan(share))
    fewer = reported[share[reported] < _SHARE_THAT_IS_FEWER]
    dates = [calendar.date_at(step) for step in fewer.tolist()]
    if is_scaled:
        message = Message(
            "Where {column} shows fewer sites than usual, the values were scaled up to match.",
            column=quoted(column),
        )
        return [notice("scaled_for_reporting", message, dates)] if (share < 1).any() else []
    latest = reported[-_LATEST_STEPS[calendar.step] :]
    if not len(latest) or share[latest].mean() >= _SHARE_THAT_IS_FEWER:
        return []
    message = Message(
        "Fewer sites than usual sent the latest reports, as {column} shows. So the counts are "
        "incomplete, and a fall may not be real.",
        "To scale them up to the usual number of sites, set `reporting_column` to it.",
        column=quoted(column),
    )
    choice: Choice = {"label": f"Scale up by {column}", "options": {"reporting_column": column}}
    recent = dates[-_STEPS_THAT_SET_THE_USUAL[calendar.step] :]
    return [notice("fewer_sites_reporting", message, recent, choices=[choice])]


def _share_of_usual(sites: Floats, calendar: Calendar) -> Floats:
    recent = sites[sites > 0][-_STEPS_THAT_SET_THE_USUAL[calendar.step] :]
    usual = np.quantile(recent, _USUAL_QUANTILE) if len(recent) else np.nan
    share: Floats = np.where(sites >= 0, sites, np.nan) / usual
    return share
