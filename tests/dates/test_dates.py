from datetime import UTC, date, datetime, timedelta

import pytest
from epiweeks import Week

from service.dates.parsing import read_date, read_dates
from service.errors import InflexionError


def days(values, **options):
    read = read_dates(values, field="dates", **options)
    return [date.fromordinal(day).isoformat() for day in read.days]


def refused(values, **options):
    with pytest.raises(InflexionError) as caught:
        read_dates(values, field="dates", **options)
    assert (caught.value.status, caught.value.errors[0]["field"]) == (422, "dates")
    return caught.value


@pytest.mark.parametrize(
    "value",
    [
        "2020-04-03",
        " 2020-04-03 ",
        "2020‑04‑03",  # noqa: RUF001 - the non-breaking hyphens of a word processor
        "2020/4/3",
        "3.4.2020",
        "03.04.20",
        "3 Apr 2020",
        "03-APR-20",
        "03APR2020",
        "April 3rd, 2020",
        "Friday, 3 April 2020",
        "3 avril 2020",
        "3 de abril de 2020",
        "2020年4月3日",
        "2020-W14-5",
        "20200403",
        20200403,
        20200403.0,
        1585872000000,
        "1585872000000",
        date(2020, 4, 3),
        datetime(2020, 4, 3, 23, 59, tzinfo=UTC),
    ],
)
def test_every_spelling_gives_the_same_day(value):
    assert read_date(value, field="as_of") == date(2020, 4, 3)


@pytest.mark.parametrize(
    "value",
    [
        "2020-04-03T00:00:00.000Z",
        "2020-04-03T23:30:00-08:00",
        "2020-04-03T00:30:00+1300",
        "2020-04-03 18:00:00 UTC",
        "Fri Apr 03 2020 00:00:00 GMT+0200 (Central European Summer Time)",
        "Fri, 03 Apr 2020 23:00:00 GMT",
    ],
)
def test_a_timestamp_keeps_its_calendar_day_whatever_the_zone(value):
    assert days([value]) == ["2020-04-03"]


@pytest.mark.parametrize(
    "value",
    [0, 1, 43924, 1585872000, True, None, float("nan"), float("inf"), 10**400, "", "soon", [], {}],
    ids=lambda value: str(value)[:12],
)
def test_what_is_no_date_is_refused_with_its_position(value):
    error = refused(["2020-04-03", value])
    assert error.code == "invalid_date"
    assert "at index 1" in str(error)


@pytest.mark.parametrize("value", ["0999-12-31", "9001-01-01", "2021-02-29", "9999-W01", date.max])
def test_impossible_days_and_far_years_are_refused(value):
    assert refused([value]).code == "invalid_date"


@pytest.mark.parametrize("value", ["4月19日", "3 Apr", "4/19", "W14"])
def test_a_missing_year_is_named_as_the_cause(value):
    assert refused([value]).code == "missing_year"


@pytest.mark.parametrize("value", ["2020Q2", "Q2 2020"])
def test_quarters_are_too_coarse(value):
    assert refused([value]).code == "too_coarse"


@pytest.mark.parametrize(
    ("other", "first", "order"),
    [("13/04/2020", "2020-04-03", "day_first"), ("03/13/2020", "2020-03-04", "month_first")],
)
def test_one_day_above_twelve_settles_the_column(other, first, order):
    read = read_dates(["03/04/2020", other], field="dates")
    assert (date.fromordinal(read.days[0]).isoformat(), read.date_order) == (first, order)
    assert read.notices == []


@pytest.mark.parametrize(
    "values",
    [["03/04/2020", "04/04/2020"], ["4/3/20", "4/4/20"], ["20/04/03", "20/04/04"]],
)
def test_the_order_that_makes_dates_regular_is_taken_with_a_warning(values):
    assert days(values) == ["2020-04-03", "2020-04-04"]
    assert [n["code"] for n in read_dates(values, field="dates").notices] == ["assumed_date_order"]


def test_dates_that_nothing_settles_need_day_first():
    values = ["03/04/2020", "05/06/2020"]
    error = refused(values)
    assert error.code == "ambiguous_dates"
    assert "day_first" in str(error)
    assert days(values, day_first=True) == ["2020-04-03", "2020-06-05"]
    assert days(values, day_first=False) == ["2020-03-04", "2020-05-06"]


def test_monthly_dates_with_dots_are_not_turned_into_days():
    assert days(["01.01.2020", "01.02.2020"]) == ["2020-01-01", "2020-02-01"]


def test_a_column_in_two_orders_is_refused_with_both_values():
    message = str(refused(["13/04/2020", "04/14/2020"]))
    assert "'13/04/2020'" in message
    assert "'04/14/2020'" in message


def test_day_first_cannot_overrule_the_calendar():
    assert "day_first is true" in str(refused(["04/14/2020"], day_first=True))


def test_a_lone_ambiguous_date_is_refused():
    with pytest.raises(InflexionError, match="2020-03-04 or 2020-04-03"):
        read_date("03/04/2020", field="as_of")


@pytest.mark.parametrize(
    ("label", "system", "last_day"),
    [
        ("2020-W53", None, "2021-01-03"),
        ("2020W53", None, "2021-01-03"),
        ("W53 2020", None, "2021-01-03"),
        ("2020W1", None, "2020-01-05"),
        ("2014-W53", "mmwr", "2015-01-03"),
        ("2020SunW53", None, "2021-01-02"),
        ("2020SunW53", "iso", "2021-01-02"),
        ("2020WedW1", None, "2020-01-07"),
        ("Week 53 2020-12-28 - 2021-01-03", None, "2021-01-03"),
    ],
)
def test_a_week_label_becomes_its_last_day(label, system, last_day):
    assert days([label], week_system=system) == [last_day]
    assert read_dates([label], field="dates", week_system=system).step == "week"


def test_sunday_weeks_agree_with_the_mmwr_calendar_of_epiweeks():
    weeks = [Week.fromdate(date(2000, 1, 1) + timedelta(weeks=n)) for n in range(1500)]
    labels = [f"{week.year}SunW{week.week}" for week in weeks]
    assert days(labels) == [week.enddate().isoformat() for week in weeks]


@pytest.mark.parametrize("label", ["2014-W53", "2021SunW53", "2020-W00", "2020SunW0"])
def test_a_week_that_the_year_lacks_is_refused(label):
    assert "week_system" in str(refused([label]))


def test_weeks_and_days_do_not_mix():
    assert "is a week" in str(refused(["2020-W14", "2020-04-12"]))


def test_milliseconds_away_from_midnight_warn_of_the_zone():
    assert read_dates([1585872000000], field="dates").notices == []
    assert read_dates([1585864800000], field="dates").notices[0]["code"] == "assumed_utc"


@pytest.mark.parametrize(
    "label", ["2024-03", "202403", 202403, "Mar 2024", "2024M03", "2024-03-01/2024-03-31"]
)
def test_a_month_label_becomes_its_first_day(label):
    dates = read_dates([label], field="dates")
    assert (dates.step, dates.days.tolist()) == ("month", [date(2024, 3, 1).toordinal()])


@pytest.mark.parametrize(
    ("values", "code"),
    [
        (["2024-03", "2024-04-01"], "invalid_date"),
        (["2024-12", "2024-13"], "invalid_date"),
        (["Mar-24", "Mar-25", "Mar-26"], "missing_year"),
        (["2023-S1", "2023-S2", "2024-S1"], "too_coarse"),
    ],
)
def test_labels_that_only_look_like_months_are_refused(values, code):
    assert refused(values).code == code
