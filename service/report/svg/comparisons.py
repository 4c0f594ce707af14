"""What the plot compares a series with: its capacity, thresholds, usual range and a signal."""

from collections.abc import Iterable, Iterator
from typing import Any, cast

from ...errors import quoted
from ...schemas.forecast import Forecast
from ...schemas.signals import SignalUse
from ..markup import shortened, text
from ..words import capitalised, exact_number, round_number, spaced
from . import symbols
from .frame import Frame, alert_steps, smoothed

_NOTABLE_EFFECT = 0.05
_SIGNAL_HEIGHT = 0.6  # Its top is drawn this high, well clear of a capacity near the plot's top.
_LABEL_SIZE = 11
_LABEL_PIXELS = 13


def signal_to_draw(forecast: Forecast, name: str | None) -> SignalUse | None:
    """Return the signal of this name or, without a name, the one that moved the forecast most."""
    signals = forecast["signals"]
    if name:
        return next((one for one in signals if one["name"].casefold() == name.casefold()), None)
    strongest = max(signals, key=lambda one: abs(one["effect"] or 0), default=None)
    return strongest if strongest and abs(strongest["effect"] or 0) >= _NOTABLE_EFFECT else None


def missing_signal(forecasts: Iterable[Forecast], name: str | None) -> list[str]:
    """Return a remark if none of the forecasts has the signal that was asked for."""
    if not name or name.casefold() == "none" or any(signal_to_draw(one, name) for one in forecasts):
        return []
    return [f"No signal is drawn, because the data have none named {quoted(name)}."]


def capacity(forecast: Forecast, frame: Frame) -> Iterator[str]:
    if forecast["capacity"] is None:
        return
    value = forecast["capacity"]["value"]
    label, y = f"Capacity {exact_number(value)}", frame.y_within(value)
    if value <= frame.highest:
        yield symbols.capacity([(frame.left, y), (frame.right, y)])
    else:
        label += " (above the chart)"
    y = y - 5 if y - frame.top > 16 else y + 14
    yield text(label, frame.left + 6, y, fill=symbols.CAPACITY, font_weight=600)


def usual_range(forecast: Forecast, frame: Frame) -> Iterator[str]:
    """Draw the endemic channel, behind the reports as well as the forecast."""
    every_row: list[Any] = [*forecast["observed"], *forecast["forecast"]]
    if rows := [row for row in every_row if row.get("usual")]:
        across = frame.across(rows)
        upper, lower = ([row["usual"][side] for row in rows] for side in ("upper", "lower"))
        yield symbols.usual(frame.points(across, upper), frame.points(across, lower))


def alert_threshold(forecast: Forecast, frame: Frame) -> Iterator[str]:
    if steps := alert_steps(forecast):
        thresholds = (step["threshold"] for step in steps)
        yield symbols.alert_threshold(frame.points(frame.across(steps), thresholds))


def season_thresholds(forecast: Forecast, frame: Frame) -> Iterator[str]:
    if not (thresholds := forecast["season"] and forecast["season"]["thresholds"]):
        return
    last_label = frame.bottom + _LABEL_PIXELS
    for name, value in cast(dict[str, float], thresholds).items():
        if value > frame.highest:
            return
        y = frame.y(value)
        yield symbols.season_threshold([(frame.left, y), (frame.right, y)])
        if last_label - y >= _LABEL_PIXELS:
            label, last_label = capitalised(spaced(name)), y
            yield _label(label, frame.right - 2, y - 3, symbols.THRESHOLD)


def signal(shown: SignalUse, forecast: Forecast, frame: Frame) -> Iterator[str]:
    """Draw it from 0 on a scale of its own, and give that scale by naming its last value."""
    first = forecast["observed"][0]["date"]
    rows = [row for row in shown["observed"] if row["value"] is not None and row["date"] >= first]
    across, values = frame.across(rows), [max(row["value"] or 0, 0) for row in rows]
    if len(rows) == len(forecast["observed"]):
        across, values = smoothed(across, values, forecast)
    if not any(values):
        return
    scale = _SIGNAL_HEIGHT * frame.highest / max(values)
    points = frame.points(across, (scale * value for value in values))
    yield symbols.signal(points)
    name = shortened(spaced(shown["name"]), _LABEL_SIZE, 110)
    x, y = points[-1]
    x = max(x - 4, frame.left + 230)
    yield _label(f"{name}: {round_number(values[-1], 3)} (own scale)", x, y - 7, symbols.SIGNAL)


def _label(words: str, x: float, y: float, colour: str) -> str:
    return text(words, x, y, fill=colour, font_size=_LABEL_SIZE, text_anchor="end")
