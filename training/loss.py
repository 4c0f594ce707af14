"""The fair CRPS (Ferro 2014, doi:10.1002/qj.2270) of a few draws, seen in several ways.

The values alone would be right step by step. Their changes, bends, highest value, total and fastest
rise make the draws right as paths, which is what peaks and inflexions are counted from.
"""

from itertools import combinations

import numpy as np
import torch
from torch import Tensor

from service.core.arrays import Floats
from service.engine.windows import Window

DRAWS = 6
# Beside a weight of 1 for the values.
_CHANGES, _BENDS = 0.75, 0.3
_HIGHEST, _TOTAL, _FASTEST = 0.1, 0.05, 0.1
_SLOW_RISE = 0.1  # of the present level, in a period: faster rises are compared in logs


class PathScore:
    def __init__(self, sizes: Window) -> None:
        self._near, self._period = sizes.reach // 2, sizes.period
        views, weights = zip(*_linear_views(sizes), strict=True)
        self._views = _tensor(np.concatenate(views).T)
        self._weights = _tensor(np.concatenate([*weights, [_HIGHEST, _TOTAL, _FASTEST]]))
        units = np.eye(DRAWS)
        self._pairs = _tensor(np.array([a - b for a, b in combinations(units, 2)]).T)

    def __call__(self, paths: Tensor, futures: Tensor, levels: Tensor) -> Tensor:
        """`paths` is [example, draw, step] and `futures` [example, step], with NaN for unknown."""
        unknown = futures.isnan()
        lacks_near = unknown[:, : self._near].any(1, keepdim=True).expand(-1, 3)
        known = ~torch.cat([unknown.float() @ self._views.abs() > 0, lacks_near], 1)
        weights, levels = (known * self._weights)[:, None], levels[:, None, None]
        drawn = self._viewed(paths, levels) * weights
        real = self._viewed(futures.nan_to_num()[:, None], levels) * weights
        misses = (drawn - real).abs().sum() / DRAWS
        apart = (drawn.transpose(1, 2) @ self._pairs).abs().sum() / self._pairs.shape[1]
        return (misses - apart / 2) / len(paths)

    def _viewed(self, paths: Tensor, levels: Tensor) -> Tensor:
        near = paths[..., : self._near] - levels
        shares = near.clamp(max=15).exp()
        rises = shares[..., self._period :] - shares[..., : -self._period]
        wholes = [
            near.max(-1, keepdim=True).values,
            shares.sum(-1, keepdim=True).add(1e-6).log(),
            (rises.max(-1, keepdim=True).values / _SLOW_RISE).asinh(),
        ]
        return torch.cat([paths @ self._views, *wholes], -1)


def _linear_views(sizes: Window) -> list[tuple[Floats, Floats]]:
    """Each is [view, step], with a weight for each view. Near steps count most."""
    units, steps, period = np.eye(sizes.reach), np.arange(sizes.reach), sizes.period
    # Far days are much like their neighbours, so one in three of them is scored.
    scored = steps[(steps < 2 * period) | (steps % (3 if period > 1 else 1) == 0)]
    nearness = np.gradient(scored) / (1 + scored / period) ** 0.8
    views = [(units[scored], nearness / nearness.sum())]
    lags = sorted({1, max(period, 2), 4 * period})
    shapes = [((-1, 1), lag, _CHANGES / len(lags)) for lag in lags] + [((1, -2, 1), period, _BENDS)]
    for signs, lag, weight in shapes:
        firsts = scored[scored + lag * (len(signs) - 1) < sizes.reach][:: 1 + (sizes.reach > 12)]
        rows = np.sum([sign * units[firsts + n * lag] for n, sign in enumerate(signs)], axis=0)
        nearness = 1 / (1 + firsts / period) ** 0.5
        views.append((rows, weight * nearness / nearness.sum()))
    return views


def _tensor(values: Floats) -> Tensor:
    return torch.tensor(values, dtype=torch.float32)
