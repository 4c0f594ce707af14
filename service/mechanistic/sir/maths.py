"""The SIR model with a reproduction number that changes from day to day.

    dS/dt = −(S/N)(R/τ) I,  dI/dt = (S/N)(R/τ) I − I/τ

medRxiv (2020), doi:10.1101/2020.03.14.20035659, eq. 1 to 4.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...core.parameters import Solver

NOBODY = 0.5  # Fewer active cases than this round to none, which is the paper's end.
_LARGEST_LOG = 50.0


@dataclass(frozen=True)
class Path:
    """People in each compartment; index 0 is the start day."""

    susceptible: Floats
    active: Floats
    removed: Floats
    new_cases: Floats


def simulate(
    population: float,
    active: float,
    removed: float,
    daily_rt: Floats,
    *,
    infectious_days: float,
    solver: Solver,
    least_days: int,
) -> Path:
    """`daily_rt[d]` drives the change from day d − 1 to day d; element 0 is not used.

    After `least_days` the run stops early, once nobody is left to infect others.
    """
    advance = _rk4_day if solver == "rk4" else _euler_day
    removal = 1 / infectious_days
    susceptible = population - active - removed
    rows = [(susceptible, active, removed, 0.0)]
    for day, contact in enumerate((daily_rt[1:] * removal / population).tolist()):
        if day >= least_days and active < NOBODY:
            break
        infected, recovered = advance(susceptible, active, contact, removal)
        susceptible = max(susceptible - infected, 0.0)
        active = max(active + infected - recovered, 0.0)
        removed += recovered
        rows.append((susceptible, active, removed, infected))
    return Path(*np.array(rows).T)


def unchecked_growth(daily_rt: Floats, infectious_days: float) -> Floats:
    """Return I(t) / I(0) in Euler's steps when nearly everyone is susceptible."""
    logs = np.log(np.maximum(1 + (daily_rt - 1) / infectious_days, 1e-9)).cumsum()
    growth: Floats = np.exp(np.minimum(logs - logs[0], _LARGEST_LOG))
    return growth


def decaying_rt(period_rts: Floats, count: int) -> tuple[Floats, float] | None:
    """Continue a line through ln R after its highest period. Return the values and its R².

    None unless two periods follow the highest, and the line falls.
    """
    after = period_rts[int(np.argmax(period_rts)) + 1 :]
    if len(after) < 2 or after.min() <= 0:
        return None
    logs, periods = np.log(after), np.arange(len(after)) - (len(after) - 1) / 2
    slope = float(periods @ logs / (periods @ periods))
    if slope >= -1e-12:
        return None
    explained = slope**2 * (periods @ periods) / np.sum((logs - logs.mean()) ** 2)
    return np.exp(logs.mean() + slope * (periods[-1] + np.arange(1, count + 1))), float(explained)


def active_from_new_cases(daily_cases: Floats, infectious_days: float) -> Floats:
    """Return I(t) when a share 1/τ of the active cases is removed each day."""
    staying = (1 - 1 / infectious_days) ** np.arange(math.ceil(10 * infectious_days))
    return np.convolve(daily_cases, staying)[: len(daily_cases)]


def _euler_day(
    susceptible: float, active: float, contact: float, removal: float
) -> tuple[float, float]:
    """Return the day's infections and removals."""
    return min(contact * susceptible * active, susceptible), removal * active


def _rk4_day(
    susceptible: float, active: float, contact: float, removal: float
) -> tuple[float, float]:
    # A fast epidemic needs several steps a day to stay accurate and positive.
    steps = math.ceil(2 * max(contact * (susceptible + active), removal))
    contact, removal = contact / steps, removal / steps
    infected = recovered = 0.0
    for _ in range(steps):
        s, i = susceptible - infected, active + infected - recovered
        in1, out1 = contact * s * i, removal * i
        i2 = i + (in1 - out1) / 2
        in2, out2 = contact * (s - in1 / 2) * i2, removal * i2
        i3 = i + (in2 - out2) / 2
        in3, out3 = contact * (s - in2 / 2) * i3, removal * i3
        i4 = i + in3 - out3
        in4, out4 = contact * (s - in3) * i4, removal * i4
        infected += (in1 + 2 * (in2 + in3) + in4) / 6
        recovered += (out1 + 2 * (out2 + out3) + out4) / 6
    return infected, recovered
