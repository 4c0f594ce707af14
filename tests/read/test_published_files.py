"""Excerpts of real files, in their publishers' own formats. The values are read off the files."""

from datetime import date

import pytest

from service.core.calendar import STEP_DAYS
from tests.read.reading import by_location, only_series, read, refused, warning_codes


@pytest.fixture
def published(shared_data):
    return lambda name: (shared_data / "files" / name).read_bytes()


def value_on(series, measure, day):
    days = (date.fromisoformat(day) - date.fromisoformat(series["start"])).days
    index, remainder = divmod(days, STEP_DAYS[series["step"]])
    assert index >= 0
    assert remainder == 0
    return series[measure][index]


def test_our_world_in_data_needs_no_options(published):
    belgium, italy = read(published("owid_covid_data.csv"))["locations"]
    assert (belgium["location"], italy["location"]) == ("Belgium", "Italy")
    assert value_on(italy, "new_cases", "2020-04-04") == 4585


def test_ecdc_is_day_first_and_newest_first(published):
    imported = read(published("ecdc_daily.csv"), location="Germany")
    assert value_on(imported["locations"][0], "new_cases", "2020-04-10") == 5323
    assert imported["read_as"]["date_order"] == "day_first"
    assert imported["warnings"] == []


def test_johns_hopkins_provinces_are_summed_by_country(published):
    imported = read(published("jhu_confirmed_wide.csv"))
    countries = {series["location"]: series for series in imported["locations"]}
    assert value_on(countries["Canada"], "cumulative_cases", "2020-04-04") == 16410
    assert value_on(countries["Korea, South"], "cumulative_cases", "2020-04-04") == 10156
    assert imported["read_as"]["layout"] == "wide"
    assert len(imported["read_as"]["header"]) == 6


def test_protezione_civile_has_timestamps(published):
    series = only_series(published("italy_dpc_national.csv"), active="totale_ospedalizzati")
    assert value_on(series, "active", "2020-04-04") == 33004


def test_covid_tracking_project_gives_occupancy(published):
    series = only_series(published("covidtracking_states.csv"), active="hospitalizedCurrently")
    assert series["location"] == "NY"
    assert value_on(series, "active", "2020-04-13") == 18825


def test_french_departments_keep_their_leading_zero(published):
    options = {"active": "hosp", "location_column": "dep", "where": ["sexe:0"]}
    content = published("spf_hospital.csv")
    assert "01" in by_location(read(content, **options), "active")
    assert value_on(only_series(content, location="75", **options), "active", "2020-04-01") == 2633


def test_french_sexes_are_not_added_to_their_total(published):
    content = published("spf_hospital.csv")
    options = {"active": "hosp", "location_column": "dep"}
    assert "'sexe'" in refused(content, "ambiguous_rows", **options)
    paris = only_series(content, location="75", sum_over=["sexe"], **options)
    assert value_on(paris, "active", "2020-04-01") == 2633


def test_robert_koch_institut_has_iso_weeks(published):
    series = only_series(published("rki_influenza_isoweek.tsv"), new_cases="Fallzahl")
    assert series["step"] == "week"
    assert value_on(series, "new_cases", "2021-01-03") == 17


def test_ilinet_has_year_and_mmwr_week_columns(published):
    series = only_series(published("cdc_ilinet_mmwr.csv"), new_cases="ILITOTAL", week_system="mmwr")
    assert (series["location"], series["step"]) == (None, "week")
    assert value_on(series, "new_cases", "2015-01-03") == 36891


def test_ebola_reports_are_month_first_with_gaps(published):
    series = only_series(published("ebola_wide_by_country.csv"), cumulative_cases="Cases_Guinea")
    assert value_on(series, "cumulative_cases", "2014-10-05") == 1298
    assert value_on(series, "cumulative_cases", "2014-03-23") is None


def test_ebola_line_list_is_counted_by_onset(published):
    imported = read(published("ebola_line_list.csv"), line_list=True, date="onset_date")
    (series,) = imported["locations"]
    assert sum(series["new_cases"]) == 11
    assert value_on(series, "new_cases", "2014-02-24") == 2
    assert warning_codes(imported) == ["undated_rows", "lone_date"]


def test_chinese_announcements_lack_the_year(published):
    message = refused(published("china_thepaper_gbk.csv"), "missing_year")
    assert "The year is missing from '4月19日'" in message
    assert "'报道时间', '省份'" in message
