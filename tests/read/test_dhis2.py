import json
from datetime import date

import pytest

from service.read import is_dhis2_json
from tests.read.reading import as_csv, as_xls, by_location, read, refused, warning_codes

HEADER = ["Data", "Period", "Organisation unit", "Value"]
NAMES = {"vq2qO3eTrNi": "Cholera", "O6uvpzGd5pu": "Bo", "fdc6uOvgoji": "Bombali", "2020W52": "W52"}
ROWS = [
    ["vq2qO3eTrNi", "2021W1", "O6uvpzGd5pu", "3.0"],
    ["vq2qO3eTrNi", "2020W52", "O6uvpzGd5pu", "12.0"],
    ["vq2qO3eTrNi", "2020W53", "fdc6uOvgoji", "7.0"],
]
NAMED_ROWS = [[NAMES[data], period, NAMES[unit], value] for data, period, unit, value in ROWS]


def analytics(rows=ROWS, names=NAMES):
    columns = zip(["dx", "pe", "ou", "value"], HEADER, strict=True)
    return {
        "headers": [{"name": name, "column": column} for name, column in columns],
        "metaData": {"items": {identifier: {"name": name} for identifier, name in names.items()}},
        "rows": rows,
    }


FORMS = {
    "json": json.dumps(analytics()),
    "csv": as_csv([HEADER, *NAMED_ROWS]),
    "xls": as_xls(Sheet=[["Cholera by week"], [], HEADER, *NAMED_ROWS]),
    "pivot table": "periodid,periodname,organisationunitid,organisationunitname,Cholera\n"
    "2020W52,W52 2020,O6uvpzGd5pu,Bo,12\n2021W1,W1 2021,O6uvpzGd5pu,Bo,3\n"
    "2020W53,W53 2020,fdc6uOvgoji,Bombali,7\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_each_unit_the_whole_period_and_warns_of_zeros(form):
    imported = read(FORMS[form])
    assert by_location(imported, "new_cases") == {"Bo": [12, None, 3], "Bombali": [None, 7, None]}
    assert {(s["start"], s["step"]) for s in imported["locations"]} == {("2020-12-27", "week")}
    assert warning_codes(imported) == ["dhis2_omits_zeros", "assumed_measure"]
    assert "missing=zero" in imported["warnings"][0]["message"]


def test_only_headers_with_rows_are_dhis2():
    assert is_dhis2_json(analytics())
    assert not any(map(is_dhis2_json, [{"series": {}}, {"rows": []}, [], None]))


def test_two_indicators_are_not_merged_even_when_they_share_no_week():
    content = json.dumps(analytics([*ROWS, ["Measles", "2020W53", "O6uvpzGd5pu", "1"]]))
    assert "where=Data:Cholera" in refused(content, "ambiguous_rows")
    assert by_location(read(content, where=["Data:Measles"]), "new_cases") == {"Bo": [1]}


def test_units_that_share_a_name_stay_apart():
    imported = read(json.dumps(analytics(names=NAMES | {"fdc6uOvgoji": "Bo"})))
    assert list(by_location(imported, "new_cases")) == ["Bo (O6uvpzGd5pu)", "Bo (fdc6uOvgoji)"]


@pytest.mark.parametrize("options", [{}, {"week_system": "iso"}])
def test_monthly_periods_are_months(options):
    rows = [["d", "202001", "u", "1"], ["d", "202003", "u", "2"]]
    imported = read(json.dumps(analytics(rows)), **options)
    assert imported["locations"] == [
        {"location": "u", "start": "2020-01-01", "step": "month", "new_cases": [1, None, 2]}
    ]
    assert "assumed_months" not in warning_codes(imported)


@pytest.mark.parametrize(
    ("periods", "name"),
    [
        (["2024Q1", "2024Q2"], "a quarter"),
        (["2024S1", "2024S2"], "a half-year"),
        (["2024AprilS1", "2024AprilS2"], "a half-year"),
        (["202401B", "202402B"], "two months"),
        (["2024BiW1", "2024BiW2"], "a fortnight"),
        (["2023", "2024"], "a year"),
        (["2023April", "2024April"], "a financial year"),
    ],
)
def test_a_period_that_cannot_be_used_is_refused_by_its_name(periods, name):
    rows = [["d", period, "u", "1"] for period in periods]
    message = refused(json.dumps(analytics(rows)), "too_coarse")
    assert f"'{periods[0]}'" in message
    assert name in message


def test_the_periods_in_the_metadata_set_the_span():
    document = analytics([["d", "2021W2", "u", "4"], ["d", "2021W3", "u", "9"]])
    document["metaData"]["dimensions"] = {"pe": [f"2021W{week}" for week in range(1, 6)]}
    imported = read(json.dumps(document))
    assert by_location(imported, "new_cases") == {"u": [None, 4, 9, None, None]}
    (warning,) = (each for each in imported["warnings"] if each["code"] == "dhis2_empty_periods")
    assert warning["dates"] == ["2021-01-31", "2021-02-07"]
    cut = read(json.dumps(document), as_of=date(2021, 2, 1))
    assert by_location(cut, "new_cases") == {"u": [None, 4, 9, None]}


def test_a_data_value_set_adds_up_its_categories_and_skips_what_was_deleted():
    fields = ("period", "categoryOptionCombo", "value", "deleted")
    values = [
        ("202401", "under5", "3", False),
        ("202401", "over5", "8", False),
        ("202402", "over5", "5", False),
        ("202403", "under5", "2", False),
        ("202403", "over5", "70", True),
    ]
    entries = [{"dataElement": "d", **dict(zip(fields, each, strict=True))} for each in values]
    document = {"orgUnit": "u", "dataValues": entries}
    assert is_dhis2_json(document)
    assert by_location(read(json.dumps(document)), "new_cases") == {"u": [11, 5, 2]}


def test_a_unit_picked_alone_keeps_the_whole_period():
    imported = read(FORMS["csv"], location="Bombali")
    assert by_location(imported, "new_cases") == {"Bombali": [None, 7, None]}
