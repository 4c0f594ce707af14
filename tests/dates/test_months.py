from datetime import date

import pytest
from numpy.testing import assert_array_equal

from tests.clean.prepared import prepared


@pytest.mark.parametrize("measure", ["new_cases", "active"])
@pytest.mark.parametrize("last", [[4000, 300], [300, 4000], [0, 600], [300, 0]])
def test_a_monthly_epidemic_may_jump_tenfold_or_fall_to_zero(measure, last):
    values = [300] * 12 + last
    series = prepared(values, measure, "month", start=date(2020, 1, 1))
    assert_array_equal(series.track.counts, values)
    assert series.last_date == date(2021, 2, 1)
