"""The options that change how forecasts are written, and never what they say."""

from pydantic import Field

from .base import Request


class Presentation(Request):
    hub_target: str | None = Field(None, max_length=200)
    """With `hubverse`, the hub's name for the target, such as `wk inc flu hosp`. In it, `{group}`
    stands for each series' group."""
    title: str | None = Field(None, max_length=200)
    """With `html` or `svg`, the heading."""
    note: str | None = Field(None, max_length=500)
    """With `html` or `svg`, a line under the heading, such as the source of the data."""
    show_signal: str | None = Field(None, max_length=200)
    """With `html` or `svg`, the signal to draw beside the target, or `none`. By default it is the
    one that moved the forecast most."""
    bom: bool = False
    """Begin a CSV file with a byte-order mark, so that Excel shows accented names correctly."""
