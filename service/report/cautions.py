"""Warnings for the reader of a report. A warning's own message speaks to a programmer."""

from collections.abc import Iterable

from ..core.notices import Notice

_PLAIN_WORDS = {
    "assumed_measure": "counts and running totals were told apart by their shape",
    "assumed_population": "the model assumes an unlimited population",
    "assumed_shape": "a model of new cases was applied to a level",
    "assumed_step": "the values were taken to be a day apart",
    "backlog": "late reports were not counted as growth",
    "beyond_calibration": "the later dates are beyond the range that was tested",
    "doubtful_fall": "a holiday or late reports may explain the latest fall",
    "doubtful_rise": "the latest rise may be chance or a backlog",
    "duplicate_dates": "repeated rows were dropped",
    "incomplete_sum": "a subgroup lacks some dates",
    "incomplete_tail": "the latest reports look incomplete",
    "late_reports": "some reports came later than was allowed for",
    "looks_cumulative": "the counts look like running totals",
    "missing_dates": "some dates have no report",
    "missing_report_dates": "some rows do not say when they were reported",
    "multiple_waves": "only the latest of several waves is forecast",
    "negative_count": "negative counts were read as corrections",
    "no_recent_cases": "there were no recent cases",
    "no_recent_reports": "the lack of recent rows was read as no cases",
    "not_counts": "the values are rates, not counts",
    "nowcast": "the latest values are estimates, as reports are still coming in",
    "outlier": "stray values were replaced",
    "report_before_date": "some rows were reported before their date",
    "small_counts": "with so few cases, chance can look like a trend",
    "starts_mid_epidemic": "the reports begin with the epidemic under way",
    "summed_subgroups": "subgroups were added up",
    "suppressed_counts": "withheld counts were estimated",
    "total_restarted": "the running total began again from zero",
    "trend_may_change": "the forecast does not continue the recent trend",
    "uncertain_delays": "little is known of how late the reports come",
    "uneven_reports": "uneven reports were shared over the time that they cover",
    "used_latest_value": "the capacity or population changes, and the latest was used",
    "week_start_dates": "weeks are dated by their first day",
    "weekday_pattern": "reports depend on the weekday",
}
_ABOUT_THINGS_NOT_SHOWN = {
    "adjusted_generation_interval",
    "assumed_generation_interval",
    "model_not_applicable",
    "rt_differs",
    "rt_unavailable",
    "wave_may_outlast",
}


def cautions_of(warnings: Iterable[Notice], *, in_full: bool = False) -> list[str]:
    """Each once. One that has no plain words here gives its code, or `in_full` its message."""
    said = (
        _PLAIN_WORDS.get(warning["code"])
        or (warning["message"].removesuffix(".") if in_full else warning["code"].replace("_", " "))
        for warning in warnings
        if warning["code"] not in _ABOUT_THINGS_NOT_SHOWN
    )
    return list(dict.fromkeys(said))
