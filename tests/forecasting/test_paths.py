"""Everything about the future is counted from the same paths."""

import numpy as np
import pytest

from tests.epidemics import bell, codes, counted, dates_of, day, series

WAVE = counted(bell(90))
WINTERS = counted(np.tile(bell(52, top=30, width=3, height=300, floor=4), 5))
MONTHS = counted(np.tile(bell(12, top=6, width=1.3, floor=10), 6))


def monthly(values):
    return {"start": "2015-01-01", "step": "month", "new_cases": values}


def test_rows_total_and_capacity_are_those_of_the_samples(post):
    answer = post("forecast", series=series(WAVE[:30]), samples=256, capacity=450)
    paths, rows = np.array(answer["samples"]), answer["forecast"]
    assert [row["median"] for row in rows] == pytest.approx(np.median(paths, axis=0), abs=0.5)
    assert answer["total"]["median"] == pytest.approx(np.median(paths.sum(axis=1)), abs=0.5)
    over = paths > 450
    assert [row["probability_over_capacity"] for row in rows] == over.mean(axis=0).round(2).tolist()
    assert 0.1 < answer["capacity"]["probability"] == round(over.any(axis=1).mean(), 2) < 0.95
    firsts = over[over.any(axis=1)].argmax(axis=1)
    assert answer["capacity"]["date"]["median"] == day(
        30 + np.quantile(firsts, 0.5, method="lower")
    )


@pytest.mark.parametrize("count", [3, 500])
def test_asking_for_samples_changes_nothing_else(post, count):
    answer = post("forecast", series=series(WAVE[:30]), samples=count)
    assert np.shape(answer.pop("samples")) == (count, 28)
    assert answer == post("forecast", series=series(WAVE[:30]))


def test_the_horizon_changes_neither_the_peak_nor_the_first_rows(post):
    short, long = (post("forecast", series=series(WAVE[:30]), horizon=n) for n in (3, 80))
    assert (short["peak"], short["wave"]) == (long["peak"], long["wave"])
    assert short["forecast"] == long["forecast"][:3]


def test_a_capacity_out_of_reach_has_no_date_and_the_places_own_wins(post):
    answer = post("forecast", series=series(WAVE[:60]) | {"capacity": 1e7}, capacity=1)
    capacity = answer["capacity"]
    assert (capacity["value"], capacity["probability"], capacity["date"]) == (1e7, 0, None)
    assert not capacity["at_risk"]


def test_a_level_has_an_end_but_no_total_or_size(post):
    answer = post("forecast", series=series(bell(60).round(), "active"))
    assert (answer["total"], answer["wave"]["size"], answer["wave"]["so_far"]) == (None, None, None)
    assert day(60) < answer["wave"]["end"]["date"]["median"]


def test_a_waves_size_and_end_are_those_of_its_paths(post):
    counts = counted(bell(14, top=8, width=3.5))
    answer = post("forecast", series=series(counts, step="week"), samples=256, horizon=26)
    paths, wave = np.array(answer["samples"]), answer["wave"]
    is_over = paths < max(counts) / 10
    ends = np.where(is_over.any(axis=1), is_over.argmax(axis=1), 26)
    sizes = [sum(counts) + path[: end + 1].sum() for path, end in zip(paths, ends, strict=True)]
    assert (wave["start"], wave["so_far"]) == (day(0), sum(counts))
    assert wave["size"]["median"] == pytest.approx(np.median(sizes), abs=1)
    assert wave["end"]["probability"] == pytest.approx((ends < 26).mean(), abs=0.011)
    assert wave["end"]["date"]["median"] == day(7 * (14 + np.median(ends[ends < 26])))


def test_a_wave_that_has_ended_has_its_size_and_end_for_certain(post):
    counts = [1, 5, 40, 100, 60, 20, 9, 3, 1, 0]
    wave = post("forecast", series=series(counts, step="week"))["wave"]
    assert set(wave["size"].values()) == {wave["so_far"]} == {235}
    assert set(wave["end"]["date"].values()) == {day(42)}


