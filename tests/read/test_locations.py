"""Places, filters and subgroups."""

import pytest

from tests.read.reading import (
    as_csv,
    by_location,
    long_file,
    only_series,
    read,
    refused,
    warning_codes,
)

PLACES = long_file("country,province", {"Peru,Lima": [5, 3], "Peru,Ica": [2, 1], "Chile,": [9, 8]})
SEXES = {"f": [10, 40, 20], "m": [20, 30, 10]}


def test_provinces_are_summed_by_country_with_a_warning():
    imported = read(PLACES)
    assert by_location(imported, "new_cases") == {"Peru": [7, 4], "Chile": [9, 8]}
    assert warning_codes(imported) == ["summed_subgroups"]
    assert imported["read_as"]["sum_over"] == ["province"]


def test_the_provinces_of_a_single_country_are_the_locations():
    imported = read(PLACES, where=["country:Peru"])
    assert by_location(imported, "new_cases") == {"Lima": [5, 3], "Ica": [2, 1]}


def test_location_picks_a_place_of_any_size_in_any_case():
    assert only_series(PLACES, location="PERU")["new_cases"] == [7, 4]
    assert only_series(PLACES, location="ica")["new_cases"] == [2, 1]


def test_an_unknown_location_gets_near_names():
    assert "Did you mean 'Chile'?" in refused(PLACES, "unknown_location", location="Chili")


def test_namibia_is_not_a_missing_value():
    imported = read(long_file("iso2", {"NA": [2, 1], "ZA": [4, 3]}))
    assert by_location(imported, "new_cases") == {"NA": [2, 1], "ZA": [4, 3]}


def test_where_takes_any_of_several_values_of_a_column():
    imported = read(PLACES, where=["province:Ica", "province:"])
    assert by_location(imported, "new_cases") == {"Peru": [2, 1], "Chile": [9, 8]}


def test_a_filter_that_matches_nothing_lists_the_values():
    assert "'Peru', 'Chile'" in refused(PLACES, "no_matching_rows", where=["country:Fiji"])
    assert "column:value" in refused(PLACES, "invalid_option", where=["Peru"])


def test_other_subgroups_are_a_question_with_three_answers():
    content = long_file("sex", SEXES)
    message = refused(content, "ambiguous_rows")
    assert all(answer in message for answer in ("where=sex:f", "sum_over=sex", "column=sex"))
    assert only_series(content, where=["sex:f"])["new_cases"] == SEXES["f"]
    assert only_series(content, sum_over=["sex"])["new_cases"] == [30, 70, 30]
    assert by_location(read(content, location_column="sex"), "new_cases") == SEXES


@pytest.mark.parametrize(
    ("label", "total"), [("Total", [35, 90, 50]), ("0", [30, 71, 30]), ("", [35, 80, 32])]
)
def test_subgroups_are_never_added_to_their_own_total(label, total):
    imported = read(long_file("sex", SEXES | {label: total}), sum_over=["sex"])
    assert imported["locations"][0]["new_cases"] == total
    assert warning_codes(imported) == ["used_total"]


@pytest.mark.parametrize("label", ["", "Peru", "All"])
def test_provinces_are_never_added_to_their_country(label):
    series = only_series(
        PLACES + f"2020-04-01,Peru,{label},8\n2020-04-02,Peru,{label},4\n", location="Peru"
    )
    assert series["new_cases"] == [8, 4]


def test_a_mainland_is_added_to_its_small_territories():
    content = long_file("country,province", {"France,": [900, 800], "France,Mayotte": [4, 5]})
    assert only_series(content)["new_cases"] == [904, 805]


def test_totals_are_found_in_each_of_two_summed_columns():
    counts = {"f,young": 1, "f,old": 2, "f,all": 3, "m,young": 4, "m,old": 8, "m,all": 12}
    content = long_file("sex,age", {labels: [n, 2 * n] for labels, n in counts.items()})
    assert only_series(content, sum_over=["sex", "age"])["new_cases"] == [15, 30]


@pytest.mark.parametrize(("measure", "sums"), [("active", [1, 7, None]), ("new_cases", [1, 7, 3])])
def test_a_missing_part_does_not_make_a_level_fall(measure, sums):
    content = long_file("ward", {"a": [1, 2, 3], "b": ["", 5, ""]}, measure)
    imported = read(content, sum_over=["ward"])
    assert imported["locations"][0][measure] == sums
    assert imported["warnings"][-1]["dates"] == ["2020-04-03"]


def test_a_repeated_row_is_dropped_and_a_conflicting_one_is_named():
    imported = read(PLACES + "2020-04-02,Peru,Ica,1\n")
    assert by_location(imported, "new_cases")["Peru"] == [7, 4]
    assert "duplicate_dates" in warning_codes(imported)
    message = refused(PLACES + "2020-04-02,Chile,,1\n", "conflicting_dates", location="Chile")
    assert "In 'Chile': 2020-04-02" in message


def test_a_place_without_numbers_spoils_no_other():
    imported = read(long_file("place", {"Lima": [2, 1], "Ica": ["", ""]}))
    assert by_location(imported, "new_cases") == {"Lima": [2, 1]}
    assert warning_codes(imported) == ["skipped_locations"]


def test_rows_without_a_place_are_kept_apart():
    imported = read(long_file("place", {"Lima": [2, 1], "": [5, 4]}))
    assert by_location(imported, "new_cases") == {"Lima": [2, 1], None: [5, 4]}
    assert warning_codes(imported) == ["unnamed_location"]


def test_one_place_with_conflicting_rows_spoils_no_other():
    rows = [[f"place {n}", f"2020-04-0{day}", day] for n in range(12) for day in (1, 2, 3)]
    imported = read(
        as_csv([["location", "date", "new_cases"], *rows, ["place 4", "2020-04-02", 9]])
    )
    assert len(imported["locations"]) == 11
    assert "In 'place 4': 2020-04-02 appears more than once" in imported["warnings"][0]["message"]
