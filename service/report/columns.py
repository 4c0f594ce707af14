"""The two tables that CSV and workbooks hold: a row for each date, and a row for each place."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..schemas.estimates import ESTIMATE_NAMES
from ..schemas.forecast import Forecast
from .writer import Result

Cell = str | float | None
Row = Sequence[Cell]

_QUARTILES = ("lower", "median", "upper")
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
SUMMARY_COLUMNS = (*SUMMARY_FIELDS, "horizon_end", "warnings", "error")


def summary_rows(result: Result) -> list[Row]:
    if "error" in result:
        return [_failure(result["location"], result["error"]["detail"], SUMMARY_COLUMNS)]
    cells = (_field(result, path) for path in SUMMARY_FIELDS.values())
    return [[*cells, result["forecast"][-1]["date"], _codes(result), None]]


@dataclass(frozen=True)
class DatedTable:
    """A row for each forecast date, or one row with the error."""

    levels: tuple[float, ...] = ()
    samples: int = 0
    repeats_the_wave: bool = True
    """Whether each row also says what holds for the whole place."""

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
        )

    def rows(self, result: Result) -> list[Row]:
        if "error" in result:
            return [_failure(result["location"], result["error"]["detail"], self.columns)]
        about = [_field(result, path) for path in _ABOUT_THE_WAVE.values()]
        about = [*about, _codes(result), None] if self.repeats_the_wave else []
        paths = result.get("samples", [])[: self.samples]
        rows: list[Any] = result["forecast"]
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
            ]
            for index, row in enumerate(rows)
        ]


def _failure(location: str | None, error: str, columns: Sequence[str]) -> Row:
    return list(map({"location": location, "error": error}.get, columns))


def _field(forecast: Forecast, path: str) -> Cell:
    found: Any = forecast
    for name in path.split("."):
        found = found and found[name]
    cell: Cell = found
    return cell


def _codes(forecast: Forecast) -> str:
    return " ".join(dict.fromkeys(warning["code"] for warning in forecast["warnings"]))
