"""The ranges of EBT's peak and ART's final size, and when they are called too early."""

from datetime import date

import numpy as np
import pytest

from service.core.calendar import Calendar
from service.mechanistic import ranges
from tests.epidemics import bell, codes, counted, is_ordered, series
from training.calibration import papers as calibration
from training.datasets import DataSet
from training.scores.papers import score

WAVE = counted(bell(110, height=900, floor=0.2))


def test_art_does_not_take_an_early_pause_for_the_end_of_an_outbreak(post):
    """The first 130 cases of 780 look like a whole small wave."""
    cases = np.round(
        bell(120, top=12, width=6, height=9, floor=0) + bell(120, top=60, height=18, floor=0)
    )
    art = post("forecast", series=series(cases[:22]))["models"]["art"]
    assert art["is_too_early"]
    assert "final_size_unknown" in codes(art)
    assert art["summary"].startswith("It is too early")
    assert art["final_size"]["upper_95"] > cases.sum() > 4 * art["final_size"]["median"]


def test_near_its_end_a_wave_gets_a_narrow_range_of_its_size(post):
    art = post("forecast", series=series(WAVE[:80]))["models"]["art"]
    size = art["final_size"]
    assert not art["is_too_early"]
    assert is_ordered(size)
    assert sum(WAVE[:80]) <= size["lower_80"] <= sum(WAVE) <= size["upper_80"] < 1.2 * sum(WAVE)
    assert art["condition"] == "If the wave relaxes to its equilibrium"
    assert "(80% range: 32,000 to " in art["summary"]


@pytest.mark.parametrize(("days", "is_too_early"), [(22, True), (46, False)])
def test_ebt_gives_its_peak_only_once_the_range_is_narrow(post, days, is_too_early):
    sent = series(bell(days, height=900).round(), "active")
    ebt = post("forecast", series=sent)["models"]["ebt"]
    height = ebt["peak_range"]["value"]
    assert ebt["is_too_early"] is is_too_early is ("too early" in ebt["summary"])
    assert is_ordered(height)
    assert is_ordered(ebt["peak_range"]["date"])
    assert height["lower_95"] < 902 < height["upper_95"]
    assert ebt["peak_range"] == post("ebt", series=sent)["peak_range"]


def test_a_wave_that_has_fallen_has_no_peak_to_give(post):
    assert post("forecast", series=series(WAVE[:70]))["models"]["ebt"]["peak_range"] is None


def test_a_value_and_its_error_lead_to_each_other():
    expected = ranges.Expectation(seen=400, fitted=700, padding=100)
    errors = [expected.error(truth) for truth in (400, 550, 700, 1100)]
    assert errors == pytest.approx([-1, -0.5, 0, np.log(2)])
    assert expected.at(np.array(errors)) == pytest.approx([400, 550, 700, 1100])


def test_no_range_goes_below_what_has_been_seen():
    below = ranges.Expectation(seen=400, fitted=350, padding=100)
    assert below.at(np.array([-1, 0, np.log(2)])) == pytest.approx([400, 400, 500])


def test_the_stored_errors_are_quantiles_that_hold_the_fit():
    errors = np.linspace(-1, 1, 201).tolist()
    misses = [
        calibration.Miss(quantity, "day", stage, error + shift)
        for quantity in ("peak_value", "days_to_peak", "final_size")
        for stage, shift in (("rising", 0), ("over", 3))
        for error in errors
    ]
    table = calibration.tabulate(misses)["peak_value"]
    assert table["day"]["rising"] == [0, -0.5, 0.5, -0.8, 0.8, -0.95, 0.95]
    assert table["day"]["over"] == [0, 0, 3.5, 0, 3.8, 0, 3.95]
    assert table["day"]["slowing"] == table["week"]["rising"] == table["day"]["rising"]


def test_hindsight_finds_the_peak_and_the_cases_to_come(monkeypatch):
    monkeypatch.setattr(calibration, "_ORIGINS", 25)
    first = bell(260, top=50, height=900, floor=0).round()
    values = first + bell(260, top=210, height=2000, floor=0).round()
    found = DataSet("two waves", Calendar(date(2021, 3, 1), "day"), ["A"], values[None], False)
    rising = [o for o in calibration.origins_in(found) if 25 < o.view.today < 50]
    assert rising
    for origin in rising:
        today = origin.view.series.last_date - date(2021, 3, 1)
        index, height = origin.peak()
        assert index - origin.view.today == 50 - today.days
        assert height == pytest.approx(900, rel=0.02)
        assert origin.cases_to_come(0) == first[today.days + 1 :].sum()


@pytest.mark.slow
def test_the_ranges_hold_on_outbreaks_that_they_were_not_derived_from():
    rng = np.random.default_rng(0)

    def outbreak():
        humps = rng.uniform([30, 8, 20], [110, 25, 600], (rng.integers(1, 4), 3))
        return rng.poisson(sum(bell(240, top=t, width=w, height=h, floor=0) for t, w, h in humps))

    values = np.array([outbreak() for _ in range(60)], dtype=float)
    places = list(map(str, range(len(values))))
    found = DataSet("simulated", Calendar(date(2021, 3, 1), "day"), places, values, False)
    figures = score([found])
    assert len(figures) == 3
    for statement in figures.values():
        assert statement["80% held"] >= 0.7
        assert statement["Too early"] < 1
