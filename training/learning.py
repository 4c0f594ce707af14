"""Fit one network to examples, with PyTorch."""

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
    with_scatter,
)
from service.engine.windows import Window
from training.examples import Examples
from training.loss import DRAWS, PathScore
from training.recipes import Recipe

_BATCH = 512
_DAILY_KNOTS = (1, 2, 3, 5, 7, 10, 14, 18, 23, 28, 35, 42, 49, 56, 63, 70, 80, 91)
_PULL_BELOW_ZERO = 0.02  # without any slope there, a path that has sunk could never come back


def learn(examples: Examples, sizes: Window, recipe: Recipe, seed: int) -> dict[str, Floats32]:
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    inputs, levels, futures = map(torch.from_numpy, vars(examples).values())
    fixed = _interpolations(sizes)
    learned = _initial(inputs.shape[1], len(fixed["knots_to_steps"]), sizes, recipe)
    weights, score = learned | fixed, PathScore(sizes)
    batches = int(recipe.passes * len(inputs) / _BATCH)
    matrices = [each for each in learned.values() if each.ndim == 2]
    biases = [each for each in learned.values() if each.ndim == 1]
    optimiser = torch.optim.AdamW(
        [{"params": matrices}, {"params": biases, "weight_decay": 0}],
        weight_decay=recipe.weight_decay,
        fused=True,
    )
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser,
        recipe.learning_rate,
        total_steps=batches,
        pct_start=0.08,
        anneal_strategy="linear",
    )
    dropout = partial(_dropped, masks=_masks(recipe.width, recipe.dropout))
    noises = torch.randn(64 * _BATCH, DRAWS, NOISE_INPUTS + sizes.reach)
    order = torch.cat([torch.randperm(len(inputs)) for _ in range(int(recipe.passes) + 1)])
    for batch in order[: batches * _BATCH].view(batches, _BATCH):
        noise = _some(noises, _BATCH)
        encoding = encode(weights, inputs[batch, None].float(), xp=torch, dropout=dropout)
        courses = draw_trajectories(weights, encoding, noise[..., :NOISE_INPUTS])
        courses = courses + levels[batch, None, None]
        paths = with_scatter(courses, encoding.scatter, noise[..., NOISE_INPUTS:], xp=torch)
        paths = torch.nn.functional.leaky_relu(paths, _PULL_BELOW_ZERO)
        loss = score(paths, futures[batch], levels[batch])
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(learned.values(), 1.0, foreach=True)
        optimiser.step()
        schedule.step()
    return {name: values.detach().numpy() for name, values in weights.items()}


def _masks(width: int, share: float) -> Tensor:
    """Made once, since random numbers would otherwise take a fifth of the time."""
    return (torch.rand(64 * _BATCH, 1, width) >= share) / (1 - share)


def _some(table: Tensor, count: int) -> Tensor:
    first = int(torch.randint(len(table) - count, ()))
    return table[first : first + count]


def _dropped(values: Tensor, masks: Tensor) -> Tensor:
    return values * _some(masks, len(values))


def _interpolations(sizes: Window) -> dict[str, Tensor]:
    """Fixed matrices that draw straight lines between coarser points."""
    steps = np.arange(1, sizes.reach + 1)

    def lines(points: Floats) -> Tensor:
        rows = [np.interp(steps, points, unit) for unit in np.eye(len(points))]
        return torch.tensor(np.array(rows), dtype=torch.float32)

    knots = np.array(_DAILY_KNOTS if sizes.period > 1 else steps, dtype=float)
    middles = (np.arange(sizes.periods_ahead) + 0.5) * sizes.period + 0.5
    # Near steps move less, so the same change of a weight should move them less too.
    reach = torch.tensor(np.sqrt(knots / sizes.reach), dtype=torch.float32)[:, None]
    fading = torch.tensor(np.minimum(steps / sizes.period, 1), dtype=torch.float32)
    return {"knots_to_steps": lines(knots) * reach, "periods_to_steps": lines(middles) * fading}


def _initial(inputs: int, knots: int, sizes: Window, recipe: Recipe) -> dict[str, Tensor]:
    width, narrow = recipe.width, recipe.decoder_width
    layers = {  # inputs, outputs, the size of the weights, and the bias
        "entry": (inputs, width, 0.7, 0.0),
        **{f"encoder_{number}": (width, width, 0.7, 0.0) for number in range(ENCODER_LAYERS)},
        "guide_weights": (width, BASELINES * sizes.periods_ahead, 0.01, 0.0),
        "context": (width, narrow, 0.5, 0.0),
        "second_context": (width, narrow, 0.3, 0.0),
        "centre": (width, knots, 0.01, 0.0),
        "spread": (width, knots, 0.01, 0.0),
        "scatter": (width, 2, 0.01, -1.5),
        "noise": (NOISE_INPUTS, narrow, 1.0, None),
        "decoder": (narrow, narrow, 1.0, None),
        "exit": (narrow, knots, 0.1, None),
        "shortcut": (NOISE_INPUTS, knots, 0.05, None),
    }
    weights = {}
    for name, (rows, columns, size, bias) in layers.items():
        weights[name] = torch.randn(rows, columns) * size / rows**0.5
        if bias is not None:
            weights[f"{name}_bias"] = torch.full((columns,), bias)
    weights["shortcut"][0] += 0.5  # paths start out as wholly higher or lower, which is most of it
    return {name: values.requires_grad_() for name, values in weights.items()}
