"""What the marks mean, and what to keep in mind when reading them."""

from collections.abc import Callable, Collection

from ...schemas.forecast import Forecast
from ..caveats import caveats_of
from ..markup import Point, element, text, text_width
from . import symbols
from .frame import Frame, alert_steps, shows_peak
from .plot import repaired_dates
from .turns import shows_inflexion

Swatch = Callable[[float, float], str]
"""It draws a sample of a mark around a point."""

ROW_HEIGHT = 22
_SIZE = 12.5
_SWATCH_WIDTH = 22
_GAP = 16
_NOWCAST = "Expected once all is reported"
_USUAL = "Usual for the time of year"
_INFLEXION = "Inflexion: fastest rise"
_PEAK = "Peak, 80% range"
_SCENARIO = "Scenario, 80% range"
_SIGNAL = "Signal, on its own scale"
_SEASON = "Season's thresholds"
_ALERT = "Alert threshold"


def legend_rows(entries: Collection[str], left: float, right: float, y: float) -> list[str]:
    """Return as many rows as the entries need. The first is centred on `y`."""
    rows, x = [""], left
    for label, swatch in _SWATCHES.items():
        if label not in entries:
            continue
        width = _SWATCH_WIDTH + 5 + text_width(label, _SIZE)
        if x + width > right:
            rows, x, y = [*rows, ""], left, y + ROW_HEIGHT
        rows[-1] += swatch(x + _SWATCH_WIDTH / 2, y)
        rows[-1] += text(label, x + _SWATCH_WIDTH + 5, y + 4, font_size=_SIZE)
        x += width + _GAP
    return rows


def notes(forecast: Forecast, frame: Frame) -> str:
    said = [text for _, text in caveats_of(forecast["warnings"], forecast)]
    is_clipped = any(row["upper_95"] > frame.highest for row in forecast["forecast"])
    if is_clipped:
        said.append("The forecast's range runs off the top of the chart.")
    return " ".join(said)


def swatches(entries: Collection[str]) -> list[tuple[str, str]]:
    """Return each entry's name and a small picture of its mark, for a legend in HTML."""
    return [
        (name, element("svg", swatch(12, 10), viewBox="0 0 24 20", aria_hidden="true"))
        for name, swatch in _SWATCHES.items()
        if name in entries
    ]


def entries_of(forecast: Forecast, *, has_signal: bool) -> set[str]:
    """Return the names of the marks that its plot has."""
    has_mark = {
        "Repaired": bool(repaired_dates(forecast)),
        _NOWCAST: bool(forecast["nowcast"]),
        "7-day mean": forecast["step"] == "day",
        "Possible paths": bool(forecast.get("samples")),
        _USUAL: "usual" in forecast["forecast"][0],
        "Capacity": bool(forecast["capacity"]),
        _INFLEXION: shows_inflexion(forecast),
        _SCENARIO: "scenario" in forecast,
        _SIGNAL: has_signal,
        _SEASON: bool(forecast["season"] and forecast["season"]["thresholds"]),
        _ALERT: bool(alert_steps(forecast)),
        _PEAK: shows_peak(forecast),
    }
    return {name for name in _SWATCHES if has_mark.get(name, True)}


def _stroke(draw: Callable[[list[Point]], str]) -> Swatch:
    return lambda x, y: draw([(x - 10, y), (x + 10, y)])


def _usual(x: float, y: float) -> str:
    return symbols.usual([(x - 10, y - 6), (x + 10, y - 6)], [(x - 10, y + 6), (x + 10, y + 6)])


def _bands(x: float, y: float) -> str:
    return "".join(
        element("rect", x=x - 10, y=y - reach, width=20, height=2 * reach, fill=colour)
        for colour, reach in zip(symbols.BANDS.values(), (9, 6, 3), strict=True)
    )


def _peak(x: float, y: float) -> str:
    return "".join(symbols.whisker((x, y), (x + arm, y)) for arm in (-11, 11)) + symbols.peak(x, y)


_SWATCHES: dict[str, Swatch] = {
    "Reports": lambda x, y: symbols.reports([(x, y)]),
    "Repaired": symbols.repair,
    _NOWCAST: lambda x, y: symbols.nowcast(x, y, y - 8, y + 8),
    "7-day mean": _stroke(symbols.trend),
    "Median forecast": _stroke(symbols.median),
    "50, 80, 95% ranges": _bands,
    "Possible paths": _stroke(symbols.sample),
    _SCENARIO: _stroke(symbols.scenario),
    _SIGNAL: _stroke(symbols.signal),
    _USUAL: _usual,
    _SEASON: _stroke(symbols.season_threshold),
    _ALERT: _stroke(symbols.alert_threshold),
    "Capacity": _stroke(symbols.capacity),
    _INFLEXION: symbols.inflexion,
    _PEAK: _peak,
}
