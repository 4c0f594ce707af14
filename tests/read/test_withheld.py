"""Counts that a publisher withholds."""

import pytest

from tests.read.reading import long_file, only_series, read, warning_codes


@pytest.mark.parametrize(
    ("cell", "kept"),
    [("<5", "0-4"), ("0-2", "0-2"), ("1-9", "1-9")]
    + [(cell, "withheld") for cell in ("-99", "-999", "[c]", "*", "Insufficient Data")],
)
def test_a_withheld_count_is_null_with_its_range_beside_it(cell, kept):
    imported = read(long_file("place", {"A": [cell, 12, cell, cell]}, "Erkrankte"))
    (series,) = imported["locations"]
    assert series["new_cases"] == [None, 12, None, None]
    assert series["withheld_new_cases"] == [kept, None, kept, kept]
    assert warning_codes(imported)[0] == "suppressed_counts"


def test_a_place_with_only_ranges_is_still_a_place():
    imported = read(long_file("place", {"A": [8, 9], "B": ["<5", "<5"]}))
    assert [each.get("withheld_new_cases") for each in imported["locations"]] == [None, ["0-4"] * 2]


def test_a_correction_is_no_code():
    series = only_series(long_file("place", {"A": [900, -99, 800, -12]}))
    assert series["new_cases"] == [900, -99, 800, -12]


def test_ranges_are_added_as_ranges_and_codes_not_at_all():
    parts = {"young": ["<5", -99, 3, "<5", -99], "old": [149, 20, 30, "1-9", -99]}
    series = only_series(long_file("age", parts), sum_over=["age"])
    assert series["new_cases"] == [149, 20, 33, None, None]
    assert series["withheld_new_cases"] == ["149-153", None, None, "1-13", "withheld"]


def test_a_level_without_one_of_its_parts_has_a_range_or_nothing():
    parts = {"a": ["<5", -99, 3], "b": [40, 50, 60]}
    series = only_series(long_file("ward", parts, "active"), sum_over=["ward"])
    assert series["active"] == [None, None, 63]
    assert series["withheld_active"] == ["40-44", "withheld", None]


def test_a_total_is_found_although_some_parts_are_withheld():
    parts = {"a": ["<5", 10, 20], "b": ["<5", 11, 9], "c": [6, 7, 8], "0": [13, 28, 37]}
    assert only_series(long_file("age", parts), sum_over=["age"])["new_cases"] == [13, 28, 37]
