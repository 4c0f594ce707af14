"""Series to put a server under load with: all different, so that no cache can help."""

from typing import Any

import numpy as np


def districts(count: int, days: int = 120) -> list[dict[str, Any]]:
    """Return daily cases of one noisy wave each, which may be rising, at its top or over."""
    rng = np.random.default_rng(0)
    peak_days = rng.uniform(0.6, 1.2, (count, 1)) * days
    widths = rng.uniform(0.12, 0.3, (count, 1)) * days
    heights = 10 ** rng.uniform(1.5, 3.5, (count, 1))
    expected = 1 + heights * np.exp(-0.5 * ((np.arange(days) - peak_days) / widths) ** 2)
    cases = rng.poisson(expected * rng.lognormal(0, 0.1, expected.shape))
    return [
        {"location": f"District {index}", "start": "2024-01-01", "step": "day", "new_cases": row}
        for index, row in enumerate(cases.tolist())
    ]
