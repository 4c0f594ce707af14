"""The responses of the GET routes."""

from typing import Literal

from typing_extensions import TypedDict

from ..core.calendar import Step
from .estimates import documented


class ExampleEntry(TypedDict):
    name: str
    title: str
    source: str


@documented
class ModelEntry(TypedDict):
    name: str
    title: str
    condition: str | None
    """For a paper's curve, the name to show to people, such as "If strong control holds"."""
    route: str
    paper: str | None
    assumptions: list[str]
    limits: list[str]


class PresetEntry(TypedDict):
    """A generation interval, in days."""

    name: str
    title: str
    mean: float
    sd: float
    source: str
    meaning: str


@documented
class Catalogue(TypedDict):
    models: list[ModelEntry]
    presets: list[PresetEntry]
    least_reports: dict[Step, int]
    """The fewest reports from which a forecast is made, for each step."""


class Health(TypedDict):
    status: Literal["ok"]
    version: str
