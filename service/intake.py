"""From a request's series and shared options to the Series that the models see."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from .clean.prepare import Handling, prepare
from .core.calendar import STEP_DAYS, Calendar, Step
from .core.limits import Limits
from .core.notices import counted, notice
from .core.numbers import read_measures
from .core.series import MEASURES, Reports, Series
from .dates.grid import place_on_grid
from .dates.parsing import read_dates
from .errors import InflexionError, refusal
from .nowcast.completion import OpenReports, completed
from .nowcast.latest_vintage import latest_vintage, with_ranges_as_counts
from .nowcast.report_dates import DatedRows, known_by, last_report_day, read_repeating_dates
from .nowcast.triangle import triangle_of
from .schemas.series import SeriesInput, SeriesOptions

DEFAULT_HORIZON: dict[Step, int] = {"day": 28, "week": 4, "month": 3}


def series_of(sent: SeriesInput, options: SeriesOptions, limits: Limits) -> Series:
    [found] = series_together([sent], options, limits)
    if isinstance(found, InflexionError):
        raise found
    return found


def series_together(
    places: Sequence[SeriesInput], options: SeriesOptions, limits: Limits
) -> list[Series | InflexionError]:
    """Each place's series, or the reason that it has none. Places borrow each other's delays."""
    handling = handling_of(options)
    found: dict[int, Series | InflexionError] = {}
    dated: dict[int, DatedRows] = {}
    for index, sent in enumerate(places):
        try:
            if _has_report_dates(sent):
                dated[index] = _dated_rows(sent, options, limits)
            else:
                found[index] = prepare(reports_of(sent, options, limits), handling)
        except InflexionError as error:
            found[index] = error

    still_open: dict[int, OpenReports] = {}
    today, steps, delays = last_report_day(list(dated.values())), 0, 0
    for index, rows in dated.items():
        if rows.are_additions and not options.as_of:
            rows = replace(rows, today=max(rows.today, today))
        try:
            still_open[index] = _open_reports(places[index], rows, options, limits)
        except InflexionError as error:
            found[index] = error
            continue
        for triangle in still_open[index].triangles.values():
            steps, delays = steps + len(triangle.figures), max(delays, triangle.figures.shape[1])
        if steps * delays > limits.max_triangle_cells:
            message = (
                f"The nowcast needs over {limits.max_triangle_cells:,} figures, for {steps:,} "
                f"steps at {delays:,} delays. Send a smaller max_delay, or fewer places together."
            )
            raise refusal("too_many_reports", "max_delay", message)
    found.update(zip(still_open, completed(list(still_open.values()), handling), strict=True))
    return [found[index] for index in range(len(places))]


def handling_of(options: SeriesOptions) -> Handling:
    return Handling(
        as_of=options.as_of,
        target=options.target,
        repair=options.repair,
        missing=options.missing,
        incomplete_steps=options.incomplete_steps,
    )


def reports_of(sent: SeriesInput, options: SeriesOptions, limits: Limits) -> Reports:
    """With report dates, the figures as they stood on `as_of`."""
    if _has_report_dates(sent):
        rows = known_by(_dated_rows(sent, options, limits), options.as_of)
        return latest_vintage(with_ranges_as_counts(rows), sent.location, limits.max_steps)
    measures = sent.measures()
    length = len(next(iter(measures.values())))
    if length > limits.max_steps:
        message = f"Found {length:,} values; the limit is {limits.max_steps:,}. Send fewer."
        raise refusal("too_many_steps", "series", message)
    field = "series.start" if sent.dates is None else "series.dates"
    dates = read_dates(
        [sent.start] if sent.dates is None else sent.dates,
        field=field,
        day_first=options.day_first if sent.day_first is None else sent.day_first,
        week_system=sent.week_system or options.week_system,
    )
    columns = read_measures(measures)
    step = sent.step or dates.step
    notices = list(dates.notices)
    if sent.dates is None:
        if step is None:
            notices.append(notice("assumed_step", "No step was given, so values are a day apart."))
        start = date.fromordinal(int(dates.days[0]))
        calendar = Calendar(start.replace(day=1) if step == "month" else start, step or "day")
        return Reports(sent.location, calendar, columns, notices)

    # Later rows are dropped first, so that they cannot decide the step or raise a conflict.
    known = dates.days <= (options.as_of or date.max).toordinal()
    known = known if known.any() else np.ones_like(known)
    columns = {name: values[known] for name, values in columns.items()}
    grid = place_on_grid(
        dates.days[known], columns, step=step, max_steps=limits.max_steps, field=field
    )
    calendar = Calendar(grid.start, grid.step)
    return Reports(sent.location, calendar, grid.columns, notices + grid.notices)


def horizon_of(asked: int | None, step: Step, limits: Limits) -> int:
    """In steps."""
    most = max(int((limits.max_horizon_days + 1) / STEP_DAYS[step] - 1e-9), 1)
    if asked is None:
        return min(DEFAULT_HORIZON[step], most)
    if asked > most:
        message = f"The limit is {counted(most, step)}. Ask for fewer."
        raise refusal("horizon_too_long", "horizon", message)
    return asked


def _has_report_dates(sent: SeriesInput) -> bool:
    return sent.reported_on is not None or sent.published_on is not None


def _dated_rows(sent: SeriesInput, options: SeriesOptions, limits: Limits) -> DatedRows:
    are_additions = sent.reported_on is not None
    second = sent.reported_on or sent.published_on or []
    if len(second) > limits.max_report_rows:
        message = (
            f"Found {len(second):,} rows with report dates; the limit is "
            f"{limits.max_report_rows:,}. Leave out the oldest dates, or the oldest releases."
        )
        raise refusal("too_many_reports", "series", message)
    if not sent.dates:
        raise refusal("too_short", "series.dates", "There are no dates. Send at least one.")
    day_first = options.day_first if sent.day_first is None else sent.day_first
    week_system = sent.week_system or options.week_system
    dates = read_repeating_dates(
        sent.dates, field="series.dates", day_first=day_first, week_system=week_system
    )
    known_on = read_repeating_dates(
        second,
        field="series.reported_on" if are_additions else "series.published_on",
        day_first={"day_first": True, "month_first": False}.get(dates.date_order or "", day_first),
        week_system=week_system,
        may_be_missing=True,
    )
    return DatedRows(
        days=dates.days,
        known_on=known_on.days,
        columns=read_measures(sent.measures()),
        are_additions=are_additions,
        step=sent.step or dates.step,
        today=int(known_on.days.max()),
        notices=dates.notices + [each for each in known_on.notices if each not in dates.notices],
    )


def _open_reports(
    sent: SeriesInput, rows: DatedRows, options: SeriesOptions, limits: Limits
) -> OpenReports:
    # Later rows are dropped first, so that nothing can be learned from them.
    rows = with_ranges_as_counts(known_by(rows, options.as_of))
    reports = latest_vintage(rows, sent.location, limits.max_steps)
    measures: list[str] = [name for name in MEASURES if name in rows.columns]
    triangles = {name: triangle_of(rows, reports, name, options.max_delay) for name in measures}
    return OpenReports(reports, triangles, rows.are_additions)
