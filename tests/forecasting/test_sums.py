"""What a sum says when its parts are late, in doubt, or already added up."""

import numpy as np
import pytest

from tests.epidemics import bell, codes, counted, day, series

REGIONS = [
    series(counted(bell(35, height=height), seed)) | {"location": name}
    for seed, (name, height) in enumerate({"North": 400, "East": 90, "South": 1500}.items())
]
COUNTRY = series(np.sum([one["new_cases"] for one in REGIONS], axis=0)) | {"location": "Country"}


def sum_of(post, locations, **options):
    return post("batch", locations=locations, sum_as="All", **options)["results"][-1]


def warning(answer, code):
    [found] = [each["message"] for each in answer["warnings"] if each["code"] == code]
    return found


@pytest.mark.parametrize("measure", ["new_cases", "active"])
@pytest.mark.parametrize("seed", range(4))
def test_no_turn_is_read_from_the_values_filled_in_for_a_late_region(post, measure, seed):
    growth = np.exp(0.06 * np.arange(60))
    small = series(counted(10 * growth, seed), measure) | {"location": "Small"}
    large = series(counted(40 * growth[:-14], seed + 9), measure) | {"location": "Large"}
    total = sum_of(post, [small, large])
    assert total["inflexion"]["status"] not in ("likely", "confirmed")
    assert total["latest"]["trend"] in ("rising", "unclear")
    assert total["latest"]["is_estimated"]
    assert "'Large'" in warning(total, "missing_dates")
    assert day(45) in warning(total, "silent_in_sum")


def test_a_parts_mistyped_last_report_is_named_and_the_sum_is_given_both_ways(post):
    wards = [counted([1600] * 40, seed) for seed in range(12)]
    wards[3][-1] *= 10
    sent = [
        series(values, "active") | {"location": f"Region {n}", "capacity": 2400}
        for n, values in enumerate(wards)
    ]
    total = sum_of(post, sent)
    doubt = total["doubtful_report"]
    assert (doubt["location"], doubt["reported"]) == ("Region 3", wards[3][-1])
    assert doubt["left_out"]["capacity_probability"] < 0.2
    assert doubt["as_sent"]["capacity_probability"] > 0.9
    assert "'Region 3'" in warning(total, "doubtful_rise")


def test_a_small_parts_doubt_is_not_the_sums(post):
    village = series([2] * 34 + [60]) | {"location": "Village"}
    total = sum_of(post, [*REGIONS, village])
    assert (total["doubtful_report"], "doubtful_rise" in codes(total)) == (None, False)


def test_a_large_parts_doubtful_fall_is_named_in_the_sum(post):
    wards = {"North": [800] * 41, "South": [800] * 40 + [300]}
    sent = [series(values, "active") | {"location": name} for name, values in wards.items()]
    doubt = sum_of(post, sent)["doubtful_report"]
    assert (doubt["location"], doubt["direction"], doubt["reported"]) == ("South", "fall", 300)


def test_a_doubtful_rise_in_many_small_parts_is_the_sums_too(post):
    sent = [series([100] * 40 + [400], "active") | {"location": f"Ward {n}"} for n in range(40)]
    assert sum_of(post, sent)["doubtful_report"]["direction"] == "rise"


def test_one_decimal_value_does_not_make_the_sum_a_rate(post):
    values = [*REGIONS[0]["new_cases"][:20], 12.5, *REGIONS[0]["new_cases"][21:]]
    total = sum_of(post, [REGIONS[0] | {"new_cases": values}, *REGIONS[1:]])
    assert (total["is_rate"], "not_counts" in codes(total)) == (False, False)
    rates = [one | {"new_cases": np.divide(one["new_cases"], 7.3).tolist()} for one in REGIONS]
    assert "not_counts" in codes(sum_of(post, rates))


@pytest.mark.parametrize(
    ("country", "options", "roles"),
    [
        (COUNTRY, {"sum_as": "All"}, ["duplicate_total", None, None, None, "total"]),
        (COUNTRY, {"together": True}, ["total", None, None, None]),
        (COUNTRY | {"is_total": False}, {"together": True}, [None] * 4),
        (REGIONS[0] | {"is_total": True}, {}, ["total", None, None, None]),
    ],
)
def test_one_result_is_marked_as_the_total(post, country, options, roles):
    results = post("batch", locations=[country, *REGIONS], **options)["results"]
    assert [result.get("role") for result in results] == roles


def test_the_sum_has_the_signals_that_every_part_has(post):
    sent = [
        one
        | {
            "signals": {
                "cases": [10 * (n + 1)] * 35,
                "positivity": [0.1] * 35,
                f"own {n}": [1] * 35,
            }
        }
        for n, one in enumerate(REGIONS)
    ]
    signals = sum_of(post, sent, label="admissions")["signals"]
    latest = {each["name"]: each["observed"][-1]["value"] for each in signals}
    assert latest == pytest.approx({"cases": 60, "positivity": 0.1})


def test_since_compares_a_sum_with_what_that_sum_said_then(post):
    then = sum_of(post, REGIONS, as_of=day(27))
    since = sum_of(post, REGIONS, since=day(27))["since"]
    assert {"date": day(34), **since["expected"]}.items() <= then["forecast"][6].items()
    assert since["trend"] == then["latest"]["trend"]


def test_a_missing_part_does_not_hide_the_sums_alert(post):
    steady = [series(counted([400] * 30, seed), step="week") for seed in range(5)]
    sent = [one | {"new_cases": [*one["new_cases"], 800]} for one in steady[:4]] + steady[4:]
    alert = sum_of(post, sent, alerts=True)["alert"]
    assert alert["observed"] == 4 * 800 + steady[4]["new_cases"][-1]
    assert alert["level"] != "none"


def test_years_of_zeros_are_a_baseline_for_the_sum(post):
    sent = [series([0] * 280 + [0, 1, 2, 4, last], step="week") for last in (7, 9)]
    usual = sum_of(post, sent, alerts=True)["alert"]["usual"]
    assert usual["expected"] < 0.1
    assert usual["p_value"] < 0.01
