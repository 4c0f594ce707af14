"""Tables that were laid out for the eye, and the account of their rows."""

from datetime import date, timedelta

import openpyxl
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from service.errors import InflexionError
from service.read import saved_options
from tests.read.reading import (
    as_csv,
    by_location,
    choices_of,
    long_file,
    offered,
    only_series,
    read,
    refused,
    saved,
    warning_codes,
)

TOWNS = ["Ashby", "Brill", "Corve", "Denn", "Nagano", "ID"]
DAYS = [f"2024-03-{day:02}" for day in range(1, 9)]


def left_out(imported):
    return {each["reason"]: each["first_rows"] for each in imported["read_as"]["rows"]["left_out"]}


def town_columns(towns):
    rows = [
        [day, *((n + 3) * (i + 1) % 17 for i in range(len(towns)))] for n, day in enumerate(DAYS)
    ]
    return as_csv([["Date", *towns], *rows])


def test_many_columns_of_names_are_places_and_a_few_are_a_question():
    assert list(by_location(read(town_columns(TOWNS)), "new_cases")) == TOWNS
    few = town_columns(TOWNS[:3])
    assert choices_of(few)[0] == {"place_columns": "*"}
    for named in (["Ashby", "Corve"], ["Ashby,Corve"]):
        places = by_location(read(few, place_columns=named, measure="active"), "active")
        assert (list(places), places["Corve"][:2]) == (["Ashby", "Corve"], [9, 12])


def test_stacked_tables_with_the_same_headings_are_groups():
    table = "District,2024-W14,2024-W15,2024-W16\nIvel,{0},1,4\nJurby,9,2,6\n"
    imported = read(f"Mumps\n{table.format(5)}\nMeasles\n{table.format(7)}")
    found = [(s["group"], s["location"], s["new_cases"][0]) for s in imported["locations"]]
    assert found == [
        ("Mumps", "Ivel", 5),
        ("Mumps", "Jurby", 9),
        ("Measles", "Ivel", 7),
        ("Measles", "Jurby", 9),
    ]
    assert left_out(imported) == {"heading": [1, 2, 6, 7], "empty": [5]}


def test_a_second_table_of_other_weeks_is_not_read_under_the_first_ones_headings():
    content = (
        "2023\nArea,Week 50,Week 51,Week 52\nA,1,5,2\n\n2024\nArea,Week 1,Week 2,Week 3\nA,7,4,9\n"
    )
    assert choices_of(content, week_system="iso") == [{"header_row": "2"}, {"header_row": "6"}]
    series = only_series(content, week_system="iso", header_row=6)
    assert (series["start"], series["new_cases"]) == ("2024-01-07", [7, 4, 9])


def test_a_row_that_stands_apart_below_the_total_is_no_place():
    rows = "A,1,5,2\nB,4,1,3\nC,2,2,0\nTotal,7,8,5\n\nAreas with a case,3,3,2\n"
    imported = read("Area,2024-W01,2024-W02,2024-W03\n" + rows)
    assert list(by_location(imported, "new_cases")) == ["A", "B", "C", "Total"]
    assert (imported["read_as"]["totals"], imported["read_as"]["total_read"]) == (["Total"], 20)


def test_the_first_days_of_months_are_not_taken_for_days_of_january():
    imported = read(
        as_csv([["date", "new_cases"], *([f"01/0{n}/2020", n % 3] for n in range(1, 9))])
    )
    assert imported["locations"][0]["step"] == "month"
    assert offered(imported, "assumed_date_order") == [{"day_first": "false"}]


def test_a_second_table_with_other_headings_can_be_chosen():
    first = as_csv([["date", "cases"], *([day, n % 3] for n, day in enumerate(DAYS))])
    second = as_csv([["week", "deaths"], *([f"2024-W0{n}", n % 2] for n in range(1, 6))])
    content = f"{first}\nDeaths\n{second}"
    assert offered(read(content), "assumed_table") == [{"header_row": "12"}]
    chosen = read(content, header_row=12)
    assert chosen["locations"][0]["new_cases"] == [1, 0, 1, 0, 1]
    assert left_out(chosen)["other_table"] == list(range(1, 10))


@pytest.mark.parametrize(
    "headings",
    [",Cases,,Deaths,\nDate,Women,Men,Women,Men\n", "Date,Cases,,Deaths,\n,Women,Men,Women,Men\n"],
)
def test_two_rows_of_headings_name_a_column_together(headings):
    content = headings + "2024-03-01,5,6,1,2\n2024-03-02,4,7,0,3\n"
    assert only_series(content, new_cases="Deaths Men")["new_cases"] == [2, 3]


