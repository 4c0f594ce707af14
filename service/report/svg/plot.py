"""The plot itself: axes, reports, the forecast, and what it is compared with."""

from collections.abc import Iterable, Iterator

from ...schemas.estimates import Estimate
from ...schemas.forecast import Forecast, Observation
from ..markup import Point, element, line, polygon, text
from ..words import exact_number
from . import symbols
from .frame import Frame, date_ticks, day_of, value_ticks
from .turns import turns

_CROWDED = 5.5  # pixels for each report, below which their dots are drawn smaller


def plot(forecast: Forecast, frame: Frame) -> str:
    width, height = frame.right - frame.left, frame.bottom - frame.top + 2
    box = element("rect", x=frame.left, y=frame.top, width=width, height=height)
    # Named for its shape, so that two pictures in one HTML page cannot take each other's box.
    clip = f"plot-{frame.left:.0f}-{frame.top:.0f}-{width:.0f}-{height:.0f}"
    return "\n".join(
        [
            element("clipPath", box, id=clip),
            *_axes(forecast, frame),
            element("g", *_future(forecast, frame), clip_path=f"url(#{clip})"),
            *_today(forecast, frame),
            *_reports(forecast, frame),
            *_capacity(forecast, frame),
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


def _future(forecast: Forecast, frame: Frame) -> Iterator[str]:
    rows = forecast["forecast"]
    across = [frame.x(day_of(row["date"])) for row in rows]
    # A lone step has no width, and a long gap looks like a fault: join them to the last report.
    is_joined = forecast["step"] != "day" or len(rows) == 1
    last = forecast["observed"][-1]
    origin = [(frame.x(day_of(last["date"])), frame.y(last["used"]))] if is_joined else []

    def points(values: Iterable[float]) -> list[Point]:
        return list(zip(across, map(frame.y, values), strict=True))

    for level, colour in symbols.BANDS.items():
        lows, highs = zip(*(_bounds(row, level) for row in rows), strict=True)
        yield polygon(origin + points(highs) + points(lows)[::-1], colour)
    if all("usual" in row for row in rows):
        usual = [row["usual"] for row in rows]
        yield symbols.usual(points(u["upper"] for u in usual), points(u["lower"] for u in usual))
    for path in forecast.get("samples", []):
        yield symbols.sample(origin + points(path))
    yield symbols.median(origin + points(row["median"] for row in rows))


def _bounds(estimate: Estimate, level: int) -> tuple[float, float]:
    return {
        50: (estimate["lower_50"], estimate["upper_50"]),
        80: (estimate["lower_80"], estimate["upper_80"]),
        95: (estimate["lower_95"], estimate["upper_95"]),
    }[level]


def _today(forecast: Forecast, frame: Frame) -> Iterator[str]:
    x = frame.x(day_of(forecast["as_of"]))
    yield line([(x, frame.top), (x, frame.bottom)], symbols.MUTED, stroke_dasharray="4 4")


def _reports(forecast: Forecast, frame: Frame) -> Iterator[str]:
    rows, repaired = forecast["observed"], repaired_dates(forecast)
    expected = {row["date"]: row for row in forecast["nowcast"] or ()}
    radius = 2.6 if (frame.right - frame.left) / len(rows) > _CROWDED else 1.7
    for row in rows:
        x, sent = frame.x(day_of(row["date"])), row["reported"]
        if row["date"] in repaired:
            yield symbols.repair(x, frame.y(row["used"]))
        if row["date"] in repaired and sent is not None:
            yield line([(x, frame.y_within(sent)), (x, frame.y(row["used"]))], symbols.REPORT, 0.7)
        if nowcast := expected.get(row["date"]):
            heights = map(frame.y_within, (nowcast["median"], *_bounds(nowcast, 80)))
            yield symbols.nowcast(x, next(heights), next(heights), next(heights), radius + 0.6)
            sent = nowcast["reported"]
        if sent is not None and 0 <= sent <= frame.highest:
            yield symbols.report(x, frame.y(sent), radius)
    yield symbols.trend(list(_trend(rows, frame, reach=3 if forecast["step"] == "day" else 0)))


def _trend(rows: list[Observation], frame: Frame, *, reach: int) -> Iterator[Point]:
    """The mean of each value and those within `reach` steps either side."""
    used = [row["used"] for row in rows]
    for index in range(reach, len(rows) - reach):
        mean = sum(used[index - reach : index + reach + 1]) / (2 * reach + 1)
        yield frame.x(day_of(rows[index]["date"])), frame.y(mean)


def _capacity(forecast: Forecast, frame: Frame) -> Iterator[str]:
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
