"""The reports as bars, and the forecast as its median in its 80% band, in a dozen lines."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from rich.text import Text

from ..core.calendar import Step
from ..report.words import exact_number, round_number, short_step
from ..schemas.forecast import Forecast, ForecastRow

_HEIGHT = 10
_LEAST_COLUMNS = 20
# More would squeeze the forecast into a corner.
_MOST_PAST_STEPS = {"day": 120, "week": 40, "month": 30}
_HEADROOM = 2  # A band is cut off at this many times the highest report or median.
_ROUND_TOPS = (1, 1.2, 1.6, 2, 3, 4, 5, 6, 8, 10)
_BARS = " ▁▂▃▄▅▆▇█"
_AS_ASCII = str.maketrans("▁▂▃▄▅▆▇█░•┬┤│└─╌", "___#####:o++|+--")
_BAND, _MEDIAN, _CAPACITY = ("░", "cyan"), ("•", "bold cyan"), ("╌", "red")
_Cell = tuple[str, str] | str


@dataclass(frozen=True)
class _Band:
    lower: float
    median: float
    upper: float


def chart(forecast: Forecast, width: int, *, ascii_only: bool = False) -> Text:
    observed = forecast["observed"][-_MOST_PAST_STEPS[forecast["step"]] :]
    rows, used = forecast["forecast"], [point["used"] for point in observed]
    capacity = forecast["capacity"]["value"] if forecast["capacity"] else math.inf
    top = _top(used, rows, capacity)
    capacity_level = math.ceil(_HEIGHT * capacity / top) - 1 if capacity <= top else None
    labels = {_HEIGHT - 1: round_number(top), _HEIGHT // 2 - 1: round_number(top / 2)}
    margin = max(map(len, labels.values()))
    room, steps = max(width - margin - 2, _LEAST_COLUMNS), len(used) + len(rows)
    per_step = room // steps or room / steps  # A whole number makes the bars equally wide.

    def heights(values: Iterable[float]) -> list[float]:
        return _resampled([_HEIGHT * value / top for value in values], per_step)

    past = heights(used)
    bands = list(
        map(
            _Band,
            heights(row["lower_80"] for row in rows),
            heights(row["median"] for row in rows),
            heights(row["upper_80"] for row in rows),
        )
    )

    def line(level: int) -> Text:
        empty = _CAPACITY if level == capacity_level else " "
        return Text.assemble(
            (f"{labels.get(level, ''):>{margin}} {'┤' if level in labels else '│'}", "dim"),
            *(_bar(height - level) or empty for height in past),
            *(_forecast_cell(band, level, empty) for band in bands),
        )

    span = observed[0]["date"], forecast["as_of"], rows[-1]["date"]
    indent = " " * (margin + 2)
    key = Text.assemble(indent, "█ reports   ", _MEDIAN, " median   ", _BAND, " 80% range")
    if capacity_level is not None:
        key = Text.assemble(key, "   ", _CAPACITY, f" capacity, {exact_number(capacity)}")
    lines = [
        *map(line, reversed(range(_HEIGHT))),
        Text(f"{0:>{margin}} └{'─' * (len(past) - 1)}┬{'─' * len(bands)}", "dim"),
        Text(indent + _dates(*span, forecast["step"], len(past), len(bands)), "dim"),
        key,
    ]
    drawn = Text("\n", no_wrap=True, overflow="crop").join(lines)
    if ascii_only:
        drawn.plain = drawn.plain.translate(_AS_ASCII)
    return drawn


def _top(used: list[float], rows: list[ForecastRow], capacity: float) -> float:
    """Return a round top for the scale. A capacity far above everything is left off it."""
    solid = max(*used, *(row["median"] for row in rows))
    highest = max(solid, min(max(row["upper_80"] for row in rows), _HEADROOM * solid))
    if capacity <= _HEADROOM * highest:
        highest = max(highest, capacity)
    if highest <= 0:
        return 2
    unit = 10.0 ** math.floor(math.log10(highest))
    return next((top * unit for top in _ROUND_TOPS if top * unit >= highest), highest)


def _resampled(values: list[float], per_step: float) -> list[float]:
    """Return a value for each column. Values are repeated if there is room, and else averaged."""
    count = max(int(len(values) * per_step), 1)
    edges = [column * len(values) // count for column in range(count + 1)]
    return [fmean(values[start : max(end, start + 1)]) for start, end in pairwise(edges)]


def _bar(filled: float) -> str:
    return _BARS[round(8 * min(max(filled, 0), 1))].strip()


def _forecast_cell(band: _Band, level: int, empty: _Cell) -> _Cell:
    if level == min(int(band.median), _HEIGHT - 1):
        return _MEDIAN
    return _BAND if empty != _CAPACITY and band.lower <= level + 0.5 <= band.upper else empty


def _dates(first: str, today: str, last: str, step: Step, past: int, ahead: int) -> str:
    """Put today's date under its tick, and the first and last dates where there is room."""
    start, now, end = (
        short_step(first, step, year=first[:4] != today[:4]),
        short_step(today, step),
        short_step(last, step),
    )
    before = max(past - 1 - len(now) // 2, 0)
    after = past + ahead - before - len(now)
    return (
        (start if len(start) < before else "").ljust(before)
        + now
        + (end.rjust(after) if len(end) < after else "")
    )
