"""Small files that ask for a great deal."""

import sys

import openpyxl
import pytest

from service.core.limits import Limits
from tests.read.reading import as_csv, as_xlsx, refused, saved


def places(count, *days):
    rows = ([day, f"place {number}", 1] for number in range(count) for day in days)
    return as_csv([["date", "location", "active"], *rows])


def workbook_with_a_stray_cell(address):
    workbook = openpyxl.Workbook()
    workbook.active["A1"], workbook.active[address] = "date", 1
    return saved(workbook)


def test_too_many_locations_are_refused():
    limits = Limits(max_locations=2)
    assert "3 places" in refused(places(3, "2020-04-01"), "too_many_locations", limits=limits)


@pytest.mark.parametrize("line_list", [False, True])
def test_a_mistyped_year_is_refused_for_its_span(line_list):
    content = places(1, "2020-04-01", "2020-04-02", "8020-04-03")
    assert "8020-04-03" in refused(content, "too_many_steps", line_list=line_list)


def test_locations_times_steps_are_bounded():
    content = places(1000, "1970-01-01", "1970-01-02", "2020-01-01")
    assert "18,263,000 values" in refused(content, "file_too_large")


def test_cells_are_counted_before_they_are_parsed():
    limits = Limits(max_unpacked_bytes=1600)
    assert "limit is 100" in refused(places(50, "2020-04-01"), "file_too_large", limits=limits)


def test_short_rows_under_a_long_header_count_at_its_width():
    content = "date,active" + ",x" * 5000 + "\n" + "2020-04-01,1\n" * 5000
    assert "cells" in refused(content, "file_too_large")


def test_a_workbook_is_measured_before_it_is_unpacked():
    content = as_xlsx(Data=[["x" * 30_000]])
    assert "unpacks" in refused(content, "file_too_large", limits=Limits(max_unpacked_bytes=20_000))


def test_a_sheet_counts_at_its_whole_extent():
    content, limits = workbook_with_a_stray_cell("CV1000"), Limits(max_unpacked_bytes=160_000)
    assert "100,000 cells" in refused(content, "file_too_large", limits=limits)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit on memory")
@pytest.mark.parametrize("address", ["XFD6000", "XFD1048576"])
def test_a_cell_far_from_the_table_does_not_end_the_process(address):
    assert "stray cell" in refused(workbook_with_a_stray_cell(address), "file_too_large")
