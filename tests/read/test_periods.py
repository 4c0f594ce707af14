"""Weeks and months as agencies write them."""

from datetime import date

import pytest

from tests.read.reading import (
    as_csv,
    as_xlsx,
    by_location,
    choices_of,
    only_series,
    read,
    refused,
    warning_codes,
)


def dated(content, **options):
    series = only_series(content, **options)
    return series["start"], series["step"], series["new_cases"]


def cases_on(header, dates):
    return as_csv([[header, "cases"], *zip(dates, [5, 9, 4, 7], strict=True)])


@pytest.mark.parametrize(
    ("header", "dates"),
    [
        ("month", ["2023-11", "2023-12", "2024-01", "2024-02"]),
        ("time_period", ["2023-11", "2023-12", "2024-01", "2024-02"]),
        ("kuukausi", ["202311", "202312", "202401", "202402"]),
        ("date", ["Nov 2023", "Dec 2023", "Jan 2024", "Feb 2024"]),
        ("date", ["Nov-23", "Dec-23", "Jan-24", "Feb-24"]),
        ("mois", ["novembre 2023", "décembre 2023", "janvier 2024", "février 2024"]),
        ("период", ["Ноябрь 2023", "Декабрь 2023", "Январь 2024", "Февраль 2024"]),
        ("TIME", ["2023M11", "2023M12", "2024M01", "2024M02"]),
        ("x", ["11/2023", "12/2023", "1/2024", "2/2024"]),
        ("年月", ["2023年11月", "2023年12月", "2024年1月", "2024年2月"]),
        ("date", ["2023-11-30", "2023-12-31", "2024-01-31", "2024-02-29"]),
        ("date", ["01/11/2023", "01/12/2023", "01/01/2024", "01/02/2024"]),
        ("year,month", ["2023,11", "2023,12", "2024,1", "2024,2"]),
        ("Año,Mes", ["2023,Noviembre", "2023,Diciembre", "2024,Enero", "2024,Febrero"]),
        ("Yıl,Ay", ["2023,Kasım", "2023,Aralık", "2024,Ocak", "2024,Şubat"]),  # noqa: RUF001
        ("year,month", ["2023,11", ",12", "2024,1", ",2"]),
        ("period,updated", ["202311,2024-01-02", "202312,2024-01-09", "202401,", "202402,"]),
        ("a,b", ["2023,Nov", "2023,Dec", "2024,Jan", "2024,Feb"]),
        ("season,month", ["2023/24,11", "2023/24,12", "2023/24,1", "2023/24,2"]),
    ],
)
def test_months_are_dated_by_their_first_day(header, dates):
    assert dated(cases_on(header, dates)) == ("2023-11-01", "month", [5, 9, 4, 7])


def test_a_row_of_totals_is_no_month():
    content = "year,month,cases\n2023,11,5\n2023,12,9\nTotal,23,14\n"
    assert dated(content) == ("2023-11-01", "month", [5, 9])


def test_six_digits_need_no_header():
    assert dated("202311,5\n202312,9\n202401,4\n") == ("2023-11-01", "month", [5, 9, 4])


def test_a_column_of_months_does_not_rival_one_of_days():
    content = "when,group,cases\n2024-01-31,2024-01,5\n2024-02-01,2024-02,3\n2024-02-02,2024-02,4\n"
    assert dated(content) == ("2024-01-31", "day", [5, 3, 4])


# ISO week 51 of 2023 ends on Sunday 24 December, and MMWR week 51 on the day before.
@pytest.mark.parametrize(
    ("header", "dates", "options"),
    [
        ("season,week", ["2023-24,51", "2023-24,52", "2023-24,1", "2023-24,2"], {}),
        ("Saison,KW", ["2023/2024,51", "2023/2024,52", "2023/2024,1", "2023/2024,2"], {}),
        ("year,week", ["2023,51", "2023,52", "2023,1", "2023,2"], {}),
        ("week", ["51", "52", "1", "2"], {"year": "2023-24"}),
        ("season,week", ["23/24,51", "23/24,52", "23/24,1", "23/24,2"], {}),
        ("Woche", ["51/2023", "52/2023", "01/2024", "02/2024"], {}),
        ("SE", ["202351", "202352", "202401", "202402"], {}),
        ("x", ["202351", "202352", "202401", "202402"], {"date": "x"}),
        ("x", ["Semana 51/2023", "Semana 52/2023", "Semana 1/2024", "Semana 2/2024"], {}),
        ("x", ["2023年第51周", "2023年第52周", "2024年第1周", "2024年第2周"], {}),
        ("x", ["2023-S51", "2023-S52", "2024-S01", "2024-S02"], {}),
        ("έτος,εβδομάδα", ["2023,51", "2023,52", "2024,1", "2024,2"], {"week": "εβδομάδα"}),
        ("a,b", ["2023,51", "2023,52", "2024,1", "2024,2"], {"date": "b", "year": "a"}),
        ("Tahun,Minggu ke", ["2023,51", "2023,52", "2024,1", "2024,2"], {}),
        ("year,month,week", ["2023,12,51", "2023,12,52", "2024,1,1", "2024,1,2"], {}),
    ],
)
def test_weeks_pass_new_year(header, dates, options):
    content = cases_on(header, dates)
    assert dated(content, week_system="iso", **options) == ("2023-12-24", "week", [5, 9, 4, 7])