def test_the_place_may_follow_the_dates_under_two_rows_of_headings():
    dates = "2024-W01,,2024-W02,,2024-W03,,Area\nn,rate,n,rate,n,rate,\n"
    imported = read(dates + "4,0.4,2,0.2,5,0.5,A\n1,0.1,7,0.7,3,0.3,B.\n", where=["heading:n"])
    assert by_location(imported, "new_cases") == {"A": [4, 2, 5], "B.": [1, 7, 3]}


def test_a_full_stop_makes_no_other_place():
    content = "date,place,new_cases\n2024-03-01,Bern,4\n2024-03-02,Bern.,2\n"
    assert by_location(read(content), "new_cases") == {"Bern": [4, 2]}


def test_a_title_with_a_link_beside_it_is_no_row_of_headings():
    content = (
        "Table 1: calls,,,,Back to contents\nDate,Calls,,,\n2024-03-01,5,,,\n2024-03-02,4,,,\n"
    )
    assert read(content)["read_as"]["columns"] == {"date": "Date", "new_cases": "Calls"}


def test_a_merged_name_holds_for_its_rows_and_a_merged_number_counts_once():
    workbook = openpyxl.Workbook()
    rows = [["A", DAYS[0], 5], [None, DAYS[1], None], [None, DAYS[2], 2], ["B", DAYS[0], 1]]
    for row in [["place", "date", "new_cases"], *rows, ["B", DAYS[1], 4]]:
        workbook.active.append(row)
    workbook.active.merge_cells("A2:A4")
    workbook.active.merge_cells("C2:C3")
    assert by_location(read(saved(workbook)), "new_cases") == {"A": [5, None, 2], "B": [1, 4]}


def test_day_numbers_follow_a_workbook_that_counts_from_1904():
    serial = (date(2024, 3, 1) - date(1904, 1, 1)).days
    rows = [["date", "new_cases"], [serial, 5], [serial + 1, 3]]
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    new.epoch, old.dates_1904 = CALENDAR_MAC_1904, True
    sheet = old.add_sheet("Sheet")
    for index, row in enumerate(rows):
        new.active.append(row)
        for column, cell in enumerate(row):
            sheet.write(index, column, cell)
    assert [only_series(saved(each))["start"] for each in (new, old)] == ["2024-03-01"] * 2


def test_every_row_is_used_or_has_its_reason():
    content = (
        "Bulletin\n\ndate,place,sex,new_cases\n"
        "2024-03-01,A,all,9\n2024-03-01,A,f,4\n2024-03-01,A,m,5\n"
        "2024-03-02,A,all,7\n2024-03-02,A,all,7\n2024-03-03,A,all,\n"
        "2024-03-09,A,all,1\n2024-03-01,B,all,lots\n2024-03-01,C,all,2\n2024-03-01,D,all,3\n"
        "Total,,,38\n"
    )
    places = [f"place:{name}" for name in "ABC"]
    imported = read(content, sum_over=["sex"], where=[*places, "place:"], as_of=date(2024, 3, 5))
    assert left_out(imported) == {
        "heading": [1, 3],
        "empty": [2],
        "part_of_total": [5, 6],
        "repeated": [8],
        "no_value": [9],
        "after_as_of": [10],
        "failed": [11],
        "not_chosen": [13],
        "no_date": [14],
    }
    assert (imported["read_as"]["rows"]["used"], imported["read_as"]["total_read"]) == (3, 18)


def test_each_role_in_the_preview_gives_the_options_that_set_it():
    content = long_file("town,tests,other", {"A,40,7": [5, 3, 8], "B,50,9": [2, 6, 1]}, "cases")
    columns = {each["name"]: each for each in read(content)["preview"]["columns"]}
    assert [each["role"] for each in columns.values()] == [
        "date",
        "location_column",
        "signal",
        None,
        "new_cases",
    ]
    for name, label, role in [
        ("other", "Level", "active"),
        ("other", "Signal", "signal"),
        ("other", "Capacity", "capacity_column"),
        ("tests", "Forecast as a group", "measure_columns"),
        ("tests", "Not used", None),
        ("town", "Group", "group_column"),
    ]:
        (options,) = (each["options"] for each in columns[name]["roles"] if each["label"] == label)
        after = {
            each["name"]: each["role"] for each in read(content, **options)["preview"]["columns"]
        }
        assert after[name] == role


def test_a_refusal_shows_the_sheet_too():
    with pytest.raises(InflexionError) as caught:
        read("Title\ndate,a,b\n2024-03-01,1,2\n2024-03-02,3,1\n")
    rows = caught.value.preview["rows"]
    assert [row["cells"][:2] for row in rows[1:3]] == [["date", "a"], ["2024-03-01", "1"]]
    assert [row["is_heading"] for row in rows] == [True, True, False, False]
    assert [each["role"] for each in caught.value.preview["columns"]] == ["date", None, None]


