"""The warnings that a report's reader should see, without the advice to whoever sent the data."""

from collections.abc import Iterable, Iterator

from ..core.calendar import STEP_DAYS, Step
from ..core.messages import Term, Worded, render
from ..core.notices import Notice
from ..core.text import printable
from ..schemas.forecast import Forecast
from .words import days_between, spaced, spoken_step

# A fault further back than both of these hardly moves the forecast.
_RECENT_DAYS, _RECENT_STEPS = 28, 6
# The choices of the first change only names, and those of the second are a suggestion.
_NO_OPEN_QUESTION = ("assumed_encoding", "unusual_seasons")


def caveats_of(warnings: Iterable[Notice], forecast: Forecast) -> Iterator[tuple[str, str]]:
    """Yield the code and the dated finding of each warning that bears on the forecast."""
    step, today = forecast["step"], forecast["as_of"]
    recent = max(_RECENT_DAYS, _RECENT_STEPS * STEP_DAYS[step])
    for warning in warnings:
        if warning.get("audience") == "sender":
            continue
        last = max(warning["dates"], default=None)
        if last and days_between(last, today) > recent:
            continue
        finding = finding_of(warning, step)
        if last and (when := _spoken(last, step)) not in finding:
            finding += f" ({'Last: ' if len(warning['dates']) > 1 else ''}{when}.)"
        yield warning["code"], finding


def is_open_question(warning: Notice) -> bool:
    """Tell whether another reading of the data would change the numbers."""
    return "choices" in warning and warning["code"] not in _NO_OPEN_QUESTION


def finding_of(entry: Worded, step: Step = "day") -> str:
    """Return what a warning or an error found, with dates and options in ordinary words."""

    def spell(term: Term) -> str:
        return _spoken(term["name"], step) if term["kind"] == "date" else spaced(term["name"])

    return printable(render(entry, spell, with_advice=False))


def _spoken(iso: str, step: Step) -> str:
    return spoken_step(iso, step if iso.endswith("-01") else "day")
