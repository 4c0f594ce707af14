"""The wave's two turning points on the plot, and their names above it."""

from collections.abc import Iterator

from ...schemas.forecast import Forecast, Inflexion, Peak
from ..markup import line, text, text_width
from ..words import is_near, short_step
from . import symbols
from .frame import Frame, day_of

_FLAG_SIZE = 13
_FLAG_GAP = 12
_BOLD_WIDENING = 1.15
_PEAK_NAMES = {"speculative": "Speculative peak", "ahead": "Expected peak", "passed": "Peak"}


def turns(forecast: Forecast, frame: Frame) -> Iterator[str]:
    yield from _inflexion(forecast["inflexion"], frame)
    yield from _peak(forecast["peak"], frame)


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
        far = not is_near(iso, forecast["as_of"])
        return f"{name}, {short_step(iso, forecast['step'], year=far)}"

    name = "Possible inflexion" if inflexion["status"] == "possible" else "Inflexion"
    first = dated(name, inflexion["date"]) if inflexion["date"] else ""
    earliest = frame.left + _width(first)
    if peak["date"] and peak["value"]:
        day = day_of(peak["date"]["median"])
        label = dated(_PEAK_NAMES[peak["status"]], peak["date"]["median"])
        label += "" if frame.holds(day, peak["value"]["median"]) else " (off the chart)"
        latest = frame.right - _width(label)
        start = min(max(frame.x(day) - 4, earliest + _FLAG_GAP), latest)
        yield _flag(label, start, frame, symbols.PEAK, anchor="start")
        free_until = start - _FLAG_GAP
    if inflexion["date"]:
        end = min(max(frame.x(day_of(inflexion["date"])) + 4, earliest), free_until)
        yield _flag(first, end, frame, symbols.INFLEXION, anchor="end")


def _width(label: str) -> float:
    return _BOLD_WIDENING * text_width(label, _FLAG_SIZE)


def _flag(label: str, x: float, frame: Frame, colour: str, *, anchor: str) -> str:
    y = frame.top - 10
    return text(label, x, y, fill=colour, font_size=_FLAG_SIZE, font_weight=600, text_anchor=anchor)


def _pole(x: float, y: float, frame: Frame, colour: str) -> str:
    return line([(x, frame.top - 5), (x, y)], colour, stroke_dasharray="1 3")
