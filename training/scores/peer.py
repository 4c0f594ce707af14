"""Chronos-2 (Ansari and others, Amazon, 2025), a general model of time series, as a peer."""

from functools import cache
from typing import Any

import numpy as np

from service.core.arrays import Floats
from service.forecasting.backtest.scoring import LEVELS

MODEL = "amazon/chronos-2"


def quantiles(histories: Floats, horizon: int) -> Floats:
    """[place, step, level], each place on its own, forecast as ln(1 + value)."""
    logs = np.log1p(histories.clip(0)).astype(np.float32)
    rows = [row[np.argmax(~np.isnan(row)) :] for row in logs]
    found, _ = _pipeline().predict_quantiles(
        rows, prediction_length=horizon, quantile_levels=LEVELS.tolist()
    )
    drawn = np.sort([place[0].numpy() for place in found], axis=-1)
    values: Floats = np.expm1(drawn.clip(0, 40).astype(np.float64))
    return values


@cache
def _pipeline() -> Any:
    from chronos import Chronos2Pipeline  # only the benchmarks that compare with it install it

    return Chronos2Pipeline.from_pretrained(MODEL, device_map="cpu")
