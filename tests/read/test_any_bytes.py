"""Whatever the bytes, the reader gives a well-formed result or a 4xx."""

import random
from datetime import date, timedelta

import orjson
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from service.core.limits import Limits
from service.core.series import MEASURES
from service.errors import InflexionError, as_problem
from tests.read.generated import generate
from tests.read.reading import as_csv, as_ods, as_xls, as_xlsx, only_series, read

LIMITS = Limits(max_steps=2_000)
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=120)

NAMES = [
    "date",
    "week",
    "year",
    "month",
    "day",
    "country",
    "province",
    "sex",
    "cases",
    "active",
    "",
]
DATES = ["2020-04-01", "2020-04-02", "2020-04-08", "3/4/20", "2020W53", "2020SunW1", "9000-12-31"]
CELLS = [*NAMES, *DATES, "1", "2020", "-7", "1,234", "1.5", "1e15", "NA", "<5", "A", "Total", '"']
OPTIONS = [
    {},
    {"line_list": True},
    {"week_system": "mmwr", "day_first": True},
    {"sum_over": ["sex"], "decimal": ","},
    {"where": ["sex:A"]},
    {"location": "A"},
    {"date": "date", "active": "cases", "location_column": "country"},
    {"place_columns": ["*"], "not_reported": ["A"], "header_row": 1},
    {"measure_columns": ["cases,active"], "group_column": "sex", "ignore_columns": ["year"]},
    {"measure": "active", "as_of": date(2020, 4, 2)},
]


def assert_answered(content, **options):
    try:
        answer = read(content, limits=LIMITS, **options)
    except InflexionError as error:
        answer = as_problem(error)
    orjson.dumps(answer)
    if "status" in answer:
        assert answer["status"] in (413, 422)
        return False
    account = answer["read_as"]["rows"]
    assert account["used"] + sum(each["count"] for each in account["left_out"]) == account["total"]
    assert answer["locations"]
    for series in answer["locations"]:
        (length,) = {len(series[measure]) for measure in MEASURES if measure in series}
        assert 1 <= length <= LIMITS.max_steps
    return True


@seeded
@given(st.binary(max_size=200))
def test_any_bytes_get_an_answer(content):
    assert_answered(content)


@settings(seeded, max_examples=40)
@given(
    header=st.lists(st.sampled_from(NAMES + DATES), max_size=5),
    rows=st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=4), max_size=6),
    dates=st.lists(st.sampled_from(DATES[:3]), min_size=6, max_size=6),
)
def test_any_table_gets_an_answer_under_any_options(header, rows, dates):
    dated = [[day, *row] for day, row in zip(dates, rows, strict=False)]
    for options in OPTIONS:
        assert_answered(as_csv([header, *rows], ";"), **options)
        assert_answered(as_csv([["date", *header], *dated], ";"), **options)


def test_tables_with_a_few_damaged_cells_get_an_answer_and_many_are_read():
    rng, answered = random.Random(0), []
    for seed in (1, 2, 3, 4, 5, 8, 9, 10, 11) * 3:
        rows = [list(row) for row in generate(seed).rows]
        for row in rng.sample([row for row in rows if row], 2):
            row[rng.randrange(len(row))] = rng.choice(CELLS)
        answered.append(assert_answered(as_csv(rows, ";")))
    assert sum(answered) >= 5


@pytest.mark.parametrize("save", [as_xlsx, as_xls, as_ods])
@settings(seeded, max_examples=6)
@given(position=st.floats(0, 1), damage=st.binary(min_size=1, max_size=8))
def test_a_damaged_workbook_gets_an_answer(save, position, damage):
    content = save(Data=[["date", "cases"], [date(2020, 4, 1), 1], [date(2020, 4, 2), 2]])
    start = int(position * len(content))
    assert_answered(content[:start] + damage + content[start + len(damage) :])


@seeded
@given(
    start=st.dates(date(1970, 1, 1), date(2060, 1, 1)),
    values=st.lists(st.integers(-(10**9), 10**9), min_size=7, max_size=20),
    pattern=st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d %b %Y", "%Y%m%d"]),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_series_that_is_written_out_is_read_back(start, values, pattern, separator, encoding):
    rows = [[(start + timedelta(n)).strftime(pattern), value] for n, value in enumerate(values)]
    series = only_series(as_csv([["date", "active"], *rows], separator).encode(encoding))
    assert series == {"location": None, "start": str(start), "step": "day", "active": values}
