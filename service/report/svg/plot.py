"""The plot itself: axes, reports and the forecast."""

from collections.abc import Iterator
from operator import itemgetter
from typing import Any

from ...schemas.forecast import Forecast
from ...schemas.signals import SignalUse
from ..markup import Point, element, line, polygon, text
from . import comparisons, symbols
from .frame import Frame, date_ticks, day_of, smoothed, value_ticks
from .turns import turns

_CROWDED_PIXELS = 5.5  # With less room than this for each report, their dots are drawn smaller.


def plot(forecast: Forecast, frame: Frame, signal: SignalUse | None) -> str:
    width, height = frame.right - frame.left, frame.bottom - frame.top + 2
    box = element("rect", x=frame.left, y=frame.top, width=width, height=height)
    # The name follows the shape, so that two pictures in one page cannot take each other's box.
    clip = f"plot-{frame.left:.0f}-{frame.top:.0f}-{width:.0f}-{height:.0f}"
    clipped = [
        *_bands(forecast, frame),
        *comparisons.usual_range(forecast, frame),
        *comparisons.alert_threshold(forecast, frame),
        *_paths(forecast, frame),
    ]
    return "\n".join(
        [
            element("clipPath", box, id=clip),
            *_axes(forecast, frame),
            element("g", *clipped, clip_path=f"url(#{clip})"),
            *_today(forecast, frame),
            *comparisons.season_thresholds(forecast, frame),
            *(comparisons.signal(signal, forecast, frame) if signal else ()),
            *_reports(forecast, frame),
            *comparisons.capacity(forecast, frame),
            *turns(forecast, frame),
        ]
    )


def repaired_dates(forecast: Forecast) -> set[str]:
    """A figure that is still coming in is not faulty, and has a mark of its own."""
    changed = {row["date"] for row in forecast["observed"] if row["reported"] != row["used"]}
    return changed - {row["date"] for row in forecast["nowcast"] or ()}


def _axes(forecast: Forecast, frame: Frame) -> Iterator[str]:
    for value, label in value_ticks(frame.highest, frame.bottom - frame.top):
        y = frame.y(value)
        yield line([(frame.left, y), (frame.right, y)], symbols.GRID if value else symbols.MUTED)
        yield text(label, frame.left - 8, y + 4, text_anchor="end", fill=symbols.MUTED)
    for day, label in date_ticks(frame, day_of(forecast["as_of"]), forecast["step"]):
        x = frame.x(day)
        yield line([(x, frame.bottom), (x, frame.bottom + 5)], symbols.MUTED)
        yield text(label, x, frame.bottom + 21, text_anchor="middle", fill=symbols.MUTED)


def _origin(forecast: Forecast, frame: Frame) -> list[Point]:
    """A lone step has no width, and a long gap looks like a fault, so they join the last report."""
    if forecast["step"] == "day" and len(forecast["forecast"]) > 1:
        return []
    last = forecast["observed"][-1]
    return [(frame.x(day_of(last["date"])), frame.y(last["used"]))]


def _bands(forecast: Forecast, frame: Frame) -> Iterator[str]:
    rows: list[Any] = forecast["forecast"]
    across, origin = frame.across(rows), _origin(forecast, frame)
    for level, colour in symbols.BANDS.items():
        lower, upper = (
            frame.points(across, map(itemgetter(f"{side}_{level}"), rows))
            for side in ("lower", "upper")
        )
        yield polygon(origin + upper + lower[::-1], colour)


def _paths(forecast: Forecast, frame: Frame) -> Iterator[str]:
    across, origin = frame.across(forecast["forecast"]), _origin(forecast, frame)

    def curve(rows: list[Any], name: str) -> list[Point]:
        return origin + frame.points(across, map(itemgetter(name), rows))

    for path in forecast.get("samples", []):
        yield symbols.sample(origin + frame.points(across, path))
    yield symbols.median(curve(forecast["forecast"], "median"))
    if "scenario" in forecast:
        rows = forecast["scenario"]["forecast"]
        yield from (symbols.scenario_bound(curve(rows, name)) for name in ("lower_80", "upper_80"))
        yield symbols.scenario(curve(rows, "median"))


def _today(forecast: Forecast, frame: Frame) -> Iterator[str]:
    x = frame.x(day_of(forecast["as_of"]))
    yield line([(x, frame.top), (x, frame.bottom)], symbols.MUTED, stroke_dasharray="4 4")


def _reports(forecast: Forecast, frame: Frame) -> Iterator[str]:
    rows, repaired = forecast["observed"], repaired_dates(forecast)
    expected = {row["date"]: row for row in forecast["nowcast"] or ()}
    radius = 2.6 if (frame.right - frame.left) / len(rows) > _CROWDED_PIXELS else 1.7
    across, dot_positions, dot_values = frame.across(rows), [], []
    for x, row in zip(across, rows, strict=True):
        sent = row["reported"]
        if row["date"] in repaired:
            used = x, frame.y(row["used"])
            yield symbols.repair(*used)
            if sent is not None:
                yield line([(x, frame.y_within(sent)), used], symbols.REPORT, 0.7)
        if now := expected.get(row["date"]):
            y, low, high = map(frame.y_within, (now["median"], now["lower_80"], now["upper_80"]))
            yield symbols.nowcast(x, y, low, high, radius + 0.6)
            sent = now["reported"]
        if sent is not None and 0 <= sent <= frame.highest:
            dot_positions.append(x)
            dot_values.append(sent)
    yield symbols.reports(frame.points(dot_positions, dot_values), radius)
    yield symbols.trend(frame.points(*smoothed(across, [row["used"] for row in rows], forecast)))
