"""Tables and lists of cases with a second column of dates."""

from datetime import date, timedelta

import pytest

from tests.read.reading import (
    as_csv,
    by_location,
    only_series,
    read,
    refused,
    warning_codes,
    what_was_read,
)

# What was added for each of four days, on that day and on those after it.
ADDED = [[10, 20, 4], [12, 25, 3], [15, 30], [18]]
WHOLE = [[10, 30, 34], [12, 37, 40], [15, 45], [18]]
NEWEST = [34, 40, 45, 18]


def day(number):
    return str(date(2024, 9, 1) + timedelta(number))


def rows_of(figures, *labels):
    return [
        [day(event), day(event + delay), *labels, value]
        for event, values in enumerate(figures)
        for delay, value in enumerate(values)
    ]


def triangle(figures, header="reference_date,report_date,cases"):
    return as_csv([[header], *rows_of(figures)])


@pytest.mark.parametrize(
    "header", ["reference_date,report_date,cases", "date,otra,cases", "päivä,ilmoitus,cases"]
)
@pytest.mark.parametrize(("figures", "kind"), [(ADDED, "reported_on"), (WHOLE, "published_on")])
def test_the_numbers_tell_added_counts_from_whole_figures(header, figures, kind):
    imported = read(triangle(figures, header))
    (series,) = imported["locations"]
    assert (series["start"], series["step"], series["new_cases"]) == (day(0), "day", NEWEST)
    dates, report_dates, values = map(list, zip(*rows_of(figures), strict=True))
    assert series["reports"] == {"dates": dates, kind: report_dates, "new_cases": values}
    assert imported["read_as"]["columns"][kind] == header.split(",")[1]
    (warning,) = (each for each in imported["warnings"] if each["code"] == "assumed_report_dates")
    assert f"was read as {kind}" in warning["message"]


def test_an_option_says_which_kind_it_is():
    imported = read(triangle(WHOLE, "date,seen,new_cases"), reported_on="seen")
    assert (imported["locations"][0]["new_cases"], imported["warnings"]) == ([74, 89, 60, 18], [])
    assert only_series(triangle(ADDED), published_on="report_date")["new_cases"] == [4, 3, 30, 18]


def test_a_level_is_never_added_up():
    content = triangle(ADDED, "date,seen,active")
    assert only_series(content)["active"] == [4, 3, 30, 18]
    assert refused(content, "conflicting_options", reported_on="seen")


@pytest.mark.parametrize("figures", [ADDED, WHOLE])
def test_as_of_cuts_by_both_dates(figures):
    known = [values[: 3 - event] for event, values in enumerate(figures[:3])]
    cut = read(triangle(figures), as_of=date(2024, 9, 3))
    assert what_was_read(cut) == what_was_read(read(triangle(known)))
    assert only_series(triangle(known))["new_cases"] == [34, 37, 15]


def test_a_subgroup_that_was_not_published_again_keeps_its_figure():
    rows = rows_of(WHOLE, "young") + rows_of([[1], [2], [3], [4]], "old")
    content = as_csv([["date", "version", "age", "cases"], *rows])
    series = only_series(content, sum_over=["age"])
    assert series["new_cases"] == [35, 42, 48, 22]
    assert series["reports"]["new_cases"][:3] == [11, 31, 35]
    assert "sum_over=age" in refused(content, "ambiguous_rows")


def test_a_figure_published_twice_on_one_day_is_refused():
    content = triangle(WHOLE) + f"{day(0)},{day(1)},31\n"
    assert f"published twice on {day(1)}" in refused(content, "conflicting_dates")


@pytest.mark.parametrize("second", [lambda n: day(n + n % 3), lambda n: day(n // 7 * 7 + 6)])
def test_a_second_date_that_repeats_no_date_is_passed_over(second):
    content = as_csv(
        [["date", "updated", "new_cases"], *([day(n), second(n), n] for n in range(20))]
    )
    series = only_series(content)
    assert (series["new_cases"], "reports" in series) == (list(range(20)), False)


def test_weeks_in_two_columns_may_have_dates_of_report():
    content = (
        "year,week,as_of,cases\n2024,1,2024-01-09,5\n2024,1,2024-01-16,8\n2024,2,2024-01-16,6\n"
    )
    series = only_series(content, week="week", week_system="iso")
    assert (series["start"], series["new_cases"]) == ("2024-01-07", [8, 6])


CASES = [(0, 1, "A"), (0, 1, "A"), (0, 2, "A"), (1, 2, "B"), (2, 2, "A"), (2, 4, "A")]


def case_list(header):
    return as_csv([[header], *([day(onset), day(seen), town] for onset, seen, town in CASES)])


@pytest.mark.parametrize(
    "header",
    [
        "date_onset,report_date,town",
        "DT_SIN_PRI,DT_NOTIFIC,town",
        "発症日,届出日,town",
        "oireet,ilmoitus,town",
    ],
)
def test_a_list_of_cases_is_counted_by_onset_and_report(header):
    imported = read(case_list(header), line_list=True)
    (series,) = imported["locations"]
    assert series["new_cases"] == [3, 1, 2]
    assert series["reports"] == {
        "dates": [day(n) for n in (0, 0, 1, 2, 2)],
        "reported_on": [day(n) for n in (1, 2, 2, 2, 4)],
        "new_cases": [2, 1, 1, 1, 1],
    }
    assert warning_codes(imported) == ["assumed_report_dates"]


def test_each_place_of_a_list_spans_the_whole_time():
    imported = read(case_list("onset,reported,town"), line_list=True, location_column="town")
    assert by_location(imported, "new_cases") == {"A": [3, 0, 2], "B": [0, 1, 0]}
    assert by_location(imported, "reports")["B"] == {
        "dates": [day(0), day(1)],
        "reported_on": [day(4), day(2)],
        "new_cases": [0, 1],
    }


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("onset,date_of_death,town", {}),
        ("onset,reported,town", {"ignore_report_dates": True}),
        ("other,onset,town", {}),
    ],
)
def test_other_dates_in_a_list_are_no_reports(header, options):
    assert "reports" not in only_series(case_list(header), line_list=True, date="onset", **options)


def test_a_case_without_a_date_of_report_is_kept_and_a_mistyped_one_is_named():
    content = case_list("onset,reported,town")
    series = only_series(content + f"{day(1)},,A\n", line_list=True)
    assert (series["new_cases"], series["reports"]["reported_on"].count(None)) == ([3, 2, 2], 1)
    wrong = content + f"{day(1)},2024-09-31,A\n"
    assert "'2024-09-31' in row 8 of 'reported'" in refused(wrong, "invalid_date", line_list=True)


def test_a_negative_figure_does_not_make_whole_figures_added_ones():
    assert only_series(triangle([*WHOLE, [-2]]))["new_cases"] == [*NEWEST, -2]


def test_a_column_with_our_own_name_needs_no_guess():
    imported = read(triangle(WHOLE, "date,reported_on,new_cases"))
    assert (imported["locations"][0]["new_cases"], imported["warnings"]) == ([74, 89, 60, 18], [])


def test_counts_added_to_months_stay_monthly():
    rows = ["01-31,2024-02-10,9", "01-31,2024-03-10,2", "02-29,2024-03-10,7", "03-31,2024-04-10,4"]
    series = only_series("date,reported_on,cases\n" + "".join(f"2024-{row}\n" for row in rows))
    assert (series["step"], series["new_cases"]) == ("month", [11, 7, 4])