def test_a_saved_reading_is_checked():
    content = b'{"where": ["sex:f", "age:old"], "line_list": true, "header_row": 3}'
    pairs = [("where", "sex:f"), ("where", "age:old"), ("line_list", "true"), ("header_row", "3")]
    assert saved_options(content) == pairs
    for wrong in (b"[1]", b'{"dates": "x"}', b'{"header_row": 0}', b"{"):
        with pytest.raises(InflexionError):
            saved_options(wrong)


def daily(values, name="new_cases", first=date(2024, 3, 1), beside=None):
    rows = [[first + timedelta(days=n), value] for n, value in enumerate(values)]
    if beside:
        rows = [[*row, other] for row, other in zip(rows, beside[1], strict=True)]
    return as_csv([["date", name, *(beside[:1] if beside else ())], *rows])


def test_sums_of_seven_days_are_read_as_weeks():
    content = daily([700 + n % 5 for n in range(23)], "cases_last_7_days")
    imported = read(content)
    (series,) = imported["locations"]
    assert (series["step"], series["start"]) == ("week", "2024-03-02")
    assert series["new_cases"] == [701, 703, 700, 702]
    assert offered(imported, "rolling_sums") == [{"rolling_sum": "false"}]
    assert only_series(content, rolling_sum=False)["step"] == "day"
    assert only_series(content.replace("last_7_days", "7_day_avg"))["step"] == "day"


def test_counts_that_fall_with_the_sites_reporting_can_be_scaled():
    values, sites = [100] * 14 + [50] * 7, ("sites_reporting", [20] * 14 + [10] * 7)
    content = daily(values, beside=sites)
    (choice,) = offered(read(content), "fewer_sites_reporting")
    assert only_series(content, **choice)["new_cases"] == [100] * 21
    assert warning_codes(read(daily(values, beside=(sites[0], [20] * 21)))) == []


@pytest.mark.parametrize("typed", ["2025-03-05", "2024-05-03", "2014-03-05"])
def test_a_mistyped_date_far_from_the_rest_is_left_out(typed):
    content = daily([3, 1] * 5).replace("2024-03-05,3\n", "") + f"{typed},3\n"
    imported = read(content)
    assert imported["locations"][0]["new_cases"] == [3, 1, 3, 1, None, 1, 3, 1, 3, 1]
    assert offered(imported, "lone_date") == [{"lone_dates": "keep"}]
    assert len(only_series(content, lone_dates="keep")["new_cases"]) > 60


def test_a_case_after_a_long_pause_is_kept_with_a_question():
    cases = [*DAYS, *DAYS[2:5], "2024-07-20"]
    imported = read("onset\n" + "\n".join(sorted(cases)), line_list=True)
    assert imported["locations"][0]["new_cases"][-1] == 1
    assert offered(imported, "lone_date") == [{"lone_dates": "drop"}]


def test_a_remark_is_no_value_but_other_text_is_a_question():
    assert only_series(daily([4, "Not collected at weekends", 2]))["new_cases"] == [4, None, 2]
    for text in ("pending", "No new cases"):
        assert refused(daily([4, text, 2]), "invalid_number")
    (choice,) = choices_of(daily([4, "pending", 2]))
    assert choice == {"not_reported": "pending"}


def test_percent_signs_and_words_around_days_are_passed_over():
    assert only_series(daily(["3.5%", "4 %"], "positivity"))["new_cases"] == [3.5, 4]
    weeks = ["Week ending 14 Mar 2021", "15/03 - 21/03/2021", "28/03/2021*"]
    series = only_series(as_csv([["period", "new_cases"], *([week, 5] for week in weeks)]))
    assert (series["start"], series["step"], series["new_cases"]) == ("2021-03-14", "week", [5] * 3)


def test_buddhist_years_are_converted_in_dates_and_in_a_column_of_years():
    assert only_series("date,new_cases\n28/2/2567,1\n29/2/2567,2\n")["start"] == "2024-02-28"
    imported = read("ปี,เดือน,new_cases\n2567,3,1\n2567,4,2\n")
    assert imported["locations"][0]["start"] == "2024-03-01"
    assert "buddhist_era" in warning_codes(imported)


def test_a_renamed_place_is_one_series_but_places_that_share_a_code_are_not():
    def places(second_starts):
        rows = [[day, "K7", "Old", 1] for day in DAYS[:4]]
        rows += [[day, "K7", "New", 2] for day in DAYS[second_starts:]]
        return by_location(
            read(as_csv([["date", "code", "area", "new_cases"], *rows])), "new_cases"
        )

    assert places(4) == {"New": [1, 1, 1, 1, 2, 2, 2, 2]}
    assert list(places(3)) == ["Old", "New"]
