from pathlib import Path
from typing import get_args

import numpy as np
import pytest

from service.mechanistic.interval.presets import PRESETS
from service.schemas.interval import Preset
from tests.epidemics import series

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