def test_a_wave_that_may_outlast_the_paths_says_so(post):
    rising = series(counted(50 * np.exp(0.02 * np.arange(80))))
    assert "wave_may_outlast" in codes(post("forecast", series=rising))


@pytest.mark.parametrize("weeks_before_the_top", [8, 14, 22])
def test_between_seasons_the_wave_is_the_coming_one(post, weeks_before_the_top):
    top = 4 * 52 + 30
    answer = post("forecast", series=series(WINTERS[: top - weeks_before_the_top], step="week"))
    peak = answer["peak"]
    assert peak["date"]["lower_80"] <= day(7 * top) <= peak["date"]["upper_80"]
    assert peak["value"]["lower_80"] < 300 < peak["value"]["upper_80"]
    assert (peak["status"], answer["inflexion"]["status"]) == ("speculative", "not_reached")
    assert 0.1 < answer["season"]["probability_above_usual"] < 0.9


def test_earlier_seasons_are_listed_and_give_the_usual_range(post):
    answer = post("forecast", series=series(WINTERS[: 4 * 52 + 26], step="week"), horizon=5)
    earlier = answer["season"]["earlier"]
    assert [season["peak_value"] for season in earlier] == [
        max(WINTERS[first : first + 52]) for first in range(0, 4 * 52, 52)
    ]
    assert answer["forecast"][-1]["usual"]["median"] == pytest.approx(300, rel=0.15)


@pytest.mark.parametrize(
    "expected",
    [np.full(200, 50), 20 * np.exp(0.02 * np.arange(200)), bell(200, top=90, width=9)],
    ids=["flat", "growing", "one wave"],
)
def test_a_series_without_a_yearly_pattern_has_no_regular_season(post, expected):
    answer = post("forecast", series=series(counted(expected), step="week"))
    assert answer["season"] is None or not answer["season"]["is_regular"]


def test_months_are_forecast_with_their_season_and_without_rt(post):
    answer = post("forecast", series=monthly(MONTHS[:64]), population=1e6)
    assert [row["date"] for row in answer["forecast"]] == ["2020-05-01", "2020-06-01", "2020-07-01"]
    assert [row["median"] for row in answer["forecast"]] == pytest.approx(MONTHS[64:67], rel=0.3)
    assert answer["peak"]["date"]["median"] == "2020-07-01"
    assert (answer["rt"], answer["models"]["sir"]) == (None, None)
    assert {"rt_unavailable", "model_not_applicable"} <= codes(answer)


def test_beyond_the_networks_reach_a_seasonal_series_follows_its_seasons(post):
    answer = post("forecast", series=monthly(MONTHS[:60]), horizon=24)
    medians = [row["median"] for row in answer["forecast"]]
    assert (np.argmax(medians[12:]), dates_of(answer, "beyond_calibration")) == (6, ["2021-01-01"])


@pytest.mark.parametrize(
    ("route", "options"), [("rt", {}), ("sir", {"population": 1e6}), ("forecast", {"model": "sir"})]
)
def test_what_counts_generations_refuses_months(refused, route, options):
    assert refused(route, series=monthly(MONTHS), **options)["code"] == "too_coarse"


def test_brief_leaves_out_the_papers_and_the_history_and_nothing_else(post):
    full, brief = (post("forecast", series=series(WAVE[:45]), detail=d) for d in ("full", "brief"))
    assert (brief["models"], brief["observed"]) == (dict.fromkeys(full["models"]), [])
    differing = {name for name in full if full[name] != brief[name]}
    assert differing == {"models", "observed", "warnings"}


def test_a_reference_date_lengthens_the_rows_to_reach_its_horizon(post, refused):
    sent = series(WAVE[:30:3], step="week")
    answer = post("forecast", series=sent, reference_date=day(7 * 12), horizon=4)
    assert [row["date"] for row in answer["forecast"]] == [day(7 * week) for week in range(10, 16)]
    assert refused("forecast", series=sent, reference_date=day(0))["code"] == "date_outside_series"
