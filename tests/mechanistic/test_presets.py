from pathlib import Path
from typing import get_args

import numpy as np
import pytest

from service.mechanistic.interval.disease_names import preset_named_in
from service.mechanistic.interval.presets import PRESETS
from service.schemas.interval import Preset
from tests.epidemics import bell, codes, counted, series

DISEASES = [name for name in get_args(Preset) if name != "paper"]


@pytest.mark.parametrize("name", DISEASES)
def test_a_preset_has_its_published_moments_and_needs_no_adjustment(post, name):
    answer = post("generation-interval", generation_interval=name.upper())
    pmf, days = np.array(answer["pmf"]), np.arange(len(answer["pmf"]))
    # Whole days, and none shorter than one, move influenza's by 0.07.
    assert pmf @ days == pytest.approx(PRESETS[name].mean, abs=0.1)
    assert (pmf @ (days - pmf @ days) ** 2) ** 0.5 == pytest.approx(PRESETS[name].sd, abs=0.1)
    assert answer["warnings"] == []


@pytest.mark.parametrize("name", DISEASES)
def test_steady_growth_gives_the_r_of_euler_and_lotka(post, name):
    growth_per_day = 0.05
    pmf = np.array(post("generation-interval", generation_interval=name)["pmf"])
    cases = np.round(100 * np.exp(growth_per_day * np.arange(90))).tolist()
    latest = post("rt", series=series(cases), generation_interval=name)["rt"][-1]
    expected = 1 / (pmf @ np.exp(-growth_per_day * np.arange(len(pmf))))
    assert latest["mean"] == pytest.approx(expected, rel=0.01)


def test_cholera_is_its_studys_gamma_unless_another_family_is_asked_for(post):
    def described(**interval):
        return post("generation-interval", generation_interval=interval)

    assert described(preset="cholera") == described(mean=5, sd=8, family="gamma")
    assert described(preset="cholera", family="maxent") == described(mean=5, sd=8)


def test_the_catalogue_and_the_manual_give_every_preset(client):
    listed = client.get("/v1/models").json()["presets"]
    page = (Path(__file__).parents[2] / "docs" / "generation-intervals.md").read_text("utf-8")
    assert [preset["name"] for preset in listed] == list(get_args(Preset))
    for preset in listed:
        assert f"| `{preset['name']}` | {preset['mean']:g} | {preset['sd']:g} |" in page


@pytest.mark.parametrize(
    ("preset", "names"),
    [
        ("covid19", ["COVID19 admissions", "SARS-CoV-2", "sars_cov_2", "新型コロナウイルス感染症"]),
        ("sars", ["SARS", "SRAS"]),
        ("mers", ["MERS-CoV"]),
        ("influenza", ["flu_admissions", "Grippe", "gripe", "Influenza A", "грипп", "流行性感冒"]),
        ("rsv", ["RSV", "VRS", "virus respiratorio sincitial", "ＲＳウイルス感染症"]),
        ("measles", ["Sarampión", "Masern", "rougeole", "홍역"]),
        ("cholera", ["Choléra", "cólera"]),
        (None, ["new cases", "farmers", "fluid", "Haemophilus influenzae", "parainfluenza"]),
        (None, ["flu and COVID-19", "avian influenza", "German measles", "non-COVID patients"]),
        (None, ["パラインフルエンザ", "侵襲性インフルエンザ菌感染症", "禽流感", "荨麻疹"]),
    ],
)
def test_a_disease_is_known_by_its_name(preset, names):
    assert [preset_named_in(name) for name in names] == [preset] * len(names)


@pytest.mark.parametrize("route", ["forecast", "rt"])
@pytest.mark.parametrize("field", ["group", "label"])
def test_the_name_chooses_the_interval_unless_one_is_given(post, route, field):
    sent = series(counted(bell(30)))

    def rt(name, **options):
        answer = post(route, series=sent | {field: name}, **options)
        return answer["rt"], "generation_interval_from_name" in codes(answer)

    (named, is_said), (given, is_said_if_given) = (
        rt("Masern"),
        rt("flu", generation_interval="measles"),
    )
    assert named == given != rt("cases")[0]
    assert is_said
    assert not is_said_if_given


@pytest.mark.parametrize(("label", "is_assumed"), [("cases", True), ("SARS cases", False)])
def test_a_forecast_tells_whether_the_interval_was_only_assumed(post, label, is_assumed):
    answer = post("forecast", series=series(counted(bell(30))), label=label)
    assert answer["rt"]["is_interval_assumed"] is is_assumed
