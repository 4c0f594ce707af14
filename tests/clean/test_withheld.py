import numpy as np
import pytest

from service.core.withheld import NO_RANGE, range_text, withheld_codes, withheld_range
from tests.clean.prepared import prepared, warned

RANGES = {"<5": (0, 4), "≤ 5": (0, 5), "0-2": (0, 2), "1 to 9": (1, 9), "<0.1": (0, 0.1)}


@pytest.mark.parametrize(("text", "bounds"), [*RANGES.items(), ("[c]", NO_RANGE)])
def test_a_range_is_read_and_written(text, bounds):
    assert withheld_range(text) == withheld_range(range_text(*bounds)) == bounds


@pytest.mark.parametrize("text", ["5", "-5", "9-1", "03-04", "2020-01", "2022-23", "<", "five"])
def test_numbers_and_dates_are_no_ranges(text):
    assert withheld_range(text) is None


@pytest.mark.parametrize(
    ("values", "codes"),
    [([4, -99, 6], 1), ([900, -99, -99], 2), ([900, -99, 900], 0), ([900, -99, -99, -40, 900], 0)],
)
def test_a_code_is_told_from_a_correction(values, codes):
    assert withheld_codes(np.array(values, dtype=float)).sum() == codes


@pytest.mark.parametrize("missing", ["unknown", "zero"])
@pytest.mark.parametrize("cell", ["<5", "1-4", "[c]", -99])
def test_withheld_last_weeks_are_small_counts_and_not_a_gap(cell, missing):
    found = prepared([40, 22, 12, 5, cell, cell, cell], step="week", missing=missing)
    assert warned(found) == {"suppressed_counts": [4, 5, 6]}
    assert all(1 <= count <= 4 for count in found.track.used[4:])
    assert found.track.is_counts
    assert found.track.imputed[4:].all()
    assert np.isnan(found.track.reported[4:]).all()


def test_a_range_holds_even_between_large_counts():
    assert prepared([300, 300, "<5", 300, 300], step="week").track.used[2] == 4


@pytest.mark.parametrize("cell", [-999, "Insufficient Data"])
def test_a_code_between_large_counts_is_a_lost_report(cell):
    found = prepared([300, 300, cell, 300, 300], step="week", missing="zero")
    assert (found.track.used[2], warned(found)["suppressed_counts"]) == (300, [2])


def test_a_series_of_ranges_alone_can_be_forecast(post):
    answer = post(
        "forecast", series={"start": "2024-05-05", "step": "week", "new_cases": ["1-9"] * 8}
    )
    assert 1 <= answer["forecast"][0]["median"] <= 9
