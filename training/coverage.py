"""Do the intervals hold on epidemics that the fit never saw? python -m training.coverage

These branching processes come from another simulator than the one that the networks learn from.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import product

import numpy as np

from service.core.arrays import Floats
from service.core.limits import Limits
from service.forecasting import single as forecast
from service.mechanistic.interval.maxent import shifted_gamma_pmf
from service.mechanistic.interval.presets import PRESETS
from service.schemas.forecast import Forecast
from service.schemas.interval import Preset
from service.schemas.requests import ForecastRequest
from tools.markdown import print_table
from training.scores.asking import holds
from training.simulation import log_uniform, renewal_epidemic, reported

START = date(2001, 1, 1)
DISEASES: tuple[Preset, ...] = ("influenza", "covid19", "sars")
_SIZES = {"under 5": 5, "5 to 20": 20, "20 to 100": 100}


def forecast_of(daily: Floats, step: str, disease: str) -> Forecast:
    counts = daily if step == "day" else daily.reshape(-1, 7).sum(axis=1)
    series = {"start": START, "step": step, "new_cases": counts.tolist()}
    request = ForecastRequest.model_validate({"series": series, "generation_interval": disease})
    return forecast.run(request, Limits())


def rt_hits(step: str, noise: float, *, drifting: bool, runs: int) -> Iterator[bool]:
    """Whether the 95% interval held the true Rt of the last day."""
    rng = np.random.default_rng(1)
    for run in range(runs):
        disease = DISEASES[run % len(DISEASES)]
        mean, sd = PRESETS[disease].mean, PRESETS[disease].sd
        days = np.arange(7 * rng.integers(6, 15))
        cycle = np.sin(2 * np.pi * (days / rng.uniform(80, 200) + rng.random()))
        growth = 0.05 * cycle if drifting else np.full(len(days), rng.uniform(-0.03, 0.06))
        daily_rt = np.exp(growth * mean)
        seeds = log_uniform(rng, 20, 2000)
        infections = renewal_epidemic(rng, daily_rt, shifted_gamma_pmf(mean, sd), seeds)
        if estimate := forecast_of(reported(rng, infections, noise), step, disease)["rt"]:
            yield holds(estimate, daily_rt[-1], 95)


def small_outbreak(rng: np.random.Generator, disease: Preset) -> Floats:
    """A few seeds, superspreading, and control that takes hold at a random time."""
    mean, sd = PRESETS[disease].mean, PRESETS[disease].sd
    days, growth = np.arange(210), rng.uniform(0.03, 0.12)
    control = rng.uniform(1.5, 4) / growth
    rates = np.interp(
        days, [control, control + rng.uniform(5, 40)], [growth, -rng.uniform(0.02, 0.08)]
    )
    return renewal_epidemic(
        rng, np.exp(rates * mean), shifted_gamma_pmf(mean, sd), 0.7, clustering=1
    )


def small_outbreak_hits(step: str, runs: int) -> dict[tuple[str, str], list[bool]]:
    rng = np.random.default_rng(2)
    hits = defaultdict(list)
    step_days = 1 if step == "day" else 7
    for run in range(runs):
        disease = DISEASES[run % len(DISEASES)]
        daily = small_outbreak(rng, disease)
        counts = daily.reshape(-1, step_days).sum(axis=1)
        smooth = np.convolve(counts, np.ones(7 // step_days) / (7 // step_days), mode="same")
        top = int(np.argmax(smooth))
        for today in range(28, 169, 14):
            level = daily[today - 7 : today].mean()
            size = next((name for name, most in _SIZES.items() if 0 < level < most), None)
            if size is None:
                continue
            answer = forecast_of(daily[:today], step, disease)
            for row, count in zip(answer["forecast"], counts[today // step_days :], strict=False):
                hits[size, "80%"].append(holds(row, count, 80))
                hits[size, "95%"].append(holds(row, count, 95))
            if (peak := answer["peak"])["status"] in ("speculative", "ahead"):
                day = (START + timedelta(days=top * step_days)).isoformat()
                hits[size, "peak date, 80%"].append(holds(peak["date"], day, 80))
                hits[size, "peak height, 80%"].append(holds(peak["value"], smooth[top], 80))
    return hits


def main() -> None:
    noises = (0.1, 0.3, 0.5)
    print_table(
        ["Reports", "Rt", *(f"Noise {noise}" for noise in noises)],
        (
            [step, "drifting" if drifting else "constant"]
            + [float(np.mean(list(rt_hits(step, n, drifting=drifting, runs=300)))) for n in noises]
            for step, drifting in product(("day", "week"), (False, True))
        ),
    )
    intervals = ("80%", "95%", "peak date, 80%", "peak height, 80%")
    hits = {step: small_outbreak_hits(step, 300) for step in ("day", "week")}
    print_table(
        ["Reports", "Cases a day", *intervals],
        (
            [step, size, *(float(np.mean(hits[step][size, name])) for name in intervals)]
            for step, size in product(hits, _SIZES)
        ),
    )


if __name__ == "__main__":
    main()
