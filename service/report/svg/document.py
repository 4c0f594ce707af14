"""The picture from top to bottom: title, summary, plot, legend and notes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ...schemas.forecast import Forecast
from ...schemas.presentation import Presentation
from ...schemas.signals import SignalUse
from ..markup import element, escaped, shortened, text, text_width, wrapped
from ..words import condition_of, spoken_step, title_of
from ..writer import Result, Writer
from . import symbols
from .comparisons import missing_signal, signal_to_draw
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


@dataclass(frozen=True)
class PictureWriter(Writer[bytes]):
    """It draws one place."""

    presentation: Presentation

    def result(self, result: Result) -> bytes:
        return b"" if "error" in result else forecast_svg(result, self.presentation)

    def document(self, parts: Iterable[bytes]) -> Iterator[bytes]:
        return iter(parts)


def forecast_svg(forecast: Forecast, presentation: Presentation | None = None) -> bytes:
    """Draw plain shapes, with no style sheet or script, so that any editor opens the picture."""
    presentation = presentation or Presentation()
    signal = signal_to_draw(forecast, presentation.show_signal)
    scenario = forecast["scenario"]["summary"] if "scenario" in forecast else ""
    summary = wrapped(f"{forecast['summary']} {scenario}", _SUMMARY_SIZE, _ROOM)
    top = 126 + len(summary) * _SUMMARY_SIZE * _LINE_SPACING
    frame = _frame(forecast, _MARGIN, _WIDTH - _MARGIN, top, top + _PLOT_HEIGHT)
    entries = entries_of(forecast, has_signal=signal is not None)
    legend = legend_rows(entries, _MARGIN, _WIDTH - _MARGIN, frame.bottom + 52)
    missing = missing_signal([forecast], presentation.show_signal)
    remarks = " ".join(filter(None, [presentation.note, notes(forecast, frame), *missing]))
    footer = wrapped(remarks, _SMALL_SIZE, _ROOM)
    footer_top = frame.bottom + 62 + len(legend) * ROW_HEIGHT
    height = round(footer_top + len(footer) * _SMALL_SIZE * _LINE_SPACING + 10)
    parts = [
        element("title", escaped(presentation.title or title_of(forecast))),
        element("desc", escaped(f"{forecast['summary']} {remarks}")),
        element("rect", width=_WIDTH, height=height, fill=symbols.PAPER),
        *_heading(forecast, presentation.title),
        *_paragraph(summary, 106, _SUMMARY_SIZE, symbols.INK),
        plot(forecast, frame, signal),
        *flags(forecast, frame),
        *legend,
        *_paragraph(footer, footer_top, _SMALL_SIZE, symbols.MUTED),
    ]
    picture = _svg(parts, _WIDTH, height, xmlns="http://www.w3.org/2000/svg")
    return f"{picture}\n".encode()


def inline_chart(
    forecast: Forecast, signal: SignalUse | None, size: tuple[int, int], *, with_flags: bool
) -> str:
    """Draw the plot alone, for a page that gives its title, legend and words."""
    (width, height), top = size, _FLAGS_HEIGHT if with_flags else _SMALL_SIZE
    frame = _frame(forecast, 0, width - _LAST_DATE_ROOM, top, height - _DATES_HEIGHT)
    parts = [plot(forecast, frame, signal), *(flags(forecast, frame) if with_flags else ())]
    return _svg(parts, width, height, aria_label=f"Chart: {title_of(forecast)}")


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


def _heading(forecast: Forecast, own_title: str | None) -> Iterator[str]:
    location = shortened(forecast["location"] or "", _TITLE_SIZE, 0.6 * _ROOM)
    title = own_title or title_of({**forecast, "location": location})
    title = shortened(title, _TITLE_SIZE, _ROOM)
    yield text(title, _MARGIN, 50, font_size=_TITLE_SIZE, font_weight=700)
    basis = [
        f"Forecast from reports up to {spoken_step(forecast['as_of'], forecast['step'])}",
        condition_of(forecast["model"]),
        f"Inflexion {forecast['version']}",
    ]
    yield text(" · ".join(filter(None, basis)), _MARGIN, 73, font_size=13.5, fill=symbols.MUTED)


def _paragraph(lines: list[str], top: float, size: float, colour: str) -> Iterator[str]:
    for index, words in enumerate(lines):
        yield text(words, _MARGIN, top + index * size * _LINE_SPACING, font_size=size, fill=colour)
