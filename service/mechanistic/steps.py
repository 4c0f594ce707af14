"""Methods that count generations of infection cannot work on monthly counts."""

from ..core.series import Series
from ..errors import refusal


def too_coarse(method: str) -> str:
    return f"{method} needs days or weeks: a month holds several generations of infection."


def require_weeks_or_days(series: Series, method: str) -> None:
    if series.calendar.step == "month":
        raise refusal("too_coarse", "series", f"{too_coarse(method)} Give daily or weekly counts.")
