"""Score scenarios on simulated outbreaks, each run with and without a known change.

The simulation breaks the scenario's assumptions as a real outbreak would: people become immune,
transmission drifts, each case has a reporting delay of its own, and the reports are noisy.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.stats import gamma

import inflexion
from service.core.arrays import Floats
from service.mechanistic.interval.presets import PRESETS
from service.schemas.interval import Preset
from tools.markdown import print_table

_OUTBREAKS, _PAST_DAYS, _AHEAD_DAYS = 200, 98, 28
_DELAY_DAYS, _STAY_DAYS = 7, 10
_DISEASES: tuple[Preset, ...] = ("influenza", "covid19", "measles")
_KINDS = {
    "Daily cases": ("new_cases", "day"),
    "Weekly cases": ("new_cases", "week"),
    "Patients in hospital": ("active", "day"),
}


def gamma_pmf(mean: float, sd: float) -> Floats:
    """Return the chances of 1 to 60 days."""
    pmf: Floats = gamma.pdf(np.arange(1, 61), (mean / sd) ** 2, scale=sd**2 / mean)
    return pmf / float(pmf.sum())


def reports(disease: Preset, transmission: float, seed: int) -> Floats:
    """Return daily cases. With one seed, two runs differ only by the change."""
    rng, published = np.random.default_rng(seed), PRESETS[disease]
    pmf, days = gamma_pmf(published.mean, published.sd), _PAST_DAYS + _AHEAD_DAYS
    growth = rng.uniform(0, 0.05) + rng.normal(0, 0.003, days).cumsum()
    infections, population = [100.0] * len(pmf), 10 ** rng.uniform(6, 7.5)
    for day in range(days):
        rt = 1 / (pmf @ np.exp(-growth[day] * np.arange(1, len(pmf) + 1)))
        rt *= max(1 - sum(infections) / population, 0) * (transmission if day >= _PAST_DAYS else 1)
        infections.append(rt * pmf @ infections[: -len(pmf) - 1 : -1])
    delays = np.append(0, gamma_pmf(_DELAY_DAYS, _DELAY_DAYS / 2))
    expected = np.convolve(infections, delays)[len(pmf) : len(infections)]
    return rng.poisson(expected * rng.lognormal(0, 0.1, days)).astype(np.float64)


def observed(cases: Floats, measure: str, step: str) -> Floats:
    if measure == "active":
        staying = (1 - 1 / _STAY_DAYS) ** np.arange(len(cases))
        return np.convolve(cases / 10, staying)[: len(cases)].round()
    return cases.reshape(-1, 7).sum(axis=1) if step == "week" else cases


def trials(measure: str, step: str) -> Iterator[tuple[float, float, bool, bool]]:
    """Yield the true effect and its error, in logs, and whether each 80% range held."""
    ahead = _AHEAD_DAYS // (7 if step == "week" else 1)
    for seed in range(_OUTBREAKS):
        disease = _DISEASES[seed % len(_DISEASES)]
        transmission = float(np.random.default_rng([seed, 1]).choice([0.5, 0.7, 0.85, 1.15]))
        plain, changed = (
            observed(reports(disease, x, seed), measure, step) for x in (1, transmission)
        )
        answer: Any = inflexion.forecast(
            {"start": "2025-01-06", "step": step, measure: plain[:-ahead].tolist()},
            generation_interval=disease,
            scenario={"transmission": transmission, "stay_days": _STAY_DAYS},
            detail="brief",
        )
        # Cases are judged by their total, and a level by its last day.
        said = [each["total"] or each["forecast"][-1] for each in (answer, answer["scenario"])]
        true = [run[-1] if measure == "active" else run[-ahead:].sum() for run in (plain, changed)]
        effect = np.log((true[1] + 1) / (true[0] + 1))
        error = np.log((said[1]["median"] + 1) / (said[0]["median"] + 1)) - effect
        held = [s["lower_80"] <= t <= s["upper_80"] for s, t in zip(said, true, strict=True)]
        yield effect, error, held[1], held[0]


def main() -> None:
    rows = []
    for name, (measure, step) in _KINDS.items():
        effects, errors, held, held_unchanged = np.array(list(trials(measure, step))).T
        typical = (np.expm1(np.median(np.abs(logs))) for logs in (effects, errors))
        rows.append([name, *(f"{x:.0%}" for x in (*typical, held.mean(), held_unchanged.mean()))])
    header = ["Series", "Size of the effect", "Error in the effect", "80% held", "With no change"]
    print_table(header, rows)


if __name__ == "__main__":
    main()
