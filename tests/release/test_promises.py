"""What the releases could do, whatever computes the forecast."""

import subprocess
import sys

import orjson
import pytest

from tests.epidemics import ASCENDING, bell, codes, counted, days_between, is_ordered, series

WAVE = bell(35)  # rising, a few days before its top


def assert_sound(answer, rows):
    assert len(answer["forecast"]) == rows
    for row in answer["forecast"]:
        assert all(isinstance(row[name], int | float) for name in ASCENDING)  # NaN would be null
        assert is_ordered(row)
        assert row["lower_95"] >= 0


def assert_goes_on_from(last, answer):
    first = answer["forecast"][0]
    assert last / 2 < first["median"] < last * 2
    assert first["lower_95"] < first["median"] < first["upper_95"]


@pytest.mark.parametrize("model", ["auto", "ebt", "art", "sir"])
@pytest.mark.parametrize(("step", "horizon", "days"), [("day", 730, 730), ("week", 104, 728)])
def test_the_horizon_reaches_two_years(post, model, step, horizon, days):
    sent = series(counted(WAVE), step=step)
    answer = post("forecast", series=sent, horizon=horizon, model=model)
    assert_sound(answer, horizon)
    assert days_between(answer["as_of"], answer["forecast"][-1]["date"]) == days


def test_any_quantile_level_is_given_in_the_order_asked(post):
    levels = [0.9999, 0.5, 0.0001, 0.337, 0.975, 0.9]
    for row in post("forecast", series=series(counted(WAVE)), quantiles=levels)["forecast"]:
        highest, median, lowest, third, upper_95, upper_80 = row["quantiles"]
        assert (median, upper_80, upper_95) == (row["median"], row["upper_80"], row["upper_95"])
        assert 0 <= lowest <= row["lower_95"] <= row["lower_50"] <= third <= median
        assert highest > upper_95


@pytest.mark.parametrize("measure", ["new_cases", "active"])
@pytest.mark.parametrize("step", ["day", "week"])
@pytest.mark.parametrize("top", [0.004, 0.4, 7.5], ids=["share", "rate", "percentage"])
def test_rates_and_percentages_keep_their_scale_and_decimals(post, top, step, measure):
    values = [top * count / 400.3 for count in counted(WAVE)]
    answer = post("forecast", series=series(values, measure, step))
    assert_sound(answer, 28 if step == "day" else 4)
    assert_goes_on_from(values[-1], answer)
    assert any(row["median"] % 1 for row in answer["forecast"])
    assert "not_counts" in codes(answer)


@pytest.mark.parametrize("measure", ["new_cases", "active"])
@pytest.mark.parametrize("step", ["day", "week"])
def test_counts_in_the_billions_are_forecast(post, step, measure):
    values = [count * 10**7 for count in counted(WAVE)]
    answer = post("forecast", series=series(values, measure, step))
    assert_sound(answer, 28 if step == "day" else 4)
    assert_goes_on_from(values[-1], answer)


@pytest.mark.parametrize("measure", ["new_cases", "active"])
def test_four_weekly_values_are_enough(post, measure):
    answer = post("forecast", series=series([40, 52, 61, 75], measure, "week"))
    assert_sound(answer, 4)
    assert_goes_on_from(75, answer)


def test_each_papers_model_gives_a_forecast_of_its_own_with_intervals(post):
    values, lines = counted(WAVE), set()
    for model in ("auto", "ebt", "art", "sir"):
        answer = post("forecast", series=series(values), model=model, population=100_000)
        assert answer["model"] == model
        assert_sound(answer, 28)
        assert_goes_on_from(values[-1], answer)
        assert all(row["lower_80"] < row["upper_80"] for row in answer["forecast"])
        lines.add(tuple(row["median"] for row in answer["forecast"]))
    assert len(lines) == 4


@pytest.mark.parametrize("step", ["day", "week"])
def test_a_backtest_scores_every_model(post, step):
    scores = post("backtest", series=series(counted(WAVE), step=step), every=7)["scores"]
    assert all(scores[model]["wis"] > 0 for model in ("auto", "ebt", "art", "sir", "baseline"))


@pytest.mark.parametrize("route", ["forecast", "batch", "backtest"])
def test_the_same_request_gives_the_same_bytes(client, route):
    def ask(seed):
        sent = series(counted(WAVE, seed))
        body = {"locations": [sent]} if route == "batch" else {"series": sent}
        return client.post(f"/v1/{route}", json=body).raise_for_status().content

    first, other, again = ask(0), ask(1), ask(0)
    assert first == again != other


def test_another_process_gives_the_same_answer(post):
    body = {"series": series(counted(WAVE)) | {"location": "North"}}
    command = [sys.executable, "-m", "service", "forecast", "-", "--format=json"]
    written = subprocess.run(command, input=orjson.dumps(body), capture_output=True, check=True)
    assert orjson.loads(written.stdout) == post("forecast", **body)
