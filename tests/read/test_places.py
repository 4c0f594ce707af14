"""What a file says of each place: its beds, its people, its faults, and whether it is the total."""

import pickle

import numpy as np
import pytest

from service.core.limits import Limits
from service.core.totals import totals_among
from service.errors import InflexionError
from service.read import FailedPlace, notices_of
from service.read.request import parse
from service.schemas.requests import BatchRequest, ForecastRequest
from tests.read.reading import (
    by_location,
    choices_of,
    long_file,
    only_series,
    read,
    refused,
    warning_codes,
)


def parsed(model, content, **options):
    return parse(model, content.encode(), list(options.items()), Limits())


@pytest.mark.parametrize(
    ("names", "options"),
    [
        ("capacity,population", {}),
        ("Betten,Einwohner", {}),
        ("Total beds,Population (2021)", {}),
        ("a,b", {"capacity_column": "a", "population_column": "b"}),
    ],
)
def test_each_place_has_its_capacity_and_population(names, options):
    groups = {'A,120,"1,200,000"': [50, 60], "B,80,9000": [5, 6]}
    imported = read(long_file(f"place,{names}", groups, "in_hospital"), **options)
    assert by_location(imported, "capacity") == {"A": 120, "B": 80}
    assert by_location(imported, "population") == {"A": 1_200_000, "B": 9000}
    assert imported["warnings"] == []


@pytest.mark.parametrize("cell", ["many", "0", "-5", "1e99"])
def test_a_faulty_capacity_is_left_out_with_a_warning(cell):
    imported = read(long_file("place,capacity", {"A,90": [5, 6], f"B,{cell}": [5, 6]}, "active"))
    assert [series.get("capacity") for series in imported["locations"]] == [90, None]
    (warning,) = imported["warnings"]
    assert (warning["code"], warning["message"][:7]) == ("invalid_capacity", "In 'B':")


def test_a_capacity_may_have_an_exponent():
    assert only_series(long_file("capacity", {"1.500E+03": [5, 6]}, "active"))["capacity"] == 1500


def test_a_population_in_thousands_is_left_out():
    imported = read(long_file("place,population", {"A,350": [500, 400]}))
    assert "population" not in imported["locations"][0]
    assert warning_codes(imported) == ["invalid_population"]


def test_the_latest_capacity_is_used():
    imported = read("date,active,capacity\n2020-04-02,6,12\n2020-04-03,7,\n2020-04-01,5,10\n")
    assert imported["locations"][0]["capacity"] == 12
    assert warning_codes(imported) == ["used_latest_value"]


@pytest.mark.parametrize(
    ("groups", "population"),
    [(["f,400", "m,500"], 900), (["f,900", "m,900"], 900), (["f,400", "m,500", "all,900"], 900)],
)
def test_subgroups_count_the_population_once(groups, population):
    content = long_file("sex,population", dict.fromkeys(groups, (1, 2)))
    assert only_series(content, sum_over=["sex"])["population"] == population


def test_beds_are_no_threshold_for_new_cases():
    imported = read(long_file("place,beds", {"A,90": [5, 3]}))
    assert "capacity" not in imported["locations"][0]
    assert warning_codes(imported) == ["unused_capacity"]


@pytest.mark.parametrize(("column", "capacity"), [("icu", 9), ("hospitalised", 90)])
def test_each_ward_has_its_own_beds(column, capacity):
    content = long_file("beds,icu_beds", {"90,9": [5, 3]}, column)
    assert only_series(content, active=column)["capacity"] == capacity


def test_patients_beside_a_capacity_are_a_level():
    series = only_series(long_file("place,capacity", {"A,90": [5, 3]}, "patients"))
    assert (series["active"], series["capacity"]) == ([5, 3], 90)


def test_a_wide_file_has_them_beside_its_dates():
    content = "population,name,2020-04-01,2020-04-02,2020-04-03,capacity\n900,A,3,1,2,40\n"
    series = only_series(content)
    assert (series["location"], series["population"], series["capacity"]) == ("A", 900, 40)


@pytest.mark.parametrize(
    ("column", "measure", "label"),
    [
        ("hospitalised", "active", "patients in hospital"),
        ("icu_patients", "active", "patients in intensive care"),
        ("NUM INFLUENZA DEATHS", "new_cases", "deaths"),
        ("new_admissions", "new_cases", "admissions"),
        ("percent_visits_covid", "active", "percent of visits"),
        ("death_rate", "new_cases", None),
        ("currently_infected", "active", None),
        ("cases", "new_cases", None),
    ],
)
def test_the_label_comes_from_the_column(column, measure, label):
    series = only_series(long_file("place", {"A": [5, 3]}, column), **{measure: column})
    assert series.get("label") == label


