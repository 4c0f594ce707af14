import numpy as np
import pytest
from numpy.testing import assert_array_equal

from service.core.numbers import read_numbers
from service.errors import InflexionError


@pytest.mark.parametrize("missing", [None, float("nan"), "NA", "NaN", "", " n/a ", "null"])
def test_every_word_for_missing_is_nan_and_never_zero(missing):
    assert_array_equal(read_numbers([1, missing, 2.5], field="active"), [1, np.nan, 2.5])


def test_numbers_in_quotes_are_numbers():
    values = ["12", " -3 ", "1.234", "1e+05", np.int64(7)]
    assert_array_equal(read_numbers(values, field="active"), [12, -3, 1.234, 100_000, 7])


@pytest.mark.parametrize(
    "value",
    [True, float("inf"), -2e15, 10**400, "1e999", "Inf", "1_000", "twelve", "nil", [1], {}],
    ids=lambda value: str(value)[:8],
)
def test_anything_else_is_refused_with_its_position(value):
    with pytest.raises(InflexionError, match=r"^active: .*at index 1") as caught:
        read_numbers([1, value], field="active")
    assert caught.value.code == "invalid_number"


def test_a_comma_is_never_guessed_at():
    with pytest.raises(InflexionError, match=r"'1,234'.*decimals or thousands"):
        read_numbers(["1,234"], field="active")
