"""The `season` of an answer, and the usual range that its rows carry."""

import math
import statistics

import numpy as np

from ..alerts.as_sent import AsSent
from ..core.arrays import Flags, Floats, sums_between
from ..core.calendar import YEAR_DAYS
from ..core.messages import Choice, Message, option
from ..core.notices import Notice, counted, notice
from ..schemas.estimates import significant
from ..schemas.forecast import Forecast
from ..schemas.season import (
    EarlierSeason,
    Quartiles,
    Season,
    SeasonOutlook,
)
from ..schemas.surveillance import read_weeks
from ..season import mem, usual
from ..season.spans import fixed_spans
from . import intensity, summaries
from .alerts import as_sent
from .outcome import Curves
from .task import ForecastTask

_LEAST_SEEN = 0.6  # A first season that is seen for this share has had its peak.
_ABOUT_USUAL = 1.25
_LIKELY = 0.6
_LEAST_ABOUT_USUAL = 0.3  # With a smaller chance of that, the median alone says too little.


def season_of(task: ForecastTask, curves: Curves, notices: list[Notice]) -> Season | None:
    series = task.series
    if not (spans := _spans(task)):
        return None
    *before, current = spans
    sent = as_sent(task)
    earlier = [span for span in before if span.stop >= max(_LEAST_SEEN * len(span), 1)]
    counting = [span for span in earlier if not _is_excluded(sent, span)]
    if not counting:
        if task.options.season_weeks or earlier:
            notices.append(_too_few_seasons(0))
        return None

    smooth = _baseline_curve(task, sent)[sent.lead :]
    peaks = [np.fmax.reduce(smooth[max(span.start, 0) : span.stop]) for span in counting]
    usual_peak = statistics.median(peaks)
    seen = intensity.highest_reported(sent, current) * series.track.scale
    highest = np.maximum(_highest(curves, smooth, current, counting), seen)
    season: Season = {
        "start": series.calendar.iso_date(current.start),
        "is_regular": task.seasons is not None,
        "probability_above_usual": summaries.probability(_is_higher(highest, usual_peak)),
        "outlook": _outlook(highest, usual_peak),
        "thresholds": None,
        "level": None,
        "began": None,
        "probability_of": None,
        "until": series.calendar.iso_date(current.stop - 1),
        "earlier": _earlier_seasons(task, earlier, counting),
    }
    seasons = intensity.seasons_as_sent(sent, [s for s in before if not _is_excluded(sent, s)])
    if len(seasons) >= mem.LEAST_SEASONS:
        from_peaks = task.options.intensity_from == "peaks"
        intensity.add_intensity(season, sent, current, seasons, highest, from_peaks=from_peaks)
    elif task.options.has_alerts or task.options.season_weeks:
        notices.append(_too_few_seasons(len(seasons)))
    if not task.options.baseline_excludes:
        notices += _unusual_seasons(task, earlier)
    return season


def add_usual_range(result: Forecast, task: ForecastTask, curves: Curves) -> None:
    """Give each row its usual range, and each forecast row the chance of being above it."""
    series, year = task.series, YEAR_DAYS / task.view.step_days
    least_years = 2 if task.seasons else 3
    if len(series) + len(series.earlier_reports) + 1 < least_years * year:
        return
    sent, past = as_sent(task), len(result["observed"])
    indexes = sent.lead + len(series) + np.arange(-past, task.horizon)
    years = usual.earlier_years(_baseline_curve(task, sent), indexes, year)
    band = summaries.as_reported(usual.quartiles(years, least_years) / series.track.scale, series)
    for observation, values in zip(result["observed"], band[:past].tolist(), strict=True):
        if not math.isnan(values[0]):
            observation["usual"] = _as_quartiles(*values)

    ahead = curves.values[curves.now + 1 :][: task.horizon]
    chances = (ahead > band[past:, 2:] * series.track.scale).sum(axis=1) / ahead.shape[1]
    chances = chances.clip(1 - summaries.MAX_PROBABILITY, summaries.MAX_PROBABILITY).round(2)
    rows = zip(result["forecast"], band[past:].tolist(), chances.tolist(), strict=True)
    # Programs look at the first row to learn whether there is a band, so it is all or none.
    for row, values, chance in () if np.isnan(band[past:]).any() else rows:
        row["usual"], row["probability_above_usual"] = _as_quartiles(*values), chance


def _as_quartiles(lower: float, median: float, upper: float) -> Quartiles:
    return {"lower": lower, "median": median, "upper": upper}


def _baseline_curve(task: ForecastTask, sent: AsSent) -> Floats:
    """Return the repaired curve from the first value sent, with NaN in the excluded spans."""
    curve = sent.with_lead(task.view.smooth)
    return np.where(sent.is_excluded, np.nan, curve) if sent.excluded_spans else curve


