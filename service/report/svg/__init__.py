"""A forecast as a picture: standalone and fit for a report as it is, or as part of a page."""

from .document import PictureWriter, forecast_svg, inline_chart, inline_legend
from .legend import entries_of

__all__ = ["PictureWriter", "entries_of", "forecast_svg", "inline_chart", "inline_legend"]
