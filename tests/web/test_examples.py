"""The examples that the page offers."""

import pytest

from service import examples


@pytest.mark.parametrize("name", [entry["name"] for entry in examples.entries("batch")])
def test_an_example_of_many_places_is_ready_for_a_batch_and_listed_apart(client, post, name):
    request = client.get(f"/v1/batch/examples/{name}").json()
    results = post("batch", **request)["results"]
    assert [result["location"] for result in results if "error" in result] == []
    assert results[-1]["location"] == request["sum_as"]
    assert client.get(f"/v1/examples/{name}").status_code == 404


def test_an_invented_example_says_so_in_its_title():
    entries = examples.entries() + examples.entries("batch")
    invented = [entry for entry in entries if "No real place" in entry["source"]]
    assert len(invented) >= 3
    assert all(entry["title"].endswith(("(invented)", "(synthetic)")) for entry in invented)
