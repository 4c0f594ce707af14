"""Which columns are taken, in each layout."""

from datetime import date, timedelta

import pytest

from tests.read.reading import (
    as_csv,
    by_location,
    only_series,
    read,
    refused,
    warning_codes,
)

WIDE = "place,1/22/20,1/23/20,1/24/20,total\nLima,1,2,4,4\nCusco,0,,1,1\nSource: ministry\n"
CASE_LIST = "id,onset,city,age\n1,2020-04-01,Lima,30\n2,2020-04-04,Cusco,41\n3,2020-04-01,Lima,8\n"


def daily(**columns):
    rows = enumerate(zip(*columns.values(), strict=True))
    return as_csv([["date", *columns], *([date(2020, 4, 1) + timedelta(n), *r] for n, r in rows)])


def test_a_lone_column_with_an_unusual_name_is_new_cases_with_a_warning():
    imported = read(daily(Erkrankte=[3, 9, 4]))
    assert imported["locations"][0]["new_cases"] == [3, 9, 4]
    assert warning_codes(imported) == ["assumed_measure"]


def test_the_measure_option_says_what_a_lone_column_is():
    imported = read(daily(beds=[3, 9, 4]), measure="active")
    assert (imported["locations"][0]["active"], imported["warnings"]) == ([3, 9, 4], [])


def test_cases_that_rise_and_fall_are_counts_and_their_deaths_are_not_totals():
    imported = read(daily(cases=[3, 9, 4], deaths=[0, 1, 2]))
    assert (imported["read_as"]["measures"], imported["warnings"]) == (["new_cases"], [])


def test_cases_that_never_fall_in_a_month_are_totals_with_a_warning():
    imported = read(daily(cases=range(0, 300, 10), deaths=range(30)))
    assert imported["read_as"]["measures"] == ["cumulative_cases", "cumulative_deaths"]
    assert warning_codes(imported) == ["assumed_measure"]


def test_a_few_days_of_growth_stay_counts_with_a_warning():
    imported = read(daily(cases=[1, 2, 4, 8]))
    assert imported["read_as"]["measures"] == ["new_cases"]
    assert warning_codes(imported) == ["assumed_measure"]


def test_naming_one_measure_leaves_the_others_out():
    series = only_series(daily(active=[5, 6], ICU=[1, 2]), new_cases="icu")
    assert series == {"location": None, "start": "2020-04-01", "step": "day", "new_cases": [1, 2]}


@pytest.mark.parametrize(
    ("content", "field", "candidates"),
    [
        (daily(flu=[1, 2], rsv=[3, 4]), "new_cases", "'flu', 'rsv'"),
        ("date,active,active\n2020-04-01,1,2\n", "active", "'active', 'active (2)'"),
        (
            "onset,seen,n\n2020-04-01,2020-04-02,1\n2020-04-02,2020-04-04,2",
            "date",
            "'onset', 'seen'",
        ),
    ],
)
def test_columns_that_could_both_be_meant_are_listed(content, field, candidates):
    message = refused(content, "ambiguous_columns")
    assert message.startswith(f"{field}:")
    assert candidates in message


def test_an_unknown_column_gets_the_nearest_name():
    message = refused(daily(patients=[1, 2]), "unknown_column", active="pateints")
    assert message.startswith("active: There is no column 'pateints'. Did you mean 'patients'?")


@pytest.mark.parametrize(
    ("content", "options", "start"),
    [
        ("year,week,cases\n2020,53,9\n2021,1,7\n", {"week_system": "iso"}, "2021-01-03"),
        ("year,week,cases\n2020,53,9\n2021,1,7\n", {"week_system": "mmwr"}, "2021-01-02"),
        ("MMWR Year,MMWR Week,cases\n2020,53,9\n2021,1,7\n", {}, "2021-01-02"),
        ("epiweek,cases\n202053,9\n202101,7\n", {"week_system": "mmwr"}, "2021-01-02"),
        ("year_week,cases\n2020-53,9\n2021-01,7\n", {"week_system": "iso"}, "2021-01-03"),
        ("week,cases\n2020-W53,9\n2021-W01,7\n", {}, "2021-01-03"),
    ],
)
def test_weeks_are_dated_by_their_last_day(content, options, start):
    series = only_series(content, **options)
    assert series == {"location": None, "start": start, "step": "week", "new_cases": [9, 7]}


