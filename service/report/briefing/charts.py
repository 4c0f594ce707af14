"""A series as the briefing shows it: a large chart with its tables, or a small card."""

from dataclasses import dataclass

from markupsafe import Markup

from ...schemas.forecast import Forecast
from .. import tables
from ..caveats import finding_of
from ..svg import entries_of, inline_chart, signal_to_draw, swatches
from ..view import Figure, figures_of, is_at_risk
from ..words import name_of, title_of

_LARGE = (820, 290)
_SMALL = (400, 195)
_MOST_REPORTS = 56  # In a small chart, more would leave the forecast no room.

Legend = list[tuple[str, Markup]]


@dataclass(frozen=True)
class Card:
    name: str
    is_at_risk: bool
    chart: Markup
    marks: set[str]
    sentences: list[str]


@dataclass(frozen=True)
class Feature:
    """A total, or the only place. A phone shows its card's chart, whose dates it can read."""

    title: str
    card: Card
    chart: Markup
    legend: Legend
    gaps: list[str]
    """A sum that lacks some places must not be read as the whole."""
    figures: list[Figure]
    evidence: list[tables.Table]
    dates: tables.Table
    scenario: tables.Table
    conditions: list[tuple[str, str]]


def card_of(forecast: Forecast, signal_name: str | None) -> Card:
    """A small chart draws a signal only if one was asked for by name."""
    recent: Forecast = {**forecast, "observed": forecast["observed"][-_MOST_REPORTS:]}
    signal = signal_to_draw(forecast, signal_name) if signal_name else None
    scenario = [forecast["scenario"]["summary"]] if "scenario" in forecast else []
    return Card(
        name=name_of(forecast),
        is_at_risk=is_at_risk(forecast),
        chart=Markup(inline_chart(recent, signal, _SMALL, with_flags=False)),
        marks=entries_of(recent, has_signal=signal is not None),
        sentences=[forecast["summary"], *scenario],
    )


def feature_of(forecast: Forecast, signal_name: str | None) -> Feature:
    signal = signal_to_draw(forecast, signal_name)
    evidence = (tables.doubt_table, tables.split_table, tables.signal_table)
    return Feature(
        title=title_of(forecast),
        card=card_of(forecast, signal["name"] if signal else None),
        chart=Markup(inline_chart(forecast, signal, _LARGE, with_flags=True)),
        legend=legend_of(entries_of(forecast, has_signal=signal is not None)),
        gaps=[finding_of(one) for one in forecast["warnings"] if one["code"] == "missing_from_sum"],
        figures=figures_of(forecast),
        evidence=[table for table_of in evidence if (table := table_of(forecast))],
        dates=tables.forecast_table(forecast),
        scenario=tables.scenario_table(forecast),
        conditions=tables.conditions_of(forecast),
    )


def legend_of(marks: set[str]) -> Legend:
    return [(name, Markup(picture)) for name, picture in swatches(marks)]
