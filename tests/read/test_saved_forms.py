"""One table, saved in the ways that people and spreadsheets save it."""

import codecs
from datetime import date, timedelta

import pytest

from tests.read.reading import (
    as_csv,
    as_ods,
    as_xls,
    as_xlsx,
    only_series,
    read,
    refused,
    warning_codes,
)

DAYS = [date(2020, 3, 29) + timedelta(days=offset) for offset in range(5)]
CASES = [870, 990, 1204, 1530, 12045]
ACTIVE = [10.5, 20.25, 31.0, 1045.75, 52.5]
HEADER = ["date", "location", "new_cases", "active"]
BODY = [[day, "São Tomé", *numbers] for day, *numbers in zip(DAYS, CASES, ACTIVE, strict=True)]
CLEAN = as_csv([HEADER, *BODY])
SERIES = {
    "location": "São Tomé",
    "start": "2020-03-29",
    "step": "day",
    "active": ACTIVE,
    "new_cases": CASES,
}
WORKBOOKS = {"xlsx": as_xlsx, "xls": as_xls, "ods": as_ods}


def with_marks(thousands, decimal):
    marks = str.maketrans({",": thousands, ".": decimal})
    rows = [[*row[:2], *(f"{number:,}".translate(marks) for number in row[2:])] for row in BODY]
    return as_csv([HEADER, *rows], ";")


TEXT_FORMS = {
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "Excel's separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "padded": CLEAN.replace(",", " , "),
    "quoted": as_csv([[f'"{cell}"' for cell in row] for row in [HEADER, *BODY]]),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "titles": "Daily report, all districts\nUpdated:,2020-04-03\n\n" + CLEAN,
    "dated titles": "From,2020-03-29\nTo,2020-04-02\nPeriod,Spring\n"
    + as_csv([[row[1], row[0], *row[2:]] for row in [HEADER, *BODY]]),
    "footnotes": CLEAN + "\nSource: ministry, provisional, see notes, page two, below\n* revised\n",
    "header repeated": as_csv([HEADER, *BODY[:2], HEADER, *BODY[2:]]),
    "capitals": as_csv([["DATE", "Location", "New Cases", " Active "], *BODY]),
    "newest first": as_csv([HEADER, *reversed(BODY)]),
    "columns reversed": as_csv([row[::-1] for row in [HEADER, *BODY]]),
    "pandas index": as_csv([["", *HEADER], *([n, *row] for n, row in enumerate(BODY))]),
    "R row names": as_csv([HEADER, *([n, *row] for n, row in enumerate(BODY, start=1))], "\t"),
    "1,045.75": with_marks(",", "."),
    "1.045,75": with_marks(".", ","),
    "1 045,75": with_marks("\u202f", ","),
    "1'045.75": with_marks("'", "."),
}


def test_the_clean_file_is_read_without_a_warning_and_accounted_for():
    imported = read(CLEAN)
    assert imported.pop("preview")["header_row"] == 1
    assert imported["read_as"].pop("rows")["used"] == len(BODY)
    assert imported["read_as"].pop("summary").startswith("Read 1 place, daily, from 29 Mar 2020")
    assert imported == {
        "locations": [SERIES],
        "warnings": [],
        "failed": [],
        "read_as": {
            "format": "csv",
            "encoding": "utf-8",
            "separator": ",",
            "decimal": ".",
            "sheet": None,
            "sheets": [],
            "layout": "long",
            "header_row": 1,
            "date_order": None,
            "week_system": None,
            "measures": ["active", "new_cases"],
            "columns": {
                "date": "date",
                "location_column": "location",
                "active": "active",
                "new_cases": "new_cases",
            },
            "sum_over": [],
            "header": HEADER,
            "totals": [],
            "signals": {},
            "unused_columns": [],
            "unused_sheets": [],
            "total_read": 52.5,
            "options": {"active": "active", "new_cases": "new_cases", "decimal": "."},
        },
    }


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_text_saved_another_way_gives_the_same_series(form):
    imported = read(TEXT_FORMS[form])
    assert (imported["locations"], imported["warnings"]) == ([SERIES], [])


@pytest.mark.parametrize(
    "pattern", ["%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%y", "%Y%m%d", "%Y-%m-%d 18:00:00"]
)
def test_dates_spelled_another_way_give_the_same_series(pattern):
    rows = [[day.strftime(pattern), *rest] for day, *rest in BODY]
    assert only_series(as_csv([HEADER, *rows])) == SERIES


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_every_form_of_unicode_gives_the_same_series(encoding):
    imported = read(CLEAN.encode(encoding))
    assert (imported["locations"], imported["warnings"]) == ([SERIES], [])