def _spans(task: ForecastTask) -> list[range]:
    """Return the indexes of the earlier seasons, oldest first, and last those of this one."""
    options, view = task.options, task.view
    if options.season_weeks:
        weeks = read_weeks(options.season_weeks)
        return fixed_spans(task.series.calendar, view.today, weeks, options.week_system)
    seasons = task.any_seasons
    return seasons.spans() if seasons else []


def _is_excluded(sent: AsSent, span: range) -> bool:
    if not sent.excluded_spans:
        return False
    flags = sent.is_excluded[max(sent.lead + span.start, 0) : max(sent.lead + span.stop, 0)]
    return bool(flags.sum() > intensity.MOST_LACKING * len(span))


def _highest(curves: Curves, smooth: Floats, current: range, earlier: list[range]) -> Floats:
    """Return each path's peak in this season. Where the paths end, earlier seasons go on."""
    drawn_to = curves.first + len(curves.values)
    highest = curves.highest(max(current.start, 0), current.stop).astype(np.float64)
    if current.stop <= drawn_to:
        return highest
    offset = max(drawn_to - current.start, 0)
    rest = [smooth[max(span.start + offset, 0) : span.stop] for span in earlier]
    peaks = [np.fmax.reduce(values, initial=0) for values in rest]
    return np.maximum(highest, np.resize(peaks, len(highest)))


def _is_higher(highest: Floats, usual_peak: float) -> Flags:
    """The top of a path that wanders is nearly always a little higher, so that does not count."""
    return np.asarray(highest > _ABOUT_USUAL * usual_peak + usual_peak**0.5)


def _outlook(highest: Floats, usual_peak: float) -> SeasonOutlook:
    higher = np.count_nonzero(_is_higher(highest, usual_peak)) / len(highest)
    lower = np.count_nonzero(highest < usual_peak / _ABOUT_USUAL - usual_peak**0.5) / len(highest)
    if max(higher, lower) >= _LIKELY:
        return "higher_than_usual" if higher > lower else "lower_than_usual"
    is_between = max(higher, lower) < 0.5 and 1 - higher - lower >= _LEAST_ABOUT_USUAL
    return "about_usual" if is_between else "unclear"


def _earlier_seasons(
    task: ForecastTask, spans: list[range], counting: list[range]
) -> list[EarlierSeason]:
    view, series, track = task.view, task.series, task.series.track
    parts = [slice(max(span.start, 0), span.stop) for span in spans]
    tops = [part.start + int(view.smooth[part].argmax()) for part in parts]
    heights: list[float] = (view.smooth[tops] / track.scale).tolist()
    totals = summaries.as_reported(_totals(track.used, spans), series)
    dates = series.calendar.iso_dates_at(np.array([*tops, *(part.start for part in parts)]))
    is_brief = task.options.detail == "brief"
    curve = [] if is_brief else summaries.as_reported(view.smooth / track.scale, series).tolist()
    return [
        {
            "start": dates[len(spans) + number],
            "peak_date": dates[number],
            "peak_value": significant(heights[number]),
            "total": None if view.is_level else total,
            "values": curve[parts[number]],
            "is_excluded": spans[number] not in counting,
        }
        for number, total in enumerate(totals.tolist())
    ]


def _totals(values: Floats, spans: list[range]) -> Floats:
    starts, stops = np.array([[each.start for each in spans], [each.stop for each in spans]], int)
    return sums_between(values, starts, stops)


def _too_few_seasons(count: int) -> Notice:
    message = Message(
        "The epidemic threshold and the levels of intensity need {least} earlier seasons with "
        "cases. Found {found}.",
        least=mem.LEAST_SEASONS,
        found=counted(count, "season"),
    )
    return notice("few_seasons", message, audience="sender")


def _unusual_seasons(task: ForecastTask, earlier: list[range]) -> list[Notice]:
    """Suggest leaving out the seasons that stand far apart. Only the user can know why they do."""
    calendar, spans = task.series.calendar, [span for span in earlier if span.start >= 0]
    totals = _totals(task.view.counts, spans)
    apart = [spans[index] for index in np.flatnonzero(usual.stand_apart(totals))]
    if not apart:
        return []
    days = [(calendar.date_at(span.start), calendar.date_at(span.stop - 1)) for span in apart]
    excludes = ",".join(f"{first}/{last}" for first, last in days)
    names = ", ".join(
        f"{first.year}" if first.year == last.year else f"{first.year}–{last.year % 100:02}"
        for first, last in days
    )
    message = Message(
        "Some earlier seasons were very unlike the others ({names}). They widen the usual range "
        "and the levels of intensity, so that a severe season may be graded too low.",
        "If they will not recur, as in a pandemic, use {excludes}.",
        names=names,
        excludes=option("baseline_excludes", excludes),
    )
    choice: Choice = {"label": f"Leave out {names}", "options": {"baseline_excludes": excludes}}
    return [notice("unusual_seasons", message, choices=[choice])]
