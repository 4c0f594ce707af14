"""Whatever the series, the answer is a clear refusal or is ordered, finite and not negative."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import TypeAdapter

from service.schemas.backtest import Backtest
from service.schemas.forecast import Forecast
from service.schemas.models import ArtResult, EbtResult, RtResult, SirResult
from tests.epidemics import bell, is_ordered, series

SCHEMAS = {
    route: TypeAdapter(kind)
    for route, kind in {
        "forecast": Forecast,
        "ebt": EbtResult,
        "art": ArtResult,
        "rt": RtResult,
        "sir": SirResult,
        "backtest": Backtest,
    }.items()
}
seeded = settings(max_examples=50, derandomize=True, deadline=None, database=None)
odd_values = st.one_of(
    st.none(), st.just(0), st.integers(-50, 50), st.integers(0, 10**15), st.floats(-1e6, 1e15)
)


@st.composite
def damaged_waves(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    length, height = draw(st.integers(7, 150)), 10.0 ** draw(st.integers(-1, 9))
    values = rng.poisson(
        bell(length, top=rng.uniform(-20, 150), width=rng.uniform(1, 30), height=height, floor=0)
    )
    values = (np.cumsum(values) if draw(st.booleans()) else values).tolist()
    for index, value in draw(st.lists(st.tuples(st.integers(-7, 6), odd_values), max_size=3)):
        values[index] = value
    return values


@st.composite
def requests(draw):
    values = draw(damaged_waves() | st.lists(odd_values, min_size=7, max_size=40))
    measure = draw(st.sampled_from(["new_cases", "active", "cumulative_cases"]))
    sent = series(values, measure, draw(st.sampled_from(["day", "week"])))
    if measure == "cumulative_cases" and draw(st.booleans()):
        sent["cumulative_deaths"] = [0] * len(values)
        sent["cumulative_recovered"] = [None] * 5 + sent[measure][:-5]
    return {"series": sent, "repair": draw(st.booleans()), "horizon": draw(st.integers(1, 100))}


def estimates_in(node):
    if isinstance(node, list):
        for item in node:
            yield from estimates_in(item)
    elif isinstance(node, dict):
        if "lower_95" in node:
            yield node
        yield from estimates_in([value for name, value in node.items() if name != "growth"])


def is_plain(sent):
    """Enough reports of counts or of a level leave no reason to refuse a forecast."""
    values = sent["series"].get("new_cases") or sent["series"].get("active") or []
    return len(values) >= 20 and None not in values and sent["horizon"] <= 50


def check(client, route, request, must_answer):
    response = client.post(f"/v1/{route}", json=request)
    if response.status_code == 422:
        assert response.json()["errors"][0]["field"]
        assert not must_answer, response.text
        return None
    assert response.status_code == 200
    # NaN and infinity are written as null, which the schema refuses for a number.
    SCHEMAS[route].validate_json(response.content, strict=True)
    for estimate in estimates_in(response.json()):
        assert is_ordered(estimate)
        assert isinstance(estimate["lower_95"], str) or estimate["lower_95"] >= 0
    return response.json()


@seeded
@given(requests(), st.sampled_from(["auto", "ebt", "art", "sir"]), st.sampled_from([None, 1e15]))
def test_any_series_gets_a_sound_forecast(client, sent, model, population):
    options = {"model": model, "population": population, "quantiles": [1e-9, 0.3, 0.6, 0.999]}
    if answer := check(client, "forecast", sent | options, is_plain(sent)):
        assert len(answer["forecast"]) == sent["horizon"]
        assert all(row["quantiles"] == sorted(row["quantiles"]) for row in answer["forecast"])
        assert is_ordered(answer["growth"]["rate"])
        assert (answer["peak"]["date"] is None) == (answer["peak"]["status"] == "none")
        assert min(row["used"] for row in answer["observed"]) >= 0


@seeded
@given(
    requests(),
    st.sampled_from(
        [
            ("ebt", {"method": "paper"}),
            ("ebt", {"sigma": "fit"}),
            ("art", {}),
            ("rt", {"generation_interval": "influenza"}),
            ("rt", {"method": "paper", "generation_interval": "paper"}),
            ("sir", {"population": 1e15, "rt_future": "decay"}),
            ("backtest", {"every": 30}),
        ]
    ),
)
def test_any_series_gets_a_sound_answer_from_each_model(client, sent, call):
    route, options = call
    # A paper's model may find no wave to fit, but Cori's Rt needs only counts.
    needs_only_counts = call == ("rt", {"generation_interval": "influenza"})
    must_answer = needs_only_counts and is_plain(sent) and "new_cases" in sent["series"]
    check(client, route, sent | options, must_answer)
