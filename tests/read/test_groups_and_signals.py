"""Diseases by places, the columns that lead a measure, and several measures at once."""

import json

import numpy as np
import pytest

from service.core.totals import totals_among
from service.read.columns.meaning import meaning_of
from tests.read.reading import (
    as_csv,
    by_location,
    long_file,
    offered,
    only_series,
    read,
    refused,
    warning_codes,
)

DISEASES = {"Mumps,A": [1, 2], "Mumps,B": [3, 1], "Measles,A": [9, 7], "Measles,B": [5, 8]}
HOSPITAL = as_csv(
    [
        ["date", "place", "ward", "icu", "total_deaths", "cases", "beds", "icu_beds", "staff"],
        *(
            [f"2024-03-0{n}", "A", 40 + n % 3, 5 + n % 2, 100 + n * n, 90 - n, 80, 10, 30 + n % 4]
            for n in range(1, 6)
        ),
    ]
)


def by_key(imported):
    return {(s.get("group"), s["location"]): s["new_cases"] for s in imported["locations"]}


@pytest.mark.parametrize("heading", ["disease", "Erreger", "what"])
def test_a_column_of_diseases_gives_groups_by_its_heading_or_its_values(heading):
    found = by_key(read(long_file(f"{heading},place", DISEASES)))
    assert found == {tuple(key.split(",")): values for key, values in DISEASES.items()}


def test_options_that_settled_the_diseases_before_still_do():
    content = long_file("disease,place", DISEASES)
    assert by_key(read(content, sum_over=["disease"]))[None, "A"] == [10, 9]
    assert by_key(read(content, where=["disease:Mumps"]))[None, "B"] == [3, 1]
    assert by_key(read(content, group="measles", location="B")) == {("Measles", "B"): [5, 8]}
    assert "'Mumps', 'Measles'" in refused(content, "unknown_group", group="Flu")


def test_a_line_list_of_several_diseases_stays_one_series_and_asks():
    rows = [[f"2024-03-0{1 + n % 4}", ("Mumps", "Measles")[n % 3 == 0]] for n in range(14)]
    content = as_csv([["onset", "disease"], *rows])
    (choice,) = offered(read(content, line_list=True), "mixed_groups")
    groups = by_key(read(content, line_list=True, **choice))
    assert {group: sum(values) for (group, _), values in groups.items()} == {
        "Measles": 5,
        "Mumps": 9,
    }


def test_a_wide_file_has_groups_in_either_order_of_its_columns():
    dates = "2024-W01,2024-W02,2024-W03"
    first = f"Disease,Bezirk,{dates}\nMumps,A,1,3,2\nMumps,B,4,2,6\nFlu,A,9,7,8\nFlu,B,5,4,6\n"
    second = "\n".join(
        ",".join([b, a, *rest]) for a, b, *rest in (r.split(",") for r in first.split())
    )
    assert by_key(read(first)) == by_key(read(second))
    assert by_key(read(first))["Flu", "A"] == [9, 7, 8]


def test_known_columns_are_signals_and_running_totals_become_counts():
    imported = read(HOSPITAL, active="icu")
    assert imported["locations"][0]["signals"] == {
        "beds": [41, 42, 40, 41, 42],
        "cases": [89, 88, 87, 86, 85],
        "deaths": [None, 3, 5, 7, 9],
    }
    assert imported["locations"][0]["capacity"] == 10
    assert imported["read_as"]["unused_columns"] == ["beds", "staff"]
    assert "'staff'" in imported["warnings"][-1]["message"]
    assert "calls" in only_series(HOSPITAL, active="icu", signal=["calls:staff"])["signals"]
    assert "cases" not in only_series(HOSPITAL, active="icu", ignore_columns=["cases"])["signals"]


def test_a_fault_in_a_signal_spoils_nothing():
    content = (
        "date,active,tests\n2024-03-01,5,90\n2024-03-02,6,lost\n2024-03-03,4,70\n2024-03-03,4,71\n"
    )
    assert only_series(content)["signals"] == {"tests": [90, None, 70]}


def test_counts_beside_subgroups_are_added_and_rates_are_averaged():
    content = long_file("sex,tests,positivity", {"f,10,2": [1, 2], "m,30,4": [3, 1]})
    assert only_series(content, sum_over=["sex"])["signals"] == {
        "tests": [40, 40],
        "positivity": [3, 3],
    }


def test_each_measure_column_is_a_group_with_its_own_label_capacity_and_signals():
    ward, icu, deaths = read(HOSPITAL, measure_columns=["ward,icu", "total_deaths"])["locations"]
    facts = [(s["group"], s["label"], s.get("capacity")) for s in (ward, icu, deaths)]
    assert facts == [
        ("ward", "patients in hospital", 80),
        ("icu", "patients in intensive care", 10),
        ("total_deaths", "deaths", None),
    ]
    assert (icu["active"], deaths["cumulative_cases"][-1]) == ([6, 5, 6, 5, 6], 125)
    assert icu["signals"].keys() == {"beds", "deaths", "cases"}


