"""Invented surveillance data, written out in the many layouts that agencies use."""

import random
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import accumulate, product

from tests.read.reading import as_csv, as_xlsx

LAYOUTS = ("long", "dates across", "place columns", "stacked", "two headers", "names once")
PLACES = ["Aldmere", "Brackwater", "Colthorpe", "Dunmow"]
DIVIDERS = {
    "sex": ["Women", "Men"],
    "age band": ["0-14", "15-64", "65+"],
    "source": ["GP", "Lab"],
    "disease": ["Mumps", "Measles"],
    "unit": ["21", "48"],
}


@dataclass
class Generated:
    """`truth` has, for each place, the counts that a right reading can give."""

    rows: list
    truth: dict
    measure: str
    last: date
    layout: str
    separator: str = ","
    other_sheets: dict = field(default_factory=dict)

    def fits(self, options):
        """Tell whether a user who knows the file would consider these options."""
        wanted = [f"{name}:{values[0]}" for name, values in DIVIDERS.items()] + ["heading:Notified"]
        allowed = {
            self.measure: ["cases", "Wert", "x1"],
            "measure": [self.measure],
            "week_system": ["iso"],
            "location_column": ["Bezirk"],
            "where": wanted,
            "group_column": list(DIVIDERS),
            "sum_over": list(DIVIDERS),
            "place_columns": ["*", *PLACES],
        }
        pieces = [(name, piece) for name, text in options.items() for piece in text.split(",")]
        return all(piece in allowed.get(name, ()) for name, piece in pieces)

    def as_bytes(self, *, workbook=False):
        if workbook:
            return as_xlsx(**self.other_sheets, Data=self.rows)
        return as_csv(self.rows, self.separator).encode()


def generate(seed):
    rng = random.Random(seed)
    layout = LAYOUTS[seed % len(LAYOUTS)]
    is_weekly = rng.random() < 0.6
    days = [date(2024, 3, 3) + timedelta(days=i * (7 if is_weekly else 1)) for i in range(12)]
    places = PLACES[: rng.randint(2, 4)]
    most = {"long": 4, "dates across": 2, "place columns": 2}.get(layout, 0)
    dividers = rng.sample(list(DIVIDERS), rng.randint(0, most))
    subgroups = list(product(*(DIVIDERS[name] for name in dividers)))
    counts = {
        (place, subgroup): [rng.randint(5, 90) for _ in days]
        for place in places
        for subgroup in subgroups
    }
    is_total = layout in ("long", "dates across") and rng.random() < 0.25
    if is_total:
        counts = {key: list(accumulate(values)) for key, values in counts.items()}
    write = {
        "long": _long,
        "dates across": _dates_across,
        "place columns": _place_columns,
        "stacked": _stacked,
        "two headers": _two_headers,
        "names once": _names_once,
    }[layout]
    rows = write(rng, days, places, dividers, counts)
    if layout != "stacked" and rng.random() < 0.5:
        rows = [["Weekly bulletin"], [], *rows, [], ["Source: the health office"]]
    truth = {
        place: [
            counts[place, subgroups[0]],
            [sum(each) for each in zip(*(counts[place, s] for s in subgroups), strict=True)],
        ]
        for place in places
    }
    measure = "cumulative_cases" if is_total else "new_cases"
    cover = {"About": [["Issued", "2024-06-01"], ["Covers", "2024-05-19"]]}
    return Generated(rows, truth, measure, days[-1], layout, rng.choice(",;\t"), cover)


def _spelled(rng, days):
    form = rng.choice(["%Y-%m-%d", "%d.%m.%Y", "%d %b %Y"])
    return [day.strftime(form) for day in days]


def _long(rng, days, places, dividers, counts):
    """Some have numbered weeks, a column of codes, or further columns of numbers."""
    is_numbered = (days[1] - days[0]).days == 7 and rng.random() < 0.5
    dates = [[day.year, day.isocalendar().week] for day in days]
    dates = dates if is_numbered else [[text] for text in _spelled(rng, days)]
    place, measure = rng.choice(["district", "Ort", "Bezirk"]), rng.choice(["cases", "Wert", "x1"])
    extras = rng.sample(["tests", "y2", "deaths"], rng.randint(0, 2))
    header = [*(["year", "week"] if is_numbered else ["date"]), "code", place, *dividers]
    rows = [
        [*dates[i], 100 + places.index(name), name, *subgroup, values[i]]
        + [rng.randint(100, 900) for _ in extras]
        for i in range(len(days))
        for (name, subgroup), values in counts.items()
    ]
    return [[*header, measure, *extras], *rows]


def _dates_across(rng, days, places, dividers, counts):
    rows = [[place, *subgroup, *values] for (place, subgroup), values in counts.items()]
    return [["Area", *dividers, *_spelled(rng, days)], *rows]


def _place_columns(rng, days, places, dividers, counts):
    subgroups = list(dict.fromkeys(subgroup for _, subgroup in counts))
    rows = [
        [text, *subgroup, *(counts[place, subgroup][i] for place in places)]
        for i, text in enumerate(_spelled(rng, days))
        for subgroup in subgroups
    ]
    return [["Date", *dividers, *places], *rows]


def _stacked(rng, days, places, dividers, counts):
    header = ["District", *_spelled(rng, days)]
    own = [[place, *counts[place, ()]] for place in places]
    other = [[place, *(rng.randint(100, 200) for _ in days)] for place in places]
    second = [header] if rng.random() < 0.7 else []
    return [["Mumps"], header, *own, [], ["Scarlet fever"], *second, *other]


def _two_headers(rng, days, places, dividers, counts):
    is_merged = rng.random() < 0.5
    dates = [cell for text in _spelled(rng, days) for cell in (text, "" if is_merged else text)]
    rows = [
        [place, *(cell for value in counts[place, ()] for cell in (value, round(value / 13, 2)))]
        for place in places
    ]
    return [["Area", *dates], ["", *["Notified", "Per clinic"] * len(days)], *rows]


def _names_once(rng, days, places, dividers, counts):
    texts = _spelled(rng, days)
    rows = [
        ["" if i else place, text, counts[place, ()][i]]
        for place in places
        for i, text in enumerate(texts)
    ]
    return [["Region", "Date", "New cases"], *rows]
