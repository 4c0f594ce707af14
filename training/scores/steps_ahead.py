"""Score the values to come against "the same as last time", and score the paths as wholes."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from service.core.arrays import Floats, Integers
from service.core.calendar import Step
from service.forecasting.backtest.scoring import (
    LEVELS,
    coverage,
    same_as_last_week,
    weighted_interval_score,
)
from training.datasets import DataSet
from training.scores.asking import HISTORY_STEPS, Figures, forecasts, known_on
from training.variations import interpolated

NEAR: dict[Step, range] = {"day": range(7, 29, 7), "week": range(1, 5), "month": range(1, 4)}
FAR: dict[Step, range] = {"day": range(35, 92, 14), "week": range(5, 14), "month": range(4, 7)}
_FIRST_ORIGIN: dict[Step, int] = {"day": 28, "week": 6, "month": 24}
_MOST_PLACES = 40
_LATEST = 4  # steps that must have been reported, and that decide whether a place is scored


@dataclass(frozen=True)
class Origin:
    found: DataSet
    today: int
    sent: Integers
    scored: Integers
    """Positions in `sent`."""

    @property
    def horizon(self) -> int:
        return FAR[self.found.calendar.step][-1]

    def history(self) -> Floats:
        first = max(self.today + 1 - HISTORY_STEPS[self.found.calendar.step], 0)
        return self.found.values[self.sent, first : self.today + 1]

    def future(self) -> Floats:
        """It is NaN beyond the data, and for a correction."""
        values = self.found.values[self.sent, self.today + 1 :][:, : self.horizon]
        padding = ((0, 0), (0, self.horizon - values.shape[1]))
        return np.pad(np.where(values < 0, np.nan, values), padding, constant_values=np.nan)


@dataclass(frozen=True)
class Prediction:
    quantiles: Floats
    """[place, step, level], for the places sent."""
    paths: Floats | None = None
    """[place and then their sum, draw, step]."""


Forecaster = Callable[[Origin], Prediction]


def origins_of(found: DataSet, count: int = 20, least_level: float = 2) -> Iterator[Origin]:
    """Origins are evenly spaced. Places are chosen by their latest values, whatever came next."""
    step, values = found.calendar.step, found.values[:_MOST_PLACES]
    reported = np.flatnonzero(~np.isnan(values).all(axis=0))
    ends = reported[0] + _FIRST_ORIGIN[step], reported[-1] - NEAR[step][-1]
    for today in np.unique(np.linspace(*ends, count).astype(int)).tolist():
        first = max(today + 1 - HISTORY_STEPS[step], 0)
        latest = values[:, today + 1 - _LATEST : today + 1]
        reports = np.count_nonzero(~np.isnan(values[:, first : today + 1]), axis=1)
        sent = np.flatnonzero(~np.isnan(latest).any(axis=1) & (reports >= _FIRST_ORIGIN[step]))
        scored = np.flatnonzero(latest[sent].mean(axis=1) >= least_level)
        if len(scored):
            yield Origin(found, today, sent, scored)


def service(origin: Origin, *, together: bool = True, with_paths: bool = True) -> Prediction:
    locations = (known_on(origin.found, place, origin.today) for place in origin.sent)
    with_paths &= together
    joint = {"sum_as": "All places", "samples": 256} if with_paths else {"together": together}
    answers = forecasts(locations, horizon=origin.horizon, quantiles=LEVELS.tolist(), **joint)
    quantiles = np.array([[row["quantiles"] for row in each["forecast"]] for each in answers])
    if not with_paths:
        return Prediction(quantiles)
    paths = np.array([each["samples"] for each in answers])
    has_all = len(answers[-1]["summed"]["indexes"]) == len(origin.sent)
    paths[-1] = paths[-1] if has_all else paths[:-1].sum(axis=0)
    return Prediction(quantiles[:-1], paths)


def score(origins: list[Origin], forecaster: Forecaster) -> Figures:
    step = origins[0].found.calendar.step
    columns = np.array([*NEAR[step], *FAR[step]]) - 1
    ours, baseline, observed = [], [], []
    held: defaultdict[str, list[bool]] = defaultdict(list)
    for origin in origins:
        prediction, future = forecaster(origin), origin.future()
        for row in interpolated(origin.history().clip(0))[origin.scored]:
            history = row[~np.isnan(row)]
            baseline.append(same_as_last_week(history, step, origin.horizon)[columns])
        ours.append(prediction.quantiles[origin.scored][:, columns])
        observed.append(future[origin.scored][:, columns])
        for name, draws, real in _wholes(origin, prediction.paths, future):
            low, high = np.quantile(draws, [0.1, 0.9])
            held[name] += [] if np.isnan(real) else [low <= real <= high]

    quantiles, rival, truth = np.concatenate(ours), np.array(baseline), np.concatenate(observed)
    known, is_near = ~np.isnan(truth), columns < NEAR[step][-1]
    figures: Figures = {"Forecasts": int(known.sum())}
    for name, chosen in (("Near", known & is_near), ("Far", known & ~is_near)):
        errors = [weighted_interval_score(q[chosen], truth[chosen]) for q in (quantiles, rival)]
        figures[name] = errors[0].sum() / errors[1].sum()
    figures |= {f"{s:.0%} held": coverage(quantiles[known], truth[known], s) for s in (0.8, 0.95)}
    near = known & is_near
    figures["80% held, near"] = coverage(quantiles[near], truth[near], 0.8)
    return figures | {name: float(np.mean(hits)) for name, hits in held.items() if hits}


def _wholes(
    origin: Origin, paths: Floats | None, future: Floats
) -> Iterator[tuple[str, Floats, float]]:
    if paths is None:
        return
    for place in origin.scored:
        yield "Total", paths[place].sum(axis=1), future[place].sum()
        yield "Highest", paths[place].max(axis=1), future[place].max()
    for ahead in NEAR[origin.found.calendar.step]:
        yield "Sum", paths[-1, :, ahead - 1], future[:, ahead - 1].sum()