def test_chaps_weeks_are_read_without_an_option():
    sundays = cases_on("time_period", ["2023-S51", "2023-S52", "2024-S01", "2024-S02"])
    assert dated(sundays)[0] == "2023-12-23"
    assert warning_codes(read(sundays)) == ["assumed_week_system"]
    spans = "time_period,disease_cases\n2003-12-29/2004-01-04,5\n2004-01-05/2004-01-11,3\n"
    assert dated(spans) == ("2004-01-04", "week", [5, 3])


def test_six_digits_within_one_year_are_months_with_a_warning_unless_weeks_are_asked_for():
    content = cases_on("x", ["202401", "202402", "202403", "202404"])
    assert warning_codes(read(content)) == ["assumed_months"]
    assert dated(content, week_system="mmwr")[:2] == ("2024-01-06", "week")


def test_a_column_of_weeks_never_holds_months():
    content = cases_on("KW", ["01/2024", "02/2024", "03/2024", "04/2024"])
    assert dated(content)[:2] == ("2024-01-07", "week")


def test_a_year_that_does_not_roll_over_is_told_of():
    content = cases_on("year,week", ["2023,2", "2023,1", "2023,52", "2023,51"])
    assert dated(content, week_system="iso") == ("2023-12-24", "week", [7, 4, 9, 5])
    assert "assumed_year" in warning_codes(read(content, week_system="iso"))


def test_a_place_that_begins_late_does_not_turn_a_year_into_a_season():
    weeks = {"A": range(50, 53), "B": range(1, 4)}
    rows = [[place, 2023, week, 1] for place in weeks for week in weeks[place]]
    imported = read(as_csv([["place", "year", "week", "cases"], *rows]), week_system="iso")
    assert [series["start"] for series in imported["locations"]] == ["2023-12-17", "2023-01-08"]


@pytest.mark.parametrize(
    ("weeks", "start", "codes"),
    [
        ([1, 2, 3, 50, 51, 52], "2023-12-17", []),
        ([5, 6, 8], "2024-02-04", []),
        ([30, 31, 32], "2023-07-30", []),
        ([*range(27, 53), *range(1, 27)], "2023-07-09", []),
        (range(1, 53), "2023-10-08", ["assumed_year"]),
    ],
)
def test_a_season_begins_where_its_rows_show_or_else_in_week_40(weeks, start, codes):
    rows = [["2023-24", week, 1] for week in weeks]
    imported = read(as_csv([["season", "week", "new_cases"], *rows]), week_system="iso")
    assert (imported["locations"][0]["start"], warning_codes(imported)) == (start, codes)


def test_counts_near_two_thousand_are_no_years():
    content = "week,tests,cases\n1,2036,5\n2,2011,9\n3,2045,4\n"
    assert "year" in refused(content, "missing_year", week_system="iso")


def test_columns_in_an_unknown_language_are_offered_as_weeks():
    content = cases_on("a,b", ["2023,51", "2023,52", "2024,1", "2024,2"])
    assert {"week": "b"} in choices_of(content)
    assert choices_of(content, week="b") == [{"week_system": "iso"}, {"week_system": "mmwr"}]


@pytest.mark.parametrize(
    "rows",
    [
        [["Dengue 2024"], ["Município", "Semana 01", "Semana 02", "Semana 03"], ["A", 5, 9, 4]],
        [["Printed 05/02/2025, year 2024"], ["", "SE1", "SE2", "SE3"], ["A", 5, 9, 4]],
        [["Ano", "Local", "Sem. 1", "Sem. 2", "Sem. 3"], [2024, "A", 5, 9, 4]],
        [["2024年"], ["地区", "第1周", "第2周", "第3周"], ["A", 5, 9, 4]],
        [["2024"], ["area", *range(1, 54)], ["A", 5, 9, 4, *[""] * 50]],
        [["2024"], ["area", *(f"Wiki {n}" for n in range(1, 8))], ["A", 5, 9, 4, *[""] * 4]],
        [["area", 202401, 202402, 202403], ["A", 5, 9, 4]],
    ],
)
@pytest.mark.parametrize("saved", [as_csv, lambda rows: as_xlsx(Sheet=rows)])
def test_week_numbers_across_the_top_find_their_year(rows, saved):
    series = only_series(saved(rows), week_system="mmwr", measure="new_cases")
    assert series == {
        "location": "A",
        "start": "2024-01-06",
        "step": "week",
        "new_cases": [5, 9, 4],
    }


