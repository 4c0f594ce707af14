"""Score forecasts made during outbreaks: a wave's final size, and totals that are far off."""

from collections import defaultdict
from datetime import date

import numpy as np

from service.core.smoothing import WEEK, centred_week
from training.datasets import DataSet
from training.scores.asking import Figures, forecasts, holds, known_on
from training.scores.waves import spans

_TOTAL_DAYS = 14
# A total is far off if it is this many times too high or too low, and by this many cases more.
_FAR_OFF, _FEW_CASES = 4, 20


def sizes(found: DataSet, every: int = 3) -> Figures:
    """Of each place's highest wave, asked while it stood above a tenth of its peak."""
    held: defaultdict[int, list[bool]] = defaultdict(list)
    is_daily = found.calendar.step == "day"
    for place, first, values in spans(found):
        smooth = centred_week(values) if is_daily else values
        top = int(smooth.argmax())
        over = np.flatnonzero(smooth[top:] < smooth[top] / 10)
        end = top + int(over[0]) if len(over) else 0
        low = np.flatnonzero(smooth[:top] < smooth[top] / 10)
        begun = max(int(low.max(initial=0)) + 1, WEEK if is_daily else 4)
        for today in range(begun, end, every if is_daily else 1):
            (answer,) = forecasts([known_on(found, place, first + today)], horizon=1)
            if (wave := answer["wave"]) is not None:
                start = found.calendar.index_of(date.fromisoformat(wave["start"])) - first
                for share in (80, 95):
                    size = values[max(start, 0) : end + 1].sum()
                    held[share].append(holds(wave["size"], size, share))
    shares = {f"{share}% held": float(np.mean(hits)) for share, hits in held.items()}
    return {"Origins": len(held[95]), **shares}


def far_off(found: DataSet, every: int = 3) -> Figures:
    """Count the daily forecasts whose median total for two weeks was far from what came."""
    sent, came = [], []
    for place, first, values in spans(found):
        for today in range(WEEK, len(values) - _TOTAL_DAYS, every):
            sent.append(known_on(found, place, first + today))
            came.append(values[today + 1 :][:_TOTAL_DAYS].sum())
    totals = [answer["total"] for answer in forecasts(sent, horizon=_TOTAL_DAYS)]
    expected, observed = np.array([total["median"] for total in totals if total]), np.array(came)
    return {
        "Forecasts": len(came),
        "Far too high": int((expected > _FAR_OFF * observed + _FEW_CASES).sum()),
        "Far too low": int((observed > _FAR_OFF * expected + _FEW_CASES).sum()),
    }
