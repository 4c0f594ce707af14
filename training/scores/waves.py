"""What the service says of a wave, against hindsight: its peak, its inflexion, and capacity."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import numpy as np

from service.core.arrays import Floats
from service.core.smoothing import WEEK, centred_week
from service.waves.detect import Noise, next_peaks
from training.datasets import DataSet
from training.scores.asking import Figures, forecasts, holds, known_on
from training.variations import interpolated

_RISING = 1.1  # the last week over the one before
_CAPACITY = 4 / 3  # of today's level
_CAPACITY_DAYS = 28
_LOOK_BACK_DAYS = 28  # for the fastest rise so far
_LEAST_WARD = 20


def peaks(found: DataSet, least_level: float, every: int = 5) -> tuple[Figures, Floats]:
    """From the days on which a daily series was rising; and [stated chance, had turned]."""
    seen: defaultdict[str, list[float]] = defaultdict(list)
    for place, first, smooth, today, peak in _rising_days(found, least_level, every):
        (answer,) = forecasts([known_on(found, place, first + today)], horizon=1)
        when, height = answer["peak"]["date"], answer["peak"]["value"]
        day = found.calendar.date_at(first + peak)
        # An answer of no wave is scored as "the peak is today", with no interval.
        said = date.fromisoformat(when["median"] if when else answer["as_of"])
        seen["days"].append(abs((said - day).days))
        seen["height"].append(
            abs((height["median"] if height else smooth[today]) / smooth[peak] - 1)
        )
        seen["date held"].append(bool(when) and holds(when, day.isoformat(), 80))
        seen["height held"].append(bool(height) and holds(height, smooth[peak], 80))
        rises = np.diff(smooth)
        so_far = rises[max(today - _LOOK_BACK_DAYS, 0) : today].max()
        seen["turned"].append(rises[today:peak].max(initial=0) < so_far)
        seen["called"].append(answer["inflexion"]["status"] in ("likely", "confirmed"))
        seen["chance"].append(answer["inflexion"]["probability"])
    turned, called = np.array(seen["turned"], bool), np.array(seen["called"], bool)
    pairs = np.array([seen["chance"], turned], dtype=np.float64)
    if not len(turned):
        return {"Origins": 0}, pairs
    figures = {
        "Origins": len(turned),
        "Days off": float(np.median(seen["days"])),
        "Height off": float(np.median(seen["height"])),
        "Date held": float(np.mean(seen["date held"])),
        "Height held": float(np.mean(seen["height held"])),
    }
    shares = {"Precision": turned[called], "Recall": called[turned]}
    return figures | {name: float(hits.mean()) for name, hits in shares.items() if len(hits)}, pairs


def _rising_days(
    found: DataSet, least_level: float, every: int
) -> Iterator[tuple[int, int, Floats, int, int]]:
    for place, first, values in spans(found):
        smooth = centred_week(values)
        for today in range(2 * WEEK - 1, len(values) - 2 * WEEK, every):
            before, last = values[today + 1 - 2 * WEEK : today + 1].reshape(2, WEEK).mean(axis=1)
            is_reported = not np.isnan(found.values[place, first + today])
            if is_reported and last >= max(least_level, _RISING * before):
                rest = smooth[today - WEEK // 2 :, None].astype(np.float32)
                peak, falls = next_peaks(rest, Noise(0, 0))
                if falls[0]:
                    yield place, first, smooth, today, today - WEEK // 2 + int(peak[0])


def capacity(found: DataSet, every: int = 13) -> Floats:
    """[stated chance, was passed], with a capacity a third above each day's level."""
    chances, passed = [], []
    for today in range(4 * WEEK, found.values.shape[1] - _CAPACITY_DAYS, every):
        window = found.values[:, today + 1 - 2 * WEEK : today + 1 + _CAPACITY_DAYS]
        levels = found.values[:, today]
        places = np.flatnonzero(~np.isnan(window).any(axis=1) & (levels >= _LEAST_WARD)).tolist()
        sent = (known_on(found, p, today) | {"capacity": _CAPACITY * levels[p]} for p in places)
        answers = forecasts(sent, horizon=_CAPACITY_DAYS, together=True)
        chances += [answer["capacity"]["probability"] for answer in answers if answer["capacity"]]
        passed += list(window[places, -_CAPACITY_DAYS:].max(axis=1) > _CAPACITY * levels[places])
    return np.array([chances, passed], dtype=np.float64)


def skill(pairs: Floats) -> Figures:
    """Of [stated chance, whether it happened], over always stating the rate at which it did."""
    stated, happened = pairs
    return {
        "Forecasts": len(stated),
        "Brier skill": float(1 - np.mean((stated - happened) ** 2) / happened.var()),
        "Mean stated": float(stated.mean()),
        "Happened": float(happened.mean()),
    }


def spans(found: DataSet) -> Iterator[tuple[int, int, Floats]]:
    """Each place's values from its first report to its last, and the index of the first."""
    for place, row in enumerate(interpolated(found.values).clip(0)):
        known = np.flatnonzero(~np.isnan(row))
        if len(known) > 2 * WEEK:
            yield place, int(known[0]), row[known]
