"""Choices work, never circle, and reach the right reading in four clicks, in any layout."""

import random
from collections import deque

import pytest

from service.core.limits import Limits
from service.errors import InflexionError
from service.read import FileOptions, read_file
from tests.read.generated import LAYOUTS, generate
from tests.read.reading import as_csv, as_xlsx, choices_of, long_file, offered, read, warning_codes

MOST_CLICKS = 4
SEEDS = [
    *range(2 * len(LAYOUTS)),
    *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2 * len(LAYOUTS), 48)),
]


def attempt(content, options):
    """Return the answer, or None if it is a refusal, and the choices that come with it."""
    try:
        imported = read_file(content, options, Limits())
    except InflexionError as error:
        return None, error.choices
    return imported, [choice for each in imported["warnings"] for choice in each.get("choices", ())]


def is_right(imported, table):
    """Each place must have the counts of its first subgroup, or of all of them together."""
    return all(
        any(
            series["location"] == place and series.get(table.measure) in readings
            for series in imported["locations"]
        )
        for place, readings in table.truth.items()
    )


def right_reading(content, table):
    """Search the choices, the likeliest first, as a user who knows the file would."""
    waiting = deque([(FileOptions(), 0)])
    while waiting:
        options, clicks = waiting.popleft()
        imported, choices = attempt(content, options)
        if imported and is_right(imported, table):
            return imported
        if clicks < MOST_CLICKS:
            wanted = [each["options"] for each in choices if table.fits(each["options"])]
            later = [(options.with_choice(each), clicks + 1) for each in wanted]
            waiting.extendleft(reversed(later))
    return None


@pytest.mark.parametrize("seed", SEEDS)
def test_any_run_of_offered_choices_ends_in_a_reading_within_four_clicks(seed):
    content, rng = generate(seed).as_bytes(), random.Random(seed)
    for _ in range(2):
        options, seen = FileOptions(), []
        imported, choices = attempt(content, options)
        while imported is None:
            assert choices, "a dead end was offered"
            assert len(seen) < MOST_CLICKS
            seen.append(options)
            options = options.with_choice(rng.choice(choices)["options"])
            assert options not in seen
            assert seen[-1].saved().keys() <= options.saved().keys()
            imported, choices = attempt(content, options)
        assert imported["failed"] == []


@pytest.mark.parametrize("seed", SEEDS)
def test_the_right_reading_is_reached_accounted_for_and_can_be_saved(seed):
    table = generate(seed)
    content = table.as_bytes(workbook=seed % 11 == 7)
    imported = right_reading(content, table)
    assert imported, table.layout

    read_as = imported["read_as"]
    account = read_as["rows"]
    left_out = {each["reason"]: each["count"] for each in account["left_out"]}
    assert account["used"] + sum(left_out.values()) == account["total"] == len(table.rows)
    assert left_out.get("empty", 0) == table.rows.count([])
    values = [series[table.measure] for series in imported["locations"]]
    total = sum(sum(each) if table.measure == "new_cases" else each[-1] for each in values)
    assert read_as["total_read"] == pytest.approx(total)

    again = read_file(content, FileOptions(**read_as["options"]), Limits())
    assert again["locations"] == imported["locations"]


def test_the_generated_tables_do_ask_questions():
    """Otherwise the properties above would hold without a single choice."""
    contents = [generate(seed).as_bytes() for seed in range(2 * len(LAYOUTS))]
    assert sum(attempt(content, FileOptions())[0] is None for content in contents) >= 4


def test_further_questions_are_joined_so_that_four_clicks_are_enough():
    names = ["a", "b", "c", "d", "e"]
    groups = {
        ",".join(f"{name}{n >> i & 1}" for i, name in enumerate(names)): [n + 1, 50 - n, n + 9, 7]
        for n in range(32)
    }
    content = long_file(f"place,{','.join(names)}", {f"A,{k}": v for k, v in groups.items()})
    first = choices_of(content)[0]
    assert first == {"sum_over": "a,b"}
    assert read(content, sum_over=["a,b", "c", "d", "e"])["locations"][0]["new_cases"][-1] == 7 * 32


