"""The keywords of each call, for type checkers and editors. The schemas check their values."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Required, TypedDict

Day = datetime.date | str
Interval = str | Mapping[str, Any]


class _Reading(TypedDict, total=False):
    date: str | None
    year: str | int | None
    week: str | None
    month: str | None
    reported_on: str | None
    published_on: str | None
    ignore_report_dates: bool
    location_column: str | None
    capacity_column: str | None
    population_column: str | None
    location: str | None
    group_column: str | None
    group: str | None
    place_columns: str | Sequence[str] | None
    measure_columns: str | Sequence[str] | None
    signal: str | Sequence[str] | Mapping[str, str] | None
    ignore_columns: str | Sequence[str] | None
    reporting_column: str | None
    new_cases: str | None
    cumulative_cases: str | None
    cumulative_deaths: str | None
    cumulative_recovered: str | None
    measure: str | None
    where: str | Sequence[str] | None
    sum_over: str | Sequence[str] | None
    line_list: bool
    rolling_sum: bool | None
    lone_dates: Literal["keep", "drop"] | None
    not_reported: str | Sequence[str] | None
    day_first: bool | None
    week_system: Literal["iso", "mmwr"] | None
    week_dates: Literal["start", "end"] | None
    encoding: str | None
    separator: Literal[",", ";", "|", "tab", "space"] | None
    decimal: Literal[".", ","] | None
    sheet: str | int | None
    header_row: int | None
    as_of: Day | None


class _Handling(TypedDict, total=False):
    target: Literal["active", "new_cases"] | None
    repair: bool
    missing: Literal["unknown", "zero"]
    incomplete_steps: int
    max_delay: int | None
    horizon: int | None
    country: str | None


class _Periods(TypedDict, total=False):
    generation_interval: Interval | None
    period_start: Day | None
    period_days: int
    restore_growth: Mapping[str, Day] | None


class _Table(_Reading, total=False):
    active: str | None


class ImportKeywords(_Table, total=False):
    capacity: float | None


class _Forecasting(_Table, _Handling, total=False):
    generation_interval: Interval | None
    population: float | None
    label: str | None
    capacity: float | None
    alerts: bool
    alpha: float
    alert_at: float | None
    baseline_excludes: str | Sequence[str | int] | None


class ForecastKeywords(_Forecasting, total=False):
    model: Literal["auto", "ebt", "art", "sir"]
    quantiles: Iterable[float] | None
    samples: int | None
    detail: Literal["full", "chart", "brief"]
    reference_date: Day | None
    scenario: float | Mapping[str, Any] | None
    season_weeks: str | None
    intensity_from: Literal["peaks", "highest_weeks"]
    since: Day | None


class BatchKeywords(ForecastKeywords, total=False):
    together: bool
    sum_as: str | None
    combine_as: str | None
    groups: Mapping[str, Mapping[str, Any]] | None
    overrides: Sequence[Mapping[str, Any]] | None


class _Presentation(TypedDict, total=False):
    hub_target: str | None
    title: str | None
    note: str | None
    show_signal: str | None
    bom: bool


class WrittenForecastKeywords(ForecastKeywords, _Presentation, total=False):
    """A function, unlike a client, can also write a file."""


class WrittenBatchKeywords(BatchKeywords, _Presentation, total=False):
    """A function, unlike a client, can also write a file."""


class BacktestKeywords(_Forecasting, total=False):
    every: int | None
    groups: Mapping[str, Mapping[str, Any]] | None


class EbtKeywords(_Table, _Handling, total=False):
    inflexion: Mapping[str, Any] | None
    method: Literal["fit", "paper"]
    inflexion_date: Day | None
    sigma: float | Literal["fit"]
    start_date: Day | None


class ArtKeywords(_Table, _Handling, total=False):
    parameters: Mapping[str, Any] | None
    wave_start: Day | None


class RtKeywords(_Table, _Handling, _Periods, total=False):
    method: Literal["cori", "paper"]
    window: int


class SirKeywords(_Reading, _Handling, _Periods, total=False):
    population: Required[float]
    infectious_days: float | None
    solver: Literal["rk4", "euler"]
    rt_future: Literal["constant", "decay"]
    start: Day | None
    active: float | str | None  # It is the number on the start day, or a table's column.
    removed: float
    rt: float | Sequence[Mapping[str, Any]] | None
    scenarios: Sequence[Mapping[str, Any]]
