"""From a series as it was sent to the Series that the models see. It is cut at `as_of` here."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import lru_cache

import numpy as np

from .clean.calendar_holidays import is_known_country
from .clean.prepare import Handling, prepare
from .core.arrays import Floats, Integers
from .core.calendar import STEP_DAYS, Calendar, Step
from .core.limits import Limits
from .core.messages import Message
from .core.notices import counted, notice
from .core.numbers import read_measures, read_numbers
from .core.series import MEASURES, Reports, Series
from .core.series_data import ReportDays, SeriesData
from .dates import cutoff
from .dates.grid import place_on_grid
from .dates.lone import check_lone_dates
from .dates.parsing import read_dates
from .engine.weights_store import calibration
from .errors import InflexionError, quoted, refusal
from .nowcast.completion import OpenReports, completed
from .nowcast.latest_vintage import latest_vintage, with_ranges_as_counts
from .nowcast.report_dates import DatedRows, known_by, last_report_day, read_repeating_dates
from .nowcast.triangle import triangle_of
from .schemas.series import DateOptions, SeriesInput, SeriesOptions

DEFAULT_HORIZON: dict[Step, int] = {"day": 28, "week": 4, "month": 3}
Sent = SeriesInput | SeriesData
_is_known_country = lru_cache(maxsize=64)(is_known_country)


def series_of(sent: Sent, options: SeriesOptions, limits: Limits) -> Series:
    [found] = series_together([sent], options, limits)
    if isinstance(found, InflexionError):
        raise found
    return found


def series_together(
    places: Sequence[Sent], options: SeriesOptions, limits: Limits
) -> list[Series | InflexionError]:
    """Return each place's series, or why it has none. Places borrow each other's delays."""
    handling = handling_of(options)
    found: dict[int, Series | InflexionError] = {}
    dated: dict[int, tuple[SeriesData, DatedRows]] = {}
    for index, sent in enumerate(places):
        try:
            data = data_of(sent, options, limits)
            if data.report_days:
                dated[index] = data, _dated_rows(data, data.columns)
            else:
                found[index] = prepare(reports_of(data, options.as_of, limits), handling)
        except InflexionError as error:
            found[index] = error

    still_open: dict[int, OpenReports] = {}
    today, steps, delays = last_report_day([rows for _, rows in dated.values()]), 0, 0
    for index, (data, rows) in dated.items():
        if rows.are_additions and not options.as_of:
            rows = replace(rows, today=max(rows.today, today))
        try:
            still_open[index] = _open_reports(data, rows, options, limits)
        except InflexionError as error:
            found[index] = error
            continue
        for triangle in still_open[index].triangles.values():
            steps, delays = steps + len(triangle.figures), max(delays, triangle.figures.shape[1])
        if steps * delays > limits.max_triangle_cells:
            message = Message(
                "The nowcast needs over {most:,} figures: {steps:,} steps at {delays:,} delays.",
                "Give a smaller `max_delay`, or fewer places together.",
                most=limits.max_triangle_cells,
                steps=steps,
                delays=delays,
            )
            raise refusal("too_many_reports", "max_delay", message)
    if still_open:
        widening = calibration("claims")["nowcast_widening"]
        nowcast = completed(list(still_open.values()), handling, widening)
        found.update(zip(still_open, nowcast, strict=True))
    return [found[index] for index in range(len(places))]


def handling_of(options: SeriesOptions) -> Handling:
    country = options.country and options.country.upper()
    if country and not _is_known_country(country):
        message = Message(
            "No holidays are known for {code}.",
            "Give `country` an ISO 3166 code such as BR, or leave it out.",
            code=quoted(country),
        )
        raise refusal("invalid_request", "country", message)
    return Handling(
        country=country,
        as_of=options.as_of,
        target=options.target,
        repair=options.repair,
        missing=options.missing,
        incomplete_steps=options.incomplete_steps,
    )


def horizon_of(asked: int | None, step: Step, limits: Limits) -> int:
    """Return the number of steps to forecast."""
    most = max(int((limits.max_horizon_days + 1) / STEP_DAYS[step] - 1e-9), 1)
    if asked is None:
        return min(DEFAULT_HORIZON[step], most)
    if asked > most:
        message = f"The limit is {counted(most, step)}. Ask for fewer."
        raise refusal("horizon_too_long", "horizon", message)
    return asked


def data_of(sent: Sent, options: DateOptions, limits: Limits) -> SeriesData:
    """Read the dates and numbers of a series in JSON. One from a file has been read already."""
    if isinstance(sent, SeriesData):
        _check_length(len(next(iter(sent.columns.values()))), bool(sent.report_days), limits)
        return sent
    measures, has_report_dates = sent.measures(), sent.report_kind is not None
    _check_length(len(next(iter(measures.values()))), has_report_dates, limits)
    if has_report_dates and not sent.dates:
        raise refusal("too_short", "series.dates", "There are no dates. Give at least one.")
    day_first = options.day_first if sent.day_first is None else sent.day_first
    week_system = sent.week_system or options.week_system
    dates = (read_repeating_dates if has_report_dates else read_dates)(
        [sent.start] if sent.dates is None else sent.dates,
        field="series.start" if sent.dates is None else "series.dates",
        day_first=day_first,
        week_system=week_system,
    )
    step, notices, report_days = sent.step or dates.step, list(dates.notices), None
    if kind := sent.report_kind:
        orders = {"day_first": True, "month_first": False}
        known_on = read_repeating_dates(
            getattr(sent, kind),
            field=f"series.{kind}",
            day_first=orders.get(dates.date_order or "", day_first),
            week_system=week_system,
            may_be_missing=True,
        )
        report_days = ReportDays(kind, known_on.days)
        notices += [each for each in known_on.notices if each not in notices]
    calendar = None
    if sent.dates is None:
        if step is None:
            notices.append(notice("assumed_step", "No step was given, so values are a day apart."))
        start = date.fromordinal(int(dates.days[0]))
        calendar = Calendar(start.replace(day=1) if step == "month" else start, step or "day")
    return SeriesData(
        dates=calendar or dates.days,
        columns=read_measures(measures),
        step=step,
        report_days=report_days,
        signals={
            name: read_numbers(values, field=f"series.signals[{quoted(name)}]")
            for name, values in (sent.signals or {}).items()
        },
        location=sent.location,
        group=sent.group,
        label=sent.label,
        population=sent.population,
        capacity=sent.capacity,
        is_total=sent.is_total,
        notices=notices,
    )


def reports_of(data: SeriesData, as_of: date | None, limits: Limits) -> Reports:
    """Return the figures on one grid, as they stood on `as_of`.

    Later ones are dropped before anything else is done, so that they cannot decide the step, raise
    a conflict, or reach a forecast through smoothing or repair.
    """
    if data.report_days:
        rows = with_ranges_as_counts(known_by(_dated_rows(data, data.columns), as_of))
        return _latest_vintage(data, rows, as_of, limits)
    if isinstance(data.dates, Calendar):
        reports = Reports(
            data.location, data.dates, data.columns, data.notices, data.group, data.signals
        )
    else:
        known = cutoff.known_by(data.dates, as_of)
        if as_of and len(known) and not known.any():
            raise _too_early(as_of, date.fromordinal(data.dates.min()))
        reports = _on_grid(data, data.dates, np.flatnonzero(known), limits)
    if as_of and as_of < reports.calendar.start:
        raise _too_early(as_of, reports.calendar.start)
    return reports.between(0, reports.calendar.index_of(as_of) + 1) if as_of else reports


def _too_early(as_of: date, first: date) -> InflexionError:
    message = Message(
        "{as_of} is before the first date, {first}.", "Give a later one.", as_of=as_of, first=first
    )
    return refusal("too_short", "as_of", message)


def _check_length(length: int, has_report_dates: bool, limits: Limits) -> None:
    if has_report_dates and length > limits.max_report_rows:
        message = (
            f"Found {length:,} rows with report dates; the limit is "
            f"{limits.max_report_rows:,}. Leave out the oldest dates, or the oldest releases."
        )
        raise refusal("too_many_reports", "series", message)
    if not has_report_dates and length > limits.max_steps:
        message = f"Found {length:,} values; the limit is {limits.max_steps:,}. Give fewer."
        raise refusal("too_many_steps", "series", message)


def _on_grid(data: SeriesData, days: Integers, known: Integers, limits: Limits) -> Reports:
    kept, lone = check_lone_dates(days[known])
    known = known[kept]
    # A message about a repeated date names the column, and no signal's name may hide a measure.
    keys = {f"signal {n} ({quoted(name)})": name for n, name in enumerate(data.signals, 1)}
    columns = data.columns | {key: data.signals[name] for key, name in keys.items()}
    grid = place_on_grid(
        days[known],
        {name: values[known] for name, values in columns.items()},
        step=data.step,
        max_steps=limits.max_steps,
        field="series.dates",
    )
    return Reports(
        data.location,
        Calendar(grid.start, grid.step),
        {name: grid.columns[name] for name in data.columns},
        data.notices + lone + grid.notices,
        data.group,
        {name: grid.columns[key] for key, name in keys.items()},
    )


def _dated_rows(data: SeriesData, columns: dict[str, Floats]) -> DatedRows:
    assert data.report_days  # only such series come here, and they always have dated rows
    assert not isinstance(data.dates, Calendar)
    return DatedRows(
        days=data.dates,
        known_on=data.report_days.days,
        columns=columns,
        are_additions=data.report_days.kind == "reported_on",
        step=data.step,
        today=int(data.report_days.days.max()),
        notices=data.notices,
    )


def _latest_vintage(
    data: SeriesData, rows: DatedRows, as_of: date | None, limits: Limits
) -> Reports:
    """Return the figures of `rows`, with each signal's newest value that was known on `as_of`."""
    reports = latest_vintage(rows, data.location, limits.max_steps)
    signals = {}
    if data.signals:
        beside = known_by(_dated_rows(data, data.signals), as_of)
        beside = beside.where(np.argsort(beside.known_on, kind="stable"))
        steps = reports.calendar.indexes_of(beside.days)
        for name, values in beside.columns.items():
            given = ~np.isnan(values) & (steps >= 0) & (steps < len(reports))
            signals[name] = np.full(len(reports), np.nan)
            signals[name][steps[given]] = values[given]
    return replace(reports, signals=signals, group=data.group)


def _open_reports(
    data: SeriesData, rows: DatedRows, options: SeriesOptions, limits: Limits
) -> OpenReports:
    rows = with_ranges_as_counts(known_by(rows, options.as_of))
    reports = _latest_vintage(data, rows, options.as_of, limits)
    measures: list[str] = [name for name in MEASURES if name in rows.columns]
    triangles = {name: triangle_of(rows, reports, name, options.max_delay) for name in measures}
    return OpenReports(reports, triangles, rows.are_additions)