def test_a_year_from_a_title_is_told_of_and_two_are_a_question():
    table = "area,W1,W2,W3\nA,5,9,4\n"
    assert "assumed_year" in warning_codes(read("Cases in 2024\n" + table, week_system="iso"))
    doubtful = "Cases in 2024 (census of 2022)\n" + table
    assert choices_of(doubtful, week_system="iso") == [{"year": "2024"}, {"year": "2022"}]
    assert dated(doubtful, week_system="iso", year="2024")[0] == "2024-01-07"


MONTH_NAMES = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905
COUNTS = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7]


@pytest.mark.parametrize(
    "rows",
    [
        [["place", "year", *MONTH_NAMES], ["A", 2023, *COUNTS[:12]], ["A", 2024, 9, 7, *[""] * 10]],
        [["Jahr", *range(1, 13)], [2024, 9, 7, *[""] * 10], [2023, *COUNTS[:12]]],
        [["", 2023, *[""] * 11, 2024, ""], ["place", *MONTH_NAMES, "Jan", "Feb"], ["A", *COUNTS]],
        [["month", 2023, 2024], *zip(MONTH_NAMES, COUNTS, [9, 7, *[""] * 10], strict=False)],
        [["place", *(f"{m} 2023" for m in MONTH_NAMES), "Jan 2024", "Feb 2024"], ["A", *COUNTS]],
        [["place", *range(202301, 202313), 202401, 202402], ["A", *COUNTS]],
    ],
)
def test_a_table_of_months_and_years_is_one_series(rows):
    assert dated(as_csv(rows)) == ("2023-01-01", "month", COUNTS)
    assert dated(as_csv(rows), as_of=date(2024, 1, 31))[2] == COUNTS[:-1]


def test_seasons_across_the_top_follow_one_another():
    weeks = [*range(40, 54), *range(1, 40)]
    rows = [[week, *([0] * 3 if week == 53 else [1, 2, 3])] for week in weeks]
    content = as_csv([["week", "2021-22", "2022-23", "2023-24"], *rows])
    assert dated(content, week_system="iso") == ("2021-10-10", "week", sorted([1, 2, 3] * 52))


def test_numbered_columns_beside_dates_are_no_weeks():
    content = "date,week 1,week 2,week 3\n2024-01-01,1,2,3\n2024-01-02,4,5,6\n"
    assert dated(content, new_cases="week 2") == ("2024-01-01", "day", [2, 5])


@pytest.mark.parametrize("heading", ["Total", "Yhteensä"])
def test_a_column_that_sums_its_row_shows_that_rising_cells_are_counts(heading):
    imported = read(f"area,2025-W10,2025-W11,2025-W12,{heading}\nA,20,29,41,90\nB,4,6,8,18\n")
    assert by_location(imported, "new_cases") == {"A": [20, 29, 41], "B": [4, 6, 8]}
    assert imported["warnings"] == []


MONDAYS = ["2025-01-06", "2025-01-13", "2025-01-20", "2025-01-27"]


@pytest.mark.parametrize(
    ("header", "options", "is_start"),
    [
        ("ISO_WEEKSTARTDATE", {}, True),
        ("Week commencing", {}, True),
        ("data_iniSE", {}, True),
        ("Wochenbeginn", {}, True),
        ("date", {"week_dates": "start"}, True),
        ("week_start", {"week_dates": "end"}, False),
        ("week_ending", {}, False),
        ("Fecha inicio síntomas", {}, False),
    ],
)
def test_weeks_named_by_their_first_day_keep_their_dates(header, options, is_start):
    imported = read(cases_on(header, MONDAYS), **options)
    assert imported["locations"][0]["start"] == MONDAYS[0]
    assert ("week_start_dates" in warning_codes(imported)) == is_start


def test_of_a_start_and_an_end_the_end_dates_the_count():
    content = "start_date,end_date,cases\n2025-01-06,2025-01-12,5\n2025-01-13,2025-01-19,3\n"
    assert dated(content) == ("2025-01-12", "week", [5, 3])
