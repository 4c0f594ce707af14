"""Every name and type of a release is still there. Additions pass."""

import copy
import json
from pathlib import Path

import pytest

from tests.release.snapshot import take

RELEASES = sorted(Path(__file__).parent.glob("*.json"))
GIVES_A_REQUEST = "GET /v1/examples/{name}"  # So its schema may grow as a request's does.
# For many places and for months, which no release took. test_promises.py holds the other cases.
NULL_FOR_NEW_INPUT = {
    f"answers > POST /v1/backtest > 200 > application/json > {field} may now be null"
    for field in ("scores", "scores > sir")
}
# The release's schema listed this option, but the route refused it as an unknown field.
NEVER_WORKED = {
    f"requests > GET /v1/forecast > reports {fault}" for fault in ("is gone", "lost object")
}


def places(snapshot):
    """Return each place in a snapshot with its words. Schemas are followed, and may be renamed."""
    found = {}

    def visit(place, alternatives, within=()):
        words = found.setdefault(place, set())
        for each in alternatives:
            if isinstance(each, dict):
                words.add("fields")
                for name, field in each.items():
                    inner = (*place, name.removesuffix("?"))
                    visit(inner, field, within)
                    found[inner].add("optional" if name.endswith("?") else "required")
            elif not each.startswith("#"):
                words.add(each)
            elif each not in within:
                visit(place, snapshot["schemas"][each[1:]], (*within, each))

    for section in snapshot.keys() - {"schemas", "columns"}:
        for name, alternatives in snapshot[section].items():
            visit((section, name.removesuffix("?")), alternatives)
    return found


def breaks(release, today):
    """Return what would stop a program that was written against the release."""
    before, now, found = places(release), places(today), []
    for place in before.keys() | now.keys():
        old, new = before.get(place), now.get(place)
        if (place[:-1] in before) != (place[:-1] in now):
            continue  # What holds it is new or gone, too.
        if new is None:
            faults = ["is gone"]
        elif place[0] == "answers" and place[1] != GIVES_A_REQUEST:
            faults = _changes_to_answer(old, new) if old else []
        else:
            faults = _changes_to_input(old or set(), new)
        found += [f"{' > '.join(place)} {fault}" for fault in faults]
    for route, columns in release["columns"].items():
        if today["columns"].get(route, [])[: len(columns)] != columns:
            found.append(f"the columns of {route} have moved")
    return sorted(found)


def _changes_to_input(old, new):
    demanded = ["is now required"] * ("required" in new - old)
    return demanded + [f"lost {word}" for word in old - new - {"required"}]


def _changes_to_answer(old, new):
    """A reader can do without a null, and must expect new listed values, but no new type."""
    gained = [f"may now be {word}" for word in new - old - {"required"} if word[0] != "="]
    return gained + [f"lost {word}" for word in old - new - {"optional", "null"}]


@pytest.fixture(scope="module")
def today():
    return take()


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_that_was_released_has_gone_or_changed_type(release, today):
    found = set(breaks(json.loads(release.read_text()), today))
    found -= NULL_FOR_NEW_INPUT | NEVER_WORKED
    assert not found, "\n".join(sorted(found))


def altered(snapshot, path, value):
    """Return a copy with the value at that path. None removes what is there."""
    *inner, last = path
    holder = snapshot = copy.deepcopy(snapshot)
    for key in inner:
        holder = holder[key]
    if value is None:
        del holder[last]
    else:
        holder[last] = value
    return snapshot


@pytest.mark.parametrize(
    ("path", "value", "said"),
    [
        (("requests", "POST /v1/rt"), None, "POST /v1/rt is gone"),
        (("requests", "POST /v1/batch", 0, "where?"), None, "where is gone"),
        (("schemas", "Forecast", 0, "phase"), None, "phase is gone"),
        (("schemas", "Forecast", 0, "as_of"), ["integer"], "as_of lost string"),
        (("schemas", "Forecast", 0, "as_of"), ["string", "null"], "as_of may now be null"),
        (("schemas", "Forecast", 0, "step"), ["=day"], "step lost =week"),
        (("schemas", "RtRequest", 0, "disease"), ["string"], "disease is now required"),
        (("schemas", "RtRequest", 0, "window?"), ["integer", "default 5"], "lost default 7"),
        (("columns", "forecast?format=csv", 1), None, "columns of forecast?format=csv"),
        (("commands", "inflexion forecast", 0, "--as-of?"), None, "--as-of is gone"),
        (("settings", "max_steps?"), None, "max_steps is gone"),
        (("python", "service.backtest"), None, "service.backtest is gone"),
        (("python", "service.forecast", 2, "horizon?"), ["str"], "horizon lost int"),
        (("words", "codes", 0), None, "codes lost"),
    ],
)
def test_each_kind_of_break_is_found(path, value, said):
    release = json.loads(RELEASES[0].read_text())
    found = breaks(release, altered(release, path, value))
    assert found
    assert any(said in line for line in found), found


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("requests", "GET /v1/new"), [{"start": ["string"]}]),
        (("schemas", "Forecast", 0, "new"), [{"inner": ["number", "null"]}]),
        (("schemas", "Forecast", 0, "step"), ["=day", "=week", "=year"]),
        (("schemas", "RtRequest", 0, "new?"), [{"inner": ["number"]}]),
    ],
)
def test_an_addition_is_no_break(path, value):
    release = json.loads(RELEASES[0].read_text())
    assert breaks(release, altered(release, path, value)) == []