def test_a_table_of_counts_is_not_offered_as_a_line_list():
    rows = [[f"2024-03-{day:02}", site, day + 3, 2 * day] for day in range(1, 12) for site in "AB"]
    content = as_csv([["date", "place", "flu", "rsv"], *rows])
    assert {"new_cases": "flu"} in choices_of(content)
    assert {"line_list": "true"} not in choices_of(content)
    assert "counts_as_line_list" in warning_codes(read(content, line_list=True))


def test_a_list_of_cases_is_offered_as_one_and_its_numbers_are_not_counts():
    days = [1, 1, 2, 4, 4, 4, 5, 7, 7, 8, 9, 9, 9, 9]
    rows = [[n, f"2024-03-{day:02}", 20 + 3 * n] for n, day in enumerate(days, start=1)]
    assert choices_of(as_csv([["Case no.", "onset", "age"], *rows])) == [{"line_list": "true"}]


def test_each_column_is_offered_as_every_measure_and_codes_are_not():
    rows = [
        [f"2024-03-{day:02}", code, name, day * code % 7, day % 5]
        for day in range(1, 12)
        for code, name in ((11, "A"), (12, "B"))
    ]
    choices = choices_of(as_csv([["date", "nummer", "place", "aufnahmen", "icu"], *rows]))
    assert choices[:2] == [{"active": "icu"}, {"new_cases": "aufnahmen"}]
    assert {"measure_columns": "icu,aufnahmen"} in choices
    assert len(choices) == 2 * 3 + 1


def test_the_numbers_decide_whether_counts_or_totals_are_offered_first():
    rows = [[f"2024-03-{day:02}", day * 7 % 11, day * day] for day in range(1, 29)]
    choices = choices_of(as_csv([["date", "cum_x", "z_num"], *rows]))
    assert choices[:2] == [{"new_cases": "cum_x"}, {"cumulative_cases": "z_num"}]
    assert not any("place_columns" in choice for choice in choices)


def test_rates_are_not_offered_to_be_added_up():
    content = long_file("age", {"young": [1.5, 2, 3, 4], "old": [9, 8.5, 7, 6]}, "case_rate")
    assert {"where": "age:old"} in choices_of(content)
    assert {"sum_over": "age"} not in choices_of(content)
    assert "summed_rates" in warning_codes(read(content, sum_over=["age"]))


def test_only_sheets_that_can_be_read_are_offered():
    series = [["date", "cases"], *([f"2024-03-{day:02}", day % 4] for day in range(1, 9))]
    broken = [["date", "remark"], *([f"2024-03-{day:02}", "none"] for day in range(1, 9))]
    content = as_xlsx(Notes=[["Read me"], ["first"]], North=series, Log=broken, South=series)
    imported = read(content)
    assert offered(imported, "assumed_sheet") == [{"sheet": "South"}]
    assert imported["read_as"]["unused_sheets"] == ["Notes", "Log", "South"]


def test_a_wrong_name_is_replaced_only_by_columns_that_work():
    content = long_file("place", {"A": [1, 5, 2, 6]})
    assert choices_of(content, active="patients") == [{"active": "new_cases"}]


@pytest.mark.parametrize(
    ("content", "last"),
    [
        ("date,cases\n30 Dec,1\n31 Dec,5\n1 Jan,3\n2 Jan,4\n", "2023-12-30"),
        (
            "county," + ",".join(f"Cases 03-{d:02}" for d in range(8, 16)) + "\nA,1,5,2,6,3,7,2,1",
            "2023-03-08",
        ),
    ],
)
def test_days_without_a_year_are_read_once_it_is_chosen(content, last):
    assert all(choice.keys() == {"year"} for choice in choices_of(content))
    assert choices_of(content)
    assert read(content, year="2023")["locations"][0]["start"] == last
