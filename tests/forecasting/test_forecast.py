import numpy as np
import pytest

from tests.epidemics import bell, codes, counted, dates_of, day, is_ordered, places, series

MODELS = ["auto", "ebt", "art", "sir"]
WAVE = counted(bell(90))


@pytest.fixture(scope="module")
def beijing(shared_data):
    return places(shared_data / "outbreaks/sars2003_beijing.csv")["Beijing"]


def test_beijing_on_5_may_has_turned_and_will_peak_near_2000_in_mid_may(post, beijing):
    answer = post("forecast", series=beijing, as_of="2003-05-05")
    when, height = answer["peak"]["date"], answer["peak"]["value"]
    assert (answer["phase"], answer["peak"]["status"]) == ("slowing", "ahead")
    assert "2003-04-26" <= answer["inflexion"]["date"] <= "2003-04-29"
    assert height["median"] == pytest.approx(1991, rel=0.15)
    assert height["lower_80"] <= 1991 <= height["upper_80"]
    assert when["lower_80"] <= "2003-05-15" <= when["upper_80"]
    assert "2003-05-10" <= when["median"] <= "2003-05-20"
    assert "to slow around 27 April" in answer["summary"]


def test_beijings_later_rows_change_nothing(post, beijing):
    known = [row for row in beijing if row["date"] <= "2003-05-05"]
    assert post("forecast", series=beijing, as_of="2003-05-05") == post("forecast", series=known)


@pytest.mark.parametrize("route", ["forecast", "ebt", "art", "rt"])
def test_rows_after_as_of_change_nothing_however_faulty(post, route):
    rows = [{"date": day(index), "new_cases": count} for index, count in enumerate(WAVE[:35])]
    later = [{"date": day(35), "new_cases": value} for value in (-9e6, 0.5)]
    assert post(route, series=rows + later, as_of=day(34)) == post(route, series=rows)


