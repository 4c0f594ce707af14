"""Signals and groups, from each form of a request to the reports on their grid."""

from datetime import date

import numpy as np
import pytest

from service import InflexionError
from service.core.limits import Limits
from service.intake import data_of, reports_of, series_of
from service.schemas.base import validated
from service.schemas.series import SeriesInput, SeriesOptions

WEEKS = [f"2024-01-{day:02}" for day in (1, 8, 15, 22, 29)]
COUNTS, CASES = [1, 2, 3, 4, 5], [10, None, 30, 40, 50]


def reports(sent, as_of=None):
    data = data_of(validated(SeriesInput, sent), SeriesOptions(), Limits())
    return reports_of(data, as_of, Limits())


@pytest.mark.parametrize(
    "sent",
    [
        {"start": WEEKS[0], "step": "week", "new_cases": COUNTS, "signals": {"cases": CASES}},
        {"dates": WEEKS[::-1], "new_cases": COUNTS[::-1], "signals": {"cases": CASES[::-1]}},
        {"dates": WEEKS, "published_on": WEEKS, "new_cases": COUNTS, "signals": {"cases": CASES}},
        [
            {"date": day, "new_cases": count, "signals": {"cases": cases}}
            for day, count, cases in zip(WEEKS, COUNTS, CASES, strict=True)
        ],
    ],
)
def test_signals_lie_on_the_series_grid_and_are_cut_with_it(sent):
    known = reports(sent, as_of=date(2024, 1, 24))
    np.testing.assert_array_equal(known.columns["new_cases"], [1, 2, 3, 4])
    np.testing.assert_array_equal(known.signals["cases"], [10, np.nan, 30, 40])


def test_a_signal_is_its_newest_value_that_was_published_by_as_of():
    sent = {
        "dates": [WEEKS[0]] * 3 + [WEEKS[1]],
        "published_on": [WEEKS[2], WEEKS[0], WEEKS[1], WEEKS[1]],
        "step": "week",
        "new_cases": [3, 1, 2, 7],
        "signals": {"cases": [30, 10, 20, 70]},
    }
    assert reports(sent, date(2024, 1, 8)).signals["cases"].tolist() == [20, 70]
    assert reports(sent).signals["cases"].tolist() == [30, 70]


def test_a_signal_that_runs_on_does_not_move_the_last_date():
    sent = {"dates": WEEKS, "new_cases": [1, 2, 3, 4, None], "signals": {"new_cases": CASES}}
    found = series_of(validated(SeriesInput, sent), SeriesOptions(), Limits())
    assert (str(found.last_date), found.track.used.tolist()) == (WEEKS[3], [1, 2, 3, 4])


@pytest.mark.parametrize(
    ("faulty", "words"),
    [
        ({"signals": {"cases": [1, 2]}}, "'cases' has 2 values, and the series has 5"),
        ({"signals": {"cases": 7}}, "'cases' is not a list"),
        ({"signals": [1, 2, 3, 4, 5]}, "a list for each name"),
        ({"signals": {" ": COUNTS}}, "has no name"),
        ({"signals": dict.fromkeys("abcdefghijklmnopqrstu", COUNTS)}, "the limit is 20"),
        ({"signals": {"cases": [1, 2, "many", 4, 5]}}, "'many' at index 2 is not a number"),
        (
            {"signals": {"cases": COUNTS}, "reported_on": WEEKS},
            "reported_on goes with new_cases alone",
        ),
    ],
)
def test_faulty_signals_get_a_clear_error(faulty, words):
    with pytest.raises(InflexionError, match=words):
        reports({"dates": WEEKS, "new_cases": COUNTS} | faulty)


def test_rows_whose_names_differ_only_in_spaces_are_one_series():
    names = ["Isle of Man", "Isle of Man ", " Isle  of Man", "Isle\u00a0of Man", "Isle of Man"]
    rows = [
        {"date": day, "location": name, "group": name, "new_cases": 1}
        for day, name in zip(WEEKS, names, strict=True)
    ]
    assert (reports(rows).location, reports(rows).group) == ("Isle of Man", "Isle of Man")


def test_a_typed_series_is_the_same_after_a_trip_through_json():
    sent = {"dates": WEEKS, "new_cases": [1, "<5", 3.5, None, 5], "signals": {"cases": CASES}}
    data = data_of(validated(SeriesInput, sent | {"group": "flu"}), SeriesOptions(), Limits())
    again = data_of(validated(SeriesInput, data.as_json()), SeriesOptions(), Limits())
    np.testing.assert_equal(vars(again), vars(data))


def test_a_mistyped_date_far_from_the_rest_does_not_become_the_last_report():
    days = [f"2024-03-{day:02}" for day in range(1, 29)]
    days[20] = "2024-12-21"
    found = reports({"dates": days, "new_cases": [5] * 28})
    assert (len(found), [each["dates"] for each in found.notices]) == (28, [["2024-12-21"]])