def test_beds_are_compared_with_the_people_in_hospital(client):
    rows = [[f"2024-03-{n:02}", 9000 + 10 * n, 100 + n] for n in range(1, 15)]
    content = as_csv([["date", "active", "hospitalised"], *rows])
    assert only_series(content)["active"][0] == 9010
    assert {"active": "hospitalised"} in offered(read(content), "assumed_measure")
    with_beds = as_csv([["date", "active", "hospitalised", "beds"], *([*row, 500] for row in rows)])
    assert only_series(with_beds)["active"][0] == 101
    answer = client.post("/v1/forecast?capacity=500", content=content).json()
    assert answer["latest"]["value"] == 114


@pytest.mark.parametrize(
    ("heading", "topic", "measure", "is_plain"),
    [
        ("obitos_acum", "deaths", "cumulative_cases", True),
        ("current_hosp", "beds", "active", True),
        ("new_hosp", "admissions", "new_cases", True),
        ("ingressi_terapia_intensiva", "icu_admissions", "new_cases", True),
        ("Fallzahlen pro Tag", "cases", "new_cases", True),
        ("BX_DEATH_COUNT", "deaths", "new_cases", False),
        ("Nagano", None, "new_cases", False),
    ],
)
def test_a_heading_says_what_it_counts(heading, topic, measure, is_plain):
    meaning = meaning_of(heading)
    assert (meaning.topic, meaning.measure, meaning.is_plain) == (topic, measure, is_plain)


def test_no_ordinary_subgroup_is_taken_for_the_total_by_chance():
    """Women are about as many as men and "unknown" together, at any size and length."""
    rng = np.random.default_rng(0)
    for size in (0.3, 2, 20, 500, 50_000):
        for steps in (2, 5, 30):
            for _ in range(20):
                counts = rng.poisson([[1.02 * size], [size], [0.01 * size]], (3, steps))
                assert totals_among(counts.astype(float), ["f", "m", "unknown"]) == []


def test_two_equal_places_are_not_a_total_and_its_part():
    values = np.full((3, 30), np.nan)
    values[:2], values[2, -1] = np.arange(100, 130), 1
    assert totals_among(values, ["Cork", "York", "New"]) == []


def test_a_total_in_most_places_is_the_total_in_the_smallest_too():
    large, small = {"1": [30, 41, 52], "2": [25, 37, 48]}, {"1": [1, 0, 0], "2": [0, 0, 1]}
    groups = {
        f"{place},{sex}": values
        for place, parts in (("A", large), ("B", small))
        for sex, values in (parts | {"0": np.add(*parts.values()).tolist()}).items()
    }
    imported = read(long_file("place,sex", groups), sum_over=["sex"])
    assert by_location(imported, "new_cases") == {"A": [55, 78, 100], "B": [1, 0, 1]}


def test_a_subgroup_named_total_is_read_and_the_others_are_offered():
    content = long_file(
        "age", {"young": [1, 2, 4, 3], "old": [3, 1, 2, 2], "All ages": [4, 4, 6, 5]}
    )
    imported = read(content)
    assert imported["locations"][0]["new_cases"] == [4, 4, 6, 5]
    assert {"where": "age:old"} in offered(imported, "assumed_total")


@pytest.mark.parametrize(("column", "capacity"), [("hospital", 200), ("sex", 100)])
def test_equal_capacities_are_added_for_places_only(column, capacity):
    content = long_file(f"{column},capacity", {"a,100": [5, 6], "b,100": [7, 2]}, "active")
    assert only_series(content, sum_over=[column])["capacity"] == capacity


def test_a_few_repeated_rows_spoil_their_place_and_offer_the_column_that_parts_them():
    content = long_file("place,unit", {f"{name},21": [5, 3] * 6 for name in "ABC"})
    imported = read(content + "2020-04-02,B,48,1\n")
    assert {"sum_over": "unit"} in offered(imported, "skipped_locations")


def test_dhis2_keeps_a_place_without_rows_and_adds_abbreviated_combinations():
    export = {
        "headers": [{"name": name} for name in ("dx", "pe", "ou", "value")],
        "metaData": {"dimensions": {"pe": ["2025W1", "2025W2"], "ou": ["a", "b"]}},
        "rows": [["x", "2025W1", "a", "4"]],
    }
    assert by_location(read(json.dumps(export)), "new_cases") == {"a": [4, None], "b": [None, None]}
    rows = [["x", f"2025W{n}", "a", combo, "y", n] for n in (1, 2) for combo in ("c", "d")]
    header = ["dataelement", "period", "orgunit", "catoptcombo", "attroptcombo", "value"]
    imported = read(as_csv([header, *rows]))
    assert imported["locations"][0]["new_cases"] == [2, 4]
    assert "summed_subgroups" in warning_codes(imported)
