"""A forecast as a picture, which stands alone or is part of a page."""

from .comparisons import missing_signal, signal_to_draw
from .document import PictureWriter, forecast_svg, inline_chart
from .legend import entries_of, swatches

__all__ = [
    "PictureWriter",
    "entries_of",
    "forecast_svg",
    "inline_chart",
    "missing_signal",
    "signal_to_draw",
    "swatches",
]
