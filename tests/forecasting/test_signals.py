"""Signals move a forecast of beds, unless they are useless, faulty or from after its date."""

import numpy as np
import pytest

from service.core.limits import Limits
from service.core.signals import SIGNAL_PERIODS
from service.engine.signal_features import EVIDENCE, signal_feature_blocks
from service.engine.weights_store import SHIPPED
from service.forecasting import single
from service.schemas.requests import ForecastRequest
from training import provenance

DAYS = 84


def ward(seed=0):
    """Return steady cases, and the patients that they give."""
    rng, patients = np.random.default_rng(seed), [270]
    for _ in range(DAYS - 1):
        patients.append(int(rng.binomial(patients[-1], 1 - 1 / 9) + rng.poisson(30)))
    return rng.poisson(600, DAYS).astype(float), patients


def lately(cases, factor):
    """Let the cases change by that factor in the last two weeks."""
    return (cases * factor ** np.clip(np.arange(-DAYS + 15, 15) / 14, 0, 1)).round()


def forecast(patients, signals, step="day", series=None, **options):
    lists = {name: [None if np.isnan(v) else v for v in values] for name, values in signals.items()}
    sent = {"start": "2025-01-06", "step": step, "active": patients, "signals": lists}
    body = {"series": sent | (series or {}), "detail": "brief", **options}
    return single.run(ForecastRequest.model_validate(body), Limits())


def median(answer):
    return answer["forecast"][-1]["median"]


def test_beds_follow_cases_that_have_doubled_or_halved_and_the_answer_says_why():
    cases, patients = ward()
    plain = median(forecast(patients, {}))
    rising, falling = (forecast(patients, {"cases": lately(cases, by)}) for by in (2, 0.5))
    assert median(falling) < 0.85 * plain < 1.2 * plain < median(rising)
    [signal] = rising["signals"]
    assert (signal["name"], signal["used"]) == ("cases", True)
    assert signal["change"] == pytest.approx(2 ** (11 / 14) - 1, abs=0.08)
    assert signal["effect"] == pytest.approx(median(rising) / plain - 1, abs=0.05)
    assert "cases have" in rising["summary"]


def test_weekly_beds_follow_their_cases_too():
    cases, patients = ward()
    weekly = [lately(cases, by).reshape(-1, 7).sum(axis=1) for by in (1, 2.5)]
    steady, rising = (forecast(patients[6::7], {"cases": each}, "week") for each in weekly)
    assert median(rising) > 1.15 * median(steady)


def test_a_signal_that_comes_after_the_target_counts_for_less_than_one_before_it():
    cases, patients = ward()
    early, late = (forecast(patients, {name: lately(cases, 2)}) for name in ("cases", "deaths"))
    assert early["signals"][0]["effect"] > 2 * abs(late["signals"][0]["effect"])


def test_cases_beside_the_patients_are_a_signal_without_being_named():
    cases, patients = ward()
    beside = forecast(patients, {}, series={"new_cases": lately(cases, 2).tolist()})
    assert median(beside) == median(forecast(patients, {"cases": lately(cases, 2)}))


def test_noise_under_an_unknown_name_changes_little():
    effects = []
    for seed in range(12):
        noise = 100 * np.exp(np.random.default_rng(seed).normal(0, 0.08, DAYS).cumsum())
        effects.append(forecast(ward(seed)[1], {"pharmacy sales": noise})["signals"][0]["effect"])
    assert np.abs(effects).mean() < 0.05


@pytest.mark.parametrize("factor", [10, 0.1, np.nan])
def test_a_faulty_last_value_does_not_swing_the_forecast(factor):
    cases, patients = ward()
    sound = lately(cases, 1.5)
    faulty = np.append(sound[:-1], np.round(sound[-1] * factor))
    answers = [forecast(patients, {"cases": each}) for each in (sound, faulty)]
    assert median(answers[1]) == pytest.approx(median(answers[0]), rel=0.04)


def test_the_unit_of_a_rate_does_not_matter():
    cases, patients = ward()
    small, large = (
        forecast(patients, {"wastewater": lately(cases, 2) * u}) for u in (1e-6, 3.7e4 / 7)
    )
    assert small["forecast"] == large["forecast"]


def test_nothing_of_a_signal_after_as_of_is_used():
    cases, patients = ward()
    answers = [
        forecast(patients, {"cases": lately(cases, by)}, as_of="2025-03-16") for by in (1, 5)
    ]
    assert answers[0] == answers[1]


def test_weather_is_accepted_and_reported_as_not_used():
    cases, patients = ward()
    answer = forecast(patients, {"temperature": cases / 100 - 7})
    assert [(each["used"], each["effect"]) for each in answer["signals"]] == [(False, None)]
    assert answer["forecast"] == forecast(patients, {})["forecast"]


def blocks(signal, target):
    unknown = np.full((1, 2), np.nan, "f")
    found = signal_feature_blocks(signal[None], target[None], unknown, unknown[:, 0], unknown[:, 0])
    return {name: block[0] for name, block in found.items()}


@pytest.mark.parametrize("lead", [-1, 0, 1, 2, 3])
def test_the_past_shows_by_how_many_weeks_a_signal_leads(lead):
    signal = np.random.default_rng(0).normal(0, 0.3, SIGNAL_PERIODS).astype("f")
    correlations = blocks(signal, np.roll(signal, lead))["past leads"][:5]
    assert correlations.argmax() == lead + 1
    assert correlations.max() == pytest.approx(2 * 47 / 51, abs=0.01)


def test_the_gap_is_measured_from_its_own_recent_mean():
    signal, target = np.zeros((2, SIGNAL_PERIODS), "f")
    signal[-1] = 0.6
    evidence = next(iter(blocks(signal, target).values()))
    assert len(evidence) == EVIDENCE
    # The gap stood at 0 in all the periods before, so it is now 0.6 above their mean.
    assert evidence[10:13] == pytest.approx(0.6)


def test_the_inputs_are_those_that_the_shipped_networks_were_fitted_to():
    fitted = provenance.read(SHIPPED)["signals"]["features"]
    assert list(provenance.signal_features().items()) == list(fitted.items())
