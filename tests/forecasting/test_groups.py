"""Batches of several groups, such as diseases, in several places."""

import numpy as np
import pytest

from tests.epidemics import bell, counted, day, series

HEIGHTS = {"flu": 600, "rsv": 150, "covid": 300}
SHARES = {"North": 1, "East": 0.3, "South": 2}
SENT = [
    series(counted(bell(35, height=height * share), 10 * g + p))
    | {"location": location, "group": group}
    for g, (group, height) in enumerate(HEIGHTS.items())
    for p, (location, share) in enumerate(SHARES.items())
]


def by_names(answer):
    return {(each["location"], each.get("group")): each for each in answer["results"]}


def test_a_groups_results_are_those_it_would_get_alone(post):
    mixed = by_names(post("batch", locations=SENT, sum_as="All", samples=3))
    alone = by_names(post("batch", locations=SENT[3:6], sum_as="All", samples=3))
    assert mixed["All", "rsv"]["summed"].pop("indexes") == [3, 4, 5]
    del alone["All", "rsv"]["summed"]["indexes"]
    assert alone == {names: mixed[names] for names in alone}


def test_the_sums_come_last_and_are_counted_in_the_header(client):
    response = client.post("/v1/batch?sum_as=All&combine_as=Both&detail=brief", json=SENT)
    added = [(one["location"], one["group"], one.get("role")) for one in response.json()["results"]]
    assert added[len(SENT) :] == [
        *(("All", group, "total") for group in HEIGHTS),
        *((location, "Both", None) for location in SHARES),
        ("All", "Both", "total"),
    ]
    assert response.headers["inflexion-locations"] == str(len(added))


@pytest.mark.parametrize("samples", [4, 300])
def test_path_k_adds_up_over_groups_and_over_places(post, samples):
    found = by_names(
        post("batch", locations=SENT, sum_as="All", combine_as="Both", samples=samples)
    )
    paths = {names: np.array(result["samples"]) for names, result in found.items()}
    for location in (*SHARES, "All"):
        assert np.array_equal(paths[location, "Both"], sum(paths[location, g] for g in HEIGHTS))
    for group in (*HEIGHTS, "Both"):
        assert np.array_equal(paths["All", group], sum(paths[place, group] for place in SHARES))


def test_groups_that_moved_together_get_futures_that_do(post):
    def correlation(seeds):
        walks = [np.random.default_rng(seed).normal(0, 0.2, 80).cumsum() for seed in seeds]
        sent = [
            series(counted(5000 * np.exp(walk), n), step="week") | {"group": str(n)}
            for n, walk in enumerate(walks)
        ]
        *groups, _ = post("batch", locations=sent, combine_as="Both", samples=256)["results"]
        return np.corrcoef([np.log1p(one["samples"])[:, -1] for one in groups])[0, 1]

    assert correlation([1, 2]) < 0.4 < 0.8 < correlation([1, 1])


def test_the_split_adds_up_to_the_combined_load(post):
    found = by_names(post("batch", locations=SENT, combine_as="Both"))
    combined, split = found["South", "Both"], found["South", "Both"]["split"]
    assert [part["group"] for part in split] == list(HEIGHTS)
    assert [part["latest"] for part in split] == [
        found["South", g]["latest"]["value"] for g in HEIGHTS
    ]
    assert [part["share"] for part in split] == pytest.approx([4 / 7, 1 / 7, 2 / 7], abs=0.02)
    medians = [row["median"] for row in combined["forecast"]]
    assert np.sum([part["forecast"] for part in split], axis=0) == pytest.approx(medians, abs=1.5)
    assert split[0]["forecast"][0] == pytest.approx(
        found["South", "flu"]["forecast"][0]["median"], rel=0.1
    )


@pytest.mark.parametrize(
    ("own", "options", "expected"),
    [
        (None, {"capacity": 900}, 900),
        (None, {"capacity": 900, "groups": {"Both": {"capacity": 700}}}, 700),
        ([500, 500, 500], {"capacity": 900}, 500),
        ([100, 200, 300], {}, 600),
        ([100, None, None], {"capacity": 900}, 900),
        ([500] * 3, {"overrides": [{"location": "North", "group": "Both", "capacity": 42}]}, 42),
    ],
)
def test_a_combined_load_has_one_capacity(post, own, options, expected):
    sent = [one | {"capacity": c} for one, c in zip(SENT[::3], own or [None] * 3, strict=True)]
    found = by_names(post("batch", locations=sent, combine_as="Both", sum_as="All", **options))
    assert found["North", "Both"]["capacity"]["value"] == expected
    assert found["All", "Both"]["capacity"]["value"] == expected


