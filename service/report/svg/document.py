"""The picture from top to bottom: title, summary, plot, legend and notes."""

from collections.abc import Collection, Iterable, Iterator

from ...schemas.forecast import Forecast
from ..markup import element, escaped, shortened, text, text_width, wrapped
from ..words import capitalised, measure_of, spoken_step
from ..writer import Result, Writer
from . import symbols
from .frame import Frame, days_shown, highest_shown, value_ticks
from .legend import ROW_HEIGHT, entries_of, legend_rows, notes
from .plot import plot
from .turns import flags

_WIDTH = 960
_MARGIN = 36
_ROOM = _WIDTH - 2 * _MARGIN
_PLOT_HEIGHT = 330
_FONTS = "Inter, 'Segoe UI', 'Helvetica Neue', Arial, sans-serif"
_TITLE_SIZE, _SUMMARY_SIZE, _SMALL_SIZE = 23, 16, 12.5
_LINE_SPACING = 1.45
_FLAGS_HEIGHT, _DATES_HEIGHT, _LAST_DATE_ROOM = 26, 28, 30


class PictureWriter(Writer[bytes]):
    """For one place."""

    def result(self, result: Result) -> bytes:
        return b"" if "error" in result else forecast_svg(result)

    def document(self, parts: Iterable[bytes]) -> Iterator[bytes]:
        return iter(parts)


def forecast_svg(forecast: Forecast) -> bytes:
    """Plain shapes and attributes, with no style sheet or script, so that any editor opens it."""
    summary = wrapped(forecast["summary"], _SUMMARY_SIZE, _ROOM)
    top = 126 + len(summary) * _SUMMARY_SIZE * _LINE_SPACING
    frame = _frame(forecast, _MARGIN, _WIDTH - _MARGIN, top, top + _PLOT_HEIGHT)
    legend = legend_rows(entries_of(forecast), _MARGIN, _WIDTH - _MARGIN, frame.bottom + 52)
    footer = wrapped(notes(forecast, frame), _SMALL_SIZE, _ROOM)
    footer_top = frame.bottom + 62 + len(legend) * ROW_HEIGHT
    height = round(footer_top + len(footer) * _SMALL_SIZE * _LINE_SPACING + 10)
    parts = [
        element("title", escaped(_title(forecast, forecast["location"]))),
        element("desc", escaped(f"{forecast['summary']} {notes(forecast, frame)}")),
        element("rect", width=_WIDTH, height=height, fill=symbols.PAPER),
        *_heading(forecast),
        *_paragraph(summary, 106, _SUMMARY_SIZE, symbols.INK),
        plot(forecast, frame),
        *flags(forecast, frame),
        *legend,
        *_paragraph(footer, footer_top, _SMALL_SIZE, symbols.MUTED),
    ]
    picture = _svg(parts, _WIDTH, height, xmlns="http://www.w3.org/2000/svg")
    return f"{picture}\n".encode()


def inline_chart(forecast: Forecast, width: int, height: int, *, with_flags: bool) -> str:
    """The plot alone, for a page that gives its title, legend and words."""
    top = _FLAGS_HEIGHT if with_flags else _SMALL_SIZE
    frame = _frame(forecast, 0, width - _LAST_DATE_ROOM, top, height - _DATES_HEIGHT)
    parts = [plot(forecast, frame), *(flags(forecast, frame) if with_flags else ())]
    name = f"Chart: {_title(forecast, forecast['location'])}"
    return _svg(parts, width, height, aria_label=name)


def inline_legend(entries: Collection[str], width: int) -> str:
    rows = legend_rows(entries, 2, width, ROW_HEIGHT / 2)
    return _svg(rows, width, len(rows) * ROW_HEIGHT, aria_label="Legend")


def _svg(parts: list[str], width: int, height: int, **attributes: str) -> str:
    return element(
        "svg",
        "\n".join(["", *parts, ""]),
        **attributes,
        viewBox=f"0 0 {width} {height}",
        width=width,
        height=height,
        role="img",
        font_family=_FONTS,
        font_size=_SMALL_SIZE,
        fill=symbols.INK,
        stroke_linejoin="round",
    )


def _frame(forecast: Forecast, left: float, right: float, top: float, bottom: float) -> Frame:
    """The values' labels take their room from the left."""
    highest = highest_shown(forecast)
    labels = (label for _, label in value_ticks(highest, bottom - top))
    left += max(text_width(label, _SMALL_SIZE) for label in labels) + 8
    return Frame(left, right, top, bottom, *days_shown(forecast), highest)


def _title(forecast: Forecast, location: str | None) -> str:
    measure = measure_of(forecast)
    return f"{location}: {measure}" if location else capitalised(measure)


def _heading(forecast: Forecast) -> Iterator[str]:
    location = shortened(forecast["location"] or "", _TITLE_SIZE, 0.6 * _ROOM)
    title = shortened(_title(forecast, location), _TITLE_SIZE, _ROOM)
    yield text(title, _MARGIN, 50, font_size=_TITLE_SIZE, font_weight=700)
    model = "learned model" if forecast["model"] == "auto" else forecast["model"].upper()
    basis = (
        f"Forecast from reports up to {spoken_step(forecast['as_of'], forecast['step'])} · "
        f"Inflexion {forecast['version']}, {model}"
    )
    yield text(basis, _MARGIN, 73, font_size=13.5, fill=symbols.MUTED)


def _paragraph(lines: list[str], top: float, size: float, colour: str) -> Iterator[str]:
    for index, words in enumerate(lines):
        yield text(words, _MARGIN, top + index * size * _LINE_SPACING, font_size=size, fill=colour)