@pytest.mark.parametrize(("step", "days"), [("day", 1), ("week", 7)])
def test_the_three_forms_agree_and_the_forecast_continues_the_grid(post, step, days):
    counts, dates = WAVE[:30], [day(days * index) for index in range(30)]
    rows = [{"date": d, "new_cases": count} for d, count in zip(dates, counts, strict=True)]
    answer = post("forecast", series=series(counts, step=step))
    assert answer == post("forecast", series={"dates": dates, "new_cases": counts})
    assert answer == post("forecast", series=rows)
    assert [row["date"] for row in answer["forecast"]] == [
        day(days * (30 + i)) for i in range(28 // days)
    ]


def test_quantiles_come_in_the_order_asked_and_agree_with_the_intervals(post):
    for row in post("forecast", series=series(WAVE[:35]), quantiles=[0.9, 0.5, 0.025])["forecast"]:
        assert row["quantiles"] == [row["upper_80"], row["median"], row["lower_95"]]


def test_each_model_gives_its_own_forecast(post):
    answers = [post("forecast", series=series(WAVE[:35]), model=model) for model in MODELS]
    assert [answer["model"] for answer in answers] == MODELS
    assert len({answer["forecast"][-1]["median"] for answer in answers}) == 4


def test_model_ebt_has_ebts_own_curve_as_its_median(post):
    answer = post("forecast", series=series(bell(35).round(), "active"), model="ebt")
    curve = [round(row["value"]) for row in answer["models"]["ebt"]["curve"][-28:]]
    assert [row["median"] for row in answer["forecast"]] == pytest.approx(curve, abs=1)


@pytest.mark.parametrize("model", ["ebt", "art", "sir"])
def test_models_holds_each_result_as_its_route_gives_it(post, model):
    sent, population = series(WAVE[:45]), {"population": 1e6}
    inside = post("forecast", series=sent, **population)["models"][model]
    alone = post(model, series=sent, **(population if model == "sir" else {}))
    assert {**inside, "warnings": []} == {**alone, "warnings": []}


def test_a_model_that_does_not_apply_is_null_with_a_warning(post):
    answer = post("forecast", series=series([80] * 30, "active"))
    assert answer["models"] == {"ebt": None, "art": None, "sir": None}
    assert sum(warning["code"] == "model_not_applicable" for warning in answer["warnings"]) == 3


def test_active_cases_follow_from_the_totals_unless_new_cases_are_asked_for(post):
    totals = np.cumsum(WAVE[:40])
    sent = {
        **series(totals, "cumulative_cases"),
        "cumulative_deaths": (totals // 100).tolist(),
        "cumulative_recovered": (totals // 2).tolist(),
    }
    assert (
        post("forecast", series=sent)["observed"][-1]["used"]
        == totals[-1] - totals[-1] // 100 - totals[-1] // 2
    )
    assert post("forecast", series=sent, target="new_cases")["observed"][-1]["used"] == WAVE[39]


def test_a_peak_is_passed_once_that_is_as_likely_as_not(post):
    levels = series(bell(75, height=5000).round(), "active")
    peaks = [post("forecast", series=levels, as_of=day(end))["peak"] for end in range(35, 50)]
    said = {peak["probability_passed"]: peak["status"] for peak in peaks}
    assert {status for chance, status in said.items() if 0.1 < chance < 0.5} == {"ahead"}
    assert {status for chance, status in said.items() if 0.5 <= chance < 0.8} == {"passed"}


def test_a_wave_goes_through_its_phases(post):
    levels = series(bell(75, height=5000).round(), "active")
    answers = [post("forecast", series=levels, as_of=day(end)) for end in (15, 35, 60)]
    assert [answer["phase"] for answer in answers] == ["accelerating", "slowing", "declining"]
    assert [answer["peak"]["status"] for answer in answers] == ["speculative", "ahead", "passed"]
    assert (answers[0]["inflexion"]["date"], answers[2]["inflexion"]["status"]) == (
        None,
        "confirmed",
    )
    assert answers[2]["peak"]["date"]["median"] == day(40)


@pytest.mark.parametrize("step", ["week", "month"])
@pytest.mark.parametrize("growth", [1.3, 2])
def test_growth_is_not_said_to_slow_before_a_report_shows_it(post, step, growth):
    counts = (50 * growth ** np.arange(9)).round().tolist()
    answer = post("forecast", series={"start": "2025-05-01", "step": step, "new_cases": counts})
    assert answer["phase"] == "accelerating"
    assert answer["inflexion"]["probability"] < 0.5


def test_an_outbreak_that_dwindles_stays_the_wave_that_is_described(post):
    counts = [9, 11, 13, 28, 33, 55, 77, 105, 109, 136, 100, 77, 56, 34, 31, 28, 18, 12, 11, 7, 3]
    answer = post("forecast", series=series([*counts, 0, 1, 1], step="week"))
    assert (answer["peak"]["status"], answer["peak"]["value"]["median"]) == ("passed", 136)
    assert "new wave" not in answer["summary"]


@pytest.mark.parametrize(("rate", "field"), [(0.05, "doubling_days"), (-0.05, "halving_days")])
@pytest.mark.parametrize(
    ("measure", "step"), [("new_cases", "day"), ("active", "day"), ("new_cases", "week")]
)
def test_growth_recovers_a_known_rate(post, rate, field, measure, step):
    days = np.arange(0, 50, 1 if step == "day" else 7)
    growth = post("forecast", series=series(counted(1e5 * np.exp(rate * days)), measure, step))[
        "growth"
    ]
    assert growth[field] == pytest.approx(13.9, rel=0.06)


def test_intervals_keep_widening_past_the_calibrated_horizon(post):
    answer = post("forecast", series=series(WAVE[:35]), horizon=400)
    widths = [row["upper_80"] - row["lower_80"] for row in answer["forecast"][90::40]]
    assert np.all(np.diff(widths) > 0)
    assert dates_of(answer, "beyond_calibration") == [day(35 + 91)]
    assert "beyond_calibration" not in codes(post("forecast", series=series(WAVE[:35]), horizon=91))


def test_small_counts_widen_the_intervals(post):
    def relative_width(level):
        row = post("forecast", series=series(counted([level] * 60)))["forecast"][6]
        return (row["upper_80"] - row["lower_80"]) / level

    assert relative_width(5) > 1.5 * relative_width(50) > 1.5 * relative_width(5000)


def test_last_years_season_is_expected_again(post):
    season = bell(52, top=30, width=3, height=3000, floor=40)
    ahead = post("forecast", series=series(counted(np.tile(season, 3)[: 104 + 21]), step="week"))
    without = post("forecast", series=series(counted(season[:21]), step="week"))
    assert ahead["forecast"][-1]["median"] > 1.5 * without["forecast"][-1]["median"]


def test_no_forecast_exceeds_the_population(post, refused):
    sent = series(counted(20 * np.exp(0.15 * np.arange(30))), "active")
    answer = post("forecast", series=sent, population=5000)
    assert answer["forecast"][-1]["upper_95"] == answer["peak"]["value"]["upper_95"] == 5000
    assert refused("forecast", series=sent, population=100)["code"] == "population_too_small"


def test_neither_the_name_nor_the_year_matters(post):
    first = post("forecast", series=series(WAVE[:35]))
    second = post(
        "forecast", series={**series(WAVE[:35]), "start": "1950-07-13", "location": "Italy"}
    )
    assert [row["median"] for row in first["forecast"]] == [
        row["median"] for row in second["forecast"]
    ]
    assert first["peak"]["value"] == second["peak"]["value"]


def test_the_same_request_gives_the_same_bytes(client):
    first, second = (client.post("/v1/forecast", json={"series": series(WAVE)}) for _ in range(2))
    assert first.content == second.content


def test_each_example_is_credited_and_cut_mid_wave(client, post):
    entries = client.get("/v1/examples").json()
    assert len(entries) >= 3
    for entry in entries:
        request = client.get(f"/v1/examples/{entry['name']}").json()
        answer = post("forecast", **request)
        assert entry["source"]
        assert answer["as_of"] == request["as_of"]
        # The example of signals is cut where only they show the wave.
        is_foretold = any(signal["used"] for signal in answer["signals"])
        assert is_foretold or answer["phase"] in ("accelerating", "slowing", "declining")


def test_models_lists_the_presets_that_the_service_uses(client, post):
    catalogue = client.get("/v1/models").json()
    assert {model["name"] for model in catalogue["models"]} >= {"ebt", "art", "maxent", "rt", "sir"}
    for preset in catalogue["presets"]:
        assert (
            post("generation-interval", generation_interval=preset["name"])["mean"]
            == preset["mean"]
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["china2020", "ebola2014", "other_outbreaks", "sars2003", "sars2003_beijing"]
)
def test_every_real_outbreak_at_every_seventh_report_gets_an_answer(client, shared_data, name):
    for rows in places(shared_data / f"outbreaks/{name}.csv").values():
        for stop in range(7, len(rows) + 1, 7):
            response = client.post("/v1/forecast", json={"series": rows[:stop], "population": 1e8})
            if response.status_code == 422:
                assert response.json()["code"] in (
                    "conflicting_dates",
                    "too_short",
                    "not_cumulative",
                )
            else:
                assert all(map(is_ordered, response.json()["forecast"]))