@pytest.mark.parametrize(
    ("encoding", "header", "place"),
    [
        ("cp1252", "date,location,cases", "São Tomé"),
        ("gbk", "日期,省份,新增确诊", "湖北"),
        ("gbk", "date,location,cases", "黑龙江"),
        ("cp932", "日付,都道府県,感染者数", "東京都"),
        ("cp1251", "Дата,Регион,Случаи", "Москва"),
        ("mac-roman", "Datum,Ort,Fälle", "Köln"),
    ],
)
def test_a_legacy_code_page_is_guessed_with_a_warning(encoding, header, place):
    imported = read(f"{header}\n2020-04-01,{place},5\n2020-04-02,{place},3\n".encode(encoding))
    assert imported["locations"][0]["location"] == place
    assert warning_codes(imported) == ["assumed_encoding"]


def test_a_stated_encoding_is_obeyed():
    content = "date,location,cases\n2020-04-01,Łódź,5\n".encode("cp1250")
    assert only_series(content, encoding="cp1250")["location"] == "Łódź"


@pytest.mark.parametrize("encoding", ["utf-8", "klingon", "zlib", "unicode_escape", "a\x00"])
def test_a_wrong_encoding_is_refused(encoding):
    message = refused(CLEAN.encode("cp1252"), "invalid_encoding", encoding=encoding)
    assert message.startswith("encoding:")


@pytest.mark.parametrize("mark", [b"", codecs.BOM_UTF8])
def test_a_stray_byte_in_utf8_is_pointed_out(mark):
    assert "Line 7" in refused(mark + CLEAN.encode() + b"\xff", "invalid_encoding")


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_workbook_with_a_cover_and_titles_gives_the_same_series(kind):
    content = WORKBOOKS[kind](
        About=[["Daily report"], ["Updated", date(2020, 4, 3)]],
        Data=[["Daily report"], [], *(["", *row] for row in [HEADER, *BODY]), [], ["Provisional"]],
    )
    imported = read(content)
    assert (imported["locations"], imported["warnings"]) == ([SERIES], [])
    read_as = imported["read_as"]
    assert (read_as["format"], read_as["sheet"], read_as["header_row"]) == (kind, "Data", 3)
    assert read_as["sheets"] == ["About", "Data"]


def test_a_workbook_may_hold_day_numbers_and_numbers_as_text():
    rows = [[43919 + n, row[1], str(row[2]), row[3]] for n, row in enumerate(BODY)]
    assert only_series(as_xlsx(Data=[HEADER, *rows])) == SERIES


def test_day_numbers_may_head_the_columns_of_a_workbook():
    series = only_series(as_xlsx(Data=[["place", *range(43919, 43924)], ["Lima", *CASES]]))
    assert (series["start"], series["cumulative_cases"]) == ("2020-03-29", CASES)


def test_day_numbers_in_text_are_refused_since_their_origin_is_unknown():
    assert "format the cells as dates" in refused("date,cases\n43919,1\n43920,2", "invalid_date")


def test_a_true_number_in_a_workbook_is_never_taken_for_thousands():
    content = as_xlsx(Data=[["date", "active"], [DAYS[0], 1.234], [DAYS[1], 500]])
    assert only_series(content)["active"] == [1.234, 500]


def test_of_two_tables_the_first_is_read_and_the_other_is_offered():
    content = as_xlsx(North=[HEADER, *BODY], South=[HEADER, *BODY[:2]])
    (warning,) = read(content)["warnings"]
    assert warning["code"] == "assumed_sheet"
    assert "'South'" in warning["message"]
    assert only_series(content, sheet="south")["new_cases"] == CASES[:2]
    assert only_series(content, sheet="2")["new_cases"] == CASES[:2]
    assert "Did you mean 'South'" in refused(content, "unknown_sheet", sheet="Sud-South")


@pytest.mark.parametrize("separator", ["\t", " ", ","])
def test_pasted_cells_need_no_header(separator):
    imported = read(as_csv(zip(DAYS, CASES, strict=True), separator))
    assert imported["locations"][0]["new_cases"] == CASES
    assert imported["read_as"]["header_row"] is None
    assert warning_codes(imported) == ["assumed_measure"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"%PDF-1.7", "PDF"),
        (b"\x1f\x8b\x08\x00", "gzip"),
        (b"<html><table>", "HTML"),
        (b'{"series": []}', "DHIS2"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1 and no more", "damaged"),
        (b"date,cases\n2020-04-01,\x001\n", "Line 2"),
        (b'date,cases,note\n2020-04-01,1,"late\n2020-04-02,2,\n2020-04-03,3,\n', "row 2"),
    ],
)
def test_an_unreadable_file_is_told_what_it_is(content, cause):
    assert cause in refused(content, "unreadable_file")


@pytest.mark.parametrize("content", ["", " \n,,\n", "date,cases\n"])
def test_an_empty_file_is_called_empty(content):
    assert refused(content, "empty_file")
