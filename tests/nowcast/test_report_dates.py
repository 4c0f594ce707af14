"""Rows with report dates: what they give, and what is refused."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from service.core.limits import Limits
from service.errors import InflexionError
from tests.nowcast.reporting import (
    as_additions,
    as_releases,
    codes,
    day,
    late_counts,
    prepared,
    prepared_together,
)

ADDED = late_counts(np.random.default_rng(2), steps=30)
SENT = as_additions(ADDED)
TODAY = day(29)


def with_row(sent, *row):
    names = [name for name in sent if name != "step"]
    return sent | {name: [*sent[name], value] for name, value in zip(names, row, strict=True)}


def refusal_of(sent, **options):
    with pytest.raises(InflexionError) as caught:
        prepared(sent, **options)
    return caught.value


@pytest.mark.parametrize("form", [as_additions, as_releases])
def test_nothing_published_after_as_of_is_used(form):
    changed = ADDED.copy()
    changed[np.add.outer(np.arange(30), np.arange(4)) > 20] *= 9
    one, other = (prepared(form(added), as_of=day(20)) for added in (ADDED, changed))
    assert one.last_date.isoformat() == day(20)
    assert (one.nowcast.draws == other.nowcast.draws).all()
    assert (one.track.used == other.track.used).all()


def test_a_line_list_is_added_up_with_zeros_until_as_of():
    rows = [
        {"date": day(t, "day"), "reported_on": day(t + 1, "day"), "new_cases": 1}
        for t in (0, 0, 3, 9)
    ]
    series = prepared(rows, as_of=day(11, "day"))
    assert series.track.reported.tolist() == [2, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0]


@pytest.mark.parametrize("step", ["day", "week", "month"])
def test_the_step_is_found_from_the_dates(step):
    assert prepared(as_additions(ADDED, step) | {"step": None}).calendar.step == step


def test_weeks_and_months_may_be_labels_beside_days_of_report():
    months = [f"2023-{month:02}" for month in range(1, 10)]
    first_reports = [f"{month}-28" for month in months]
    sent = {"dates": months * 2, "new_cases": [300] * 9 + [100] * 9}
    series = prepared(
        sent | {"reported_on": first_reports + [f"2023-{month:02}-10" for month in range(2, 11)]},
        as_of="2023-09-30",
    )
    assert series.calendar.step == "month"
    assert series.track.used[-1] == pytest.approx(400, rel=0.02)


def test_a_week_in_progress_is_compared_with_earlier_weeks_on_the_same_day():
    # Weeks are dated by their Monday, and 100 cases come in every day.
    reported_on = [day(t, "day") for t in range(140)]
    sent = {"dates": [day(t - t % 7, "day") for t in range(140)], "reported_on": reported_on}
    series = prepared(sent | {"new_cases": [100] * 140}, as_of=day(135, "day"))
    assert series.track.reported[-1] == 300
    assert series.track.used[-1] == pytest.approx(700, rel=0.02)


def test_a_quiet_place_runs_up_to_the_last_report_of_the_others():
    quiet = as_additions(ADDED[:25])
    assert len({series.last_date for series in prepared_together([quiet, SENT, SENT])}) == 1


@pytest.mark.parametrize(
    ("row", "code", "more"),
    [
        ((day(10), day(5), 7), "report_before_date", 7),
        ((day(10), None, 7), "missing_report_dates", 7),
        ((day(10), day(11), None), "missing_dates", 0),
        ((day(10), day(11), "2-4"), "withheld", 3),
        ((day(10), day(11), -9999), "missing_dates", 0),
        ((day(40), day(30), 7), "incomplete_tail", 0),
        ((day(10), day(90), 7), "no_recent_reports", 7),
    ],
)
def test_a_doubtful_row_gets_a_warning(row, code, more):
    series = prepared(with_row(SENT, *row))
    assert code in codes(series)
    assert series.track.reported[10] == ADDED[10].sum() + more


def test_a_row_without_a_report_date_is_not_known_in_the_past():
    series = prepared(with_row(SENT, day(10), None, 7), as_of=day(20))
    assert series.track.reported[10] == ADDED[10].sum()


@pytest.mark.parametrize(
    ("sent", "code", "words"),
    [
        (
            SENT | {"dates": SENT["reported_on"], "reported_on": SENT["dates"]},
            "report_before_date",
            "swapped",
        ),
        (SENT | {"reported_on": [None] * len(SENT["dates"])}, "invalid_date", "No row has a date"),
        (with_row(SENT, day(3), "soon", 1), "invalid_date", f"at index {len(SENT['dates'])}"),
        (with_row(SENT, "2023-01-10", day(3), 1), "step_mismatch", "different weekdays"),
        (with_row(as_releases(ADDED), day(3), day(4), 1), "conflicting_dates", "both published on"),
    ],
)
def test_rows_that_cannot_be_read_are_refused(sent, code, words):
    error = refusal_of(sent)
    assert error.code == code
    assert words in str(error)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"published_on": SENT["reported_on"]}, "not both"),
        ({"dates": None, "start": day(0)}, "needs dates"),
        ({"new_cases": None, "active": SENT["new_cases"]}, "use published_on"),
        ({"reported_on": SENT["reported_on"][1:]}, "differ in length"),
    ],
)
def test_fields_that_do_not_go_together_are_refused(refused, change, words):
    assert words in refused("forecast", series=SENT | change)["detail"]


@pytest.mark.parametrize(
    ("limit", "code"),
    [
        ("max_report_rows", "too_many_reports"),
        ("max_triangle_cells", "too_many_reports"),
        ("max_steps", "too_many_steps"),
    ],
)
def test_limits_are_held(limit, code):
    assert refusal_of(SENT, limits=Limits(**{limit: 20})).code == code


def test_a_faulty_place_does_not_stop_the_others():
    faulty, sound = prepared_together([with_row(SENT, "soon", day(3), 1), SENT], as_of=TODAY)
    assert faulty.code == "invalid_date"
    assert (sound.nowcast.draws == prepared(SENT, as_of=TODAY).nowcast.draws).all()


def test_rows_may_repeat_the_facts_of_their_place(post, refused):
    rows = [{"date": day(t), "active": 50, "capacity": 80, "label": "beds"} for t in range(8)]
    assert post("forecast", series=rows)["capacity"]["value"] == 80
    rows[3]["capacity"] = 90
    assert "differ in capacity" in refused("forecast", series=rows)["detail"]


@pytest.mark.parametrize("start", [{"start": "2024-03"}, {"start": "2024-03-31", "step": "month"}])
def test_a_month_is_dated_by_its_first_day(start):
    assert prepared(start | {"new_cases": [5] * 6}).last_date.isoformat() == "2024-08-01"


VALUES = st.integers(-5, 30) | st.sampled_from([None, 0, 0.25, 10**14, "<5"])
ROWS = st.dictionaries(
    st.tuples(st.integers(0, 16), st.integers(-1, 9)), VALUES, min_size=12, max_size=60
)


@settings(deadline=None, phases=[Phase.generate])  # shrinking so many rows takes minutes
@given(
    places=st.lists(ROWS, min_size=1, max_size=2),
    step=st.sampled_from(["day", "week", "month"]),
    form=st.sampled_from(
        [("reported_on", "new_cases")]
        + [("published_on", m) for m in ("new_cases", "active", "cumulative_cases")]
    ),
    options=st.fixed_dictionaries(
        {"max_delay": st.none() | st.integers(0, 12), "incomplete_steps": st.integers(0, 2)}
    ),
)
def test_any_rows_give_a_sound_nowcast_or_a_refusal(places, step, form, options):
    sent = [
        {
            "step": step,
            "dates": [day(t, step) for t, _ in rows],
            form[0]: [day(t + d, step) for t, d in rows],
            form[1]: list(rows.values()),
        }
        for rows in places
    ]
    with np.errstate(all="raise", under="ignore"):
        found = prepared_together(sent, **options)
    for series in found:
        if not isinstance(series, InflexionError):
            draws = series.nowcast.draws
            assert ((draws >= 0) & (draws < np.inf)).all()
            assert np.median(draws, axis=0) == pytest.approx(
                series.track.used[-draws.shape[1] :], rel=1e-9, abs=1
            )