def test_bare_week_numbers_need_a_system_and_a_year():
    assert refused("year,week,cases\n2020,1,9\n", "ambiguous_dates").startswith("week_system:")
    assert "year" in refused("week,cases\n1,9\n2,7\n", "missing_year")


def test_year_month_and_day_columns_make_a_date():
    series = only_series("year,month,day,cases\n2020,3,31,9\n2020,4,1,7\n")
    assert (series["start"], series["new_cases"]) == ("2020-03-31", [9, 7])


def test_a_wide_file_has_a_series_in_each_row():
    imported = read(WIDE)
    assert by_location(imported, "cumulative_cases") == {"Lima": [1, 2, 4], "Cusco": [0, None, 1]}
    assert warning_codes(imported) == ["assumed_measure"]


def test_a_wide_file_that_rises_and_falls_holds_counts():
    assert only_series(WIDE.replace("1,2,4", "5,2,4"), location="Lima")["new_cases"] == [5, 2, 4]


def test_a_wide_file_takes_measure_and_as_of():
    imported = read(WIDE, measure="active", as_of=date(2020, 1, 23))
    assert by_location(imported, "active") == {"Lima": [1, 2], "Cusco": [0, None]}
    assert "measure=active" in refused(WIDE, "unknown_column", active="patients")


def test_a_table_on_its_side_has_a_measure_in_each_row():
    series = only_series("Date,2020-04-01,2020-04-02,2020-04-03\nnew_cases,1,2,3\nactive,4,5,6\n")
    assert (series["new_cases"], series["active"]) == ([1, 2, 3], [4, 5, 6])


def test_a_line_list_is_one_outbreak_with_zeros_between_its_cases():
    assert only_series(CASE_LIST, line_list=True)["new_cases"] == [2, 0, 0, 1]


def test_a_line_list_split_by_place_keeps_the_whole_period():
    imported = read(CASE_LIST, line_list=True, location_column="city")
    assert by_location(imported, "new_cases") == {"Lima": [2, 0, 0, 0], "Cusco": [0, 0, 0, 1]}


def test_cases_a_week_apart_are_still_counted_by_day():
    series = only_series("onset\n2020-04-01\n2020-04-08\n", line_list=True)
    assert (series["step"], series["new_cases"]) == ("day", [1, 0, 0, 0, 0, 0, 0, 1])


def test_a_line_list_sent_without_the_option_is_told_of_it():
    assert "line_list=true" in refused(CASE_LIST, "missing_column")
    assert refused(CASE_LIST, "conflicting_options", line_list=True, active="age")


def test_a_line_list_may_be_one_column_of_timestamps():
    content = "onset\n2020-04-01 10:00\n2020-04-01 11:30\n2020-04-02 09:00\n"
    assert only_series(content, line_list=True)["new_cases"] == [2, 1]


def test_a_title_that_names_the_week_is_not_the_header():
    content = "Report\nWeek,2\nyear,week,cases\n2020,1,3\n2020,2,2\n"
    assert only_series(content, week_system="iso")["new_cases"] == [3, 2]


def test_the_number_of_sites_is_no_measure_beside_a_viral_load():
    imported = read(daily(n=[88, 90, 93], share=[0.25, 0.5, 0.5], viruslast=[11.5, 13.25, 9.5]))
    assert imported["locations"][0]["new_cases"] == [11.5, 13.25, 9.5]
    assert "'n', 'share' could also be meant" in imported["warnings"][0]["message"]


@pytest.mark.parametrize(
    ("columns", "rivals"),
    [
        (["n", "pitoisuus"], "'pitoisuus'"),
        (["cases", "tests", "suspected_cases"], "'suspected_cases'"),
    ],
)
def test_the_warning_names_the_other_columns_that_could_be_the_measure(columns, rivals):
    imported = read(daily(**dict.fromkeys(columns, (3, 9, 4))))
    assert imported["read_as"]["columns"]["new_cases"] == columns[0]
    assert f". {rivals} could also be meant" in imported["warnings"][0]["message"]


@pytest.mark.parametrize(
    ("name", "measure"),
    [
        ("percent_visits", "new_cases"),
        ("Inzidenz", "new_cases"),
        ("total_per_100k", "cumulative_cases"),
    ],
)
def test_a_rate_is_no_running_total_only_because_it_rises(name, measure):
    assert read(daily(**{name: range(30)}))["read_as"]["measures"] == [measure]
