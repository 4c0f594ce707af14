"""Fit one network to examples, with PyTorch."""

from collections.abc import Callable
from functools import partial

import numpy as np
import torch
from torch import Tensor

from service.core.arrays import Floats, Floats32
from service.engine.features import BASELINES
from service.engine.network import (
    ENCODER_LAYERS,
    NOISE_INPUTS,
    draw_trajectories,
    encode,
    with_step_noise,
)
from service.engine.windows import Window
from training.examples import Examples
from training.loss import DRAWS, PathScore
from training.recipes import Recipe, Schedule

_BATCH = 512
_LEAST_BATCHES = 50
_DAILY_KNOTS = (1, 2, 3, 5, 7, 10, 14, 18, 23, 28, 35, 42, 49, 56, 63, 70, 80, 91)
_PULL_BELOW_ZERO = 0.02  # without any slope there, a path that has sunk could never come back


def learn(examples: Examples, sizes: Window, recipe: Recipe, seed: int) -> dict[str, Floats32]:
    torch.manual_seed(seed)
    inputs, levels = torch.from_numpy(examples.inputs), torch.from_numpy(examples.levels)
    futures, fixed = torch.from_numpy(examples.futures), _interpolations(sizes)
    learned = _initial(inputs.shape[1], len(fixed["knots_to_steps"]), sizes, recipe)
    weights, score = learned | fixed, PathScore(sizes, torch)
    dropout = partial(_dropped, masks=_masks(recipe.width, recipe.dropout))
    noises = torch.randn(64 * _BATCH, DRAWS, NOISE_INPUTS + sizes.reach)

    def loss(batch: Tensor) -> Tensor:
        noise = _some(noises, _BATCH)
        encoding = encode(weights, inputs[batch, None].float(), xp=torch, dropout=dropout)
        trajectories = draw_trajectories(weights, encoding, noise[..., :NOISE_INPUTS])
        trajectories = trajectories + levels[batch, None, None]
        step_noise, to_steps = noise[..., NOISE_INPUTS:], weights["knots_to_steps"]
        paths = with_step_noise(trajectories, encoding.dispersion, step_noise, to_steps, xp=torch)
        paths = torch.nn.functional.leaky_relu(paths, _PULL_BELOW_ZERO)
        return score(paths, futures[batch], levels[batch])

    minimise(learned, loss, len(inputs), recipe)
    return {name: values.detach().numpy() for name, values in weights.items()}


def minimise(
    weights: dict[str, Tensor], loss: Callable[[Tensor], Tensor], examples: int, plan: Schedule
) -> None:
    """Change the weights in place. `loss` is given the indexes of a batch of examples."""
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    batches = max(int(plan.passes * examples / _BATCH), _LEAST_BATCHES)
    matrices = [each for each in weights.values() if each.ndim == 2]
    biases = [each for each in weights.values() if each.ndim == 1]
    optimiser = torch.optim.AdamW(
        [{"params": matrices}, {"params": biases, "weight_decay": 0}],
        weight_decay=plan.weight_decay,
        fused=True,
    )
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, plan.learning_rate, total_steps=batches, pct_start=0.08, anneal_strategy="linear"
    )
    order = torch.cat([torch.randperm(examples) for _ in range(batches * _BATCH // examples + 1)])
    for batch in order[: batches * _BATCH].view(batches, _BATCH):
        optimiser.zero_grad()
        loss(batch).backward()
        torch.nn.utils.clip_grad_norm_(weights.values(), 1.0, foreach=True)
        optimiser.step()
        schedule.step()


def initial_weights(layers: dict[str, tuple[int, int, float, float | None]]) -> dict[str, Tensor]:
    """Each layer is given by its inputs, its outputs, the size of its weights, and its bias."""
    weights = {}
    for name, (rows, columns, size, bias) in layers.items():
        weights[name] = torch.randn(rows, columns) * size / rows**0.5
        if bias is not None:
            weights[f"{name}_bias"] = torch.full((columns,), bias)
    return {name: values.requires_grad_() for name, values in weights.items()}


def _masks(width: int, share: float) -> Tensor:
    """The masks are made once, since random numbers would otherwise take a fifth of the time."""
    return (torch.rand(64 * _BATCH, 1, width) >= share) / (1 - share)


def _some(table: Tensor, count: int) -> Tensor:
    first = int(torch.randint(len(table) - count, ()))
    return table[first : first + count]


def _dropped(values: Tensor, masks: Tensor) -> Tensor:
    return values * _some(masks, len(values))


def _interpolations(sizes: Window) -> dict[str, Tensor]:
    """Return the fixed arrays that lead from periods to knots, and from knots to steps."""
    steps = np.arange(1.0, sizes.reach + 1)
    knots = np.array(_DAILY_KNOTS, dtype=float) if sizes.period > 1 else steps
    middles = (np.arange(sizes.periods_ahead) + 0.5) * sizes.period + 0.5

    def lines(points: Floats, onto: Floats) -> Floats:
        return np.array([np.interp(onto, points, unit) for unit in np.eye(len(points))])

    fixed = {
        "periods_to_knots": lines(middles, knots) * np.minimum(knots / sizes.period, 1),
        "knots_to_steps": lines(knots, steps),
        # Near steps move less, so the same change of a weight should move them less too.
        "knot_sizes": np.sqrt(knots / sizes.reach),
    }
    return {name: torch.tensor(values, dtype=torch.float32) for name, values in fixed.items()}


def _initial(inputs: int, knots: int, sizes: Window, recipe: Recipe) -> dict[str, Tensor]:
    width, narrow = recipe.width, recipe.decoder_width
    layers = {
        "entry": (inputs, width, 0.7, 0.0),
        **{f"encoder_{number}": (width, width, 0.7, 0.0) for number in range(ENCODER_LAYERS)},
        "baseline_weights": (width, BASELINES * sizes.periods_ahead, 0.01, 0.0),
        "context": (width, narrow, 0.5, 0.0),
        "second_context": (width, narrow, 0.3, 0.0),
        "centre": (width, knots, 0.01, 0.0),
        "spread": (width, knots, 0.01, 0.0),
        "dispersion": (width, 2 + recipe.misses_reports, 0.01, -1.5),
        "noise": (NOISE_INPUTS, narrow, 1.0, None),
        "decoder": (narrow, narrow, 1.0, None),
        "exit": (narrow, knots, 0.1, None),
        "shortcut": (NOISE_INPUTS, knots, 0.05, None),
    }
    weights = initial_weights(layers)
    # Paths start out as wholly higher or lower, which is most of how they differ.
    weights["shortcut"].data[0] += 0.5
    weights["dispersion_bias"].data[2:] = -2.5  # At first, about one report in 160 is missed.
    return weights
