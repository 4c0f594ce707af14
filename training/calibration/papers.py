"""Derive the ranges of EBT's peak and ART's final size, from their errors on past waves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from service.core.arrays import Floats
from service.core.limits import Limits
from service.core.smoothing import centred_week
from service.errors import InflexionError
from service.intake import series_of
from service.mechanistic import ranges
from service.mechanistic.art import result as art
from service.mechanistic.projections import fitted_ebt
from service.schemas.estimates import ESTIMATE_LEVELS
from service.schemas.series import SeriesInput, SeriesOptions
from service.waves.detect import next_peaks
from service.waves.view import WaveView, view_of
from training.datasets import DataSet
from training.scores.asking import known_on

# At most this many dates are drawn from a data set, so that none rules the rest. Few sets are
# of levels, so each of those gives more.
_ORIGINS, _ORIGINS_OF_A_LEVEL = 150, 700
_LEAST_HISTORY = 6
_OVER = 0.25  # A wave cannot end until it is below this share of its top.
_FEWEST_ERRORS = 40  # A stage with fewer borrows the errors of the stages beside it.


@dataclass(frozen=True)
class Origin:
    """A series as it stood on one date, and what came afterwards."""

    view: WaveView
    later: Floats
    """The values after that date, in the view's counts."""

    @property
    def smooth(self) -> Floats:
        """The smoothed curve in hindsight, with the view's indexes."""
        values = np.concatenate([self.view.counts, self.later])
        return centred_week(values) if self.view.is_daily else values

    def peak(self) -> tuple[int, float] | None:
        """Return the index and height of a peak that is not yet past, if the data reach it."""
        wave, smooth = self.view.current, self.smooth
        if wave is None or wave.fallen:
            return None
        rest = smooth[wave.start :, None].astype(np.float32)
        peaks, falls = next_peaks(rest, self.view.noise, self.view.today - wave.start)
        index = wave.start + int(peaks[0])
        return (index, float(smooth[index])) if falls[0] else None

    def cases_to_come(self, start: int) -> float | None:
        """Return the cases until the wave's end, if the data reach it.

        A wave ends at its lowest point before it doubles again, once it has fallen far. A rise
        after a smaller fall belongs to the same wave, as it would for anyone who lived through it.
        """
        smooth, today = self.smooth[start:], self.view.today - start
        has_fallen = smooth < _OVER * np.maximum.accumulate(smooth)
        if not has_fallen[today:].any():
            return None
        fall = today + int(has_fallen[today:].argmax())
        tail = smooth[fall:]
        lowest = np.minimum.accumulate(tail)
        rises = tail > 2 * lowest + 3 * np.sqrt((lowest + 1) / self.view.week)
        end = fall + int(tail[: rises.argmax() if rises.any() else len(tail)].argmin())
        return float(self.later[: end - today].sum())


@dataclass(frozen=True)
class Miss:
    """How far a paper's fit was wrong: in days, or as `ranges.Expectation` measures it."""

    quantity: ranges.Quantity
    kind: ranges.Kind
    stage: ranges.Stage
    error: float


def derive(data_sets: Sequence[DataSet]) -> dict[str, Any]:
    training = [found for found in data_sets if not found.is_test]
    return tabulate([miss for found in training for miss in misses_in(found)])


def tabulate(misses: Sequence[Miss]) -> dict[str, Any]:
    """Return the errors' quantiles by quantity, kind of series and stage."""
    return {
        quantity: {
            kind: _by_stage([miss for miss in misses if miss.quantity == quantity], kind)
            for kind in get_args(ranges.Kind)
        }
        for quantity in get_args(ranges.Quantity)
    }


def misses_in(found: DataSet) -> Iterator[Miss]:
    for origin in origins_in(found):
        view = origin.view
        kind = ranges.kind_of(view)
        if peak := origin.peak():
            curve, stage = fitted_ebt(view), ranges.stage_of(view, view.start)
            days = (peak[0] - view.today) * view.step_days
            height = ranges.expected_peak(view, curve.peak_value)
            yield Miss("days_to_peak", kind, stage, days - curve.peak)
            yield Miss("peak_value", kind, stage, height.error(peak[1]))
        try:
            wave = art.fit_wave(art.cases_view(view))
        except InflexionError:
            continue
        if (to_come := origin.cases_to_come(wave.first)) is not None:
            size = ranges.expected_size(wave.so_far, wave.fit.curve.final_size)
            stage = ranges.stage_of(view, wave.first)
            yield Miss("final_size", kind, stage, size.error(wave.so_far + to_come))


def origins_in(found: DataSet) -> Iterator[Origin]:
    """Yield a fixed random choice of the dates on which a place had a wave."""
    is_reported = ~np.isnan(found.values)
    places, days = np.nonzero(is_reported & (is_reported.cumsum(axis=1) >= _LEAST_HISTORY))
    count = _ORIGINS_OF_A_LEVEL if found.is_level else _ORIGINS
    for chosen in np.random.default_rng(0).permutation(len(places))[:count]:
        place, today = int(places[chosen]), int(days[chosen])
        sent = SeriesInput.model_validate(known_on(found, place, today))
        try:
            view = view_of(series_of(sent, SeriesOptions(), Limits()))
        except InflexionError:
            continue
        is_current = view.series.last_date == found.calendar.date_at(today)
        if is_current and view.current and not view.is_quiet:
            known = np.flatnonzero(is_reported[place])
            later = np.interp(np.arange(today, known[-1]) + 1, known, found.values[place, known])
            yield Origin(view, later.clip(0) * view.track.scale)


def _by_stage(misses: Sequence[Miss], kind: ranges.Kind) -> dict[str, list[float]]:
    stages = get_args(ranges.Stage)
    misses = [miss for miss in misses if miss.kind == kind] or misses
    errors = np.array([miss.error for miss in misses])
    positions = np.array([stages.index(miss.stage) for miss in misses])
    table = {}
    for position, stage in enumerate(stages):
        distances = np.abs(positions - position)
        furthest = np.sort(distances)[:_FEWEST_ERRORS][-1]
        found = np.quantile(errors[distances <= furthest], ESTIMATE_LEVELS)
        # The paper's own figure stays the median, so a range that would miss it is stretched to it.
        found = np.where(ESTIMATE_LEVELS < 0.5, found.clip(max=0), found.clip(min=0))
        table[stage] = (np.where(ESTIMATE_LEVELS == 0.5, 0, found).round(3) + 0.0).tolist()
    return table
