"""How a change in transmission alters an epidemic curve, by the renewal equation.

Curves are positive arrays [day, path]. `pmf[s]` is the chance of a generation interval of s days.
"""

import numpy as np

from ..core.arrays import Floats

_LARGEST_FACTOR = 1e12  # It keeps a year of fast growth finite.


def incidence_factors(incidence: Floats, pmf: Floats, transmission: float, first: int) -> Floats:
    """Return what each day's new cases are multiplied by, if R changes from day `first` on.

    A curve I implies its own R[t] = I[t] / Σ pmf[s] I[t − s]. Running the renewal equation again
    with transmission × R[t], and dividing by I, gives

        m[t] = transmission × Σ pmf[s] I[t − s] m[t − s] / Σ pmf[s] I[t − s].

    The sums run over s ≥ 1. Days before the curve's first are taken to be like that day.
    """
    weights = pmf[:0:-1]
    lags = len(weights)
    expected = np.concatenate([np.repeat(incidence[:1], lags, axis=0), incidence])
    changed, factors = expected.copy(), np.ones_like(incidence)
    for day in range(first, len(incidence)):
        infectors = slice(day, day + lags)
        ratio = (weights @ changed[infectors]) / (weights @ expected[infectors])
        factors[day] = np.minimum(transmission * ratio, _LARGEST_FACTOR)
        changed[day + lags] *= factors[day]
    return factors


def level_factors(
    level: Floats, pmf: Floats, transmission: float, first: int, stay_days: float
) -> Floats:
    """Return the same for a level, such as patients, of whom 1 in `stay_days` leaves each day.

    The change acts on admissions, which are the part of a day's level that did not stay from the
    day before. Those who stayed keep the factor of the day before.
    """
    before = np.concatenate([level[:1], level[:-1]])
    stayed = np.minimum((1 - 1 / stay_days) * before / level, 1 - 1e-6)
    admitted = incidence_factors(level * (1 - stayed), pmf, transmission, first)
    factors = np.ones_like(level)
    for day in range(first, len(level)):
        factors[day] = admitted[day] + stayed[day] * (factors[day - 1] - admitted[day])
    return factors
