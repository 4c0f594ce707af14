"""The losses that the networks learn by. Like the networks, they run in numpy and in PyTorch.

The main loss is the fair CRPS (Ferro 2014, doi:10.1002/qj.2270) of a few draws, seen in several
ways. The values alone would be right step by step. Their changes, second differences, highest
value, total and fastest rise make the draws right as paths, from which peaks are counted.
"""

from itertools import combinations
from types import ModuleType

import numpy as np

from service.core.arrays import Floats
from service.engine.network import Array
from service.engine.windows import Window

DRAWS = 6
# These weights stand beside a weight of 1 for the values.
_CHANGES, _SECOND_DIFFERENCES = 0.75, 0.3
_HIGHEST, _TOTAL, _FASTEST = 0.1, 0.05, 0.1
_SLOW_RISE = 0.1  # of the present level, in a period: faster rises are compared in logs


class PathScore:
    def __init__(self, sizes: Window, xp: ModuleType = np) -> None:
        self._near, self._period, self._xp = sizes.reach // 2, sizes.period, xp
        views, weights = zip(*_linear_views(sizes), strict=True)
        self._views = xp.asarray(np.concatenate(views, dtype=np.float32).T)
        wholes = [_HIGHEST, _TOTAL, _FASTEST]
        self._weights = xp.asarray(np.concatenate([*weights, wholes], dtype=np.float32))
        units = np.eye(DRAWS, dtype=np.float32)
        self._pairs = xp.asarray(np.array([a - b for a, b in combinations(units, 2)]).T)

    def __call__(self, paths: Array, futures: Array, levels: Array) -> Array:
        """`paths` is [example, draw, step] and `futures` [example, step], with NaN for unknown."""
        xp = self._xp
        unknown = xp.asarray(xp.isnan(futures), dtype=xp.float32)
        lacks_near = unknown[:, : self._near].sum(1)[:, None]
        known = xp.concatenate([unknown @ abs(self._views), *[lacks_near] * 3], 1) == 0
        weights, levels = (known * self._weights)[:, None], levels[:, None, None]
        drawn = self._viewed(paths, levels) * weights
        real = self._viewed(xp.nan_to_num(futures)[:, None], levels) * weights
        misses = abs(drawn - real).sum() / DRAWS
        apart = abs(drawn.swapaxes(1, 2) @ self._pairs).sum() / self._pairs.shape[1]
        return (misses - apart / 2) / len(paths)

    def _viewed(self, paths: Array, levels: Array) -> Array:
        xp, near = self._xp, paths[..., : self._near] - levels
        shares = xp.exp(near.clip(max=15))
        rises = shares[..., self._period :] - shares[..., : -self._period]
        wholes = [
            xp.amax(near, -1),
            xp.log(shares.sum(-1) + 1e-6),
            xp.asinh(xp.amax(rises, -1) / _SLOW_RISE),
        ]
        return xp.concatenate([paths @ self._views, xp.stack(wholes, -1)], -1)


def quantile_score(quantiles: Array, levels: Array, observed: Array, xp: ModuleType = np) -> Array:
    """Return the weighted interval score, and 0 where `observed` is NaN.

    `quantiles` is [example, level, step], `levels` [level, 1] and `observed` [example, step].
    """
    misses = xp.nan_to_num(observed)[:, None] - quantiles
    return 2 * xp.maximum(levels * misses, (levels - 1) * misses).mean(1) * ~xp.isnan(observed)


def _linear_views(sizes: Window) -> list[tuple[Floats, Floats]]:
    """Each is [view, step], with a weight for each view. Near steps count most."""
    units, steps, period = np.eye(sizes.reach), np.arange(sizes.reach), sizes.period
    # Far days are much like their neighbours, so one in three of them is scored.
    scored = steps[(steps < 2 * period) | (steps % (3 if period > 1 else 1) == 0)]
    nearness = np.gradient(scored) / (1 + scored / period) ** 0.8
    views = [(units[scored], nearness / nearness.sum())]
    lags = sorted({1, max(period, 2), 4 * period})
    shapes = [((-1, 1), lag, _CHANGES / len(lags)) for lag in lags] + [
        ((1, -2, 1), period, _SECOND_DIFFERENCES)
    ]
    for signs, lag, weight in shapes:
        firsts = scored[scored + lag * (len(signs) - 1) < sizes.reach][:: 1 + (sizes.reach > 12)]
        rows = np.sum([sign * units[firsts + n * lag] for n, sign in enumerate(signs)], axis=0)
        nearness = 1 / (1 + firsts / period) ** 0.5
        views.append((rows, weight * nearness / nearness.sum()))
    return views
