"""Numbers and dates in single cells and rows, and what is wrong with them."""

from datetime import date

import pytest

from tests.read.reading import (
    as_csv,
    offered,
    only_series,
    read,
    refused,
    warning_codes,
    what_was_read,
)


def column(*cells, separator=";"):
    rows = ([f"2020-04-{day:02}", cell] for day, cell in enumerate(cells, start=1))
    return as_csv([["date", "active"], *rows], separator)


def test_words_for_missing_are_null():
    series = only_series(column(1, "", "NA", "n/a", "-", "X", "#DIV/0!", 0))
    assert series["active"] == [1, None, None, None, None, None, None, 0]


def test_suppressed_counts_are_null_with_a_warning():
    imported = read(column("<5", 7))
    assert imported["locations"][0]["active"] == [None, 7]
    assert warning_codes(imported) == ["suppressed_counts"]


@pytest.mark.parametrize("cell", ["about 5", "12%", "inf", "1_000", "1e99", "1,2,3", "5*"])
def test_text_among_numbers_is_refused_with_its_place(cell):
    assert f"'{cell}' in row 3 of 'active'" in refused(column(1, cell), "invalid_number")


@pytest.mark.parametrize(
    ("cell", "thousands", "decimal"), [("1,234", ".", ","), ("1.234", ",", ".")]
)
def test_three_digits_after_a_mark_need_the_decimal_option(cell, thousands, decimal):
    assert refused(column(cell, 7), "ambiguous_numbers").startswith("decimal:")
    assert only_series(column(cell, 7), decimal=thousands)["active"] == [1234, 7]
    assert only_series(column(cell, 7), decimal=decimal)["active"] == [1.234, 7]


@pytest.mark.parametrize(
    ("other", "numbers"),
    [("2,5", [1.234, 2.5]), ("0,125", [1.234, 0.125]), ("12,34,567", [1234, 1234567])],
)
def test_one_unambiguous_number_settles_the_rest(other, numbers):
    imported = read(column("1,234", other))
    assert (imported["locations"][0]["active"], imported["warnings"]) == (numbers, [])


@pytest.mark.parametrize("cell", ["1,234", "1.234"])
def test_marks_that_begin_above_999_are_thousands_with_a_warning(cell):
    imported = read(column(987, cell))
    assert imported["locations"][0]["active"] == [987, 1234]
    assert warning_codes(imported) == ["assumed_decimal"]


def test_two_decimal_marks_in_one_file_are_refused_with_both_cells():
    message = refused(column("1,5", "2.5"), "invalid_number")
    assert "'1,5' in row 2" in message
    assert "'2.5' in row 3" in message


def test_a_number_split_by_the_separator_is_refused():
    assert "Row 3" in refused(column(987, "1,234", separator=","), "ragged_row")


def test_a_row_of_totals_is_left_out_with_a_warning():
    imported = read(column(1, 2) + "Total;3\n")
    assert imported["locations"][0]["active"] == [1, 2]
    assert warning_codes(imported) == ["undated_rows"]


@pytest.mark.parametrize(
    "content",
    [
        "date,cases\n2020-04-31,1\n2020-05-01,2\n2020-05-02,3\n",
        "2020-04-31,1\n2020-05-01,2\n2020-05-02,3\n",
        "date,cases\n2020-04-29,1\n2020-04-30,2\n2020-04-31,3\n",
        "place,2020-04-28,2020-04-29,2020-04-30,2020-04-31\nLima,1,2,3,4\n",
    ],
)
def test_a_mistyped_date_is_refused_not_skipped(content):
    assert "'2020-04-31'" in refused(content, "invalid_date")


def test_quarters_are_refused():
    assert "is a quarter" in refused("period,cases\n2020-Q1,1\n2020-Q2,2\n", "too_coarse")
    assert refused("date,cases\n2020-03-31,1\n2020-06-30,2\n2020-09-30,2\n", "too_coarse")


def test_nothing_after_as_of_has_any_effect():
    early = "date,cases\n2020-04-01,1\n2020-04-02,2\n2020-04-03,3\n"
    late = early + "2020-04-04,0.5\n2020-04-05,pending\n2020-04-04,9\n"
    assert what_was_read(read(late, as_of=date(2020, 4, 3))) == what_was_read(read(early))
    assert refused(early, "no_matching_rows", as_of=date(2020, 3, 1)).startswith("as_of:")


def test_a_row_with_another_separator_is_refused_not_skipped():
    content = column(1, 2, 3, 4).replace("02;2", "02,2")
    assert "'2020-04-02,2' in row 3" in refused(content, "invalid_date")


def test_a_row_that_lacks_a_cell_is_pointed_out():
    imported = read("date,active,tests\n2020-04-01,3,9\n2020-04-02,8\n2020-04-03,2,7\n")
    assert warning_codes(imported) == ["short_rows"]
    assert "row 3" in imported["warnings"][0]["message"]


def test_a_second_row_of_headings_is_pointed_out():
    imported = read("date,active,\n,ward,icu\n2020-04-01,3,1\n2020-04-02,2,1\n")
    assert imported["locations"][0]["active"] == [3, 2]
    assert imported["read_as"]["columns"]["active"] == "active ward"
    assert {"active": "active icu"} in offered(imported, "assumed_measure")


def test_a_second_table_below_the_first_is_refused():
    assert "Row 5" in refused(column(1, 2) + "\ndate;deaths\n2020-04-03;1\n", "several_tables")
