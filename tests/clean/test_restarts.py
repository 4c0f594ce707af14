from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.clean.prepared import prepared, warned


@pytest.mark.parametrize("after", [1, 2, 10])
@pytest.mark.parametrize(
    ("step", "start", "before"),
    [
        ("day", date(2022, 12, 1), 31),
        ("week", date(2022, 10, 9), 13),
        ("week", date(2024, 10, 7), 12),  # week 1 begins on 30 December
        ("week", date(2023, 3, 5), 30),  # a season that begins in October
        ("month", date(2022, 1, 1), 12),
    ],
)
def test_a_total_that_begins_again_loses_no_case(step, start, before, after):
    totals = 200 * np.r_[1 : before + 1, 1 : after + 1]
    found = prepared(totals, "cumulative_cases", step, start)
    assert_allclose(found.track.used, 200)
    assert found.totals[-1] == 200 * (before + after)
    assert warned(found) == {"total_restarted": [before]}


@pytest.mark.parametrize("last", [[0], [0, 4400], [42, 4400], [3000]])
def test_a_placeholder_a_slip_or_a_correction_is_no_restart(last):
    found = prepared([*range(200, 4001, 200), *last], "cumulative_cases", "week")
    assert warned(found).keys() == {"negative_count"}
    assert_allclose(found.track.used, 200, rtol=0.01)
