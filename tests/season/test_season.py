"""The season and the usual range, as the routes give them."""

import json
from datetime import date, timedelta

import numpy as np
import pytest

from tests.epidemics import codes, counted, day, series

YEAR = 365.25 / 7
HEIGHTS = [300, 420, 260, 380, 330, 450]


def winters(heights, weeks_into_last, tops=None):
    weeks = np.arange(round((len(heights) - 1) * YEAR) + weeks_into_last)[:, None]
    tops = np.arange(len(heights)) * YEAR + (30 if tops is None else np.array(tops))
    return 6 + np.exp(-0.5 * ((weeks - tops) / 4) ** 2) @ np.array(heights)


@pytest.fixture
def ask(post):
    def call(expected, **options):
        sent = series(counted(expected), step="week")
        return post("forecast", series=sent, **{"detail": "brief"} | options)

    return call


def test_before_the_wave_the_season_has_not_begun_but_will(ask):
    season = ask(winters([*HEIGHTS, 350], 12))["season"]
    limits, chances = list(season["thresholds"].values()), list(season["probability_of"].values())
    assert (season["level"], season["began"], season["is_regular"]) == ("baseline", None, True)
    assert limits[0] < 260 < limits[1] < 450 < limits[2] < limits[3]
    assert chances == sorted(chances, reverse=True)
    assert 0.8 < chances[0] < 1


def test_a_severe_season_is_graded_and_stays_reached_after_it(ask):
    top, after = (ask(winters([*HEIGHTS, 1500], weeks))["season"] for weeks in (31, 46))
    assert (top["level"], top["outlook"]) == ("very_high", "higher_than_usual")
    assert day(7 * (6 * YEAR + 18)) < top["began"] < day(7 * (6 * YEAR + 24))
    assert (after["level"], after["began"]) == ("baseline", top["began"])
    assert set(after["probability_of"].values()) == {1}


@pytest.mark.parametrize("weeks", [10, 20, 26, 30, 40])
def test_identical_seasons_are_about_usual(ask, weeks):
    answer = ask(winters([300] * 6, weeks))
    assert answer["season"]["outlook"] == "about_usual"
    assert answer["season"]["probability_above_usual"] < 0.5
    assert "higher than usual" not in answer["summary"]


def test_with_too_few_seasons_there_are_no_thresholds_and_a_warning(ask):
    answer = ask(winters(HEIGHTS[:4], 20), alerts=True)
    assert (answer["season"]["thresholds"], answer["season"]["level"]) == (None, None)
    assert "few_seasons" in codes(answer)


def test_waves_that_wander_through_the_year_still_have_levels(ask):
    season = ask(winters([*HEIGHTS, 350], 50, tops=[10, 40, 22, 45, 5, 30, 15]))["season"]
    assert not season["is_regular"]
    assert season["thresholds"]["medium"] > 150


def test_a_usual_range_needs_no_wave(ask):
    answer = ask(np.full(210, 100), detail="chart")
    assert answer["season"] is None
    for row in (answer["forecast"][0], answer["observed"][-1]):
        assert 80 < row["usual"]["lower"] <= row["usual"]["median"] <= row["usual"]["upper"] < 120
    assert "usual" not in ask(np.full(120, 100))["forecast"][0]


@pytest.mark.parametrize(("level", "least", "most"), [(400, 0.9, 1), (25, 0, 0.1)])
def test_each_step_has_its_chance_of_being_above_the_usual_range(ask, level, least, most):
    row = ask([100] * 200 + [level] * 12)["forecast"][0]
    assert least < row["probability_above_usual"] < most


def test_seasons_that_stand_apart_are_named_and_can_be_left_out(ask):
    expected = winters([300, 420, 260, 0, 0, 0, 380, 330, 450, 350], 27) - 5.5
    whole = ask(expected)
    [warning] = [each for each in whole["warnings"] if each["code"] == "unusual_seasons"]
    without = ask(expected, **warning["choices"][0]["options"])
    excluded = [each["is_excluded"] for each in without["season"]["earlier"]]
    assert excluded == [False] * 3 + [True] * 3 + [False] * 3
    assert (
        whole["forecast"][2]["usual"]["lower"] < 10 < 200 < without["forecast"][2]["usual"]["lower"]
    )
    assert without["season"]["thresholds"]["high"] < 700 < whole["season"]["thresholds"]["high"]
    assert "unusual_seasons" not in codes(without)


def test_a_fixed_season_that_is_far_ahead_has_the_chances_of_earlier_ones(ask):
    # The waves top in late September, and the paths from February end in August.
    season = ask(winters([*HEIGHTS, 350], 0), season_weeks="30-50")["season"]
    assert (season["start"], season["until"]) == ("2027-07-26", "2027-12-13")
    assert season["probability_of"]["epidemic"] > 0.9
    assert 0.3 < season["probability_of"]["medium"] < 0.8


def test_days_and_months_are_graded_in_their_own_unit(post):
    weeks = winters([*HEIGHTS, 350], 31)
    days = np.repeat(weeks, 7) / 7
    months = np.interp(np.arange(0, len(weeks), YEAR / 12), np.arange(len(weeks)), weeks)
    medium = {}
    for step, values in {"day": days, "week": weeks, "month": months}.items():
        answer = post("forecast", series=series(counted(values), step=step), detail="brief")
        medium[step] = answer["season"]["thresholds"]["medium"]
    assert [7 * medium["day"], medium["month"]] == pytest.approx([medium["week"]] * 2, rel=0.15)


def test_a_series_gets_the_thresholds_of_the_reference(post, shared_data):
    entry = json.loads((shared_data / "alerts_reference.json").read_text())["mem"][0]
    rows = {
        (date.fromisoformat(start) + timedelta(weeks=week)).isoformat(): value
        for start, values in entry["matrix_by_season_start"].items()
        for week, value in enumerate(values)
    } | {"2019-06-02": 1}
    sent = {"dates": list(rows), "new_cases": list(rows.values())}
    options = {"season_weeks": "40-20", "intensity_from": "highest_weeks", "detail": "brief"}
    found = post("forecast", series=sent, **options)["season"]["thresholds"]
    in_r = [entry["epidemic_threshold"], *entry["medium_high_very_high"]]
    assert list(found.values()) == pytest.approx(in_r, rel=1e-4)
