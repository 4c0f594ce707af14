"""Fit the network that reads signals, to the errors of forecasts that were made without them."""

import numpy as np
import torch
from torch import Tensor

from service.core.arrays import Floats32
from service.engine.signal_features import EVIDENCE, SIGNAL_INPUTS
from service.engine.signal_network import KNOT_PERIODS, correct
from training.learning import initial_weights, minimise
from training.loss import quantile_score
from training.recipes import SignalRecipe
from training.signal_examples import QUANTILE_LEVELS, SignalExamples

_KNOT_WEIGHTS = (1.0, 1.0, 1.0, 1.0, 0.6, 0.4, 0.3)


def learn_signals(examples: SignalExamples, recipe: SignalRecipe, seed: int) -> dict[str, Floats32]:
    torch.manual_seed(seed)
    signals, forecast, centre, quantiles, observed = (
        torch.from_numpy(each)
        for each in (
            examples.signals,
            examples.forecast,
            examples.centre,
            examples.quantiles,
            examples.observed,
        )
    )
    weights = _initial(forecast.shape[-1], recipe.width)
    levels = torch.tensor(QUANTILE_LEVELS, dtype=torch.float32)[:, None]
    knot_weights = torch.tensor(_KNOT_WEIGHTS) / sum(_KNOT_WEIGHTS)

    # Noise on what describes a signal keeps the network from recognising each data set.
    blur = recipe.blur * (torch.arange(SIGNAL_INPUTS) >= EVIDENCE)

    def loss(batch: Tensor) -> Tensor:
        inputs, middle = signals[batch].float(), centre[batch]
        is_sent = (inputs != 0).any(-1, keepdim=True).float()
        inputs = inputs + blur * torch.randn(len(batch), 1, SIGNAL_INPUTS)
        shifts, log_stretch = correct(weights, inputs, forecast[batch], is_sent, xp=torch)
        moved = (quantiles[batch] - middle) * log_stretch.exp()[:, None] + middle
        moved = (moved + shifts.sum(1, keepdim=True)).clamp(min=0)
        scores = quantile_score(moved, levels, observed[batch], torch)
        size = shifts.abs().sum(1) + 0.2 * log_stretch.abs()
        return ((scores + recipe.restraint * size) @ knot_weights).mean()

    minimise(weights, loss, len(signals), recipe)
    return {name: np.asarray(values.detach().numpy()) for name, values in weights.items()}


def _initial(forecast_inputs: int, width: int) -> dict[str, Tensor]:
    knots = len(KNOT_PERIODS)
    return initial_weights(
        {
            "entry": (SIGNAL_INPUTS, width, 1.0, 0.0),
            "forecast": (forecast_inputs, width, 0.5, None),
            "others": (width, width, 0.5, None),
            "first": (width, width, 0.7, 0.0),
            "second": (width, width, 0.7, 0.0),
            "slopes": (width, knots * (EVIDENCE + 1), 0.01, 0.0),
            "votes": (width, knots, 0.1, 0.0),
            "stretch": (width, knots, 0.01, 0.0),
        }
    )
