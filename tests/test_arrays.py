import numpy as np
import pytest

from recapture.arrays import distinct, greatest, least, recurrence


@pytest.mark.parametrize("length", [1, 5, 24, 100])
def test_recurrence_is_the_plain_loop(length):
    gain, carry = np.random.default_rng(1).random((2, length, 3))
    expected = [gain[0]]
    for step in range(1, length):
        expected.append(gain[step] + carry[step - 1] * expected[-1])
    np.testing.assert_allclose(recurrence(gain, carry[:-1]), expected)


def test_distinct_rows_of_many_wide_columns():
    rows = np.random.default_rng(1).integers(-(2**29), 2**29, (20, 6))[[3, 1, 3, 7, 1]]
    codes, first = distinct(*rows.T, np.array([np.nan, 1, np.nan, 1, 1]))
    assert (codes.tolist(), first.tolist()) == ([0, 1, 0, 2, 1], [0, 1, 3])


def test_the_greatest_and_least_of_each_group():
    group, values = np.array([0, 2, 0, 2]), np.array([3, 1, 5, 4])
    assert greatest(group, 4, values).tolist() == [5, 0, 4, 0] and greatest(group, 4, values).dtype.kind == "i"
    assert least(group, 3, values).tolist() == [3, np.inf, 1]
    assert least(group, 3, values, empty=2).tolist() == [2, 2, 1]
