"""The sentences that say why a series is on the call list, or why it is not."""

import math

from ..alerts.detect import Finding
from ..core.notices import counted
from ..core.series import Series
from ..core.smoothing import WEEK
from ..schemas.alerts import AlertMethod
from .words import exact_number, round_number, spoken_step

TOO_FEW_YEARS = (
    "It takes three years of reports to say what is usual for the time of year, so alerts rest "
    "only on the recent course."
)


def reason(
    series: Series,
    method: AlertMethod | None,
    quoted: Finding,
    usual: Finding | None,
    jump: Finding,
    *,
    is_record: bool,
) -> str:
    """`quoted` is the finding whose figures the sentence gives."""
    opening = _opening(series, quoted, is_weekly_mean=quoted is usual)
    expected = _about(quoted.expected, series)
    if method is None:
        if usual is None:
            return f"{opening}: no jump. There are too few years to say what is usual."
        return f"{opening}: no jump, and not unusual for the time of year."
    if method == "alert_at":
        sentences = [f"{opening}, where {exact_number(quoted.threshold)} is set as an alert."]
    elif method == "usual":
        sentences = [f"{opening}, against a usual {expected} for the time of year."]
        sentences += ["It is also a jump from the recent course."] * jump.is_above
    else:
        sentences = [f"{opening}, a jump from the {expected} expected on the recent course."]
        if usual and not is_record:
            verdict = "also above" if usual.is_above else "within"
            sentences.append(f"It is {verdict} what is usual for the time of year.")
    sentences += ["It is a record for this time of year."] * is_record
    return " ".join(sentences)


def silence(series: Series, missing: int, *, was_unusual: bool) -> str:
    step = series.calendar.step
    last = spoken_step(series.last_date.isoformat(), step)
    sentence = f"Silent for {counted(missing, step)}: the last report is of {last}."
    return sentence + " That report was unusually high." * was_unusual


def _opening(series: Series, finding: Finding, *, is_weekly_mean: bool) -> str:
    """Return such words as "Reported 506"."""
    value = finding.observed
    if is_weekly_mean and series.calendar.step == "day":
        return f"Averaged {_about(value, series, 3)} over the last week"
    # The latest day on which the place reports may lie a weekend back.
    if not any(math.isclose(value, each) for each in series.track.reported[-WEEK:].tolist()):
        return f"Estimated at {_about(value, series, 3)}"
    return f"Reported {exact_number(value) if series.track.is_counts else round_number(value, 4)}"


def _about(value: float, series: Series, digits: int = 2) -> str:
    if series.track.is_counts:
        value = round(value, 1 if value < 1 else 0)
    return round_number(value, digits)
