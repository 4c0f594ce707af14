"""The wave's two turning points on the plot, and their names above it."""

from collections.abc import Iterator

from ...schemas.forecast import Forecast, Inflexion, Peak
from ..markup import line, text, text_width
from ..view import PEAK_NAMES, shows_turns
from ..words import near_date
from . import symbols
from .frame import Frame, day_of

_FLAG_SIZE = 13
_FLAG_GAP = 12
_BOLD_WIDENING = 1.15


def turns(forecast: Forecast, frame: Frame) -> Iterator[str]:
    if shows_inflexion(forecast):
        yield from _inflexion(forecast["inflexion"], frame)
    if shows_turns(forecast):
        yield from _peak(forecast["peak"], frame)


def shows_inflexion(forecast: Forecast) -> bool:
    """One that is only possible is left out, since readers would take it for good news."""
    inflexion = forecast["inflexion"]
    is_likely = inflexion["status"] in ("likely", "confirmed")
    return is_likely and inflexion["date"] is not None and shows_turns(forecast)


def _inflexion(inflexion: Inflexion, frame: Frame) -> Iterator[str]:
    if inflexion["date"] is None or inflexion["value"] is None:
        return
    day, value = day_of(inflexion["date"]), inflexion["value"]
    if frame.holds(day, value):
        x, y = frame.x(day), frame.y(value)
        yield _pole(x, y, frame, symbols.INFLEXION) + symbols.inflexion(x, y)


def _peak(peak: Peak, frame: Frame) -> Iterator[str]:
    when, height = peak["date"], peak["value"]
    if when is None or height is None:
        return
    day, value = day_of(when["median"]), height["median"]
    if not frame.holds(day, value):
        return
    centre = frame.x(day), frame.y(value)
    yield _pole(*centre, frame, symbols.PEAK)
    for end_day, end_value in [
        (day_of(when["lower_80"]), value),
        (day_of(when["upper_80"]), value),
        (day, height["lower_80"]),
        (day, height["upper_80"]),
    ]:
        end = frame.x_within(end_day), frame.y_within(end_value)
        yield symbols.whisker(centre, end, is_cut=not frame.holds(end_day, end_value))
    yield symbols.peak(*centre)


def flags(forecast: Forecast, frame: Frame) -> Iterator[str]:
    """The names stand above the plot, where they hide no data, and point away from each other."""
    inflexion, peak, free_until = forecast["inflexion"], forecast["peak"], frame.right

    def dated(name: str, iso: str) -> str:
        return f"{name}, {near_date(iso, forecast)}"

    turned = inflexion["date"] if shows_inflexion(forecast) else None
    first = dated("Inflexion", turned) if turned else ""
    earliest = frame.left + _width(first)
    if peak["date"] and peak["value"] and shows_turns(forecast):
        day = day_of(peak["date"]["median"])
        label = dated(PEAK_NAMES[peak["status"]], peak["date"]["median"])
        label += "" if frame.holds(day, peak["value"]["median"]) else " (off the chart)"
        latest = frame.right - _width(label)
        start = min(max(frame.x(day) - 4, earliest + _FLAG_GAP), latest)
        yield _flag(label, start, frame, symbols.PEAK, anchor="start")
        free_until = start - _FLAG_GAP
    if turned:
        end = min(max(frame.x(day_of(turned)) + 4, earliest), free_until)
        yield _flag(first, end, frame, symbols.INFLEXION, anchor="end")


def _width(label: str) -> float:
    return _BOLD_WIDENING * text_width(label, _FLAG_SIZE)


def _flag(label: str, x: float, frame: Frame, colour: str, *, anchor: str) -> str:
    y = frame.top - 10
    return text(label, x, y, fill=colour, font_size=_FLAG_SIZE, font_weight=600, text_anchor=anchor)


def _pole(x: float, y: float, frame: Frame, colour: str) -> str:
    return line([(x, frame.top - 5), (x, y)], colour, stroke_dasharray="1 3")
