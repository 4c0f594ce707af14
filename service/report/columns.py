"""The two tables that CSV and workbooks hold: a row for each date, and a row for each place."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..schemas.estimates import ESTIMATE_NAMES
from ..schemas.forecast import FailedLocation, Forecast
from .writer import Result

Cell = str | float | bool | None
Row = Sequence[Cell]

_QUARTILES = ("lower", "median", "upper")
_THRESHOLDS = ("epidemic", "medium", "high", "very_high")
_ABOUT_THE_WAVE = {
    "as_of": "as_of",
    "target": "target",
    "phase": "phase",
    "inflexion_status": "inflexion.status",
    "peak_status": "peak.status",
    "peak_date": "peak.date.median",
    "peak_value": "peak.value.median",
    "rt": "rt.median",
}


def _with_range(name: str, field: str) -> dict[str, str]:
    bounds = {f"{name}_{bound}": f"{field}.{bound}" for bound in ("lower_80", "upper_80")}
    return {name: f"{field}.median", **bounds}


# Each column, and the field of the JSON answer that it holds.
SUMMARY_FIELDS = {
    "location": "location",
    "label": "label",
    "as_of": "as_of",
    "phase": "phase",
    "inflexion_status": "inflexion.status",
    "inflexion_probability": "inflexion.probability",
    "inflexion_date": "inflexion.date",
    "peak_status": "peak.status",
    **_with_range("peak_date", "peak.date"),
    **_with_range("peak_value", "peak.value"),
    "capacity": "capacity.value",
    "capacity_probability": "capacity.probability",
    **_with_range("capacity_date", "capacity.date"),
    **_with_range("total", "total"),
    **_with_range("wave_size", "wave.size"),
    "end_probability": "wave.end.probability",
    "end_date": "wave.end.date.median",
    "probability_above_usual": "season.probability_above_usual",
    **_with_range("rt", "rt"),
    "growth_rate": "growth.rate.median",
    "step": "step",
    "summary": "summary",
}
# Released programs read columns by position, so later ones come after `error`.
_LATER_SUMMARY_FIELDS = {
    "latest": "latest.value",
    "previous": "latest.previous",
    "change": "latest.change",
    "group": "group",
    "trend": "latest.trend",
    "trend_is_confirmed": "latest.is_confirmed",
    "at_risk": "capacity.at_risk",
    "over_since": "capacity.over_since",
    "date_at_current_growth": "capacity.date_at_current_growth",
    **{f"alert_{name}": f"alert.{name}" for name in ("level", "expected", "threshold", "reason")},
    "season_level": "season.level",
    "season_began": "season.began",
    **{f"threshold_{name}": f"season.thresholds.{name}" for name in _THRESHOLDS},
    **{f"probability_of_{name}": f"season.probability_of.{name}" for name in _THRESHOLDS},
    "since_date": "since.as_of",
    "since_trend": "since.trend",
    "since_alert_level": "since.alert_level",
    "since_season_level": "since.season_level",
    "since_capacity_probability": "since.capacity_probability",
    "since_expected": "since.expected.median",
    "scenario_peak_date": "scenario.peak.date.median",
    "scenario_peak_value": "scenario.peak.value.median",
    "scenario_total": "scenario.total.median",
    "scenario_capacity_probability": "scenario.capacity.probability",
}
SUMMARY_COLUMNS = (*SUMMARY_FIELDS, "horizon_end", "warnings", "error", *_LATER_SUMMARY_FIELDS)


def summary_rows(result: Result) -> list[Row]:
    if "error" in result:
        return [_failure(result, SUMMARY_COLUMNS)]
    cells = (_field(result, path) for path in SUMMARY_FIELDS.values())
    later = (_field(result, path) for path in _LATER_SUMMARY_FIELDS.values())
    return [[*cells, result["forecast"][-1]["date"], _codes(result), None, *later]]


@dataclass(frozen=True)
class DatedTable:
    """A row for each forecast date, or one row with the error."""

    levels: tuple[float, ...] = ()
    samples: int = 0
    repeats_the_wave: bool = True
    """Whether each row also says what holds for the whole place."""
    has_scenario: bool = False

    @property
    def columns(self) -> tuple[str, ...]:
        return (
            "location",
            "date",
            *ESTIMATE_NAMES,
            *(f"quantile_{level}" for level in self.levels),
            *((*_ABOUT_THE_WAVE, "warnings", "error") if self.repeats_the_wave else ()),
            "label",
            "probability_over_capacity",
            *(f"usual_{name}" for name in _QUARTILES),
            *(f"sample_{index}" for index in range(self.samples)),
            "group",
            "probability_above_usual",
            *(f"scenario_{name}" for name in self._scenario_fields),
        )

    @property
    def _scenario_fields(self) -> tuple[str, ...]:
        return (*ESTIMATE_NAMES, "probability_over_capacity") if self.has_scenario else ()

    def rows(self, result: Result) -> list[Row]:
        if "error" in result:
            return [_failure(result, self.columns)]
        about = [_field(result, path) for path in _ABOUT_THE_WAVE.values()]
        about = [*about, _codes(result), None] if self.repeats_the_wave else []
        paths = result.get("samples", [])[: self.samples]
        rows: list[Any] = result["forecast"]
        changed: list[Any] = result["scenario"]["forecast"] if "scenario" in result else []
        return [
            [
                result["location"],
                row["date"],
                *map(row.get, ESTIMATE_NAMES),
                *row.get("quantiles", ()),
                *about,
                result["label"],
                row.get("probability_over_capacity"),
                *map(row.get("usual", {}).get, _QUARTILES),
                *(path[index] for path in paths),
                result["group"],
                row.get("probability_above_usual"),
                *map((changed[index] if changed else {}).get, self._scenario_fields),
            ]
            for index, row in enumerate(rows)
        ]


def _failure(failure: FailedLocation, columns: Sequence[str]) -> Row:
    cells = {"location": failure["location"], "group": failure.get("group")}
    return list(map((cells | {"error": failure["error"]["detail"]}).get, columns))


def _field(forecast: Forecast, path: str) -> Cell:
    found: Any = forecast
    for name in path.split("."):
        found = found and found.get(name)
    cell: Cell = found
    return cell


def _codes(forecast: Forecast) -> str:
    return " ".join(dict.fromkeys(warning["code"] for warning in forecast["warnings"]))