def test_the_label_of_a_level_is_not_given_to_its_cases():
    content = "date,in_hospital,new_cases\n2020-04-01,5,9\n"
    assert parsed(ForecastRequest, content).request.series.label == "patients in hospital"
    assert parsed(ForecastRequest, content, target="new_cases").request.series.label is None


REGIONS = {"North": [10, 20, 35, 50, 40], "South": [5, 9, 8, 20, 31], "East": [1, 0, 4, 6, 9]}
SUM = [16, 29, 47, 76, 80]


@pytest.mark.parametrize(
    ("name", "values", "is_total"),
    [
        ("Freedonia", SUM, True),
        ("Total", [round(1.2 * each) for each in SUM], True),
        ("Capital", [round(1.2 * each) for each in SUM], False),
        ("National Park", [1, 2, 3, 2, 1], False),
    ],
)
def test_a_total_among_the_places_is_kept_and_told_of(name, values, is_total):
    imported = read(long_file("region", REGIONS | {name: values}))
    assert by_location(imported, "new_cases")[name] == values
    assert imported["read_as"]["totals"] == [name] * is_total
    assert warning_codes(imported) == ["total_among_places"] * is_total


def test_a_total_may_be_there_twice_and_hold_a_few_cases_of_no_place():
    places = np.random.default_rng(0).poisson(50, (3000, 30)).astype(float)
    places[7, :10] = np.nan
    total = np.nansum(places, axis=0)
    assert totals_among(places, [None] * 3000) == []
    assert totals_among(np.vstack([1.02 * total, places, total]), [None] * 3002) == [0, 3001]


def test_two_equal_places_are_not_each_others_total():
    assert totals_among(np.array([SUM, SUM, [0] * 5], float), ["A", "B", "C"]) == []


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("2020-04-02,South,99", "conflicting_dates"),
        ("2020-04-06,South,lots", "invalid_number"),
        ("2020-04-31,South,3", "invalid_date"),
    ],
)
def test_a_place_that_the_file_gets_wrong_is_an_error_in_its_place(row, code):
    content = long_file("region", REGIONS) + row
    imported = read(content)
    assert list(by_location(imported, "new_cases")) == ["North", "East"]
    (failed,) = imported["failed"]
    assert (failed["index"], failed["location"], failed["error"]["code"]) == (1, "South", code)

    _, south, east = pickle.loads(pickle.dumps(parsed(BatchRequest, content).request.locations))
    assert isinstance(south, FailedPlace)
    assert (south.location, south.error.code, east.location) == ("South", code, "East")
    assert refused(content, code, location="South")


def test_one_forecast_is_not_made_for_the_other_place_of_two():
    content = long_file("region", {"A": [1, 2], "B": [1, "lots"]})
    with pytest.raises(InflexionError) as caught:
        parsed(ForecastRequest, content)
    assert [each["options"] for each in caught.value.choices] == [{"location": "A"}]
    assert "'A', 'B'" in str(caught.value)


def test_a_warning_about_one_place_travels_with_it():
    batch = parsed(BatchRequest, long_file("region", REGIONS, "x") + "2020-04-02,South,9\n")
    places = pickle.loads(pickle.dumps(batch.request.locations))
    codes = [[each["code"] for each in notices_of(place)] for place in places]
    assert codes == [[], ["duplicate_dates"], []]
    assert [each["code"] for each in batch.notices] == ["assumed_measure"]


@pytest.mark.parametrize(
    "content",
    [
        long_file("sex", {"f": [1, 2], "m": [3, 4]}),
        "date,flu,rsv\n2020-04-01,1,2\n",
        "onset,seen,n\n2020-04-01,2020-04-02,1\n2020-04-02,2020-04-04,2",
        "date,cases\n03/04/2020,1\n",
        "date;cases\n2020-04-01;1,234\n",
        "year,week,cases\n2020,1,9\n",
    ],
)
def test_every_choice_of_an_error_settles_it(content):
    choices = choices_of(content)
    assert len(choices) > 1
    for options in choices:
        assert parsed(BatchRequest, content, **options).request.locations
