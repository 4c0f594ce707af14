"""The comparison with an earlier date."""

import numpy as np
import pytest

from tests.epidemics import codes, counted, day, series

YEARS = counted(np.full(280, 30))
THEN = day(7 * 279)


def ask(post, later, **options):
    return post("forecast", series=series([*YEARS, *later], step="week"), detail="brief", **options)


def test_it_repeats_the_answer_of_the_earlier_date(post):
    then = ask(post, [], alerts=True, capacity=60)
    since = ask(post, [90, 200], since=THEN, capacity=60)["since"]
    assert since["as_of"] == then["as_of"]
    assert (since["trend"], since["alert_level"]) == (then["latest"]["trend"], "none")
    assert since["capacity_probability"] == then["capacity"]["probability"]
    assert since["expected"].items() <= then["forecast"][1].items()
    assert (since["observed"], since["outcome"], since["alert_change"]) == (200, "above", "new")
    assert since["changes"][0] == "There is a new alert."
    assert since["changes"][1].startswith("The chance of passing capacity went from")


def test_the_forecast_reaches_today_even_beyond_the_horizon(post):
    expected = ask(post, [30] * 9, since=THEN)["since"]["expected"]
    assert expected.items() <= ask(post, [], horizon=9)["forecast"][-1].items()


@pytest.mark.parametrize(
    ("later", "change", "outcome"), [([200, 220], "running", None), ([200, 5], "over", "below")]
)
def test_an_alert_runs_on_or_is_over(post, later, change, outcome):
    since = ask(post, later, since=day(7 * 280))["since"]
    assert (since["alert_level"], since["alert_change"]) == ("alert", change)
    assert outcome in (None, since["outcome"])
    assert ("The alert is over." in since["changes"]) == (change == "over")


def test_a_jump_that_has_become_the_course_is_not_said_to_be_simply_over(post):
    sent = series([*YEARS[:40], 150, *counted([150] * 8)], step="week")
    [change, *_] = post("forecast", series=sent, since=day(7 * 40))["since"]["changes"]
    assert change == "The alert is over, but the reports are still above its threshold."


def test_a_place_that_went_silent_has_nothing_to_compare(post):
    places = [series(values, step="week") for values in (YEARS, YEARS + [30] * 5)]
    since = post("batch", locations=places, since=THEN, detail="brief")["results"][0]["since"]
    assert (since["expected"], since["changes"]) == (None, ["It has stopped reporting."])


def test_a_date_before_there_were_enough_reports_gives_a_warning(post):
    answer = ask(post, [], since=day(7))
    assert answer["since"] is None
    assert "no_earlier_answer" in codes(answer)