def test_a_group_that_sums_the_others_is_not_added_again(post):
    flu, rsv = SENT[0], SENT[3]
    both = flu | {"group": "any", "new_cases": np.add(flu["new_cases"], rsv["new_cases"]).tolist()}
    *_, combined, whole = post(
        "batch", locations=[flu, rsv, both], combine_as="Both", sum_as="All"
    )["results"]
    assert combined["summed"]["indexes"] == whole["summed"]["indexes"] == [0, 1]


def test_each_group_has_its_own_settings(post):
    own = {"label": "RSV admissions", "capacity": 80, "generation_interval": "measles"}
    shared = {"label": "admissions", "capacity": 900, "generation_interval": "covid19"}
    flu, rsv = post("batch", locations=[SENT[0], SENT[3]], groups={"rsv": own}, **shared)["results"]
    assert flu == post("forecast", series=SENT[0], **shared)
    assert rsv == post("forecast", series=SENT[3], **own)


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"locations": SENT, "groups": {"flue": {"capacity": 5}}}, "groups"),
        ({"locations": SENT, "groups": {"flu": {"capacity": -5}}}, "groups.flu.capacity"),
        ({"locations": [series([5] * 9)], "combine_as": "Both"}, "combine_as"),
        ({"locations": SENT, "as_of": day(20), "since": day(20)}, "since"),
        ({"locations": SENT, "overrides": [{"capacity": 0}]}, "overrides[0].capacity"),
        ({"locations": SENT, "country": "QQ"}, "country"),
    ],
)
def test_a_setting_that_cannot_apply_is_refused(client, body, field):
    response = client.post("/v1/batch", json=body)
    assert (response.status_code, response.json()["errors"][0]["field"]) == (422, field)


def test_names_that_differ_only_in_spaces_are_one(post):
    sent = [SENT[0], SENT[3] | {"location": " North "}, SENT[1] | {"group": "flu "}]
    results = post("batch", locations=sent, sum_as="All", combine_as="Both")["results"]
    assert [one["summed"]["indexes"] for one in results[3:]] == [
        [0, 2],
        [1],
        [0, 1],
        [2],
        [0, 1, 2],
    ]


def test_a_failed_series_keeps_its_group_and_is_missed_only_there(post):
    sent = [*SENT, series([1, 2]) | {"location": "West", "group": "rsv"}]
    found = by_names(post("batch", locations=sent, sum_as="All"))
    assert found["West", "rsv"]["error"]["code"] == "too_short"
    lacking = [g for g in HEIGHTS if "'West'" in str(found["All", g]["warnings"])]
    assert lacking == ["rsv"]


def test_later_overrides_win_over_earlier_ones_and_over_the_series(post):
    overrides = [
        {"capacity": 1},
        {"group": "rsv", "capacity": 2},
        {"location": "East", "capacity": 3},
        {"location": "South", "group": "flu", "capacity": None},
    ]
    sent = [one | {"capacity": 9} for one in SENT[:6]]
    results = post("batch", locations=sent, overrides=overrides)["results"]
    assert [one["capacity"] and one["capacity"]["value"] for one in results] == [
        1,
        3,
        None,
        2,
        3,
        2,
    ]


@pytest.mark.parametrize("query", ["alerts=true", "sum_as=All", "sum_as=All&combine_as=Both"])
def test_one_result_alone_is_the_same_as_in_the_whole_batch(client, query):
    late = SENT[1] | {"new_cases": SENT[1]["new_cases"][:-9]}
    body = {"locations": [SENT[0], late, *SENT[3:5]], "samples": 2, "since": day(20)}
    results = client.post(f"/v1/batch?{query}", json=body).json()["results"]
    for index, result in enumerate(results):
        assert client.post(f"/v1/batch?{query}&only={index}", json=body).json() == result


def test_a_place_without_one_of_the_groups_is_told_that_its_load_lacks_it(post):
    found = by_names(post("batch", locations=SENT[:5], combine_as="Both"))
    assert [place for place in SHARES if "lacks 'rsv'" in str(found[place, "Both"])] == ["South"]


def test_the_beds_of_a_place_that_is_left_out_do_not_count_for_the_whole(post):
    old = [one | {"location": "Old", "start": "1990-01-01"} for one in SENT[::3]]
    asked = {"locations": SENT[::3] + old, "combine_as": "Both", "sum_as": "All", "capacity": 900}
    whole = post("batch", **asked)["results"][-1]
    assert (whole["summed"]["indexes"], whole["capacity"]["value"]) == ([0, 1, 2], 900)
